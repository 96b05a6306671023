"""Brings an input to the rate, the times and the tuning of the first."""

import math
from collections.abc import Iterable

import numpy as np

from ...bindings import native
from ...pipeline.chunk import Chunk, Relay
from ..held import Held
from ..options import Resampling
from ..tuning import Resampler


def retuned(chunk: Chunk, target: native.Downconversion | None) -> Chunk:
    """Gives the samples as if that polynomial had been removed. Their marks are not changed."""
    own, time = chunk.clock.model, chunk.time
    if own is None or target is None:
        return chunk
    terms = np.subtract(target.about(time).phase, own.about(time).phase)
    terms[0] = target.phase_at(time) - own.phase_at(time)
    terms[1] += target.lo - own.lo
    if not (terms.any() and np.isfinite(terms).all()):
        return chunk
    made = chunk.with_samples(chunk.samples[:])
    native.mix_rows(made.samples[None], terms / chunk.sample_rate ** np.arange(4))
    return made


class Feed:
    """Places count the first input's samples from `origin`."""

    def __init__(self, origin: native.Time, rate: float) -> None:
        self._origin, self.rate = origin, rate
        self.held = Held()
        self.end = -math.inf
        """It has been given all before this place."""
        self.fraction = 0.0
        """How much later its samples lie than their places."""
        self._level = 0.0
        self._resampling: tuple[Relay, Resampler, bool] | None = None
        self._target: native.Downconversion | None = None

    def place(self, chunk: Chunk) -> float:
        return (chunk.time - self._origin) * self.rate

    def level(self, first: int) -> float:
        """Its amplitude where that was first asked for; 0 if it has no samples yet."""
        if not self._level:
            # A window always holds a second, so this does not depend on how the chunks came.
            count = min(math.ceil(self.rate), 1 << 16)
            some = np.abs(self.held.take(max(first, self.held.first), count), dtype=float)
            some = some[np.isfinite(some) & (some > 0)]
            self._level = math.sqrt(np.mean(some**2)) if len(some) else 0.0
        return self._level

    def push(self, chunk: Chunk, first: Chunk) -> bool:
        """Returns whether the chunk has samples of the first input's band."""
        rate, self._target = chunk.sample_rate, first.clock.model
        is_apart = abs(chunk.frequency - first.frequency) >= (rate + self.rate) / 2
        if not chunk.valid or is_apart:
            self.flush()
            self.end = self.place(chunk) + len(chunk) * self.rate / rate
            return False
        if rate == self.rate:
            self.flush()
            self._keep([chunk], is_tuned=False)
            return True
        # The tuning is changed at the higher of the two rates, where a signal has the most room.
        relay, resampler, is_tuned = self._resampling = self._resampling or (
            Relay(),
            Resampler(Resampling(output_rate=self.rate)),
            rate > self.rate,
        )
        own = relay.take(retuned(chunk, self._target) if is_tuned else chunk)
        self._keep(resampler.push(own), is_tuned)
        return True

    def flush(self) -> None:
        if self._resampling:
            (_, resampler, is_tuned), self._resampling = self._resampling, None
            self._keep(resampler.flush(), is_tuned)

    def _keep(self, chunks: Iterable[Chunk], is_tuned: bool) -> None:
        for chunk in chunks:
            place = self.place(chunk)
            first = round(place - self.fraction)
            if abs(place - first - self.fraction) > 1e-3:
                first = round(place)
                self.fraction = place - first
            self.held.add(first, (chunk if is_tuned else retuned(chunk, self._target)).samples)
            self.end = first + len(chunk)
