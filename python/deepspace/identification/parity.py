"""Tells the convolutional code of rate 1/2 from its parity, which needs no marker."""

import numpy as np
from numpy.typing import NDArray

# The delays of G1 = 171 and G2 = 133 in octal, from CCSDS 131.0.
_G1, _G2 = (0, 1, 2, 3, 6), (0, 2, 3, 5, 6)
_DETECTION = 6
"""In standard deviations."""


def _parity(first: NDArray[np.int8], second: NDArray[np.int8]) -> float:
    """G1's symbols through G2 equal G2's through G1. Returns the mean sign of the two's product."""
    count = min(len(first), len(second)) - 6
    product = np.ones(count, np.int8)
    for signs, delays in ((first, _G2), (second, _G1)):
        for delay in delays:
            product *= signs[6 - delay :][:count]
    return float(product.mean())


def convolutional_code_of(symbols: NDArray[np.float32]) -> str:
    """Returns a value of the key `convolutional`.

    Fill and tones keep the parity in every pairing and order, and a code keeps it in only one.
    """
    signs = np.where(symbols > 0, 1, -1).astype(np.int8)
    parities = [
        (_parity(*(signs[start::2], signs[start + 1 :: 2])[::order]), name)
        for start in (0, 1)
        for order, name in ((1, "ccsds"), (-1, "dsn"))
    ]
    *_, (second, _), (best, name) = sorted(parities, key=lambda each: abs(each[0]))
    if abs(best) - 2 * abs(second) < _DETECTION / np.sqrt(len(signs) / 2):
        return "none"
    return name if best < 0 else f"{name}-uninverted"
