"""Stores a stream in any output format."""

import contextlib
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from ..core.errors import ArgumentError, Error, FormatError, SampleRateError, warn
from ..core.progress import Progress, unwatched
from ..core.reports import WriteStatistics
from ..core.stream import Chunk, Output, Stream
from ..formats.destination import Destination
from .outputs import OUTPUT_FORMATS, SUFFIXES

_LARGEST_RSR_ID = 255

Placed = Callable[[], Iterable[tuple[int, Chunk]]]
"""Gives the chunks of one or more channels, each with the place of its destination."""


def _output(destination: Destination, stream: Stream) -> Output:
    given = destination.header_fields()
    known = {name: value for name, value in stream.header.items() if name not in given}
    for name, value in known.items():
        if destination.format == "rsr" and value > _LARGEST_RSR_ID:
            warn(f"RSR holds a {name} id up to 255, so {name} {value} is written as 0")
            known[name] = 0
    destination = replace(destination, header={**known, **given})
    return OUTPUT_FORMATS[destination.format](destination, stream)


def _prepared(destination: Destination, stream: Stream) -> Destination:
    path = Path(destination.path)
    if destination.format not in OUTPUT_FORMATS:
        raise ArgumentError(f"{path}: RadioAstron's format is only read; name it {SUFFIXES}")
    if str(path) == "-":
        raise ArgumentError("the output must be a file or a named pipe, not standard output")
    if stream.live:
        return destination
    if destination.format in ("rdef", "rsr"):
        # The writer would take a percent sign as a field for the time.
        name = path.name if destination.named_by_header else path.name.replace("%", "%%")
        path = Path(str(path.parent).replace("%", "%%"), name)
    return replace(destination, path=path, all_or_nothing=True)


def _pump(stream: Stream, chunks: Placed, outputs: list[Output], progress: Progress) -> None:
    try:
        for place, (samples, marks) in chunks():
            outputs[place].append(samples, marks)
            progress(len(samples) * (place == 0))
    except BaseException:
        # What a live stream has given cannot be had again.
        for output in outputs if stream.live else ():
            with contextlib.suppress(Error, OSError):
                output.close()
        raise
    for output in outputs:
        output.close()
    if not outputs[0].statistics().samples:
        raise FormatError(f"{stream.name}: has no samples to convert")
    for output in outputs:
        output.publish()


def store_channels(
    stream: Stream, chunks: Placed, destinations: list[Destination], progress: Progress
) -> list[WriteStatistics]:
    """A live stream is written in place. Any other appears whole, or not at all."""
    outputs: list[Output] = []
    try:
        outputs.extend(_output(_prepared(each, stream), stream) for each in destinations)
        _pump(stream, chunks, outputs, progress)
    except SampleRateError as error:
        khz = min(math.ceil(error.sample_rate / 2000) * 2, 64_000)
        described = f" --input-rate {error.sample_rate:.14g}" if stream.tuning_is_fixed else ""
        raise ArgumentError(
            f"{error.reason}; to resample, add for example{described} --sample-rate {khz}k"
        ) from None
    finally:
        for output in outputs:
            output.discard()
    return [output.statistics() for output in outputs]


def store(
    stream: Stream, destination: Destination, progress: Progress = unwatched
) -> WriteStatistics:
    return store_channels(
        stream, lambda: ((0, chunk) for chunk in stream.chunks), [destination], progress
    )[0]
