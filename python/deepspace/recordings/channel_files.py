"""Sorts the files of a folder or a list into the channels of a receiver."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..bindings import native
from ..core.errors import ArgumentError, Error, SeveralChannelsError, warn
from ..core.times import to_time
from ..files.location import Location
from ..formats.headers import Header
from ..formats.input_format import dataset_of
from ..formats.rdef.names import StandardName

_RDEF_HEADER_BYTES = 176
_RSR_HEADER_BYTES = 260
_RSR_LABEL_BYTES = 20
_MOST_RSR_SUBCHANNELS = 16
_SAME_TUNING_HZ = 1.0


@dataclass
class ChannelFile:
    """The records of one channel in one file."""

    file: Location
    number: int | None = None
    """The channel's number, from a standard name or a header."""
    subchannel: int | None = None
    """The value of the reader's option `channel`, if the file holds several."""
    station: int | None = None
    rough_span: tuple[float, float] | None = None
    """POSIX seconds, judged from the first header and the size. None without a header."""

    @cached_property
    def _exact(self) -> tuple[native.Time, native.Time, float] | None:
        options = native.ReadOptions()
        options.datasets, options.channel = [dataset_of([self.file])], self.subchannel
        try:
            whole = native.RandomAccess(options, False)
        except Error:
            return None
        start, stop = (whole.time_of(native.SampleIndex(n)) for n in (0, whole.size()))
        return start, stop, float(whole.frequencies(np.zeros(1, np.int64), 0)[0])

    def is_beside(self, other: "ChannelFile", any_tuning: bool) -> bool:
        """Whether the two were recorded at once. Without `any_tuning`, a copy does not count."""
        if not (self.rough_span and other.rough_span):
            return False
        starts, stops = zip(self.rough_span, other.rough_span, strict=True)
        if min(stops) - max(starts) < 1e-3 or not (self._exact and other._exact):
            return False
        (start, stop, hertz), (other_start, other_stop, other_hertz) = self._exact, other._exact
        differs = abs(hertz - other_hertz) > _SAME_TUNING_HZ or self.station != other.station
        return min(stop - other_start, other_stop - start) > 1e-6 and (any_tuning or differs)


def _start_of(header: Header) -> float:
    day = to_time("the day", f"{int(header['year']):04}-{int(header['doy']):03}")
    return day.seconds + float(header["second"]) + float(header.get("picoseconds", 0)) / 1e12


def _rdef_channel(file: Location) -> ChannelFile:
    header = native.parse_header("rdef", file.opening()[:_RDEF_HEADER_BYTES])
    name, start = StandardName.of(file.name), _start_of(header)
    number = name.channel if name else int(header.get("channel", 0)) or None
    seconds = file.size() / max(int(header["record_length"]), 1)
    return ChannelFile(file, number, None, int(header["station"]), (start, start + seconds))


def _rsr_channels(file: Location) -> Iterator[ChannelFile]:
    """The records of several sub-channels may take turns in one file."""
    headers: list[Header] = []
    offset = 0
    while len(headers) < _MOST_RSR_SUBCHANNELS:
        stored = file.read(offset, _RSR_HEADER_BYTES)
        if len(stored) < _RSR_HEADER_BYTES or not stored.startswith(b"NJPL"):
            break
        header = native.parse_header("rsr", stored)
        # Once a second has passed, every sub-channel has had a turn.
        if headers and _start_of(header) - _start_of(headers[0]) >= 1:
            break
        headers.append(header)
        if (length := _RSR_LABEL_BYTES + int(header["sfdu_length"])) < _RSR_HEADER_BYTES:
            break
        offset += length
    by_number = {int(each["channel"]): each for each in reversed(headers)}
    for number, header in sorted(by_number.items()):
        bytes_per_second = 250 * int(header["sample_rate_khz"]) * int(header["bits"])
        start = _start_of(header)
        share = int(header["data_length"]) / (_RSR_HEADER_BYTES + int(header["data_length"]))
        span = (start, start + file.size() * share / max(bytes_per_second, 1))
        subchannel = number if len(by_number) > 1 else None
        yield ChannelFile(file, number, subchannel, int(header["station"]), span)


