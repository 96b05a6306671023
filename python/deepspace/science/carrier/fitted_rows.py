"""Measures each interval by itself: as a chirp if one fits, and else by the change of its phase."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...dsp.smoothing import STEADY, Series, count_cycles
from ...dsp.spectra import wrapped
from ...dsp.tones import Floats
from ...pipeline.chunk import Chunk
from .bands import Band
from .candidates import Candidate, Habits
from .finder import CarrierFinder
from .intervals import Interval, Intervals
from .line import Line
from .lines import Lines
from .measurement import Estimate, Measurement, Quality, Readings
from .options import Measuring
from .wandering import Trace, trace_of

_ABSENT_SNR = 14
"""A line is known to be absent from a time that should have had so much of its energy."""
_WEAK_SNR = 65
"""A row with less may wander by many times its sigma before that is certain."""
_LONGEST_DIP, _USUAL_DIP = 0.35, 0.22
"""The share of a row, at its ends, across which a phase is carried; and that with no row beyond."""


class Traced(NamedTuple):
    trace: Trace
    """In the samples of the line's band."""
    quality: Quality
    is_chirp: bool
    chirp_sigma: float
    quietness: float
    """The noise close to the line, over that which the weights stand for."""


def traced(line: Line, lines: Lines, habits: Habits) -> Traced | None:
    """Measures a line's phase in blocks. None if it strays far from its chirp, and is lost."""
    tone, noise = line.tone, line.tone.noise
    quality = Quality.BLANKED * lines.is_blanked | Quality.CROSSING * bool(line.least_sigma)
    shape, fades = line.shape, line.shape.fades
    # Data on the carrier is noise in its phase alone. A few rows may be needed to show that.
    score = math.log(noise.across / noise.along) * math.sqrt(len(tone.sums)) / 2
    habits.imbalance = 0.9 * habits.imbalance + min(max(score, -6), 6)
    thermal = across = near = (noise.along + noise.across) / 2
    if abs(score) > 4.5 or abs(habits.imbalance) > 10:
        thermal, across, near = (
            min(noise.along, noise.across),
            max(noise.across, noise.near_across),
            noise.near_across,
        )
    sigma = tone.unit_sigma * math.sqrt(near)
    followed = line.followed
    if not followed and not shape.has_data and (fades or not shape.is_chirp or noise.impulse > 30):
        followed = lines.followed(line)
        followed = None if followed and shape.is_chirp and not followed.fades else followed
        if not followed and shape.misses(0.04):
            return None
    if followed:
        trace, is_chirp, fades = followed.trace, False, followed.fades
    else:
        trace, is_chirp = trace_of(tone, lines.excerpt.blocks, thermal, across), True
    if line.least_sigma > sigma:
        trace = trace._replace(weights=trace.weights * (sigma / line.least_sigma) ** 2)
    quality = Quality(quality | Quality.FADING * fades)
    return Traced(
        trace, quality, is_chirp, max(sigma, line.least_sigma), near / across if is_chirp else 1
    )


def _absences(trace: Trace, is_chirp: bool) -> tuple[float, float]:
    """Returns the shares of the row that lack the line, at its start and at its end."""
    if is_chirp:
        quarter, mean = len(trace.counts) // 4, trace.amplitudes.mean()
        ends = (trace.amplitudes[:quarter], trace.amplitudes[-quarter:])
        return float(ends[0].mean() < 0.35 * mean), float(ends[1].mean() < 0.35 * mean)
    lit = np.flatnonzero(trace.weights)
    snr = trace.amplitudes[lit].mean() ** 2 / trace.noises[0]
    before, after = trace.counts[: lit[0]].sum(), trace.counts[lit[-1] + 1 :].sum()
    total = trace.counts.sum()
    return before / total * (before * snr > _ABSENT_SNR), after / total * (
        after * snr > _ABSENT_SNR
    )


def _hidden_bend(trace: Trace, strays: Floats) -> float:
    """The cycles that a cubic term would add to a weak row, as far as it exceeds its noise."""
    time = 2 * trace.places / (trace.places[0] + trace.places[-1]) - 1
    shape = (5 * time**3 - 3 * time) / 2
    weight = float(trace.weights @ shape**2)
    term = float(trace.weights @ (shape * strays)) / weight
    return 2 * math.sqrt(max(term**2 - 2 / weight, 0))


class _Reading(NamedTuple):
    estimate: Estimate
    lacks_start: float = 0.0
    lacks_end: float = 0.0


