"""Reads a table that has a UTC time and columns with given names."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..bindings import native
from ..core.errors import FormatError
from ..files.inputs_in_use import note_read
from ..files.paths import PathLike, input_path
from ..files.text_files import read_lines
from . import headings
from .dates import with_year_first
from .rows import NO_VALUE, TIME_CELL, Row, number_in, row_of

_MOST_BYTES = 1 << 26


class NamedRow(NamedTuple):
    place: str
    """The file and the line, for a message."""
    time: native.Time
    cells: dict[str, str]

    def has(self, name: str) -> bool:
        return self.cells.get(name, "").lower() not in NO_VALUE

    def number(self, name: str) -> float:
        if (value := number_in(cell := self.cells.get(name, ""))) is None:
            raise FormatError(f"{self.place}: {name} is {cell[:40]!r}, and not a plain number")
        return value


def _plain(name: str) -> str:
    """Delay (s) and delay_s are one name."""
    return "_".join(re.findall(r"[^\W_]+", name.lower()))


def _names(path: str, titles: list[str], row: Row, needed: Sequence[str]) -> list[str]:
    at = row.cells.index(TIME_CELL)
    for line in reversed(titles):
        for names in headings.names_in(line, row.separator):
            if set(needed) <= set(plain := [*map(_plain, names)]):
                if headings.scale_in(names[at]) not in (None, "UTC"):
                    raise FormatError(f"{path}: its times must be in UTC, and not {names[at]!r}")
                is_split = (
                    plain[at + 1 :] and plain[at] == "date" and headings.is_time(plain[at + 1])
                )
                return plain[:at] + plain[at + 1 :] if is_split else plain
    listed = ", ".join(needed if len(needed) < 5 else [*needed[:3], "and so on"])
    raise FormatError(f"{path}: needs a line of headings above its rows, with time, {listed}")


def read_named_rows(file: PathLike, needed: Sequence[str]) -> list[NamedRow]:
    """The columns may come in any order, and among others."""
    note_read(path := input_path(file))
    titles, names, rows = list[str](), list[str](), list[NamedRow]()
    for number, line in enumerate(with_year_first(read_lines(Path(path), _MOST_BYTES)), 1):
        place = f"{path}: line {number}"
        try:
            row = row_of(line)
        except ValueError as error:
            raise FormatError(f"{place}: {error}") from None
        if row and row.time:
            if not row.is_dated or row.scale not in ("", "UTC"):
                raise FormatError(f"{place}: its time needs a date, and must be in UTC")
            names = names or _names(path, titles, row, needed)
            if len(row.cells) > len(names):
                raise FormatError(f"{place}: has more cells than there are headings")
            rows.append(NamedRow(place, row.time, dict(zip(names, row.cells, strict=False))))
        elif not rows:
            titles.append(line)
        elif re.match(r"(?i)\W*nan\b", line):
            # It is a row without values, whose time comes later.
            continue
        elif re.search(r"\d", line) and line not in titles and line.lstrip('"')[0] not in "#*%!/":
            raise FormatError(f"{place}: has no time such as 2026-02-08T12:00:00, and values")
    if not rows:
        raise FormatError(f"{path}: has no row with a time such as 2026-02-08T12:00:00")
    return rows
