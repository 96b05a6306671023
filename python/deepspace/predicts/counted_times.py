"""Reads times that are numbers. Decimals keep the digits that a double would lose."""

import itertools
import statistics
from decimal import Decimal
from typing import NamedTuple

from ..bindings import native
from ..core.errors import ArgumentError, FormatError
from . import headings
from .curve import DAY_SECONDS
from .rows import plain_number

UNIX_EPOCH_MJD, _UNIX_EPOCH_JD = Decimal(40587), Decimal("2440587.5")
# As a spreadsheet's day this is in 2036, and as an MJD in 1995.
_LAST_SPREADSHEET_DAY = 50_000


class Counting(NamedTuple):
    zero: Decimal
    """The count at the epoch, or without one at the start of Unix time."""
    unit_seconds: Decimal
    epoch: native.Time | None = None

    def time_of(self, cell: str) -> native.Time:
        """Raises ValueError for a time that no table can mean."""
        seconds = (Decimal(plain_number(cell)) - self.zero) * self.unit_seconds
        if abs(seconds) > 10**11:
            raise ValueError("its time is beyond the year 3000")
        if self.epoch is not None:
            return self.epoch + float(seconds)
        return native.Time(whole := int(seconds), float(seconds - whole))


def counting_of(path: str, cells: list[str], name: str, epoch: native.Time | None) -> Counting:
    """Tells from a column's name and its first cells what it counts."""
    counts = [Decimal(plain_number(cell)) for cell in cells]
    first, own = counts[0], set(headings.words(name))
    step = statistics.median([abs(b - a) for a, b in itertools.pairwise(counts)] or [Decimal(0)])
    unit = DAY_SECONDS if own & {"mjd", "jd", "days"} else 3600 if own & {"h", "hours"} else 1
    unit = 60 if own & {"min", "minutes"} else unit
    if epoch is not None and not own & {"mjd", "jd"} and abs(first) < 1e8:
        return Counting(Decimal(0), Decimal(unit), epoch)
    if 2.4e6 < first < 2.5e6 and (step < 0.5 or unit == DAY_SECONDS):
        return Counting(_UNIX_EPOCH_JD, Decimal(DAY_SECONDS))
    if 36_000 < first < 90_000 and (step < 0.05 or "mjd" in own):
        if first < _LAST_SPREADSHEET_DAY and "mjd" not in own:
            raise FormatError(
                f"{path}: its times start at {cells[0]}, which could be an MJD or a "
                "spreadsheet's day number; name the column MJD, or save the times as dates"
            )
        return Counting(UNIX_EPOCH_MJD, Decimal(DAY_SECONDS))
    if divisor := next((n for n in (1, 10**3, 10**6, 10**9) if 1e8 < first / n < 5e9), None):
        return Counting(Decimal(0), Decimal(1) / divisor)
    raise ArgumentError(
        f"{path}: its times start at {cells[0]}, which is neither Unix time nor a Julian "
        "date; if they are seconds, give the time from which they count as `epoch`"
    )
