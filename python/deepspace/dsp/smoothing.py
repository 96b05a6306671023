"""Estimates a wandering phase from noisy measurements, and learns from them how it wanders.

The phase and its drift each make a random walk. The first stands for a linewidth, and the second
for any smooth motion. Phases are in cycles, and times in any one unit.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..bindings import native
from .tones import Floats

_FOR_STEADY = 6.0
"""The logarithm of the odds against any wander, before the evidence."""
_FREE_STEP = 100.0
_LEAST_STEP_CYCLES, _LEAST_SLIP_CYCLES = 0.07, 0.15
_SURE_CYCLES = 0.12
"""A step whose standard deviation is less tells its whole cycles."""
_ROUGH = slice(1, 12)
_SMOOTH = slice(12, 32)


class Wander(NamedTuple):
    """The variances that are gained in a unit of time."""

    of_phase: float = 0.0
    of_drift: float = 0.0


STEADY = Wander()


class Step(NamedTuple):
    """What the phase gains between two times beyond its wander, without whole cycles."""

    before: float
    after: float
    cycles: float
    variance: float
    is_slip: bool
    """The count of whole cycles is not sure."""


class Estimates(NamedTuple):
    phases: Floats
    frequencies: Floats
    variances: Floats
    change_variances: Floats
    """That of the change from each phase to the next."""


@lru_cache(16)
def _unit_wanders(size: int, is_frequency: bool) -> Floats:
    """Wanders for values of variance 1, one unit of time apart. Each smooths over so many."""
    grid = np.zeros((32, 2))
    if not is_frequency:
        grid[_ROUGH, 0] = np.geomspace(size, 0.15, 11) ** -2
    lengths = np.geomspace(max(size / 4, 2), 0.2 if is_frequency else 0.6, 20)
    grid[_SMOOTH, 1] = lengths ** (-4 if is_frequency else -6)
    return grid


class Series:
    """Measurements of a phase or of its frequency. A weight is the reciprocal of a variance."""

    def __init__(
        self, times: Floats, values: Floats, weights: Any, is_frequency: bool = False
    ) -> None:
        self.is_frequency = is_frequency
        self.rows = np.zeros((4, len(times)))
        self.times, self.values, self.weights, self.steps = self.rows
        self.times[:], self.values[:], self.weights[:] = times, values, weights
        self._trend = np.zeros(3)
        self._origin, self._length = times[0], times[-1] - times[0]

    def _trend_at(self, times: Floats) -> Floats:
        share = (times - self._origin) / self._length
        return np.asarray(self._trend[0] + share * (self._trend[1] + share * self._trend[2]))

    def without_trend(self) -> "Series":
        """Takes a parabola out of phases, to keep their precision. Estimates have it back."""
        share = (self.times - self._origin) / self._length
        design = np.stack([np.ones_like(share), share, share**2])
        weighted = design * (self.weights > 0)
        self._trend = np.linalg.solve(
            weighted @ design.T + 1e-12 * np.eye(3), weighted @ (self.values - self.values[0])
        )
        self._trend[0] += self.values[0]
        self.values -= self._trend_at(self.times)
        return self

    @property
    def spacing(self) -> float:
        return float(self._length / (len(self.times) - 1))

    @property
    def variance(self) -> float:
        """That of a usual value."""
        return float(np.count_nonzero(self.weights) / self.weights.sum())

    def wanders(self) -> Floats:
        """The wanders that are tried. The first is none."""
        spacing = self.spacing
        scale = self.variance * (spacing**2 if self.is_frequency else 1)
        unit = _unit_wanders(len(self.times), self.is_frequency)
        return np.asarray(unit * (scale / spacing, scale / spacing**5))

    def likelihoods(self, wanders: Floats) -> Floats:
        return native.wander_likelihoods(self.rows, self.is_frequency, wanders)

    def refined(self, wander: Wander) -> Wander:
        """Adds wander of the other kind, if that fits far better."""
        if wander == STEADY or self.is_frequency:
            return wander
        grid = self.wanders()
        for kind in (0, 1) if wander.of_drift else (1, 0):
            tried = np.tile(wander, (21 if kind else 12, 1))
            tried[1:, kind] = grid[_SMOOTH if kind else _ROUGH, kind]
            scores = self.likelihoods(tried)
            if scores.max() < scores[0] + 4:
                break
            wander = Wander(*tried[scores.argmax()].tolist())
        return wander

    def at(self, instants: Floats, wander: Wander) -> Estimates:
        """The instants do not fall."""
        before = np.searchsorted(self.times, instants)
        marks = before + np.arange(len(before))
        is_own = np.ones(len(self.times) + len(instants), bool)
        is_own[marks] = False
        rows = np.zeros((4, len(is_own)))
        rows[:, is_own], rows[0, marks] = self.rows, instants
        phases, frequencies, _, _, variances, changes = native.smooth_phase(
            rows, self.is_frequency, wander, marks.astype(np.uintp)
        )
        share = (instants - self._origin) / self._length
        slopes = (self._trend[1] + 2 * share * self._trend[2]) / self._length
        return Estimates(
            phases[marks] + self._trend_at(instants),
            frequencies[marks] + slopes,
            variances,
            changes[:-1],
        )

    def best_steps(self, wander: Wander) -> tuple[Floats, Floats]:
        """The step before each value that would fit best, and its variance."""
        made = native.smooth_phase(self.rows, False, wander, np.zeros(0, np.uintp))
        return made[2], made[3]


class WanderMemory:
    """Chooses the wander of each series, by its own evidence and by that of those before it."""

    def __init__(self) -> None:
        self._evidence: Floats = np.zeros(32)
        self._latest: Floats = np.zeros(32)

    def choose(self, series: Series) -> Wander:
        wanders = series.wanders()
        self._latest = series.likelihoods(wanders)
        scores = self._latest + self._evidence
        scores[0] += _FOR_STEADY
        best = scores.argmax()
        return series.refined(Wander(*wanders[best].tolist())) if best else STEADY

    def learn(self) -> None:
        """Keeps the evidence of the last choice. No one series counts for much."""
        evidence = 0.97 * self._evidence + np.maximum(self._latest - self._latest.max(), -8)
        self._evidence = np.maximum(evidence - evidence.max(), -12)


def _find_steps(series: Series, memory: WanderMemory, wander: Wander) -> tuple[Wander, Any, Any]:
    """Frees the steps that no wander explains. Returns the wander then, and the best steps."""
    steps, variances = series.best_steps(wander)
    for _ in range(3):
        is_open = (series.steps == 0) & (np.abs(steps) > _LEAST_STEP_CYCLES / 2)
        scores = np.where(is_open & (series.weights > 0), steps**2 / (variances + 1e-30), 0)
        scores[:4] = scores[-4:] = 0
        if scores[at := int(scores.argmax())] < 14:
            break
        # The blocks beside a step may each hold some of it.
        kept = series.rows[2:, at - 1 : at + 2].copy()
        series.weights[at - 1 : at + 1], series.steps[at + 1] = 0, _FREE_STEP
        other = memory.choose(series)
        made = series.best_steps(other)
        if abs(made[0][at + 1]) < max(_LEAST_STEP_CYCLES, 6.5 * math.sqrt(made[1][at + 1])):
            series.rows[2:, at - 1 : at + 2] = kept
            break
        wander, (steps, variances) = other, made
    return wander, steps, variances


def _ripple(series: Series, at: int) -> float:
    """The scatter beyond noise on either side of a place, as a tone leaves and no wander fits."""
    variances = [0.0]
    for side in (slice(max(at - 32, 0), at), slice(at, at + 32)):
        times, values, weights, _ = series.rows[:, side][:, series.weights[side] > 0]
        if len(times) > 8:
            times = times - times[0]
            rest = values - np.polyval(np.polyfit(times, values, 2), times)
            variances.append(rest.var() - 1.5 * np.mean(1 / weights))
    return math.sqrt(max(variances))


def count_cycles(
    series: Series, memory: WanderMemory, join: int = 0
) -> tuple[Wander, Floats, list[Step]]:
    """Carries the count of whole cycles across values of no weight, and across the `join`.

    It changes the series. Returns the wander, the cycles taken from each value, and the steps.
    """
    has_weight = series.weights > 0
    is_after_gap = np.zeros(len(has_weight), bool)
    is_after_gap[1:] = has_weight[1:] & ~has_weight[:-1]
    is_after_gap[join] = has_weight[join]
    is_after_gap[has_weight.argmax()] = False
    series.steps[is_after_gap] = _FREE_STEP
    wander, steps, variances = _find_steps(series, memory, memory.choose(series))
    wholes, found = np.zeros(len(steps)), []
    for at in np.flatnonzero(series.steps):
        wholes[at] = round(steps[at])
        rest, variance = float(steps[at] - wholes[at]), float(variances[at])
        is_real = rest**2 > 25 * variance
        is_large = is_real and abs(rest) > max(_LEAST_SLIP_CYCLES, 5 * _ripple(series, at))
        is_slip = is_large or variance > _SURE_CYCLES**2
        if is_real or is_slip:
            before = series.times[:at][series.weights[:at] > 0].max(initial=series.times[0])
            found.append(Step(before, series.times[at], rest * is_real, variance, is_slip))
        series.steps[at] = rest**2 * is_real
    taken = np.cumsum(wholes)
    series.values -= taken
    return wander, taken, found
