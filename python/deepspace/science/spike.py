"""Finds and removes the steady line that many radios have at the centre of their band."""

import cmath
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..core.stream import Chunk, Samples, Stream, is_sweeping
from .estimator import FEWEST_SAMPLES, Search, estimate, is_steady_at_zero

OPENING_SECONDS = 1.0
_LONGEST_OPENING = 1 << 21
_BLOCKS = 256
_AVERAGING_SECONDS, _FEWEST_AVERAGED = 0.1, 256
"""A spike wanders, so its level is a mean over no longer than this."""


def _opening(chunks: Iterable[Chunk]) -> list[Chunk]:
    """Takes copies of the first chunks. Of a steered stream, it takes only one."""
    held, count, wanted = list[Chunk](), 0, 1
    for samples, marks in chunks:
        if not held and marks and marks.sample_rate and not is_sweeping(marks.downconversion):
            wanted = min(round(marks.sample_rate * OPENING_SECONDS), _LONGEST_OPENING)
        held.append(Chunk(samples.copy(), marks))
        if (count := count + len(samples)) >= wanted:
            break
    return held


def _holds_spike(held: list[Chunk]) -> bool:
    marks = held[0].marks if held else None
    if not (marks and marks.sample_rate) or is_sweeping(marks.downconversion):
        return False
    samples = np.concatenate([each.samples for each in held])
    samples = samples[: round(marks.sample_rate * OPENING_SECONDS)]
    block = max(len(samples) // _BLOCKS, 1)
    if (size := len(samples) // block) < FEWEST_SAMPLES:
        return False
    means = samples[: size * block].reshape(1, size, block).mean(axis=2)
    (line,) = estimate(means, None, Search(np.zeros(1), 2 / size, 4 / size**2)).lines()
    return is_steady_at_zero(line, size)


def begins_with_spike(chunks: Iterable[Chunk]) -> bool:
    """Whether an unsteered stream opens with a steady line at 0 Hz. A carrier may be one too."""
    return _holds_spike(_opening(chunks))


def has_spike(stream: Stream) -> bool:
    """Reads the stream's opening, and leaves it to be read again."""
    held = _opening(stream.chunks)
    stream.chunks = itertools.chain(held, stream.chunks)
    return _holds_spike(held)


def _less_spike(chunks: Iterator[Chunk]) -> Iterator[Chunk]:
    level, length, seen = 0j, _FEWEST_AVERAGED, 0
    for samples, marks in chunks:
        if marks and marks.sample_rate:
            length = max(round(marks.sample_rate * _AVERAGING_SECONDS), _FEWEST_AVERAGED)
        if marks:
            # The samples no longer fit the record's depth, and rounding would bring the spike back.
            marks.record = None
        cleaned: Samples = samples.copy()
        for piece in np.array_split(cleaned, max(len(cleaned) // length, 1)):
            # The zeros that fill a gap have no spike.
            if (mean := complex(piece.mean())) and cmath.isfinite(mean):
                seen += len(piece)
                level += min(len(piece) / min(length, seen), 1) * (mean - level)
                piece -= np.complex64(level)
        yield Chunk(cleaned, marks)


def without_spike(stream: Stream) -> Stream:
    """Whatever lies within about 5 Hz of the centre goes with the spike."""
    header = stream.origin()
    return replace(stream, chunks=_less_spike(stream.chunks), bits=None, header=header)
