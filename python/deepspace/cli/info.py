"""gr_deepspace info"""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from ..core.errors import Error
from ..formats.registry import INPUT_FORMATS
from ..jobs.packets import packets
from ..recordings.inspection.summary import ObservationSummary, Summary, info
from ..telemetry.packet_files import SUFFIXES
from .flags import CAPTURE, as_json, subcommand
from .packets import say_apids
from .terminal import UNREADABLE, complain, fields_of, say, say_json, say_table

_LISTED_PROBLEMS = 5


def _each(values: Any, form: str) -> str:
    listed = values if isinstance(values, list) else [values]
    return ", ".join(form.format(value) if math.isfinite(value) else "unknown" for value in listed)


def _fields(facts: Summary | ObservationSummary) -> dict[str, Any]:
    absent = () if facts.format == "radioastron" else ("source", "experiment")
    return {name: value for name, value in fields_of(facts).items() if name not in absent}


def _rows(facts: Summary) -> Iterator[tuple[str, object]]:
    files = facts.files
    yield "File", files[0] + (f" and {len(files) - 1} more" if files[1:] else "")
    yield "Format", INPUT_FORMATS[facts.format].title
    for name in ("station", "spacecraft", "source", "experiment"):
        if name in (known := _fields(facts)):
            yield name.title(), "unknown" if known[name] is None else known[name]
    for name in ("start", "stop"):
        yield name.title(), f"{time} UTC" if (time := getattr(facts, name)) else "unknown"
    each = f" in each of {facts.channels} subchannels" if facts.channels > 1 else ""
    yield "Samples", f"{facts.samples} ({facts.duration:.9g} s){each}"
    yield "Sample rate", f"{facts.sample_rate:.12g} Hz"
    yield "Bits", facts.bits
    first, last = (
        _each(getattr(facts, f"{end}_frequency"), "{:.3f} Hz") for end in ("start", "stop")
    )
    yield "Sky frequency", first
    if last != first:
        yield "  at the end", last
    calibrated = "" if facts.level_dbm is None else f", {_each(facts.level_dbm, '{:.2f} dBm')}"
    yield "Level", _each(facts.level_dbfs, "{:.2f} dBFS") + calibrated
    yield (
        "Gaps",
        f"{facts.gaps}, of {facts.missing_samples} samples" if facts.gaps else "none",
    )
    damage = [problem for problem in facts.problems if problem.kind != "gap"]
    sampled = "" if facts.all_headers_read else " in the headers that were read; verify reads all"
    yield "Damage", f"{len(damage) or 'none'}{sampled}"
    for problem in damage[:_LISTED_PROBLEMS]:
        place = f"{Path(problem.path).name}: " if files[1:] else ""
        yield "", f"{place}byte {problem.offset}: {problem.message}"


def _say_observation(facts: ObservationSummary) -> None:
    station, transmitter = facts.station or "unknown", facts.transmitter or "none"
    say_table([("File", facts.files[0]), ("Station", station), ("Transmitter", transmitter)])
    for scan in facts.scans:
        say()
        say("Scan {number}: {source}, {start} to {stop} UTC, {transmit_hz:.3f} Hz".format(**scan))
        rows = [
            (
                f"  {entry['channel']}",
                entry["file"],
                f"{entry['subcarrier_hz']:.12g}",
                entry["harmonic"],
                "" if entry["present"] else "missing",
            )
            for entry in scan["channels"]
        ]
        say_table([("  Channel", "File", "Subcarrier, Hz", "Harmonic", ""), *rows])


@subcommand(
    "info",
    "Say what a recording is.",
    info,
    usual={"Output": "as_json", "Part of the input": "channel scan member", **CAPTURE},
)
@click.argument("files", nargs=-1, required=True)
@as_json
def command(files: tuple[str, ...], as_json: bool, options: dict[str, Any]) -> None:
    """Say what each recording is, or list the scans and channels of an .obs file.

    A folder of several channels gives each in turn. With --json, one recording gives one object and
    several give a list.

    \b
    Examples:
      gr_deepspace info pass.prd
      gr_deepspace info --json *.rsr
      gr_deepspace info session.obs --scan 1 --channel 2
    """
    found: list[Summary | ObservationSummary] = []
    failed = False
    for path in files:
        try:
            if Path(path).suffix.lower() in SUFFIXES:
                apids = packets(path, keep=False, **options).apids
                say_json([*apids]) if as_json else say_apids(apids)
                continue
            result = info(path, **options)
        except Error as error:
            complain(str(error))
            failed = True
            continue
        for facts in result if isinstance(result, list) else [result]:
            # Each file of an IFMS dataset stands for all of it.
            if any(facts.files == earlier.files for earlier in found):
                continue
            if found and not as_json:
                say()
            found.append(facts)
            if not as_json:
                say_table(_rows(facts)) if isinstance(facts, Summary) else _say_observation(facts)
    if as_json and found:
        say_json(_fields(found[0]) if len(files) == len(found) == 1 else [*map(_fields, found)])
    if failed:
        raise click.exceptions.Exit(UNREADABLE)
