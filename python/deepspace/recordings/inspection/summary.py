"""What a recording or an observation file is, as plain values."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...bindings import native
from ...core.options.signatures import takes
from ...core.reports import Problem
from ...files.locating import beside
from ...files.location import Location
from ...formats.ifms.dataset import DatasetName
from ...formats.rdef import observation
from ...formats.read_options import ReadOptions
from ..finding import locations, matched
from ..recording import Recording, read_options
from ..scans import open_channels

_WINDOWS = 16
_WINDOW = 1 << 14


@dataclass(frozen=True, kw_only=True)
class Summary:
    """What a recording is. What is not known is None, or NaN for a frequency.

    Frequencies and levels are lists where there are several subchannels.
    """

    format: str
    files: list[str]
    station: int | str | None
    spacecraft: int | str | None
    source: str | None = None
    experiment: str | None = None
    """Only RadioAstron names these two."""
    start: str | None
    stop: str | None
    duration: float
    sample_rate: float
    bits: int
    channels: int
    samples: int
    start_frequency: float | list[float]
    stop_frequency: float | list[float]
    level_dbfs: float | list[float]
    level_dbm: float | list[float] | None
    gaps: int
    missing_samples: int
    all_headers_read: bool
    problems: list[Problem]


@dataclass(frozen=True, kw_only=True)
class ObservationSummary:
    """What an observation file lists. Each of its channels says whether its file is present."""

    format: str = "obs"
    files: list[str]
    station: str | None
    transmitter: str | None
    scans: list[dict[str, Any]]


def level_dbfs(recording: Recording) -> list[float]:
    """Each channel's mean power against a tone of amplitude 1, from windows spread evenly."""
    # Each window of a remote file costs a request.
    windows = 2 if recording.input.opened.files[0].is_remote else _WINDOWS
    step = max(_WINDOW, -(-len(recording) // windows))
    samples = np.concatenate(
        [recording[at : at + _WINDOW] for at in range(0, len(recording), step)]
    )
    power = np.atleast_1d(np.mean(np.abs(samples) ** 2, axis=0, dtype=float))
    return [10 * math.log10(each) if each > 0 else -math.inf for each in power]


def _first_header(recording: Recording) -> dict[str, Any]:
    if not recording.input.opened.has_records:
        return recording.input.opened.origin
    first = next(recording.header_batches(rows=1)).table[0]
    return dict(zip(first.dtype.names or (), first.tolist(), strict=True))


def _origin(recording: Recording, header: dict[str, Any]) -> dict[str, Any]:
    if recording.format == "radioastron":
        names = {key: header[key] or None for key in ("station", "source", "experiment")}
        return names | {"spacecraft": "RadioAstron"}
    if recording.format != "ifms":
        return {key: header.get(key) for key in ("station", "spacecraft")}
    name = DatasetName.of(recording.input.opened.files[0])
    return {key: (name and getattr(name, key)) or None for key in ("station", "spacecraft")}


def _per_channel(values: Any) -> Any:
    listed = np.atleast_1d(values).tolist()
    return listed[0] if len(listed) == 1 else listed


def summarise(recording: Recording) -> Summary:
    header = _first_header(recording)
    level = level_dbfs(recording)
    # The receiver leaves its factor at zero when it has none.
    calibration = header.get("power_calibration_db") or None
    start, stop = (recording.exact_time(index) for index in (0, len(recording)))
    segments = recording.segments()
    return Summary(
        format=recording.format,
        files=[str(file) for file in recording.files],
        **_origin(recording, header),
        start=str(start) if recording.has_utc else None,
        stop=str(stop) if recording.has_utc else None,
        duration=sum(_seconds(part) for part in segments),
        sample_rate=_plain(recording.sample_rate),
        bits=recording.bits,
        channels=recording.channels,
        samples=len(recording),
        start_frequency=_per_channel(recording.frequency(0)),
        stop_frequency=_per_channel(recording.frequency(-1)),
        level_dbfs=_per_channel(level),
        level_dbm=calibration and _per_channel(np.add(level, calibration)),
        gaps=len(recording.gaps),
        missing_samples=sum(max(gap.missing, 0) for gap in recording.gaps),
        all_headers_read=recording.all_headers_read,
        problems=recording.problems,
    )


def _seconds(segment: native.Segment) -> float:
    return segment.samples * segment.rate[1] / segment.rate[0]


def _plain(rate: Any) -> int | float:
    return rate if isinstance(rate, int) else float(rate)


def summarise_observation(path: Location) -> ObservationSummary:
    """Its scans and channels, and whether each channel's file is there."""
    session = observation.read_observation(path)

    def channel(number: int, entry: observation.Channel) -> dict[str, Any]:
        multiplier = None if entry.multiplier is None else str(entry.multiplier)
        present = beside(path, entry.file) is not None
        return {"channel": number, **asdict(entry), "multiplier": multiplier, "present": present}

    return ObservationSummary(
        files=[str(path)],
        station=session.station,
        transmitter=session.transmitter,
        scans=[
            asdict(scan)
            | {"start": str(scan.start), "stop": str(scan.stop)}
            | {"channels": [channel(*item) for item in scan.numbered().items()]}
            for scan in session.scans
        ],
    )


@takes(
    *ReadOptions.options("command"),
    *map(ReadOptions.option, ("format", "sample_rate", "frequency")),
)
def info(source: Any, **options: Any) -> Summary | list[Summary] | ObservationSummary:
    """Say what a recording is, or what an observation (.obs) file lists.

    `source` is a path or an open recording. A scan gives a list, with each of its channels.
    """
    request = matched(read_options(source, **options))
    first = locations(request)[0]
    if observation.is_observation(first) and request.scan is None and request.channel is None:
        return summarise_observation(first)
    summaries = []
    for recording in open_channels(request):
        with recording:
            summaries.append(summarise(recording))
    return summaries if summaries[1:] else summaries[0]
