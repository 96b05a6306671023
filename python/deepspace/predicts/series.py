"""The times and values that a file holds, and how they become sky frequencies."""

import enum
import warnings
from dataclasses import dataclass, field

import numpy as np

from ..bindings import native
from ..core.errors import ArgumentError, FormatError
from ..core.optional import require
from .curve import DAY_SECONDS, LIGHT_KM_PER_S, Curve, Floats
from .options import PredictOptions

TIME_SCALES = ("UTC", "TAI", "TT", "TDB", "GPS")
_UNIX_EPOCH_JD = 2440587.5
_TT_AFTER_TAI, _TAI_AFTER_GPS = 32.184, 19.0
# No Doppler shift of a spacecraft's downlink is larger.
LARGEST_OFFSET_HZ = 2e7


class Quantity(enum.Enum):
    FREQUENCY = "sky frequencies"
    OFFSET = "offsets from a rest frequency"
    RANGE_RATE = "range rates"


@dataclass
class Series:
    """Values are in Hz, or in km/s and positive when receding. Times are in `scale`."""

    name: str
    quantity: Quantity = Quantity.FREQUENCY
    scale: str = "UTC"
    is_dated: bool = True
    is_measured: bool = False
    """The values are noisy, and each stands for the time around it."""
    places: list[str] = field(default_factory=list)
    times: list[native.Time] = field(default_factory=list)
    values: list[list[float]] = field(default_factory=list)
    """Each row has one value, or a DLF's five."""

    def add(self, place: str, time: native.Time, *values: float) -> None:
        # POSIX time has no room for the row of a leap second.
        if not time.leap:
            self.places.append(place)
            self.times.append(time)
            self.values.append(list(values))


def _ahead_of_utc(scale: str, origin: native.Time, seconds: Floats) -> Floats:
    """Returns the seconds by which a clock of this scale is ahead, when it reads these times."""
    erfa = require("erfa", f"a table in {scale}", "pyerfa", "orbits")
    days = (origin.seconds + seconds) / DAY_SECONDS
    ahead = np.full(len(days), {"TAI": 0.0, "GPS": -_TAI_AFTER_GPS}.get(scale, _TT_AFTER_TAI))
    if scale == "TDB":
        ahead += erfa.dtdb(_UNIX_EPOCH_JD, days, 0.0, 0.0, 0.0, 0.0)
    leaps = np.zeros(len(days))
    with warnings.catch_warnings():
        # ERFA doubts every year that lies well after its last leap second.
        warnings.simplefilter("ignore")
        for _ in range(2):
            leaps = erfa.dat(*erfa.jd2cal(_UNIX_EPOCH_JD, days - (ahead + leaps) / DAY_SECONDS))
    return np.asarray(ahead + leaps)


def _knots(series: Series, origin: native.Time | None) -> Floats:
    knots = np.array([time - (origin or native.Time(0)) for time in series.times])
    if origin is None:
        knots[1:] += DAY_SECONDS * np.cumsum(np.diff(knots) < -DAY_SECONDS / 2)
    if series.scale != "UTC":
        if origin is None:
            raise FormatError(f"{series.name}: its times are {series.scale}, so they need dates")
        knots -= _ahead_of_utc(series.scale, origin, knots)
    for place, step in zip(series.places[1:], np.diff(knots), strict=True):
        if step <= 0:
            raise FormatError(
                f"{place}: the time is not after the one before; keep one ascending table"
            )
    return knots


def _rest_frequency(series: Series, options: PredictOptions) -> float:
    if options.rest_frequency is None:
        raise ArgumentError(
            f"{series.name}: holds {series.quantity.value}, so it needs the frequency that is "
            "transmitted; give `rest_frequency`"
        )
    if series.quantity is Quantity.RANGE_RATE and options.tracking_mode in (2, 3):
        raise ArgumentError(
            f"{series.name}: holds the range rate of the down leg alone, which does not give "
            f"{options.tracking_mode}-way Doppler; make those predicts with gr_deepspace predict"
        )
    return options.rest_frequency * float(options.turnaround or 1)


def _check_one_band(series: Series, hertz: Floats) -> None:
    """A row that was cut short, or a zero for no value, would bend the curve far around it."""
    if hertz.max() > LARGEST_OFFSET_HZ and hertz.min() < hertz.max() / 5:
        usual = float(np.median(hertz))
        odd = int(np.abs(hertz - usual).argmax())
        raise FormatError(
            f"{series.places[odd]}: {hertz[odd]:.12g} Hz is far from the other rows, which are "
            f"near {usual:.4g} Hz; mend that row or remove it"
        )


def curve_of(series: Series, options: PredictOptions, interpolation: str) -> Curve:
    if len(series.times) < 2:
        raise FormatError(
            f"{series.name}: has {len(series.times)} rows of a time such as 2026-02-08T12:00:00 "
            "and a frequency, and needs two or more"
        )
    origin = native.Time(series.times[0].seconds) if series.is_dated else None
    knots, rows = _knots(series, origin), np.array(series.values)
    values, most = rows[:, 0], float(np.abs(rows[:, 0]).max())
    limit = 1e3 if series.quantity is Quantity.RANGE_RATE else 1e12
    if np.abs(rows).max() > limit:
        unit = "km/s" if series.quantity is Quantity.RANGE_RATE else "Hz"
        raise FormatError(
            f"{series.name}: a value comes to {most:g} {unit}; check the heading's unit"
        )
    if rows.shape[1] > 1:
        return Curve.of_dlf(series.name, origin, knots, rows)
    are_small = most < min(LARGEST_OFFSET_HZ, (options.rest_frequency or 0) / 1000)
    if series.quantity is Quantity.FREQUENCY and not are_small:
        _check_one_band(series, values)
        base, offsets = float(values[0]), values - values[0]
    else:
        base = _rest_frequency(series, options)
        is_rate = series.quantity is Quantity.RANGE_RATE
        offsets = -base * values / LIGHT_KM_PER_S if is_rate else values
    if not series.is_measured:
        return Curve.through(series.name, origin, base, knots, offsets, interpolation)
    # A cubic spline would swing widely where noisy rows lie beside a gap.
    method = "akima" if interpolation == "cubic" else interpolation
    margin = float(np.median(np.diff(knots)))
    return Curve.through(series.name, origin, base, knots, offsets, method, margin)
