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
from .search import missions_that_fit
from .targets import find_best_link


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


_OFFSET = Link.option("carrier_offset").with_changes(
    help="Identify the signal near this offset from the centre, or this sky frequency."
)


@takes(_OUTPUT, _OFFSET, Destination.option("overwrite"), *INPUT_OPTIONS)
@claiming_inputs()
def identify(source: Any, **options: Any) -> Identification:
    """Find the link of samples, soft symbols, CADUs or frames.

    `source` is a path, an open recording, a stream or an array. Of the signals in a band, it takes
    the first that gives frames.
    """
    output, overwrite = options.pop("output", None), options.pop("overwrite", False)
    hertz = options.pop("carrier_offset", None)
    opened = TelemetryInput(source, Preparing.loaded(options), options)
    opened.require_samples_for(carrier_offset=hertz is not None)
    opened.claim()
    file = OutputFile(output, overwrite) if output else None
    with contextlib.ExitStack() as stack:
        if file:
            stack.callback(file.discard)
        found = find_best_link(opened, None, hertz)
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
