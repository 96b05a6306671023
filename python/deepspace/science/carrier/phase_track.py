"""Unwraps a carrier's phase, finds its slips, and estimates it at any instant.

Positions count the stream's samples, and phases are in cycles.
"""

import math
from collections import deque
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...dsp.tones import Floats

_UNWRAPPING_SNR = 30
"""The signal-to-noise ratio of the smoothed carrier whose angle is unwrapped."""
_FITTING_SNR = 60
_LEAST_SLIP_CYCLES = 0.15
_DEEPEST_FADE = 0.35
_FEWEST_FITTED = 8


class Blocks(NamedTuple):
    """Sums of samples from which the reference phase was removed. The reference is continuous."""

    places: Floats
    sums: Any
    weights: Floats
    reference: Floats
    phase: Floats
    """The reference plus the smoothed angle of the sums, once that is unwrapped."""


@dataclass
class Part:
    """A few seconds in which the carrier was detected."""

    blocks: Blocks
    first: int
    end: int
    power: float
    noise: float
    """The variance of one sample."""


@dataclass
class Stretch:
    """The phase is connected from `first` to `end`."""

    number: int
    first: float
    end: float = math.inf


class Estimate(NamedTuple):
    phase: float
    places: Floats
    errors: Floats
    """What one standard deviation of each block's noise adds to the phase."""

    def sigma_of_difference(self, other: "Estimate") -> float:
        """Blocks that both have used count once."""
        _, own, others = np.intersect1d(
            self.places, other.places, assume_unique=True, return_indices=True
        )
        shared = self.errors[own] @ other.errors[others]
        return math.sqrt(
            max(self.errors @ self.errors + other.errors @ other.errors - 2 * shared, 0)
        )


def _joined(parts: list[Part]) -> Blocks:
    return Blocks(*map(np.concatenate, zip(*(part.blocks for part in parts), strict=True)))


