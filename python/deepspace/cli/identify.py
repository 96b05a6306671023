"""gr_deepspace identify"""

from typing import Any

import click

from ..identification.identify import Identification, identify
from ..telemetry.link.file import changed_keys, link_text
from .flags import CAPTURE, PART, as_json, subcommand
from .terminal import clear_of, fields_of, say, say_json, say_table


def _say(found: Identification, shows_link: bool) -> None:
    if found.evidence:
        say_table([("", "Found", "Evidence"), *found.evidence])
    if fits := [(name, ", ".join(by)) for name, by in found.missions.items()]:
        say()
        say_table([("Missions that fit", "By"), *fits])
    if found.link and shows_link:
        lines = link_text(found.link).splitlines()
        for line in ["", "The link file, which --output writes:", "", *lines]:
            say(line)


@subcommand(
    "identify",
    "Find out a downlink's modulation, codes and frames.",
    identify,
    usual={
        "Output": "output as_json overwrite",
        "Signal": "carrier_offset steer",
        **PART,
        **CAPTURE,
    },
)
@click.argument("source", metavar="IN")
@as_json
def command(source: str, as_json: bool, options: dict[str, Any]) -> None:
    """Find the link of a recording, soft symbols, CADUs or frames, and show the evidence.

    It surveys the band, and tries each signal until one gives frames.

    \b
    Examples:
      gr_deepspace identify pass.wav --output craft.yml
      gr_deepspace decode pass.wav --link craft.yml --packets pass.pkt
    """
    found = identify(source, **options)
    with clear_of(options.get("output")):
        if as_json:
            missions = [{"name": name, "by": by} for name, by in found.missions.items()]
            link = found.link and changed_keys(found.link)
            say_json(fields_of(found) | {"link": link, "missions": missions})
        else:
            _say(found, "output" not in options)
