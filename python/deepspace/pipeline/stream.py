"""What carries chunks from an input through stages. It alone peeks, flushes and shows progress."""

import contextlib
import copy
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

from ..core.errors import ArgumentError, Error, each_redirected
from ..core.progress import progress
from .chunk import Chunk
from .interruptions import ending_at_ctrl_c
from .stage import Runner, Stage

Self = TypeVar("Self", bound="BaseStream")
Reading = Callable[[], Iterator[Any]]

_MOST_PEEKED = 1 << 25
"""The samples that can be looked at in advance, of an input that is read only once."""
_MOST_KEPT = 1 << 21
"""The samples of any opening that are simply kept."""
_LEAST_SIZE = 256
"""So many samples take about the memory of any item."""


def size_of(item: Any) -> int:
    if isinstance(item, tuple):
        return sum(len(each) for each in item if isinstance(each, Chunk))
    return len(item) if isinstance(item, Chunk) else 0


class BaseStream:
    """Chunks, tuples of them for several channels, or the results of a stage with no output."""

    def __init__(
        self,
        name: str,
        again: Reading | None,
        first: Iterator[Any] | None = None,
        *,
        size: int | None = None,
        live: bool = False,
        files: Iterable[bytes] = (),
    ) -> None:
        """`again` starts a reading afresh, if that can be done. `first` is one that has begun."""
        self.name = name
        self.size = size
        """The number of samples, if that is known."""
        self.live = live
        self.channels = 1
        self.files = tuple(files)
        """What is read, and so may not be written."""
        self._again = again
        self._begin(first or (again() if again else iter(())))

    def _begin(self, reading: Iterator[Any] | None) -> None:
        self._unread = reading
        self._opening: list[Any] = []
        self._opening_size = 0
        self._failure: Exception | None = None

    def __repr__(self) -> str:
        return f"<stream of {self.name}>"

    def __getstate__(self) -> dict[str, Any]:
        if self._again is None:
            raise ArgumentError(f"{self.name}: is read only once, so no other process can take it")
        return vars(self) | {"_unread": None, "_opening": [], "_opening_size": 0}

    @property
    def is_repeatable(self) -> bool:
        return self._again is not None

    def _keep(self, item: Any) -> None:
        self._opening.append(item)
        self._opening_size += max(size_of(item), _LEAST_SIZE)

    def peek(self) -> Iterator[Any]:
        """Yields the chunks from the first, and leaves them to be read.

        Of an input that is read only once, it yields as many as can be held.
        """
        most = _MOST_KEPT if self._again else _MOST_PEEKED
        count = 0
        while count < len(self._opening) or (self._unread and self._opening_size < most):
            if count == len(self._opening) and self._unread:
                try:
                    self._keep(next(self._unread))
                except StopIteration:
                    return
                except Exception as error:
                    self._failure = error
                    raise
            yield self._opening[count]
            count += 1
        if self._again:
            # What there is to say about the input is said when it is read.
            quiet = each_redirected(self._again(), lambda message: None)
            yield from itertools.islice(quiet, count, None)

    def require_samples(self) -> None:
        if not self.channels:
            raise ArgumentError(f"{self.name}: its last stage gives results, and not samples")

    def first_chunk(self) -> Chunk | None:
        """Returns the first chunk of any channel, and leaves it to be read."""
        self.require_samples()
        rows = (each if isinstance(each, tuple) else [each] for each in self.peek())
        return next((chunk for row in rows for chunk in row if chunk), None)

    def __iter__(self) -> Iterator[Any]:
        unread, self._unread = self._unread, None
        if unread is None and self._again:
            return self._again()
        if unread is None:
            cause = "is live" if self.live else "has a stage that cannot be copied"
            raise ArgumentError(f"{self.name}: {cause}, and has been read already")
        reading = itertools.chain(self._peeked_and_kept(unread), unread)
        return _until_ctrl_c(reading) if self.live else reading

    def _peeked_and_kept(self, unread: Iterator[Any]) -> Iterator[Any]:
        peeked = self._opening.copy()
        if self._again:
            self._opening, self._opening_size = [], 0
        yield from peeked
        del peeked
        if self._failure:
            raise self._failure
        # This lets a failure be explained afterwards.
        while not self._again and self._opening_size < _MOST_KEPT:
            try:
                self._keep(next(unread))
            except StopIteration:
                return
            yield self._opening[-1]

    def watched(self, title: str) -> Iterator[Any]:
        """Reads the stream, and shows its progress to a front that watches."""
        with progress(title, self.size) as advance:
            for item in self:
                yield item
                advance(size_of(item))

    def run(self, stage: Stage, title: str) -> Iterator[Any]:
        """Reads the stream through a stage of one input, and shows the progress."""
        return _through(Runner(stage), [self.watched(title)], [1])

    def apply(self: Self, stage: Stage, *others: "BaseStream") -> Self:
        """The stream that a stage makes of this one. `others` are its further inputs.

        The first reading goes through `stage` itself. Any later one goes through a copy of it.
        """
        runner, inputs = Runner(stage), list[BaseStream]([self, *others])
        if not all(isinstance(each, BaseStream) for each in others):
            raise ArgumentError("a stage's further inputs are streams; make each with stream()")
        counts = [each.channels for each in inputs]
        if 0 in counts or sum(counts) != stage.inputs:
            raise ArgumentError(
                f"the stage {type(stage).__name__} has {stage.inputs} input(s), and was given "
                f"{sum(counts)} stream(s) of samples"
            )
        again = None
        if readings := [each._again for each in inputs if each._again]:
            # A stage may hold anything, and each thing has its own way to refuse a copy.
            with contextlib.suppress(Exception):
                again = partial(_again, copy.deepcopy(stage), readings, counts)
        made = self._derived(
            again if len(readings) == len(inputs) else None, _through(runner, inputs, counts)
        )
        made.channels, made.live = stage.outputs, any(each.live for each in inputs)
        made.files = tuple(file for each in inputs for file in each.files)
        return made

    def channel(self: Self, number: int) -> Self:
        """One output of a stage that has several, counted from 0."""
        if self.channels < 2 or number not in range(self.channels):
            raise ArgumentError(f"{self.name}: has {self.channels} channel(s), and no {number!r}")
        again = self._again and partial(_channel_again, self._again, number)
        made = self._derived(again, _one_of(self, number))
        made.channels, made.size = 1, None
        return made

    def _derived(self: Self, again: Reading | None, first: Iterator[Any]) -> Self:
        made = object.__new__(type(self))
        vars(made).update(vars(self), _again=again)
        made._begin(first)
        return made