def reading_of(line: Line, lines: Lines, band: Band, habits: Habits, size: int) -> _Reading | None:
    if not (made := traced(line, lines, habits)):
        return None
    trace, quality, is_chirp, sigma, _ = made
    memory = habits.wander
    droop, noise = band.droop(line.chirp), trace.noises[0] * band.block
    absences = _absences(trace, is_chirp) if not is_chirp or quality & Quality.FADING else (0, 0)
    if is_chirp:
        strays = line.tone.sums.imag / (
            np.maximum(trace.counts, 1) * 2 * np.pi * line.tone.amplitude
        )
        if len(strays) < 32 or memory.choose(Series(trace.places, strays, trace.weights)) == STEADY:
            memory.learn()
            if line.energy < _WEAK_SNR * trace.noises[0]:
                sigma = math.hypot(sigma, _hidden_bend(trace, strays) / len(band.samples))
            power = (line.tone.amplitude / droop) ** 2 - 2 * noise / size
            frequency = band.widened(line.chirp, size / 2).frequency
            return _Reading(
                Estimate(frequency, sigma / band.block, power, noise, quality), *absences
            )
    trace = band.widened_trace(trace, line.chirp)
    series = Series(trace.places, trace.cycles, trace.weights).without_trend()
    wander, _, steps = count_cycles(series, memory)
    memory.learn()
    if quality & Quality.FADING and any(each.is_slip for each in steps) and line.spread:
        # Noise in a narrow band fades, wanders and slips, and a carrier seldom does all three.
        return None
    ends = series.at(np.array([0.0, size]), wander)
    # A step is no part of the frequency. Sigma covers it, and any cycle that may be lost.
    change = ends.phases[1] - ends.phases[0] - sum(each.cycles for each in steps)
    variance = ends.change_variances[0] + sum(
        x.variance + x.cycles**2 / 4 + 0.05 * x.is_slip for x in steps
    )
    quality |= Quality.WANDERING * (wander != STEADY) | Quality.SLIP * bool(steps)
    amplitude = float(np.average(trace.amplitudes, weights=trace.counts))
    frequency = wrapped(change / size)
    estimate = Estimate(
        frequency, math.sqrt(variance) / size, amplitude**2, noise, Quality(quality)
    )
    return _Reading(estimate, *absences)


class FittedRows:
    """A row that lacks the line at an end is kept only if the row beyond that end has the line."""

    def __init__(self, finder: CarrierFinder) -> None:
        self._finder = finder
        self._intervals = Intervals(finder.settings.integration, finder.make_store)
        self._before: set[Candidate] | None = None
        self._held: Readings | None = None
        self._unsure: dict[Candidate, float] = {}
        """Those whose line is absent at the end of the row that is held."""

    def change(self, settings: Measuring) -> None:
        self._intervals.set_seconds(settings.integration)

    def push(self, chunk: Chunk) -> Iterator[Readings]:
        return (row for each in self._intervals.push(chunk) for row in self._measure(each))

    def flush(self) -> list[Readings]:
        rows = [row for each in self._intervals.close() for row in self._measure(each)]
        return rows + self._release(None)

    def _release(self, after: set[Candidate] | None) -> list[Readings]:
        if not (held := self._held):
            return []
        for candidate, share in self._unsure.items():
            if share > _USUAL_DIP if after is None else candidate not in after:
                held.rows[candidate] = held.blank.missed(Quality.PARTIAL)
        return [held]

    def _measure(self, interval: Interval) -> list[Readings]:
        found = self._finder.find(interval)
        done = self._release(set(found) if interval.follows else None)
        own, self._unsure = Readings(Measurement.blank(interval), {}), {}
        before = self._before if interval.follows else None
        for candidate, seen in found.items():
            if not (reading := reading_of(*seen[1:], candidate.habits, interval.used)):
                continue
            estimate, start, end = reading
            has_risen = start > _USUAL_DIP if before is None else start and candidate not in before
            if start + end > _LONGEST_DIP or has_risen:
                own.rows[candidate] = own.blank.missed(Quality.PARTIAL)
                continue
            turns = self._finder.turns_per_sample(interval, estimate.frequency)
            estimate = estimate._replace(frequency=estimate.frequency + turns)
            own.rows[candidate] = own.blank.measured(estimate, interval.rate, self._finder.power)
            self._unsure |= {candidate: end} if end else {}
        self._before, self._held = set(found), own if self._unsure else None
        return done if self._unsure else [*done, own]
