"""Cuts a stretch of time, and a band, from an input that is searched."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from ..core.errors import ArgumentError
from ..dsp.options import Resampling, Steering
from ..dsp.tuning import Channelizer
from ..pipeline.chunk import Chunk, Relay
from ..pipeline.stage import Runner
from ..telemetry.decoding.receiver import Receiver
from ..telemetry.link.link import Link
from .findings import Findings
from .search import Searched, find_link


def during(chunks: Iterable[Chunk], first: float, end: float) -> Iterator[Chunk]:
    """Yields the samples between two places, as the stream counts them."""
    at, relay = 0, Relay()
    for chunk in chunks:
        if at >= end:
            return
        if at + len(chunk) > first:
            own = slice(max(math.ceil(first - at), 0), math.ceil(min(end - at, len(chunk))))
            yield relay.take(chunk[own])
        at += len(chunk)


@dataclass
class Cut:
    """Stands for the input in a search. It has a part of its time, and perhaps of its band."""

    source: Searched
    first: float
    end: float
    centre_hz: float = 0.0
    decimation: int = 2
    """Of twice the sample rate."""
    kind: str = "recording"

    @property
    def covers_all(self) -> bool:
        return (self.first, self.end, self.decimation) == (0, math.inf, 2)

    def peek(self) -> Iterator[Any]:
        chunks = during(self.source.peek(), self.first, self.end)
        if self.decimation == 2:
            return chunks
        plan = (
            Steering(offset=self.centre_hz),
            Resampling(interpolation=2, decimation=self.decimation),
        )
        return Runner(Channelizer([plan], mutes=False)).run(chunks)

    def find_link(self, marker: str | None, is_brief: bool = False) -> Findings:
        return find_link(self, marker, is_brief, self.centre_hz)

    def good_frames(self, keys: dict[str, Any], enough: int) -> int:
        """Counts those that a link gives, up to `enough`."""
        try:
            frames = Runner(Receiver(Link(**keys))).run(self.peek())
            return len([*itertools.islice((each for each in frames if each.good), enough)])
        except ArgumentError:
            return 0
