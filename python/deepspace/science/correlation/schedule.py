"""Pairs the scans and the channels of two stations' observation files."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...bindings import native
from ...core.errors import Error, silenced, warn
from ...core.times import to_time
from ...files.locating import beside
from ...files.location import Location
from ...formats.rdef.observation import Observation, Scan
from ...formats.read_options import ReadOptions
from ...formats.registry import format_of
from ...recordings.opening import portable
from ...recordings.streaming import Stream, open_stream
from .baseline import first_chunk
from .models import Model, Models, Source

_SUBCHANNELS = 4
_QUASAR_NAME = re.compile(r"\d{4}[+-]\d|^3C", re.IGNORECASE)


class _Channel(NamedTuple):
    request: ReadOptions
    hertz: float
    rate: float


@dataclass(frozen=True)
class Task:
    """One channel of one scan, which another process can correlate."""

    name: str
    scan: int
    requests: tuple[ReadOptions, ReadOptions]
    model: Model
    span: tuple[float, float]
    is_quasar: bool
    hertz: float
    rate: float

    def portable(self) -> "Task":
        return replace(self, requests=(portable(self.requests[0]), portable(self.requests[1])))

    def streams(self) -> tuple[Stream, Stream]:
        return open_stream(self.requests[0]), open_stream(self.requests[1])


@dataclass
class PairedScan:
    number: int
    source: Source
    transmit_hz: float
    model: Model
    span: tuple[float, float]
    tasks: list[Task]


def _span(scan: Scan, origin: native.Time) -> tuple[float, float]:
    return to_time("start", scan.start) - origin, to_time("stop", scan.stop) - origin


def _requests(listing: Location, scan: Scan) -> Iterator[ReadOptions]:
    """A dataset with subchannels gives them all, however often it is named."""
    seen = set()
    for names in scan.files_by_channel().values():
        if not (files := [file for name in names if (file := beside(listing, name))]):
            warn(f"{listing}: names {names[0]!r}, which is not in its folder")
        elif files[0].text not in seen:
            seen.add(files[0].text)
            form = None
            with contextlib.suppress(Error):
                form = format_of(files[0])
            has_several = files[0].is_folder() or (form and form.has_subchannels)
            if has_several:
                yield from (ReadOptions(path=files, subchannels=(n,)) for n in range(_SUBCHANNELS))
            else:
                yield ReadOptions(path=files)


def _channels(listing: Location, scan: Scan) -> list[_Channel]:
    found, start = list[_Channel](), to_time("start", scan.start)
    for request in _requests(listing, scan):
        try:
            with silenced():
                first = first_chunk(open_stream(request))
                # A dataset may hold many scans.
                if start - first.time > 2:
                    first = first_chunk(
                        open_stream(request := replace(request, start=start + -1.0))
                    )
        except Error as error:
            warn(f"scan {scan.number} lacks a channel: {error}")
            continue
        if first.frequency > 0 and all(
            abs(first.frequency - x.hertz) > x.rate / 100 for x in found
        ):
            found.append(_Channel(request, first.frequency, first.sample_rate))
    return found


def _source(scans: tuple[Scan, Scan]) -> Source:
    placed = next((x for x in scans if x.ra is not None and x.dec is not None), None)
    position = (placed.ra or 0.0, placed.dec or 0.0) if placed else None
    is_quasar = not any(x.transmit_hz for x in scans) and bool(
        position or _QUASAR_NAME.search(scans[0].source)
    )
    return Source(scans[0].source, position, is_quasar)


def _paired(
    listings: tuple[Location, Location],
    scans: tuple[Scan, Scan],
    place: int,
    models: Models,
    origin: native.Time,
) -> PairedScan:
    starts, stops = zip(*(_span(each, origin) for each in scans), strict=True)
    span, source = (max(starts), min(stops)), _source(scans)
    model, others = models.of(source, origin, span), _channels(listings[1], scans[1])
    paired = PairedScan(
        scans[0].number, source, scans[0].transmit_hz or scans[1].transmit_hz, model, span, []
    )
    for own in _channels(listings[0], scans[0]):
        hertz = own.hertz * (1 - float(model.at(span[0], 1)))
        other = min(others, key=lambda x: abs(x.hertz - hertz), default=None)
        if other and abs(other.hertz - hertz) < (own.rate + other.rate) / 2:
            name, rate = (
                f"scan {paired.number} at {own.hertz / 1e6:.3f} MHz",
                max(own.rate, other.rate),
            )
            requests = own.request, other.request
            paired.tasks.append(
                Task(name, place, requests, model, span, source.is_quasar, own.hertz, rate)
            )
    return paired


def pair_scans(
    listings: tuple[Location, Location],
    observations: tuple[Observation, Observation],
    models: Models,
) -> list[PairedScan]:
    """Scans are paired by their source and their times, and channels by their sky frequency."""
    origin = native.Time(to_time("start", observations[0].scans[0].start).seconds)
    paired: list[PairedScan] = []
    for scan in sorted(observations[0].scans, key=lambda x: _span(x, origin)):
        start, stop = _span(scan, origin)
        others = [
            other
            for other in observations[1].scans
            if other.source.lower() == scan.source.lower()
            and min(stop, _span(other, origin)[1]) > max(start, _span(other, origin)[0])
        ]
        if not others:
            warn(f"{listings[1]}: has no scan of {scan.source} at the time of scan {scan.number}")
        for other in others:
            paired.append(_paired(listings, (scan, other), len(paired), models, origin))
    _keep_one_band(paired)
    return paired


def _keep_one_band(scans: list[PairedScan]) -> None:
    """Plasma delays two bands differently."""
    frequencies = [task.hertz for scan in scans for task in scan.tasks]
    centre = sorted(frequencies)[len(frequencies) // 2] if frequencies else 0
    if others := [each for each in frequencies if abs(each / centre - 1) > 0.1]:
        warn(
            f"the band at {centre / 1e9:.1f} GHz is used, and not that at {others[0] / 1e9:.1f} GHz"
        )
    for scan in scans:
        scan.tasks = [task for task in scan.tasks if task.hertz not in others]
