"""Undoes a receiver's steering, for a format that holds one tuning."""

import numpy as np

from ...bindings import native
from ...dsp.spectra import mean_spectrum
from ...pipeline.chunk import Samples

_FARTHEST_SHARE = 0.4
"""How far the band may be moved, as a share of the rate. Its middle then stays in the passband."""
_STILL_HERTZ = 1e-6
_BINS, _MOST_ROWS = 1024, 64


def _would_alias(samples: Samples, share: float) -> bool:
    """Whether a signal lies in the strip that a shift by this share of the rate wraps around."""
    width = int(abs(share) * _BINS)
    if not width or len(samples) < _BINS // 4:
        return False
    opening = np.nan_to_num(samples[: _BINS * _MOST_ROWS])
    power, count = mean_spectrum(opening, _BINS)
    peak = (power[-width:] if share > 0 else power[:width]).max()
    noise = np.median(power) * (1 + 30 / count**0.5)
    return bool(peak > max(noise, power.max() / 100))


class SteadyTuning:
    """Holds the tuning that a stream has at one sample."""

    def __init__(self, model: native.Downconversion, time: native.Time) -> None:
        first = model.about(time)
        self._held = native.Downconversion(time, first.lo, 0, [*first.phase[:2], 0, 0])
        self._has_moved = False

    def applied(self, samples: Samples, clock: native.Clock) -> Samples | None:
        """Takes the samples that begin at the clock's time. None if the band does not allow it."""
        now, rate = clock.now(), clock.rate
        if clock.model is None:
            return samples
        own, held = clock.model.about(now), self._held.about(now)
        ahead = np.subtract(own.phase, held.phase)
        ahead[:2] += (own.lo - held.lo) * np.array([now.fraction, 1])
        self._has_moved |= bool(abs(ahead[1]) > _STILL_HERTZ or ahead[2:].any())
        if not (self._has_moved and np.isfinite(ahead).all()):
            return samples
        cycles = ahead / rate ** np.arange(4)
        last = cycles[1] + len(samples) * (2 * cycles[2] + 3 * cycles[3] * len(samples))
        share = max(cycles[1], last, key=abs)
        if abs(share) > _FARTHEST_SHARE or _would_alias(samples, share):
            return None
        moved = np.zeros(len(samples), np.complex64)
        native.add_to_sums(samples, 0, (-cycles).tolist(), 1, moved)
        return moved
