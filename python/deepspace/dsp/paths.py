"""Finds the paths of a tone through frames of samples, by a Viterbi search.

Frequencies are in cycles per sample.
"""

import math
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from ..bindings import native
from ..pipeline.chunk import Samples
from .tones import Floats

_PRESENT = 15.0
"""The logarithm of the odds at which a part of a path is taken to have the tone."""


class Grid(NamedTuple):
    """Bins are half of a frame's resolution apart, and a step of drift is one cycle a frame."""

    length: int
    """The samples in a frame, an even number."""
    reach: int
    """The steps of drift to each side."""
    band: float = 1.0
    """The width that is searched, around zero."""

    @property
    def bins(self) -> int:
        return 2 * max(min(math.ceil(self.band * self.length), self.length), 2)

    @property
    def states(self) -> int:
        return self.bins * (2 * self.reach + 1)

    @property
    def frequencies(self) -> Floats:
        return (np.arange(self.bins) - self.bins // 2) / (2 * self.length)


class Path(NamedTuple):
    first: int
    """The number of its first frame."""
    frequencies: Floats
    drifts: Floats
    """At the middle of each frame."""

    @property
    def end(self) -> int:
        return self.first + len(self.frequencies)

    def part(self, first: int, end: int) -> "Path":
        """Takes frames as they are counted from its own first."""
        return Path(self.first + first, self.frequencies[first:end], self.drifts[first:end])

    def powers(self, samples: Samples) -> Floats:
        """Takes the samples of its frames, and returns the power of each frame's sum along it."""
        frames = samples.reshape(len(self.frequencies), -1)
        sums = (frames * self.phasors(frames.shape[1])).sum(axis=1)
        return np.asarray(np.abs(sums) ** 2 / frames.shape[1], float)

    def phasors(self, length: int) -> Samples:
        time = np.arange(length) - (length - 1) / 2
        cycles = time * (self.frequencies[:, None] + self.drifts[:, None] * time / 2)
        return turned_back(cycles)


def stretches(snrs: Floats, absent: float = 6.0) -> list[tuple[int, int]]:
    """Returns the runs of a path's frames that have the tone. A path may bridge a short absence.

    The tone is away where the logarithm of the odds against it reaches `absent`.
    """
    runs, first, last, total, best = [], 0, 0, 0.0, 0.0
    for place, gain in enumerate([*native.path_gain(snrs).tolist(), -math.inf]):
        total += gain
        if total > best:
            best, last = total, place + 1
        if total < max(best - absent, 0):
            runs += [(first, last)] if best > _PRESENT else []
            first, total, best = place + 1, 0.0, 0.0
    return runs


def turned_back(cycles: Floats) -> Samples:
    """Returns exp(-2πj·cycles)."""
    angles = (2 * np.pi * (np.rint(cycles) - cycles)).astype(np.float32)
    made = np.empty(angles.shape, np.complex64)
    made.real, made.imag = np.cos(angles), np.sin(angles)
    return made


class PathSearch:
    """Takes whole frames, in as many pieces as wanted. A path must gain `threshold`.

    Noise gives a path at no more than one in exp(`threshold`) of the states where one may begin.
    """

    def __init__(
        self, grid: Grid, threshold: float, depth: int, beginning_band: float = 1.0
    ) -> None:
        self.grid = grid
        may_begin = np.abs(grid.frequencies) <= (beginning_band + 1 / grid.length) / 2
        self._search = native.PathSearch(
            grid.length, may_begin.tolist(), grid.reach, threshold, depth
        )

    def push(self, samples: Samples, noise: float | npt.NDArray[np.float64]) -> None:
        """`noise` is a sample's variance, or what it would be at each bin's level."""
        scales = np.empty(self.grid.bins, np.float32)
        scales[:] = 1 / (noise * self.grid.length)
        self._search.push(samples, scales)

    def finish(self) -> list[Path]:
        bins, drifts, begins = self._search.finish()
        is_on = bins >= 0
        if not is_on.any():
            return []
        # Two parts that were decided apart may not join.
        joins = np.abs(np.diff(bins) - drifts[1:] - drifts[:-1]) <= 3
        cuts = np.flatnonzero(~(is_on[1:] & is_on[:-1] & joins & (begins[1:] == 0))) + 1
        return [
            Path(
                first,
                self.grid.frequencies[bins[first:end]],
                drifts[first:end] / self.grid.length**2,
            )
            for first, end in zip([0, *cuts.tolist()], [*cuts.tolist(), len(bins)], strict=True)
            if is_on[first]
        ]
