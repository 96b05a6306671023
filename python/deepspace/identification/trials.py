"""Tries a guess at a signal in the receiver."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..bindings import native
from ..core.errors import ArgumentError
from ..dsp.spectra import Complexes
from ..pipeline.chunk import Chunk, Chunker
from ..pipeline.stage import Runner
from ..telemetry.decoding.loops import LoopHistory, Loops
from ..telemetry.decoding.steps import demodulation_steps
from ..telemetry.link.link import Link
from .guesses import Guess
from .levels import clarity_of, look_like_data


@dataclass
class Trial:
    """What the receiver made of a guess."""

    guess: Guess
    symbols: NDArray[np.float32]
    """Those that came in lock."""
    carrier: LoopHistory
    clock: LoopHistory

    @cached_property
    def clarity(self) -> float:
        """How near the symbols lie to two levels: 1 if they are exact, and 0 for noise."""
        is_locked = self.clock.locked_seconds >= 0.15 * self.clock.seconds
        return clarity_of(self.symbols) if is_locked else 0

    @cached_property
    def shows_data(self) -> bool:
        return bool(self.clarity) and look_like_data(self.symbols)

    def rivals(self, clarity: float) -> bool:
        """Whether it is about as good. A clock at twice or half the rate is clearly worse."""
        return self.clarity > 0.8 * clarity and 1 - self.clarity < 1.5 * (1 - clarity)


@dataclass
class Excerpt:
    """Samples in memory, on which guesses are tried."""

    samples: Complexes
    rate: float
    centre_hz: float = 0.0
    """Where the samples were cut from a wider band."""
    threshold: float = 0.0

    def chunks(self, first: int, end: int, size: int) -> Iterator[Chunk]:
        chunker, marks = Chunker(), [(0, native.Marks(sample_rate=self.rate))]
        for at in range(first, end, size):
            yield from chunker.chunks(self.samples[at : at + size], marks if at == first else [])

    def receive(self, guess: Guess, count: int, is_central: bool = True) -> Trial:
        """Demodulates about so many symbols: from the middle, or else the first that lock."""
        try:
            link = Link(**guess.keys)
            signal = link.signal(self.rate)
            signal.threshold_es_n0_db = self.threshold
            # A guess that does not fit the rate is refused here, and not at the first sample.
            native.Demodulation(signal, link.loops(), native.StatusLog())
            loops = Loops(demodulation_steps(link, signal), keeps_locks=True)
        except ArgumentError:
            return Trial(guess, np.zeros(0, np.float32), LoopHistory(), LoopHistory())
        size = round(count * self.rate / link.first_rate)
        first = max(len(self.samples) - size, 0) // 2
        chunks = self.chunks(
            *(first, first + 1, size) if is_central else (0, len(self.samples), size // 4)
        )
        made = [np.zeros(0, np.float32)]
        wanted = itertools.takewhile(lambda chunk: sum(map(len, made)) <= 4 * count, chunks)
        made.extend(chunk.samples for chunk in Runner(loops).run(wanted))
        # Symbols beside a line that shows no data are those of another line, or of a beat.
        if link.scheme.has_residual_carrier and not loops.carrier.locked_seconds:
            return Trial(guess, made[0], loops.carrier, loops.symbols)
        locks = np.array(loops.locks or [(False, 0)]).T
        symbols = np.concatenate(made)[np.repeat(*locks).astype(bool)]
        return Trial(guess, symbols, loops.carrier, loops.symbols)
