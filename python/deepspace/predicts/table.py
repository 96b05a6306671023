"""Reads a table of predicts in rows and columns: a spreadsheet's, a program's or a DLF's."""

import itertools
import re
from collections.abc import Callable, Iterable

from ..bindings import native
from ..core.errors import FormatError, warn
from . import headings
from .counted_times import counting_of
from .curve import LIGHT_KM_PER_S
from .dates import with_year_first
from .options import PredictOptions, choose_mode, ways_named
from .pride import is_pride, read_pride
from .rows import TIME_CELL, Row, number_in
from .series import LARGEST_OFFSET_HZ, Quantity, Series
from .sheets import Sheet, sheets_in

_GPREDICT_CARRIER_HZ = 1e8
_ROUNDED = re.compile(r"\d([.,]\d{1,5})?E\+(0[89]|1\d)")


def _value_columns(sheet: Sheet, names: list[str], at: int, wanted: str | None) -> list[int]:
    line, first = sheet.numbers[0], sheet.first
    others = [n for n, cell in enumerate(first.cells) if n != at and (names or cell)]
    if sheet.is_dlf():
        return others
    if wanted is not None:
        return [headings.named_column(sheet.path, names, len(names or first.cells), wanted)]
    if names:
        if _is_gpredict(names) and "Rate" in names:
            return [names.index("Rate")]
        return [
            headings.likely_column(sheet.path, {n: name for n, name in enumerate(names) if n != at})
        ]
    if len(others) == 1 or _is_strf(sheet):
        return others[:1]
    raise FormatError(
        f"{sheet.path}: line {line}: with no heading, a time is followed by one frequency or by a "
        f"DLF's five numbers, not {len(others)}; name the columns, or choose one with `column`"
    )


def _is_gpredict(names: list[str]) -> bool:
    return names[0] == "Time" and bool({"Az", "El", "Dop", "Loss"}.intersection(names))


def _is_strf(sheet: Sheet) -> bool:
    """STRF writes MJD, frequency, strength and site, with no heading."""
    first = sheet.first
    mjd, hertz = (number_in(cell) or 0 for cell in first.cells[:2])
    return len(first.cells) >= 4 and 36_000 < mjd < 90_000 and hertz > 1e6


def _time_scale(sheet: Sheet, name: str) -> str:
    if stated := sheet.first.scale or headings.scale_in(name):
        return stated
    about_time = (line for line in sheet.titles if re.search(r"(?i)time|epoch|^AOS|TDB", line))
    return next(filter(None, map(headings.scale_in, about_time)), "UTC")


def _meaning(sheet: Sheet, names: list[str], column: int, most: float) -> tuple[Quantity, float]:
    """Returns what a column holds, and the factor that makes Hz or km/s of it."""
    name = names[column] if names else ""
    if names and _is_gpredict(names) and name in ("Dop", "Rate"):
        return (
            Quantity.RANGE_RATE,
            1.0 if name == "Rate" else -LIGHT_KM_PER_S / _GPREDICT_CARRIER_HZ,
        )
    quantity = headings.quantity_of(name)
    if quantity is Quantity.RANGE_RATE:
        if not (
            speed := headings.km_per_s_in(name) or float(name.lower() in ("deldot", "delta_rate"))
        ):
            raise FormatError(
                f"the column {name!r} has no unit that is known; add km/s or m/s to its name"
            )
        return quantity, speed
    unit = headings.hertz_in(name)
    if unit is None and most < 1e6 and quantity is not Quantity.OFFSET:
        # These cannot be sky frequencies in hertz, so a title may give their unit.
        titles = [line for line in sheet.titles if not (name and name in line)]
        unit = next(filter(None, map(headings.hertz_in, reversed(titles))), None)
    is_alone = sum(map(bool, sheet.first.cells)) <= 2
    if names:
        # A small frequency could be in any unit.
        is_hertz = headings.is_frequency(name) and (most >= 1e6 or quantity is Quantity.OFFSET)
        is_known = is_hertz or (unit and (is_alone or quantity or headings.hertz_in(name)))
    else:
        is_known = is_alone or most > LARGEST_OFFSET_HZ or _is_strf(sheet) or unit
    if not is_known or headings.has_other_unit(name):
        raise FormatError(
            f"the unit of column {repr(name) if name else column + 1} is not known; name the "
            "column with one of Hz, kHz, MHz, GHz, km/s and m/s, as in 'doppler (Hz)'"
        )
    unit = unit or 1.0
    is_offset = quantity is Quantity.OFFSET or (unit == 1 and not sheet.first.time)
    return (
        Quantity.OFFSET if is_offset and most * unit < LARGEST_OFFSET_HZ else Quantity.FREQUENCY,
        unit,
    )


