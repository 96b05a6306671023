"""A recording as an array with times and frequencies."""

import operator
import threading
from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from fractions import Fraction
from numbers import Number
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from ..bindings import native
from ..core.arguments import whole
from ..core.errors import ArgumentError, Error, SampleIndexError, warn, warn_all
from ..core.optional import require
from ..core.options.kinds import SWITCH
from ..core.options.signatures import takes
from ..core.options.table import Option
from ..core.reports import Problem
from ..core.times import TimeOfDay, When, to_seek_position
from ..files.arrays import ArrayFile
from ..files.inputs_in_use import claiming_inputs
from ..files.locating import Inputs
from ..files.remote import is_url
from ..formats.read_options import ReadOptions
from ..pipeline.chunk import Samples
from ..pipeline.stream import BaseStream
from .finding import matched
from .header_table import HeaderBatch, batches
from .opening import open_input, portable

_PIECE = 1 << 22
"""The samples in one call to the C++ reader. Ctrl-C takes effect between calls."""


class Gap(NamedTuple):
    """So many samples are missing before this one; negative where time went back."""

    sample: int
    missing: int


class Recording:
    """The samples that a source would emit, as a sequence. `deepspace.open` makes one.

    With several IFMS subchannels, or RadioAstron's two channels, each is a column.
    """

    dtype = np.dtype(np.complex64)

    def __init__(self, request: ReadOptions, thorough: bool = False, position: int = 0) -> None:
        request = matched(request)
        with claiming_inputs() as self._claims:
            found = open_input(request, warn, None)
        if thorough or request.strict:
            found.opened.check_contents()
        self.request = portable(request)
        self.input = found
        self._thorough = thorough
        self._position = position
        self._lock = threading.RLock()
        self._open: native.RandomAccess | None = native.RandomAccess(found.options, thorough)
        warn_all(self._core.take_warnings())
        first = self._core.segments()[0]
        rate = Fraction(*first.rate)
        self.format = found.format.name if found.format else self._core.format()
        self.sample_rate: int | Fraction = rate.numerator if rate.denominator == 1 else rate
        self.bits = found.opened.bits or first.bits
        self.channels = self._core.outputs()
        self.files: list[Path | str] = [
            path if is_url(path) else Path(path)
            for dataset in self._core.files()
            for path in dataset
        ]

    @property
    def _core(self) -> native.RandomAccess:
        if self._open is None:
            raise Error(f"{self.files[0]}: the recording is closed")
        return self._open

    def close(self) -> None:
        """Let go of the files."""
        self._open = None
        self._claims.clear()
        vars(self).pop("input", None)

    def __enter__(self) -> "Recording":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[type["Recording"], tuple[ReadOptions, bool, int]]:
        return type(self), (self.request, self._thorough, self._position)

    def __repr__(self) -> str:
        state = f"{len(self)} samples" if self._open else "closed"
        state += f" from {self.start}" if self._open and self.has_utc else ""
        return f"<{self.format} recording {Path(self.files[0]).name!r}: {state}>"

    def __len__(self) -> int:
        with self._lock:
            return self._core.size()

    @property
    def shape(self) -> tuple[int, ...]:
        return self._shape(len(self))

    @property
    def ndim(self) -> int:
        return len(self._shape(0))

    def _shape(self, count: int) -> tuple[int, ...]:
        return (count,) if self.channels == 1 else (count, self.channels)

    @property
    def has_utc(self) -> bool:
        """If False, the file holds no UTC, and its times count from zero, which is 1970."""
        return not native.is_unset(self.exact_time(0))

    @property
    def start(self) -> np.datetime64:
        """The time of the first sample."""
        return np.datetime64(self.time(0))

    @property
    def stop(self) -> np.datetime64:
        """The time just after the last sample."""
        return np.datetime64(self.time(len(self)))

    @property
    def problems(self) -> list[Problem]:
        """The damage that the headers show, up to a thousand problems."""
        with self._lock:
            return [Problem.of(problem) for problem in self._core.problems()]

    @property
    def gaps(self) -> list[Gap]:
        """Each gap, whether it is filled or not."""
        return [Gap(part.index, part.gap) for part in self.segments() if part.gap]

    @property
    def all_headers_read(self) -> bool:
        """Whether every header was read. If not, `problems` may lack some damage."""
        with self._lock:
            return self._core.exhaustive()

    def segments(self) -> list[native.Segment]:
        """The runs of samples that each lie on one grid of times."""
        with self._lock:
            return self._core.segments()

    def exact_time(self, index: int) -> native.Time:
        """Whole seconds and a fraction, which unlike datetime64 can lie in a leap second."""
        with self._lock:
            return self._core.time_of(native.SampleIndex(index))

    def span(self) -> tuple[native.Time, native.Time]:
        """The exact times of the first sample, and of the instant after the last."""
        return self.exact_time(0), self.exact_time(len(self))

    def tell(self) -> int:
        """The index of the sample that `read` gives next."""
        return self._position

    def index(self, position: When | int) -> int:
        """The first sample at or after a time, or a float of seconds from the start."""
        place = to_seek_position(position)
        with self._lock:
            return self._core.index_of(
                place.near(*self.span()) if isinstance(place, TimeOfDay) else place
            )

    def seek(self, position: When | int) -> int:
        """Go to an integer sample index or to `index(position)`, and return it."""
        self._position = self.index(position)
        return self._position

    def read(self, count: int | None = None, out: Samples | None = None) -> Samples:
        """The next samples, or all that are left. Only at the end are there fewer.

        With `out`, they are decoded into it, and the part that was filled is returned.
        """
        with self._lock:
            if count is None:
                count = len(self) if out is None else len(out)
            count = whole("count", count, 2**62)
            if out is not None:
                self._check_out(out, count)
            samples = self._read(self._position, min(count, len(self) - self._position), out)
            self._position += len(samples)
            return samples

    def _check_out(self, out: object, count: int) -> None:
        if not (
            isinstance(out, np.ndarray)
            and out.dtype == self.dtype
            and out.flags.writeable
            and out.ndim == self.ndim
            and out[:count].shape == self._shape(count)
        ):
            raise ArgumentError(
                f"out must be a writable complex64 array of {self._shape(count)} or longer"
            )

    def _read(self, first: int, count: int, out: Samples | None = None) -> Samples:
        count = max(count, 0)
        if out is None:
            out = np.empty(self._shape(count), self.dtype, order="F")
        columns = [out] if self.channels == 1 else list(out.T)
        direct = all(column.flags.c_contiguous and column.flags.aligned for column in columns)
        for at in range(0, count, _PIECE):
            size = min(_PIECE, count - at)
            places = [column[at : at + size] for column in columns]
            targets = places if direct else [np.empty(size, self.dtype) for _ in places]
            with self._lock:
                got = self._core.read(first + at, targets, size)
                warn_all(self._core.take_warnings())
            if not direct:
                for place, target in zip(places, targets, strict=True):
                    place[:got] = target[:got]
            if got < size:
                return out[: at + got]
        return out[:count]

    def __getitem__(self, key: Any) -> Any:
        rows, *rest = key if isinstance(key, tuple) and key else (key,)
        if not isinstance(rows, slice):
            only_row = (0, *rest)
            return self._read(int(self._indices(operator.index(rows), 0)), 1)[only_row]
        wanted = range(len(self))[rows]
        ascending = wanted if wanted.step > 0 else wanted[::-1]
        if ascending.step == 1:
            samples = self._read(ascending.start, len(ascending))
        else:
            samples = np.empty(self._shape(len(ascending)), self.dtype)
            size = max(1, (1 << 18) // ascending.step)
            for at in range(0, len(ascending), size):
                part = ascending[at : at + size]
                samples[at : at + size] = self._read(part[0], part[-1] - part[0] + 1)[:: part.step]
        in_order = (slice(None, None, 1 if wanted.step > 0 else -1), *rest)
        return samples[in_order]

    def __array__(self, dtype: npt.DTypeLike = None, copy: object = None) -> npt.NDArray[Any]:
        return np.asarray(self[:], dtype)

    def _indices(self, index: npt.ArrayLike, beyond: int) -> npt.NDArray[np.int64]:
        given, size = np.asarray(index), len(self)
        if given.size and given.dtype.kind not in "iu":
            raise ArgumentError(f"a sample index is an integer, not {given.dtype}")
        if ((given < -size) | (given >= size + beyond)).any():
            raise SampleIndexError(f"{self.files[0]}: an index is beyond its {size} samples")
        return np.where(given < 0, given + size, given).astype(np.int64)

    def time(self, index: npt.ArrayLike) -> Any:
        """The time of a sample or an array of them, as datetime64[ns]."""
        with self._lock:
            indices = self._indices(index, 1)
            return self._core.times(indices).view("datetime64[ns]").reshape(indices.shape)[()]

    def frequency(self, index: npt.ArrayLike) -> Any:
        """The sky frequency that lands on 0 Hz at a sample or an array of them; NaN if unknown.

        With several subchannels, the last axis has one for each.
        """
        return self._of_tuning(index, self._core.frequencies)

    def phase(self, index: npt.ArrayLike) -> Any:
        """The cycles, from 0 to 1, that the receiver removed from a sample or an array of them.

        A sample times exp(2πi·phase) has the signal's phase in the sky. It is NaN if unknown.
        """
        return self._of_tuning(index, self._core.phases)

    def _of_tuning(self, index: npt.ArrayLike, values: Callable[[Any, int], Any]) -> Any:
        with self._lock:
            indices = self._indices(index, 0)
            ascending, places = np.unique(indices, return_inverse=True)
            columns = [values(ascending, n)[places] for n in range(self.channels)]
            warn_all(self._core.take_warnings())
        return np.stack(columns, -1).reshape(indices.shape + self.shape[1:])[()]

    def header_batches(self, rows: int | None = None) -> Iterator[HeaderBatch]:
        """The headers, a bounded number at a time, with the problems among them."""
        core = self._core
        if not self.input.opened.has_records:
            raise ArgumentError(
                f"{self.input.name}: holds plain samples, so it has no record headers; "
                "info describes it"
            )
        return batches(core, rows)

    def headers(self) -> npt.NDArray[np.void]:
        """Each record's `file` (a place in `files`), byte `offset`, `time` and stored fields."""
        return np.concatenate([batch.table for batch in self.header_batches()])

    def to_dask(self, chunks: int = 1 << 22) -> Any:
        """A lazy Dask array of the samples, in pieces of so many."""
        array = require("dask.array", "to_dask", "dask[array]")
        stamps = (
            [(str(file.resolve()), file.stat().st_mtime_ns) for file in self.input.files],
            len(self),
        )
        token = require("dask.base", "to_dask").tokenize(repr(self.request), stamps, chunks)
        # A copy, so that the array outlives a `with` block.
        return array.from_array(
            Recording(self.request, self._thorough),
            chunks=(whole("chunks", chunks, 2**62) or 1, *self.shape[1:]),
            name=f"deepspace-{token}",
            fancy=False,
            meta=np.empty(self._shape(0), self.dtype),
        )


def read_options(source: Any, **options: Any) -> ReadOptions:
    """Takes a job's input: what a source takes as its path, an open recording or an array."""
    if unknown := options.keys() - {each.name for each in fields(ReadOptions)}:
        raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
    options["channel_picks_output"] = True
    if isinstance(source, Recording):
        return replace(source.request, **options)
    if isinstance(source, BaseStream):
        raise ArgumentError(
            f"{source.name}: this needs a file or an array; write or read the stream"
        )
    if isinstance(source, list | tuple) and source and isinstance(source[0], Number):
        source = np.asarray(source)
    if isinstance(source, np.ndarray):
        options = {"format": "cf32", "fallback_time": native.Time(0), **options}
        item_type = np.float32 if np.isrealobj(source) else np.complex64
        return ReadOptions(path=ArrayFile(source, item_type), **options)
    return ReadOptions(path=source, **options)


_THOROUGH = Option(
    name="thorough",
    kind=SWITCH,
    default=False,
    label="Thorough",
    help="Read every header, and check any checksum. Otherwise only the first 50,000 headers are "
    "read, and enough of the rest to find the gaps.",
)


@takes(*ReadOptions.options("open"), _THOROUGH)
def open(path: Inputs, **options: Any) -> Recording:
    """Open a recording of any format. It reads headers, and no samples."""
    thorough = options.pop("thorough", False)
    return Recording(ReadOptions(path=path, **options), thorough)
