"""gr_deepspace simulate"""

from typing import Any

import click

from ..simulation.session import RESIDUAL_S
from ..simulation.simulate import simulate
from .flags import subcommand
from .terminal import clear_of, say


@subcommand(
    "simulate",
    "Make a recording of a carrier or a downlink in noise.",
    simulate,
    takes_link=True,
    spelt={"predicts": ["--predicts", "--doppler-profile"]},
    usual={
        "The recording": "to duration sample_rate bits start_time frequency overwrite",
        "The carrier": "offset doppler_rate predicts steered cn0",
        "A downlink": "mission link eb_n0",
    },
)
@click.argument("output", metavar="OUT")
def command(output: str, options: dict[str, Any]) -> None:
    """Write a carrier with Doppler and white noise as RDEF, RSR, IFMS, RadioAstron's RDF or SigMF.

    With a link, the carrier is modulated with frames of numbered packets.

    \b
    Examples:
      gr_deepspace simulate pass.prd
      gr_deepspace simulate pass.rsr --duration 600 --sample-rate 1k --bits 16 --steered
      gr_deepspace simulate dataset --to ifms --sample-rate 50k
      gr_deepspace simulate pass.prd --link craft.yml --eb-n0 3 --doppler-rate 8
    """
    made = simulate(output, **options)
    with clear_of(output):
        say(f"Wrote {', '.join(map(str, made.files))}")
        if made.format == "delta-dor":
            say(f"The spacecraft's delay is {1e9 * RESIDUAL_S:g} ns more than its model")
        elif made.format == "radioastron":
            say(f"The carrier starts at {made.offset_hz:.3f} Hz from the middle of both channels")
        elif "predicts" in options:
            say(f"The carrier is {made.offset_hz:.3f} Hz above the profile")
        else:
            hertz = made.frequency_hz + made.offset_hz
            say(f"The carrier starts at {hertz:.3f} Hz, at {made.doppler_rate:+g} Hz/s")
        if made.link:
            say(
                f"It carries {made.link.bit_rate:g} bit/s at Eb/N0 {made.eb_n0_db:g} dB; Pt/N0 is "
                f"{made.cn0_dbhz:.1f} dB-Hz"
            )
