"""Checks a recording, a scan or an observation file."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from ...core.errors import FileError, FormatError
from ...core.options import kinds
from ...core.options.signatures import takes
from ...core.options.table import Table, option
from ...core.progress import progress
from ...files.locating import beside
from ...files.location import Location
from ...formats.rdef.observation import chosen_scan, read_observation
from ...formats.read_options import ReadOptions
from ..finding import locations, through_containers
from ..recording import Recording, read_options
from ..scans import observations_in, open_channels
from .observation_rules import about, check_data, check_listing
from .verdict import Verdict, check_records

Check = Callable[[Recording], Verdict]
_USUAL_MOST = 20


@dataclass(frozen=True, kw_only=True)
class _Checks(Table):
    dsn: bool = option(
        False,
        kinds.SWITCH,
        "DSN",
        "Also check that the values are ones that the DSN's receivers write.",
    )
    delta_dor: bool = option(
        False,
        kinds.SWITCH,
        "Delta-DOR",
        "Also check the stricter rules that Delta-DOR sets for RDEF.",
    )
    all: bool = option(
        False,
        kinds.SWITCH,
        "All",
        f"List every finding, and not only the first {_USUAL_MOST} for each rule.",
    )

    def check(self, recording: Recording) -> Verdict:
        most = sys.maxsize if self.all else _USUAL_MOST
        with progress("Verifying", len(recording)) as advance:
            return check_records(
                recording, dsn=self.dsn, delta_dor=self.delta_dor, most=most, progress=advance
            )


def _verify_observation(path: Location, request: ReadOptions, check: Check) -> Verdict:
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


def _verify_listing(path: Location, request: ReadOptions) -> Verdict:
    """Checks the observation file of a folder whose records have been checked."""
    try:
        return _verify_observation(path, request, lambda recording: Verdict())
    except (FileError, FormatError) as error:
        verdict = Verdict()
        verdict.add([about(path, "unreadable", str(error))])
        return verdict


def _verify(request: ReadOptions, check: Check) -> Verdict:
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


@takes(*_Checks.options(), *(x for x in ReadOptions.options("command") if x.name != "swap_iq"))
def verify(source: Any, **options: Any) -> Verdict:
    """Check every header against its specification, and the continuity of time and phase.

    `source` is a path or an open recording. Given an observation (.obs) file, or a folder with one,
    it checks every file that this lists, and that their names, stations and times agree with it.
    """
    checks = _Checks.take_from(options)
    return _verify(read_options(source, **options), checks.check)
