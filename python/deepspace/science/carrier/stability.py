"""The Allan deviation of a connected phase."""

import numpy as np

from ...dsp.tones import Floats


def allan_deviation(
    stretches: list[Floats], spacing: float, sky_frequency_hz: float
) -> tuple[Floats, Floats]:
    """Returns averaging times that double, and the overlapping Allan deviation at each.

    Each stretch is an unbroken series of phases in cycles, `spacing` seconds apart. The formula is
    equation 11 of NIST Special Publication 1065.
    """
    longest = max(map(len, stretches), default=0)
    lags = [2**n for n in range(longest.bit_length()) if 2 * 2**n + 1 < longest]
    deviations = []
    for lag in lags:
        usable = (phase for phase in stretches if len(phase) > 2 * lag)
        bends = np.concatenate([x[2 * lag :] - 2 * x[lag:-lag] + x[: -2 * lag] for x in usable])
        deviations.append(np.sqrt(np.mean(bends**2) / 2) / (lag * spacing * sky_frequency_hz))
    return np.array(lags) * spacing, np.array(deviations)
