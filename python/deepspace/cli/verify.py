"""gr_deepspace verify"""

import sys
from collections.abc import Callable
from dataclasses import asdict

import click

from ..errors import Error
from ..inspection.verify import Verdict, verify
from ..recordings.reading import Request
from ..recordings.recording import Recording
from . import options
from .terminal import FAULTY, UNREADABLE, complain, progress, say, say_json


def _say(path: str, verdict: Verdict) -> None:
    for found in verdict.findings:
        kind = "fault" if found.fault else "note"
        say(f"{found.path}: byte {found.offset}: {kind}: {found.message}")
    unlisted = verdict.faults + verdict.notes - len(verdict.findings)
    counts = f"{verdict.records} records, {verdict.faults} faults, {verdict.notes} notes"
    more = f"; --all lists {unlisted} more" if unlisted else ""
    say(f"{path}: {'faulty' if verdict.faults else 'clean'} ({counts}{more})")


@click.command("verify", short_help="Check a recording against its specification.")
@click.argument("files", nargs=-1, required=True)
@options.selection
@click.option("--dsn", is_flag=True, help="Also the limits of the DSN's receivers.")
@click.option("--delta-dor", "--ddor", is_flag=True, help="Also Delta-DOR's rules for RDEF.")
@click.option("--all", "everything", is_flag=True, help="List more than 20 findings of a rule.")
@options.as_json
def command(
    files: tuple[str, ...],
    request: Callable[[str], Request],
    dsn: bool,
    delta_dor: bool,
    everything: bool,
    as_json: bool,
) -> None:
    """Check every header, and the continuity of time and phase.

    The exit status is 0 if all are clean, 1 if one has faults, and 2 if one cannot be read.
    With --json, each file gives one object on a line.

    \b
    Examples:
      gr_deepspace verify *.prd
      gr_deepspace verify --dsn --delta-dor scan.prd
    """
    status = 0
    for path in files:
        try:
            with (
                Recording(request(path).with_channel_as_subchannel()) as recording,
                progress("Verifying", len(recording)) as advance,
            ):
                most = sys.maxsize if everything else 20
                verdict = verify(
                    recording, dsn=dsn, delta_dor=delta_dor, most=most, progress=advance
                )
        except Error as error:
            complain(str(error))
            status = UNREADABLE
            continue
        say_json({"file": path, **asdict(verdict)}, indent=None) if as_json else _say(path, verdict)
        status = max(status, FAULTY if verdict.faults else 0)
    raise click.exceptions.Exit(status)
