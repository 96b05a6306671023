"""Draws what each input of a sum has given."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.safe_text import plain
from .canvas import time_axis

_MOST_NAMED = 10


def draw_combining(canvas: Any, rows: Any, names: Sequence[str]) -> None:
    panels = {
        "Delay, µs": 1e6 * rows["delay_s"],
        "Offset, Hz": rows["offset_hz"],
        "Phase, rad": rows["phase_rad"],
        "Weight": rows["weight"],
        "C/N0, dB-Hz": rows["cn0_dbhz"],
    }
    *each_axes, last = canvas.subplots(len(panels) + 1, sharex=True)
    for axes, (label, values) in zip(each_axes, panels.items(), strict=True):
        lines = axes.plot(rows["time"], values, ".", markersize=3)
        axes.set_ylabel(label)
    if len(names) <= _MOST_NAMED:
        labels = [plain(name).replace("$", r"\$") for name in names]
        each_axes[0].legend(
            lines, labels, loc="lower left", bbox_to_anchor=(0, 1), ncols=5, frameon=False
        )
    best = rows["weight"].max(axis=1, initial=1e-9)
    is_known = np.isfinite(rows["cn0_dbhz"]).any(axis=1)
    last.plot(rows["time"], np.where(is_known, -10 * np.log10(best), np.nan), "k.", markersize=3)
    last.set_ylabel("Gain over\nthe best, dB")
    for axes in (*each_axes, last):
        axes.grid(alpha=0.3)
        axes.ticklabel_format(axis="y", useOffset=False)
    if len(rows):
        time_axis(last, rows["time"][0])
