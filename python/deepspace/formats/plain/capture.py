"""What the parser of a container gives: where its samples are, and what is known of them."""

import datetime as dt
import io
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ...bindings import native
from ...files.location import Location

TO_THE_END = sys.maxsize
"""The size of a piece that goes on to the end of the file."""


class SampleSpan(NamedTuple):
    """Consecutive samples. They begin where the capture's file stands when this is yielded."""

    sample_type: native.SampleType
    size: int = TO_THE_END
    """In bytes."""
    marks: native.Marks | None = None
    """What the container says of the first sample, such as its time, rate and frequency."""
    flagged: bool = False


@dataclass(frozen=True)
class Hints:
    """What a file's name, or a chunk that a program added, says of the first sample."""

    source: str
    """Where it comes from, such as "its name, as HDSDR writes it"."""
    time: native.Time | None = None
    local_time: dt.datetime | None = None
    """A time whose zone the file does not give."""
    frequency: float | None = None
    sample_rate: float | None = None


@dataclass
class Capture:
    """A container of plain samples.

    Whoever takes a piece moves the file past its samples before asking for the next one. So one
    parser serves files, in which they seek, and pipes, which they read through.
    """

    location: Location
    """The file that holds the samples."""
    pieces: Iterable[SampleSpan]
    file: io.BufferedReader | None = None
    """That file, if the parser has opened it."""
    bits: int | None = None
    """The depth that keeps the samples exactly, if there is one."""
    origin: dict[str, int] = field(default_factory=dict)
    companions: list[Location] = field(default_factory=list)
    holds_tuning: bool = False
    is_real: bool = False
    swap_iq: bool = False
    hints: list[Hints] = field(default_factory=list)
    """What it says of itself outside the pieces' marks. The first that has a value counts."""
    check_contents: Callable[[], None] = lambda: None
