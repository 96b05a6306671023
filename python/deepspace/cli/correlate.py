"""gr_deepspace correlate"""

from typing import Any

import click

from ..jobs.correlate import correlate
from .flags import CAPTURE, PART, subcommand
from .terminal import clear_of, say


@subcommand(
    "correlate",
    "Measure the delay between two stations, or Delta-DOR.",
    correlate,
    usual={
        "Outputs": "csv tdm plot overwrite",
        "The model": "delays site_a site_b kernels target",
        "The search": "integration max_delay jobs",
        **PART,
        **CAPTURE,
    },
)
@click.argument("first", metavar="A")
@click.argument("second", metavar="B")
def command(first: str, second: str, options: dict[str, Any]) -> None:
    """Measure by how much a signal reaches B after A.

    Two recordings give rows against time. Two observation files give a row for each scan, with
    Delta-DOR for a spacecraft's. With no output named, the rows are printed as CSV.

    \b
    Examples:
      gr_deepspace correlate north.wav south.wav --plot fringe.png
      gr_deepspace correlate DS24/a.obs DS54/b.obs --delays model.csv --tdm ddor.tdm
    """
    if not (options.get("csv") or options.get("tdm")):
        options["csv"] = "-"
    rows = correlate(first, second, **options).rows
    outputs = [options.get(name) for name in ("csv", "tdm", "plot")]
    with clear_of(*outputs):
        for row in rows[rows["delta_dor_sigma_s"] > 0] if "delta_dor_s" in rows.dtype.names else ():
            value, sigma = 1e9 * row["delta_dor_s"], 1e9 * row["delta_dor_sigma_s"]
            doubt = ", ambiguous" * bool(row["ambiguous"])
            say(f"{row['source']}: Delta-DOR {value:.3f} ns, with a sigma of {sigma:.3f} ns{doubt}")
        if written := [each for each in outputs[:2] if each not in (None, "-")]:
            say(f"Wrote {len(rows)} rows to {' and '.join(written)}")
