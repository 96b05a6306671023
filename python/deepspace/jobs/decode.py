"""Decodes inputs to frames and packets, and delivers those."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from ..bindings import native
from ..core.errors import ArgumentError, Error, NothingDecodedError, warn_all
from ..core.options import kinds
from ..core.options.signatures import takes
from ..core.options.table import Table, option
from ..files.inputs_in_use import claiming_inputs
from ..files.paths import arrives_live, path_text
from ..formats.destination import Destination
from ..identification.advice import explain_contents
from ..pipeline.interruptions import was_interrupted
from ..plots.canvas import figure_if_wanted, plot_option
from ..plots.reception import draw_reception
from ..recordings.preparing import Preparing
from ..telemetry.decoding.inputs import INPUT_OPTIONS, TelemetryInput
from ..telemetry.delivery.delivery import Delivery, Kept
from ..telemetry.delivery.network import is_address
from ..telemetry.delivery.outputs import (
    Files,
    PduOutput,
    SFDUWriter,
    open_output,
    require_distinct,
    write_symbols,
)
from ..telemetry.delivery.report import DecodeReport, report_of
from ..telemetry.link.file import MISSION, LinkLike, keys_of
from ..telemetry.link.link import Link
from ..telemetry.packets import Packet
from .batch import Batch, Failure, Workers, listed_inputs, named_in
from .decode_inputs import Began, Ended, FrameJob, Numbered, joined
from .decode_signals import AllSignals

_OUTPUT = kinds.Kind(lambda name, value: path_text(value), "OUT")


@dataclass(frozen=True, kw_only=True)
class _Wanted(Table):
    auto: bool = option(
        False,
        kinds.SWITCH,
        "Automatic",
        "Find the link from the data, as identify does. A key that is given wins.",
    )
    all: bool = option(
        False,
        kinds.SWITCH,
        "All",
        "With auto, decode every signal in the band. Put {signal} in an output's name to get a "
        "file for each.",
    )
    frames: tuple[str, ...] = option(
        (),
        kinds.several(_OUTPUT),
        "Frames",
        "Write the good frames here, back to back.",
        repeats=True,
    )
    packets: tuple[str, ...] = option(
        (),
        kinds.several(_OUTPUT),
        "Packets",
        "Write the space packets here, without the idle ones.",
        repeats=True,
    )
    encapsulation: bool = option(
        False, kinds.SWITCH, "Encapsulation", "Give the encapsulation packets too, among those."
    )
    sfdu: str | None = option(
        None, _OUTPUT, "SFDU", "Write the good frames to this file as telemetry SFDUs."
    )
    symbols: str | None = option(
        None,
        _OUTPUT,
        "Symbols",
        "Write the demodulator's soft symbols to this file, as float32. If its name ends in .s8 or "
        ".soft, they are signed bytes.",
    )
    vc: tuple[int, ...] = option(
        (),
        kinds.several(kinds.integer(0, 63)),
        "VC",
        "Give only this virtual channel.",
        repeats=True,
    )
    apid: tuple[int, ...] = option(
        (),
        kinds.several(kinds.integer(0, 2046)),
        "APID",
        "Give only the packets with this APID.",
        repeats=True,
    )
    station: int | None = option(
        None,
        kinds.integer(0, 65535),
        "Station",
        "The station id for the SFDUs. By default, that of the recording.",
    )
    overwrite: bool = option(False, kinds.SWITCH, "Overwrite", Destination.option("overwrite").help)
    keep: bool = option(
        True, kinds.SWITCH, "Keep", "Keep the frames and the packets in memory, for the result."
    )

    @property
    def names(self) -> list[str]:
        return [name for name in (*self.frames, *self.packets, self.sfdu, self.symbols) if name]


AUTO = _Wanted.option("auto")


@dataclass(frozen=True)
class Decoding:
    """What `decode` has made. Each input has a report, or else a failure."""

    reports: tuple[DecodeReport, ...]
    failures: tuple[Failure, ...]
    _kept: Kept | None = field(repr=False)

    @property
    def link(self) -> Link:
        """The link with which the first input was decoded."""
        return self.reports[0].link

    def _all(self) -> Kept:
        if self._kept is None:
            raise ArgumentError("the frames and the packets were not kept, since keep is False")
        return self._kept

    def frames(self) -> list[native.Frame]:
        """The good frames, in order."""
        return list(self._all().frames)

    def packets(self) -> list[Packet]:
        """The packets that are not idle, in the order in which they end."""
        return list(self._all().packets)


def _for_input(name: str, source: TelemetryInput) -> str:
    named = name.replace("{file}", Path(source.name).stem)
    return named.replace("{signal}", str(source.signal)) if source.signal else named


class _Outputs(contextlib.ExitStack):
    """They are all claimed at once. Inputs share each one whose name has no {file}."""

    def __init__(self, wanted: _Wanted, sources: list[TelemetryInput], plot: object) -> None:
        super().__init__()
        is_split = "{signal}" if wanted.all else "{file}"
        names = [
            _for_input(name, each)
            for name in wanted.names
            for each in (sources if is_split in name else sources[:1])
        ]
        drawn = [] if plot in (None, True) else [path_text(plot)]
        require_distinct([name for name in names + drawn if not is_address(name)])
        is_live = any(arrives_live(each.name) for each in sources)
        self.by_name: dict[str, PduOutput] = {}
        with contextlib.ExitStack() as stack:
            for name in names:
                output = self.by_name[name] = open_output(
                    name, wanted.overwrite, may_wait=lambda: not (is_live or was_interrupted())
                )
                stack.callback(output.close)
                output.claim()
            sfdus = {_for_input(wanted.sfdu, each) for each in sources} if wanted.sfdu else set()
            self._writers = {name: SFDUWriter(self.by_name[name]) for name in sfdus}
            self.enter_context(stack.pop_all())
        self._wanted, self.kept = wanted, Kept() if wanted.keep else None

    def of(self, source: TelemetryInput, *names: str | None) -> list[PduOutput]:
        return [self.by_name[_for_input(name, source)] for name in names if name]

    def delivery(self, source: TelemetryInput, began: Began) -> Delivery:
        wanted = self._wanted
        return Delivery(
            began.link,
            self.of(source, *wanted.frames),
            self.of(source, *wanted.packets),
            self._writers[_for_input(wanted.sfdu, source)] if wanted.sfdu else None,
            wanted.vc,
            wanted.apid,
            wanted.encapsulation,
            (began.station or 0) if wanted.station is None else wanted.station,
            self.kept,
        )

    def make_files(self, source: TelemetryInput) -> None:
        """An input that gave frames has its files, even if nothing was selected for them."""
        wanted = self._wanted
        for each in self.of(source, *wanted.frames, *wanted.packets, wanted.sfdu):
            if isinstance(each, Files) and not each.is_split:
                each.write(b"")


def _delivered(
    items: Iterator[Any], sources: list[TelemetryInput], outputs: _Outputs
) -> Iterator[DecodeReport]:
    delivery, source = None, sources[0]
    try:
        for item in items:
            if isinstance(item, Began):
                if delivery:
                    delivery.flush()
                source = sources[item.place]
                delivery = outputs.delivery(source, item)
            elif delivery and isinstance(item, Ended):
                delivery.flush()
                outputs.make_files(source)
                with named_in(source.name, len(sources)):
                    warn_all(explain_contents(delivery, item.tally.sample))
                report = report_of(source.name, item.tally, delivery, item.loops)
                yield replace(report, signal=source.signal)
            elif delivery:
                delivery.push(item)
    finally:
        if delivery:
            delivery.flush()


def sources_of(inputs: Any, options: dict[str, Any], are_apart: bool) -> list[TelemetryInput]:
    """Takes the options of reading out of the others."""
    reading = {x.name: options.pop(x.name) for x in INPUT_OPTIONS if x.name in options}
    preparing = Preparing.loaded(reading)
    sources = [TelemetryInput(each, preparing, reading) for each in listed_inputs(inputs)]
    for each in sources:
        # Among several, a bad one fails again in its turn, and is reported then.
        with contextlib.suppress(*[Error] if sources[1:] else []):
            each.claim()
    return joined(sources, are_apart)


_PLOT = plot_option("the spectrum, the lock of each loop, the symbols and the corrections")


@takes(MISSION, *_Wanted.options(), _PLOT, *Workers.options(), *INPUT_OPTIONS, any_key=True)
@claiming_inputs()
def decode(inputs: Any, link: LinkLike = None, **options: Any) -> Decoding:
    """Decode samples, soft symbols, CADUs, frames or SFDUs to frames and packets.

    `inputs` is one or a list of paths, recordings, streams or arrays. The link is given as for
    `read_link`, or found with `auto`. An output is a file or an address, and {vc}, {apid} or {file}
    in its name gives one for each. It raises NothingDecodedError if there is no good frame.
    """
    wanted, workers = _Wanted.take_from(options), Workers.take_from(options)
    mission, plot = options.pop("mission", None), options.pop("plot", None)
    are_apart = bool(wanted.names) and all("{file}" in x for x in wanted.names)
    sources = sources_of(inputs, options, are_apart)
    keys = keys_of(link) | keys_of(options)
    if wanted.all:
        if (
            not wanted.auto
            or mission
            or plot
            or wanted.symbols
            or sources[1:]
            or "carrier_offset" in keys
        ):
            raise ArgumentError(
                "`all` needs `auto` and one input, and takes no `mission`, `carrier_offset`, "
                "`plot` or `symbols`"
            )
        signals = AllSignals(sources[0], keys)
        with _Outputs(wanted, signals.sources, None) as outputs:
            reports = tuple(_delivered(signals.items(), signals.sources, outputs))
        return Decoding(reports, (), outputs.kept)
    if any("{signal}" in name for name in wanted.names):
        raise ArgumentError("{signal} in an output's name needs `auto` and `all`")
    if plot or wanted.symbols:
        if sources[1:]:
            raise ArgumentError("`plot` and `symbols` are for one input, and not for several")
        workers = Workers()
    needs_channels = bool(wanted.packets or wanted.vc or wanted.apid)
    job = FrameJob(mission, wanted.auto, keys, needs_channels)
    batch, job.keeps_history, failure = Batch(workers), bool(plot), None
    with (
        _Outputs(wanted, sources, plot) as outputs,
        figure_if_wanted(plot, sources[0].name, wanted.overwrite) as canvas,
        contextlib.closing(
            batch.items(job, [*map(Numbered, range(len(sources)), sources)])
        ) as items,
    ):
        for soft in outputs.of(sources[0], wanted.symbols):
            job.take_symbols = partial(write_symbols, soft)
        try:
            reports = tuple(_delivered(items, sources, outputs))
        except NothingDecodedError as error:
            # The plot then helps most.
            if not job.receiver:
                raise
            failure = error
        if job.receiver:
            draw_reception(canvas, job.receiver)
    if failure:
        raise failure
    return Decoding(reports, tuple(batch.failures), outputs.kept)
