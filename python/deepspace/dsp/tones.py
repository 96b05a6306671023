"""The maximum-likelihood frequency of a drifting tone, for many intervals at once.

A sum of short spectra along each possible drift finds the tone. It is then mixed to zero and
summed in blocks, which keeps all that the samples say about it, and fitted coherently.
Frequencies are in cycles a sample, at the middle of the interval.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from ..bindings import native
from ..core.optional import require
from ..pipeline.chunk import Samples
from .spectra import wrapped

Floats = npt.NDArray[np.float64]

FALSE_ALARM = 1e-6
"""The chance that noise alone is taken for a carrier in one interval."""
FEWEST_SAMPLES = 16


class Search(NamedTuple):
    """Where to search, in cycles per sample and cycles per sample squared."""

    centres: Floats
    width: float
    drift: float


class Line(NamedTuple):
    """One row of `Estimates`."""

    detected: bool
    frequency: float
    sigma: float
    power: float
    noise: float
    drift: float


class Estimates(NamedTuple):
    detected: npt.NDArray[np.bool_]
    frequency: Floats
    sigma: Floats
    power: Floats
    noise: Floats
    """The variance that one sample would have if the noise near the tone were white."""
    drift: Floats

    def lines(self) -> list[Line]:
        return [Line(*row) for row in zip(*(column.tolist() for column in self), strict=True)]


def _fft(values: Any, size: int) -> Any:
    return require("scipy.fft", "measuring a carrier").fft(values, size)


def _fast_size(least: int) -> int:
    """Returns an FFT size with no factor over 5, since SciPy's passes of 7 and 11 are slower."""
    return int(require("scipy.fft", "measuring a carrier").next_fast_len(least, real=True))


def _acquire(rows: Samples, segments: int, search: Search) -> tuple[Floats, Floats]:
    """The frequency to half a short spectrum's resolution, and the drift."""
    count, size = rows.shape
    length = size // segments
    bins = _fast_size(2 * length)
    steps = math.ceil(search.drift * size * bins / 2) if segments > 1 else 0
    drifts = np.arange(-steps, steps + 1) * 2 / (size * bins)
    middles = (np.arange(segments) + 0.5) * length - size / 2
    shifts = np.outer(drifts, middles * bins)
    shifts = np.rint(shifts, out=shifts).astype(int)
    margin = int(max(shifts.max(), -shifts.min()))
    shifts += margin
    power = np.empty((count, segments, bins + 2 * margin), np.float32)
    columns = np.arange(-margin, bins + margin) % bins
    for segment in range(segments):
        spectrum = _fft(rows[:, segment * length : (segment + 1) * length], bins)
        power[:, segment] = (spectrum.real**2 + spectrum.imag**2)[:, columns]
    frequencies = wrapped(np.arange(bins) / bins)
    allowed = np.abs(wrapped(frequencies - search.centres[:, None])) <= search.width / 2 + 1 / bins
    trials, places = np.array(native.strongest_drifts(power, shifts, allowed)).T
    return frequencies[places], drifts[trials]


def _sums(
    rows: Samples, frequency: Floats, drift: Floats, block: int
) -> npt.NDArray[np.complex128]:
    phases = np.zeros((len(rows), 4))
    phases[:, 1], phases[:, 2] = frequency - drift * rows.shape[1] / 2, drift / 2
    return native.mix_and_sum(rows, phases, block).astype(np.complex128)


