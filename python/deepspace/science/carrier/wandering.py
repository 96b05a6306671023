"""Follows the phase and the amplitude of a line that is no clean chirp.

Once its rough motion is taken out, its phase changes slowly enough to be smoothed and unwrapped.
"""

from typing import Any, NamedTuple

import numpy as np

from ...bindings import native
from ...dsp.spectra import filters
from ...dsp.tones import Blocks, Chirp, Excerpt, Flags, Floats, Tone
from .ridge import Straightened, straightened

_SMOOTHED_SNR = 24
_DARK_SNR = 4
"""With less than this, a phasor may have passed either side of zero."""
_MOST_FLUCTUATION = 0.27
"""Of a carrier's amplitude, against its mean. That of noise in a narrow band is 0.52."""
_MOST_DIPS_PER_SECOND = 2


class Trace(NamedTuple):
    """A line's phase and amplitude as they were measured in each block, with all their noise."""

    places: Floats
    counts: Floats
    cycles: Floats
    weights: Floats
    """The reciprocal of each phase's variance. It is zero where the line is absent."""
    amplitudes: Floats
    noises: Floats
    """A sample's variance, at the level of the thermal noise near the line."""

    def part(self, which: Any) -> "Trace":
        return Trace(*(column[which] for column in self))


class Followed(NamedTuple):
    trace: Trace
    fades: bool
    frame: int
    """The samples for which its frequency stays steady."""
    length: int
    amplitudes: Floats
    phases: Floats
    """The smoothed line, as `Excerpt.add` takes it."""


def trace_of(tone: Tone, blocks: Blocks, thermal: float, across: float) -> Trace:
    """Returns the trace of a tone whose phase stays close to its chirp."""
    _, counts, places = blocks
    means = tone.sums / np.maximum(counts, 1)
    cycles = tone.phase[0] + places * (tone.phase[1] + places * tone.phase[2])
    cycles += means.imag / (2 * np.pi * tone.amplitude)
    weights = counts * (8 * (np.pi * tone.amplitude) ** 2 / across)
    return Trace(places, counts, cycles, weights, means.real, np.full(len(counts), thermal))


def _summed(values: Any, length: int) -> Any:
    """A Hann window averages the noise of two thirds of its length."""
    window = np.hanning((min(length, len(values) - 1) | 1) + 2)[1:-1]
    return np.convolve(values, window, "same")


def _smoothed(sums: Any, counts: Floats, length: int) -> tuple[Any, Floats]:
    """Returns the mean sample around each block, and its energy."""
    present = np.maximum(_summed(counts, length), 1e-9)
    means = _summed(sums, length) / present
    return means, np.abs(means) ** 2 * present * (4 / 3 if length > 1 else 1)


def _fluctuation(amplitudes: Floats) -> float:
    return float(amplitudes.std() / (amplitudes.mean() + 1e-60))


