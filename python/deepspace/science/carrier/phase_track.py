"""Joins a line's phase from span to span, finds its breaks, and estimates it at any instant.

Places count the stream's samples, and phases are in cycles.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...dsp.smoothing import STEADY, Series, Wander, WanderMemory, count_cycles
from ...dsp.tones import Floats
from .measurement import Quality
from .wandering import Trace

_FITTING_SNR = 60
_SHORTEST_MARGIN_SECONDS, LONGEST_MARGIN_SECONDS = 0.5, 4.0
_LONGEST_DIP_SECONDS = 0.3
_WINDOWS_PER_LENGTH = 8.1
"""A parabola that is fitted over so many of a smoother's lengths has as much noise."""


@dataclass
class Stretch:
    """The phase is connected from `first` to `end`."""

    number: int
    first: float
    end: float
    insets: tuple[float, float] = (0.0, 0.0)
    """Where a weak line rises or sets, so much at that end may be noise."""
    origin: tuple[float, int] | None = None
    """The place from which its phase is counted, and the whole cycles there."""


class Break(NamedTuple):
    before: float
    after: float


class Phases(NamedTuple):
    cycles: Floats
    variances: Floats
    change_variances: Floats
    wanders: bool


class _Part(NamedTuple):
    trace: Trace
    quality: Quality


