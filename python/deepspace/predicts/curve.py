"""Predicts as a function of time."""

import itertools
import math
import os
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import numpy.typing as npt

from ..bindings import native
from ..core.errors import ArgumentError
from ..core.optional import require
from ..core.times import to_time

Floats = npt.NDArray[np.float64]
DAY_SECONDS = 86400
LIGHT_KM_PER_S = 299_792.458


def _since_first(times: Any, origin: native.Time | None = None) -> tuple[native.Time, Floats]:
    """Returns a whole second at the first of the times, and the seconds from it to each."""
    given = np.asarray(times)
    if given.dtype.kind == "M":
        nanoseconds = given.astype("datetime64[ns]").astype(np.int64).ravel()
        whole, fraction = nanoseconds // 10**9, nanoseconds % 10**9 / 1e9
    elif given.dtype.kind in "iuf":
        whole, fraction = np.divmod(given.ravel().astype(float), 1)
    else:
        exact = [to_time("a time", each) for each in given.ravel().tolist()]
        whole, fraction = np.array([(each.seconds, each.fraction) for each in exact]).T
    origin = origin or native.Time(int(whole[0]))
    return origin, (whole - origin.seconds) + fraction


class Predicts(ABC):
    """The sky frequency against time. `read_predicts` makes one."""

    name: str

    def frequency(self, times: Any) -> Any:
        """The sky frequency in Hz at a UTC time, or an array of them for a sequence of times.

        A number is taken as Unix time.
        """
        if not (shape := np.shape(times)) or np.size(times):
            origin, seconds = _since_first(times)
            return (self.base + self.offsets(origin, seconds)).reshape(shape)[()]
        return np.zeros(shape)

    def mean_frequency(self, starts: Any, stops: Any) -> Any:
        """The mean sky frequency from a start to a stop, or an array of them for several.

        This is what a row of `measure_carrier` is to be compared with.
        """
        shape = np.broadcast_shapes(np.shape(starts), np.shape(stops))
        if not math.prod(shape):
            return np.zeros(shape)
        origin, firsts = _since_first(np.broadcast_to(starts, shape))
        lasts = _since_first(np.broadcast_to(stops, shape), origin)[1]
        if not (lasts > firsts).all():
            raise ArgumentError("each stop must be after its start")
        # Each interval is cut at the breaks within it, and each piece is integrated by itself.
        breaks = self._breaks(origin, firsts, lasts)
        low, high = np.searchsorted(breaks, firsts, "right"), np.searchsorted(breaks, lasts)
        owners = np.repeat(np.arange(len(firsts)), high - low + 1)
        places = low[owners] + np.arange(len(owners)) - np.searchsorted(owners, owners)
        edges = np.concatenate([[-np.inf], breaks, [np.inf]])
        begins = np.maximum(edges[places], firsts[owners])
        widths = np.minimum(edges[places + 1], lasts[owners]) - begins
        self.offsets(origin, np.array([firsts.min(), lasts.max()]))
        # Gauss's rule of three points is exact for a quintic.
        nodes, weights = np.array([-1, 0, 1]) * math.sqrt(0.6), np.array([5, 8, 5]) / 9
        seconds = begins[:, None] + widths[:, None] * (nodes + 1) / 2
        areas = self.offsets(origin, seconds.ravel()).reshape(-1, 3) @ weights * widths / 2
        return (self.base + np.bincount(owners, areas) / (lasts - firsts)).reshape(shape)[()]

    def _breaks(self, origin: native.Time, firsts: Floats, lasts: Floats) -> Floats:
        """Returns rising seconds after the origin, between which a quintic fits the frequency."""
        if (lasts - firsts).sum() > 1e7:
            raise ArgumentError("the intervals have more than 10,000,000 s in all")
        steps = (np.arange(a // 5, b // 5 + 1) for a, b in zip(firsts, lasts, strict=True))
        return np.asarray(5 * np.unique(np.concatenate([*steps])))

    @property
    @abstractmethod
    def base(self) -> float:
        """A frequency near the others, in Hz."""

    @abstractmethod
    def offsets(self, origin: native.Time, seconds: Floats) -> Floats:
        """The sky frequency less `base`, so many seconds after a time."""

    @abstractmethod
    def scaled(self, factor: float) -> "Predicts":
        """The predicts of a tone that is coherent with this one, at so many times its frequency."""

    @abstractmethod
    def _native(self) -> native.Predicts: ...


@dataclass(frozen=True, eq=False)
class Curve(Predicts):
    """A polynomial between each two knots, in powers of a variable that runs from 0 to 1."""

    name: str
    origin: native.Time | None
    """A whole second. Without one, the knots are times of day."""
    reference_hz: float
    knots: Floats
    pieces: Floats
    is_dlf: bool = False
    holes: tuple[int, ...] = ()
    """The pieces that span a gap in the table, and so give no frequency."""

    @classmethod
    def through(
        cls,
        name: str,
        origin: native.Time | None,
        base: float,
        knots: Floats,
        offsets: Floats,
        method: str = "cubic",
        margin: float = 0.0,
    ) -> "Curve":
        """`method` is linear, cubic or akima. It runs on for `margin` seconds at each end."""
        pieces = np.zeros((len(knots) + 1, 6))
        wider = np.concatenate([[knots[0] - margin], knots, [knots[-1] + margin]])
        kinds = require("scipy.interpolate", "predicts")
        if method == "linear" or len(knots) == 2:
            spline = kinds.PPoly(np.array([np.diff(offsets) / np.diff(knots), offsets[:-1]]), knots)
        else:
            make = kinds.Akima1DInterpolator if method == "akima" else kinds.CubicSpline
            spline = make(knots, offsets)
        for power, factorial in enumerate((1, 1, 2, 6)):
            derivative = spline(wider[:-1], power, extrapolate=True)
            pieces[:, power] = derivative / factorial * np.diff(wider) ** power
        if margin:
            return cls(name, origin, base, wider, pieces)
        return cls(name, origin, base, knots, pieces[1:-1])

    @classmethod
    def of_dlf(cls, name: str, origin: native.Time | None, knots: Floats, rows: Floats) -> "Curve":
        """Interpolates by Everett's formula. A row's differences serve the interval after it."""
        p = np.polynomial.Polynomial([0, 1])
        e2, e4 = p * (p**2 - 1) / 6, p * (p**2 - 1) * (p**2 - 4) / 120
        terms = (1 - p, p, e2(1 - p), e2, e4(1 - p), e4)
        basis = np.array([np.pad(term.coef, (0, 6 - len(term.coef))) for term in terms])
        offsets = rows[:, 0] - rows[0, 0]
        pieces = np.column_stack([offsets[:-1], offsets[1:], rows[:-1, 1:]]) @ basis
        return cls(name, origin, float(rows[0, 0]), knots, pieces, is_dlf=True)

    @property
    def base(self) -> float:
        return self.reference_hz

    def start_near(self, origin: native.Time, second: float) -> native.Time:
        """Returns the time from which the knots count. Times of day get the day of this second."""
        if self.origin is not None:
            return self.origin
        middle = min(self.knots[[0, -1]].mean(), self.knots[0] + DAY_SECONDS / 2)
        return native.Time(round((origin.seconds + second - middle) / DAY_SECONDS) * DAY_SECONDS)

    def _breaks(self, origin: native.Time, firsts: Floats, lasts: Floats) -> Floats:
        return self.knots - (origin - self.start_near(origin, firsts[0]))

    def offsets(self, origin: native.Time, seconds: Floats) -> Floats:
        start = self.start_near(origin, seconds[0])
        places = seconds + (origin - start)
        outside = ~((places >= self.knots[0] - 1e-4) & (places <= self.knots[-1] + 1e-4))
        if outside.any():
            raise ArgumentError(
                f"{self.name}: the time {start + places[outside][0]} is outside the table, which "
                f"runs from {start + self.knots[0]} to {start + self.knots[-1]}"
            )
        piece = np.searchsorted(self.knots[1:-1], places, "right")
        since, until = places - self.knots[piece], self.knots[piece + 1] - places
        for hole in piece[np.isin(piece, self.holes) & (np.minimum(since, until) > 1e-4)][:1]:
            raise ArgumentError(
                f"{self.name}: has no rows from {start + self.knots[hole]} to "
                f"{start + self.knots[hole + 1]}, and that gap is too long to bridge"
            )
        share = since / (self.knots[piece + 1] - self.knots[piece])
        return np.asarray((self.pieces[piece] * share[:, None] ** np.arange(6)).sum(axis=1))

    def scaled(self, factor: float) -> "Curve":
        return replace(self, reference_hz=self.reference_hz * factor, pieces=self.pieces * factor)

    def _native_between(self, first: int, last: int) -> native.Predicts:
        # As lists, the rows of a long table would take ten times the memory.
        knots: Any = self.knots[first : last + 1]
        pieces: Any = self.pieces[first:last]
        origin, is_dated = self.origin or native.Time(0), self.origin is not None
        return native.Predicts(os.fsencode(self.name), origin, is_dated, self.base, knots, pieces)

    def _stretch_around(self, time: native.Time) -> native.Predicts:
        """Returns the rows between two gaps that are nearest to a time."""
        edges = [-1, *self.holes, len(self.pieces)]
        stretches = [(a + 1, b) for a, b in itertools.pairwise(edges) if b > a + 1]
        place = time - self.start_near(time, 0)
        return self._native_between(
            *min(stretches, key=lambda x: max(self.knots[x[0]] - place, place - self.knots[x[1]]))
        )

    def _native(self) -> native.Predicts:
        if self.holes:
            return native.Predicts(os.fsencode(self.name), self.base, self._stretch_around)
        return self._native_between(0, len(self.pieces))


def to_native(predicts: Predicts | None) -> native.Predicts | None:
    return None if predicts is None else predicts._native()
