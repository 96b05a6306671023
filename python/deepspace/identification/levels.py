"""Judges whether a loop's symbols are data. A loop also locks on tones and other modulations."""

import math

import numpy as np
from numpy.typing import NDArray

from ..dsp.spectra import mean_spectrum

_BLOCK = 256
"""The level may fade, so it is measured afresh for so many symbols."""
_DETECTION = 6
"""In standard deviations."""
_OPEN_EYE = 0.95
_MOST_PREDICTABLE, _MOST_PREDICTABLE_IF_OPEN = 0.3, 0.55
"""Random symbols have 0, those that are each read twice have 0.5, and tones have nearly 1."""
_MOST_MISFIT = 0.03
_MOST_REPEATS = 8


def _normalised(symbols: NDArray[np.float32]) -> NDArray[np.float32]:
    blocks = symbols[: len(symbols) // _BLOCK * _BLOCK].reshape(-1, _BLOCK)
    return np.ravel(blocks / np.sqrt(np.mean(blocks**2, 1, keepdims=True) + 1e-30))


def clarity_of(symbols: NDArray[np.float32]) -> float:
    """How near the symbols lie to two levels: 1 if they are exact, and 0 for noise."""
    squares = np.square(_normalised(symbols))
    if not squares.any():
        return 0
    return math.sqrt(max(3 - float(np.mean(squares**2) / np.mean(squares)), 0) / 2)


def _predictability(values: NDArray[np.float32]) -> float:
    """The share of the power that earlier symbols foretell, from the flatness of the spectrum."""
    pairs = values.reshape(-1, 2)
    power, count = mean_spectrum(np.ravel(pairs - pairs.mean(0)), 64)
    flatness = np.exp(np.mean(np.log(power + 1e-30))) / (np.mean(power) + 1e-30)
    flatness *= np.mean(pairs.var(0))
    return float(1 - flatness - 2 / count) if power.any() else 1


def _misfit(values: NDArray[np.float32], clarity: float) -> float:
    """Kolmogorov's distance from two levels in Gaussian noise that have this clarity."""
    level, spread = math.sqrt(clarity), math.sqrt(2 * (1 - clarity))
    sizes = np.linspace(0.1, 2, 20)
    expected = [
        (math.erf((x - level) / spread) + math.erf((x + level) / spread)) / 2 for x in sizes
    ]
    seen = np.searchsorted(np.sort(np.abs(values)), sizes) / len(values)
    return float(np.abs(seen - expected).max())


def look_like_data(symbols: NDArray[np.float32]) -> bool:
    """Whether they lie on two levels beyond chance, and none follows from those before it."""
    values, clarity = _normalised(symbols), clarity_of(symbols)
    # Noise has a kurtosis of 3 less this bias, with a variance of 24 over the count.
    bias = 6 / _BLOCK
    if not clarity or 2 * clarity**2 - bias < _DETECTION * math.sqrt(24 / len(values)):
        return False
    if clarity > _OPEN_EYE:
        return _predictability(values) < _MOST_PREDICTABLE_IF_OPEN
    fits = _misfit(values, clarity) < _MOST_MISFIT + 1 / math.sqrt(len(values))
    return fits and _predictability(values) < _MOST_PREDICTABLE * clarity**2


def repeats_of(symbols: NDArray[np.float32]) -> int:
    """How many times each is there, as when the clock runs at a multiple of the rate."""
    changes = np.diff(symbols > 0)
    for count in range(_MOST_REPEATS, 1, -1):
        size = count * _BLOCK // 4
        blocks = changes[: len(changes) // size * size].reshape(-1, _BLOCK // 4, count).sum(1)
        if len(blocks) and np.median(blocks.max(1) / (blocks.sum(1) + 1)) > 0.85:
            return count
    return 1
