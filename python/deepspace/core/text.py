"""Reads text files as people save them."""

import codecs
import os
import re
from decimal import Decimal
from pathlib import Path

from .byte_input import open_bytes
from .errors import Error, FileError, FormatError
from .files.location import Location

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LONGEST_LINE = 4096
_PREFIXES = {"": 0, "k": 3, "K": 3, "M": 6, "G": 9}
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    # ASCII in UTF-16 has a zero in every other byte.
    opening = data[:256]
    for zeros, encoding in ((opening[1::2], "utf-16-le"), (opening[::2], "utf-16-be")):
        if zeros.count(0) > len(opening) / 3 and opening.count(0) < len(opening) * 2 / 3:
            return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def decoded(data: bytes) -> str:
    """Returns bytes as text, whatever their encoding."""
    return _decode(data).translate({0x2212: "-", 0xA0: " ", 0xFEFF: None, 0x1A: None})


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


def parse_number(text: str) -> float | None:
    """A finite decimal number such as 176., +3e6 or 0,25; None for anything else.

    A comma before exactly three digits may as well separate thousands, and is refused.
    """
    if not re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        text = text.replace(",", ".")
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text)
    return value if abs(value) < 1e300 else None


def parse_hertz(text: str) -> float | None:
    """Parses a frequency such as 2.048M, 2.2GHz or 8.42e9. Returns None for anything else."""
    found = re.fullmatch(r"([+-]?[\d.]+(?:[eE][+-]?\d{1,2})?)\s*([kKMG]?)(?i:hz)?", text.strip())
    if not found or parse_number(found[1]) is None:
        return None
    return float(Decimal(found[1]).scaleb(_PREFIXES[found[2]]))
