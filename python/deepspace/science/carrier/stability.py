"""The Allan deviation of measured rows, and the baseline of their phase."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import numpy.typing as npt

from ...core.optional import require
from ...dsp.tones import Floats
from .measurement import Measurement

ALLAN_COLUMNS = ("tau_s", "allan_deviation", "low", "high", "without_drift", "terms")
_ONE_SIGMA = 0.158655


def unbroken_runs(rows: Sequence[Measurement]) -> Iterator[list[Measurement]]:
    """Yields runs of detections of the usual length that follow each other without a break."""
    spacing, run = max((row.seconds for row in rows), default=0), list[Measurement]()
    for row in rows:
        is_whole = row.detected and row.seconds > 0.99 * spacing
        follows = run and row.stretch == run[-1].stretch
        if not (is_whole and follows and abs(row.time - run[-1].time - spacing) < spacing / 4):
            yield from [run] if run else []
            run = []
        run += [row] if is_whole else []
    yield from [run] if run else []


def without_baseline(phase: Floats) -> Floats:
    """Takes out a parabola. If one end is far quieter than the whole, it is fitted there alone."""
    size, fits = len(phase), list[tuple[float, Floats]]()
    if size < 4:
        return np.asarray(phase - np.linspace(phase[0], phase[-1], size))
    time = np.linspace(-1, 1, size)
    lengths = [size, *(n for n in (3 * size // 4, size // 2, size // 4) if n >= 10)]
    for length, is_last in itertools.product(lengths, (False, True)):
        part = slice(size - length, size) if is_last else slice(length)
        rest = (
            phase - np.polyval(np.polyfit(time[part], phase[part] - phase[0], 2), time) - phase[0]
        )
        # A random walk's scatter grows with the root of its length.
        fits.append((float(rest[part].std()) / math.sqrt(length), rest))
    least = min(scatter for scatter, _ in fits)
    return next(rest for scatter, rest in fits if scatter <= 2 * least)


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


def _freedom(size: int, lag: int) -> float:
    """The degrees of freedom of an overlapping Allan variance of white frequency noise."""
    return (3 * (size - 1) / (2 * lag) - 2 * (size - 2) / size) * 4 * lag**2 / (4 * lag**2 + 5)


def allan_table(rows: Sequence[Measurement]) -> npt.NDArray[np.void]:
    """The deviation of the residual, as a share of the sky frequency; in hertz if that is unknown.

    `low` and `high` bound one standard deviation of it.
    """
    runs = list(unbroken_runs(rows))
    table: Any = np.zeros(0, [(x, "i8" if x == "terms" else "f8") for x in ALLAN_COLUMNS])
    if not runs:
        return np.asarray(table)
    spacing = float(np.mean([row.seconds for row in max(runs, key=len)]))
    scale = abs(runs[0][0].sky_frequency_hz) if runs[0][0].tuning_hz else math.nan
    scale = scale if math.isfinite(scale) else 1.0
    phases = [
        np.cumsum([0, *(x.residual_hz - run[0].residual_hz for x in run)]) * spacing for run in runs
    ]
    taus, deviations = allan_deviation(phases, spacing, scale)
    lags = np.rint(taus / spacing).astype(int).tolist()
    sizes = [[len(x) for x in phases if len(x) > 2 * lag] for lag in lags]
    freedoms = np.array(
        [sum(_freedom(n, lag) for n in own) for lag, own in zip(lags, sizes, strict=True)]
    )
    quantile = require("scipy.special", "the Allan deviation").chdtri
    table = np.zeros(len(taus), table.dtype)
    table["tau_s"], table["allan_deviation"] = taus, deviations
    table["low"] = deviations * np.sqrt(freedoms / quantile(freedoms, _ONE_SIGMA))
    table["high"] = deviations * np.sqrt(freedoms / quantile(freedoms, 1 - _ONE_SIGMA))
    table["without_drift"] = allan_deviation([*map(without_baseline, phases)], spacing, scale)[1]
    table["terms"] = [sum(own) - 2 * lag * len(own) for lag, own in zip(lags, sizes, strict=True)]
    return np.asarray(table)
