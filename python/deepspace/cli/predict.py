"""gr_deepspace predict"""

import math
from collections.abc import Iterator
from pathlib import Path

import click
import numpy as np

from ..bindings import native
from ..core.errors import ArgumentError
from ..core.files.output import Kind, OutputFile
from ..core.options import kinds
from ..core.times import TimeOfDay, time_of_day, to_time
from ..formats.predicts.curve import Floats
from ..formats.predicts.options import PredictOptions
from ..formats.predicts.orbit import Orbit
from ..formats.predicts.reading import load_predicts
from . import flags, options
from .terminal import clear_of, progress, say

_ROWS_AT_A_TIME = 2000
_MOST_ROWS = 10**7
_HEADING = "time_utc,sky_frequency_hz,doppler_hz,elevation_deg"
_TABLE = Kind("a table of predicts", lambda first, last: first.startswith(f"{_HEADING}\n".encode()))
_SECONDS = options.Checked(kinds.above_zero(kinds.SECONDS))


def _lines(orbit: Orbit, start: native.Time, seconds: Floats) -> Iterator[str]:
    legs = orbit.legs(start, seconds)
    offsets = orbit.offsets_for(legs, start, seconds)
    for second, offset, elevation in zip(seconds, offsets, legs.elevation_degrees, strict=True):
        yield f"{start + second},{orbit.base + offset:.6f},{offset:.6f},{elevation:.3f}"


def _length(start: native.Time, stop: str | None, duration: float | None) -> float:
    if stop is None:
        return duration or 3600.0
    if duration is not None:
        raise ArgumentError("give --stop or --duration, not both")
    end = time_of_day(stop) or to_time("--stop", stop)
    length = (end.near(start, start + 86400) if isinstance(end, TimeOfDay) else end) - start
    if length <= 0:
        raise ArgumentError(f"--stop {stop} is not after the start, {start}")
    return length


@click.command("predict", short_help="Make predicts from a TLE or SPICE kernels.")
@click.argument("files", nargs=-1, required=True)
@click.option(
    "--start", type=options.TIME, help="The UTC time of the first row. The default is now."
)
@click.option("--stop", metavar="TIME", help="The UTC time of the last row.")
@click.option(
    "--duration",
    type=_SECONDS,
    help="The length of the table, in place of --stop. The default is an hour.",
)
@click.option("--step", type=_SECONDS, default=1.0, help="The time between rows. The default is 1.")
@flags.flags("given", PredictOptions.options("orbit"), PredictOptions)
@click.option(
    "-o",
    "--output",
    "--csv",
    type=flags.FILE,
    help="Write the table to this file, instead of to standard output.",
)
@options.overwrite_other
def command(
    files: tuple[str, ...],
    start: native.Time | None,
    stop: str | None,
    duration: float | None,
    step: float,
    given: PredictOptions,
    output: Path | None,
    overwrite: bool,
) -> None:
    """Write the sky frequency at a station against UTC, with light time, as CSV.

    FILES is one file of TLEs or OMMs, or SPICE kernels. Nothing is fetched.

    \b
    Examples:
      gr_deepspace predict sat.tle --site 40.60,-3.70,750 --rest-frequency 436.666M -o pass.csv
      gr_deepspace predict kernels/ --target JUICE --site DSS-63 --rest-frequency 7.18G \\
          --turnaround 880/749 --start 2026-02-08T12:00 --duration 7200 --step 10
    """
    orbit = load_predicts(files, given)
    if not isinstance(orbit, Orbit):
        raise ArgumentError(f"{files[0]}: is a table already, and not a TLE or a SPICE kernel")
    start = start or native.Time(native.system_time(1).seconds)
    if (steps := _length(start, stop, duration) / step) > _MOST_ROWS:
        raise ArgumentError(f"that would be {steps:.3g} rows; give a longer --step")
    count = math.ceil(steps - 1e-9) + 1
    with (
        OutputFile(output or "-", overwrite, _TABLE) as table,
        progress("Predicting", count) as advance,
    ):
        for first in range(0, count, _ROWS_AT_A_TIME):
            seconds = np.arange(first, min(first + _ROWS_AT_A_TIME, count)) * step
            lines = list(_lines(orbit, start, seconds))
            table.write_lines(lines if first else [_HEADING, *lines])
            advance(len(seconds))
    if output and str(output) != "-":
        with clear_of(output):
            say(f"Wrote {count} rows to {output}")
