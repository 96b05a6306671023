"""Predicts from an orbit: the Doppler shifts of the two legs of the light path."""

import os
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from ..bindings import native
from ..core.errors import ArgumentError, Error, warn
from .curve import Curve, Floats, Predicts
from .options import Place, PredictOptions

# A stream gets its predicts in tables of so many seconds, each made in a few milliseconds. With a
# row each second, a spline follows even a low orbit to a millihertz.
_TABLE_SECONDS = 60
_HIDDEN_DEGREES = -15
"""A recording may well begin a few minutes before the spacecraft rises."""


class Legs(NamedTuple):
    """For each time of reception. A leg's shift is the rate at which its light time grows."""

    down: Floats
    up: Floats
    round_trip_seconds: Floats
    elevation_degrees: Floats


class Ephemeris(Protocol):
    def legs(
        self,
        origin: native.Time,
        seconds: Floats,
        site: Place | str,
        uplink_site: Place | str | None,
    ) -> Legs:
        """Without an uplink site, the up leg's shift is zero."""


@dataclass(frozen=True, eq=False)
class Orbit(Predicts):
    name: str
    ephemeris: Ephemeris
    site: Place | str
    uplink_site: Place | str | None
    transmitted_hz: float
    ratio: float
    uplink: Curve | None = None

    @classmethod
    def of(
        cls, name: str, ephemeris: Ephemeris, options: PredictOptions, uplink: Curve | None
    ) -> "Orbit":
        if options.site is None:
            raise ArgumentError(
                f"{name}: holds an orbit, so it needs the station's place; give `site`"
            )
        transmitted = uplink.base if uplink else options.rest_frequency
        if not transmitted:
            raise ArgumentError(
                f"{name}: holds an orbit, so it needs the frequency that is transmitted; give "
                "`rest_frequency`"
            )
        has_uplink = options.turnaround or uplink
        ways = options.tracking_mode or (3 if options.uplink_site else 2 if has_uplink else 1)
        if ways not in (1, 2, 3):
            raise ArgumentError(f"tracking_mode is {ways!r}; for an orbit it is 1, 2 or 3")
        if (ways == 3) != (options.uplink_site is not None):
            raise ArgumentError("give `uplink_site` for three-way tracking, and only then")
        if ways == 1 and has_uplink:
            raise ArgumentError(
                "one-way tracking has no uplink, so it takes no turnaround ratio or table"
            )
        sender = None if ways == 1 else options.uplink_site or options.site
        return cls(
            name,
            ephemeris,
            options.site,
            sender,
            transmitted,
            float(options.turnaround or 1),
            uplink,
        )

    @property
    def base(self) -> float:
        return self.transmitted_hz * self.ratio

    def legs(self, origin: native.Time, seconds: Floats) -> Legs:
        return self.ephemeris.legs(origin, seconds, self.site, self.uplink_site)

    def offsets_for(self, legs: Legs, origin: native.Time, seconds: Floats) -> Floats:
        shift = legs.up * legs.down - legs.up - legs.down
        if self.uplink is None:
            return self.base * shift
        ramp = self.uplink.offsets(origin, seconds - legs.round_trip_seconds)
        return np.asarray(self.base * shift + self.ratio * ramp * (1 + shift))

    def offsets(self, origin: native.Time, seconds: Floats) -> Floats:
        return self.offsets_for(self.legs(origin, seconds), origin, seconds)

    def scaled(self, factor: float) -> "Orbit":
        return replace(self, ratio=self.ratio * factor)

    def _table_around(self, time: native.Time) -> native.Predicts:
        origin = native.Time(time.seconds)
        try:
            offsets = self.offsets(origin, knots := np.arange(-2.0, _TABLE_SECONDS))
        except Error:
            # The kernels or the uplink's table may end soon after this time.
            offsets = self.offsets(origin, knots := np.linspace(0, 1, 5))
        return Curve.through(self.name, origin, self.base, knots, offsets)._native()

    def _native(self) -> native.Predicts:
        # This import takes long, and must not hold up a running stream.
        Curve.through("", None, 0, np.arange(3.0), np.zeros(3))
        is_first = True

        def table_around(time: native.Time) -> native.Predicts:
            nonlocal is_first
            table = self._table_around(time)
            if is_first:
                self._warn_if_hidden(time)
            is_first = False
            return table

        return native.Predicts(os.fsencode(self.name), self.base, table_around)

    def _warn_if_hidden(self, time: native.Time) -> None:
        elevation = self.legs(time, np.zeros(1)).elevation_degrees[0]
        if elevation < _HIDDEN_DEGREES:
            warn(
                f"{self.name}: at {time} the spacecraft is {-elevation:.0f} degrees below the "
                "horizon; check the site, and the recording's time and time zone"
            )
