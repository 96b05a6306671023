"""gr_deepspace identify"""

import sys
from pathlib import Path

import click

from ..bindings import native
from ..core.files.output import OutputFile
from ..core.paths import path_text
from ..identification.advice import warn_of_spike
from ..identification.findings import Findings
from ..identification.identify import identify, missions_that_fit
from ..telemetry import inputs
from ..telemetry.link_file import as_text, changed_keys
from . import flags, options
from .terminal import FAULTY, complain, say, say_json, say_table


def _link_text(found: Findings) -> str:
    keys = changed_keys(found.link())
    return "".join(f"{name}: {as_text(value)}\n" for name, value in keys.items())


def _say(found: Findings, shows_link: bool) -> None:
    if found.evidence:
        say_table([("", "Found", "Evidence"), *found.evidence])
    if fits := missions_that_fit(found):
        say()
        say_table([("Missions that fit", "By"), *((mode.name, ", ".join(by)) for mode, by in fits)])
    if found.frames and shows_link:
        for line in [
            "",
            "The link file, which --output writes:",
            "",
            *_link_text(found).splitlines(),
        ]:
            say(line)


@click.command("identify", short_help="Find out a downlink's modulation, codes and frames.")
@click.argument("source", metavar="IN")
@click.option("--output", "--link", "-o", metavar="OUT", help="Write the link to this YAML file.")
@options.steer
@options.remove_spike
@flags.reading_telemetry(inputs.KINDS)
@options.as_json
@options.overwrite
def command(
    source: str,
    output: str | None,
    steer: Path | None,
    remove_spike: bool,
    request: flags.Requester,
    as_json: bool,
    overwrite: bool,
) -> None:
    """Find the link of a recording, soft symbols, CADUs or frames, and show the evidence.

    It looks at the opening of IN. If the signal begins late, give --start.

    \b
    Examples:
      gr_deepspace identify pass.wav --output craft.yml
      gr_deepspace decode pass.wav --link craft.yml --packets pass.pkt
    """
    opened = inputs.Input(
        request(path_text(source), fallback_time=native.Time(0)), steer, remove_spike
    )
    file = OutputFile(output, overwrite) if output else None
    found = identify(opened)
    if as_json:
        say_json(
            {
                "link": changed_keys(found.link()) if found.frames else None,
                "frames": len(found.frames),
                "checked": found.is_checked,
                "spacecraft": found.spacecraft,
                "sky_frequency_hz": found.sky_frequency,
                "evidence": [each._asdict() for each in found.evidence],
                "missions": [
                    {"name": mode.name, "by": by} for mode, by in missions_that_fit(found)
                ],
                "stopped": found.stopped or None,
            }
        )
    else:
        _say(found, file is None)
    if not found.frames:
        warn_of_spike(opened)
        complain(f"{opened.path}: no link was found. {found.stopped}")
        raise click.exceptions.Exit(FAULTY)
    if file:
        sys.stdout.flush()
        with file:
            file.write(_link_text(found).encode())
