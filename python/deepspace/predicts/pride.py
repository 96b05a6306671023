"""Reads the Doppler detections of PRIDE, whose files are named Fdets.

A row ends with the signal-to-noise ratio, the spectral maximum, the frequency above a base, and
the noise. Before those is a calendar time, with or without a scan, or an MJD and the second of
the day, or that second alone.
"""

import math
import re

from ..bindings import native
from ..core.errors import ArgumentError, FormatError
from ..core.text import parse_hertz
from . import headings
from .counted_times import UNIX_EPOCH_MJD
from .curve import DAY_SECONDS
from .rows import time_in
from .series import Series
from .sheets import Sheet

_BASE = re.compile(r"(?i)base frequency\s*:\s*(\S*\s*[kmg]?hz)?")
_DETECTION = re.compile(r"(?i)freq\w*\.? detection")
_MEASURED_COLUMNS = 4


def is_pride(sheet: Sheet) -> bool:
    return any(map(_DETECTION.search, sheet.titles))


def _base_hz(sheet: Sheet) -> float:
    stated = {found[1] or "" for found in map(_BASE.search, sheet.lines) if found}
    bases = {parse_hertz(each.replace(",", ".")) for each in stated}
    if len(bases) != 1 or not (base := bases.pop()):
        raise FormatError(
            f"{sheet.path}: its detections count from a base frequency, so it needs just one, in "
            "a line such as '# Base frequency: 8412.00 MHz'"
        )
    return base


def _midnight(sheet: Sheet) -> native.Time | None:
    found = re.search(r"(?i)conducted on (\d{4})\.(\d\d)\.(\d\d)", " ".join(sheet.titles))
    return time_in(f"{'-'.join(found.groups())}T00:00") if found else None


def _time_of_counts(counts: list[float], midnight: native.Time | None) -> native.Time | None:
    if not counts or not 0 <= (second := counts[-1]) < 2 * DAY_SECONDS:
        return None
    if len(counts) > 1 and 36_000 < (mjd := counts[-2]) < 90_000:
        day = mjd if mjd.is_integer() else math.floor(mjd - second / DAY_SECONDS + 0.5)
        midnight = native.Time((int(day) - int(UNIX_EPOCH_MJD)) * DAY_SECONDS)
    return None if midnight is None else midnight + second


def read_pride(sheet: Sheet, column: str | None) -> Series:
    base, midnight, count = _base_hz(sheet), _midnight(sheet), len(sheet.first.cells)
    if column not in (None, str(count - 1)) and "freq" not in headings.words(column or ""):
        raise ArgumentError(
            f"{sheet.path}: PRIDE's detections are in column {count - 1}; leave `column` out"
        )
    series = Series(sheet.path, is_measured=True, used={"column"})
    for number, line, form in sheet.rows():
        if len(form.cells) != count or count <= _MEASURED_COLUMNS:
            raise FormatError(f"{series.place(number)}: is not a time and PRIDE's four numbers")
        if form.time and form.is_dated:
            time: native.Time | None = sheet.time_at(number, form)
        else:
            cells = (form.cell_of(line, n) for n in range(count - _MEASURED_COLUMNS))
            time = _time_of_counts([sheet.number_in(number, each) for each in cells], midnight)
        if time is None:
            raise FormatError(f"{series.place(number)}: has no date and time as PRIDE writes them")
        if not series.passes_over(number, cell := form.cell_of(line, count - 2)):
            hertz = sheet.number_in(number, cell)
            series.add(number, time, hertz)
    series.zero_hz = base
    return series
