"""One step in the work on a stream, and what drives it offline and in a flowgraph."""

from collections.abc import Iterable, Iterator
from itertools import chain, starmap
from typing import Any

import numpy as np

from ..core.errors import ArgumentError
from .alignment import Aligner
from .chunk import Chunk, Relay

_SINGLE = (Chunk, np.ndarray)


class Stage:
    """One step in the work on a stream. A subclass gives `push`, and `flush` if it holds back.

    It runs offline through `Stream.apply`, and in a flowgraph through `stage_block`. Its result
    should not depend on how the stream is cut into chunks.
    """

    inputs = 1
    """`push` gets a chunk of each input, and they cover the same times."""
    outputs = 1
    """With several, it yields tuples of a chunk or None for each. With none, it yields results of
    any kind, such as rows or frames.
    """
    _keeps_to_first = False
    """It gets nothing from before its first input has begun, or after that has ended."""
    _has_true_marks = False
    """Its chunks come straight from a Chunker, so they need no Relay."""

    def push(self, *chunks: Any, **named: Any) -> Iterable[Any]:
        """Takes the next chunk of each input, and yields what those complete."""
        raise ArgumentError(f"the stage {type(self).__name__} has no method push")

    def flush(self) -> Iterable[Any]:
        """Yields what is still held, once the input has ended."""
        return ()


class Runner:
    """Aligns a stage's inputs, and keeps the marks of its outputs true."""

    def __init__(self, stage: Stage) -> None:
        if not isinstance(stage, Stage):
            raise ArgumentError(
                f"{stage!r} is not a stage; make an object of a subclass of deepspace.Stage"
            )
        if not (isinstance(stage.inputs, int) and isinstance(stage.outputs, int)) or not (
            stage.inputs > 0 and stage.outputs >= 0
        ):
            raise ArgumentError("a stage's inputs and outputs are counts, with at least one input")
        self._stage = stage
        self._aligner = Aligner(stage.inputs, stage._keeps_to_first) if stage.inputs > 1 else None
        self._open = set(range(stage.inputs))
        self.relays = [Relay() for _ in range(stage.outputs)]

    @property
    def wanted(self) -> int | None:
        """The input that should give its next chunk. None once all have ended."""
        return self._aligner.wanted if self._aligner else 0 if self._open else None

    def push(self, number: int, chunk: Chunk | None) -> Iterator[Any]:
        """Takes an input's next chunk, or None at its end."""
        if self._aligner:
            yield from self._checked(starmap(self._stage.push, self._aligner.push(number, chunk)))
        elif chunk is not None:
            yield from self._checked([self._stage.push(chunk)])
        if chunk is None:
            self._open.discard(number)
            if not self._open:
                yield from self._checked([self._stage.flush()])

    def run(self, items: Iterable[Any]) -> Iterator[Any]:
        """Takes all of a stage's one input."""
        return chain(self._checked(map(self._stage.push, items)), self.push(0, None))

    def _checked(self, returned: Iterable[Any]) -> Iterator[Any]:
        """A method that has nothing to yield, or only one chunk, may simply return."""
        relays = [] if self._stage._has_true_marks else self.relays
        take = relays[0].take if len(relays) == 1 else None
        for made in returned:
            for item in () if made is None else (made,) if type(made) in _SINGLE else made:
                if not take:
                    yield self._side_by_side(item) if relays else item
                elif type(item) is not Chunk:
                    raise self._wrong(item, "a chunk, such as chunk.with_samples(x) makes")
                elif len(item.samples):
                    yield take(item)

    def _side_by_side(self, item: Any) -> tuple[Chunk | None, ...]:
        is_row = isinstance(item, tuple | list) and len(item) == len(self.relays)
        if not (is_row and all(each is None or type(each) is Chunk for each in item)):
            raise self._wrong(item, f"a tuple of {len(self.relays)}, each a chunk or None")
        pairs = zip(self.relays, item, strict=True)
        return tuple(relay.take(each) if each else None for relay, each in pairs)

    def _wrong(self, item: object, wanted: str) -> ArgumentError:
        return ArgumentError(
            f"the stage {type(self._stage).__name__} gave a value of type {type(item).__name__}, "
            f"and not {wanted}; for results that are not samples, set its outputs to 0"
        )
