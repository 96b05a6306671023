"""Judges whether a table's rows are close enough for a spline to follow its curve."""

import numpy as np
import numpy.typing as npt

from .curve import Floats

_LEAST_TOLERANCE_HZ = 2.0
_TOLERANCE = 2e-9
"""As a share of the sky frequency. It is below what one-way predicts leave out."""
_MOST_ALLOWANCE_HZ = 20.0
_SLOW_STEP_SECONDS = 30
_GAP_STEPS = 3
LONGEST_STEP_SECONDS = 4 * 3600
"""Rows that are farther apart can hide the Earth's turning, and still look smooth."""


def spline_errors(knots: Floats, hertz: Floats) -> Floats:
    """Estimates the error in the middle of each interval, from fourth divided differences.

    The remainder of a cubic through four points is that difference times the distances to them.
    A spline's bound is 5/9 of it (Hall and Meyer, 1976).
    """
    steps = np.diff(knots)
    half, errors, differences = steps / 2, np.zeros(len(steps)), hertz
    for order in range(1, min(len(knots), 5)):
        differences = np.diff(differences) / (knots[order:] - knots[:-order])
        if order == 3 and len(knots) <= 5 and steps.min() >= _SLOW_STEP_SECONDS:
            # So few rows have at most one fourth difference, which is zero around a pass's middle.
            errors = np.abs(differences).max() * 3 * half**3
    if len(knots) < 5:
        return errors
    fourth, beside = np.pad(np.abs(differences), 2, "edge"), np.pad(steps, 1, "edge")
    distances = half**2 * (half + beside[:-2]) * (half + beside[2:])
    return np.asarray(np.maximum(errors, np.maximum(fourth[:-1], fourth[1:]) * distances * 5 / 9))


def rounding_of(values: Floats) -> float:
    """Returns the power of ten to which the values were rounded, or 0 if there is none."""
    for unit in 10.0 ** np.arange(3, -7, -1):
        counts = values[:1000] / unit
        if (np.abs(counts - np.rint(counts)) < 1e-4).all():
            return float(unit)
    return 0.0


def tolerance_hz(base: float, rounding_hz: float) -> float:
    """A table of few digits, such as gpredict's, claims less. Rounding also looks like bending."""
    allowance = max(min(4 * rounding_hz, _MOST_ALLOWANCE_HZ), rounding_hz / 4)
    return max(_LEAST_TOLERANCE_HZ, abs(base) * _TOLERANCE) + allowance


def are_gaps(knots: Floats) -> npt.NDArray[np.bool_]:
    """Tells the intervals that are far longer than the usual step, as between two passes."""
    steps = np.diff(knots)
    return np.asarray(steps > _GAP_STEPS * np.median(steps))
