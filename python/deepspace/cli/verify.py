"""gr_deepspace verify"""

from typing import Any

import click

from ..core.errors import Error
from ..recordings.inspection.verdict import Verdict
from ..recordings.inspection.verify import verify
from .flags import as_json, subcommand
from .terminal import FAULTY, UNREADABLE, complain, fields_of, say, say_json


def _say(path: str, verdict: Verdict) -> None:
    for found in verdict.findings:
        kind = "fault" if found.fault else "note"
        place = "" if found.offset is None else f" byte {found.offset}:"
        say(f"{found.path}:{place} {kind}: {found.message}")
    unlisted = verdict.faults + verdict.notes - len(verdict.findings)
    counts = f"{verdict.records} records, {verdict.faults} faults, {verdict.notes} notes"
    more = f"; --all lists {unlisted} more" if unlisted else ""
    say(f"{path}: {'faulty' if verdict.faults else 'clean'} ({counts}{more})")


@subcommand(
    "verify",
    "Check a recording against its specification.",
    verify,
    usual={"Checks": "dsn delta_dor", "Output": "all as_json", "Input": "channel scan member"},
)
@click.argument("files", nargs=-1, required=True)
@as_json
def command(files: tuple[str, ...], as_json: bool, options: dict[str, Any]) -> None:
    """Check every header, and the continuity of time and phase.

    Given an observation (.obs) file, or a folder with one, it checks every file that this lists,
    and that their names, stations and times agree with it.

    The exit status is 0 if all are clean, 1 if one has faults, and 2 if one cannot be read.
    With --json, each file gives one object on a line.

    \b
    Examples:
      gr_deepspace verify *.prd
      gr_deepspace verify --dsn --delta-dor scan.prd
      gr_deepspace verify session.obs
    """
    status = 0
    for path in files:
        try:
            verdict = verify(path, **options)
        except Error as error:
            complain(str(error))
            status = UNREADABLE
            continue
        say_json({"file": path, **fields_of(verdict)}, None) if as_json else _say(path, verdict)
        status = max(status, FAULTY if verdict.faults else 0)
    raise click.exceptions.Exit(status)
