"""gr_deepspace combine"""

import math
from typing import Any

import click

from ..jobs.combine import combine
from .flags import CAPTURE, PART, as_json, subcommand
from .terminal import clear_of, say, say_json, say_table

_COLUMNS = {
    "Delay, µs": ("delay_s", 1e6, 3),
    "Sigma, µs": ("delay_sigma_s", 1e6, 3),
    "Offset, Hz": ("offset_hz", 1, 3),
    "Phase, rad": ("phase_rad", 1, 2),
    "Weight": ("weight", 1, 3),
    "dB-Hz": ("cn0_dbhz", 1, 1),
}


def _cell(value: float, digits: int) -> str:
    return f"{round(value, digits) + 0:.{digits}f}" if math.isfinite(value) else ""


@subcommand(
    "combine",
    "Add the recordings of several polarisations or dishes.",
    combine,
    usual={
        "Outputs": "output to bits plot as_json overwrite",
        "Signal": "near max_delay max_offset",
        **PART,
        **CAPTURE,
    },
)
@click.argument("files", metavar="IN...", nargs=-1, required=True)
@click.option("--output", "-o", metavar="OUT", required=True, help="The file for the sum.")
@as_json
def command(files: tuple[str, ...], output: str, as_json: bool, options: dict[str, Any]) -> None:
    """Add 2 to 32 inputs that have one signal, with the weights of the best sum.

    The sum has the time, the tuning and the carrier's phase of the first. One IN may be a scan,
    or a file with several polarisations.

    \b
    Examples:
      gr_deepspace combine right.prd left.prd --output sum.prd --plot sum.png
      gr_deepspace combine pass.vdif --channel 0 --channel 1 --near 700 -o sum.sigmf-meta
    """
    made = combine(list(files), output, **options)
    with clear_of(output, options.get("plot")):
        if as_json:
            say_json({"inputs": made.inputs, "gain_db": made.gain_db, "files": made.written.files})
            return
        rows = [
            (each.name, *(_cell(scale * getattr(each, x), n) for x, scale, n in _COLUMNS.values()))
            for each in made.inputs
        ]
        say_table([("Input", *_COLUMNS), *rows])
        say(f"The sum is {made.gain_db:.1f} dB better than the best input.")
        say(f"Wrote {made.written.samples} samples to {', '.join(map(str, made.written.files))}")
