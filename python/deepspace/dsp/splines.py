"""Interpolates what changes smoothly, such as an orbit."""

from typing import Any

from ..core.optional import require


def smooth_spline(places: Any, values: Any) -> Any:
    """Its degree is 5, or less if there are too few places. Values may have further axes."""
    degree = 5 if len(places) > 5 else 3 if len(places) > 3 else len(places) - 1
    return require("scipy.interpolate", "a spline").make_interp_spline(places, values, k=degree)
