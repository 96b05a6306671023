"""Blocks that replay and record all the channels of a scan together."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from gnuradio import gr

from ..bindings import native
from ..core.errors import redirected
from ..core.options import kinds
from ..core.options.signatures import takes
from ..core.options.table import Option
from ..core.reports import WriteStatistics
from ..files.locating import Inputs
from ..files.paths import PathLike
from ..formats.destination import Destination
from ..formats.rdef.scan_destination import ObservationWriter, ScanDestination
from ..formats.read_options import ReadOptions
from ..recordings.opening import limits, span_of, to_native
from ..recordings.scans import channel_requests
from .alerts import show_failures
from .coding import StageChain
from .setters import changing
from .sinks import gain_factor
from .sources import Opening, Replay

_CHANNELS_TO_PLAY = Option(
    name="channels",
    kind=kinds.integers("a channel", 65536),
    label="Channels",
    help="The numbers of the channels to play, in the order of the outputs. By default all are "
    "played: in the order of a list of files, or else in the order of their numbers.",
    prominent=True,
)
_OF_THE_WHOLE_SCAN: dict[str, Any] = {
    "start": None,
    "stop": None,
    "duration": None,
    "repeat": False,
    "gaps": "skip",
}


class scan_source(Replay):
    """Replays the channels of a scan side by side, with an output for each.

    Item n of every output is the same instant, or for different rates the outputs cover the same
    times. Where one channel has no samples and another has, it gives zeros that are tagged invalid.
    """

    @takes(ReadOptions.option("scan"), _CHANNELS_TO_PLAY, *ReadOptions.options("any"))
    def __init__(self, path: Inputs, **options: Any) -> None:
        """`path` is an observation (.obs) file, a folder, a glob or a list of files."""
        self._wanted: Sequence[int] | None = options.pop("channels", None)
        super().__init__(ReadOptions(path=path, **options))

    @property
    def channels(self) -> list[int]:
        """The number of the channel on each output."""
        return list(self._numbers)

    def _open(self, request: ReadOptions) -> Opening:
        with redirected(self._messages.warn):
            requests = channel_requests(replace(request, **_OF_THE_WHOLE_SCAN), self._wanted)
        inputs = [self._open_one(each) for each in requests.values()]

        def span() -> tuple[native.Time, native.Time]:
            ends = [end for each in inputs for end in span_of(each.options)]
            ends.sort(key=lambda end: end - native.Time(0))
            return ends[0], ends[-1]

        start, stop = map(to_native, limits(request, span))
        unused = {"input_predicts": None, "subchannels": ()}
        whole = request.fill(native.ReadOptions(), start=start, stop=stop, **unused)
        self._numbers = tuple(requests)
        return whole, [each.options for each in inputs], inputs


class scan_sink(StageChain):
    """Records a scan as RDEF, with an input for each channel.

    All channels start on one sample. The files get their standard names, and an observation (.obs)
    file lists them.
    """

    @takes(
        *ScanDestination.options(),
        *(
            o
            for o in Destination.options()
            if o.name not in ("sample_rate", "frequency", "numbered")
        ),
    )
    def __init__(self, folder: PathLike, **options: Any) -> None:
        self._scan = ScanDestination.take_from(options)
        common = Destination(path=folder, format="rdef", **options)
        observation = self._observation = ObservationWriter(self._scan, common.overwrite)
        sinks = native.make_sink_group(
            [each.write_options() for each in self._scan.destinations(folder, common)],
            lambda channels: observation.write([WriteStatistics.of(each) for each in channels]),
        )
        inputs = gr.io_signature(len(sinks), len(sinks), gr.sizeof_gr_complex)
        super().__init__("scan_sink", inputs, gr.io_signature(0, 0, 0), sinks)
        for number, sink in enumerate(sinks):
            self.connect((self, number), sink)
        # A command to any of the sinks switches them all.
        self._pass_in(sinks[0], "command")
        if common.show_errors:
            show_failures()

    def set_recording(self, recording: bool, *, forgiving: bool = False) -> None:
        """Start or stop all the channels at one instant."""
        with changing(self, forgiving):
            self._stages[0]._set_recording(bool(recording))

    def set_frequencies(
        self, hz: float | Sequence[float] | None, *, forgiving: bool = False
    ) -> None:
        """Give the sky frequencies of the samples to come."""
        with changing(self, forgiving):
            frequencies = replace(self._scan, frequencies=hz).for_each_channel("frequencies")  # type: ignore[arg-type]
            for sink, frequency in zip(self._stages, frequencies, strict=True):
                sink._set_frequency(frequency)

    def set_gain(self, gain: float | str, *, forgiving: bool = False) -> None:
        """Change the gain of every channel. With "auto" each is chosen anew."""
        with changing(self, forgiving):
            for sink in self._stages:
                sink._set_gain(gain_factor(gain))

    def statistics(self) -> list[WriteStatistics]:
        """What has been stored of each channel so far."""
        return [WriteStatistics.of(sink._statistics()) for sink in self._stages]

    def observation_file(self) -> Path | None:
        """The path of the .obs file. None until the first samples have been recorded."""
        return self._observation.path
