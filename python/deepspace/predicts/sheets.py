"""Finds the tables in a text: their titles, their rows and the names of their columns."""

import functools
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..bindings import native
from ..core.errors import FormatError
from . import headings
from .curve import DAY_SECONDS
from .rows import TIME_CELL, Row, number_in, row_of
from .series import LARGEST_OFFSET_HZ

_DLF_COLUMNS = 6
_SHAPE = str.maketrans("123456789", "0" * 9)
_SUMMARY = re.compile(r'(?i)[",;\s]*(total|sum|mean|average|count|min|max)\b')


@dataclass
class Sheet:
    path: str
    lines: list[str]
    """Those of the whole file."""
    titles: list[str] = field(default_factory=list)
    """The lines above it."""
    numbers: "array[int]" = field(default_factory=lambda: array("l"))
    forms: list[Row] = field(default_factory=list)
    """For each row, the number of its line, and a row that differs from it only in digits."""

    def rows(self) -> Iterator[tuple[int, str, Row]]:
        """Yields each row's number, its line and its form."""
        for number, form in zip(self.numbers, self.forms, strict=True):
            yield number, self.lines[number - 1], form

    @functools.cached_property
    def first(self) -> Row:
        """The first row that has a value."""
        places = (place for place, form in enumerate(self.forms) if form.has_number)
        place = next(places, 0)
        return row_of(self.lines[self.numbers[place] - 1]) or self.forms[place]

    def time_at(self, number: int, form: Row) -> native.Time:
        try:
            return form.time_of(self.lines[number - 1])
        except ValueError as error:
            raise FormatError(f"{self.path}: line {number}: {error}") from None

    def number_in(self, number: int, cell: str) -> float:
        if (value := number_in(cell)) is None:
            raise FormatError(
                f"{self.path}: line {number}: {cell[:40]!r} is not a plain number; write it with "
                "no unit or thousands separator"
            )
        return value

    def names(self) -> list[str]:
        """Returns the names of the columns, or nothing if no line above has one for each."""
        first, units = self.first, list[str]()
        count = max(len(form.cells) for form in self.forms[:100])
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
        first = self.first
        if len(first.cells) != _DLF_COLUMNS or first.cells[0] != TIME_CELL:
            return False
        names = self.names()[2:]
        differences = sum(bool(re.match(r"(?i)[de]\W?\d|diff|coef", name)) for name in names)
        is_frequency = (number_in(first.cells[1]) or 0) > LARGEST_OFFSET_HZ
        return is_frequency and (not names or differences >= 2 or not first.is_dated)


def _forms(path: str, lines: list[str]) -> Iterator[tuple[int, str, Row | None]]:
    """Lines that differ only in their digits are cut alike, so a long table is cut but once."""
    known: dict[str, Row] = {}
    for number, line in enumerate(lines, 1):
        if (form := known.get(shape := line.translate(_SHAPE))) is None:
            try:
                form = row_of(line)
            except ValueError as error:
                raise FormatError(f"{path}: line {number}: {error}") from None
            if form and not form.may_name_zone():
                known[shape] = form
        yield number, line, form


def sheets_in(path: str, lines: list[str]) -> list[Sheet]:
    """A new table begins where other lines interrupt the rows and the time goes back."""
    sheets, between = [Sheet(path, lines)], list[tuple[int, str]]()
    for number, line, form in _forms(path, lines):
        if form is None:
            between += [(number, line)] if re.search(r"[^\W_]", line) else []
            continue
        sheet, texts = sheets[-1], [text for _, text in between]
        if not sheet.forms:
            # A line that has the same date and separator is a row with a bad value.
            if form.separator and form.is_dated:
                alike = (
                    x for x in between[-1:] if form.separator in x[1] and x[1][:11] == line[:11]
                )
                _check_strays(sheet, list(alike))
            sheet.titles = texts
        elif (form.time and not sheet.forms[-1].time) or (
            between and not any(each.has_number for each in sheet.forms)
        ):
            # What seemed to be rows were numbers or a time in the titles.
            sheets[-1] = Sheet(path, lines, sheet.titles + texts)
        elif between and form.time and _begins_again(sheet, sheet.time_at(number, form)):
            sheets.append(Sheet(path, lines, texts))
        elif between:
            _check_strays(sheet, between)
        sheets[-1].numbers.append(number)
        sheets[-1].forms.append(form)
        between = []
    if not sheets[0].forms:
        return []
    _check_strays(sheets[-1], [each for each in between if not _SUMMARY.match(each[1])])
    return sheets


def _begins_again(sheet: Sheet, time: native.Time) -> bool:
    step = time - sheet.time_at(sheet.numbers[-1], sheet.forms[-1])
    step = step if sheet.first.is_dated else (step + 43200) % DAY_SECONDS - 43200
    return step <= 0 or time == sheet.first.time


def _check_strays(sheet: Sheet, lines: list[tuple[int, str]]) -> None:
    """Raises for a line among the rows that may have been meant as one."""
    for number, line in lines:
        is_remark = line.lstrip('"')[0] in "#*%!/" or line in sheet.titles
        if not is_remark and re.search(r"\d", line) and not (sheet.forms and sheet.is_dlf()):
            raise FormatError(
                f"{sheet.path}: line {number}: {line[:40]!r} is not a time such as "
                "2026-02-08T12:00:00 and a frequency"
            )
