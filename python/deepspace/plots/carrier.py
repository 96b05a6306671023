"""Draws the measurements of a carrier."""

import itertools
from typing import Any

import numpy as np

from ..science.carrier.measurement import Measurement, as_table, columns
from ..science.carrier.stability import allan_deviation
from .canvas import time_axis


def _draw_phase(phase_axes: Any, allan_axes: Any, tracks: list[list[Measurement]]) -> None:
    """Each stretch loses its own mean frequency and drift, which would hide all else."""
    spacing = max(row.seconds for rows in tracks for row in rows)
    stretches, frequencies = [], []
    for rows in tracks:
        for _, group in itertools.groupby(
            rows, lambda row: (row.stretch, row.seconds > 0.99 * spacing)
        ):
            table = as_table(list(group), columns(connected=True))
            if len(table) > 3 and table["detected"].all():
                steps = np.arange(len(table))
                phase = table["phase_cycles"] - table["phase_cycles"][0]
                phase -= np.polyval(np.polyfit(steps, phase, 2), steps)
                phase_axes.plot(
                    table["time"], phase, ".-", color="tab:blue", markersize=2, linewidth=0.7
                )
                stretches.append(phase)
                frequencies.append(table["sky_frequency_hz"].mean())
    phase_axes.set_ylabel("Residual phase less\na parabola, cycles")
    phase_axes.grid(alpha=0.3)
    is_on_sky = bool(frequencies) and frequencies[0] > 1e6
    allan_axes.loglog(
        *allan_deviation(stretches, spacing, frequencies[0] if is_on_sky else 1), "o-"
    )
    allan_axes.set_xlabel("Averaging time, s")
    allan_axes.set_ylabel("Allan deviation, without the drift" + ("" if is_on_sky else ", Hz"))
    allan_axes.grid(alpha=0.3, which="both")


def draw_measurements(canvas: Any, tracks: list[list[Measurement]], connected: bool) -> None:
    """Residual over carrier power, in a colour for each track. Ticks mark the missed intervals."""
    table = as_table(itertools.chain(*tracks), columns(connected))
    if connected and len(table):
        left, right = canvas.subfigures(1, 2, width_ratios=(2, 1))
        residual, phase, power = left.subplots(3, sharex=True)
        _draw_phase(phase, right.subplots(), tracks)
    else:
        residual, power = canvas.subplots(2, sharex=True)
    time, missed = table["time"], ~table["detected"]
    for rows in np.split(table, np.cumsum([len(each) for each in tracks])[:-1]):
        values = rows["time"], rows["residual_hz"], rows["sigma_hz"]
        residual.errorbar(*values, fmt=".", markersize=3, elinewidth=0.5)
        power.plot(rows["time"], rows["power_db"], ".", markersize=3)
    residual.set_ylabel("Residual, Hz")
    power.set_ylabel("Carrier power, dBFS")
    for axes in (residual, power):
        axes.plot(
            time[missed],
            np.full(missed.sum(), 0.02),
            "|",
            color="tab:red",
            transform=axes.get_xaxis_transform(),
            label="No detection",
        )
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.grid(alpha=0.3)
    if missed.any():
        power.legend()
    if len(time):
        time_axis(power, time[0])
