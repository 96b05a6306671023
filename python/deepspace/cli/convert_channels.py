"""gr_deepspace convert, when it cuts several channels from one band."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.errors import ArgumentError
from ..core.stream import Stream, watched
from ..formats.destination import Destination
from ..formats.predicts.options import PredictOptions
from ..formats.rdef.scan_destination import ObservationWriter, ScanDestination
from ..recordings import outputs
from ..recordings.storing import store_channels
from ..science.channels import Channels, predicts_for_each
from ..science.following import require_cover
from ..science.options import Steering
from ..science.retuning import channelized
from .terminal import progress, say


def _numbered(output: Path, number: int) -> Path:
    if "{channel}" in output.name:
        return output.with_name(output.name.replace("{channel}", f"{number:02}"))
    return output.with_name(f"{output.stem}_c{number:02}{output.suffix}")


def _require_in_band(stream: Stream, frequencies: tuple[float, ...]) -> None:
    marks = stream.first_marks()
    if not (marks and marks.frequency is not None and marks.sample_rate):
        return
    for hertz in frequencies:
        if abs(hertz - marks.frequency) > marks.sample_rate / 2:
            raise ArgumentError(
                f"{stream.name}: {hertz:.12g} Hz is outside its band, which is "
                f"{marks.sample_rate:.12g} Hz wide around {marks.frequency:.12g} Hz"
            )


def convert_channels(
    stream: Stream,
    channels: Channels,
    given: PredictOptions,
    output: Path,
    to_format: str | None,
    writing: dict[str, Any],
) -> None:
    """An output with no extension is a folder, which gets a scan with standard names."""
    if channels.sample_rate is None:
        raise ArgumentError("several channels need their sample rate; give --output-rate")
    steering = Steering(
        **{each.name: getattr(given, each.name) for each in PredictOptions.options()}
    )
    if channels.predicts is not None and isinstance(channels.frequencies, tuple):
        each_predicts = predicts_for_each(channels.frequencies, channels.predicts, steering)
        channels = replace(channels, predicts=each_predicts)
        for predicts in filter(None, each_predicts):
            require_cover(stream, predicts)
        writing = writing | {"keeps_steering": True}
    options = channels.channel_options(steering)
    if channels.predicts is None and isinstance(channels.frequencies, tuple):
        _require_in_band(stream, channels.frequencies)
    scan = None
    if output.is_dir() or (not output.suffix and to_format in (None, "rdef")):
        scan = ScanDestination(channels=tuple(range(1, len(options) + 1)))
        destinations = scan.destinations(output, Destination(path=output, format="rdef", **writing))
    else:
        name = to_format or outputs.output_format(output)
        paths = (_numbered(output, number) for number in range(1, len(options) + 1))
        destinations = [Destination(path=path, format=name, **writing) for path in paths]
    narrow = replace(stream, chunks=iter(()), bits=None, header=stream.origin())
    with progress("Converting", stream.samples) as advance:
        wide = watched(stream.chunks, advance)
        made = store_channels(
            narrow, lambda: channelized(wide, options), destinations, lambda count: None
        )
    for each in made:
        say(f"Wrote {each.samples} samples to {', '.join(map(str, each.files))}")
    if scan:
        observation = ObservationWriter(scan, destinations[0].overwrite)
        observation.write(made)
        say(f"Wrote {observation.path}")
