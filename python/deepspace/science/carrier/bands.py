"""Keeps an interval's samples: all of them, or narrow bands around its lines."""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...bindings import native
from ...dsp.spectra import wrapped
from ...dsp.tones import Chirp, Flags
from ...pipeline.chunk import Samples
from .intervals import Interval, Store
from .wandering import Trace

FIRST_LOOK = 1 << 18
"""An interval of no more samples is searched whole. In a longer one, so many are searched first."""


class Band(NamedTuple):
    """The means of blocks of samples, which were first mixed by a chirp.

    The mean of a block is a filter that leaves white noise white, so nothing is lost of a line
    near the middle of the band.
    """

    samples: Samples
    block: int = 1
    start: Chirp = Chirp(0.0, 0.0)
    """At the interval's first sample."""

    def place(self, own_place: float) -> float:
        return own_place * self.block + (self.block - 1) / 2

    def widened(self, chirp: Chirp, place: float) -> Chirp:
        """Takes a chirp at the middle of the band's samples to a place among the interval's."""
        drift = self.start.drift + chirp.drift / self.block**2
        middle = self.place(len(self.samples) / 2)
        frequency = self.start.frequency + self.start.drift * middle + chirp.frequency / self.block
        return Chirp(wrapped(frequency + drift * (place - middle)), drift)

    def narrowed(self, chirp: Chirp, place: float) -> Chirp:
        """The reverse of `widened`. The frequency is beyond a half if the band lacks the chirp."""
        own = self.widened(Chirp(0.0, 0.0), place)
        drift = chirp.drift - own.drift
        further = drift * (self.place(len(self.samples) / 2) - place)
        frequency = wrapped(chirp.frequency - own.frequency + further)
        return Chirp(frequency * self.block, drift * self.block**2)

    def droop(self, chirp: Chirp) -> float:
        return float(np.sinc(chirp.frequency)) if self.block > 1 else 1.0

    def widened_trace(self, trace: Trace, chirp: Chirp) -> Trace:
        places = trace.places * self.block + (self.block - 1) / 2
        mixed = places * (self.start.frequency + places * self.start.drift / 2)
        return Trace(
            places,
            trace.counts * self.block,
            trace.cycles + mixed,
            trace.weights,
            trace.amplitudes / self.droop(chirp),
            trace.noises * self.block,
        )

    def present(self, interval: Interval) -> Flags | None:
        """Tells the blocks that no gap touches, and clears the others."""
        if not interval.holes:
            return None
        present = np.ones(len(self.samples), bool)
        for first, end in interval.holes:
            present[first // self.block : -(-end // self.block)] = False
        self.samples[~present] = 0
        return present


class BandStore(Store):
    """The samples are raised to `power`, which brings back a suppressed carrier."""

    def __init__(self, size: int, power: int) -> None:
        self.samples, self._power = np.zeros(size, np.complex64), power
        self._spike = 0j
        self.centroid = 0.0
        """The middle of the spectrum in cycles per sample, if its carrier is suppressed."""

    def add(self, at: int, samples: Samples) -> None:
        self.samples[at : at + len(samples)] = samples

    def _study(self, samples: Samples) -> None:
        """A suppressed carrier has no line, so one at 0 Hz is the radio's spike."""
        if self._power > 1 and (count := np.count_nonzero(samples)):
            self._spike = complex(samples.sum()) / count
            some = self._without_spike(samples[:FIRST_LOOK])
            self.centroid = cmath.phase(complex(np.vdot(some[:-1], some[1:]))) / (2 * math.pi)

    def _without_spike(self, samples: Samples) -> Samples:
        return np.where(samples, samples - np.complex64(self._spike), 0).astype(np.complex64)

    def _raised(self, samples: Samples) -> Samples:
        if self._power == 1:
            return samples
        squares = np.square(self._without_spike(samples))
        return squares if self._power == 2 else np.square(squares)

    def bands(self, used: int) -> list[Band]:
        self._study(self.samples[:used])
        return [Band(self._raised(self.samples[:used]))]


class NarrowStore(BandStore):
    """Keeps the opening whole until `locate` has said where the lines begin, and then bands."""

    def __init__(
        self,
        size: int,
        power: int,
        block: int,
        longest_look: int,
        locate: Callable[[Samples, bool], list[Chirp] | None],
    ) -> None:
        super().__init__(min(size, longest_look), power)
        self._blocks, self._block, self._locate = -(-size // block), block, locate
        self._bands: list[Band] | None = None
        # A strong carrier that is known already is seen again in fewer samples.
        self._held, self._look = 0, FIRST_LOOK // 16

    def _narrow(self, at: int, raised: Samples) -> None:
        for sums, block, (frequency, drift) in self._bands or ():
            native.add_to_sums(raised, at, (0, frequency, drift / 2, 0), block, sums)

    def _try_to_locate(self, is_last: bool) -> None:
        self._study(self.samples[: self._held])
        opening, self._look = self._raised(self.samples[: self._held]), 4 * self._look
        if (starts := self._locate(opening, is_last)) is not None:
            self._bands = [
                Band(np.zeros(self._blocks, np.complex64), self._block, x) for x in starts
            ]
            self._narrow(0, opening)
            self.samples = self.samples[:0].copy()

    def add(self, at: int, samples: Samples) -> None:
        while self._bands is None and len(samples):
            look = min(self._look, len(self.samples))
            taken = samples[: max(look - at, 0)]
            super().add(at, taken)
            at, samples = at + len(taken), samples[len(taken) :]
            self._held = min(at, look)
            if self._held == look:
                self._try_to_locate(look == len(self.samples))
        if len(samples):
            self._narrow(at, self._raised(samples))

    def finish(self) -> None:
        if self._bands is None:
            self._try_to_locate(True)
        # It refers to the interval, which refers to this store.
        del self._locate

    def bands(self, used: int) -> list[Band]:
        count, scale = used // self._block, np.float32(1 / self._block)
        return [x._replace(samples=x.samples[:count] * scale) for x in self._bands or ()]