def _until_ctrl_c(reading: Iterator[Any]) -> Iterator[Any]:
    with ending_at_ctrl_c():
        yield from reading


def _one_of(rows: Iterable[Any], number: int) -> Iterator[Chunk]:
    for row in rows:
        if row[number]:
            yield row[number]


def _channel_again(again: Reading, number: int) -> Iterator[Chunk]:
    return _one_of(again(), number)


def _again(stage: Stage, readings: Sequence[Reading], counts: list[int]) -> Iterator[Any]:
    return _through(Runner(copy.deepcopy(stage)), [each() for each in readings], counts)


def _through(runner: Runner, inputs: Sequence[Iterable[Any]], counts: list[int]) -> Iterator[Any]:
    """An input that fails is taken to end, so that its work is completed. The error comes last."""
    failures: list[Error] = []

    def until_failure(items: Iterable[Any]) -> Iterator[Any]:
        try:
            yield from items
        except Error as error:
            failures.append(error)

    readings = [*map(until_failure, inputs)]
    if counts == [1]:
        yield from runner.run(readings[0])
    else:
        owners = [place for place, count in enumerate(counts) for _ in range(count)]
        while (wanted := runner.wanted) is not None:
            place = owners[wanted]
            item = None if failures else next(readings[place], None)
            row = item if isinstance(item, tuple) else (item,) * counts[place]
            for number, chunk in enumerate(row, owners.index(place)):
                if chunk or item is None:
                    yield from runner.push(number, chunk)
    if failures:
        raise failures[0]
