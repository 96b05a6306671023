"""Finds how far down a profile can be trusted. Each row depends on all those above it."""

from typing import Any

import numpy as np

from ...core.errors import ArgumentError
from .bodies import Body

LOWEST_KM = 20.0
"""No ground lies further below the mean radius."""
_MOST_GAPS_KM = 4.0, 15.0
"""In the gas, and in the ionosphere."""
_MOST_FOCUSING, _LEAST_BRIDGED_FOCUSING = 3.0, 0.7
_USUAL_ROWS, _MOST_SURPRISE_DB = 8, 5.0
_EDGE_DB, _SHADOW_DB, _SHADOW_KM = 2.0, 12.0, 3.0


def _against_earlier(values: Any) -> Any:
    padded = np.pad(values, (_USUAL_ROWS, 0), "edge")[:-1]
    return values - np.median(np.lib.stride_tricks.sliding_window_view(padded, _USUAL_ROWS), axis=1)


def _shadow(straight_km: Any, power_db: Any, is_low: Any) -> int:
    """The first row in which the ground hides part of the signal. What follows is diffraction."""
    drops = -_against_earlier(power_db)
    for row in np.flatnonzero((drops > _EDGE_DB) & is_low):
        later = power_db[straight_km < straight_km[row] - _SHADOW_KM]
        if (later < power_db[row] + drops[row] - _SHADOW_DB).all():
            return int(row)
    return len(drops)


def trusted_rows(impact_km: Any, straight_km: Any, power_db: Any, body: Body) -> tuple[int, str]:
    """Returns their number, and what ends them: the `signal`, a `gap` or `multipath`."""
    is_low = impact_km < body.radius_km + body.gas_top_km
    count = _shadow(straight_km, power_db := np.nan_to_num(power_db), is_low)
    steps, unbent = -np.diff(impact_km[:count]), -np.diff(straight_km[:count])
    focusing, is_low = steps / unbent, is_low[1:count]
    # Rays that spread weaken the signal as much. Without a power, a jump of the ray shows here.
    surprise = _against_earlier(power_db[1:count] - 10 * np.log10(np.fmax(focusing, 1e-9)))
    is_single = (focusing > 0) & (focusing < _MOST_FOCUSING)
    is_single &= ~is_low | (np.abs(surprise) < _MOST_SURPRISE_DB)
    is_short = steps <= np.where(is_low, *_MOST_GAPS_KM)
    # Where the air bends strongly, several rays at once are the likely cause of a gap.
    is_mild = np.minimum(focusing, np.roll(focusing, 1)) > _LEAST_BRIDGED_FOCUSING
    is_joined = (unbent < 1.5 * np.median(unbent)) | (is_short & is_mild)
    found = count, "signal"
    if len(faults := np.flatnonzero(~(is_single & is_joined))):
        first = int(faults[0])
        found = (first + 1, "gap") if is_single[first] else (first, "multipath")
    if found[0] < 3:
        raise ArgumentError(f"the rows just below the baseline are ended by {found[1]}")
    return found