def _quick_length(line: Straightened, turned: Any, floor: float) -> int:
    """Smooths as little as the noise allows, to see each fade and each quick turn."""
    counts = line.blocks.counts
    own = np.sort(line.energies[line.energies >= min(8 * floor, line.energies.max())])
    weaker = float(max(own[len(own) // 5], own[-1] / 16))
    length = min(int(1.5 * _SMOOTHED_SNR * line.frame / max(weaker / floor, 1)), len(counts) // 2)
    if length >= line.frame:
        return length | 1
    # A beat with another line is gone in a longer window, and a fade is not.
    quick, slow = (
        _fluctuation(np.abs(_smoothed(turned, counts, each)[0][counts > 0]))
        for each in (length, line.frame)
    )
    return (line.frame if quick > max(0.22, 2.5 * slow) else length) | 1


def _is_lit(amplitudes: Floats, snrs: Floats, length: int) -> Flags:
    """Tells the blocks that have the line, from its smoothed amplitude."""
    is_lit = snrs > _DARK_SNR
    if is_lit.all():
        return is_lit
    # Smoothing leaves an edge where the amplitude is half of that beside it.
    is_near_dark = filters().maximum_filter1d(~is_lit, length + 2)
    is_lit &= ~is_near_dark | (2 * amplitudes > filters().maximum_filter1d(amplitudes, length + 2))
    runs, _ = filters().label(is_lit)
    energies = np.bincount(runs, snrs - _DARK_SNR) / max(length / 1.5, 1)
    return np.asarray(is_lit & (energies[runs] > min(12, energies[1:].max(initial=0) / 2)))


def _phasors(line: Straightened, turned: Any, floor: float) -> tuple[Any, Flags]:
    """Returns the smoothed line in each block, and whether it is there."""
    counts, length = line.blocks.counts, _quick_length(line, turned, floor)
    quick, energies = _smoothed(turned, counts, length)
    is_lit = _is_lit(np.abs(quick), energies / floor * line.is_near, length)
    if is_lit.all():
        return quick, is_lit
    # What is too weak to be seen at once may be a fade, which more smoothing shows.
    is_dark = _summed(is_lit, length + 2) == 0
    slow, energies = _smoothed(turned * is_dark, counts * is_dark, 3 * line.frame // 2)
    runs, count = filters().label(~is_lit)
    least = np.asarray(filters().minimum(energies / floor, runs, np.arange(count + 1)))
    is_faded = ~is_lit & line.is_near & (least[runs] > 2 * _DARK_SNR)
    return np.where(is_faded, slow, quick), is_lit | is_faded


def _is_like_noise(amplitudes: Floats, is_lit: Flags, seconds: float, tone: Tone) -> bool:
    """A carrier keeps its amplitude or its phase, and noise in a narrow band keeps neither."""
    dips = np.count_nonzero(np.diff(is_lit)) // 2
    if is_lit.sum() < 8 or dips > 3 + _MOST_DIPS_PER_SECOND * seconds:
        return True
    is_coherent = tone.amplitude > 0.8 * np.mean(amplitudes * is_lit)
    return not is_coherent and _fluctuation(amplitudes[is_lit]) > _MOST_FLUCTUATION


def _trace(line: Straightened, turned: Any, phasors: Any, is_lit: Flags) -> Trace:
    _, counts, places = line.blocks
    used, amplitudes = is_lit & (counts > 0), np.abs(phasors)
    rest = turned * np.exp(-1j * np.angle(phasors))
    amplitude = rest.real[used].sum() / counts[used].sum()
    # The slow phase leaves wander in the amplitude, and the quick one leaves data there.
    slow, quick = (
        native.noise_beside_tone(x[used], counts[used], amplitude) for x in (turned, rest)
    )
    thermal = min(quick.along, 1.5 * slow.along)
    across = slow.across if slow.across > 2 * thermal else thermal
    angles = np.unwrap(np.angle(phasors)) + rest.imag / np.maximum(counts * amplitudes, 1e-30)
    return Trace(
        places,
        counts,
        line.cycles + angles / (2 * np.pi),
        counts * is_lit * (8 * (np.pi * amplitudes) ** 2 / across),
        np.where(is_lit, rest.real, turned.real) / np.maximum(counts, 1),
        np.full(len(counts), thermal),
    )


def follow(excerpt: Excerpt, tone: Tone, guess: Chirp, rate: float) -> Followed | None:
    """Returns the line near the guess, if there is one. `tone` is the chirp that fits it best."""
    if not (line := straightened(excerpt, guess, rate)):
        return None
    length, counts, places = line.blocks
    floor = native.noise_beside_tone(line.sums, counts, 0).floor
    sizes = np.abs(line.sums)
    if np.median(sizes**2) > 8 * floor * length and tone.amplitude * length < 0.8 * sizes.mean():
        # Wander raises the floor, but leaves the amplitude alone.
        level = native.noise_beside_tone(sizes.astype(complex), counts, sizes.sum() / counts.sum())
        floor = min(floor, max(level.along, floor / 8))
    is_strong = np.median(line.energies) > _SMOOTHED_SNR * floor
    window, is_there = line.frame if is_strong else 3 * line.frame // 2, counts > 0
    angles = np.angle(_smoothed(line.sums, counts, window)[0])
    line = line._replace(cycles=line.cycles + np.unwrap(angles) / (2 * np.pi))
    turned = line.sums * np.exp(-1j * angles)
    phasors, is_lit = _phasors(line, turned, floor)
    if _is_like_noise(np.abs(phasors[is_there]), is_lit[is_there], excerpt.size / rate, tone):
        return None
    trace = _trace(line, turned, phasors, is_lit)
    levels = trace.amplitudes[is_there]
    scatter = levels.var() - 0.7 * trace.noises[0] / counts[is_there].mean()
    fades = bool(scatter > 0.01 * levels.mean() ** 2 or not is_lit[is_there].all())
    phases = np.zeros((len(counts), 4))
    phases[:, 1] = np.gradient(line.cycles, places)
    phases[:, 0] = line.cycles - phases[:, 1] * (places - length * np.arange(len(counts)))
    amplitudes = _smoothed(turned.real * is_lit, counts * is_lit, window)[0] * is_lit
    return Followed(trace, fades, line.frame * length, length, amplitudes, phases)
