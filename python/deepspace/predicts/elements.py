"""The orbit of an Earth satellite, from a TLE or an OMM, by Skyfield."""

import functools
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..bindings import native
from ..core.errors import ArgumentError, FormatError, warn
from ..core.optional import require
from ..core.text import parse_number
from .curve import DAY_SECONDS, LIGHT_KM_PER_S, Floats
from .omm import for_sgp4, holds_omm, read_omms
from .options import Place
from .orbit import Legs

_TLE_LINE = re.compile(r"([12]) ([ \w]{5}).{61,62}")
# The columns of the epoch in the first line, and of the six elements in the second.
_TLE_NUMBERS = {"1": [(18, 32)], "2": [(8, 16), (17, 25), (26, 33), (34, 42), (43, 51), (52, 63)]}
_STALE_DAYS = 14
_SGP4_XP = "4"


@functools.cache
def _skyfield() -> tuple[Any, Any]:
    """Returns the package and its time scale, whose tables are built in."""
    api = require("skyfield.api", "a TLE", extra="orbits")
    return api, api.load.timescale(builtin=True)


def holds_elements(lines: list[str]) -> bool:
    opening = [line for line in lines[:200] if line]
    is_tle = any(re.match(r"1 [ \w]{5}[UCS ] .*\d{5}\.\d{8}", line) for line in opening)
    return is_tle or holds_omm(opening)


def _tles(path: str, lines: list[str]) -> list[dict[str, str]]:
    found, name = [], ""
    numbered = [(number, line) for number, line in enumerate(lines, 1) if line]
    for (number, line), (_, following) in zip(numbered, [*numbered[1:], (0, "")], strict=True):
        if line.startswith("1 "):
            one, two = _TLE_LINE.fullmatch(line), _TLE_LINE.fullmatch(following)
            if not (one and two and two[1] == "2" and one[2] == two[2]):
                raise FormatError(
                    f"{path}: line {number}: is not the start of a TLE's two lines of 69 "
                    "characters; their spaces must be kept as they are"
                )
            found.append({"OBJECT_NAME": name, "NORAD_CAT_ID": one[2], "1": line, "2": following})
        name = "" if line.startswith(("1 ", "2 ")) else line.removeprefix("0 ")
    return found


def _check_tle_numbers(fields: dict[str, str]) -> None:
    """The package sgp4 would read a number as far as its first stray character."""
    for key, spans in _TLE_NUMBERS.items():
        for start, end in spans:
            text = fields[key][start:end]
            if "," in text or parse_number(text.strip().replace(" ", "0")) is None:
                raise ValueError(f"columns {start + 1} to {end} of line {key} hold {text!r}")


def _fails_checksum(line: str) -> bool:
    total = sum(int(c) if c in "0123456789" else c == "-" for c in line[:68])
    return line[68:] not in ("", str(total % 10))


@dataclass(frozen=True, eq=False)
class Elements:
    path: str
    fields: dict[str, str]
    _warned: list[bool] = field(default_factory=list)

    @classmethod
    def read(cls, path: str, lines: list[str], target: str | None) -> "Elements":
        sets = read_omms(path, lines) if holds_omm(lines) else _tles(path, lines)

        def names(each: dict[str, str]) -> list[str]:
            return [
                each.get(key, "").strip().lstrip("0") for key in ("OBJECT_NAME", "NORAD_CAT_ID")
            ]

        chosen = sets
        if target is not None:
            wanted = target.lower().lstrip("0")
            chosen = [each for each in sets if wanted in map(str.lower, names(each))]
            chosen = chosen or [each for each in sets if wanted in names(each)[0].lower()]
        if len({names(each)[1] or names(each)[0] for each in chosen}) != 1:
            listed = ", ".join(" ".join(names(each)).strip() for each in (chosen or sets)[:20])
            raise ArgumentError(f"{path}: choose one satellite with `target`; it holds {listed}")
        newest = max(
            (cls(path, each) for each in chosen), key=lambda each: each._satellite().epoch.tt
        )
        if any(_fails_checksum(newest.fields.get(key, "")) for key in _TLE_NUMBERS):
            raise FormatError(
                f"{path}: the TLE's checksum is wrong, so a digit has been changed. Fetch it "
                "again, or if you edited it, delete the last digit of each line"
            )
        return newest

    def _satellite(self) -> Any:
        api, scale = _skyfield()
        try:
            if self.fields.get("EPHEMERIS_TYPE", self.fields.get("1", "")[62:63]) == _SGP4_XP:
                raise ValueError("the ephemeris type is 4, for SGP4-XP, and only SGP4 is read")
            if "1" in self.fields:
                _check_tle_numbers(self.fields)
                return api.EarthSatellite(self.fields["1"], self.fields["2"], ts=scale)
            return api.EarthSatellite.from_omm(scale, for_sgp4(self.fields))
        except (ValueError, KeyError, TypeError, OverflowError) as error:
            raise FormatError(
                f"{self.path}: an orbital element is missing or wrong: {error}"
            ) from None

    def _warn_if_stale(self, days: float) -> None:
        if days > _STALE_DAYS and not self._warned:
            self._warned.append(True)
            warn(
                f"{self.path}: its epoch is {days:.0f} days away, so it may be far off; get a "
                f"nearer one"
            )

    def legs(
        self,
        origin: native.Time,
        seconds: Floats,
        site: Place | str,
        uplink_site: Place | str | None,
    ) -> Legs:
        if not isinstance(site, Place) or isinstance(uplink_site, str):
            raise ArgumentError(
                "with a TLE, a site is latitude, longitude and height, such as 52.81,6.40,25"
            )
        (api, scale), satellite = _skyfield(), self._satellite()
        days, rest = np.divmod(
            origin.seconds % DAY_SECONDS + origin.fraction + seconds, DAY_SECONDS
        )
        arrival = scale.utc(
            1970, 1, 1 + origin.seconds // DAY_SECONDS + days.astype(int), 0, 0, rest
        )
        self._warn_if_stale(float(np.abs(arrival.tt - satellite.epoch.tt).max()))

        def state(body: Any, earlier: Floats) -> tuple[Floats, Floats]:
            time = scale.tt_jd(arrival.whole, arrival.tt_fraction - earlier / DAY_SECONDS)
            # Nutation changes too slowly to matter within a light time, and it is slow to compute.
            time._nutation_angles_radians = nutation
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

        nutation = require("skyfield.nutationlib", "a TLE").iau2000b_radians(arrival)
        arrival._nutation_angles_radians = nutation
        station, now = api.wgs84.latlon(*site), np.zeros(len(seconds))
        down, light, sent = leg(satellite, state(station, now), now)
        up, more = now, now
        if uplink_site:
            up, more, _ = leg(api.wgs84.latlon(*uplink_site), sent, light)
        return Legs(down, up, light + more, (satellite - station).at(arrival).altaz()[0].degrees)
