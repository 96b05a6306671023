"""Writes a recording from NumPy."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt

from ..bindings import native
from ..core.arguments import number
from ..core.errors import ArgumentError, Error
from ..core.options import kinds
from ..core.options.signatures import takes
from ..core.options.table import Option
from ..core.reports import WriteStatistics
from ..core.times import Instant, to_time
from ..files.inputs_in_use import claiming_inputs
from ..files.paths import PathLike, path_text
from ..formats.destination import Destination
from ..pipeline.chunk import Chunk, Samples, as_samples, is_sweeping, swapped
from .outputs import FORMAT, RECORD_FORMATS, Provenance, open_output, output_format
from .streaming import Stream, one_channel, stream_of

_OF_RECORDS_ONLY = ("rotate", "numbered", "header")


def _to_model(value: Mapping[str, Any]) -> native.Downconversion:
    try:
        epoch = value["epoch"]
        time = native.Time(*epoch) if isinstance(epoch, tuple) else to_time("epoch", epoch)
        phase = [float(coefficient) for coefficient in value["phase"]]
        phase += [0.0] * (4 - len(phase))
        return native.Downconversion(time, float(value["lo"]), float(value.get("turns", 0)), phase)
    except (KeyError, TypeError, ValueError):
        raise ArgumentError(
            "downconversion is a dict of epoch, lo, turns, and phase with up to four coefficients"
        ) from None


class _Template:
    """Gives new samples the marks that another recording's have at the same times."""

    def __init__(self, like: Stream, destination: Destination) -> None:
        first = like.first_chunk()
        if first is None:
            raise ArgumentError(f"{like.name}: has no samples, so nothing can be like it")
        self._ratio = (destination.sample_rate or first.sample_rate) / first.sample_rate
        self._frequency, self._start = destination.frequency, _start_of(destination)
        if self._start and first.has_utc:
            raise ArgumentError(f"{like.name}: has its own time, so `start_time` does not apply")
        self._name, self._chunks, self._last = like.name, iter(like), first
        self._zero = first.time
        self._passed = self._given = 0
        """The template's samples so far, and the new ones."""
        self.source = like.provenance if self._ratio == 1 else like.changed()

    def pieces(self, samples: Samples) -> Iterator[tuple[Samples, native.Marks | None]]:
        marks = None
        while len(samples):
            if (room := math.ceil(self._passed * self._ratio - 1e-6) - self._given) <= 0:
                if (chunk := next(self._chunks, None)) is not None:
                    marks = self._marks(chunk, marks)
                    self._passed, self._last = self._passed + len(chunk), chunk
                    continue
                if is_sweeping(self._last.clock.model):
                    raise ArgumentError(
                        f"{self._name}: has fewer samples than are written, and its steering is "
                        "not known beyond them"
                    )
                room = len(samples)
            yield samples[:room], marks
            self._given += len(samples[:room])
            samples, marks = samples[room:], None

    def _marks(self, chunk: Chunk, unused: native.Marks | None) -> native.Marks | None:
        """`unused` are those of a chunk that was too short to hold a new sample."""
        own = self.source.marks_of(chunk)
        if own is None or (self._ratio == 1 and self._frequency is None and not self._start):
            return own or unused
        marks, rate = own.copy(), chunk.sample_rate * self._ratio
        marks.time = chunk.time + (self._given - self._passed * self._ratio) / rate
        marks.sample_rate, marks.gap = rate, round(own.gap * self._ratio)
        marks.invalid = max(math.ceil(own.invalid * self._ratio), unused.invalid if unused else 0)
        if self._start:
            marks.time = self._start + (marks.time - self._zero)
        if self._start or self._frequency is not None:
            hertz = chunk.frequency if self._frequency is None else self._frequency
            marks.frequency, marks.downconversion = None if math.isnan(hertz) else hertz, None
        return marks


def _start_of(destination: Destination) -> native.Time | None:
    start = destination.start_time
    return native.system_time(destination.sample_rate or 1) if isinstance(start, str) else start


class Recorder:
    """An open recording, or a series of files. `deepspace.create` makes one."""

    def __init__(self, destination: Destination, like: Stream | None = None) -> None:
        self._template = _Template(like, destination) if like else None
        self._is_plain = destination.format not in RECORD_FORMATS
        self._swaps_iq = destination.swap_iq and self._is_plain
        self._first: Destination | None = destination if self._is_plain and not like else None
        """The options that a plain format must still be told as marks."""
        if like and self._template:
            unset = replace(destination, sample_rate=None, frequency=None, start_time=None)
            self._output = open_output(unset, self._template.source, like.first_chunk, False)
        else:
            self._output = open_output(destination, Provenance(), lambda: None, False)
        self._is_closed = False

    def write(
        self,
        samples: npt.ArrayLike,
        *,
        time: Instant | None = None,
        frequency: float | None = None,
        downconversion: Mapping[str, Any] | None = None,
    ) -> None:
        """Append samples. The keywords describe the first of them, as its tags would."""
        if self._is_closed:
            raise Error("the recording is closed")
        array = np.ascontiguousarray(as_samples(samples), np.complex64)
        array = swapped(array) if self._swaps_iq else array
        if self._template:
            if not (time is None and frequency is None and downconversion is None):
                raise ArgumentError("with `like`, the time and the tuning are that recording's")
            for piece in self._template.pieces(array):
                self._output.append(*piece)
            return
        marks = native.Marks(
            time=None if time is None else to_time("time", time),
            frequency=None if frequency is None else number("frequency", frequency),
            downconversion=None if downconversion is None else _to_model(downconversion),
        )
        if len(array) or not self._is_plain:
            self._output.append(array, self._completed(marks))

    def _completed(self, marks: native.Marks) -> native.Marks:
        options, self._first = self._first, None
        if options:
            marks.sample_rate = options.sample_rate
            marks.time = marks.time or _start_of(options) or native.Time(0)
            marks.frequency = options.frequency if marks.frequency is None else marks.frequency
        return marks

    def close(self) -> None:
        """Pad the last record and write all that waits."""
        if not self._is_closed:
            self._is_closed, self._template = True, None
            try:
                self._output.close()
                if self._is_plain and self._output.statistics().samples:
                    self._output.publish()
            finally:
                self._output.discard()

    def statistics(self) -> WriteStatistics:
        """The samples stored, clipped and missing so far, the gain, and the files."""
        return self._output.statistics()

    def __enter__(self) -> "Recorder":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


_LIKE = Option(
    name="like",
    kind=kinds.checked_by_reader("RECORDING"),
    label="Like",
    help="A recording, a path or a stream. Each sample that is written gets the time and the "
    "tuning of its sample, with its gaps, and the file gets its depth, station and spacecraft.",
)


@takes(FORMAT, _LIKE, *Destination.options("create"))
@claiming_inputs()
def create(path: PathLike, **options: Any) -> Recorder:
    """Start a recording in any format that `convert` writes. It needs `sample_rate` or `like`."""
    like = options.pop("like", None)
    if like is None and options.get("sample_rate") is None:
        raise ArgumentError("create needs sample_rate, or a recording as like")
    name = options.pop("format", None) or output_format(Path(path_text(path)))
    if name not in RECORD_FORMATS and (given := [x for x in _OF_RECORDS_ONLY if options.get(x)]):
        raise ArgumentError(f"{path}: `{given[0]}` is for RDEF and RSR")
    template = None if like is None else one_channel(stream_of(like, {}))
    return Recorder(Destination(path=path, format=name, **options), template)
