"""A run of samples with all that is known about them."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import numpy.typing as npt

from ..bindings import native
from ..core.errors import ArgumentError
from ..core.options import kinds

Samples = npt.NDArray[np.complex64]
PlacedMarks = Iterable[tuple[int, native.Marks | None]]

CHUNK = 1 << 18
"""The usual most samples in a chunk."""


class Chunk:
    """Consecutive samples with one rate and one polynomial of tuning. They may be kept.

    A stream makes chunks. `with_samples`, or a slice such as `chunk[100:]`, makes one from another.
    """

    __slots__ = ("clock", "gap", "index", "line", "marks", "samples", "valid")
    __iter__ = None

    def __init__(
        self,
        samples: Any,
        marks: native.Marks | None,
        clock: native.Clock,
        gap: int,
        valid: bool,
        line: object,
        index: int | None,
    ) -> None:
        self.samples = samples
        self.valid = valid
        """False if the samples are flagged, or only fill a gap."""
        self.gap = gap
        """The samples that are missing just before these. Negative where time went back."""
        self.marks = marks
        """What a tag on the first sample would say, if there is anything new."""
        self.clock = clock
        """It stands at the first sample, and must not be moved."""
        self.line, self.index = line, index
        """What made the chunk, and the samples that it made before. Where those show that a chunk
        follows the last, its marks are enough. An index of None promises nothing.
        """

    def __len__(self) -> int:
        return len(self.samples)

    def __repr__(self) -> str:
        state = "" if self.valid else "invalid "
        return f"<chunk of {len(self)} {state}samples from {self.time}>"

    @property
    def time(self) -> native.Time:
        """The exact time of the first sample."""
        return self.clock.now()

    @property
    def has_utc(self) -> bool:
        """If False, the times count from the input's start, which 1970 stands for."""
        return not native.is_unset(self.time)

    @property
    def sample_rate(self) -> float:
        """The rate in Hz. NaN in a flowgraph that has not said it."""
        return self.clock.rate or math.nan

    @property
    def frequency(self) -> float:
        """The sky frequency that lands on 0 Hz at the first sample. NaN if it is not known."""
        model = self.clock.model
        hertz = model.frequency_at(self.time) if model else math.nan
        return (self.marks.frequency or hertz) if math.isnan(hertz) and self.marks else hertz

    @property
    def downconversion(self) -> dict[str, Any] | None:
        """The polynomial of the tuning, with the keys of its tag. None if it is not known."""
        if (model := self.clock.model) is None:
            return None
        return {"epoch": model.epoch, "lo": model.lo, "turns": model.turns, "phase": model.phase}

    def times(self) -> Any:
        """The time of each sample, as datetime64[ns]."""
        first = self.time
        nanoseconds = np.rint((first.fraction + np.arange(len(self)) / self.sample_rate) * 1e9)
        return (first.seconds * 10**9 + nanoseconds.astype(np.int64)).view("datetime64[ns]")

    def with_samples(
        self, samples: npt.ArrayLike, *, sample_rate: float | None = None, valid: bool | None = None
    ) -> "Chunk":
        """Other samples with this chunk's time and tuning.

        They must be as many, unless `sample_rate` gives them another rate. Their first has the time
        of this chunk's first. With `valid` as False they are flagged.
        """
        # They are copied, since a stage may use its array again and a chunk may be kept.
        made = samples if samples is self.samples else np.array(as_samples(samples), np.complex64)
        chunk = Chunk(made, self.marks, self.clock, self.gap, self.valid, self.line, self.index)
        if valid is not None and valid != self.valid:
            chunk.valid, chunk.index = bool(valid), None
        if sample_rate is not None and sample_rate != self.clock.rate:
            chunk._change_rate(kinds.RATE.parse("sample_rate", sample_rate), self)
        elif len(made) != len(self):
            raise ArgumentError(
                f"with_samples was given {len(made)} samples in place of {len(self)}, so their "
                "times are not known; give their sample_rate, or slice the chunk first"
            )
        return chunk

    def _change_rate(self, rate: float, old: "Chunk") -> None:
        if abs(len(self) - len(old) * rate / old.sample_rate) > max(rate / old.sample_rate, 1):
            raise ArgumentError(
                f"{len(self)} samples at {rate:g} Hz do not cover the times of {len(old)} at "
                f"{old.sample_rate:g} Hz"
            )
        self.clock, self.index = self.clock.ahead(0), None
        self.clock.mark(native.Marks(sample_rate=rate))
        self.marks = self.clock.marks() if self.marks else None

    def __getitem__(self, part: slice) -> "Chunk":
        if not isinstance(part, slice) or part.step not in (None, 1):
            raise ArgumentError("a chunk takes a slice with no step; index its samples instead")
        first, samples = part.indices(len(self))[0], self.samples[part]
        if not first:
            return Chunk(
                samples, self.marks, self.clock, self.gap, self.valid, self.line, self.index
            )
        index = None if self.index is None else self.index + first
        return Chunk(samples, None, self.clock.ahead(first), 0, self.valid, self.line, index)


