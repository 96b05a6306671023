"""Who took part in a measurement, and by which path the signal went."""

import re
from dataclasses import dataclass, field

from ...bindings import native
from ...formats.ifms.dataset import DatasetName
from ...formats.rdef.names import StandardName
from ...formats.tdm import SignalPath
from ...recordings.streaming import Stream
from .measurement import Measurement

_BANDS: dict[object, str] = {
    1: "S",
    2: "X",
    3: "Ka",
    4: "Ku",
    5: "L",
    "S": "S",
    "X": "X",
    "K": "Ka",
}


@dataclass
class Track:
    """The measurements of one file."""

    name: str
    paths: list[tuple[native.Time | None, SignalPath]]
    """Each path, with the time from which it holds."""
    station: str = ""
    channel: int | None = None
    rows: list[Measurement] = field(default_factory=list)

    @classmethod
    def of(cls, stream: Stream) -> "Track":
        path = _path_in(dict(stream.origin()))
        if dataset := stream.first_file and DatasetName.of(stream.first_file):
            names = (
                re.sub(r"[^A-Za-z0-9]", "_", x) or None
                for x in (dataset.spacecraft, dataset.station)
            )
            path = SignalPath(*names)  # type: ignore[arg-type]
        first = stream.first_chunk()
        record = first.marks.record if first and first.marks else None
        header = native.parse_header(record.format, record.header) if record else {}
        named = StandardName.of(stream.first_file.name) if stream.first_file else None
        channel = named.channel if named else int(header.get("channel", 0)) or None
        station = (path.station or "").removeprefix("STATION-")
        return cls(stream.name, [(None, path)], station, channel)

    def note(self, marks: native.Marks | None) -> None:
        """A header may change the tracking mode in the middle of a file."""
        if marks and marks.time and marks.record and marks.record.format in ("rdef", "rsr"):
            path = _path_in(native.parse_header(marks.record.format, marks.record.header))
            if path != self.paths[-1][1]:
                self.paths.append((marks.time, path))

    def path_of(self, row: Measurement) -> SignalPath | None:
        """Returns None if the path changes within the row."""
        ends = (row.time + side * (row.seconds / 2 - 1e-6) for side in (-1, 1))
        first, last = (
            next(path for since, path in reversed(self.paths) if since is None or end - since >= 0)
            for end in ends
        )
        return first if first == last else None


def _path_in(header: dict[str, int | float | str]) -> SignalPath:
    def named(prefix: str, key: str) -> str | None:
        return f"{prefix}-{header[key]}" if key in header else None

    ways = header.get("track_mode")
    return SignalPath(
        named("SC", "spacecraft"),
        named("STATION", "station"),
        int(ways) if ways in (1, 2, 3) else None,
        named("STATION", "uplink_station") if header.get("uplink_station") else None,
        _BANDS.get(header.get("uplink_band")),
        _BANDS.get(header.get("downlink_band")),
    )
