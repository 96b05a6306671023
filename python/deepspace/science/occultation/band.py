"""A band's measured frequencies, from rows of the carrier or from a table."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...bindings import native
from ...core.errors import ArgumentError, FormatError
from ...core.times import require_utc, to_nanoseconds
from ...files.paths import PathLike
from ...formats.tdm import SignalPath
from ...predicts.named_columns import read_named_rows
from ..carrier.measurement import Quality

_COLUMNS = ("sky_frequency_hz", "residual_hz", "sigma_hz", "power_db", "quality")
_UNFIT = Quality.CROSSING | Quality.SLIP


@dataclass(frozen=True)
class Band:
    """A row with no sure carrier has a frequency of NaN."""

    name: str
    origin: native.Time
    seconds: Any
    hertz: Any
    sigma_hz: Any
    power_db: Any
    path: SignalPath
    rest_hz: float = math.nan
    """It is given if `hertz` are residuals against a vacuum, and not sky frequencies."""

    @property
    def row_seconds(self) -> float:
        return float(np.median(np.abs(np.diff(self.seconds))))

    def part(self, rows: Any) -> "Band":
        arrays = ("seconds", "hertz", "sigma_hz", "power_db")
        return replace(self, **{name: getattr(self, name)[rows] for name in arrays})


def read_rows(file: PathLike) -> dict[str, Any]:
    """Returns the columns that a band can use."""
    try:
        rows = read_named_rows(file, _COLUMNS[:1])
    except FormatError as error:
        if _COLUMNS[0] not in str(error):
            raise
        rows = read_named_rows(file, _COLUMNS[1:2])
    return {"time": np.array([to_nanoseconds(row.time) for row in rows], "M8[ns]")} | {
        name: np.array([row.number(name) if row.has(name) else math.nan for row in rows])
        for name in _COLUMNS
    }


def band_of(name: str, rows: Any, path: SignalPath, rest_hz: float | None) -> Band:
    """Takes a structured array or a dict of columns. The sky frequency is used if it is there."""
    names = rows.dtype.names if hasattr(rows, "dtype") else rows
    if "time" not in names:
        raise ArgumentError(f"{name}: has no column time")
    times = np.asarray(rows["time"], "M8[ns]").astype(np.int64)
    order = np.argsort(times, kind="stable")
    sky, residual, sigma, power, quality = (
        np.array(rows[x], float)[order] if x in names else np.full(len(times), np.nan)
        for x in _COLUMNS
    )
    is_sky = bool(np.isfinite(sky).any())
    hertz = np.where(
        np.nan_to_num(quality).astype(int) & _UNFIT, np.nan, sky if is_sky else residual
    )
    if np.isfinite(hertz).sum() < 2:
        raise ArgumentError(f"{name}: has no carrier")
    if not (is_sky or rest_hz):
        raise ArgumentError(
            f"{name}: tells no sky frequency; give `frequency` for a recording, or "
            "`rest_frequency` for residuals against a vacuum"
        )
    if not np.diff(times[order]).all():
        raise FormatError(f"{name}: has a time twice; give the rows of one channel")
    origin = native.Time(int(times.min()) // 10**9)
    require_utc(name, origin, "matched with the geometry")
    seconds = (times[order] - origin.seconds * 10**9) / 1e9
    sigma = sigma if (sigma[np.isfinite(hertz)] > 0).all() else np.ones(len(hertz))
    return Band(
        name, origin, seconds, hertz, sigma, power, path, math.nan if is_sky else rest_hz or 0
    )
