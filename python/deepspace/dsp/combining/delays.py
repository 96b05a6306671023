"""Measures an input's delay from its cross-spectrum with the others."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..profiles import centre_of
from ..spectra import fourier

_FINENESS = 4
_LEAST_STRENGTH = 21
_LEAST_RISE = 1.2


class Delay(NamedTuple):
    samples: float
    """By how much it is later than was thought."""
    change: float
    """By how much more it is so in the second half of the window than in the first; or 0."""
    sigma: float
    strength: float
    loss: float
    """The share of the power that it costs to leave the delay as it was; 0 if that is unsure."""


def _lags(cross: Any) -> Any:
    """The correlation at each step of delay, without the phase that the band's edge gives."""
    return fourier().fft(cross.astype(np.complex64), _FINENESS * len(cross))


def _summit(sizes: Any, at: int) -> float:
    """Climbs to the nearest peak, and returns its delay in samples."""
    count = len(sizes)
    for step in (-1, 1):
        while sizes[(at + step) % count] > sizes[at % count]:
            at += step
    low, top, high = (float(sizes[(at + n) % count]) for n in (-1, 0, 1))
    place = at + (low - high) / (2 * (low - 2 * top + high) or 1)
    return -((place + count / 2) % count - count / 2) / _FINENESS


def measure_delay(
    halves: Any, variances: Any, weights: Any, carrier: tuple[float, complex] | None, is_known: bool
) -> Delay | None:
    """Takes the cross-spectrum of each half of a window, and the variance of their sum.

    Data on a subcarrier correlates almost as well half a cycle of that away. The frequency and
    the product of the `carrier` tell those peaks apart.
    """
    if not (noise := float(weights**2 @ variances)) > 0:
        return None
    lags = _lags(halves.sum(axis=0) * weights)
    sizes, count = np.abs(lags) / math.sqrt(noise), len(lags)
    steps = (np.arange(count) + count // 2) % count - count // 2
    scores = sizes * (np.abs(steps) < count / 3)
    in_phase = np.zeros(count)
    if carrier:
        near = np.flatnonzero(scores > 0.7 * scores.max())
        turned = lags[near] * np.exp(2j * np.pi * (carrier[0] + 0.5) * steps[near] / _FINENESS)
        in_phase[near] = np.cos(np.angle(turned) - np.angle(carrier[1]))
    scores *= 1 + 0.05 * in_phase
    at = int(scores.argmax())
    # Noise seldom has the carrier's phase, so less is then needed.
    if (strength := float(sizes[at]) ** 2) < _LEAST_STRENGTH - 8 * (in_phase[at] > 0.9):
        return None
    # A delay that is known is left for another peak only if that is surely higher.
    own = round(-_summit(sizes, 0) * _FINENESS)
    at = own if is_known and scores[at] < scores[own] + _LEAST_RISE else at
    samples, change = _summit(sizes, at), 0.0
    sigma = 1 / (
        2 * math.pi * (centre_of(weights**2 * variances)[1] + 1e-9) * math.sqrt(2 * strength)
    )
    if strength > 8 * _LEAST_STRENGTH:
        first, second = (_summit(np.abs(_lags(each * weights)), at) for each in halves)
        change = (second - first) * (abs(second - first) > 10 * sigma + 0.01)
    is_other_peak = abs(samples + own / _FINENESS) > 0.5
    is_sure = is_other_peak or abs(samples) > 3.3 * sigma
    loss = 1.0 if is_other_peak else max(1 - float(sizes[0]) ** 2 / strength, 0)
    return Delay(samples, change, sigma, strength, loss * is_sure)
