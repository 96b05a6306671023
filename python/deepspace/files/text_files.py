"""Reads text files as people save them."""

import os
import re
from pathlib import Path

from ..core.errors import Error, FileError, FormatError
from ..core.text import decoded
from .byte_input import open_bytes
from .location import Location

_LONGEST_LINE = 4096


def read_text(path: Path | Location, most_bytes: int) -> str:
    """Returns the text of a file, whatever its encoding."""
    try:
        with open_bytes(str(path)) if isinstance(path, Path) else path.open() as file:
            # A pipe has no size.
            size = file.seek(0, os.SEEK_END) + file.seek(0) if file.seekable() else 0
            data = file.read(size or most_bytes + 1) if size <= most_bytes else b""
    except Error:
        raise
    except OSError as error:
        raise FileError(f"{path}: cannot read: {error.strerror}") from None
    if max(size, len(data)) > most_bytes:
        raise FormatError(
            f"{path}: has more than {most_bytes} bytes, too many for its kind of file"
        )
    return decoded(data)


def check_line_lengths(path: object, lines: list[str], longest: int = _LONGEST_LINE) -> list[str]:
    for number, line in enumerate(lines, 1):
        if len(line) > longest:
            raise FormatError(f"{path}: line {number}: has more than {longest} characters")
    return lines


def read_lines(path: Path | Location, most_bytes: int, longest: int = _LONGEST_LINE) -> list[str]:
    """The file's lines without their outer white space, whatever its line ends."""
    lines = [line.strip() for line in re.split(r"\r{0,2}\n|\r", read_text(path, most_bytes))]
    return check_line_lengths(path, lines, longest)
