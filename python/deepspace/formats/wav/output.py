"""Writes I and Q as WAV with an auxi chunk, or as RF64 once the file has passed 4 GiB."""

import struct
from typing import IO, Any

from ...bindings import native
from ...core.errors import ArgumentError, warn
from ..destination import Destination
from ..plain.output import UnbrokenOutput, whole_rate
from . import chunks

_UNKNOWN_SIZE = 0xFFFFFFFF
_DS64 = struct.Struct("<QQQI")


def _chunk(name: bytes, body: bytes) -> bytes:
    return name + struct.pack("<I", len(body)) + body


def header(
    start: native.Time, exact_rate: float, hertz: float | None, bits: int, size: int | None
) -> bytes:
    """Returns all before the samples, whose bytes are `size`. Its length is always the same."""
    stride, rate = bits // 4, whole_rate(WavOutput.title, exact_rate)
    samples = (size or 0) // stride
    form = struct.pack("<HHIIHH", 1, 2, rate, min(rate * stride, _UNKNOWN_SIZE), stride, bits)
    # Some programs look for the format chunk only directly after the file's first 12 bytes.
    described = _chunk(b"fmt ", form)
    described += _chunk(chunks.AUXI, chunks.auxi_body(start, start + samples / rate, hertz, rate))
    described += _chunk(chunks.EXACT, chunks.exact_body(start, hertz, exact_rate))
    total = 4 + len(described) + 8 + _DS64.size + 8 + (size or 0)
    if size is not None and total >= _UNKNOWN_SIZE:
        sizes = _chunk(b"ds64", _DS64.pack(total, size, samples, 0))
        unknown = struct.pack("<I", _UNKNOWN_SIZE)
        return b"RF64" + unknown + b"WAVE" + sizes + described + b"data" + unknown
    outer, inner = (_UNKNOWN_SIZE,) * 2 if size is None else (total, size)
    body = b"WAVE" + described + _chunk(b"JUNK", bytes(_DS64.size))
    return b"RIFF" + struct.pack("<I", outer) + body + b"data" + struct.pack("<I", inner)


class WavOutput(UnbrokenOutput):
    title = "WAV"

    def __init__(self, destination: Destination, source_bits: int | None) -> None:
        self._depth = destination.bits or 16
        if self._depth not in (8, 16):
            raise ArgumentError(f"WAV has no samples of {self._depth} bits; give 8 or 16")
        super().__init__(destination, self._depth)

    def begin(self, file: IO[bytes], start: native.Time, rate: float, hertz: float | None) -> None:
        self._facts = (start, rate, hertz, self._depth)
        self._size = 0
        if hertz is not None and hertz >= chunks.AUXI_FREQUENCIES:
            warn(
                f"{file.name}: an auxi chunk holds no frequency above 4.29 GHz, so other programs "
                f"will show 0 Hz for {hertz:.14g} Hz"
            )
        file.write(header(*self._facts, None))

    def write(self, file: IO[bytes], values: Any) -> None:
        stored = values.astype("<i2") if self._depth == 16 else (values + 128).astype("u1")
        self._size += file.write(stored)

    def end(self, file: IO[bytes]) -> None:
        if file.seekable() and file.tell():
            file.seek(0)
            file.write(header(*self._facts, self._size))