def _align(sums: Any, step: float, segments: int, bend: float) -> tuple[Floats, Floats]:
    """The best of a grid of chirps. Time is in intervals, and `step` is a block's length."""
    count, blocks = sums.shape
    join = max(1, blocks // max(4 * segments, 16))
    coarse = np.add.reduceat(sums, np.arange(0, blocks, join), axis=1).astype(np.complex64)
    time = (np.arange(coarse.shape[1]) + 0.5) * step * join - 0.5
    bins = _fast_size(3 * len(time))
    best, frequency, drift = np.full(count, -1.0), np.zeros(count), np.zeros(count)
    turned = np.zeros((count, bins), np.complex64)
    for trial in 2.0 * np.arange(-math.ceil(bend / 2), math.ceil(bend / 2) + 1):
        angle = (np.pi * (trial * time**2 % 2)).astype(np.float32)
        np.multiply(coarse, np.cos(angle) - 1j * np.sin(angle), out=turned[:, : len(time)])
        parts = _fft(turned, bins).view(np.float32)
        parts *= parts
        power = parts[:, ::2] + parts[:, 1::2]
        place = power.argmax(axis=1)
        peak = power[np.arange(count), place]
        better = peak > best
        best[better], drift[better] = peak[better], trial
        frequency[better] = wrapped(place[better] / bins) / (step * join)
    return frequency, drift


class _Fit:
    """Least squares of a tone's phase, frequency and drift on block sums."""

    def __init__(self, weights: Floats, time: Floats, fits_drift: bool) -> None:
        self.weights = weights
        self.design = np.stack([np.ones_like(time), time, time**2 / 2 * fits_drift], axis=1)
        self.covariance = np.linalg.pinv(self.design.T @ (self.design * weights[:, None]))

    def turned(self, sums: Any, terms: Floats) -> tuple[Any, Any]:
        """Returns the sums with the tone's phase removed, and the tone's complex amplitude."""
        turned = sums * np.exp(-2j * np.pi * (terms @ self.design.T[1:]))
        return turned, turned.sum(axis=1) / self.weights.sum()

    def refine(self, sums: Any, terms: Floats, rounds: int) -> Floats:
        for _ in range(rounds):
            turned, amplitude = self.turned(sums, terms)
            error = np.nan_to_num((turned / amplitude[:, None]).imag) / (2 * np.pi)
            terms = terms + (error @ self.design @ self.covariance)[:, 1:].clip(
                [-0.3, -2], [0.3, 2]
            )
        return terms


def _noise(rest: Any, weights: Floats, trials: float) -> tuple[Floats, Floats]:
    """The noise at the tone, from what the fit leaves, and the energy that a detection needs."""
    blocks, freedom = len(weights), max(np.count_nonzero(weights) - 2, 1)
    noise = (np.abs(rest) ** 2 / np.maximum(weights, 1)).sum(axis=1) / freedom
    # The largest of so many trials, against a noise level that is itself an estimate.
    threshold = freedom * math.expm1(min(math.log(trials / FALSE_ALARM) / freedom, 100))
    if blocks < 32:
        return noise, threshold * noise
    window = np.hanning(blocks + 2)[1:-1]
    spectrum = np.abs(_fft(rest * window, blocks)) ** 2 / (window**2 @ weights) / math.log(2)
    floor = np.median(spectrum, axis=1)
    sides = np.maximum(np.median(spectrum[:, 2:9], axis=1), np.median(spectrum[:, -8:-1], axis=1))
    # Other lines raise the mean but not the median. Narrow noise, or a carrier that fades
    # within the interval, raises the bins beside the tone, and those few say less.
    noise = np.where(noise > 2 * floor, floor, noise)
    crowded = sides > 10 * noise
    return np.where(crowded, sides, noise), np.where(
        crowded, 100 * sides, threshold * np.maximum(noise, floor)
    )


def estimate(rows: Samples, present: npt.NDArray[np.bool_] | None, search: Search) -> Estimates:
    """Estimates the tone in each row. Samples that are not `present` must be zero in every row."""
    size = rows.shape[1]
    search = search._replace(drift=min(search.drift, 1 / size))
    # Within a segment, the fastest drift stays inside one bin.
    segments = max(1, min(math.ceil(size * math.sqrt(search.drift / 0.8)), size // 8))
    block = max(1, size // max(16 * segments, 128))
    starts = np.arange(0, size, block)
    weights = np.diff(starts, append=size).astype(float)
    centres = starts + (weights - 1) / 2
    if present is not None:
        weights = np.add.reduceat(present, starts, dtype=float)
        centres = np.add.reduceat(present * np.arange(size), starts) / np.maximum(weights, 1)
    fit = _Fit(weights, centres / size - 0.5, search.drift > 0)

    with np.errstate(all="ignore"):
        frequency, drift = _acquire(rows, segments, search)
        sums = _sums(rows, frequency, drift, block)
        bend = min(search.drift * size**2, 2.0 * segments + 2)
        terms = fit.refine(sums, np.stack(_align(sums, block / size, segments, bend), axis=1), 4)
        # Sum the samples again at the better frequency, so that no block's sum loses amplitude.
        frequency, drift = frequency + terms[:, 0] / size, drift + terms[:, 1] / size**2
        sums = _sums(rows, frequency, drift, block)
        terms = fit.refine(sums, np.zeros_like(terms), 2)
        turned, amplitude = fit.turned(sums, terms)

        trials = 10 * max(size * min(search.width, 1), 4) * (1 + search.drift * size**2)
        noise, needed = _noise(turned - amplitude[:, None] * weights, weights, trials)
        noise = np.maximum(noise, 1e-16 * np.abs(amplitude) ** 2)
        power = np.abs(amplitude) ** 2 - 2 * noise / weights.sum()
        detected = (power * weights.sum() > needed) & (weights.sum() >= FEWEST_SAMPLES)
        sigma = np.sqrt(noise / (2 * power) * fit.covariance[1, 1]) / (2 * np.pi * size)
    return Estimates(
        detected,
        wrapped(frequency + terms[:, 0] / size),
        sigma,
        power,
        noise,
        drift + terms[:, 1] / size**2,
    )


def drift_sigma(line: Line, size: int) -> float:
    """The Cramér-Rao bounds of a chirp's drift and its middle frequency have a fixed ratio."""
    return math.sqrt(60) * line.sigma / size


def is_steady_at_zero(line: Line, size: int) -> bool:
    """Whether it looks like the spike that many radios have at the centre of their band."""
    is_at_zero = abs(line.frequency) < 0.05 / size + 4 * line.sigma
    return (
        line.detected
        and is_at_zero
        and abs(line.drift) < 0.5 / size**2 + 4 * drift_sigma(line, size)
    )


def beside_spike(
    row: Samples, present: npt.NDArray[np.bool_] | None, search: Search
) -> Line | None:
    """Returns the strongest line but for the one at 0 Hz, if another is detected."""
    rest = row - row.mean() if present is None else (row - row[present].mean()) * present
    (line,) = estimate(rest[None], present, search).lines()
    # A spike that wavers leaves a skirt behind.
    return line if line.detected and abs(line.frequency) * len(row) > 2 else None
