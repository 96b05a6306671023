"""Judges, before the link is known, whether a line at 0 Hz is a radio's spike or a carrier."""

import math

import numpy as np

from ..bindings import native
from ..dsp.spectra import Complexes

_DETECTION = 5
"""In standard deviations."""
_PIECE = 1 << 16


def _is_modulated(samples: Complexes, rest: Complexes) -> bool:
    """Whether the rest lies at right angles to the line, as a carrier's phase modulation does."""
    squares, powers = 0j, 0.0
    for at in range(0, len(samples), _PIECE):
        piece = rest[at : at + _PIECE]
        line = samples[at : at + _PIECE] - piece
        turned = piece * line.conj() / np.maximum(np.abs(line), 1e-30)
        squares += complex(np.sum(turned**2))
        powers += float(np.sum(np.abs(turned) ** 4))
    return -squares.real > max(_DETECTION * math.sqrt(powers / 2), 3 * abs(squares.imag))


def with_and_without_spike(samples: Complexes, rate: float) -> list[Complexes]:
    """Returns the samples, and also those without any line at 0 Hz. The likelier are first."""
    rest = native.without_spike(samples, rate)
    if not len(rest):
        return [samples]
    return [samples, rest] if _is_modulated(samples, rest) else [rest, samples]