def as_samples(samples: npt.ArrayLike) -> npt.NDArray[Any]:
    """Returns them as an array, if they are one row of numbers."""
    array = np.asarray(samples)
    if array.ndim != 1 or array.dtype.kind not in "iufc":
        raise ArgumentError(f"samples are one row of numbers, not {array.dtype} of {array.shape}")
    return array


class Chunker:
    """Makes chunks of samples that have marks only here and there."""

    def __init__(self) -> None:
        self._clock = native.Clock()
        self._index = self._invalid = 0
        self._line = object()

    def chunks(self, samples: Any, placed: PlacedMarks) -> Iterator[Chunk]:
        at, marks = 0, None
        for end, following in (*placed, (len(samples), None)):
            if end > at:
                clock, gap, invalid = self._clock.take(marks, end - at)
                chunk = Chunk(samples[at:end], marks, clock, gap, True, self._line, self._index)
                self._index += end - at
                if invalid or self._invalid:
                    yield from self._flagged(chunk, max(invalid, self._invalid))
                else:
                    yield chunk
            at, marks = end, following

    def _flagged(self, chunk: Chunk, count: int) -> Iterator[Chunk]:
        self._invalid = max(count - len(chunk), 0)
        flagged = chunk[:count]
        flagged.valid = False
        yield flagged
        if count < len(chunk):
            yield chunk[count:]


class Relay:
    """Keeps the marks true of chunks that a stage may have left out, flagged or mixed."""

    def __init__(self) -> None:
        self.last: Chunk | None = None
        self._line: object = None
        self._next: int | None = -1

    def take(self, chunk: Chunk) -> Chunk:
        index, count = chunk.index, len(chunk.samples)
        follows = index is not None and index == self._next and chunk.line is self._line
        if not (follows and chunk.valid):
            chunk = self._restated(chunk)
        self.last, self._line = chunk, chunk.line
        self._next = None if index is None else index + count
        return chunk

    def _restated(self, chunk: Chunk) -> Chunk:
        last, rate, late = self.last, chunk.clock.rate, 0.0
        if last is not None and last.clock.rate:
            late = last.clock.ahead(len(last)).late(chunk.time) * last.clock.rate
        is_joined = last is not None and last.line is chunk.line and last.clock.rate == rate
        own = chunk.marks.copy() if chunk.marks else native.Marks()
        if not (is_joined and abs(late) < 0.01):
            whole = chunk.clock.marks()
            own.time, own.sample_rate = whole.time, rate or None
            own.downconversion = whole.downconversion
            own.frequency = own.frequency if whole.frequency is None else whole.frequency
        own.gap, own.invalid = round(late), 0 if chunk.valid else len(chunk)
        marks = own if chunk.marks or own.time or own.sample_rate or own.invalid else None
        return Chunk(
            chunk.samples, marks, chunk.clock, own.gap, chunk.valid, chunk.line, chunk.index
        )


def swapped(samples: Samples) -> Samples:
    """Returns a copy with I and Q exchanged, which mirrors the spectrum about 0 Hz."""
    made = np.empty_like(samples)
    made.real, made.imag = samples.imag, samples.real
    return made


def is_sweeping(tuning: native.Downconversion | None) -> bool:
    """Whether the polynomial's frequency changes with time, as a steered receiver's does."""
    return bool(tuning and any(tuning.phase[2:]))
