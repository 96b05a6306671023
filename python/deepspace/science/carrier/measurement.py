"""A row of results."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from ...bindings import native
from ...core.times import to_nanoseconds
from ...dsp.tones import Line
from .intervals import Interval


class Measurement(NamedTuple):
    """A value that is not known, or was not detected, is NaN."""

    time: native.Time
    sky_frequency_hz: float = math.nan
    residual_hz: float = math.nan
    tuning_hz: float = math.nan
    sigma_hz: float = math.nan
    cn0_dbhz: float = math.nan
    power_db: float = math.nan
    detected: bool = False
    phase_cycles: float = math.nan
    seconds: float = math.nan
    """The length of the interval."""
    stretch: int = 0
    """The phase is connected through the rows that have the same number."""

    @property
    def tolerance_hz(self) -> float:
        """A frequency that is closer than this to the row's is taken to be the same."""
        return 0.05 / self.seconds + 4 * self.sigma_hz

    @property
    def is_at_zero(self) -> bool:
        """Whether it is a detection at the centre of the band, where a radio has its spike."""
        return abs(self.residual_hz) < self.tolerance_hz

    def missed(self) -> "Measurement":
        return Measurement(self.time, tuning_hz=self.tuning_hz, seconds=self.seconds)

    @classmethod
    def of(cls, interval: Interval, line: Line | None, power: int = 1) -> "Measurement":
        """`line` is that of the samples raised to `power`, with its frequency unfolded."""
        rate, tuning = interval.rate, interval.tuning
        missed = cls(interval.middle, tuning_hz=tuning, seconds=interval.used / rate)
        if not (line and line.detected):
            return missed
        residual = line.frequency * rate / power
        return missed._replace(
            sky_frequency_hz=tuning + residual,
            residual_hz=residual,
            sigma_hz=line.sigma * rate / power,
            cn0_dbhz=10 * math.log10(line.power / line.noise * rate),
            power_db=10 * math.log10(line.power) / power,
            detected=True,
        )


def columns(connected: bool) -> tuple[str, ...]:
    """Returns the names of the fields that users see."""
    return Measurement._fields[: Measurement._fields.index("phase_cycles") + connected]


def as_table(rows: Iterable[Measurement], names: tuple[str, ...]) -> npt.NDArray[np.void]:
    types = {"time": "datetime64[ns]", "detected": "?"}
    return np.array(
        [(to_nanoseconds(row.time), *row[1 : len(names)]) for row in rows],
        [(name, types.get(name, "f8")) for name in names],
    )
