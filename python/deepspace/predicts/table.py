"""Reads a table of predicts in rows and columns: a spreadsheet's, a program's or a DLF's."""

import re
import statistics
from dataclasses import dataclass, field
from decimal import Decimal

from ..bindings import native
from ..core.errors import ArgumentError, FormatError, warn
from . import headings
from .curve import DAY_SECONDS, LIGHT_KM_PER_S
from .options import PredictOptions, ways_named
from .rows import TIME_CELL, Row, number_in, row_of
from .series import LARGEST_OFFSET_HZ, Quantity, Series

_DLF_COLUMNS = 6
_GPREDICT_CARRIER_HZ = 1e8
_UNIX_EPOCH_MJD, _UNIX_EPOCH_JD = Decimal(40587), Decimal("2440587.5")
# As a spreadsheet's day this is in 2036, and as an MJD in 1995.
_LAST_SPREADSHEET_DAY = 50_000
_ROUNDED = re.compile(r"\d([.,]\d{1,5})?E\+(0[89]|1\d)")
_NO_VALUE = ("", "nan", "n.a.", "na", "n/a", "#n/a", "-")


@dataclass
class _Table:
    path: str
    titles: list[str] = field(default_factory=list)
    """The lines above it."""
    rows: list[tuple[int, Row]] = field(default_factory=list)
    """Each with the number of its line."""

    def names(self) -> list[str]:
        """Returns the names of the columns, or nothing if no line above has one for each."""
        first, units = self.rows[0][1], list[str]()
        count = max(len(row.cells) for _, row in self.rows[:100])
        at = first.cells.index(TIME_CELL) if first.time else 0
        for line in reversed(self.titles):
            for names in headings.names_in(line, first.separator):
                if first.time and len(names) == count + 1 and headings.is_time(names[at + 1]):
                    names[at : at + 2] = [" ".join(names[at : at + 2])]
                if count < len(names) <= len(first.cells) + first.empty_cells:
                    names = names[:count]
                is_title = any(re.search(r"^[-+.\d]+$|\d{4}[-/.]\d", name) for name in names)
                if len(names) != count or is_title:
                    continue
                if any(map(headings.words, names)) and all(map(headings.is_unit, names)):
                    units = names
                elif any(map(headings.is_time, names)) or any(map(headings.quantity_of, names)):
                    pairs = zip(names, units or [""] * count, strict=True)
                    return [f"{name} {unit}".strip() for name, unit in pairs]
        return units

    def is_dlf(self) -> bool:
        first = self.rows[0][1]
        if len(first.cells) != _DLF_COLUMNS or first.cells[0] != TIME_CELL:
            return False
        names = self.names()[2:]
        differences = sum(bool(re.match(r"(?i)[de]\W?\d|diff|coef", name)) for name in names)
        is_frequency = (number_in(first.cells[1]) or 0) > LARGEST_OFFSET_HZ
        return is_frequency and (not names or differences >= 2 or not first.is_dated)


def _tables(path: str, lines: list[str]) -> list[_Table]:
    """A new table begins where other lines interrupt the rows and the time goes back."""
    tables, between = [_Table(path)], list[tuple[int, str]]()
    for number, line in enumerate(lines, 1):
        try:
            row = row_of(line)
        except ValueError as error:
            raise FormatError(f"{path}: line {number}: {error}") from None
        if row is None:
            between += [(number, line)] if re.search(r"[^\W_]", line) else []
            continue
        table = tables[-1]
        before = table.rows[-1][1] if table.rows else None
        if before is None:
            # A line that has the same date and separator is a row with a bad value.
            _check_strays(
                table,
                [
                    each
                    for each in between[-1:]
                    if row.separator
                    and row.is_dated
                    and row.separator in each[1]
                    and each[1][:11] == line[:11]
                ],
            )
            table.titles = [text for _, text in between]
        elif between and row.time and before.time and _begins_again(table, row.time, before.time):
            tables.append(_Table(path, [text for _, text in between]))
        elif not before.time and row.time:
            # What seemed to be rows were numbers in the titles.
            table.rows, table.titles = [], table.titles + [text for _, text in between]
        else:
            _check_strays(table, between)
        tables[-1].rows.append((number, row))
        between = []
    if tables[-1].rows:
        _check_strays(tables[-1], between)
    return tables if tables[0].rows else []


def _begins_again(table: _Table, time: native.Time, before: native.Time) -> bool:
    first = table.rows[0][1]
    step = time - before if first.is_dated else (time - before + 43200) % DAY_SECONDS - 43200
    return step <= 0 or time == first.time


def _check_strays(table: _Table, lines: list[tuple[int, str]]) -> None:
    """Raises for a line among the rows that may have been meant as one."""
    for number, line in lines:
        is_remark = line.lstrip('"')[0] in "#*%!/" or line in table.titles
        if not is_remark and re.search(r"\d", line) and not (table.rows and table.is_dlf()):
            raise FormatError(
                f"{table.path}: line {number}: {line[:40]!r} is not a time such as "
                "2026-02-08T12:00:00 and a frequency"
            )


