"""What every input gives, and every output takes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Protocol

from ..bindings import native
from ..recordings.recording import Samples
from ..recordings.reports import Statistics

CHUNK = 1 << 18


class Chunk(NamedTuple):
    """Samples, which are valid until the next chunk, and the marks of the first."""

    samples: Samples
    marks: native.Marks | None = None


@dataclass
class Stream:
    """One channel of an input."""

    name: str
    chunks: Iterator[Chunk]
    files: list[Path] = field(default_factory=list)
    """Those that it reads, and that must not be written."""
    samples: int | None = None
    """How many there are, if that is known."""
    live: bool = False
    bits: int | None = None
    """The depth that keeps it exactly, where no `record` mark tells it."""
    header: dict[str, int] = field(default_factory=dict)


class Output(Protocol):
    def append(self, samples: Samples, marks: native.Marks | None) -> None: ...
    def close(self) -> None: ...
    def statistics(self) -> Statistics: ...


class Clock:
    """Follows a stream's marks, to tell the time and the tuning of any sample."""

    def __init__(self) -> None:
        self.rate = 0.0
        self.frequency: float | None = None
        self.model: native.Downconversion | None = None
        self._anchor = native.Time(0)
        self._since = 0

    @property
    def now(self) -> native.Time:
        if not self._since:
            return self._anchor
        whole, rest = divmod(self._since, self.rate)
        return self._anchor + whole + rest / self.rate

    def late(self, time: native.Time) -> float:
        """Seconds by which a time is after the next sample's."""
        return (time - self._anchor) - self._since / self.rate

    def mark(self, marks: native.Marks | None) -> None:
        if marks is None:
            return
        if marks.time is not None or marks.sample_rate is not None:
            self._anchor, self._since = marks.time or self.now, 0
            self.rate = marks.sample_rate or self.rate
        if marks.downconversion is not None or marks.frequency is not None:
            self.model, self.frequency = marks.downconversion, marks.frequency

    def advance(self, samples: int) -> None:
        self._since += samples

    def marks(self) -> native.Marks:
        """All that a stream which began at the next sample would need."""
        frequency = self.frequency if self.model is None else self.model.frequency_at(self.now)
        known = frequency if frequency == frequency else None
        return native.Marks(
            time=self.now, sample_rate=self.rate, frequency=known, downconversion=self.model
        )
