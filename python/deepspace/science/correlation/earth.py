"""Where a station is in space, from ERFA and the IERS's table of the Earth's turning."""

import warnings
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...bindings import native
from ...core.errors import ArgumentError
from ...core.optional import require

_UNIX_EPOCH_JD, _UNIX_EPOCH_MJD, _DAY_SECONDS = 2440587.5, 40587, 86400.0
_TT_AFTER_TAI = 32.184
_RADIANS_PER_SECOND = 7.292115146706979e-5


def erfa() -> Any:
    return require("erfa", "a computed delay", "pyerfa", "orbits")


def _leap_seconds(days: Any) -> Any:
    with warnings.catch_warnings():
        # ERFA doubts every year that lies well after its last leap second.
        warnings.simplefilter("ignore")
        return erfa().dat(*erfa().jd2cal(_UNIX_EPOCH_JD, days))


@cache
def _orientation() -> Any:
    """Rows of days from 1970, UT1 less TAI in seconds, and the pole's x and y in radians."""
    package = require("astropy_iers_data", "a computed delay", "astropy-iers-data", "orbits")
    lines = Path(package.IERS_A_FILE).read_text().splitlines()
    cells = [(x[7:15], x[58:68], x[18:27], x[37:46]) for x in lines if x[58:68].strip()]
    days, ut1, *pole = np.array(cells, float).T
    days -= _UNIX_EPOCH_MJD
    return np.array([days, ut1 - _leap_seconds(days), *np.radians(np.array(pole) / 3600)])


class Earth(NamedTuple):
    """At some times. Lengths are in metres, on the axes of the ICRS."""

    to_space: Any
    """The matrices from the ITRF."""
    position: Any
    velocity: Any
    """From the barycentre."""
    from_sun: Any

    @classmethod
    def at(cls, origin: native.Time, seconds: Any) -> "Earth":
        whole, rest = divmod(origin.seconds, _DAY_SECONDS)
        leaps, table = _leap_seconds(whole + rest / _DAY_SECONDS), _orientation()
        tai = (rest + origin.fraction + leaps + seconds) / _DAY_SECONDS
        if not table[0, 0] <= whole + tai.min() <= whole + tai.max() <= table[0, -1]:
            last = np.datetime64(int(table[0, -1]), "D")
            raise ArgumentError(
                f"the Earth's orientation is known from 1973 to {last}, and not at {origin}; "
                "install a newer astropy-iers-data"
            )
        ut1, x, y = (np.interp(whole + tai, table[0], row) for row in table[1:])
        day, tt = _UNIX_EPOCH_JD + whole, tai + _TT_AFTER_TAI / _DAY_SECONDS
        matrices = erfa().c2t06a(day, tt, day, tai + ut1 / _DAY_SECONDS, x, y)
        sun, barycentre = erfa().epv00(day, tt)
        unit = erfa().DAU
        velocity = barycentre["v"] * unit / _DAY_SECONDS
        return cls(matrices.swapaxes(1, 2), barycentre["p"] * unit, velocity, sun["p"] * unit)

    def station(self, site: Any) -> tuple[Any, Any]:
        """Returns its position and its velocity from the Earth's centre."""
        turning = np.cross([0, 0, _RADIANS_PER_SECOND], site)
        return self.to_space @ site, self.to_space @ turning
