"""Judges whether a table's rows are close enough for a spline to follow its curve."""

import numpy as np

from .curve import Floats

_LEAST_TOLERANCE_HZ = 2.0
_TOLERANCE = 2e-9
"""As a share of the sky frequency. It is below what one-way predicts leave out."""
_GAP_STEPS = 3
LONGEST_STEP_SECONDS = 4 * 3600
"""Rows that are farther apart can hide the Earth's turning, and still look smooth."""


def spline_errors(knots: Floats, hertz: Floats) -> Floats:
    """Estimates the error in the middle of each interval, from fourth divided differences.

    The remainder of a cubic through four points is that difference times the distances to them.
    A spline's bound is 5/9 of it (Hall and Meyer, 1976).
    """
    steps = np.diff(knots)
    if len(knots) < 5:
        return np.zeros(len(steps))
    differences = hertz
    for order in range(1, 5):
        differences = np.diff(differences) / (knots[order:] - knots[:-order])
    fourth, beside = np.pad(np.abs(differences), 2, "edge"), np.pad(steps, 1, "edge")
    half = steps / 2
    distances = half**2 * (half + beside[:-2]) * (half + beside[2:])
    return np.asarray(np.maximum(fourth[:-1], fourth[1:]) * distances * 5 / 9)


def rounding_of(values: Floats) -> float:
    """Returns the power of ten to which the values were rounded, or 0 if it is a small one."""
    for unit in 10.0 ** np.arange(3, -7, -1):
        counts = values[:1000] / unit
        if (np.abs(counts - np.rint(counts)) < 1e-4).all():
            return float(unit)
    return 0.0


def tolerance_hz(base: float, rounding_hz: float) -> float:
    """Rounded values look like a curve that bends, but closer rows would not mend them."""
    return max(_LEAST_TOLERANCE_HZ, abs(base) * _TOLERANCE) + rounding_hz / 4


def are_gaps(knots: Floats) -> Floats:
    """Tells the intervals that are far longer than the usual step, as between two passes."""
    steps = np.diff(knots)
    return np.asarray(steps > _GAP_STEPS * np.median(steps))