def choose_mode(
    path: str, labels: list[str], ways: list[int | None], wanted: int | str | None
) -> int:
    """Returns the place of a tracking mode's table. Tables that name no mode count from 1."""
    if isinstance(wanted, str):
        found = [place for place, label in enumerate(labels) if wanted.lower() in label.lower()]
    elif None in ways:
        found = [place for place in range(len(labels)) if place + 1 == wanted]
    else:
        found = [place for place, each in enumerate(ways) if each == wanted]
    if len(found) == 1 or (len(labels) == 1 and (wanted is None or ways[0] is None)):
        return found[0] if found else 0
    numbers = range(1, len(ways) + 1) if None in ways else ways
    listed = "; ".join(f"{n}: {label[-80:]}" for n, label in zip(numbers, labels, strict=True))
    raise ArgumentError(
        f"{path}: has {len(labels)} table(s), for the tracking modes {listed}; choose one with "
        "`tracking_mode`, by its number or by text from its heading"
    )


def _counted_times(
    table: _Table, column: int, name: str, epoch: native.Time | None
) -> list[native.Time]:
    """Reads times that are numbers. Decimals keep the digits that a double would lose."""
    cells = [_cell(table, number, row, column) for number, row in table.rows]
    counts = [Decimal(cell.replace(",", ".").lower().replace("d", "e")) for cell in cells]
    first, own = counts[0], set(headings.words(name))
    step = statistics.median(abs(b - a) for a, b in zip(counts, [*counts[1:], first], strict=True))
    unit = DAY_SECONDS if own & {"mjd", "jd", "days"} else 3600 if own & {"h", "hours"} else 1
    unit = 60 if own & {"min", "minutes"} else unit
    if epoch is not None and not own & {"mjd", "jd"} and abs(first) < 1e8:
        return [epoch + float(count * unit) for count in counts]
    if 2.4e6 < first < 2.5e6 and (step < 0.5 or unit == DAY_SECONDS):
        seconds = [(count - _UNIX_EPOCH_JD) * DAY_SECONDS for count in counts]
    elif 36_000 < first < 90_000 and (step < 0.05 or "mjd" in own):
        if first < _LAST_SPREADSHEET_DAY and "mjd" not in own:
            raise FormatError(
                f"{table.path}: its times start at {cells[0]}, which could be an MJD or a "
                "spreadsheet's day number; name the column MJD, or save the times as dates"
            )
        seconds = [(count - _UNIX_EPOCH_MJD) * DAY_SECONDS for count in counts]
    elif divisor := next((n for n in (1, 10**3, 10**6, 10**9) if 1e8 < first / n < 5e9), None):
        seconds = [count / divisor for count in counts]
    else:
        raise ArgumentError(
            f"{table.path}: its times start at {cells[0]}, which is neither Unix time nor a Julian "
            "date; if they are seconds, give the time from which they count as `epoch`"
        )
    if max(map(abs, seconds)) > 1e11:
        raise FormatError(f"{table.path}: has a time that is beyond the year 3000")
    return [native.Time(int(each), float(each - int(each))) for each in seconds]


def _cell(table: _Table, line: int, row: Row, column: int) -> str:
    cell = row.cells[column] if column < len(row.cells) else ""
    if number_in(cell) is None:
        raise FormatError(
            f"{table.path}: line {line}: {cell[:40]!r} is not a plain number, with no thousands "
            "separator"
        )
    return cell


def _value_columns(table: _Table, names: list[str], at: int, wanted: str | None) -> list[int]:
    line, first = table.rows[0]
    others = [n for n, cell in enumerate(first.cells) if n != at and (names or cell)]
    if table.is_dlf():
        return others
    if wanted is not None:
        return [headings.named_column(table.path, names, len(names or first.cells), wanted)]
    if names:
        if _is_gpredict(names) and "Rate" in names:
            return [names.index("Rate")]
        return [
            headings.likely_column(table.path, {n: name for n, name in enumerate(names) if n != at})
        ]
    if len(others) == 1 or _is_strf(table):
        return others[:1]
    raise FormatError(
        f"{table.path}: line {line}: with no heading, a time is followed by one frequency or by a "
        f"DLF's five numbers, not {len(others)}; name the columns, or choose one with `column`"
    )


def _is_gpredict(names: list[str]) -> bool:
    return names[0] == "Time" and bool({"Az", "El", "Dop", "Loss"}.intersection(names))


def _is_strf(table: _Table) -> bool:
    """STRF writes MJD, frequency, strength and site, with no heading."""
    first = table.rows[0][1]
    mjd, hertz = (number_in(cell) or 0 for cell in first.cells[:2])
    return len(first.cells) >= 4 and 36_000 < mjd < 90_000 and hertz > 1e6


