"""The options for combining."""

import math
from dataclasses import dataclass

from ...core.options import kinds
from ...core.options.table import Table, option

MOST_INPUTS = 32


@dataclass(frozen=True, kw_only=True)
class Combining(Table):
    near: float | None = option(
        None,
        kinds.HERTZ,
        "Near",
        "The carrier of the signal to combine, if the inputs share others too. A value within the "
        "first input's band is an offset from its centre, and any other is a sky frequency.",
        prominent=True,
    )
    max_delay: int = option(
        512,
        kinds.integer(0, 8192, "samples"),
        "Longest Delay",
        "The most samples by which the inputs may differ, once their times are aligned.",
    )
    max_offset: float = option(
        25.0,
        kinds.RATE,
        "Largest Offset",
        "The most by which the inputs' frequencies may differ, once their tunings are aligned.",
    )

    def centre(self, rate: float, tuning: float) -> float | None:
        """Returns `near` in cycles per sample; NaN if that is outside the band."""
        if self.near is None:
            return None
        offset = self.near if abs(self.near) <= rate / 2 else self.near - tuning
        return offset / rate if abs(offset) <= rate / 2 else math.nan
