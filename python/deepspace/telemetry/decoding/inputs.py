"""What `decode` and `identify` read: samples, or a file of symbols, CADUs, frames or SFDUs."""

import contextlib
import copy
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...bindings import native
from ...core.errors import ArgumentError, Error, silenced
from ...core.options.table import Option
from ...files.arrays import ArrayFile
from ...files.byte_input import whole_units
from ...files.compression import Unpacked, unpacked_by_name
from ...files.inputs_in_use import note_read
from ...files.locating import listed
from ...files.location import Local, Location
from ...files.remote import Remote, is_url, local_path
from ...formats.plain.file_names import read_name
from ...pipeline.chunk import Chunk, Chunker
from ...pipeline.interruptions import until_interrupted
from ...pipeline.stream import BaseStream
from ...recordings.finding import FileFinder
from ...recordings.opening import portable
from ...recordings.preparing import READING, Preparing
from ...recordings.recording import read_options
from ...recordings.streaming import Stream, open_stream, stream_of
from .. import kiss
from ..delivery.outputs import EIGHT_BIT_SUFFIXES
from ..packet_files import SUFFIXES as PACKET_SUFFIXES
from ..sfdu import LABEL, read_sfdus

KINDS = ("symbols", "symbols8", "cadus", "frames", "sfdus", "kiss")
_LIKE = {"symbols8": "symbols", "kiss": "sfdus"}
"""Some formats hold the same kind of input as another."""
_BY_SUFFIX = {".f32": "symbols", ".cadu": "cadus", ".cadus": "cadus", ".frames": "frames"}
_ITEM_TYPES = {"symbols": np.float32, "symbols8": np.int8, "cadus": np.uint8, "frames": np.uint8}

INPUT_OPTIONS: tuple[Option, ...] = tuple(
    each.with_changes(help=f"{each.help} It may also be one of {', '.join(KINDS)}.")
    if each.name == "format"
    else each
    for each in READING
    if each.name != "analytic"
)


def file_at(given: str | Location) -> Location:
    """Takes a path or a URL. A packed file stands for what it holds."""
    if not isinstance(given, Location):
        given = Remote(given) if is_url(local_path(given)) else Local(local_path(given))
    return unpacked_by_name(given)


def _kind_of(file: Location) -> str | None:
    """Tells the kind of input from a file's first bytes, or else from its name."""
    if not file.is_live and file.is_file() and file.opening().startswith(LABEL):
        return "sfdus"
    if file.suffix in EIGHT_BIT_SUFFIXES:
        # SatDump names samples .s8 too, but with their rate.
        named = read_name(file.name)
        are_samples = file.suffix == ".s8" and named and named.hints.sample_rate
        return None if are_samples else "symbols8"
    if file.suffix in PACKET_SUFFIXES:
        raise ArgumentError(f"{file}: holds packets already; read it with packets or cfdp")
    return "kiss" if file.suffix in kiss.SUFFIXES else _BY_SUFFIX.get(file.suffix)


_CONVERSIONS: dict[str, Callable[[bytes], Any]] = {
    "symbols": lambda data: np.frombuffer(data, np.float32),
    "symbols8": lambda data: np.frombuffer(data, np.int8).astype(np.float32),
    "cadus": lambda data: np.unpackbits(np.frombuffer(data, np.uint8)),
    "frames": lambda data: np.frombuffer(data, np.uint8),
}


def _chunks(file: Location, kind: str, start: native.Time | None) -> Iterator[Chunk]:
    """Their samples are soft symbols, bits or bytes, as the kind of input has it."""
    unit = (4, "float32") if kind == "symbols" else (1, "byte")
    chunker, marks = Chunker(), None if start is None else native.Marks(time=start)
    with file.open() as opened:
        for data in whole_units(file.text, opened, *unit):
            yield from chunker.chunks(_CONVERSIONS[kind](data), [(0, marks)])
            marks = None


def _frames(file: Location, kind: str) -> Iterator[native.Frame]:
    return kiss.read_kiss(file) if kind == "kiss" else (x.frame for x in read_sfdus(file.text))