def _time_scale(table: _Table, name: str) -> str:
    if stated := table.rows[0][1].scale or headings.scale_in(name):
        return stated
    about_time = (line for line in table.titles if re.search(r"(?i)time|epoch|^AOS|TDB", line))
    return next(filter(None, map(headings.scale_in, about_time)), "UTC")


def _meaning(table: _Table, names: list[str], column: int, most: float) -> tuple[Quantity, float]:
    """Returns what a column holds, and the factor that makes Hz or km/s of it."""
    name = names[column] if names else ""
    if names and _is_gpredict(names) and name in ("Dop", "Rate"):
        return (
            Quantity.RANGE_RATE,
            1.0 if name == "Rate" else -LIGHT_KM_PER_S / _GPREDICT_CARRIER_HZ,
        )
    quantity = headings.quantity_of(name)
    if quantity is Quantity.RANGE_RATE:
        if not (speed := headings.km_per_s_in(name) or float(name.lower() == "deldot")):
            raise FormatError(f"the column {name!r} has no unit; add km/s or m/s to its name")
        return quantity, speed
    unit = headings.hertz_in(name)
    if unit is None and most < 1e6 and quantity is not Quantity.OFFSET:
        # These cannot be sky frequencies in hertz, so a title may give their unit.
        unit = next(filter(None, map(headings.hertz_in, reversed(table.titles))), None)
    unit = unit or 1.0
    is_offset = quantity is Quantity.OFFSET or (unit == 1 and not table.rows[0][1].time)
    return (
        Quantity.OFFSET if is_offset and most * unit < LARGEST_OFFSET_HZ else Quantity.FREQUENCY,
        unit,
    )


def _series_of(table: _Table, options: PredictOptions) -> Series:
    names, first = table.names(), table.rows[0][1]
    if first.time:
        at = first.cells.index(TIME_CELL)
    else:
        at = next((place for place, name in enumerate(names) if headings.is_time(name)), 0)
    columns = _value_columns(table, names, at, options.column)
    if len(names) > 2:
        # Our own measurements have no frequency where there was no carrier.
        table.rows = [
            (line, row)
            for line, row in table.rows
            if "".join(row.cells[columns[0] :][:1]).lower() not in _NO_VALUE
        ]
    for line, row in table.rows:
        is_alike = (row.time is None, row.is_dated) == (first.time is None, first.is_dated)
        fits = len(row.cells) <= len(names) if names else len(row.cells) == len(first.cells)
        if not is_alike or not (fits or _is_strf(table)):
            raise FormatError(f"{table.path}: line {line}: has a different form from the first row")
    series = Series(table.path, is_dated=first.is_dated)
    if not table.rows:
        return series
    values = [[number_in(_cell(table, *each, n)) or 0.0 for n in columns] for each in table.rows]
    if all(_ROUNDED.fullmatch(row.cells[columns[0]]) for _, row in table.rows):
        warn(
            f"{table.path}: its values, such as {table.rows[0][1].cells[columns[0]]}, seem to have "
            "been rounded by a spreadsheet; show all their digits, and save it again"
        )
    time_name = names[at] if names else ""
    times = [row.time for _, row in table.rows if row.time] or _counted_times(
        table, at, time_name, options.epoch
    )
    try:
        series.scale = _time_scale(table, time_name)
        series.quantity, unit = _meaning(table, names, columns[0], max(abs(v[0]) for v in values))
    except FormatError as error:
        raise FormatError(f"{table.path}: {error}") from None
    series.is_measured = "sigma_hz" in names or _is_strf(table)
    rows = list(zip(table.rows, times, values, strict=True))
    if _is_strf(table):
        # rffind may give several lines at one time, of which the strongest is kept.
        rows.sort(key=lambda each: number_in("".join(each[0][1].cells[2:3])) or 0)
        rows = sorted(
            {each[1]: each for each in rows}.values(), key=lambda each: each[1] - times[0]
        )
    for (line, _), time, row_values in rows:
        series.add(f"{table.path}: line {line}", time, *(value * unit for value in row_values))
    return series


def read_table(path: str, lines: list[str], options: PredictOptions) -> Series:
    if not (tables := _tables(path, lines)):
        for number, line in reversed(list(enumerate(lines, 1))):
            if re.search(r"\d", line):
                raise FormatError(
                    f"{path}: has 0 rows of a time such as 2026-02-08T12:00:00 and a plain number, "
                    f"with no unit or thousands separator; line {number} is {line[:60]!r}"
                )
        return Series(path)
    chosen = 0
    if len(tables) > 1:
        common = set(tables[0].titles).intersection(*(each.titles for each in tables))
        labels = [
            " ".join(t for t in each.titles if t not in common) or "no heading" for each in tables
        ]
        ways = [next(filter(None, map(ways_named, reversed(each.titles))), None) for each in tables]
        chosen = choose_mode(path, labels, ways, options.tracking_mode)
    return _series_of(tables[chosen], options)
