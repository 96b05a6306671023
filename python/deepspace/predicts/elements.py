"""The orbit of an Earth satellite, from one TLE or OMM, by Skyfield."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..bindings import native
from ..core.errors import ArgumentError, FormatError
from ..core.optional import require
from .curve import DAY_SECONDS, LIGHT_KM_PER_S, Floats
from .omm import Fields, for_sgp4
from .options import Place
from .orbit import Legs
from .tle import fails_checksum, lines_for_sgp4

_UNIX_EPOCH_JD = 2440587.5
_SGP4_XP = "4"


@functools.cache
def _skyfield() -> tuple[Any, Any]:
    """Returns the package and its time scale, whose tables are built in."""
    api = require("skyfield.api", "a TLE", extra="orbits")
    return api, api.load.timescale(builtin=True)


def _utc(origin: native.Time, seconds: Floats) -> Any:
    days, rest = np.divmod(origin.seconds % DAY_SECONDS + origin.fraction + seconds, DAY_SECONDS)
    day = 1 + origin.seconds // DAY_SECONDS + days.astype(int)
    time = _skyfield()[1].utc(1970, 1, day, 0, 0, rest)
    time._nutation_angles_radians = require("skyfield.nutationlib", "a TLE").iau2000b_radians(time)
    return time


@dataclass(frozen=True, eq=False)
class Elements:
    path: str
    fields: Fields

    def epoch(self) -> float:
        """Returns it as Unix time. Raises if the elements cannot be used."""
        model = self._satellite().model
        if fails_checksum(self.fields):
            raise FormatError(
                f"{self.path}: the checksum is wrong in the TLE that begins "
                f"{self.fields['1'][:32]!r}, so a digit has been changed. Fetch it again, or if "
                "you edited it, delete the last digit of each line"
            )
        return float(model.jdsatepoch - _UNIX_EPOCH_JD + model.jdsatepochF) * DAY_SECONDS

    def _satellite(self) -> Any:
        api, scale = _skyfield()
        try:
            if self.fields.get("EPHEMERIS_TYPE", self.fields.get("1", "")[62:63]) == _SGP4_XP:
                raise ValueError("the ephemeris type is 4, for SGP4-XP, and only SGP4 is read")
            if "1" in self.fields:
                return api.EarthSatellite(*lines_for_sgp4(self.fields), ts=scale)
            return api.EarthSatellite.from_omm(scale, for_sgp4(self.fields))
        except (ValueError, KeyError, TypeError, OverflowError) as error:
            raise FormatError(
                f"{self.path}: an orbital element is missing or wrong: {error}"
            ) from None

    def elevations(self, origin: native.Time, seconds: Floats, site: Place) -> Floats:
        """Returns degrees, or NaN where there is no orbit."""
        seen = self._satellite() - _skyfield()[0].wgs84.latlon(*site)
        return np.asarray(seen.at(_utc(origin, seconds)).altaz()[0].degrees)

    def legs(
        self, origin: native.Time, seconds: Floats, site: Place, uplink_site: Place | None
    ) -> Legs:
        (api, scale), satellite, arrival = _skyfield(), self._satellite(), _utc(origin, seconds)

        def state(body: Any, earlier: Floats) -> tuple[Floats, Floats]:
            time = scale.tt_jd(arrival.whole, arrival.tt_fraction - earlier / DAY_SECONDS)
            # Nutation changes too slowly to matter within a light time, and it is slow to compute.
            time._nutation_angles_radians = arrival._nutation_angles_radians
            found = body.at(time)
            # SGP4 reports a decay in a message, and still gives a position.
            if not np.isfinite(found.position.km).all() or any(found.message or ()):
                raise ArgumentError(
                    f"{self.path}: gives no orbit at {origin}; the satellite may have decayed"
                )
            return found.position.km, found.velocity.km_per_s

        def leg(
            sender: Any, receiver: tuple[Floats, Floats], earlier: Floats
        ) -> tuple[Floats, Floats, Any]:
            light = np.zeros(len(seconds))
            for _ in range(3):
                sent = state(sender, earlier + light)
                distance = np.linalg.norm(line := sent[0] - receiver[0], axis=0)
                light = distance / LIGHT_KM_PER_S
            away, towards = ((line * v).sum(axis=0) / distance for v in (sent[1], receiver[1]))
            return (away - towards) / (LIGHT_KM_PER_S + away), light, sent

        station, now = api.wgs84.latlon(*site), np.zeros(len(seconds))
        down, light, sent = leg(satellite, state(station, now), now)
        up, more = now, now
        if uplink_site:
            up, more, _ = leg(api.wgs84.latlon(*uplink_site), sent, light)
        return Legs(down, up, light + more, (satellite - station).at(arrival).altaz()[0].degrees)
