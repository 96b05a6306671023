"""Prepares samples for the search for a fringe, which impulses and strong bands would mislead."""

from typing import Any

import numpy as np

from ..pipeline.chunk import Samples
from . import profiles
from .spectra import fourier

AVERAGED = 64
"""The number of samples is a multiple of 16 times this."""


class Whitener:
    def __init__(self, samples: Samples) -> None:
        if not np.isfinite((sizes := np.abs(samples)).max()):
            sizes = np.abs(samples := np.nan_to_num(samples, posinf=0, neginf=0))
        some = sizes[:: len(sizes) // 1024 | 1]
        # An impulse that the inputs share would be a fringe.
        most = 4 * np.median(some[some > 0]) if some.any() else 1
        samples = samples * (np.float32(most) / np.maximum(sizes, np.float32(most)))
        rise = np.linspace(0, 1, len(samples) // 32, dtype=np.float32)
        samples[: len(rise)] *= rise
        samples[-len(rise) :] *= rise[::-1]
        self._samples = samples

    def spectra(self) -> Any:
        frames = self._samples.reshape(AVERAGED, -1)
        return fourier().fft(frames * profiles.taper(frames.shape[1]), overwrite_x=True)

    def filtered(self, response: Any) -> Samples:
        """What is strong is first brought down to the level of the rest."""
        spectrum, turn = fourier().fft(self._samples), (len(self._samples) + AVERAGED) // 2
        powers = np.roll(np.abs(spectrum) ** 2, turn).reshape(-1, AVERAGED).mean(axis=1)
        levels = profiles.levels_of(powers)
        response = (response / np.sqrt(np.maximum(levels, np.median(levels)))).astype(np.float32)
        spectrum *= np.roll(response.repeat(AVERAGED), -turn)
        return np.asarray(fourier().ifft(spectrum, overwrite_x=True))
