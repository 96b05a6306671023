"""Reads the tables that astroquery makes of Horizons, as astropy or pandas saves them.

Their units are fixed, and only ECSV states them. `ephemerides` gives delta_rate in km/s against
UTC, and `vectors` gives range_rate in au a day against TDB.
"""

import csv
import re
from collections.abc import Iterator

from ..core.errors import FormatError, warn
from .headings import km_per_s_in
from .horizons import horizons_time
from .rows import number_in
from .series import Quantity, Series

_RATES = {"delta_rate": ("km/s", "UTC"), "range_rate": ("au/d", "TDB")}
_TIMES = ("datetime_str", "datetime_jd")
_LINES_SEARCHED = 400


def astroquery_heading(lines: list[str], column: str | None) -> int | None:
    """Returns the place of the line of names, unless the user wants some other column."""
    for place, line in enumerate(lines[:_LINES_SEARCHED]):
        names = re.findall(r"\w+", line)
        rate = next((name for name in _RATES if name in names), None)
        if rate and not line.startswith("#") and set(_TIMES).intersection(names):
            return place if (column or rate).lower() in (rate, str(names.index(rate) + 1)) else None
    return None


def _rows(lines: list[str], start: int) -> Iterator[tuple[int, dict[str, str]]]:
    separator = next((each for each in ",;\t|" if each in lines[start]), " ")

    def cells(line: str) -> list[str]:
        found = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        return [cell.strip() for cell in found]

    names = cells(lines[start])
    for number, line in enumerate(lines[start + 1 :], start + 2):
        if line.startswith("#") or line == lines[start] or not re.search(r"\d", line):
            continue
        if len(row := cells(line)) != len(names):
            raise ValueError(
                f"line {number}: has {len(row)} cells under {len(names)} names; save the table "
                "with its method write, as CSV or ECSV"
            )
        yield number, dict(zip(names, row, strict=True))


def read_astroquery(path: str, lines: list[str], start: int) -> Series:
    rate = next(name for name in _RATES if re.search(rf"\b{name}\b", lines[start]))
    unit, scale = _RATES[rate]
    if stated := re.search(rf"name: {rate}, unit: ([^,}}]+)", "\n".join(lines[:start])):
        unit = stated[1]
    series = Series(path, Quantity.RANGE_RATE, scale, used={"column"})
    try:
        if (km_per_s := km_per_s_in(unit)) is None:
            raise ValueError(f"{rate} is in {unit[:40]!r}, which is not known as a speed")
        for number, row in _rows(lines, start):
            if series.passes_over(number, cell := row.get(rate, "?")):
                continue
            times = (horizons_time(row.get(name, "").replace(",", ".")) for name in _TIMES)
            time, value = next(filter(None, times), None), number_in(cell)
            if time is None or value is None:
                raise ValueError(f"line {number}: has no time and {rate} as astroquery writes them")
            series.add(number, time, value * km_per_s)
    except (ValueError, csv.Error) as error:
        raise FormatError(f"{path}: {error}") from None
    if rate == "range_rate":
        warn(
            f"{path}: does not say where its vectors are from; they are right only if astroquery "
            "was given your site as location, and aberrations='astrometric'"
        )
    return series
