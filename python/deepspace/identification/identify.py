"""Says what a downlink is, and on what evidence."""

import contextlib
from dataclasses import dataclass
from typing import Any

from ..core.errors import Shortfall, warn
from ..core.options import kinds
from ..core.options.signatures import takes
from ..core.options.table import Option
from ..files.inputs_in_use import claiming_inputs
from ..files.output import OutputFile
from ..formats.destination import Destination
from ..recordings.preparing import Preparing
from ..telemetry.decoding.inputs import INPUT_OPTIONS, TelemetryInput
from ..telemetry.link.file import link_text
from ..telemetry.link.link import Link
from .findings import Evidence
from .search import find_link, missions_that_fit


@dataclass(frozen=True, kw_only=True)
class Identification:
    """What has been found out about a downlink. Without a `link`, `stopped` says why."""

    link: Link | None
    frames: int
    """How many frames the link gave."""
    checked: bool
    """A block code or a CRC vouches for those."""
    spacecraft: int | None
    sky_frequency_hz: float | None
    evidence: tuple[Evidence, ...]
    missions: dict[str, list[str]]
    """The known modes that fit, the best first, each with what it shares with the signal."""
    stopped: str | None


_OUTPUT = Option(
    name="output", kind=kinds.FILE, label="Output", help="Write the link to this YAML file."
)


@takes(_OUTPUT, Destination.option("overwrite"), *INPUT_OPTIONS)
@claiming_inputs()
def identify(source: Any, **options: Any) -> Identification:
    """Find the link of samples, soft symbols, CADUs or frames, from their opening.

    `source` is a path, an open recording, a stream or an array. If the signal begins late, give
    `start`.
    """
    output, overwrite = options.pop("output", None), options.pop("overwrite", False)
    opened = TelemetryInput(source, Preparing.loaded(options), options)
    opened.require_samples_for()
    opened.claim()
    file = OutputFile(output, overwrite) if output else None
    with contextlib.ExitStack() as stack:
        if file:
            stack.callback(file.discard)
        found = find_link(opened)
        if not found.frames:
            warn(Shortfall(f"{opened.name}: no link was found. {found.stopped}"))
        elif file:
            file.write(link_text(found.link()).encode())
            file.finish()
    return Identification(
        link=found.link() if found.frames else None,
        frames=len(found.frames),
        checked=found.is_checked,
        spacecraft=found.spacecraft,
        sky_frequency_hz=found.sky_frequency,
        evidence=tuple(found.evidence),
        missions={mode.name: reasons for mode, reasons in missions_that_fit(found)},
        stopped=found.stopped or None,
    )
