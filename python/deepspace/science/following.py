"""Steers a stream onto predicts, so that the carrier that follows them can be measured or decoded.

Steering would turn a radio's spike at 0 Hz into a sweeping line, which a search can no longer tell
from a carrier. So the spike is removed first.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..bindings import native
from ..core.errors import redirected, warn
from ..core.paths import is_live
from ..core.stream import Chunk, Samples, Stream
from ..formats.predicts.curve import Predicts
from ..formats.request import Request
from ..recordings.streaming import open_stream
from .estimator import FEWEST_SAMPLES, Search, estimate, is_steady_at_zero
from .retuning import Retuning

_OPENING_SECONDS, _LONGEST_OPENING = 1.0, 1 << 21
_BLOCKS = 256
_AVERAGING_SECONDS = 2.0
"""The spike's level is a mean over this time, so its notch is 0.16 Hz wide."""


def _may_hold_carrier_at_zero(clock: native.Clock, predicts: Predicts) -> bool:
    """It may if the stream is steered already, or the predicts stand still or lie at 0 Hz."""
    tuning, now = clock.model, clock.now()
    if tuning is None or any(tuning.phase[2:]):
        return True
    first, later = predicts.base + predicts.offsets(now, np.array([0, _OPENING_SECONDS]))
    return bool(abs(later - first) < 1e-3 or abs(first - tuning.frequency_at(now)) < 1)


def _has_spike(opening: Samples) -> bool:
    block = max(len(opening) // _BLOCKS, 1)
    size = len(opening) // block
    if size < FEWEST_SAMPLES:
        return False
    means = opening[: size * block].reshape(1, size, block).mean(axis=2)
    (line,) = estimate(means, None, Search(np.zeros(1), 2 / size, 4 / size**2)).lines()
    return is_steady_at_zero(line, size)


def _less_spike(chunks: Iterator[Chunk], level: complex, rate: float) -> Iterator[Chunk]:
    for samples, marks in chunks:
        # The zeros that fill a gap have no spike.
        if mean := complex(samples.mean()):
            weight = -math.expm1(-len(samples) / rate / _AVERAGING_SECONDS)
            level += weight * (mean - level) if math.isfinite(abs(mean)) else 0
        yield Chunk(samples - np.complex64(level) if mean else samples, marks)


def _without_spike(chunks: Iterator[Chunk], predicts: Predicts) -> Iterator[Chunk]:
    """The samples pass unchanged unless their opening has a spike."""
    clock, held, count, wanted = native.Clock(), list[Chunk](), 0, 1
    while count < wanted and (chunk := next(chunks, None)):
        if not held and chunk.marks and chunk.marks.time:
            clock.mark(chunk.marks)
            wanted = min(round(clock.rate * _OPENING_SECONDS), _LONGEST_OPENING)
        held.append(Chunk(chunk.samples.copy(), chunk.marks))
        count += len(chunk.samples)
    chunks = itertools.chain(held, chunks)
    if held:
        opening = np.concatenate([each.samples for each in held])[:wanted]
        if _has_spike(opening) and not _may_hold_carrier_at_zero(clock, predicts):
            warn(
                "a steady line at 0 Hz is taken for the radio's spike, and removed before steering"
            )
            chunks = _less_spike(chunks, complex(opening.mean()), clock.rate)
        del opening
    yield from chunks


def following(stream: Stream, predicts: Predicts | None) -> Stream:
    """Returns the stream itself if there are no predicts."""
    if predicts is None:
        return stream
    cleaned = replace(stream, chunks=_without_spike(stream.chunks, predicts))
    return Retuning(predicts=predicts).apply(cleaned)


def warn_of_idle_predicts(request: Request) -> None:
    """`predicts` steers in convert, but in a measurement it only stands in for a missing tuning."""
    if request.input_predicts is None or is_live(str(request.path)):
        return
    with redirected(lambda message: None):
        stream = open_stream(replace(request, input_predicts=None))
        marks = stream.first_marks()
    if marks and marks.downconversion:
        warn(
            f"{stream.name}: has its own tuning, and predicts (--predicts) serves only records "
            "that lack one; to follow the predicts, give them as steer (--steer)"
        )
