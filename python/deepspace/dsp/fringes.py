"""Searches the delays and the frequencies at which two runs of samples are alike."""

import math
from typing import NamedTuple

import numpy as np

from .spectra import Complexes, fourier

FALSE_FRINGE = 1e-5
"""About the chance that a search of noise gives a fringe."""
_MOST_CELLS = 1 << 19


class Fringe(NamedTuple):
    delay: int
    """The samples by which the second is later."""
    frequency: float
    """The cycles per sample by which it is higher."""
    strength: float
    """The peak's power over that of noise."""
    trials: float

    @property
    def is_detected(self) -> bool:
        return self.strength > math.log(self.trials / FALSE_FRINGE) + 2


def _lag_sums(first: Complexes, second: Complexes, block: int, lags: int) -> Complexes:
    """Returns the sum of the products in each block, with a row for each lag."""
    count = len(first) // block
    own = first[: count * block].reshape(count, block)
    if not lags:
        return np.asarray(
            np.einsum("ij,ij->i", second[: own.size].reshape(own.shape), own.conj())[None]
        )
    size = fourier().next_fast_len(block + 2 * lags, real=True)
    others = np.lib.stride_tricks.sliding_window_view(np.pad(second, lags), block + 2 * lags)
    others = others[::block][:count]
    sums = np.empty((2 * lags + 1, count), np.complex64)
    for at in range(0, count, step := max(_MOST_CELLS // size, 1)):
        products = fourier().fft(others[at : at + step], size)
        products *= fourier().fft(own[at : at + step], size).conj()
        sums[:, at : at + step] = fourier().ifft(products, overwrite_x=True)[:, : len(sums)].T
    return sums


def find_fringe(first: Complexes, second: Complexes, lags: int, frequency: float) -> Fringe:
    """Searches so many samples and at least so many cycles per sample to each side."""
    size = len(first)
    lags = min(lags, size // 8)
    # Short blocks with many lags would take too much memory.
    block = max(min(int(0.35 / frequency), 4096, size // 64), 2 * lags * size >> 23, 1)
    sums = _lag_sums(first, second, block, lags)
    points = fourier().next_fast_len(2 * sums.shape[1], real=True)
    best, levels = (0.0, 0, 0), []
    for at in range(0, len(sums), step := max(_MOST_CELLS // points, 1)):
        spectra = fourier().fft(sums[at : at + step], points)
        powers = spectra.real**2 + spectra.imag**2
        row, column = divmod(int(powers.argmax()), points)
        best = max(best, (float(powers[row, column]), at + row, column))
        levels.append(powers.ravel()[:: powers.size // 2048 | 1])
    power, row, column = best
    fine = (column + np.linspace(-1, 1, 17)) / points
    turned = np.exp(-2j * np.pi * np.outer(fine, np.arange(sums.shape[1]))) @ sums[row]
    top = np.abs(turned).argmax()
    cycles = float(fine[top] + 0.5) % 1 - 0.5
    noise = float(np.median(np.concatenate(levels))) / math.log(2)
    return Fringe(row - lags, cycles / block, power / (noise or math.inf), 4 * sums.size)
