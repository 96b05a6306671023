"""What a source's delay is expected to be: from a table, or from the stations' places."""

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...bindings import native
from ...core.errors import ArgumentError, FormatError
from ...core.options import kinds
from ...core.options.table import Table, option
from ...dsp.splines import smooth_spline
from ...files.paths import PathLike
from ...predicts.named_columns import NamedRow, read_named_rows
from ...predicts.options import Place, PredictOptions
from ...predicts.reading import read_kernels
from ...predicts.spice import Kernels
from . import consensus
from .earth import erfa

_STEP_SECONDS = 10.0
_WGS84 = 1


@dataclass(frozen=True)
class Model:
    """Its times are seconds from `origin`, at the first station."""

    origin: native.Time
    spline: Any = None
    delay_s: float = 0.0
    rate: float = 0.0
    """What is added to the spline, as a clock's error is."""
    cycles: float = 0.0
    hertz: float = 0.0
    """A phase and a frequency of the second station that come from no delay."""

    def at(self, seconds: Any, order: int = 0) -> Any:
        """The delay, or one of its derivatives."""
        own = (self.delay_s + self.rate * seconds, self.rate, 0)[order] + 0 * seconds
        return own if self.spline is None else own + self.spline(seconds, order)

    def moved(self, seconds: float, delay_s: float, rate: float = 0.0) -> "Model":
        """Adds a delay at this time, and a rate."""
        return replace(self, delay_s=self.delay_s + delay_s - rate * seconds, rate=self.rate + rate)

    def shifted(self, seconds: float, hertz: float) -> "Model":
        """Adds a frequency, and keeps the phase at this time."""
        return replace(self, cycles=self.cycles - hertz * seconds, hertz=self.hertz + hertz)


class Source(NamedTuple):
    name: str
    position: tuple[float, float] | None
    is_quasar: bool


def _site(name: str, value: Any) -> Any:
    """Three numbers of which one is large are x, y and z."""
    text = ",".join(map(str, np.ravel(value)))
    numbers = [float(x) for x in re.findall(r"[+-]?\d+\.?\d*(?:[eE][+-]?\d+)?", text)]
    if len(numbers) == 3 and 6e6 < math.hypot(*numbers) < 7e6:
        return tuple(numbers)
    return (
        value if isinstance(value, Place) else PredictOptions.option("site").kind.parse(name, value)
    )


_SITE = kinds.Kind(_site, "X,Y,Z|LAT,LON,HEIGHT|NAME")


@dataclass(frozen=True, kw_only=True)
class Modelling(Table):
    delays: PathLike | None = option(
        None,
        kinds.FILE,
        "Delays",
        "A table of the expected delays, with the columns time, source and delay_s.",
    )
    site_a: Any = option(
        None,
        _SITE,
        "First Site",
        "The first station, for delays that are computed. Give its x, y and z in metres in the "
        "ITRF; or its latitude, longitude and height; or its name in the kernels.",
    )
    site_b: Any = option(None, _SITE, "Second Site", "The second station, in the same way.")
    kernels: tuple[Any, ...] | None = option(
        None,
        PredictOptions.option("kernels").kind,
        "Kernels",
        "SPICE kernels for the spacecraft's delay, with commas between them. They need leap "
        "seconds and the planets too.",
    )
    target: str | None = option(
        None, kinds.TEXT, "Target", "The spacecraft's name or number, if the kernels hold several."
    )


class Models:
    """A table's row wins over what can be computed."""

    def __init__(self, given: Modelling) -> None:
        self._given, self._rows = given, dict[str, list[NamedRow]]()
        for row in read_named_rows(given.delays, ["delay_s"]) if given.delays else ():
            self._rows.setdefault(row.cells.get("source", "").lower(), []).append(row)
        if (given.site_a is None) != (given.site_b is None):
            raise ArgumentError("give both `site_a` and `site_b`, or neither")

    @cached_property
    def _kernels(self) -> Kernels:
        if not self._given.kernels:
            raise ArgumentError("a spacecraft's delay, or a site's name, needs `kernels`")
        return read_kernels(self._given.kernels, self._given.target)

    def _position(self, site: Any, time: native.Time) -> Any:
        if isinstance(site, Place):
            north, east = np.radians(site[:2])
            return erfa().gd2gc(_WGS84, east, north, site.height_metres)
        if not isinstance(site, str):
            return np.array(site)
        with self._kernels.kernels.loaded() as spice:
            return 1e3 * spice.spkpos(site, spice.utc2et(str(time)), "ITRF93", "NONE", "EARTH")[0]

    def _of_table(
        self, rows: list[NamedRow], name: str, origin: native.Time, span: tuple[float, float]
    ) -> Any:
        pairs = {(row.time - origin, row.number("delay_s")) for row in rows}
        seconds, delays = np.array(sorted(pairs)).T
        if len(seconds) < 2 or not np.diff(seconds).all() or np.abs(delays).max() > 10:
            raise FormatError(
                f"{self._given.delays}: {name} needs two or more rows, with one delay in seconds "
                "for each time"
            )
        if span[0] < seconds[0] - 1 or span[1] > seconds[-1] + 1:
            raise ArgumentError(
                f"{self._given.delays}: does not cover {name} from {origin + span[0]} to "
                f"{origin + span[1]}"
            )
        first, end = np.searchsorted(seconds, span)
        return smooth_spline(*(x[max(first - 6, 0) : end + 6] for x in (seconds, delays)))

    def of(self, source: Source | None, origin: native.Time, span: tuple[float, float]) -> Model:
        """Without a source, it is that of a table's only one, or of the kernels; or else zero."""
        given, name = self._given, source.name if source else "the source"
        rows = self._rows.get(name.lower())
        if not source and self._rows:
            if len(self._rows) > 1 and (given.target or "").lower() not in self._rows:
                names = ", ".join(rows[0].cells["source"] for rows in self._rows.values())
                raise ArgumentError(f"{given.delays}: has {names}; choose one with `target`")
            rows = self._rows.get((given.target or "").lower()) or next(iter(self._rows.values()))
        if rows:
            return Model(origin, self._of_table(rows, name, origin, span))
        if given.site_a is None:
            if not source:
                return Model(origin)
            raise ArgumentError(
                f"there is no delay for {name}; give it in `delays`, or give `site_a` and `site_b`"
            )
        sites = [self._position(each, origin) for each in (given.site_a, given.site_b)]
        seconds = np.linspace(
            span[0] - 2, span[1] + 2, int((span[1] - span[0]) / _STEP_SECONDS) + 6
        )
        if not (source and source.is_quasar):
            delays = consensus.of_spacecraft(sites, self._kernels, origin, seconds)
        elif source.position:
            delays = consensus.of_quasar(sites, source.position, origin, seconds)
        else:
            raise ArgumentError(f"the observation files have no position for {name}")
        return Model(origin, smooth_spline(seconds, delays))
