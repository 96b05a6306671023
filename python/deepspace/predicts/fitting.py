"""Turns the times and values of a file into a curve of sky frequencies."""

from dataclasses import replace

import numpy as np

from ..core.errors import ArgumentError, FormatError
from . import coarseness
from .curve import DAY_SECONDS, LIGHT_KM_PER_S, Curve, Floats
from .options import PredictOptions
from .series import LARGEST_OFFSET_HZ, Quantity, Series, in_utc


def _knots(series: Series) -> Floats:
    knots = np.array(series.seconds)
    if not series.is_dated:
        if series.scale != "UTC":
            raise FormatError(f"{series.name}: its times are {series.scale}, so they need dates")
        knots[1:] += DAY_SECONDS * np.cumsum(np.diff(knots) < -DAY_SECONDS / 2)
    knots = in_utc(series.scale, series.origin, knots)
    for place in np.flatnonzero(np.diff(knots) <= 0)[:1]:
        raise FormatError(
            f"{series.place(series.numbers[place + 1])}: the time is not after the one before; "
            "keep one ascending table"
        )
    return knots


def _rest_frequency(series: Series, options: PredictOptions) -> float:
    if options.rest_frequency is None:
        raise ArgumentError(
            f"{series.name}: holds {series.quantity.value}, so it needs the frequency that is "
            "transmitted; give `rest_frequency`"
        )
    series.used |= {"rest_frequency", "turnaround"}
    if series.quantity is Quantity.RANGE_RATE:
        if options.tracking_mode in (2, 3) or options.turnaround:
            raise ArgumentError(
                f"{series.name}: holds the range rate of the down leg alone, which does not give "
                "two-way or three-way Doppler; make those predicts with gr_deepspace predict"
            )
        series.used |= {"tracking_mode"} if options.tracking_mode == 1 else set()
    return options.rest_frequency * float(options.turnaround or 1)


def _check_one_band(series: Series, hertz: Floats) -> None:
    """A row that was cut short, or a zero for no value, would bend the curve far around it."""
    if hertz.max() > LARGEST_OFFSET_HZ and hertz.min() < hertz.max() / 5:
        usual = float(np.median(hertz))
        odd = int(np.abs(hertz - usual).argmax())
        raise FormatError(
            f"{series.place(series.numbers[odd])}: {hertz[odd]:.12g} Hz is far from the other "
            f"rows, which are near {usual:.4g} Hz; mend that row or remove it"
        )


def _are_offsets(series: Series, values: Floats, rest_hz: float) -> bool:
    """Whether values that are not named as offsets are too small to be anything else."""
    if series.zero_hz or np.abs(values).max() >= min(LARGEST_OFFSET_HZ, rest_hz / 1000):
        return False
    for unit, size in (("MHz", 1e6), ("GHz", 1e9)):
        if (np.abs(values * size / rest_hz - 1) < 1e-3).all():
            raise FormatError(
                f"{series.name}: its values could be sky frequencies in {unit} or offsets in Hz; "
                f"name the column 'frequency ({unit})' or 'offset (Hz)'"
            )
    return True


def _check_shows_a_day(series: Series, knots: Floats, offsets: Floats, is_cubic: bool) -> None:
    step = float(np.median(np.diff(knots)))
    is_a_curve = series.quantity is Quantity.RANGE_RATE or (is_cubic and len(knots) > 2)
    is_coarse = step > coarseness.LONGEST_STEP_SECONDS and np.ptp(offsets) > 0
    if is_a_curve and is_coarse and not series.is_geocentric:
        raise FormatError(
            f"{series.name}: its step of {step / 3600:.3g} hours is too coarse to show the Earth's "
            "turning, which is up to 13 kHz at X band; make a table with a step of minutes"
        )


def _with_holes(curve: Curve, series: Series, offsets: Floats, rounding_hz: float) -> Curve:
    """Marks the gaps that a spline cannot bridge. Raises if it cannot follow the usual step."""
    errors = coarseness.spline_errors(curve.knots, offsets)
    is_bad = errors > coarseness.tolerance_hz(curve.base, rounding_hz)
    is_hole = is_bad & coarseness.are_gaps(curve.knots) & series.is_dated
    if (is_bad & ~is_hole).any():
        worst = int(np.where(is_hole, 0, errors).argmax())
        raise FormatError(
            f"{series.place(series.numbers[worst])}: the step of "
            f"{curve.knots[worst + 1] - curve.knots[worst]:.6g} s is too coarse for the curve, "
            f"which could be {errors[worst]:.0f} Hz off or more between rows; make a table with a "
            "shorter step, mend a row that is wrong, or for ramps choose linear interpolation"
        )
    return replace(curve, holes=tuple(np.flatnonzero(is_hole).tolist()))


def curve_of(series: Series, options: PredictOptions, interpolation: str) -> Curve:
    series.pass_over_fill()
    series.report_missing()
    if len(series.seconds) < 2:
        raise FormatError(
            f"{series.name}: has {len(series.seconds)} rows of a time such as 2026-02-08T12:00:00 "
            "and a frequency, and needs two or more"
        )
    origin = series.origin if series.is_dated else None
    knots, rows = _knots(series), series.rows()
    is_rate = series.quantity is Quantity.RANGE_RATE
    if (most := float(np.abs(rows).max()) * abs(series.unit)) > (1e3 if is_rate else 1e12):
        raise FormatError(
            f"{series.name}: a value comes to {most:g} {'km/s' if is_rate else 'Hz'}; check the "
            "heading's unit"
        )
    if rows.shape[1] > 1:
        return Curve.of_dlf(series.name, origin, knots, rows * series.unit)
    values, hertz_each = rows[:, 0] * series.unit, 1.0
    if series.quantity is Quantity.FREQUENCY and not _are_offsets(
        series, values, options.rest_frequency or 0
    ):
        _check_one_band(series, series.zero_hz + values)
        base, offsets = series.zero_hz + float(values[0]), values - values[0]
    else:
        base = _rest_frequency(series, options)
        hertz_each = -base / LIGHT_KM_PER_S if is_rate else 1.0
        offsets = values * hertz_each
    if series.is_measured:
        # A cubic spline would swing widely where noisy rows lie beside a gap.
        method = "akima" if interpolation == "cubic" else interpolation
        margin = float(np.median(np.diff(knots)))
        # Before a carrier rises and after it sets, the nearest measurement stands.
        idle = np.array([time - series.origin for time in series.idle_times])
        early, late = idle[idle < knots[0]][:1], idle[idle > knots[-1]][-1:]
        knots = np.concatenate([early, knots, late])
        offsets = np.pad(offsets, (len(early), len(late)), mode="edge")
        return Curve.through(series.name, origin, base, knots, offsets, method, margin)
    _check_shows_a_day(series, knots, offsets, interpolation == "cubic")
    curve = Curve.through(series.name, origin, base, knots, offsets, interpolation)
    if interpolation != "cubic" or series.is_geocentric:
        return curve
    rounding = coarseness.rounding_of(rows[:, 0]) * abs(series.unit * hertz_each)
    return _with_holes(curve, series, offsets, rounding)
