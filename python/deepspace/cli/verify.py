"""gr_deepspace verify"""

import sys
from collections.abc import Callable
from dataclasses import asdict, replace

import click

from ..core.errors import Error, FileError, FormatError
from ..core.files.locating import beside
from ..core.files.location import Location
from ..formats.rdef.observation import chosen_scan, read_observation
from ..formats.request import Request
from ..recordings.finding import locations, through_containers
from ..recordings.inspection.observation_rules import about, check_data, check_listing
from ..recordings.inspection.verify import Verdict, verify
from ..recordings.recording import Recording
from ..recordings.scans import observations_in, open_channels
from . import flags, options
from .terminal import FAULTY, UNREADABLE, complain, progress, say, say_json

Check = Callable[[Recording], Verdict]


def _say(path: str, verdict: Verdict) -> None:
    for found in verdict.findings:
        kind = "fault" if found.fault else "note"
        place = "" if found.offset is None else f" byte {found.offset}:"
        say(f"{found.path}:{place} {kind}: {found.message}")
    unlisted = verdict.faults + verdict.notes - len(verdict.findings)
    counts = f"{verdict.records} records, {verdict.faults} faults, {verdict.notes} notes"
    more = f"; --all lists {unlisted} more" if unlisted else ""
    say(f"{path}: {'faulty' if verdict.faults else 'clean'} ({counts}{more})")


def _verify_observation(path: Location, request: Request, check: Check) -> Verdict:
    observation, verdict = read_observation(path), Verdict()
    verdict.add(check_listing(path, observation))
    for scan in observation.scans if request.scan is None else [chosen_scan(path, request.scan)]:
        for names in scan.files_by_channel().values():
            files = {name: beside(path, name) for name in names}
            verdict.add(
                about(path, "missing", f"{name!r} is not in its folder")
                for name, file in files.items()
                if file is None
            )
            if not (present := [file for file in files.values() if file]):
                continue
            try:
                with Recording(replace(request, path=present, scan=None)) as recording:
                    verdict.add(check_data(path, observation, scan, names, recording))
                    verdict.include(check(recording))
            except (FileError, FormatError) as error:
                verdict.add([about(path, "unreadable", str(error))])
    return verdict


def _verify_listing(path: Location, request: Request) -> Verdict:
    """Checks the observation file of a folder whose records have been checked."""
    try:
        return _verify_observation(path, request, lambda recording: Verdict())
    except (FileError, FormatError) as error:
        verdict = Verdict()
        verdict.add([about(path, "unreadable", str(error))])
        return verdict


def _verify(request: Request, check: Check) -> Verdict:
    is_whole = request.channel is None
    request, listing = through_containers(request) if is_whole else (request, None)
    if listing:
        return _verify_observation(listing, request, check)
    recordings = list(open_channels(request))
    verdict = Verdict()
    for recording in recordings:
        with recording:
            verdict.include(check(recording))
    for listing in observations_in(locations(request)) if is_whole else ():
        verdict.include(_verify_listing(listing, request))
    return verdict


@click.command("verify", short_help="Check a recording against its specification.")
@click.argument("files", nargs=-1, required=True)
@flags.reading(without=["swap_iq"])
@click.option(
    "--dsn",
    is_flag=True,
    help="Also check that the values are ones that the DSN's receivers write.",
)
@click.option(
    "--delta-dor",
    "--ddor",
    is_flag=True,
    help="Also check the stricter rules that Delta-DOR sets for RDEF.",
)
@click.option(
    "--all",
    "everything",
    is_flag=True,
    help="List every finding, and not only the first 20 for each rule.",
)
@options.as_json
def command(
    files: tuple[str, ...],
    request: flags.Requester,
    dsn: bool,
    delta_dor: bool,
    everything: bool,
    as_json: bool,
) -> None:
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

    def check(recording: Recording) -> Verdict:
        most = sys.maxsize if everything else 20
        with progress("Verifying", len(recording)) as advance:
            return verify(recording, dsn=dsn, delta_dor=delta_dor, most=most, progress=advance)

    status = 0
    for path in files:
        try:
            verdict = _verify(request(path), check)
        except Error as error:
            complain(str(error))
            status = UNREADABLE
            continue
        say_json({"file": path, **asdict(verdict)}, indent=None) if as_json else _say(path, verdict)
        status = max(status, FAULTY if verdict.faults else 0)
    raise click.exceptions.Exit(status)