def _channels_in(file: Location) -> list[ChannelFile]:
    """A file whose first header is damaged is left for the reader to judge."""
    try:
        if file.opening().startswith(b"RDEF"):
            return [_rdef_channel(file)]
        if file.opening().startswith(b"NJPL") and (found := list(_rsr_channels(file))):
            return found
    except (ValueError, OverflowError):
        pass
    name = StandardName.of(file.name)
    return [ChannelFile(file, name.channel if name else None)]


def _into_channels(found: list[ChannelFile], any_tuning: bool) -> dict[int, list[ChannelFile]]:
    """Returns each channel's files, by its number or else by its place from 1.

    Files belong to different channels if their numbers differ, or if they were recorded at once.
    """
    places = {id(each): place for place, each in enumerate(found)}
    channels: list[list[ChannelFile]] = []
    for each in sorted(found, key=lambda each: each.rough_span or (np.inf, np.inf)):
        fitting = [
            channel
            for channel in channels
            if (each.number == channel[0].number or (each.number, each.rough_span) == (None, None))
            and not each.is_beside(channel[-1], any_tuning)
        ]
        if fitting:
            max(fitting, key=lambda channel: channel[-1].station == each.station).append(each)
        else:
            channels.append([each])
    channels.sort(key=lambda channel: min(places[id(each)] for each in channel))
    numbers = [channel[0].number for channel in channels if channel[0].number is not None]
    are_unique = len(set(numbers)) == len(channels)
    return dict(zip(numbers if are_unique else range(1, len(found) + 1), channels, strict=False))


def _without_copies(found: list[ChannelFile]) -> list[ChannelFile]:
    """A second download of a channel's file is left out, since it would renumber the channels."""
    if len({each.number for each in found} - {None}) < 2:
        return found
    originals: dict[tuple[int, bytes], Location] = {}
    copies = set()
    for file in sorted(dict.fromkeys(each.file for each in found), key=lambda file: len(file.name)):
        original = originals.setdefault((file.size(), file.opening()), file)
        name, own_name = StandardName.of(original.name), StandardName.of(file.name)
        if file is not original and name and (own_name or name).channel == name.channel:
            warn(f"{file}: seems to be a copy of {original.name}, and is left out")
            copies.add(file)
    return [each for each in found if each.file not in copies]


def channels_of_scan(files: list[Location]) -> dict[int, list[ChannelFile]]:
    """Returns each channel's files, and warns if they do not keep their own numbers."""
    found = [each for file in files for each in _channels_in(file)]
    channels = _into_channels(_without_copies(found), any_tuning=True)
    own = [series[0].number for series in channels.values()]
    if len(set(own) - {None}) > 1 and own != list(channels):
        warn(
            f"{files[0].parent() or files[0]}: the files' channel numbers are repeated or missing, "
            f"so the {len(own)} channels are numbered by their places, from 1"
        )
    return channels


def of_one_channel(files: list[Location], wanted: int | None) -> list[Location] | None:
    """Returns the wanted channel's files, or None if all of them belong to one stream."""
    found = [each for file in files for each in _channels_in(file)]
    channels = _into_channels(found, any_tuning=False)
    if len(channels) == 1 or any(
        each.subchannel is not None for c in channels.values() for each in c
    ):
        return None
    numbers = ", ".join(map(str, channels))
    if wanted is None:
        raise SeveralChannelsError(
            f"{files[0].parent() or files[0]}: the files hold {len(channels)} channels, numbered "
            f"{numbers}; play them side by side with scan_source, or choose one with `channel`"
        )
    if wanted not in channels:
        raise ArgumentError(f"{files[0]}: the files have no channel {wanted}, only {numbers}")
    return [each.file for each in channels[wanted]]
