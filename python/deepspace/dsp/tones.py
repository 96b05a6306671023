"""Finds drifting tones, and fits each by maximum likelihood.

A sum of short spectra along each possible drift finds a tone. It is then mixed to zero and
summed in blocks, which keeps all that the samples say about it, and fitted coherently.
Frequencies are in cycles per sample, at the middle of the samples.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from ..bindings import native
from ..pipeline.chunk import Samples
from .spectra import fourier, wrapped

Floats = npt.NDArray[np.float64]
Flags = npt.NDArray[np.bool_]

FALSE_ALARM = 1e-6
"""The chance that noise alone is taken for a carrier in one interval."""
FEWEST_SAMPLES = 16
_MOST_PEAKS = 48


class Chirp(NamedTuple):
    frequency: float
    drift: float


class Peak(NamedTuple):
    chirp: Chirp
    energy: float
    """The sum of the powers of the short spectra along it."""
    is_strong: bool
    """It stands out before any coherent sum."""


class Blocks(NamedTuple):
    length: int
    counts: Floats
    places: Floats
    """The number of samples that each block has, and their mean place."""


class Tone(NamedTuple):
    chirp: Chirp
    phase: list[float]
    """Cycles, in rising powers of a sample's place."""
    amplitude: float
    energy: float
    unit_sigma: float
    """The frequency's standard deviation if a sample's noise had a variance of 1."""
    sums: npt.NDArray[np.complex128]
    """With the tone's phase removed."""
    noise: native.ToneNoise

    def is_detected(self, trials: float) -> bool:
        """Whether noise would hardly give so much in any of so many trials."""
        noise, freedom = self.noise, max(len(self.sums) - 2, 1)
        # Other lines raise the mean but not the median.
        level = noise.floor if noise.mean > 2 * noise.floor else noise.mean
        # Narrow noise raises the bins beside the tone, and those few say less.
        if noise.sides > 10 * level:
            return self.energy > 100 * noise.sides
        # The noise level is itself an estimate.
        least = freedom * math.expm1(min(math.log(trials / FALSE_ALARM) / freedom, 100))
        return self.energy - 2 * level > least * max(level, noise.floor)


@lru_cache(8)
def _whole_blocks(size: int, length: int) -> Blocks:
    starts = np.arange(0, size, length)
    counts = np.diff(starts, append=size).astype(float)
    return Blocks(length, counts, starts + (counts - 1) / 2)


@lru_cache(2)
def _paths(size: int, segments: int, drift: float) -> tuple[int, int, Floats, Any]:
    """The bins of a short spectrum, a margin beyond them, the drifts, and each one's shifts."""
    length = size // segments
    # SciPy's passes of 7 and 11 are slower, and the sizes for real values have none.
    bins = int(fourier().next_fast_len(2 * length, real=True))
    steps = math.ceil(drift * size * bins / 2) if segments > 1 else 0
    drifts = np.arange(-steps, steps + 1) * 2 / (size * bins)
    shifts = np.outer(drifts, ((np.arange(segments) + 0.5) * length - size / 2) * bins)
    shifts = np.rint(shifts, out=shifts).astype(np.int64)
    margin = int(max(shifts.max(), -shifts.min()))
    shifts += margin
    return bins, margin, drifts, shifts


def _least_strength(segments: int, trials: float) -> float:
    """Chernoff's bound on the mean of so many powers of noise, with room for the level's error."""
    excess, mean = math.log(1000 * trials) / segments, 2.0
    for _ in range(4):
        mean = 1 + excess + math.log(mean)
    return 1.2 * mean