class TelemetryInput:
    """One input. Nothing is read until it is asked for, so it can be sent to another process."""

    def __init__(self, source: Any, preparing: Preparing, options: dict[str, Any]) -> None:
        self._preparing = preparing
        self._streams: dict[bool, BaseStream] = {}
        self._given = stream_of(source, options) if isinstance(source, Stream) else None
        if self._given:
            source = self._given.name
        elif isinstance(source, np.ndarray) and options.get("format") in _ITEM_TYPES:
            source = ArrayFile(source, _ITEM_TYPES[options["format"]])
        request = read_options(source, **{"fallback_time": native.Time(0), **options})
        self.request = replace(request, path=listed(request.path))
        self.name = local_path(str(listed(self.request.path)[0]))
        self.station: int | None = None
        self.signal: int | None = None
        """The number of the one signal for which it stands."""

    @cached_property
    def _file(self) -> Location:
        return file_at(listed(self.request.path)[0])

    @cached_property
    def _format(self) -> str | None:
        return None if self._given else self.request.format or _kind_of(self._file)

    @property
    def kind(self) -> str:
        name = str(self._format)
        return _LIKE.get(name, name) if name in KINDS else "recording"

    @property
    def is_live(self) -> bool:
        return self._given.live if self._given else self._file.is_live

    @property
    def is_file_of_samples(self) -> bool:
        return self.kind == "recording" and not (self._given or self.is_live)

    @property
    def start_time(self) -> native.Time | None:
        """What the user has given for an input that is not samples."""
        return None if self.kind == "recording" else self.request.start_time

    def portable(self) -> "TelemetryInput | None":
        made = copy.copy(self)
        vars(made).pop("_file", None)
        made._streams = {}
        if self._given:
            return made if self._given.is_repeatable else None
        # A file that is not here may yet be where the workers are.
        with contextlib.suppress(Error):
            if self.is_live:
                return None
            made.request = portable(self.request)
        return made

    def claim(self) -> None:
        """Keeps outputs off its files. What is packed is unpacked once, for every reading."""
        if self._given:
            return
        note_read(self._file.text)
        files = [self._file]
        if self.kind == "recording" and not self.is_live:
            finder = FileFinder(self.request)
            files = finder.files()
            self.request = replace(finder.request, path=files, member=None)
        for file in files:
            note_read(file.on_disk or file.text)
        if len(files) == 1 and isinstance(files[0], Unpacked):
            files[0].descriptor()

    def require_samples_for(self, **others: object) -> None:
        """Any other kind of input refuses these options if they are given, and those of reading."""
        given = [name for name in self.request.changed() if name not in ("format", "start_time")]
        given += self._preparing.changed() + [name for name, value in others.items() if value]
        if given and self.kind != "recording":
            raise ArgumentError(
                f"{self.name}: {given[0]} is for another kind of input: it applies to recordings "
                "of complex samples"
            )

    def stream(self, analytic: bool = True) -> BaseStream:
        """With `analytic`, a real signal loses its mirror image."""
        if analytic not in self._streams:
            other = self._streams.get(not analytic)
            if (
                isinstance(other, Stream)
                and other.is_real
                and other.is_repeatable
                and not self._given
            ):
                with silenced():
                    other = self._samples(analytic)
            is_samples = self.kind == "recording"
            self._streams[analytic] = other or (
                self._samples(analytic) if is_samples else self._other()
            )
        return self._streams[analytic]

    def _samples(self, analytic: bool) -> Stream:
        stream = self._given or open_stream(replace(self.request, analytic=analytic))
        self.station = stream.origin().get("station")
        return self._preparing.applied(stream)

    def _other(self) -> BaseStream:
        file, kind = self._file, str(self._format)
        if len(listed(self.request.path)) > 1:
            raise ArgumentError(f"{self.name}: files of {self.kind} cannot be joined as one input")
        read: Callable[[], Iterator[Any]] = (
            partial(_frames, file, kind)
            if self.kind == "sfdus"
            else partial(_chunks, file, kind, self.start_time)
        )
        if file.is_live:
            return BaseStream(self.name, None, until_interrupted(read()), live=True)
        is_sized = self.kind != "sfdus" and isinstance(file, Local | ArrayFile) and file.is_file()
        per_byte = {"symbols": 1 / 4, "cadus": 8}.get(kind, 1)
        return BaseStream(self.name, read, size=int(file.size() * per_byte) if is_sized else None)

    def peek(self) -> Iterator[Any]:
        """Yields chunks from the first; or of SFDUs, frames."""
        return self.stream().peek()
