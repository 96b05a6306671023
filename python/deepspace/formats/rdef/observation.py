"""RDEF observation files, which list the scans and channels of a session (CCSDS 506.1-B-1)."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path

import numpy as np

from ...core.errors import ArgumentError, FileError, FormatError, SeveralChannelsError
from ...core.text import parse_number
from ...core.times import Instant, to_time
from ...files.locating import beside
from ...files.location import Location
from ...files.output import OutputFile
from ...files.paths import PathLike, path_text
from ...files.text_files import read_lines

_NO_POSITION = 999.0
_STANDARD_CHANNEL = re.compile(r"c(\d\d)-\d{11}[._]", re.IGNORECASE)
_WORD = re.compile(r"[!-~]+")


@dataclass(frozen=True)
class Channel:
    """One data file of a scan. The multiplier is None where the file says xxx, as ESA's do."""

    file: str
    coherent: bool = False
    multiplier: Fraction | None = Fraction(0)
    subcarrier_hz: float = 0.0
    harmonic: int = 0


@dataclass(frozen=True)
class Scan:
    """One continuous recording of a source. Its position is in degrees, or None."""

    number: int
    source: str
    start: Instant
    stop: Instant
    ra: float | None = None
    dec: float | None = None
    transmit_hz: float = 0.0
    channels: list[Channel] = field(default_factory=list)

    def numbered(self) -> dict[int, Channel]:
        """By the numbers in their standard names, or else by their places from 1."""
        names = [_STANDARD_CHANNEL.search(channel.file) for channel in self.channels]
        numbers = [int(name[1]) for name in names if name]
        if len(set(numbers)) != len(self.channels):
            numbers = list(range(1, len(self.channels) + 1))
        return dict(zip(numbers, self.channels, strict=True))

    def files_by_channel(self) -> dict[int, list[str]]:
        """The names of each channel's files. A recorder may have split a channel into several."""
        series: dict[str, list[str]] = {}
        for channel in self.channels:
            time = _STANDARD_CHANNEL.search(channel.file)
            key = channel.file[: time.end(1)] if time else channel.file
            series.setdefault(key, []).append(channel.file)
        firsts = replace(self, channels=[Channel(files[0]) for files in series.values()])
        return dict(zip(firsts.numbered(), series.values(), strict=True))


