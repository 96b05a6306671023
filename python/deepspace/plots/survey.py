"""Draws a waterfall, with a numbered box around each signal."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .canvas import hertz_axis

_COLUMNS, _ROWS = 1024, 512


class Box(NamedTuple):
    label: str
    hertz: tuple[float, float]
    seconds: tuple[float, float]


def draw_survey(canvas: Any, powers: Any, seconds: Any, rate: float, boxes: Sequence[Box]) -> None:
    """`seconds` has the beginning of each row, and the end."""
    starts = np.arange(0, len(powers), -(-len(powers) // _ROWS))
    means = np.add.reduceat(powers, starts) / np.diff(starts, append=len(powers))[:, None].astype(
        "f4"
    )
    # The highest bin stands for each column, so that a narrow line is seen.
    image = means.reshape(len(means), min(_COLUMNS, means.shape[1]), -1).max(axis=2)
    levels = 10 * np.log10(image / rate + 1e-30)
    edges = np.linspace(-rate / 2, rate / 2, levels.shape[1] + 1)
    above, axes = canvas.subplots(2, sharex=True, height_ratios=(1, 4))
    mean = powers.mean(axis=0).reshape(levels.shape[1], -1).max(axis=1)
    above.stairs(10 * np.log10(mean / rate + 1e-30), edges, baseline=None, linewidth=0.8)
    above.set_ylim(10 * np.log10(np.percentile(mean, [5, 100]) / rate + 1e-30) + np.array([-3, 3]))
    above.set_ylabel("Mean, dBFS/Hz")
    above.grid(alpha=0.3)
    low = max(float(np.percentile(levels, 20)), float(levels.max()) - 80)
    high = max(float(np.percentile(levels, 99.9)), low + 10)
    times = np.append(seconds[starts], seconds[-1])
    mesh = axes.pcolormesh(edges, times, levels, vmin=low, vmax=high, rasterized=True)
    canvas.colorbar(mesh, ax=axes, label="dBFS/Hz")
    for number, (label, (lowest, highest), (first, end)) in enumerate(boxes):
        left, right = lowest - rate / 300, highest + rate / 300
        axes.plot(
            [left, right, right, left, left], [first, first, end, end, first], "w", linewidth=0.7
        )
        place = (left + right) / 2, first + (end - first) * (0.06 + 0.08 * (number % 4))
        style = {"facecolor": "white", "alpha": 0.85, "edgecolor": "none", "pad": 1.5}
        axes.text(*place, label, ha="center", va="center", fontsize=8, bbox=style, clip_on=True)
    axes.set(xlim=edges[[0, -1]], ylim=times[[-1, 0]], xlabel="Offset from the centre")
    axes.set_ylabel("Seconds from the start")
    hertz_axis(axes.xaxis)
