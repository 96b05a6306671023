"""One channel of a file of frames, shown as a file of plain samples."""

import contextlib
import math
import os
from collections.abc import Callable, Iterator
from functools import partial

from ...bindings import native
from ...core.errors import ArgumentError, warn
from ...core.progress import progress
from ...files.location import Local, Location
from ...files.temporary import TemporaryCopy, blocks_of
from ..read_options import ReadOptions
from .capture import SampleSpan

MOST_CHANNELS = 1 << 16
GENERIC_SUFFIXES = ("", ".dat", ".raw", ".bin")
"""Extensions that say nothing of the format."""


def stored(file: Location, title: str) -> Location:
    """Returns the file in a place where all its headers can be read quickly."""
    if file.is_live:
        raise ArgumentError(f"{file}: {title} is not read from a pipe; save it to a file first")
    if not file.is_remote:
        return file
    return TemporaryCopy(file.text, partial(blocks_of, file))


def window_on(file: Location, poll: Callable[[int], None] = lambda at: None) -> native.ByteWindow:
    source = file.source()
    if source is None:
        with file.open() as opened:
            source = native.file_range(opened.fileno(), 0, file.size())
    return native.ByteWindow(os.fsencode(file.text), source, poll)


@contextlib.contextmanager
def watched_window(file: Location) -> Iterator[native.ByteWindow]:
    """A window for a walk over all the headers, which shows its progress."""
    with progress("Reading the headers", file.size()) as advance:
        shown = 0

        def poll(offset: int) -> None:
            nonlocal shown
            advance(offset - shown)
            shown = offset

        yield window_on(file, poll)


def chosen_channel(file: Location, request: ReadOptions, count: int) -> int:
    number = request.channel or 0
    if number >= count:
        raise ArgumentError(f"{file}: has channels 0 to {count - 1}, not {number}")
    if request.channel is None and count > 1:
        warn(f"{file}: the first of {count} channels is taken; see `channel`")
    return number


class Gathered(Location):
    """The samples that an index lists, as floats."""

    def __init__(self, origin: Location, index: native.FrameIndex) -> None:
        super().__init__(origin.text)
        self.on_disk, self._index = origin.on_disk, index
        self._is_on_disk = isinstance(origin, Local | TemporaryCopy)

    def size(self) -> int:
        return self._index.size()

    def read(self, offset: int, size: int) -> bytes:
        return self._index.read(offset, size)

    def source(self) -> native.ByteSource:
        return self._index.source(self._is_on_disk)


def span_of(
    index: native.FrameIndex, bits: int, samples: int, marks: native.Marks, flagged: bool = False
) -> SampleSpan:
    form = native.SampleType(native.Number.floating, 4, complex=index.is_complex(), used_bits=bits)
    return SampleSpan(form, samples * form.stride, marks, flagged)


def _ahead_of_utc(counted: native.Time) -> tuple[int, bool]:
    utc = native.without_leap_seconds(counted)
    return counted.seconds - utc.seconds, utc.leap


def _until_leap(start: native.Time, samples: int, rate: float) -> int:
    """Returns how many of the samples come before a leap second begins or ends."""
    first = _ahead_of_utc(start)
    same, other = 0, math.floor(start.fraction + (samples - 0.99) / rate)
    if _ahead_of_utc(native.Time(start.seconds + other)) == first:
        return samples
    while other - same > 1:
        middle = (same + other) // 2
        is_same = _ahead_of_utc(native.Time(start.seconds + middle)) == first
        same, other = (middle, other) if is_same else (same, middle)
    return max(math.ceil((other - start.fraction) * rate - 0.01), 1)


def spans_from(
    index: native.FrameIndex, bits: int, rate: float, start: native.Time, samples: int
) -> Iterator[SampleSpan]:
    """Yields samples whose start counts leap seconds, with their UTC at each end of one."""
    done = 0
    while done < samples:
        now = start + done / rate
        count = _until_leap(now, samples - done, rate)
        marks = native.Marks(time=native.without_leap_seconds(now), sample_rate=rate)
        yield span_of(index, bits, count, marks)
        done += count


def counted_spans(
    index: native.FrameIndex, bits: int, rate: float, frequency: float | None = None
) -> Iterator[SampleSpan]:
    """Yields the runs of an index whose times count leap seconds."""
    start, since = native.Time(0), 0
    for run in index.runs():
        start, since = (start, since) if run.time is None else (run.time, 0)
        for span in spans_from(index, bits, rate, start + since / rate, run.samples):
            if span.marks:
                span.marks.frequency = frequency
            yield span._replace(flagged=run.flagged)
        since += run.samples
