"""gr_deepspace occultation"""

from typing import Any

import click
import numpy as np

from ..jobs.occultation import occultation
from .flags import PART, subcommand
from .terminal import clear_of, say


def _text(time: np.datetime64) -> str:
    return str(np.datetime_as_string(time, "ms"))


@subcommand(
    "occultation",
    "Find an atmosphere's profile from an occultation.",
    occultation,
    usual={
        "The pass": "body geometry kernels target site tracking_mode turnaround second_band",
        "Outputs": "csv plot overwrite",
        "The inversion": "integration baseline_degree top_temperature",
        **PART,
    },
)
@click.argument("files", nargs=-1, required=True)
def command(files: tuple[str, ...], options: dict[str, Any]) -> None:
    """Find the temperature, the pressure and the electron density against the radius.

    The input is one recording, or a table of its frequencies. Without --csv the rows go to
    standard output.

    \b
    Examples:
      gr_deepspace occultation ingress.rsr --body mars --geometry states.csv --plot
      gr_deepspace occultation x.rsr --second-band s.rsr --body venus --kernels mission.tm
    """
    table = options.setdefault("csv", "-")
    result = occultation(files, **options)
    if table == "-":
        return
    with clear_of(table, options.get("plot")):
        for each in result.passes:
            baseline = " to ".join(map(_text, each.baseline))
            verb = "sets" if each.side == "ingress" else "rises"
            limb = f"; the signal {verb} at {_text(each.limb_time)}" if each.limb_time else ""
            say(f"{each.side.capitalize()}: the baseline is from {baseline}{limb}")
        say(f"Wrote {len(result.rows)} rows to {table}")
