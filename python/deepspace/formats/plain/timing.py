"""Works out the time, the rate and the tuning of plain samples."""

import datetime as dt
import math
from collections import defaultdict
from typing import Any

from ...bindings import native
from ...core.errors import ArgumentError, Note
from ...core.time_zones import to_utc
from ...core.times import TimeOfDay, require_utc
from ...files.paths import arrives_live
from ..read_options import ReadOptions, Warn
from .capture import Hints, SampleSpan

_HINT_ERROR_SECONDS = 2
"""A program takes the time in a name from the computer's clock, to a second or so."""


def _moved(value: native.Time, old: native.Time, new: native.Time) -> native.Time:
    whole = native.Time(value.seconds, 0.0, value.leap) - native.Time(old.seconds, 0.0, old.leap)
    return new + whole + (value.fraction - old.fraction)


class Timing:
    """Follows the pieces of one capture.

    The user's options win over the pieces' marks, and those win over the hints.
    """

    def __init__(
        self,
        name: str,
        request: ReadOptions,
        hints: list[Hints],
        warn: Warn,
        before: "Timing | None",
    ) -> None:
        """`before` is that of the file before, in a list of files."""
        self._name, self._request, self._hints, self._warn = name, request, hints, warn
        self._clock: native.Clock = native.Clock()
        self._earlier = before._clock if before else None
        self._first_local: dt.datetime | None = before._first_local if before else None
        """The local time from which the files count, if its zone is not known."""
        self._shift: tuple[native.Time, native.Time] | None = None
        self._taken: dict[str, list[str]] = defaultdict(list)
        self.has_own_time = False
        """Whether the file gave a time of its first sample, by which it can join others."""

    def _hint(self, field: str) -> tuple[Any, str]:
        """Returns the first hint's value, and its source."""
        values = ((getattr(each, field), each.source) for each in self._hints)
        return next((each for each in values if each[0] is not None), (None, ""))

    def _hinted_hertz(self, field: str, title: str) -> float | None:
        hertz, source = self._hint(field)
        if hertz is None:
            return None
        self._taken[source].append(f"the {title} {hertz:.14g} Hz")
        return float(hertz)

    def first_rate(self, marks: native.Marks | None) -> float:
        """Returns the rate of a capture that begins with these marks."""
        request = self._request
        rate = request.sample_rate or (marks and marks.sample_rate) or request.fallback_rate
        rate = rate or self._hinted_hertz("sample_rate", "sample rate")
        if not rate or not 0 < rate < math.inf:
            raise ArgumentError(f"{self._name}: does not say its rate; give it as `sample_rate`")
        return rate

    def begin(self, piece: SampleSpan) -> None:
        """Takes the marks of a piece, when its first sample has been found."""
        marks = piece.marks or native.Marks()
        if self._request.sample_rate is not None:
            marks.sample_rate = self._request.sample_rate
        if self._request.frequency is not None:
            marks.frequency, marks.downconversion = self._request.frequency, None
        if not self._clock.rate:
            self._complete_first(marks)
        elif self._shift and marks.time and self._is_first_true_time(marks.time):
            self._shift = None
        elif self._shift and marks.time:
            marks.time = _moved(marks.time, *self._shift)
        elif marks.gap and not marks.time:
            marks.time = self._clock.now() + marks.gap / self._clock.rate
        if self._shift and (model := marks.downconversion):
            epoch = _moved(model.epoch, *self._shift)
            marks.downconversion = native.Downconversion(epoch, model.lo, model.turns, model.phase)
        self._clock.mark(marks)

    def _is_first_true_time(self, time: native.Time) -> bool:
        """Whether the file has begun to give UTC, after it counted from zero."""
        counted_from_zero = self._shift is not None and native.is_unset(self._shift[0])
        return counted_from_zero and not native.is_unset(time) and not self._request.start_time

    def run(self, piece: SampleSpan, offset: int, samples: int) -> native.SampleRun:
        """Describes the next samples of the piece, which lie at this byte of the file."""
        clock = self._clock
        made = native.SampleRun(
            offset, samples, piece.sample_type, clock.now(), clock.rate, clock.model, piece.flagged
        )
        clock.advance(samples)
        return made

    def _complete_first(self, marks: native.Marks) -> None:
        marks.sample_rate = rate = self.first_rate(marks)
        if marks.frequency is None and marks.downconversion is None:
            marks.frequency = self._request.fallback_frequency
            if marks.frequency is None:
                marks.frequency = self._hinted_hertz("frequency", "frequency")
        stated = marks.time
        marks.time = first = self._first_time(stated, rate)
        self._shift = (stated, first) if stated and stated - first else None
        for source, taken in self._taken.items():
            self._warn(Note(f"{self._name}: took {' and '.join(taken)} from {source}"))

    def _hinted_time(self, rate: float) -> native.Time | None:
        time: native.Time | None
        time, source = self._hint("time")
        if time is None:
            local, source = self._hint("local_time")
            time = local and self._from_local(local, source)
        if time is None:
            return None
        earlier, zone = self._earlier, "" if native.is_unset(time) else " UTC"
        if earlier and earlier.rate == rate and abs(earlier.late(time)) <= _HINT_ERROR_SECONDS:
            time, source = earlier.now(), "the end of the file before"
        if zone:
            self._taken[source].append(f"the time {time}{zone}")
        return time

    def _from_local(self, local: dt.datetime, source: str) -> native.Time | None:
        """Without a zone, the times count from the start of the first file."""
        request = self._request
        if request.timezone is not None:
            return to_utc(self._name, local, request.timezone)
        problem = f"{self._name}: {local} is local time of an unknown zone, from {source}"
        cure = "give `timezone`, such as Europe/Berlin, +01:00 or UTC"
        self._first_local = self._first_local or local
        elapsed = native.Time(0) + (local - self._first_local).total_seconds()
        if request.needs_true_time or self._is_read_by_utc() or not native.is_unset(elapsed):
            raise ArgumentError(f"{problem}; {cure}")
        self._warn(f"{problem}, so times count from the start; {cure}")
        return elapsed

    def _is_read_by_utc(self) -> bool:
        return any(
            isinstance(limit, TimeOfDay)
            or (isinstance(limit, native.Time) and not native.is_unset(limit))
            for limit in (self._request.start, self._request.stop)
        )

    def _first_time(self, stated: native.Time | None, rate: float) -> native.Time:
        request = self._request
        if request.start_time is not None:
            return request.start_time
        own = stated if stated and not native.is_unset(stated) else self._hinted_time(rate)
        if own is not None:
            before = self._earlier.now() if self._earlier else own
            self.has_own_time = native.is_unset(own) == native.is_unset(before)
            return own
        if isinstance(request.start, native.Time):
            return request.start
        if request.fallback_time is not None:
            return request.fallback_time
        if arrives_live(self._name):
            now = native.system_time(rate)
            self._warn(
                f"{self._name}: has no time, so it starts at the system clock's {now}; "
                "`start_time` sets it"
            )
            return now
        if self._is_read_by_utc():
            require_utc(self._name, None, "chosen by their UTC")
        self._warn(
            f"{self._name}: has no time, so times count from its start; `start_time` sets it"
        )
        return native.Time(0)
