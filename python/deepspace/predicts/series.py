"""The times and values that a file holds."""

import enum
import re
import warnings
from array import array
from dataclasses import dataclass, field

import numpy as np

from ..bindings import native
from ..core.errors import FormatError, warn
from ..core.optional import require
from .curve import DAY_SECONDS, Floats
from .rows import NO_VALUE

TIME_SCALES = ("UTC", "TAI", "TT", "TDB", "GPS")
_UNIX_EPOCH_JD = 2440587.5
_TT_AFTER_TAI, _TAI_AFTER_GPS = 32.184, 19.0
# No Doppler shift of a spacecraft's downlink is larger.
LARGEST_OFFSET_HZ = 2e7
_FILL = re.compile(r"-9{3,}([.,]9*0*)?|\+?9{4,}([.,]9*0*)?|-9\.9{2,}0*[eEdD]\+?\d+")
"""Archives mark a missing value with nines, as in -99999.9999."""


class Quantity(enum.Enum):
    FREQUENCY = "sky frequencies"
    OFFSET = "offsets from a rest frequency"
    RANGE_RATE = "range rates"


@dataclass
class Series:
    """Values times `unit` are in Hz, or in km/s and positive when receding."""

    name: str
    quantity: Quantity = Quantity.FREQUENCY
    scale: str = "UTC"
    is_dated: bool = True
    is_measured: bool = False
    """The values are noisy, and each stands for the time around it."""
    idle_times: list[native.Time] = field(default_factory=list)
    """The first and the last time at which a measurement found no carrier."""
    is_geocentric: bool = False
    unit: float = 1.0
    zero_hz: float = 0.0
    """The sky frequency for which a value of zero stands."""
    used: set[str] = field(default_factory=set)
    """The options that had a say in reading it."""
    counted_in: str = "line"
    origin: native.Time = field(default_factory=lambda: native.Time(0))
    numbers: "array[int]" = field(default_factory=lambda: array("l"))
    seconds: "array[float]" = field(default_factory=lambda: array("d"))
    """After `origin`, in `scale`."""
    values: "array[float]" = field(default_factory=lambda: array("d"))
    """Each row has one value, or a DLF's five."""
    missing: dict[int, str] = field(default_factory=dict)
    """The marks of the rows that were passed over, by their numbers."""
    _nines: dict[int, str] = field(default_factory=dict)

    def place(self, number: int) -> str:
        return f"{self.name}: {self.counted_in} {number}"

    def add(self, number: int, time: native.Time, *values: float) -> None:
        # POSIX time has no room for the row of a leap second.
        if not time.leap:
            if self.is_dated and not self.numbers:
                self.origin = native.Time(time.seconds)
            self.numbers.append(number)
            self.seconds.append(time - self.origin)
            self.values.extend(values)

    def rows(self) -> Floats:
        return np.array(self.values).reshape(len(self.numbers), -1)

    def passes_over(self, number: int, cell: str) -> bool:
        """Whether a cell has no value. One of nines is judged later, by `pass_over_fill`."""
        if cell.lower() in NO_VALUE:
            self.missing[number] = cell
            return True
        if _FILL.fullmatch(cell):
            self._nines[number] = cell
        return False

    def pass_over_fill(self) -> None:
        """Removes the rows of nines, but for those that the curve really passes through."""
        nines, self._nines = self._nines, {}
        is_fill = np.isin(self.numbers, list(nines))
        if not is_fill.any():
            return
        rows, good = self.rows(), np.flatnonzero(~is_fill)
        for place in np.flatnonzero(is_fill) if len(good) else ():
            after = int(np.searchsorted(good, place))
            near = rows[good[max(after - 2, 0) : after + 2], 0]
            is_fill[place] = np.abs(near - rows[place, 0]).min() > np.ptp(near)
        numbers = np.array(self.numbers)
        self.missing |= {number: nines[number] for number in numbers[is_fill].tolist()}
        self.numbers = array("l", numbers[~is_fill].tobytes())
        self.seconds = array("d", np.array(self.seconds)[~is_fill].tobytes())
        self.values = array("d", rows[~is_fill].tobytes())

    def report_missing(self) -> None:
        if not self.missing:
            return
        first = min(self.missing)
        said = f"{self.place(first)}: {self.missing[first]!r} marks a missing value"
        if len(self.numbers) < 2:
            raise FormatError(f"{said}, and fewer than two rows have a value")
        warn(f"{said}; {len(self.missing)} such row(s) are passed over")


def _ahead_of_utc(scale: str, origin: native.Time, seconds: Floats) -> Floats:
    """Returns the seconds by which a clock of this scale is ahead, when it reads these times."""
    erfa = require("erfa", f"a table in {scale}", "pyerfa", "orbits")
    days = (origin.seconds + seconds) / DAY_SECONDS
    ahead = np.full(len(days), {"TAI": 0.0, "GPS": -_TAI_AFTER_GPS}.get(scale, _TT_AFTER_TAI))
    if scale == "TDB":
        ahead += erfa.dtdb(_UNIX_EPOCH_JD, days, 0.0, 0.0, 0.0, 0.0)
    leaps = np.zeros(len(days))
    with warnings.catch_warnings():
        # ERFA doubts every year that lies well after its last leap second.
        warnings.simplefilter("ignore")
        for _ in range(2):
            leaps = erfa.dat(*erfa.jd2cal(_UNIX_EPOCH_JD, days - (ahead + leaps) / DAY_SECONDS))
    return np.asarray(ahead + leaps)


def in_utc(scale: str, origin: native.Time, seconds: Floats) -> Floats:
    return seconds if scale == "UTC" else seconds - _ahead_of_utc(scale, origin, seconds)
