"""Checks an observation file against the data files that it lists."""

import re
from collections import Counter
from collections.abc import Iterator

from ...core.times import to_time
from ...files.locating import contents
from ...files.location import Location
from ...formats.rdef.names import StandardName
from ...formats.rdef.observation import Observation, Scan
from ..recording import Recording
from .verdict import Finding

# An observation file's times are whole seconds.
_TOLERANCE_SECONDS = 1.0


def about(path: Location, rule: str, message: str, fault: bool = True) -> Finding:
    return Finding(path.text, None, fault, rule, message)


def check_listing(path: Location, observation: Observation) -> Iterator[Finding]:
    """Yields what is wrong with the observation file itself."""
    for number, count in Counter(scan.number for scan in observation.scans).items():
        if count > 1:
            yield about(path, "scan", f"scan {number} is listed {count} times")
    for scan in observation.scans:
        if to_time("stop", scan.stop) - to_time("start", scan.start) < 0:
            yield about(path, "scan", f"scan {scan.number} stops before it starts")
        if not scan.channels:
            yield about(path, "scan", f"scan {scan.number} lists no data file")
    listed = Counter(each.file.lower() for scan in observation.scans for each in scan.channels)
    for name, count in listed.items():
        if count > 1:
            yield about(path, "listed twice", f"{name!r} is listed {count} times")
    series = {name[:5] for name in map(StandardName.of, listed) if name}
    for file in contents(path.parent()):
        standard = StandardName.of(file.name.lower())
        if standard and standard[:5] in series and file.name.lower() not in listed:
            message = f"{file.name!r} is named as a file of scan {standard.scan}, but is not listed"
            yield about(path, "unlisted", message, fault=False)


def _station_id(name: str) -> int | None:
    """Returns the number in a name such as DS24 or DSS-24. Other agencies' names have none."""
    digits = re.fullmatch(r"(?:DSS?-?)?(\d+)", name, re.IGNORECASE)
    return int(digits[1]) if digits else None


def _check_name(name: StandardName, scan: Scan, header: dict[str, int]) -> Iterator[str]:
    if name.scan != scan.number:
        yield f"is named as a file of scan {name.scan}, but is listed in scan {scan.number}"
    if header["station"] and _station_id(name.station) not in (None, header["station"]):
        yield f"is named for station {name.station}, but its header has station {header['station']}"
    if header.get("channel", 0) not in (0, name.channel):
        yield f"is named as channel {name.channel}, but its header has channel {header['channel']}"


def check_data(
    path: Location, observation: Observation, scan: Scan, names: list[str], recording: Recording
) -> Iterator[Finding]:
    """Yields the differences between a scan's entry and the files of one of its channels."""
    start, stop = to_time("start", scan.start), to_time("stop", scan.stop)
    first, last = recording.span()
    spans = f"runs from {first} to {last}, but scan {scan.number} from {start} to {stop}"
    if max(start - first, last - stop) > _TOLERANCE_SECONDS:
        yield about(path, "time", f"{names[0]!r} {spans}")
    elif max(first - start, stop - last) > _TOLERANCE_SECONDS:
        yield about(path, "short", f"{names[0]!r} {spans}")
    if recording.format != "rdef":
        yield about(path, "format", f"{names[0]!r} is {recording.format.upper()}, and not RDEF")
        return
    row = next(each.table[0] for each in recording.header_batches(rows=1) if len(each.table))
    header = {key: int(row[key]) for key in ("station", "channel") if key in row.dtype.names}
    name = StandardName.of(names[0])
    problems = list(_check_name(name, scan, header)) if name else []
    station = observation.station or ""
    if name and len(station) == len(name.station) and station.lower() != name.station.lower():
        problems.append(f"is named for station {name.station}, but the scan is of {station}")
    elif (
        not problems and _station_id(station) not in (None, header["station"]) and header["station"]
    ):
        problems.append(f"has station {header['station']}, but the scan is of {station}")
    for problem in problems:
        yield about(path, "name", f"{names[0]!r} {problem}")
