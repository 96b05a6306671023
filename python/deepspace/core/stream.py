"""What every input gives, and every output takes."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np
import numpy.typing as npt

from ..bindings import native
from .files.location import Location
from .progress import Progress
from .reports import WriteStatistics

Samples = npt.NDArray[np.complex64]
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
    samples: int | None = None
    """How many samples there are, if that is known."""
    last_time: Callable[[], native.Time] | None = None
    """Finds the time of a file's last sample."""
    live: bool = False
    tuning_is_fixed: bool = False
    """Its format holds no tuning, so the first sample's is true throughout."""
    bits: int | None = None
    """The depth that keeps it exactly, where no `record` mark tells it."""
    header: dict[str, int] = field(default_factory=dict)
    first_file: Location | None = None

    def first_marks(self) -> native.Marks | None:
        """Reads the first chunk, and leaves it to be read again."""
        first = next(self.chunks, None)
        self.chunks = itertools.chain([first] if first else [], self.chunks)
        return first.marks if first else None

    def _first_header(self) -> dict[str, int | float | str]:
        marks = self.first_marks()
        record = marks.record if marks else None
        return native.parse_header(record.format, record.header) if record else {}

    def depth(self) -> int | None:
        """Returns the bits that keep the samples exactly, if there are so many."""
        return self.bits or int(self._first_header().get("bits", 0)) or None

    def origin(self) -> dict[str, int]:
        """The station and the spacecraft, where they are known."""
        fields = self._first_header()
        return self.header | {
            key: int(fields[key])
            for key in ("station", "spacecraft")
            if isinstance(fields.get(key), int)
        }


class Output(Protocol):
    def append(self, samples: Samples, marks: native.Marks | None) -> None: ...
    def close(self) -> None:
        """Completes the files. Those of a live stream have their names already."""

    def publish(self) -> None:
        """Gives the files their names, once every output has been closed."""

    def discard(self) -> None:
        """Removes what has not been published."""

    def statistics(self) -> WriteStatistics: ...


def is_sweeping(tuning: native.Downconversion | None) -> bool:
    """Whether the polynomial's frequency changes with time, as a steered receiver's does."""
    return bool(tuning and any(tuning.phase[2:]))


def swapped(samples: Samples) -> Samples:
    """A copy with I and Q exchanged, which mirrors the spectrum about 0 Hz."""
    made = np.empty_like(samples)
    made.real, made.imag = samples.imag, samples.real
    return made


def with_iq_swapped(chunks: Iterator[Chunk]) -> Iterator[Chunk]:
    return (Chunk(swapped(samples), marks) for samples, marks in chunks)


def split(samples: Samples, marked: list[tuple[int, native.Marks]]) -> Iterator[Chunk]:
    """Cuts samples at each one that has marks."""
    at, marks = 0, None
    for end, following in [*marked, (len(samples), None)]:
        if end > at:
            yield Chunk(samples[at:end], marks)
        at, marks = end, following


def watched(chunks: Iterator[Chunk], progress: Progress) -> Iterator[Chunk]:
    for chunk in chunks:
        yield chunk
        progress(len(chunk.samples))
