"""Files that are compressed with gzip, xz or Zstandard."""

import gzip
import io
import lzma
import zlib
from collections.abc import Callable
from functools import partial
from typing import Any

from ..core.errors import FormatError, warn
from ..core.optional import require
from .location import Location
from .temporary import Blocks, TemporaryCopy

SUFFIXES = (".gz", ".xz", ".zst", ".zstd")
_GZIP, _XZ, _ZSTANDARD = b"\x1f\x8b\x08", b"\xfd7zXZ\0", b"\x28\xb5\x2f\xfd"
# Samples are noise, and never shrink 500 times. Any file may expand to the first size.
_ALWAYS_ALLOWED_BYTES = 1 << 30
_LARGEST_RATIO = 500
_LARGEST_WINDOW_BYTES = 1 << 27
_ZSTANDARD_STEP = 512
"""So many bytes expand to at most 16 MiB."""


def require_sane_expansion(name: str, packed: int, unpacked: int) -> None:
    if unpacked > max(_ALWAYS_ALLOWED_BYTES, _LARGEST_RATIO * packed):
        raise FormatError(
            f"{name}: expands more than {_LARGEST_RATIO} times, to over 1 GiB, which no "
            "recording of a signal does; if it is one, unpack it first"
        )


def _warn_of_cut(name: str) -> None:
    warn(f"{name}: the compressed data ends early; what is there is read")


def _stream_blocks(name: str, title: str, unpacked: io.BufferedIOBase) -> Blocks:
    try:
        with unpacked:
            while block := unpacked.read1(1 << 20):
                yield block
    except EOFError:
        _warn_of_cut(name)
    except (gzip.BadGzipFile, zlib.error, lzma.LZMAError, MemoryError) as error:
        raise FormatError(f"{name}: its {title} data is damaged: {error}") from None


def zstandard_blocks(name: str, file: io.BufferedReader, may_end_early: bool = False) -> Blocks:
    """Yields what the frames hold, from the file's present place on."""
    zstandard = require("zstandard", f"{name}: reading Zstandard", extra="zstd")
    decompressor = zstandard.ZstdDecompressor(max_window_size=_LARGEST_WINDOW_BYTES)
    frame = None
    try:
        while data := file.read1(_ZSTANDARD_STEP):
            while data:
                frame = frame or decompressor.decompressobj()
                if block := frame.decompress(data):
                    yield block
                data, frame = (frame.unused_data, None) if frame.eof else (b"", frame)
    except zstandard.ZstdError as error:
        raise FormatError(f"{name}: its Zstandard data cannot be read: {error}") from None
    if frame and not may_end_early:
        _warn_of_cut(name)


def _limited(packed: Location, unpack: Callable[[str, io.BufferedReader], Blocks]) -> Blocks:
    with packed.open() as file:
        size = 0
        for block in unpack(packed.text, file):
            size += len(block)
            require_sane_expansion(packed.text, file.tell(), size)
            yield block


def _by_magic(name: str, file: io.BufferedReader) -> Blocks:
    if file.peek(4).startswith(_GZIP):
        yield from _stream_blocks(name, "gzip", gzip.GzipFile(fileobj=file, mode="rb"))
    elif file.peek(6).startswith(_XZ):
        yield from _stream_blocks(name, "xz", lzma.LZMAFile(file))  # noqa: SIM115 (it closes it)
    elif file.peek(4).startswith(_ZSTANDARD):
        yield from zstandard_blocks(name, file)
    else:
        # A browser may unpack a file as it downloads it, and keep the name.
        yield from iter(partial(file.read, 1 << 20), b"")


class Unpacked(TemporaryCopy):
    """The contents of a compressed file. Its name lacks the compressor's extension."""

    def __init__(
        self, packed: Location, unpack: Callable[[str, io.BufferedReader], Blocks] = _by_magic
    ) -> None:
        super().__init__(packed.text, partial(_limited, packed, unpack))
        self._packed, self.on_disk = packed, packed.on_disk

    @property
    def name(self) -> str:
        name = self._packed.name
        return name.rpartition(".")[0] if self._packed.suffix in SUFFIXES else name

    def parent(self) -> Location | None:
        return self._packed.parent()


def is_compressed(opening: bytes) -> bool:
    return opening.startswith((_GZIP, _XZ, _ZSTANDARD))


def unpacked_by_name(file: Location) -> Location:
    return Unpacked(file) if file.suffix in SUFFIXES and not file.is_live else file


class BlockStream(io.RawIOBase):
    """Makes a file that can be read once from blocks of bytes."""

    def __init__(self, blocks: Blocks) -> None:
        self._blocks, self._left = blocks, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._left = self._left or memoryview(next(self._blocks, b""))
        size = min(len(buffer), len(self._left))
        buffer[:size], self._left = self._left[:size], self._left[size:]
        return size
