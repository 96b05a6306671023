"""Finds the channels of a scan, from an observation file, a folder or a list."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..core.errors import ArgumentError, Error, SeveralChannelsError, warn
from ..files.locating import beside, contents, listed
from ..files.location import Location
from ..formats.rdef.names import StandardName
from ..formats.rdef.observation import chosen_scan, is_observation, read_observation
from ..formats.read_options import ReadOptions
from ..formats.registry import format_of
from .channel_files import channels_of_scan
from .finding import FileFinder, locations, through_containers
from .recording import Recording


def _of_scan(files: list[Location], scan: int) -> list[Location]:
    names = {file: name for file in files if (name := StandardName.of(file.name))}
    if chosen := [file for file, name in names.items() if name.scan == scan]:
        return chosen
    numbers = ", ".join(map(str, sorted({name.scan for name in names.values()})))
    held = f"their names have {numbers}" if names else "they do not have standard names"
    raise ArgumentError(f"{files[0]}: none of the files is of scan {scan}; {held}")


def observations_in(given: list[Location]) -> list[Location]:
    """Returns the observation files in the folders among these."""
    inside = (file for each in given if each.is_folder() for file in contents(each))
    return [*filter(is_observation, inside)]


def _warn_of_missing(listing: Location, number: int | None) -> None:
    try:
        scans = read_observation(listing).scans
    except Error:
        # The files play without it, and verify reports what is wrong with it.
        return
    for scan in (each for each in scans if number in (None, each.number)):
        channels = scan.files_by_channel()
        missing = [n for n, names in channels.items() if not any(beside(listing, x) for x in names)]
        if 0 < len(missing) < len(channels):
            warn(
                f"{listing}: the folder lacks channel {', '.join(map(str, missing))} of scan "
                f"{scan.number}"
            )


def _all_channels(request: ReadOptions) -> dict[int, ReadOptions]:
    is_in_users_order = len(listed(request.path)) > 1
    request, listing = through_containers(request)
    if listing:
        numbers = chosen_scan(listing, request.scan).files_by_channel()
        return {n: replace(request, channel=n) for n in numbers}
    for listing in observations_in(locations(request)):
        _warn_of_missing(listing, request.scan)
    files = FileFinder(replace(request, scan=None)).files()
    if live := next((file for file in files if file.is_live), None):
        raise ArgumentError(f"{live}: a scan is read from files, and not from a pipe or a socket")
    files = files if request.scan is None else _of_scan(files, request.scan)
    plain = replace(request, scan=None, member=None)
    form = format_of(files[0])
    if form and form.has_subchannels:
        raise ArgumentError(
            f"{files[0]}: is {form.title}, for which recording_source has an output for each "
            f"channel"
        )
    if form and form.count_streams and (count := form.count_streams(files[0], plain)) > 1:
        return {number: replace(plain, path=files, channel=number) for number in range(count)}
    if form and not form.has_records:
        return {number: replace(plain, path=file) for number, file in enumerate(files, 1)}
    channels = channels_of_scan(files)
    return {
        number: replace(plain, path=[each.file for each in series], channel=series[0].subchannel)
        for number in (channels if is_in_users_order else sorted(channels))
        for series in [channels[number]]
    }


def channel_requests(
    request: ReadOptions, wanted: Sequence[int] | None = None
) -> dict[int, ReadOptions]:
    """Returns a request for each channel of the scan, by the channel's number."""
    request = replace(request, path=listed(request.path))
    channels = _all_channels(request)
    for number in wanted or ():
        if number not in channels:
            raise ArgumentError(
                f"{locations(request)[0]}: the scan has no channel {number}, only "
                f"{', '.join(map(str, channels))}"
            )
    if wanted and len(set(wanted)) < len(wanted):
        raise ArgumentError("channels names one twice; connect its output twice instead")
    return {number: channels[number] for number in wanted or channels}


def open_channels(request: ReadOptions) -> Iterator[Recording]:
    """Opens the one recording of a request, or else each channel of its scan in turn."""
    try:
        only = Recording(request)
    except SeveralChannelsError:
        yield from map(Recording, channel_requests(request).values())
    else:
        yield only
