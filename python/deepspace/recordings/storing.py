"""Stores a stream in any output format."""

import contextlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..core.errors import Error, FormatError
from ..core.reports import WriteStatistics
from ..files.inputs_in_use import claiming_inputs, note_read
from ..files.paths import PathLike, path_text
from ..formats.destination import Destination
from ..formats.rdef.scan_destination import ObservationWriter, ScanDestination
from ..pipeline.stream import BaseStream
from .outputs import RECORD_FORMATS, Provenance, SampleOutput, open_output, output_format


@dataclass(frozen=True)
class Written:
    """What has been stored of each channel, and the observation file if they are a scan."""

    channels: tuple[WriteStatistics, ...]
    observation_file: Path | None = None

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(file for each in self.channels for file in each.files)

    @property
    def samples(self) -> int:
        return sum(each.samples for each in self.channels)

    @property
    def clipped(self) -> int:
        return sum(each.clipped for each in self.channels)


def _channel_path(path: Path, number: int) -> Path:
    name = path.name if "{channel}" in path.name else f"{path.stem}_c{{channel}}{path.suffix}"
    return path.with_name(name.replace("{channel}", f"{number:02}"))


def _whole(destination: Destination) -> Destination:
    """Returns the destination of a stream that can be read again."""
    path = Path(destination.path)
    if destination.format in RECORD_FORMATS:
        # The writer would take a percent sign as a field for the time.
        name = path.name if destination.named_by_header else path.name.replace("%", "%%")
        path = Path(str(path.parent).replace("%", "%%"), name)
    return replace(destination, path=path, all_or_nothing=True)


def _fill(outputs: list[SampleOutput], stream: BaseStream, source: Provenance) -> None:
    try:
        for item in stream.watched("Writing"):
            for output, chunk in zip(outputs, item if outputs[1:] else [item], strict=True):
                if chunk:
                    output.append(chunk.samples, source.marks_of(chunk))
    except BaseException:
        # What a live stream has given cannot be had again.
        for output in outputs if stream.live else ():
            with contextlib.suppress(Error, OSError):
                output.close()
        raise
    for output in outputs:
        output.close()
    if not any(output.statistics().samples for output in outputs):
        raise FormatError(f"{stream.name}: has no samples to convert")
    for output in outputs:
        output.publish()


@claiming_inputs()
def store(
    stream: BaseStream,
    source: Provenance,
    output: PathLike,
    format: str | None = None,
    **options: Any,
) -> Written:
    """A live stream is written in place. Any other appears whole, or not at all."""
    for file in stream.files:
        note_read(file)
    path, numbers, scan = Path(path_text(output)), range(1, stream.channels + 1), None
    if numbers[1:] and (path.is_dir() or (not path.suffix and format in (None, "rdef"))):
        scan = ScanDestination(channels=tuple(numbers))
        destinations = scan.destinations(path, Destination(path=path, format="rdef", **options))
    else:
        paths = [_channel_path(path, number) for number in numbers] if numbers[1:] else [path]
        format = format or output_format(path)
        destinations = [Destination(path=each, format=format, **options) for each in paths]
    outputs: list[SampleOutput] = []
    try:
        for each in destinations if stream.live else map(_whole, destinations):
            outputs.append(open_output(each, source, stream.first_chunk, stream.live))
        _fill(outputs, stream, source)
    finally:
        for made in outputs:
            made.discard()
    channels = [made.statistics() for made in outputs]
    if scan is None:
        return Written(tuple(channels))
    observation = ObservationWriter(scan, destinations[0].overwrite)
    observation.write(channels)
    return Written(tuple(channels), observation.path)
