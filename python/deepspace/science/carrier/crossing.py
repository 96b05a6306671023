"""Fits two lines together while they are too close to be fitted one after the other."""

import math
from typing import Any

import numpy as np

from ...dsp.spectra import wrapped
from ...dsp.tones import Chirp, Excerpt
from .line import Line
from .lines import Lines

_CLOSE_BINS = 3.5
_LEAST_SNR = 25


def are_close(one: Chirp, other: Chirp, size: int) -> bool:
    """Whether their frequencies come within a few bins at any time."""
    apart = abs(wrapped(one.frequency - other.frequency))
    return bool((apart - abs(one.drift - other.drift) * size / 2) * size < _CLOSE_BINS)


def _fitted(excerpt: Excerpt, chirps: list[Chirp], is_steady: list[bool]) -> tuple[Any, ...]:
    """Gauss-Newton steps on each one's amplitude and, unless it is steady, frequency and drift.

    Returns the cycles and the drifts against the first chirp, the amplitudes, and the covariance.
    """
    size, base = excerpt.size, chirps[0]
    terms = np.array(
        [(wrapped(f - base.frequency) * size, (d - base.drift) * size**2) for f, d in chirps]
    )
    length, counts, places = excerpt.blocks_of(max(size // int(256 + 16 * abs(terms[1, 1])), 1))
    roots, time = np.sqrt(counts), places / size - 0.5
    values = excerpt.summed(base, length) / np.maximum(roots, 1)
    powers = np.stack([time, time**2 / 2])
    is_free = np.repeat(np.logical_not(is_steady), 2)
    for _ in range(8):
        shapes = roots * np.exp(2j * np.pi * terms @ powers)
        amplitudes = np.linalg.lstsq(shapes.T, values, rcond=None)[0]
        slopes = (2j * np.pi * (amplitudes[:, None] * shapes)[:, None] * powers).reshape(4, -1)
        design = np.concatenate([shapes, 1j * shapes, slopes[is_free]])
        covariance = np.linalg.pinv((design.conj() @ design.T).real, 1e-14)
        step = covariance @ (design.conj() @ (values - amplitudes @ shapes)).real
        terms.ravel()[is_free] += step[4:].clip(-0.2, 0.2)
    variances = np.zeros(8)
    variances[np.r_[np.ones(4, bool), is_free]] = np.diag(covariance) / 2
    return terms, amplitudes, variances, np.abs(step[4:]).max(initial=0)


def take_both(lines: Lines, chirps: list[Chirp], is_steady: list[bool]) -> None:
    """Adds both to the lines, with what each leaves unknown of the other."""
    excerpt, base, size = lines.excerpt, chirps[0], lines.excerpt.size
    terms, amplitudes, variances, last_step = _fitted(excerpt, chirps, is_steady)
    origin = np.polyval(excerpt.phase_of(base)[::-1], size / 2)
    waveforms = []
    for (cycles, bend), amplitude in zip(terms, amplitudes, strict=True):
        chirp = Chirp(base.frequency + cycles / size, base.drift + bend / size**2)
        phase = excerpt.phase_of(chirp)
        phase[0] = origin + np.angle(amplitude) / (2 * np.pi) - np.polyval(phase[::-1], size / 2)
        waveforms.append((chirp, np.array([abs(amplitude)]), np.array([phase])))
        excerpt.add(size, -waveforms[-1][1], waveforms[-1][2])
    for number, (chirp, amplitude, phases) in enumerate(waveforms):
        excerpt.add(size, amplitude, phases)
        line = Line(lines.fit(chirp, is_close=True), excerpt.trials(0))
        noise = max(line.tone.noise.across, line.tone.noise.skirt / 5)
        line.least_sigma = math.sqrt(variances[4 + 2 * number] * noise) / size + 1e-30
        spread = (variances[number] + variances[2 + number]) * noise
        line.is_blended = amplitude[0] ** 2 < _LEAST_SNR * spread or last_step > 0.05
        lines.add(line)
