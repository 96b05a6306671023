"""What was transmitted, and when, for a signal that arrived between two times."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..bindings import native
from .curve import DAY_SECONDS, Curve
from .options import PredictOptions
from .orbit import Orbit
from .reading import load_uplink

_LONGEST_ROUND_TRIP_SECONDS = 3 * DAY_SECONDS
"""That of Voyager 1 is two days."""


class Ramp(NamedTuple):
    time: native.Time
    """The time of transmission."""
    hertz: float
    hertz_per_second: float | None = None


@dataclass(frozen=True, eq=False)
class Transmitter:
    hertz: float
    table: Curve | None
    orbit: Orbit | None
    is_uplink: bool
    """Otherwise only the tracking mode tells whether a station or the spacecraft transmits."""

    @classmethod
    def of(cls, given: PredictOptions, steering: object = None) -> "Transmitter | None":
        if isinstance(steering, Orbit):
            is_uplink = steering.uplink_site is not None
            return cls(steering.transmitted_hz, steering.uplink, steering, is_uplink)
        if table := load_uplink(given):
            return cls(table.base, table, None, True)
        hertz = given.rest_frequency
        return cls(hertz, None, None, given.turnaround is not None) if hertz else None

    def knows_light_time(self, has_uplink: bool) -> bool:
        return self.orbit is not None and self.is_uplink == has_uplink

    def ramps(self, first: native.Time, last: native.Time, has_uplink: bool) -> list[Ramp]:
        """With no orbit, an uplink begins early enough for any spacecraft."""
        span = np.array([0, last - first])
        if self.orbit and self.knows_light_time(has_uplink):
            span -= self.orbit.legs(first, span).round_trip_seconds
        elif has_uplink:
            span[0] = -_LONGEST_ROUND_TRIP_SECONDS
        if self.table is None:
            # Rounding down to a millisecond keeps the first transmission covered.
            return [Ramp(first + np.floor(span[0] * 1e3) / 1e3, self.hertz)]
        start = self.table.start_near(first, 0)
        knots, span = self.table.knots, span + (first - start)
        return [
            Ramp(start + knots[n], self.table.base + level, rise / (knots[n + 1] - knots[n]))
            for n in np.flatnonzero((knots[1:] > span[0]) & (knots[:-1] <= span[1]))
            for level, rise in [(self.table.pieces[n, 0], self.table.pieces[n, 1:].sum())]
        ]
