"""Cuts the lines of a table into cells, and finds the calendar time among them."""

import re
from typing import NamedTuple

from ...bindings import native
from ...core.text import parse_number
from ...core.times import to_time

TIME_CELL = "\0"
"""It stands in a row's cells in place of the calendar time."""

_CLOCK = r"(?P<hour>\d\d?):(?P<rest>\d\d(?::\d\d(?:\.\d+|,\d+(?=[;\t |\"]))?)?)"
_TIME = re.compile(
    rf"(?<![^\s,;|\"])(?:(?P<date>\d{{4}}[-/.](?:\d\d?[-/.]\d\d?|\d{{3}}))[T\s,;\"/:_-]+)?{_CLOCK}"
    r"(?:\s*(?P<half>[AP]M))?(?P<zone>Z|[+-]\d\d(?::?\d\d)?| [+-]\d\d:(?:00|30|45))?"
    r"(?:\s*(?P<scale>UTC|GMT|TDB|TAI|TT|GPS|Z))?"
    r"(?![^\s,;|\"])",
    re.IGNORECASE | re.ASCII,
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR, _DATE = r"(?P<year>\d{4})", r"(?P<day>\d\d?)"
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
_SPELT_DATES = [
    re.compile(r"\b" + r"(?:[-/ ]|[,.] )".join(parts) + r"(?![\d:])", re.IGNORECASE | re.ASCII)
    for parts in ((_YEAR, _MONTH, _DATE), (_DATE, _MONTH, _YEAR), (_MONTH, _DATE, _YEAR))
]
_AMBIGUOUS_DATE = re.compile(r"(?<![^\s,;|\"])\d\d?([-/.])\d\d?\1\d{2,4}[T\s,;\"]+\d\d?:")
_COMPACT_TIME = re.compile(r"\b(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)(?!\d)")
_COMPACT_DATE = re.compile(r'^("?(?:19|20)\d\d)([01]\d)([0-3]\d)(?=[T\s,;"]+\d\d?:\d\d)')
_DATE_AFTER = re.compile(r'([\s,;"]{1,9})(\d{4}[-/.]\d\d?[-/.]\d\d?)(?![^\s,;|"])')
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
_UNIT_AFTER_NUMBER = re.compile(r"(?i)(?<=\d) ?hz\b")


class Row(NamedTuple):
    cells: list[str]
    separator: str
    """Empty for white space."""
    time: native.Time | None = None
    is_dated: bool = True
    scale: str = ""


def _month_numbered(line: str) -> str:
    """The line, with a date such as 2026-Feb-08 or 8 February 2026 put in figures."""
    for spelling in _SPELT_DATES if re.search(r"[A-Za-z]{3}", line) else ():
        if found := spelling.search(line):
            month = _MONTHS.index(found["month"].lower()) + 1
            date = f"{found['year']}-{month}-{found['day']}"
            return line[: found.start()] + date + line[found.end() :]
    return line


def _respelt(line: str) -> str:
    """The line, with its date in separated figures, and before its time."""
    line = _COMPACT_TIME.sub(r"\1-\2-\3T\4:\5:\6", _month_numbered(line))
    line = _COMPACT_DATE.sub(r"\1-\2-\3", line)
    found = _TIME.search(line)
    if found and not found["date"] and (date := _DATE_AFTER.match(line, found.end())):
        return line[: found.start()] + date[2] + date[1] + found[0] + line[date.end() :]
    return line


def _time(found: re.Match[str]) -> native.Time:
    year, *rest = re.split(r"[-/.]", found["date"] or "1970-001")
    date = "-".join([year, *(part.zfill(2) for part in rest)])
    hour = int(found["hour"])
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"].upper() == "PM")
    zone = re.sub(r"(\d\d):?(\d\d)?", lambda z: f"{z[1]}:{z[2] or '00'}", found["zone"] or "")
    return to_time("the time", f"{date}T{hour:02}:{found['rest']}{zone.strip()}")


def time_in(text: str) -> native.Time | None:
    """Reads a text that is one UTC date and time, spelt in any way that a table's may be."""
    found = _TIME.fullmatch(_respelt(text))
    is_utc = found and _SCALES[(found["scale"] or "Z").upper()] == "UTC"
    return _time(found) if found and is_utc and found["date"] else None


def split(line: str, separator: str) -> list[str]:
    """Returns the cells, without their quotes, and without empty ones at the end."""
    if not separator:
        return line.replace('"', " ").split()
    pattern = rf'\s*("[^"]*"|[^{separator}]*)(?:[ ]*{re.escape(separator)}|\s*$)'
    parts = re.findall(pattern, line) if '"' in line else line.split(separator)
    cells = [part.strip(' \t"') for part in parts]
    if separator == "\t" and "\t\t" in line and len(cells) - cells.count("") == 2:
        return [cell for cell in cells if cell]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _separator(line: str) -> str:
    if found := re.search(r"[;|]", line) or re.search(r"\t", line):
        return "" if found[0] == "\t" and re.search(r"[\d\0] +[-+\d]", line) else found[0]
    # Between spaces, a comma is a decimal comma.
    is_beside_time = re.search(r'\0[ "]*,|,[ "]*\0', line)
    return "," if is_beside_time or ("," in line and not re.search(r"[\d\0] +[-+\d]", line)) else ""


def number_in(cell: str) -> float | None:
    """Fortran's exponent D is read too."""
    return parse_number(re.sub(r"(?<=[\d.])[dD](?=[+-]?\d)", "e", cell))


def _is_row(cells: list[str]) -> bool:
    """A title may hold a time or a number too, but it has words beside it."""
    first = next((cell for cell in cells if cell), "")
    numbers = sum(number_in(cell) is not None for cell in cells)
    if first == TIME_CELL:
        second = cells[cells.index(first) + 1 :][:1]
        return numbers > 0 or any(re.fullmatch(r"(?i)[-+\d.,' ]+|nan|inf", cell) for cell in second)
    return numbers > 0 if TIME_CELL in cells else numbers > 1 and number_in(first) is not None


def _scale_beside(cells: list[str]) -> str:
    """Returns the time scale that has a cell of its own after the time."""
    following = "".join(cells[cells.index(TIME_CELL) + 1 :][:1])
    if _ZONE_CELL.fullmatch(following):
        raise ValueError(f"its time is not UTC, but {following!r}; write it in UTC")
    return following.upper() if following.upper() in _SCALES else ""


def row_of(line: str) -> Row | None:
    """Returns None for a title, a heading or a comment. Raises ValueError for a faulty row."""
    if line.lstrip('"')[:1] in ("#", "*", "%", "!", "/", ""):
        return None
    if _AMBIGUOUS_DATE.match(line.lstrip('",; \t')):
        raise ValueError("the date could be day or month first; write it as 2026-02-08")
    line = _UNIT_AFTER_NUMBER.sub("", _respelt(_REMARK.sub("", line)))
    found = _TIME.search(line)
    line = line[: found.start()] + TIME_CELL + line[found.end() :] if found else line
    separator = _separator(line)
    cells = split(line, separator)
    has_words_first = not separator and cells[:1] != [TIME_CELL] and re.match(r"\D", line)
    if not _is_row(cells) or (has_words_first and found):
        return None
    if not found:
        return Row(cells, separator)
    if not found["date"] and (date := _ANY_DATE.search(line)):
        raise ValueError(f"write the date {date[0]!r} as 2026-02-08, just before its time")
    if TIME_CELL not in cells:
        raise ValueError("the time shares its cell with other text")
    scale = (found["scale"] or "").upper() or _scale_beside(cells)
    return Row(cells, separator, _time(found), bool(found["date"]), _SCALES.get(scale, ""))
