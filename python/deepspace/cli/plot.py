"""gr_deepspace plot"""

from typing import Any

import click

from ..plots.plot import plot
from .flags import CAPTURE, PART, subcommand


@subcommand(
    "plot",
    "Draw the waterfall, spectrum, power and tuning.",
    plot,
    usual={"Output": "output fft overwrite", **PART, **CAPTURE},
)
@click.argument("files", nargs=-1, required=True)
def command(files: tuple[str, ...], options: dict[str, Any]) -> None:
    """Draw the waterfall, the mean spectrum, the power and the tuning against UTC.

    For a scan's observation (.obs) file, folder or files, it draws the waterfall of each channel.

    \b
    Examples:
      gr_deepspace plot pass.prd
      gr_deepspace plot pass.rsr --start 60 --stop 120 -o minute.png
      gr_deepspace plot session.obs --scan 2
    """
    plot(files, **options)
