"""A KiwiSDR's WAV, which has a stamp of GPS time before each of its many chunks of samples."""

import itertools
import math
import struct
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
from .data_size import chunks_from

STAMP = b"kiwi"
MARK = STAMP + struct.pack("<I", 10)
_OPENING = struct.Struct("<4sIBxII")
"""A chunk's name and size and, for a stamp, the age of the fix and the time."""
_LONGEST_DAMAGE = 1 << 20
_MOST_LOST_SECONDS = 10
_NO_FIX = 254
_WEEK, _GPS_EPOCH = 7 * 86400, 315_964_800
_MOST_CHUNKS = 1 << 22
_FEWEST_STAMPS = 3
"""The first one or two of a recording are stale."""
_STAMPS_AVERAGED = 8
_STAMPS_AT_ONCE = 1 << 14
_RETIMED_SECONDS = 6e-7
_LARGEST_CREEP = 0.009
_JUMP_SECONDS = 2e-5


class _Stamps(NamedTuple):
    places: Any
    """The sample that each dates."""
    seconds: Any
    """From the start of the first one's week."""


class _Means(NamedTuple):
    """A stretch of stamps, averaged a few at a time."""

    firsts: Any
    places: Any
    seconds: Any


def _payloads(location: Location, stride: int) -> Iterator[tuple[int, int, float]]:
    """Yields each chunk's place, its samples and its second of the week, which may be NaN."""
    offset, size, stamp, is_first = 12, location.size(), np.nan, True
    with location.open() as file:
        for _ in range(2 * _MOST_CHUNKS):
            if offset == size:
                return
            file.seek(offset)
            opening = file.read(_OPENING.size).ljust(_OPENING.size, b"\0")
            name, length, age, seconds, nanoseconds = _OPENING.unpack(opening)
            if name == b"data":
                if is_first and size // (length + 26) > _MOST_CHUNKS:
                    break
                if samples := max(min(length, size - offset - 8), 0) // stride:
                    yield offset + 8, samples, stamp
                stamp, is_first = np.nan, False
            elif opening.startswith(MARK):
                is_fixed = age < _NO_FIX and seconds < _WEEK and nanoseconds < 10**9
                stamp = seconds + nanoseconds * 1e-9 if is_fixed else np.nan
            elif not (is_first or chunks_from(location, offset)):
                warn(f"{location}: is cut short or damaged at byte {min(offset, size)}")
                if (found := location.read(offset, _LONGEST_DAMAGE).find(MARK)) < 0:
                    return
                offset += found
                continue
            elif offset > size or not is_first:
                return
            offset += 8 + length + length % 2
    raise FormatError(f"{location}: has more than {_MOST_CHUNKS} chunks; cut it into shorter files")


def _stretches(stamps: _Stamps, nominal_rate: float) -> list[_Stamps]:
    """Returns the runs of stamps between which no chunk was lost."""
    samples, steps = np.diff(stamps.places), np.diff(stamps.seconds)
    periods = steps / samples
    if not (is_likely := abs(periods * nominal_rate - 1) < 2e-3).any():
        return []
    period = np.median(periods[is_likely])
    # A stamp is believed among others from which it lies a whole number of chunks.
    chunk, late = samples.min() * period, steps - samples * period
    lost = np.rint(late / chunk)
    agrees = (abs(late - lost * chunk) < _JUMP_SECONDS) & (lost >= 0) & (late < _MOST_LOST_SECONDS)
    group = np.cumsum(np.append(0, ~agrees))
    is_believed = np.bincount(group)[group] >= _FEWEST_STAMPS
    edges = np.concatenate([[0], np.flatnonzero(~agrees | (lost > 0)) + 1, [len(group)]])
    found = [
        _Stamps(stamps.places[first:end], stamps.seconds[first:end])
        for first, end in itertools.pairwise(edges)
        if is_believed[first]
    ]
    return found if any(len(each.places) > 1 for each in found) else []


class _Fit:
    """Takes the stamps a block at a time. One slope is fitted to all their stretches."""

    def __init__(self, nominal_rate: float) -> None:
        self.stretches: list[_Means] = []
        self._nominal_rate = nominal_rate
        self._squares = self._products = 0.0
        self._held: list[tuple[int, float]] = []
        self._earliest: float | None = None

    def add(self, place: int, second: float) -> None:
        self._earliest = second - _WEEK / 2 if self._earliest is None else self._earliest
        self._held.append((place, second + _WEEK * math.ceil((self._earliest - second) / _WEEK)))
        if len(self._held) == _STAMPS_AT_ONCE:
            self.flush()

    def flush(self) -> None:
        stamps, self._held = _Stamps(*np.array(self._held, float).reshape(-1, 2).T), []
        for each in _stretches(stamps, self._nominal_rate):
            places, seconds = each.places - each.places.mean(), each.seconds - each.seconds[0]
            self._squares += places @ places
            self._products += places @ seconds
            edges = np.arange(0, len(places), _STAMPS_AVERAGED)
            counts = np.diff(edges, append=len(places))
            means = (np.add.reduceat(values, edges) / counts for values in each)
            self.stretches.append(_Means(each.places[edges], *means))

    def rate(self) -> float:
        return float(f"{self._squares / self._products:.12g}")


def _anchors(stretches: list[_Means], rate: float) -> Iterator[tuple[int, float]]:
    """Yields a sample and its time, wherever the crystal's wander or a loss has moved the time."""
    current = None
    for each in stretches:
        for first, offset in zip(each.firsts, each.seconds - each.places / rate, strict=True):
            if current is None:
                yield 0, (current := offset)
            elif abs(step := offset - current) > _RETIMED_SECONDS:
                # The blocks take a step of a large part of a sample for a tag that has slipped.
                most = _LARGEST_CREEP / rate if abs(step) < 1 / rate else abs(step)
                current += min(max(step, -most), most)
                yield int(first), current + first / rate


def _week_start(file: Location, request: ReadOptions, first: float) -> int | None:
    named = read_name(file.name)
    if (near := request.date or (named and named.hints.time)) is None:
        if request.start_time is None:
            warn(f"{file}: its stamps lack the week, and its name has no date; give `date`")
        return None
    return _GPS_EPOCH + _WEEK * round((near.seconds - _GPS_EPOCH - first) / _WEEK)


def kiwi_capture(
    given: Location, request: ReadOptions, channels: int, nominal_rate: int
) -> Capture:
    file = framed.stored(given, "a KiwiSDR's WAV")
    scale = 2**-15 if request.scale == "unit" else 1
    fields = native.Fields(16, step=channels, complex=channels == 2, scale=scale)
    index = native.FrameIndex(framed.window_on(file), fields)
    index.begin(None)
    fit, total = _Fit(nominal_rate), 0
    for offset, samples, second in _payloads(file, 2 * channels):
        index.add(offset, samples)
        if second > 0:
            fit.add(total, second)
        total += samples
    fit.flush()
    spans: list[SampleSpan] = []
    if stretches := fit.stretches:
        rate = fit.rate()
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
