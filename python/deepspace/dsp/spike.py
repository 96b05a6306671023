"""Finds and removes the steady line that many radios have at the centre of their band."""

import cmath
from collections.abc import Iterable, Iterator

import numpy as np

from ..core.errors import ArgumentError
from ..pipeline.chunk import Chunk, Samples, is_sweeping
from ..pipeline.stage import Stage
from .tones import FEWEST_SAMPLES, Chirp, Excerpt, drift_sigma

OPENING_SECONDS = 1.0
_LONGEST_OPENING = 1 << 21
_BLOCKS = 256
_AVERAGING_SECONDS, _FEWEST_AVERAGED = 0.1, 256
"""A spike wanders, so its level is a mean over no longer than this."""


def begins_with_spike(chunks: Iterable[Chunk]) -> bool:
    """Whether an unsteered stream opens with a steady line at 0 Hz. A carrier may be one too."""
    held, count, wanted = list[Samples](), 0, 0
    for chunk in chunks:
        if not held and is_sweeping(chunk.clock.model):
            return False
        wanted = wanted or min(round(chunk.sample_rate * OPENING_SECONDS), _LONGEST_OPENING)
        held.append(chunk.samples[: wanted - count])
        if (count := count + len(held[-1])) >= wanted:
            break
    block = max(count // _BLOCKS, 1)
    if (size := count // block) < FEWEST_SAMPLES:
        return False
    means = np.concatenate(held)[: size * block].reshape(size, block).mean(axis=1)
    excerpt = Excerpt(means, None, 4 / size**2)
    tone = excerpt.fit(Chirp(0.0, 0.0), is_close=True)
    sigma = tone.unit_sigma * tone.noise.across**0.5
    return (
        tone.is_detected(excerpt.trials(0))
        and abs(tone.chirp.frequency) < 0.05 / size + 4 * sigma
        and abs(tone.chirp.drift) < 0.5 / size**2 + 4 * drift_sigma(sigma, size)
    )


class SpikeRemover(Stage):
    """Takes from each tenth of a second its own mean. Invalid samples pass as they are."""

    def __init__(self) -> None:
        self._held: list[Chunk] = []
        self._count = self._length = 0
        self._level: complex | None = None

    def push(self, chunk: Chunk) -> Iterator[Chunk]:
        if not (rate := chunk.clock.rate):
            raise ArgumentError("the first sample has no rx_rate tag, so input_rate must be given")
        length = max(round(rate * _AVERAGING_SECONDS), _FEWEST_AVERAGED)
        if chunk.gap or length != self._length or not chunk.valid:
            yield from self.flush()
        self._length = length
        if not chunk.valid:
            yield chunk
            return
        self._held.append(chunk)
        self._count += len(chunk)
        yield from self._cleaned(self._count // length * length, length)

    def flush(self) -> Iterator[Chunk]:
        return self._cleaned(self._count, self._count)

    def _cleaned(self, count: int, length: int) -> Iterator[Chunk]:
        """Gives the first samples that are held, as blocks of this length."""
        if not count:
            return
        samples = np.concatenate([each.samples for each in self._held])[:count]
        blocks = samples.reshape(-1, length)
        for block, mean in zip(blocks, blocks.mean(axis=1).tolist(), strict=True):
            if mean and cmath.isfinite(mean):
                # The mean of a short last block is mostly noise.
                before = mean if self._level is None else self._level
                self._level = before + length / self._length * (mean - before)
            block -= np.complex64(mean and (self._level or 0))
        held, self._count = self._held, self._count - count
        self._held = [held[-1][len(held[-1]) - self._count :]] if self._count else []
        for chunk in held:
            own, samples = samples[: len(chunk)], samples[len(chunk) :]
            yield chunk[: len(own)].with_samples(own)
