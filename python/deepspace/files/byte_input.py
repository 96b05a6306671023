"""Reads the bytes of a file or a pipe as they arrive."""

import io
import sys
from collections.abc import Iterator

from ..core.errors import FileError, warn
from .inputs_in_use import note_read

_PIECE = 1 << 20


def open_bytes(path: str) -> io.BufferedReader:
    """Opens a file, a pipe, or standard input for "-"."""
    note_read(path)
    try:
        return io.BufferedReader(
            io.FileIO(sys.stdin.fileno(), closefd=False) if path == "-" else io.FileIO(path)
        )
    except OSError as error:
        raise FileError(f"{path}: cannot open: {error.strerror}") from None


def whole_units(
    name: str, file: io.BufferedReader, unit: int, what: str, size: int = sys.maxsize
) -> Iterator[bytes]:
    """Yields up to `size` bytes, in multiples of `unit`. `what` is the unit's name in messages."""
    left = b""
    while size and (arrived := file.read1(min(size, _PIECE))):
        size -= len(arrived)
        data = left + arrived
        end = len(data) - len(data) % unit
        left = data[end:]
        if end:
            yield data[:end]
    if left:
        warn(f"{name}: the last {len(left)} byte(s) are not a whole {what}, and are left out")
