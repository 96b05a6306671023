"""Rewrites dates that end with their year, where a table shows whether day or month is first."""

import re

_DATE = re.compile(r"(?<![^\s,;|\"])(\d\d?)([-/.])(\d\d?)\2(\d{4})(?![^\s,;|\"T])", re.ASCII)
_DAY_FIRST = re.compile(r"(?i)\bdd?[-/.]mm?[-/.]yy")
_MONTH_FIRST = re.compile(r"(?i)\bmm?[-/.]dd?[-/.]yy")
_LINES_SEARCHED = 200


def with_year_first(lines: list[str]) -> list[str]:
    """Dates stay as they are if they could be read both ways, and their row is then refused."""
    opening = "\n".join(lines[:_LINES_SEARCHED])
    if not any(_DATE.search(line) and ":" in line for line in opening.split("\n")):
        return lines
    dates = {found.groups() for line in lines if (found := _DATE.search(line))}
    is_day_first = bool(_DAY_FIRST.search(opening)) or any(int(each[0]) > 12 for each in dates)
    is_month_first = bool(_MONTH_FIRST.search(opening)) or any(int(each[2]) > 12 for each in dates)
    if not (is_day_first or is_month_first):
        # Where dates are written with points, the day comes first.
        is_day_first = all(mark == "." or int(a) == int(b) for a, mark, b, _ in dates)
    if is_day_first == is_month_first:
        return lines
    return [_DATE.sub(r"\4/\3/\1" if is_day_first else r"\4/\1/\3", line) for line in lines]
