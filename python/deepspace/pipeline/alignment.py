"""Puts the chunks of several inputs side by side, by the rules of a scan.

Where one input has no samples and another has, it gets zeros that are invalid. What all lack is a
gap. Samples that lie a fraction of a period apart are paired with the nearest, and keep their
times.
"""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from ..bindings import native
from ..core.errors import ArgumentError
from .chunk import Chunk, Relay


class _Input:
    """Its places count its own samples from the start of the present stretch."""

    def __init__(self) -> None:
        self.waiting: deque[Chunk] = deque()
        self.has_ended = False
        self.given = 0
        self.rate = 0.0
        self._relay = Relay()

    def place(self, origin: native.Time) -> float:
        """Returns where its next stored sample belongs. Without a rate, the samples are counted."""
        if not self.waiting:
            return math.inf
        if not self.waiting[0].clock.rate:
            return self.given
        return math.floor((self.waiting[0].time - origin) * self.rate + 0.501)

    def stored(self, count: int) -> Chunk:
        """Takes the next samples, which are all in the first chunk that waits."""
        head = self.waiting.popleft()
        if count < len(head):
            self.waiting.appendleft(head[count:])
        return head[:count]

    def zeros(self, count: int, origin: native.Time, other: Chunk) -> Chunk:
        """They lie on the input's own grid of times, with its nearest tuning."""
        if last := self._relay.last:
            model, grid = last, last.clock.ahead(len(last))
        elif self.waiting:
            model = self.waiting[0]
            grid = model.clock
        else:
            marks = other.clock.marks()
            model, grid = other, native.Clock()
            grid.mark(native.Marks(time=marks.time, sample_rate=marks.sample_rate or None))
        place = math.floor((grid.now() - origin) * grid.rate + 0.501)
        clock = grid.ahead(self.given - place)
        return Chunk(np.zeros(count, np.complex64), None, clock, 0, False, model.line, None)

    def give(self, chunk: Chunk) -> Chunk:
        self.given += len(chunk)
        return self._relay.take(chunk) if len(chunk) else chunk


class Aligner:
    def __init__(self, count: int, keeps_to_first: bool = False) -> None:
        self._keeps_to_first, self._has_begun = keeps_to_first, False
        self._inputs = [_Input() for _ in range(count)]
        self._origin: native.Time | None = None

    @property
    def wanted(self) -> int | None:
        """The input that must give more before anything can be aligned."""
        lacking = (n for n, x in enumerate(self._inputs) if not (x.waiting or x.has_ended))
        return next(lacking, None)

    def push(self, number: int, chunk: Chunk | None) -> Iterator[tuple[Chunk, ...]]:
        """Takes an input's next chunk, or None at its end. Yields chunks of the same times."""
        self._inputs[number].has_ended = chunk is None
        if chunk:
            self._inputs[number].waiting.append(chunk)
        while self.wanted is None and (heads := [x.waiting[0] for x in self._inputs if x.waiting]):
            origin = self._origin if self._origin and self._goes_on(self._origin) else None
            origin = origin or self._begin(heads)
            if not self._drop_repeats(origin):
                first = self._inputs[0]
                is_over = not first.waiting
                self._has_begun |= first.place(origin) == first.given
                row = self._next(origin, heads[0])
                if not self._keeps_to_first or (self._has_begun and not is_over):
                    yield row

    def _goes_on(self, origin: native.Time) -> bool:
        present = [each for each in self._inputs if each.waiting]
        return all((each.waiting[0].clock.rate or 1) == each.rate for each in present) and any(
            each.place(origin) == each.given for each in present
        )

    def _begin(self, heads: list[Chunk]) -> native.Time:
        if len({(head.has_utc, bool(head.clock.rate)) for head in heads}) > 1:
            raise ArgumentError(
                "some inputs have a UTC or a sample rate and some have not, so they cannot be "
                "aligned; give each its `start_time` and its rate"
            )
        for each in self._inputs:
            rate = each.waiting[0].clock.rate if each.waiting else each.rate or heads[0].clock.rate
            each.given, each.rate = 0, rate or 1
        self._origin = min((head.time for head in heads), key=lambda time: time - heads[0].time)
        return self._origin

    def _drop_repeats(self, origin: native.Time) -> bool:
        """An input whose time has gone back alone waits until it reaches the others."""
        behind = [each for each in self._inputs if each.place(origin) < each.given]
        for each in behind:
            each.stored(each.given - int(each.place(origin)))
        return bool(behind)

    def _next(self, origin: native.Time, other: Chunk) -> tuple[Chunk, ...]:
        places = [each.place(origin) for each in self._inputs]
        ends = [
            place + len(each.waiting[0]) if place == each.given else place
            for each, place in zip(self._inputs, places, strict=True)
        ]
        seconds = min(end / each.rate for each, end in zip(self._inputs, ends, strict=True))
        made = []
        for each, place, end in zip(self._inputs, places, ends, strict=True):
            count = max(int(min(math.ceil(seconds * each.rate - 1e-3), end)) - each.given, 0)
            is_stored = place == each.given
            made.append(
                each.give(each.stored(count) if is_stored else each.zeros(count, origin, other))
            )
        return tuple(made)
