"""Gives a foreign stream the rate, time and frequency that it lacks, and cuts it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ..bindings import native
from ..errors import ArgumentError, warn
from .stream import Chunk

Limit = native.Time | float | None
"""A time, or seconds from the first sample."""


def is_unset(time: native.Time) -> bool:
    """A time in 1970 counts from when a radio was switched on."""
    return 0 <= time.seconds < 365 * 86400


@dataclass(frozen=True)
class Description:
    """What the user says of a stream. The fallbacks serve where the stream says nothing."""

    sample_rate: float | None = None
    frequency: float | None = None
    start_time: native.Time | None = None
    fallback_rate: float | None = None
    fallback_frequency: float | None = None
    fallback_time: native.Time | None = None


def _first_time(
    name: str, stated: native.Time | None, given: Description, rate: float
) -> native.Time:
    if given.start_time is not None:
        return given.start_time
    if stated is not None and not is_unset(stated):
        return stated
    if given.fallback_time is not None:
        return given.fallback_time
    now = native.system_time(rate)
    warn(f"{name}: has no time, so it starts at the system clock's {now}; --start-time sets it")
    return now


def _moved(value: native.Time, old: native.Time, new: native.Time) -> native.Time:
    whole = native.Time(value.seconds, 0.0, value.leap) - native.Time(old.seconds, 0.0, old.leap)
    return new + whole + (value.fraction - old.fraction)


def described(name: str, chunks: Iterator[Chunk], given: Description) -> Iterator[Chunk]:
    """The stream, with a time and a rate on its first sample."""
    clock, shift = native.Clock(), None
    for samples, marks in chunks:
        first = not clock.rate
        marks = native.Marks() if first and marks is None else marks
        if marks is not None:
            if given.sample_rate is not None:
                marks.sample_rate = given.sample_rate
            if given.frequency is not None:
                marks.frequency, marks.downconversion = given.frequency, None
            if first:
                marks.sample_rate = marks.sample_rate or given.fallback_rate
            if first and marks.frequency is None and marks.downconversion is None:
                marks.frequency = given.fallback_frequency
            if first and not 0 < (marks.sample_rate or 0) < math.inf:
                raise ArgumentError(f"{name}: does not say its rate; give it with --sample-rate")
            if first:
                stated = marks.time
                marks.time = _first_time(name, stated, given, marks.sample_rate or 1)
                shift = (stated, marks.time) if stated and stated - marks.time else None
            elif shift and marks.time:
                marks.time = _moved(marks.time, *shift)
            elif marks.gap and not marks.time:
                marks.time = clock.now() + marks.gap / clock.rate
            if shift and (model := marks.downconversion):
                epoch = _moved(model.epoch, *shift)
                marks.downconversion = native.Downconversion(
                    epoch, model.lo, model.turns, model.phase
                )
        clock.mark(marks or native.Marks())
        clock.advance(len(samples))
        yield Chunk(samples, marks)


def _samples_before(limit: native.Time, clock: native.Clock) -> int:
    return math.ceil(clock.late(limit) * clock.rate - min(1e-9 * clock.rate, 0.25))


def cut(chunks: Iterator[Chunk], start: Limit, stop: Limit) -> Iterator[Chunk]:
    """The samples from `start` up to `stop` of a described stream."""
    clock, started, invalid = native.Clock(), False, 0
    for samples, marks in chunks:
        clock.mark(marks or native.Marks())
        start, stop = (clock.now() + x if isinstance(x, float) else x for x in (start, stop))
        invalid = max(invalid, marks.invalid if marks else 0)
        count = len(samples)
        end = min(_samples_before(stop, clock), count) if isinstance(stop, native.Time) else count
        skip = (
            _samples_before(start, clock) if isinstance(start, native.Time) and not started else 0
        )
        skip = min(max(skip, 0), count)
        clock.advance(skip)
        if skip < end:
            if not started:
                marks, started = clock.marks(), True
                marks.invalid = max(invalid - skip, 0)
            yield Chunk(samples[skip:end], marks)
        clock.advance(count - skip)
        invalid = max(invalid - count, 0)
        if end < count:
            return
