"""What `decode` and `identify` read: a recording, or a file of symbols, CADUs, frames or SFDUs."""

import copy
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..bindings import native
from ..core.byte_input import whole_units
from ..core.errors import ArgumentError, redirected
from ..core.files.compression import Unpacked, unpacked_by_name
from ..core.files.inputs_in_use import note_read
from ..core.files.location import Local, Location
from ..core.files.remote import Remote, is_url, local_path
from ..core.interruptions import until_interrupted
from ..core.paths import is_live
from ..core.stream import Chunk, Stream
from ..formats.plain.file_names import read_name
from ..formats.predicts.reading import load_predicts
from ..formats.request import Request
from ..recordings.finding import Finder
from ..recordings.streaming import open_stream
from ..science.following import following
from ..science.spike import begins_with_spike, without_spike
from .outputs import EIGHT_BIT_SUFFIXES
from .sfdu import LABEL, read_sfdus

KINDS = ("symbols", "symbols8", "cadus", "frames", "sfdus")
_BY_SUFFIX = {".f32": "symbols", ".cadu": "cadus", ".cadus": "cadus", ".frames": "frames"}
_MOST_HELD_ITEMS = 1 << 25
_KEPT_ITEMS = 1 << 21


class Piece(NamedTuple):
    items: Any
    """Samples, soft symbols, bits, bytes or frames, as the kind of input has it."""
    marks: native.Marks | None
    amount: int
    """Its share of the input's size."""


def _located(path: str) -> Location:
    return unpacked_by_name(Remote(path) if is_url(path) else Local(path))


def _kind_of(file: Location) -> str | None:
    """Tells the kind of input from a file's first bytes, or else from its name."""
    if not file.is_live and file.is_file() and file.opening().startswith(LABEL):
        return "sfdus"
    if file.suffix in EIGHT_BIT_SUFFIXES:
        # SatDump names samples .s8 too, but with their rate.
        named = read_name(file.name)
        are_samples = file.suffix == ".s8" and named and named.hints.sample_rate
        return None if are_samples else "symbols8"
    return _BY_SUFFIX.get(file.suffix)


_CONVERSIONS: dict[str, Callable[[bytes], Any]] = {
    "symbols": lambda data: np.frombuffer(data, np.float32),
    "symbols8": lambda data: np.frombuffer(data, np.int8).astype(np.float32),
    "cadus": lambda data: np.unpackbits(np.frombuffer(data, np.uint8)),
    "frames": lambda data: np.frombuffer(data, np.uint8),
}


class Input:
    """An input whose opening can be looked at before it is read, even if it is a pipe."""

    def __init__(
        self,
        request: Request,
        steer: Path | None = None,
        remove_spike: bool = False,
        **for_recordings: object,
    ) -> None:
        """`for_recordings` has further options that any other kind of input must refuse."""
        self.path = local_path(str(request.path))
        self.live = is_live(self.path)
        self.size: int | None = None
        self.station: int | None = None
        self._request, self._steer, self._remove_spike = request, steer, remove_spike
        self._file = file = _located(self.path)
        self._format = request.format or _kind_of(file)
        self.kind = str(self._format).removesuffix("8") if self._format in KINDS else "recording"
        self.start_time = None if self.kind == "recording" else request.start_time
        self._held: list[Piece] = []
        self._rest: Iterator[Piece] | None = None
        if self.kind != "recording":
            self._refuse_options_of_recordings(
                steer=steer, remove_spike=remove_spike or None, **for_recordings
            )
            self.size = file.size() if isinstance(file, Local) and file.is_file() else None
        note_read(self.path)
        if not self.live:
            self._unpack_once()

    def _unpack_once(self) -> None:
        """Lets every reading share one copy. It is made here, since peek() hides warnings."""
        files = [self._file]
        if self.kind == "recording":
            finder = Finder(self._request)
            files = finder.files()
            self._request = replace(finder.request, path=files, member=None)
        if len(files) == 1 and isinstance(files[0], Unpacked):
            files[0].descriptor()

    def _refuse_options_of_recordings(self, **others: object) -> None:
        given = [
            each.name
            for each in Request.options()
            if each.name not in ("format", "start_time")
            and getattr(self._request, each.name) != each.default
        ]
        if refused := given + [name for name, value in others.items() if value is not None]:
            raise ArgumentError(
                f"{self.path}: {refused[0]} is for another kind of input: it applies to recordings "
                "of complex samples"
            )

    def peek(self) -> Iterator[Piece]:
        """Yields the pieces from the first. Of a live input it yields as many as it can hold."""
        if not self.live:
            # What there is to say about the file is said when it is read.
            with redirected(lambda message: None):
                pieces = self._open(analytic=True)
            while True:
                with redirected(lambda message: None):
                    piece = next(pieces, None)
                if piece is None:
                    return
                yield piece
        self._rest = self._rest or self._open(analytic=True)
        yield from self._held.copy()
        held = sum(piece.amount for piece in self._held)
        while held < _MOST_HELD_ITEMS and (piece := next(self._rest, None)):
            self._held.append(piece._replace(items=copy.copy(piece.items)))
            held += piece.amount
            yield self._held[-1]

    def may_have_spike(self) -> bool:
        """Whether the samples, as they are decoded, begin with a steady line at 0 Hz."""
        if self.kind != "recording" or self._steer or self._remove_spike:
            return False
        return begins_with_spike(Chunk(each.items, each.marks) for each in self.peek())

    def read(self, analytic: bool) -> Iterator[Piece]:
        """With `analytic`, a real signal loses its mirror image."""
        if not self.live:
            return self._open(analytic)
        return self._read_live(self._held.copy(), self._rest or self._open(analytic))

    def _read_live(self, held: list[Piece], rest: Iterator[Piece]) -> Iterator[Piece]:
        """It keeps the opening, so that a failure can be explained."""
        self._rest = iter(())
        yield from held
        room = _KEPT_ITEMS - sum(piece.amount for piece in held)
        for piece in rest:
            if room > 0:
                self._held.append(piece._replace(items=copy.copy(piece.items)))
                room -= piece.amount
            yield piece

    def _open(self, analytic: bool) -> Iterator[Piece]:
        if self.kind != "recording":
            pieces = self._sfdus() if self.kind == "sfdus" else self._bytes()
            return until_interrupted(pieces) if self.live else pieces
        stream = open_stream(replace(self._request, analytic=analytic))
        stream = without_spike(stream) if self._remove_spike else stream
        if self._steer:
            stream = following(stream, load_predicts(self._steer, self._request))
        self.size = stream.samples
        self.live = self.live or stream.live
        self.station = stream.origin().get("station")
        return _samples(stream)

    def _sfdus(self) -> Iterator[Piece]:
        return (Piece([each.frame], None, len(each.frame.data)) for each in read_sfdus(self.path))

    def _bytes(self) -> Iterator[Piece]:
        unit = (4, "float32") if self._format == "symbols" else (1, "byte")
        marks = None if self.start_time is None else native.Marks(time=self.start_time)
        with self._file.open() as file:
            for data in whole_units(self.path, file, *unit):
                yield Piece(_CONVERSIONS[str(self._format)](data), marks, len(data))
                marks = None


def _samples(stream: Stream) -> Iterator[Piece]:
    for samples, marks in stream.chunks:
        if marks is not None and marks.time and native.is_unset(marks.time):
            marks.time = None
        yield Piece(samples, marks, len(samples))