class Excerpt:
    """Samples from which tones are taken out one by one. Those not `present` are zero."""

    def __init__(
        self, samples: Samples, present: Flags | None, drift: float, fewest_blocks: int = 128
    ) -> None:
        self.samples, self.present, self.size = samples, present, len(samples)
        self.drift = min(drift, 1 / self.size)
        # Within a segment, the fastest drift stays inside one bin.
        wanted = math.ceil(self.size * math.sqrt(self.drift / 0.8))
        self.segments = max(1, min(wanted, self.size // 8))
        self.blocks = self.blocks_of(max(1, self.size // max(16 * self.segments, fewest_blocks)))

    def blocks_of(self, length: int) -> Blocks:
        whole = _whole_blocks(self.size, length)
        if self.present is None:
            return whole
        starts = np.arange(0, self.size, length)
        counts = np.add.reduceat(self.present, starts, dtype=float)
        places = np.add.reduceat(self.present * np.arange(self.size), starts)
        return Blocks(
            length, counts, np.where(counts, places / np.maximum(counts, 1), whole.places)
        )

    def leave_out(self, unwanted: Flags) -> None:
        self.samples[unwanted] = 0
        self.present = ~unwanted if self.present is None else self.present & ~unwanted
        self.blocks = self.blocks_of(self.blocks.length)

    def phase_of(self, chirp: Chirp) -> list[float]:
        return [0, chirp.frequency - chirp.drift * self.size / 2, chirp.drift / 2, 0]

    def summed(self, chirp: Chirp, length: int) -> Samples:
        sums = np.zeros(-(-self.size // length), np.complex64)
        native.add_to_sums(self.samples, 0, self.phase_of(chirp), length, sums)
        return sums

    def add(self, length: int, amplitudes: Floats, phases: Floats) -> None:
        """Adds a tone that has an amplitude and a polynomial for each block of this length."""
        native.add_tone(self.samples, length, amplitudes, phases)
        if self.present is not None:
            self.samples *= self.present

    def trials(self, width: float) -> float:
        """About how many independent chirps a search of this width tries."""
        return 10 * max(self.size * min(width, 1), 4) * (1 + self.drift * self.size**2)

    def peaks(self, centre: float, width: float, radius: float) -> list[Peak]:
        """The strong peaks and the highest other one, each the highest within `radius`."""
        bins, margin, drifts, shifts = _paths(self.size, self.segments, self.drift)
        length = self.size // self.segments
        rows = self.samples[: length * self.segments].reshape(self.segments, length)
        powers = np.empty((self.segments, bins + 2 * margin), np.float32)
        for first in range(0, self.segments, step := max((1 << 16) // bins, 1)):
            spectra = fourier().fft(rows[first : first + step], bins)
            powers[first : first + step, margin : margin + bins] = spectra.real**2 + spectra.imag**2
        beyond = np.concatenate([np.arange(-margin, 0), np.arange(bins, bins + margin)])
        powers[:, margin + beyond] = powers[:, margin + beyond % bins]
        allowed = np.ones(bins, bool)
        if width < 1:
            allowed = np.abs(wrapped(np.arange(bins) / bins - centre)) <= width / 2 + 1 / bins
        least = _least_strength(self.segments, len(drifts) * max(bins * min(width, 1), 4))
        found = native.drift_peaks(
            powers, shifts, allowed, max(round(radius * bins), 4), least, _MOST_PEAKS
        )
        each_row = np.arange(self.segments)
        return [
            Peak(
                Chirp(wrapped(place / bins), float(drifts[drift])),
                float(powers[each_row, shifts[drift] + place].sum()),
                strength > least,
            )
            for drift, place, strength in found
        ]

    def energy(self) -> float:
        return float(np.square(self.samples.view(np.float32)).sum(dtype=float))

    def energy_along(self, chirp: Chirp) -> float:
        """What a peak's energy is, now that tones may have been taken out."""
        sums = self.summed(chirp, self.size // self.segments)
        return float(np.vdot(sums, sums).real)

    def fit(self, guess: Chirp, is_close: bool = False) -> Tone:
        """Unless the guess `is_close`, it may be a bin of the short spectra away."""
        length, counts, places = self.blocks
        bend = min(self.drift * self.size**2, 2.0 * self.segments + 2)
        points = 0 if is_close else max(4 * self.segments, 16)
        phase, amplitude, variance, sums, noise = native.fit_tone(
            self.samples, length, counts, places, guess, points, bend
        )
        count = self.size if self.present is None else float(counts.sum())
        energy = amplitude**2 * count if count >= FEWEST_SAMPLES else 0.0
        power = max(amplitude**2 - 2 * min(noise.mean, 2 * noise.floor) / max(count, 1), 1e-300)
        sigma = math.sqrt(abs(variance) / (2 * power)) / (2 * math.pi * self.size)
        chirp = Chirp(wrapped(phase[1] + phase[2] * self.size), 2 * phase[2])
        return Tone(chirp, phase, amplitude, energy, sigma, sums, noise)


def drift_sigma(sigma: float, length: float) -> float:
    """The Cramér-Rao bounds of a chirp's drift and its middle frequency have a fixed ratio."""
    return math.sqrt(60) * sigma / length
