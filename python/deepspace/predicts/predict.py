"""Makes a table of predicts from an orbit."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt

from ..bindings import native
from ..core.errors import ArgumentError
from ..core.options import kinds
from ..core.options.common import OVERWRITE_ANY
from ..core.options.signatures import takes
from ..core.options.table import Table, option
from ..core.progress import progress
from ..core.times import Limit, TimeOfDay, to_nanoseconds
from ..files.inputs_in_use import claiming_inputs
from ..files.output import Kind, OutputFile
from ..files.paths import PathLike
from .options import PredictOptions
from .orbit import Orbit
from .reading import read_predicts

_ROWS_AT_A_TIME = 2000
_MOST_ROWS = 10**7
_VALUES = ("sky_frequency_hz", "doppler_hz", "elevation_deg")
_HEADING = ("time_utc", *_VALUES)
_TABLE = Kind(
    "a table of predicts", lambda first, last: first.startswith(f"{','.join(_HEADING)}\n".encode())
)
_SECONDS = kinds.above_zero(kinds.SECONDS)


@dataclass(frozen=True, kw_only=True)
class _Rows(Table):
    start: native.Time | None = option(
        None, kinds.TIME, "Start", "The UTC time of the first row. The default is now."
    )
    stop: Limit | None = option(
        None, kinds.POSITION, "Stop", "The UTC time of the last row, or seconds from start."
    )
    duration: float | None = option(
        None,
        _SECONDS,
        "Duration",
        "The length of the table, in place of stop. The default is an hour.",
    )
    step: float = option(1.0, _SECONDS, "Step", "The time between rows.")
    output: PathLike | None = option(
        None, kinds.FILE, "Output", "Write the table to this file, as CSV."
    )

    def count(self, start: native.Time) -> int:
        if self.stop is not None and self.duration is not None:
            raise ArgumentError("give `stop` or `duration`, not both")
        end = (
            self.stop.near(start, start + 86400) if isinstance(self.stop, TimeOfDay) else self.stop
        )
        length = end - start if isinstance(end, native.Time) else end
        if length is not None and length <= 0:
            raise ArgumentError(f"`stop` is not after the start, {start}")
        if (steps := (length or self.duration or 3600) / self.step) > _MOST_ROWS:
            raise ArgumentError(f"that would be {steps:.3g} rows; give a longer `step`")
        return math.ceil(steps - 1e-9) + 1


def _fill(rows: npt.NDArray[np.void], orbit: Orbit, start: native.Time, seconds: Any) -> None:
    legs = orbit.legs(start, seconds)
    rows["time"] = np.rint(seconds * 1e9).astype(np.int64) + to_nanoseconds(start)
    offsets = orbit.offsets_for(legs, start, seconds)
    rows["sky_frequency_hz"], rows["doppler_hz"] = orbit.base + offsets, offsets
    rows["elevation_deg"] = legs.elevation_degrees


@takes(*_Rows.options(), *PredictOptions.options("orbit"), OVERWRITE_ANY)
@claiming_inputs()
def predict(orbit: Any, **options: Any) -> npt.NDArray[np.void]:
    """Returns rows of time, sky_frequency_hz, doppler_hz and elevation_deg, with light time.

    `orbit` is a file of TLEs or OMMs, SPICE kernels, or what `read_predicts` made of those.
    """
    wanted, overwrite = _Rows.take_from(options), options.pop("overwrite", False)
    orbit = read_predicts(orbit, **options)
    if not isinstance(orbit, Orbit):
        raise ArgumentError(f"{orbit.name}: is a table already, and not a TLE or a SPICE kernel")
    start = wanted.start or native.Time(native.system_time(1).seconds)
    table = np.empty(wanted.count(start), [("time", "M8[ns]"), *((x, "f8") for x in _VALUES)])
    file = OutputFile(wanted.output, overwrite, _TABLE) if wanted.output else None
    seconds = np.arange(len(table)) * wanted.step
    with progress("Predicting", len(table)) as advance:
        for first in range(0, len(table), _ROWS_AT_A_TIME):
            part = slice(first, first + _ROWS_AT_A_TIME)
            _fill(table[part], orbit, start, seconds[part])
            advance(len(table[part]))
    if file:
        with file:
            file.write_row(_HEADING)
            for second, (_, sky, doppler, elevation) in zip(seconds, table, strict=True):
                file.write_row([start + second, f"{sky:.6f}", f"{doppler:.6f}", f"{elevation:.3f}"])
    return table
