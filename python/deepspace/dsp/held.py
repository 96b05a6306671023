"""Keeps an input's recent samples, by their places on a common grid."""

import bisect
from typing import Any

import numpy as np

from ..pipeline.chunk import Samples


class Held:
    """What is missing reads as zeros."""

    def __init__(self) -> None:
        self._firsts: list[int] = []
        self._pieces: list[Samples] = []
        self._runs: list[list[int]] = []
        """Where each unbroken run of pieces begins and ends."""

    @property
    def first(self) -> int:
        return self._firsts[0] if self._firsts else 0

    def add(self, first: int, samples: Samples) -> None:
        """They are not copied. Any whose places are taken already are left out."""
        end = self._runs[-1][1] if self._runs else first
        if len(samples := samples[max(end - first, 0) :]):
            first = max(first, end)
            self._firsts.append(first)
            self._pieces.append(samples)
            start = self._runs.pop()[0] if self._runs and first == end else first
            self._runs.append([start, first + len(samples)])

    def drop(self, before: int) -> None:
        count = max(bisect.bisect_right(self._firsts, before) - 1, 0)
        del self._firsts[:count], self._pieces[:count]
        self._runs = [run for run in self._runs if run[1] > self.first]

    def joints(self, first: float, end: float) -> list[int]:
        """The places within a range across which `take` has to copy."""
        return self._firsts[
            bisect.bisect_right(self._firsts, first) : bisect.bisect_left(self._firsts, end)
        ]

    def take(self, first: int, count: int) -> Samples:
        """The result may be the held array itself, and must not be changed."""
        low = max(bisect.bisect_right(self._firsts, first) - 1, 0)
        high = bisect.bisect_left(self._firsts, first + count)
        pairs = [*zip(self._firsts[low:high], self._pieces[low:high], strict=True)]
        if len(pairs) == 1 and 0 <= first - pairs[0][0] <= len(pairs[0][1]) - count:
            return pairs[0][1][first - pairs[0][0] :][:count]
        is_whole = any(start <= first and first + count <= end for start, end in self._runs)
        made = (np.empty if is_whole else np.zeros)(count, np.complex64)
        for at, piece in pairs:
            part = piece[max(first - at, 0) : first + count - at]
            made[max(at - first, 0) :][: len(part)] = part
        return made

    def shares(self, firsts: Any, count: int) -> Any:
        """The share that is there of so many samples, from each of these places on."""
        if not self._runs:
            return np.zeros(np.shape(firsts))
        places = np.ravel(self._runs)
        counts = np.cumsum(np.diff(places, prepend=0) * (np.arange(len(places)) % 2))
        before, after = (np.interp(firsts + each, places, counts) for each in (0, count))
        return (after - before) / count
