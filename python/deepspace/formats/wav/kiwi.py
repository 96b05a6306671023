"""A KiwiSDR's WAV, which has a stamp of GPS time before each of its many chunks of samples."""

import itertools
import struct
from array import array
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...bindings import native
from ...core.errors import FormatError, warn
from ...files.location import Location
from ..plain import framed
from ..plain.capture import Capture, SampleSpan
from ..plain.file_names import read_name
from ..read_options import ReadOptions

STAMP = b"kiwi"
_OPENING = struct.Struct("<4sIBxII4sI")
"""The chunk of the stamp, with the age of the fix, and the header of the samples' chunk."""
OPENING_BYTES = _OPENING.size
_MARK = STAMP + struct.pack("<I", 10)
_NO_FIX = 254
_WEEK, _GPS_EPOCH = 7 * 86400, 315_964_800
_MOST_CHUNKS = 1 << 22
_FEWEST_STAMPS = 3
"""The first one or two of a recording are stale."""
_STAMPS_AVERAGED = 8
_RETIMED_SECONDS = 6e-7
_LARGEST_CREEP = 0.009
_JUMP_SECONDS = 2e-5


class _Stamps(NamedTuple):
    places: Any
    """The sample that each dates."""
    seconds: Any
    """From the start of the first one's week."""


def _payloads(location: Location, offset: int, stride: int) -> Iterator[tuple[int, int, float]]:
    """Yields each chunk's place, its samples and its second of the week, which may be NaN."""
    size, first = location.size(), offset
    with location.open() as file:
        for _ in range(_MOST_CHUNKS):
            file.seek(offset)
            opening = file.read(_OPENING.size).ljust(_OPENING.size, b"\0")
            _, _, age, seconds, nanoseconds, name, length = _OPENING.unpack(opening)
            if not opening.startswith(_MARK) or name != b"data":
                if offset != size:
                    warn(f"{location}: is cut short or damaged at byte {min(offset, size)}")
                return
            if size // (_OPENING.size + length) > _MOST_CHUNKS and offset == first:
                break
            is_fixed = age < _NO_FIX and seconds < _WEEK and nanoseconds < 10**9
            offset += _OPENING.size
            if samples := min(length, size - offset) // stride:
                yield offset, samples, seconds + nanoseconds * 1e-9 if is_fixed else np.nan
            offset += length + length % 2
    raise FormatError(f"{location}: has more than {_MOST_CHUNKS} chunks; cut it into shorter files")


def _stretches(stamps: _Stamps, nominal_rate: float) -> list[_Stamps]:
    """Returns the runs of stamps that follow one another at the rate of most."""
    samples, steps = np.diff(stamps.places), np.diff(stamps.seconds)
    periods = steps / samples
    if not (is_likely := abs(periods * nominal_rate - 1) < 2e-3).any():
        return []
    breaks = np.flatnonzero(~(abs(steps - samples * np.median(periods[is_likely])) < _JUMP_SECONDS))
    edges = np.concatenate([[0], breaks + 1, [len(stamps.places)]])
    return [
        _Stamps(stamps.places[edges[at] : edges[at + 1]], stamps.seconds[edges[at] : edges[at + 1]])
        for at in np.flatnonzero(np.diff(edges) >= _FEWEST_STAMPS)
    ]


def _rate(stretches: list[_Stamps]) -> float:
    """Fits one slope to them all."""
    squares = products = 0.0
    for each in stretches:
        places = each.places - each.places.mean()
        squares, products = (
            squares + places @ places,
            products + places @ (each.seconds - each.seconds[0]),
        )
    return float(f"{squares / products:.12g}")


def _anchors(stretches: list[_Stamps], rate: float) -> Iterator[tuple[int, float]]:
    """Yields a sample and its time, wherever the crystal's wander or a loss has moved the time."""
    current = None
    for each in stretches:
        offsets = each.seconds - each.places / rate
        for at in range(0, len(offsets), _STAMPS_AVERAGED):
            offset = float(np.median(offsets[at : at + _STAMPS_AVERAGED]))
            if current is None:
                yield 0, (current := offset)
            elif abs(step := offset - current) > _RETIMED_SECONDS:
                # The blocks take a step of a large part of a sample for a tag that has slipped.
                most = _LARGEST_CREEP / rate if abs(step) < 1 / rate else abs(step)
                current += min(max(step, -most), most)
                yield int(each.places[at]), current + each.places[at] / rate


def _week_start(file: Location, request: ReadOptions, first: float) -> int | None:
    named = read_name(file.name)
    if (near := request.date or (named and named.hints.time)) is None:
        if request.start_time is None:
            warn(f"{file}: its stamps lack the week, and its name has no date; give `date`")
        return None
    return _GPS_EPOCH + _WEEK * round((near.seconds - _GPS_EPOCH - first) / _WEEK)


def kiwi_capture(
    given: Location, request: ReadOptions, first_stamp: int, channels: int, nominal_rate: int
) -> Capture:
    file = framed.stored(given, "a KiwiSDR's WAV")
    scale = 2**-15 if request.scale == "unit" else 1
    fields = native.Fields(16, step=channels, complex=channels == 2, scale=scale)
    index = native.FrameIndex(framed.window_on(file), fields)
    index.begin(None)
    places, seconds, total = array("d"), array("d"), 0
    for offset, samples, second in _payloads(file, first_stamp, 2 * channels):
        index.add(offset, samples)
        if second > 0:
            places.append(total)
            seconds.append(second)
        total += samples
    stamps = _Stamps(np.asarray(places), np.unwrap(np.asarray(seconds), period=_WEEK))
    spans: list[SampleSpan] = []
    if stretches := _stretches(stamps, nominal_rate):
        rate = _rate(stretches)
        anchors = [*_anchors(stretches, rate), (total, 0.0)]
        week = _week_start(file, request, anchors[0][1])
        for (place, second), (end, _) in itertools.pairwise(anchors):
            start = (
                native.Time(0) + (second - anchors[0][1])
                if week is None
                else native.Time(week) + second
            )
            spans += framed.spans_from(index, 16, rate, start, end - place)
    else:
        warn(f"{file}: has no stamps from a GNSS fix, so its time and rate are only rough")
        spans.append(framed.span_of(index, 16, total, native.Marks(sample_rate=nominal_rate)))
    return Capture(framed.Gathered(file, index), spans)