def _smoothed(values: Any, length: int) -> Any:
    window = np.hanning(length + 2)[1:-1]
    return np.convolve(values, window)[length // 2 :][: len(values)]


class PhaseTrack:
    def __init__(self) -> None:
        self._parts: deque[Part] = deque()
        self._latest: list[Part] = []
        """The last one or two parts of the open stretch. The very last is not yet unwrapped."""
        self.stretches: deque[Stretch] = deque()
        self.slips: list[float] = []
        """The places of slips that the caller has not yet taken."""
        self._stretch_count = 0

    @property
    def is_open(self) -> bool:
        return bool(self._latest)

    @property
    def unsettled_from(self) -> float:
        return self._latest[-1].first if self._latest else math.inf

    def _begin_stretch(self, first: float) -> None:
        self._stretch_count += 1
        self.stretches.append(Stretch(self._stretch_count, first))

    def add(self, part: Part) -> None:
        """It goes on from the part before, unless `close` was called."""
        if self._latest:
            self._unwrap(self._latest, [part])
        else:
            self._begin_stretch(part.first)
        self._parts.append(part)
        self._latest = [*self._latest[-1:], part]

    def close(self) -> None:
        if self._latest:
            self._unwrap(self._latest, [])
            self.stretches[-1].end = self._latest[-1].end
        self._latest = []

    def _unwrap(self, latest: list[Part], following: list[Part]) -> None:
        part, blocks = latest[-1], _joined(latest + following)
        start = len(latest[0].blocks.places) if len(latest) > 1 else 0
        own = slice(start, start + len(part.blocks.places))
        block_snr = part.power * part.blocks.weights[0] / part.noise
        # A Hann window averages the noise of two thirds of its length.
        length = int(min(max(1.5 * _UNWRAPPING_SNR / block_snr, 5), len(blocks.places) / 2)) | 1
        smooth = _smoothed(blocks.sums, length) / _smoothed(blocks.weights, length)
        phase = blocks.reference + np.unwrap(np.angle(smooth)) / (2 * np.pi)
        if start:
            phase += np.round(blocks.phase[start - 1] - phase[start - 1])
        part.blocks.phase[:] = phase[own]

        # This third difference is a step's height, and is zero for any frequency and drift.
        lag = length // 2 + 1
        steps = np.zeros(len(phase))
        if len(phase) > 6 * lag:
            at = [blocks.places[n * lag :][: len(phase) - 6 * lag] for n in (0, 2, 4, 6)]
            values = [phase[n * lag :][: len(phase) - 6 * lag] for n in (0, 2, 4, 6)]
            slopes = np.diff(values, axis=0) / np.diff(at, axis=0)
            bends = np.diff(slopes, axis=0) / np.subtract(at[2:], at[:2])
            steps[3 * lag : -3 * lag] = np.abs(bends[1] - bends[0]) * (at[2] - at[1]) ** 2
        noise = math.sqrt(5 * 1.5 / (2 * block_snr * length)) / (2 * np.pi)
        doubt = steps / max(_LEAST_SLIP_CYCLES, 6 * noise)
        fade = _DEEPEST_FADE * math.sqrt(part.power) / np.maximum(np.abs(smooth), 1e-30)
        # At an end, half of the window is empty and the noise is greater.
        fade[:lag] = fade[-lag:] = 0
        self._cut(blocks.places, np.maximum(doubt, fade), own, lag)

    def _cut(self, places: Floats, doubt: Floats, own: slice, lag: int) -> None:
        """Ends the stretch at each peak of doubt. A step echoes two lags to either side of it."""
        for at in own.start + np.flatnonzero(doubt[own] > 1):
            is_peak = doubt[at] >= doubt[max(at - 4 * lag, 0) : at + 4 * lag + 1].max()
            before, after = places[max(at - lag, 0)], places[min(at + lag, len(places) - 1)]
            if is_peak and places[at] > self.stretches[-1].first:
                self.stretches[-1].end = before
                self._begin_stretch(after)
                self.slips.append(places[at])

    def parts_between(self, first: float, end: float) -> list[Part]:
        return [part for part in self._parts if part.end > first and part.first < end]

    def forget_before(self, place: float) -> None:
        while self._parts and self._parts[0].end < place:
            self._parts.popleft()
        while self.stretches and self.stretches[0].end < place:
            self.stretches.popleft()

    def _fit(self, place: float, length: float, stretch: Stretch) -> Estimate | None:
        """Fits a phase, a frequency and a drift to the blocks around a place."""
        first = max(min(place - length / 2, stretch.end - length), stretch.first)
        end = min(first + length, stretch.end, self.unsettled_from)
        if not (parts := self.parts_between(first, end)):
            return None
        blocks = _joined(parts)
        inside = slice(*np.searchsorted(blocks.places, [first, end]))
        places, sums, weights, reference, phase = (column[inside] for column in blocks)
        if len(places) < _FEWEST_FITTED:
            return None
        design = np.vander((places - place) / length, 3, increasing=True)
        solver = np.linalg.solve(design.T @ (design * weights[:, None]), design.T * weights)
        origin = phase[len(phase) // 2]
        terms = solver @ (phase - origin)
        for _ in range(2):
            turned = sums * np.exp(2j * np.pi * (reference - origin - design @ terms))
            amplitude = abs(turned.sum()) / weights.sum()
            terms += solver @ (turned.imag / weights) / (2 * np.pi * amplitude)
        noise = float(np.mean([part.noise for part in parts]))
        errors = solver[0] * np.sqrt(noise / (2 * weights)) / (2 * np.pi * amplitude)
        return Estimate(origin + terms[0], places, errors)

    def estimate(
        self, place: float, wanted: float, longest: float, stretch: Stretch
    ) -> Estimate | None:
        """Fits over the `wanted` number of samples, or over more if the carrier is too weak for
        that.

        If a shorter fit disagrees beyond its noise, the phase wanders, and the shorter one is
        taken.
        """
        parts = self.parts_between(max(place - 1, stretch.first), min(place + 1, stretch.end))
        least = min(_FITTING_SNR * parts[0].noise / parts[0].power, longest)
        least = max(least, (_FEWEST_FITTED + 2) * parts[0].blocks.weights[0])
        length = max(wanted, least)
        best = self._fit(place, length, stretch)
        while best and (length := length / 4) >= least:
            shorter = self._fit(place, length, stretch)
            if not shorter or abs(shorter.phase - best.phase) < 4 * shorter.sigma_of_difference(
                best
            ):
                break
            best = shorter
        return best
