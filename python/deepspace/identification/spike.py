"""Judges, before the link is known, whether a line at 0 Hz is a radio's spike or a carrier."""

import math

import numpy as np

from ..bindings import native
from ..dsp.spectra import Complexes

_HINT, _DETECTION = 2, 5
"""In standard deviations."""
_PIECE = 1 << 16


def _modulation(samples: Complexes, rest: Complexes) -> float:
    """How clearly the rest lies at right angles to the line, as phase modulation does."""
    squares, powers = 0j, 0.0
    for at in range(0, len(samples), _PIECE):
        piece = rest[at : at + _PIECE]
        line = samples[at : at + _PIECE] - piece
        turned = piece * line.conj() / np.maximum(np.abs(line), 1e-30)
        squares += complex(np.sum(turned**2))
        powers += float(np.sum(np.abs(turned) ** 4))
    return (-squares.real - abs(squares.imag)) / (math.sqrt(powers / 2) or 1)


def with_and_without_spike(samples: Complexes, rate: float) -> list[Complexes]:
    """Returns the samples, or those without their line at 0 Hz, or both with the likelier first."""
    rest = native.without_spike(samples, rate)
    if not len(rest):
        return [samples]
    if (clarity := _modulation(samples, rest)) > _DETECTION:
        return [samples, rest]
    return [rest, samples] if clarity > _HINT else [rest]