class PhaseTrack:
    def __init__(self, rate: float, numbers: Iterator[int]) -> None:
        self.rate, self._numbers = rate, numbers
        self._parts: deque[_Part] = deque()
        self.stretches: deque[Stretch] = deque()
        self._of_spans, self._of_rows = WanderMemory(), WanderMemory()
        self._last: tuple[float, float] | None = None
        """The last place at which the phase was given out, and that phase."""
        self.quietness = 1.0
        """The noise close to the line, over that which the weights stand for."""
        self.sure_length = 0.0
        """The samples in which the line has enough energy to give its phase."""

    def between(self, first: float, end: float) -> Trace | None:
        parts = [
            x.trace for x in self._parts if x.trace.places[-1] >= first and x.trace.places[0] < end
        ]
        if not parts:
            return None
        whole = Trace(*map(np.concatenate, zip(*parts, strict=True))) if parts[1:] else parts[0]
        return whole.part(slice(*np.searchsorted(whole.places, [first, end])))

    def quality(self, first: float, end: float) -> Quality:
        quality = Quality(0)
        for trace, own in self._parts:
            quality |= own if trace.places[-1] >= first and trace.places[0] < end else Quality(0)
        return quality

    @property
    def margin(self) -> float:
        """How far to each side of an instant its phase is fitted."""
        seconds = max(self.sure_length / self.rate, _SHORTEST_MARGIN_SECONDS)
        return min(seconds, LONGEST_MARGIN_SECONDS) * self.rate

    def add(self, trace: Trace, quality: Quality, ends: Break, follows: bool) -> list[Break]:
        """Takes the span between these ends. Returns the breaks before it and within it."""
        lit = np.flatnonzero(trace.weights)
        weight = trace.weights[lit].sum() / trace.counts[lit].sum()
        self.sure_length = _FITTING_SNR * 8 * math.pi**2 / weight
        longest = max(_LONGEST_DIP_SECONDS * self.rate, self.sure_length / 4)
        begins, stops = (trace.places + side * trace.counts / 2 + 0.5 for side in (-1, 1))
        begins[0], stops[-1] = ends
        last = self.stretches[-1] if self.stretches else None
        # A phase is carried across a dip, but not across any longer absence.
        cuts = 1 + np.flatnonzero(begins[lit[1:]] - stops[lit[:-1]] > longest)
        self._parts.append(_Part(trace, quality))
        breaks, doubt = [], max(self.sure_length - 0.1 * self.rate, 0)
        for run in np.split(lit, cuts):
            first, end = begins[run[0]], stops[run[-1]]
            if not (follows and last and first - last.end <= longest):
                breaks += [Break(last.end, first)] if last else []
                self.stretches.append(
                    Stretch(next(self._numbers), first, first, (doubt * (run[0] > 0), 0))
                )
            breaks += self._extend(trace.part(slice(run[0], run[-1] + 1)), end, end < ends.after)
            last = self.stretches[-1]
            last.insets = (last.insets[0], doubt * (run[-1] + 1 < len(stops)))
        return breaks

    def _extend(self, own: Trace, end: float, has_set: bool) -> list[Break]:
        """Gives the trace the whole cycles that connect it to the last stretch."""
        stretch = self.stretches[-1]
        old = self.between(max(stretch.first, stretch.end - 2 * self.margin), own.places[0])
        join, both = 0, own
        if old and np.count_nonzero(old.weights) > 2:
            join, last = len(old.places), np.flatnonzero(old.weights)[-1]
            some = min(len(own.places) - 1, 32)
            slope = (own.cycles[some] - own.cycles[0]) / max(own.places[some] - own.places[0], 1)
            gap = own.places[0] - old.places[last]
            own.cycles[:] += round(old.cycles[last] + slope * gap - own.cycles[0])
            both = Trace(*map(np.concatenate, zip(old, own, strict=True)))
        stretch.end = end
        if len(both.places) < 8:
            return []
        series = Series(both.places, both.cycles, both.weights).without_trend()
        _, taken, steps = count_cycles(series, self._of_spans, join)
        slips = [Break(each.before, each.after) for each in steps if each.is_slip]
        self._of_spans.learn()
        own.cycles[:] -= taken[join:] - (taken[join - 1] if join else 0)
        for slip in slips:
            self.stretches[-1].end = slip.before
            self.stretches[-1].insets = (self.stretches[-1].insets[0], 0)
            self.stretches.append(Stretch(next(self._numbers), slip.after, end))
        # A slip at the very edge of a stretch only shortens it.
        edge = max(self.sure_length, 0.05 * self.rate)
        return [
            x for x in slips if stretch.first + edge < x.after and x.before < end - edge * has_set
        ]

    def forget_before(self, place: float) -> None:
        while self._parts and self._parts[0].trace.places[-1] < place:
            self._parts.popleft()
        while len(self.stretches) > 1 and self.stretches[0].end < place:
            self.stretches.popleft()

    def at(self, places: Floats, stretch: Stretch, window: float) -> Phases | None:
        """Smooths no more than a parabola over `window` samples would, if the noise allows.

        Every second place begins or ends a row, and the variances are for those.
        """
        window = min(max(window, self.sure_length), 6 * self.rate)
        reach = max(0.75 * window, self.margin)
        first = max(min(places[0], stretch.end - reach) - reach, stretch.first)
        trace = self.between(first, min(max(places[-1], first + reach) + reach, stretch.end))
        if not trace or np.count_nonzero(trace.weights) < 8:
            return None
        series = Series(trace.places, trace.cycles, trace.weights).without_trend()
        wander = self._of_rows.choose(series)
        self._of_rows.learn()
        least = series.variance * series.spacing / (window / _WINDOWS_PER_LENGTH) ** 6
        used = Wander(wander.of_phase, max(wander.of_drift, least))
        cycles = series.at(places, used).phases
        _, _, variances, changes = series.at(places[::2], used)
        if wander.of_drift < least:
            # An estimator's variance is linear in the true wander, and is least for its own.
            step = 0.02
            nearer = Wander(wander.of_phase, least + step * (wander.of_drift - least))
            _, _, other_variances, other_changes = series.at(places[::2], nearer)
            variances = variances + (other_variances - variances) / step
            changes = changes + (other_changes - changes) / step
        # Neighbouring rows share the phase between them, so that their cycles add up exactly.
        if self._last and self._last[0] == places[0] and abs(self._last[1] - cycles[0]) < 0.25:
            cycles[0] = self._last[1]
        self._last = (places[-1], cycles[-1])
        scale = 1 if wander.of_phase else self.quietness
        return Phases(cycles, scale * variances, scale * changes, wander != STEADY)
