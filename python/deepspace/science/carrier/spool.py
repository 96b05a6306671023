"""Keeps the band in which a track is sought, in a temporary file, to be read many times."""

import cmath
import math
import tempfile

import numpy as np

from ...bindings import native
from ...core.errors import FileError
from ...dsp.impulses import impulses
from ...pipeline.chunk import Samples

_BUFFER = 1 << 16


class Spool:
    """Holds the mean of each `block` samples, once they are raised to `power` and mixed down."""

    def __init__(self, rate: float, centre: float, block: int, power: int) -> None:
        self.rate, self.centre, self.block, self._power = rate / block, centre, block, power
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._sums = np.zeros(_BUFFER, np.complex64)
        self._written = self._end = 0
        self._lag_product = 0j

    @property
    def size(self) -> int:
        return self._end // self.block

    @property
    def centroid(self) -> float:
        """The middle of the spectrum in cycles per sample, if its carrier is suppressed."""
        return cmath.phase(self._lag_product) / (2 * math.pi)

    def add(self, at: int, samples: Samples) -> None:
        """Any samples before `at` that have not been given are zeros."""
        if self._power > 1:
            self._lag_product += complex(np.vdot(samples[:-1], samples[1:]))
            samples = samples**self._power
        self._end = at + len(samples)
        while len(samples):
            first = self._written * self.block
            if (room := first + _BUFFER * self.block - at) <= 0:
                self.write()
                continue
            phase = (self.centre * first % 1, self.centre, 0, 0)
            native.add_to_sums(samples[:room], at - first, phase, self.block, self._sums)
            at, samples = at + room, samples[room:]

    def write(self) -> None:
        """Stores what is buffered. This is called once more when all has been added."""
        found = impulses(self._sums, self.rate)
        means = self._sums / np.float32(self.block)
        if found is not None:
            means[found] = 0
        try:
            self._file.write(np.nan_to_num(means).tobytes())
            self._file.flush()
        except OSError as error:
            raise FileError(f"cannot keep the samples in a temporary file: {error}") from None
        self._written += _BUFFER
        self._sums[:] = 0

    def read(self, first: int, count: int) -> Samples:
        samples = np.zeros(count, np.complex64)
        self._file.seek(8 * first)
        self._file.readinto(samples.data)
        return samples

    def close(self) -> None:
        self._file.close()
