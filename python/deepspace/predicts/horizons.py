"""Reads the range rates in an observer table or a vector table of JPL Horizons."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal

from ..bindings import native
from ..core.errors import FormatError, warn
from .curve import DAY_SECONDS
from .headings import AU_KM, scale_in
from .rows import number_in, row_of
from .series import Quantity, Series

_KM_PER_S = {"KM-S": 1.0, "KM-D": 1 / DAY_SECONDS, "AU-D": AU_KM / DAY_SECONDS}
_DATE = re.compile(r"\d{4}-[A-Za-z]{3}-\d\d \d\d:\d\d(:\d\d(\.\d+)?)?")
_JULIAN_DATE = re.compile(r"\s*(2\d{6}\.\d+)")


def unwrapped(lines: list[str]) -> list[str]:
    """Unless it is asked for text, the Horizons API puts its whole answer in one JSON string."""
    if not next(filter(None, lines), "").startswith("{") or not any("$$SOE" in x for x in lines):
        return lines
    try:
        return [line.strip() for line in json.loads("".join(lines))["result"].splitlines()]
    except (ValueError, KeyError, AttributeError, RecursionError):
        return lines


def is_horizons(lines: list[str]) -> bool:
    return any(line.startswith("$$SOE") for line in lines)


def horizons_time(line: str) -> native.Time | None:
    if (date := _DATE.search(line)) and (row := row_of(f"{date[0]} 0")):
        return row.time
    if julian := _JULIAN_DATE.match(line):
        seconds = (Decimal(julian[1]) - Decimal("2440587.5")) * DAY_SECONDS
        return native.Time(int(seconds), float(seconds - int(seconds)))
    return None


def _is_geocentric(settings: dict[str, str]) -> bool:
    return settings.get("Center-site name", "").startswith(("GEOCENTRIC", "BODY CENTER"))


def _check_observer(path: str, settings: dict[str, str]) -> None:
    centre = settings.get("Center body name", "Earth (399)")
    if "(399)" not in centre:
        raise FormatError(
            f"{path}: its centre is {centre.partition('{')[0].strip()}, and not a station; ask "
            "Horizons for a table from your site on the Earth"
        )
    if _is_geocentric(settings):
        warn(
            f"{path}: is for the Earth's centre, so it lacks the station's own motion, which is up "
            "to 13 kHz at X band; ask Horizons for a table from your site"
        )
    if settings.get("Output type", "").startswith("GEOMETRIC"):
        warn(f"{path}: has no light time, which can be tens of hertz; ask for LT-corrected vectors")


def _cells(path: str, heading: str, rows: list[tuple[int, str]]) -> Iterator[tuple[int, str, str]]:
    """Yields each row's line number, the text that holds its time, and its range rate."""
    # A spreadsheet that saves the CSV form again may choose another separator.
    if separator := next((each for each in ",;\t" if each in heading), None):
        names = [name.strip(' "') for name in heading.split(separator)]
        for column in (names.index(name) for name in ("deldot", "RR") if name in names):
            for number, line in rows:
                cells = line.split(separator)
                if any(cell.strip() for cell in cells[len(names) :]):
                    raise FormatError(f"{path}: line {number}: has more cells than its heading")
                yield number, line, "".join(cells[column:][:1]).strip(' "')
    elif heading.endswith(" deldot") and "  " not in heading:
        for number, line in rows:
            yield number, line, "".join(line.split()[-1:])
    elif name := re.search(r"\bdeldot\b", heading):
        if "  " not in heading:
            raise FormatError(
                f"{path}: the spaces that line up its columns are lost; save it from Horizons as "
                "it is, or ask for CSV"
            )
        for number, line in rows:
            # Words do not line up with names, but this value ends where its name ends.
            near = (w for w in re.finditer(r"\S+", line) if w.start() < name.end() <= w.end() + 1)
            yield number, line, next((word[0] for word in near), "")
    else:
        dated = ""
        for number, line in rows:
            dated = line if _JULIAN_DATE.match(line) else dated
            if value := re.search(r"\bRR=\s*(\S+)", line):
                yield number, dated, value[1]


def read_horizons(path: str, lines: list[str], column: str | None) -> Series:
    start = next(place for place, line in enumerate(lines) if line.startswith("$$SOE"))
    end = next((n for n, line in enumerate(lines) if line.startswith("$$EOE")), len(lines))
    above = [line for line in lines[:start] if re.search(r"\w", line)]
    settings = {
        name.strip(): value.strip() for name, _, value in (line.partition(":") for line in above)
    }
    _check_observer(path, settings)
    heading = next((line for line in reversed(above) if re.match(r"Date_|JD", line)), "")
    if "(ZONE)" in heading:
        raise FormatError(f"{path}: its times are in a time zone; ask Horizons for them in UT")
    try:
        scale = scale_in(
            re.split(r"[,;\s]", heading)[0].replace("(UT", "(UTC").replace("UTCC", "UTC")
        )
    except FormatError as error:
        raise FormatError(f"{path}: {error}") from None
    unit = 1.0 if "deldot" in heading else _KM_PER_S.get(settings.get("Output units", "")[:4])
    series = Series(
        path, Quantity.RANGE_RATE, scale or "UTC", is_geocentric=_is_geocentric(settings)
    )
    series.used |= {"column"} if str(column).lower() in ("deldot", "rr") else set()
    rows = [(number, line) for number, line in enumerate(lines[:end], 1) if number > start + 1]
    for number, dated, cell in _cells(path, heading, rows):
        if (time := horizons_time(dated)) is None and number_in(cell) is not None:
            raise FormatError(
                f"{path}: line {number}: has no time as Horizons writes it, such as "
                "2026-Feb-08 12:00"
            )
        if time is None or (cell and series.passes_over(number, cell)):
            continue
        if (value := number_in(cell)) is None or unit is None:
            raise FormatError(
                f"{path}: line {number}: {cell[:40]!r} is not a range rate in a known unit"
            )
        series.add(number, time, value * unit)
    if not series.seconds:
        raise FormatError(
            f"{path}: has no range rate; ask Horizons for quantity 20 in an observer table, or for "
            "a vector table with RR"
        )
    return series
