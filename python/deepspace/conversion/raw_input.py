"""Bare interleaved samples, and WAV."""

import io
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..bindings import native
from ..byte_input import open_bytes, whole_units
from ..errors import FormatError, warn
from ..optional import require
from ..recordings.paths import is_live
from .stream import CHUNK, Chunk, Stream


class RawType(NamedTuple):
    """A number x stands for (x - zero) / full_scale."""

    component: str
    zero: float
    full_scale: float
    bits: int | None

    @property
    def sample_bytes(self) -> int:
        return 2 * np.dtype(self.component).itemsize


RAW_TYPES = {
    "cf32": RawType("<f4", 0, 1, None),
    "cs16": RawType("<i2", 0, 32768, 16),
    "cs8": RawType("i1", 0, 128, 8),
    "cu8": RawType("u1", 127.5, 128, 8),
}


def raw_chunks(
    name: str,
    file: io.BufferedReader,
    kind: RawType,
    size: int = sys.maxsize,
    marks: native.Marks | None = None,
) -> Iterator[Chunk]:
    """Up to `size` bytes, each passed on as soon as it has arrived."""
    for data in whole_units(name, file, kind.sample_bytes, "sample", size):
        values = np.frombuffer(data, kind.component).astype(np.float32)
        if kind.bits:
            values -= kind.zero
            values /= kind.full_scale
        yield Chunk(values.view(np.complex64), marks)
        marks = None


def stream_of(path: str, chunks: Iterator[Chunk], samples: int | None, bits: int | None) -> Stream:
    if is_live(path):
        return Stream(path, chunks, live=True, bits=bits)
    return Stream(path, chunks, [Path(path)], samples, bits=bits)


def read_raw(path: str, type_name: str) -> Stream:
    kind, file = RAW_TYPES[type_name], open_bytes(path)

    def chunks() -> Iterator[Chunk]:
        with file:
            yield from raw_chunks(path, file, kind)

    size = None if is_live(path) else Path(path).stat().st_size // kind.sample_bytes
    return stream_of(path, chunks(), size, kind.bits)


def read_wav(path: str) -> Stream:
    """Two channels are I and Q. One is a real signal."""
    soundfile, file = require("soundfile", "reading WAV"), open_bytes(path)
    try:
        audio = soundfile.SoundFile(file.fileno(), closefd=False)
    except RuntimeError as error:
        raise FormatError(f"{path}: is no WAV file: {str(error).rpartition(': ')[2]}") from None
    if not is_live(path) and re.search(r"data : \d+ \(should be", audio.extra_info):
        warn(f"{path}: is shorter than its header says; what is there is read")
    if audio.channels > 2:
        raise FormatError(
            f"{path}: has {audio.channels} channels; I and Q are two, and a real signal one"
        )

    def chunks() -> Iterator[Chunk]:
        marks: native.Marks | None = native.Marks(sample_rate=audio.samplerate)
        size = min(CHUNK, audio.samplerate // 10 + 1) if is_live(path) else CHUNK
        with file, audio:
            while len(frames := audio.read(size, "float32", always_2d=True)):
                samples = (
                    frames.view(np.complex64)
                    if audio.channels == 2
                    else frames.astype(np.complex64)
                )
                yield Chunk(samples[:, 0], marks)
                marks = None

    return stream_of(
        path, chunks(), audio.frames, 8 if audio.subtype.endswith(("S8", "U8")) else None
    )