@dataclass
class Observation:
    """The content of an .obs file. `transmitter` is None for one-way data."""

    station: str | None = None
    transmitter: str | None = None
    scans: list[Scan] = field(default_factory=list)
    log: list[str] = field(default_factory=list)
    version: int = 1

    def write(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write it in the standard's form."""
        lines = list(_lines(self))
        with OutputFile(path, overwrite) as file:
            file.write_lines(lines)


def one_word(name: str, text: str) -> str:
    if not _WORD.fullmatch(text):
        raise ArgumentError(f"the {name} is {text!r}; in an observation file it is one ASCII word")
    return text


def _day_time(time: Instant) -> str:
    moment = np.datetime64(to_time("a scan's time", time).seconds, "s").item()
    return f"{moment:%Y-%jT%H:%M:%S}"


def _lines(observation: Observation) -> Iterator[str]:
    yield f"V VERSION = {observation.version:d}"
    for kind, station in (("R", observation.station), ("T", observation.transmitter)):
        if station is not None:
            yield f"{kind} STATION = {one_word('station', station)}"
    yield "Z"
    for scan in observation.scans:
        position = " ".join(
            repr(_NO_POSITION if x is None else float(x)) for x in (scan.ra, scan.dec)
        )
        span = f"{_day_time(scan.start)} {_day_time(scan.stop)}"
        source = one_word("source", scan.source)
        yield f"S {scan.number:03d} {source} {span} {position} {float(scan.transmit_hz)!r}"
        for channel in scan.channels:
            multiplier = "xxx" if channel.multiplier is None else Fraction(channel.multiplier)
            tone = f"{multiplier} {float(channel.subcarrier_hz)!r} {channel.harmonic:d}"
            yield f"D {one_word('file', channel.file)} {'T' if channel.coherent else 'F'} {tone}"
        yield "Z"
    for entry in observation.log:
        for line in entry.splitlines():
            yield f"F {line.encode('ascii', 'backslashreplace').decode()}"
    yield "E *=END=*"


def _number(name: str, text: str) -> float:
    value = parse_number(text)
    if value is None:
        raise ValueError(f"the {name} is {text!r}, not a plain number")
    return value


def _whole(name: str, text: str) -> int:
    value = _number(name, text)
    if not value.is_integer():
        raise ValueError(f"the {name} is {text!r}, not a whole number")
    return int(value)


def _time(name: str, text: str) -> np.datetime64:
    return np.datetime64(to_time(name, text).seconds, "s")


def _scan(text: str) -> Scan:
    words = re.sub(r"(\d{4}-\d[\d-]+)\s+(?=\d\d:)", r"\1T", text).split()
    if len(words) < 7:
        raise ValueError("a scan has a number, source, start, stop, ra, dec and frequency")
    ra, dec = (_number("position", word) for word in words[-3:-1])
    return Scan(
        _whole("scan number", words[0]),
        " ".join(words[1:-5]),
        _time("start", words[-5]),
        _time("stop", words[-4]),
        None if math.isclose(ra, _NO_POSITION) else ra,
        None if math.isclose(dec, _NO_POSITION) else dec,
        _number("frequency", words[-1]),
    )


def _multiplier(text: str) -> Fraction | None:
    if set(text.lower()) == {"x"}:
        return None
    top, _, bottom = text.partition("/")
    numerator, denominator = (
        Fraction(repr(_number("multiplier", x))) for x in (top, bottom or "1")
    )
    if not denominator:
        raise ValueError(f"the multiplier is {text!r}")
    return numerator / denominator


def _channel(text: str) -> Channel:
    words = text.rsplit(None, 4)
    if len(words) != 5 or words[1].upper() not in ("T", "F", "TRUE", "FALSE"):
        raise ValueError(
            "a data line has a file, T or F, a multiplier, a subcarrier and a harmonic"
        )
    return Channel(
        words[0].strip('"'),
        words[1][0].upper() == "T",
        _multiplier(words[2]),
        _number("subcarrier", words[3]),
        _whole("harmonic", words[4]),
    )


def _take(observation: Observation, kind: str, text: str) -> None:
    value = re.sub(r"(?i)^(STATION|VERSION)[\s:]+", "", text.rpartition("=")[2].strip())
    if kind == "V":
        observation.version = _whole("version", value)
    elif kind == "R":
        observation.station = value
    elif kind == "T":
        observation.transmitter = value
    elif kind == "S":
        observation.scans.append(_scan(text))
    elif kind == "D" and observation.scans:
        observation.scans[-1].channels.append(_channel(text))
    elif kind == "D":
        raise ValueError("a data line comes before any scan")
    elif kind == "F":
        observation.log.append(text)


def read_observation(path: PathLike | Location) -> Observation:
    """Read an .obs file. The header and the end line may be missing."""
    observation, started = Observation(), False
    file = path if isinstance(path, Location) else Path(path_text(path))
    for number, line in enumerate(read_lines(file, 1 << 24), 1):
        if not line or line.startswith("#"):
            continue
        kind, *rest = line.split(None, 1)
        known = kind.upper() in ("V", "R", "T", "S", "D", "Z", "F", "E")
        try:
            if known:
                _take(observation, kind.upper(), "".join(rest))
            elif started:
                raise ValueError(f"{line[:40]!r} is not a kind of line that the standard has")
        except ValueError as error:
            raise FormatError(f"{path}: line {number}: {error}") from None
        # What comes before the first known line is a title.
        started = started or known
    if not observation.scans:
        raise FormatError(f"{path}: has no scan, so it is not an RDEF observation file")
    return observation


def is_observation(file: Location) -> bool:
    return file.suffix == ".obs"


def _pick(path: Location, name: str, wanted: int | None, numbers: list[int]) -> int:
    if wanted is None and len(numbers) == 1:
        return numbers[0]
    if wanted is None or numbers.count(wanted) != 1:
        listed = ", ".join(map(str, numbers)) or "none"
        raise ArgumentError(f"{path}: choose one {name} with the {name} option; it lists {listed}")
    return wanted


def chosen_scan(path: Location, number: int | None) -> Scan:
    scans = read_observation(path).scans
    numbers = [each.number for each in scans]
    return scans[numbers.index(_pick(path, "scan", number, numbers))]


def data_files(path: Location, scan: int | None, channel: int | None) -> list[Location]:
    """Returns the RDEF files of one scan and channel, from the observation file's own folder."""
    channels = chosen_scan(path, scan).files_by_channel()
    if channel is None and len(channels) > 1:
        raise SeveralChannelsError(
            f"{path}: choose one channel with the channel option, or play them all with "
            f"scan_source; it lists {', '.join(map(str, channels))}"
        )
    found = []
    for name in channels[_pick(path, "channel", channel, list(channels))]:
        if not (file := beside(path, name)):
            raise FileError(f"{path}: names {name!r}, which is not in its folder")
        found.append(file)
    return found
