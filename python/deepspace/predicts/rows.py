"""Cuts the lines of a table into cells, and finds the calendar time among them."""

import contextlib
import csv
import re
from typing import NamedTuple

from ..bindings import native
from ..core.errors import ArgumentError
from ..core.text import parse_number
from ..core.times import to_time

TIME_CELL = "\x01"
"""It stands in a row's cells in place of the calendar time."""

# These only find a time in a line. `to_time` reads it.
_MONTH, _GAP = (
    r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?",
    r"(?:[-/ ]|[,.] )",
)
_DATE = (
    rf"\d{{4}}[-/.](?:\d\d?[-/.]\d\d?|\d{{3}})|\d{{4}}{_GAP}{_MONTH}{_GAP}\d\d?"
    rf"|(?:\d\d?{_GAP}{_MONTH}|{_MONTH}{_GAP}\d\d?){_GAP}\d{{4}}"
    r'|(?:^|(?<=^"))(?:19|20)\d\d[01]\d[0-3]\d'
)
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:\.\d+|,\d+(?=[;\t |\"]))?)?(?:\s*[AP]M)?|\d{8}T\d{6}(?:\.\d+)?"
_TIME = re.compile(
    rf"(?<![^\s,;|\"])(?:(?P<date>{_DATE})[T\s,;\"/:_-]+)?"
    rf"(?P<clock>(?:{_CLOCK})(?:Z|[+-]\d\d(?::?\d\d)?| [+-]\d\d:(?:00|30|45))?)"
    r"(?:\s*(?P<scale>UTC|GMT|TDB|TAI|TT|GPS|Z))?"
    rf"(?(date)|(?:[\s,;\"]{{1,9}}(?P<later_date>(?!\d{{4}}\.\d{{3}}){_DATE}))?)"
    r"(?![^\s,;|\"])",
    re.IGNORECASE | re.ASCII,
)
_AMBIGUOUS_DATE = re.compile(r"(?<![^\s,;|\"])\d\d?([-/.])\d\d?\1\d{2,4}[T\s,;\"]+\d\d?:")
_ANY_DATE = re.compile(
    r"(?<![^\s,;|\"])(\d\d?([-/.])\d\d?\2\d{2,4}|\d{4}([-/.])\d\d?\3\d\d?"
    r"|\d\d?\.?[-/ ][^\W\d_]{3,9}\.?[-/ ]\d{2,4})(?![^\s,;|\"])"
)
OTHER_ZONES = re.compile(
    r"(?i)\b(local|[CEW]ES?T|[ECMP][SD]T|BST|JST|IST|(UTC|GMT) ?[+-] ?0?[1-9])"
)
_ZONE_CELL = re.compile(rf"{OTHER_ZONES.pattern}[\d:]*|[+-](?!00:00)\d\d:(00|30|45)")
_SCALES = {"Z": "UTC", "GMT": "UTC"} | {name: name for name in ("UTC", "TDB", "TAI", "TT", "GPS")}
_REMARK = re.compile(r"\s#\s.*")
# One group after a point or a comma could as well be decimals, so that form is not among these.
_GROUPED = re.compile(
    r"([+-]?[1-9]\d{0,2}(?![.,]\d{3}$)([,.' \u2019\u2009\u202f])\d{3}(?:\2\d{3})*)"
    r"(?:(?!\2)[.,](\d+))?"
)
NO_VALUE = frozenset(("", "nan", "n.a.", "na", "n/a", "#n/a", "#nv", "-", "--", "null", "none"))
_UNIT_AFTER_NUMBER = re.compile(r"(?i)(?<=\d) ?hz\b")


class Row(NamedTuple):
    cells: list[str]
    separator: str
    """Empty for white space."""
    spans: list[slice]
    """Where each cell lies in the line."""
    has_number: bool
    empty_cells: int
    """Those at the end, which `cells` leaves out."""
    time: native.Time | None = None
    is_dated: bool = True
    scale: str = ""
    date_span: slice = slice(0)
    clock_span: slice = slice(0)

    def cell_of(self, line: str, column: int) -> str:
        """Returns a cell of a line that differs from this row's only in its digits."""
        return line[self.spans[column]] if column < len(self.spans) else ""

    def time_of(self, line: str) -> native.Time:
        """Returns the time of such a line. Raises ValueError if there is no such time."""
        date = line[self.date_span] if self.is_dated else "1970-001"
        return native.parse_time(f"{date} {line[self.clock_span]}".encode())

    def may_name_zone(self) -> bool:
        """Whether other digits could turn one of its cells into a time zone."""
        return any(re.fullmatch(r"(?i)(UTC|GMT) ?[+-][ \d:]+|[+-]\d\d:\d\d", x) for x in self.cells)


def _date_of(found: re.Match[str]) -> str | None:
    """It is empty for a compact time, which holds its date."""
    return found["date"] or found["later_date"] or ("" if found["clock"][:8].isdigit() else None)


def time_in(text: str) -> native.Time | None:
    """Reads a text that is one UTC date and time."""
    with contextlib.suppress(ArgumentError):
        return to_time("the time", text) if _TIME.fullmatch(text) else None
    return None


def split(line: str, separator: str) -> list[str]:
    """Returns the cells, without their quotes, and without empty ones at the end."""
    if not separator:
        return line.replace('"', " ").split()
    (parts,) = csv.reader([line.replace("\0", " ")], delimiter=separator, skipinitialspace=True)
    cells = [part.strip(' \t"') for part in parts]
    if separator == "\t" and "\t\t" in line and len(cells) - cells.count("") == 2:
        return [cell for cell in cells if cell]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _separator(line: str) -> str:
    # A later cell of text may hold any character.
    if re.search(r'\x01[ "]*,', line):
        return ","
    if found := re.search(r"[;|]", line) or re.search(r"\t", line):
        return "" if found[0] == "\t" and re.search(r"[\d\x01] +[-+\d]", line) else found[0]
    # Between spaces, a comma is a decimal comma.
    is_beside_time = re.search(r',[ "]*\x01', line)
    return (
        "," if is_beside_time or ("," in line and not re.search(r"[\d\x01] +[-+\d]", line)) else ""
    )


def plain_number(cell: str) -> str:
    """Spells a number without thousands separators, a decimal comma or Fortran's exponent D."""
    if grouped := _GROUPED.fullmatch(cell):
        return f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
    return re.sub(r"(?<=[\d.])[dD](?=[+-]?\d)", "e", cell).replace(",", ".")


def number_in(cell: str) -> float | None:
    if (value := parse_number(cell)) is not None or re.fullmatch(r"[+-]?\d+,\d{3}", cell):
        return value
    return parse_number(plain_number(cell))


def _is_row(cells: list[str], has_separator: bool) -> bool:
    """A title may hold a time or a number too, but it has words beside it."""
    first = next((cell for cell in cells if cell), "")
    numbers = sum(number_in(cell) is not None for cell in cells)
    if first == TIME_CELL:
        second = "".join(cells[cells.index(first) + 1 :][:1])
        is_missing = second.lower() in NO_VALUE and (has_separator or bool(second))
        return numbers > 0 or is_missing or bool(re.fullmatch(r"(?i)[-+\d.,' ]+|inf", second))
    if numbers == 1 and TIME_CELL not in cells and number_in(cells[0]) is not None:
        return (has_separator or len(cells) > 1) and "".join(cells[1:]).lower() in NO_VALUE
    return numbers > 0 if TIME_CELL in cells else numbers > 1 and number_in(first) is not None


def _scale_beside(cells: list[str]) -> str:
    """Returns the time scale that has a cell of its own after the time."""
    following = "".join(cells[cells.index(TIME_CELL) + 1 :][:1])
    if _ZONE_CELL.fullmatch(following):
        raise ValueError(f"its time is not UTC, but {following!r}; write it in UTC")
    return following.upper() if following.upper() in _SCALES else ""


def _spans(line: str, cells: list[str], time_end: int) -> list[slice]:
    spans, end = [], 0
    for cell in cells:
        text = cell.replace('"', '""')
        start = time_end if cell == TIME_CELL else max(line.find(text, end), end)
        end = start if cell == TIME_CELL else start + len(text)
        spans.append(slice(start, end))
    return spans


def row_of(line: str) -> Row | None:
    """Returns None for a title, a heading or a comment. Raises ValueError for a faulty row."""
    if line.lstrip('"')[:1] in ("#", "*", "%", "!", "/", ""):
        return None
    if _AMBIGUOUS_DATE.match(line.lstrip('",; \t')):
        raise ValueError(
            "the date could be day or month first; write it as 2026-02-08, or put DD/MM/YYYY "
            "or MM/DD/YYYY in the heading"
        )
    # Blanks keep each cell in its place.
    whole = line = _UNIT_AFTER_NUMBER.sub(lambda unit: " " * len(unit[0]), _REMARK.sub("", line))
    found = _TIME.search(line)
    line = line[: found.start()] + TIME_CELL + line[found.end() :] if found else line
    separator = _separator(line)
    cells = split(line, separator)
    has_words_first = not separator and cells[:1] != [TIME_CELL] and re.match(r"\D", line)
    if not _is_row(cells, bool(separator)) or (has_words_first and found):
        return None
    empty_cells = len(line) - len(line.rstrip(separator))
    spans = _spans(whole, cells, found.end() if found else 0)
    has_number = sum(number_in(cell) is not None for cell in cells) > (not found)
    row = Row(cells, separator, spans, has_number, empty_cells)
    if not found:
        return row
    is_dated = _date_of(found) is not None
    if not is_dated and (date := _ANY_DATE.search(line)):
        raise ValueError(f"write the date {date[0]!r} as 2026-02-08, just before its time")
    if TIME_CELL not in cells:
        raise ValueError("the time shares its cell with other text")
    scale = (found["scale"] or "").upper() or _scale_beside(cells)
    date_span = slice(*found.span("date" if found["date"] else "later_date"))
    row = row._replace(
        is_dated=is_dated, date_span=date_span, clock_span=slice(*found.span("clock"))
    )
    return row._replace(time=row.time_of(whole), scale=_SCALES.get(scale, ""))
