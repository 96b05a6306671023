"""gr_deepspace convert"""

from typing import Any

import click

from ..recordings.convert import convert
from .flags import PART, subcommand
from .terminal import clear_of, say


@subcommand(
    "convert",
    "Cut a recording, or change its format.",
    convert,
    usual={
        "Output": "to bits gain overwrite",
        "Tuning": "output_rate output_frequency predicts remove_spike",
        **PART,
        "An input that does not describe itself": "format input_rate input_frequency start_time",
    },
)
@click.argument("source", metavar="IN")
@click.argument("output", metavar="OUT")
def command(source: str, output: str, options: dict[str, Any]) -> None:
    """Convert IN to RDEF (*.prd), RSR (*.rsr), SigMF (*.sigmf-meta), WAV, VDIF, or bare samples
    (*.cf32, *.cs16, *.cs8).

    IN may have any format, and be compressed, in an archive, a URL or a PDS label; or - for
    standard input. With several frequencies, OUT may be a folder, which gets a scan. In a file's
    name, {channel} takes each channel's number.

    \b
    Examples:
      gr_deepspace convert pass.rsr pass.prd
      gr_deepspace convert pass.prd minute.sigmf-meta --start 12:01:00 --stop +60
      gr_deepspace convert ifms_folder pass.prd --channel 0 --output-rate 50k
      rtl_sdr - | gr_deepspace convert - pass.prd --from cu8 --input-rate 2.048M
    """
    written = convert(source, output, **options)
    with clear_of(output):
        for each in written.channels:
            say(f"Wrote {each.samples} samples to {', '.join(map(str, each.files))}")
        if written.observation_file:
            say(f"Wrote {written.observation_file}")
