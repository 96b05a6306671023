"""gr_deepspace doppler"""

from typing import Any

import click

from ..jobs.doppler import doppler
from .flags import subcommand
from .terminal import clear_of, say


@subcommand(
    "doppler",
    "Measure a carrier's sky frequency.",
    doppler,
    without=["analytic"],
    usual={
        "Measuring": "integration near max_drift suppressed connect track steer",
        "Outputs": "csv tdm allan plot overwrite",
        "Inputs": "start stop channel format sample_rate frequency start_time jobs",
    },
)
@click.argument("files", nargs=-1, required=True)
def command(files: tuple[str, ...], options: dict[str, Any]) -> None:
    """Follow one carrier, with one row for each integration, at its midpoint.

    Without --csv the rows go to standard output. With several files or a scan, each row names its
    file, station and channel, and a bad file is reported and passed over.

    \b
    Examples:
      gr_deepspace doppler pass.rsr --integration 1 --csv pass.csv --plot
      gr_deepspace doppler pass.prd --near 1.6k --connect --tdm pass.tdm
      gr_deepspace doppler faint.prd --track --csv track.csv
      gr_deepspace doppler *.rsr --jobs 4 --csv all.csv
    """
    table = options.setdefault("csv", "-")
    result = doppler(files, keep=False, **options)
    if table != "-":
        with clear_of(table, *map(options.get, ("tdm", "allan", "plot"))):
            found = f"the carrier was detected in {result.detected}"
            say(f"Wrote {result.count} rows to {table}; {found}")