def _check_forms(sheet: Sheet, names: list[str]) -> None:
    first, is_strf = sheet.first, _is_strf(sheet)
    seen = {id(form): form for form in sheet.forms}
    for form in seen.values():
        is_alike = (form.time is None, form.is_dated) == (first.time is None, first.is_dated)
        is_alike &= form.scale in ("", first.scale or "UTC")
        fits = len(form.cells) <= len(names) if names else len(form.cells) == len(first.cells)
        if not is_alike or not (fits or is_strf or not form.has_number):
            number = next(number for number, _, each in sheet.rows() if each is form)
            raise FormatError(
                f"{sheet.path}: line {number}: has a different form from the first row"
            )


def _clock(
    sheet: Sheet, series: Series, column: int, name: str, epoch: native.Time | None
) -> Callable[[int, Row], native.Time]:
    """Returns what gives a row's time, from the number of its line and its form."""
    if sheet.first.time:
        return sheet.time_at

    def cell_at(number: int, form: Row) -> str:
        sheet.number_in(number, cell := form.cell_of(sheet.lines[number - 1], column))
        return cell

    whole = (row for row in sheet.rows() if row[2].has_number == sheet.first.has_number)
    cells = [cell_at(number, form) for number, _, form in itertools.islice(whole, 100)]
    counting = counting_of(sheet.path, cells, name, epoch)
    series.used |= set() if counting.epoch is None else {"epoch"}

    def time_at(number: int, form: Row) -> native.Time:
        cell = cell_at(number, form)
        try:
            return counting.time_of(cell)
        except ValueError as error:
            raise FormatError(f"{series.place(number)}: {error}") from None

    return time_at


def _strongest(
    sheet: Sheet, time_at: Callable[[int, Row], native.Time]
) -> Iterable[tuple[int, str, Row]]:
    """STRF's rffind may give several lines at one time, of which the strongest is kept."""
    rows = sorted(sheet.rows(), key=lambda row: number_in(row[2].cell_of(row[1], 2)) or 0)
    by_time = {time_at(row[0], row[2]) - native.Time(0): row for row in rows}
    return [by_time[time] for time in sorted(by_time)]


def _series_of(sheet: Sheet, options: PredictOptions, is_uplink: bool) -> Series:
    names, first = sheet.names(), sheet.first
    if first.time:
        at = first.cells.index(TIME_CELL)
    else:
        at = next((place for place, name in enumerate(names) if headings.is_time(name)), 0)
    wanted = options.column
    if is_uplink and wanted is None and len(found := headings.uplink_columns(names)) == 1:
        wanted = str(found[0] + 1)
    column, *more = _value_columns(sheet, names, at, wanted)
    _check_forms(sheet, names)
    series = Series(
        sheet.path, is_dated=first.is_dated, used={"tracking_mode" if more else "column"}
    )
    series.is_measured = "sigma_hz" in names or _is_strf(sheet)
    time_name = names[at] if names else ""
    time_at = _clock(sheet, series, at, time_name, options.epoch)
    for number, line, form in _strongest(sheet, time_at) if _is_strf(sheet) else sheet.rows():
        if not series.passes_over(number, cell := form.cell_of(line, column)):
            others = [sheet.number_in(number, form.cell_of(line, n)) for n in more] if more else []
            series.add(number, time_at(number, form), sheet.number_in(number, cell), *others)
        elif "sigma_hz" in names:
            series.idle_times[1:] = [time_at(number, form)]
    if "sigma_hz" in names:
        # Our own measurements have no frequency where there was no carrier, which is no news.
        series.missing.clear()
    series.pass_over_fill()
    if not series.values:
        return series
    if all(_ROUNDED.fullmatch(form.cell_of(line, column)) for _, line, form in sheet.rows()):
        warn(
            f"{sheet.path}: its values, such as {first.cells[column]}, seem to have "
            "been rounded by a spreadsheet; show all their digits, and save it again"
        )
    try:
        series.scale = _time_scale(sheet, time_name)
        most = max(map(abs, series.values[:: 1 + len(more)]))
        series.quantity, series.unit = _meaning(sheet, names, column, most)
    except FormatError as error:
        raise FormatError(f"{sheet.path}: {error}") from None
    return series


def read_table(
    path: str, lines: list[str], options: PredictOptions, is_uplink: bool = False
) -> Series:
    if not (sheets := sheets_in(path, with_year_first(lines))):
        for number, line in zip(itertools.count(len(lines), -1), reversed(lines)):
            if re.search(r"\d", line):
                raise FormatError(
                    f"{path}: has 0 rows of a time such as 2026-02-08T12:00:00 and a plain number, "
                    f"with no unit or thousands separator; line {number} is {line[:60]!r}"
                )
        return Series(path)
    common = set(sheets[0].titles).intersection(*(each.titles for each in sheets))
    common = common if len(sheets) > 1 else set()
    labels = [
        " ".join(t for t in each.titles if t not in common) or "no heading" for each in sheets
    ]
    ways = [next(filter(None, map(ways_named, reversed(each.titles))), None) for each in sheets]
    sheet = sheets[choose_mode(path, labels, ways, options.tracking_mode)]
    if is_pride(sheet):
        series = read_pride(sheet, options.column)
    else:
        series = _series_of(sheet, options, is_uplink)
    series.used |= {"tracking_mode"} if len(sheets) > 1 or ways[0] else set()
    return series
