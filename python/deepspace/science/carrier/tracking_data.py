"""Cuts measurements into the segments of a Tracking Data Message."""

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ...core.errors import ArgumentError, warn
from ...core.options import kinds
from ...core.options.common import OVERWRITE_ANY
from ...core.options.signatures import takes
from ...core.options.table import Table, option
from ...core.times import require_utc
from ...files.output import OutputFile
from ...files.paths import PathLike
from ...formats.tdm import TDM, Observable, Segment, SignalPath, tdm_lines
from ...predicts.options import PredictOptions, ways_named
from ...predicts.orbit import Orbit
from ...predicts.transmitter import Transmitter
from .measurement import Measurement
from .options import Measuring
from .tables import tracks_of
from .tracks import Track


def _participant(name: str, value: object) -> str:
    if not re.fullmatch(r"[!-~][ -~]{0,199}", str(value)):
        raise ArgumentError(
            f"{name} is {value!r}; a name in a TDM is up to 200 printable ASCII characters"
        )
    return str(value)


PATH_OPTIONS = ("tracking_mode", "turnaround", "rest_frequency", "uplink_table")
"""The options of predicts that also go into a TDM."""
_NAME = kinds.Kind(_participant, "NAME")


@dataclass(frozen=True, kw_only=True)
class Participants(Table):
    spacecraft: str | None = option(
        None,
        _NAME,
        "Spacecraft",
        "The spacecraft's name in the TDM. By default it is made of the id in the headers.",
    )
    station: str | None = option(None, _NAME, "Station", "The receiving station's name in the TDM.")
    uplink_station: str | None = option(
        None,
        _NAME,
        "Uplink Station",
        "The transmitting station's name in the TDM, for three-way tracking.",
    )

    def path(self, given: PredictOptions, steering: object = None) -> SignalPath:
        """Returns what the user has said about the path, also by the predicts that steer."""

        def named(prefix: str, name: str | None) -> str | None:
            return f"{prefix}-{name}" if name and name.isdigit() else name

        mode = given.tracking_mode
        ways = int(mode) if mode in (1, 2, 3) else ways_named(str(mode))
        turnaround = given.turnaround
        if isinstance(steering, Orbit) and steering.uplink_site is not None:
            ways = ways if steering.uplink_site == steering.site else 3
            # A ratio of 1 is also what an orbit has if none was given.
            ratio = Fraction(steering.ratio).limit_denominator(100_000)
            turnaround = turnaround or (None if ratio == 1 else ratio)
        return SignalPath(
            named("SC", self.spacecraft),
            named("STATION", self.station),
            ways,
            named("STATION", self.uplink_station),
            turnaround=turnaround,
            transmitter=Transmitter.of(given, steering),
        )


def _warn_of_unknowns(track: Track, paths: set[SignalPath]) -> None:
    for missing, name, is_missing in (
        (
            "tracking mode, so the TDM has the downlink's path alone",
            "tracking_mode",
            lambda path: not path.ways,
        ),
        (
            "turnaround ratio",
            "turnaround",
            lambda path: path.ways in (2, 3) and not path.turnaround,
        ),
        (
            "uplink station",
            "uplink_station",
            lambda path: path.ways == 3 and not path.uplink_station,
        ),
    ):
        if any(map(is_missing, paths)):
            warn(f"{track.name}: does not tell its {missing}; give `{name}`")


def _with_transmission(segment: Segment) -> Segment:
    """Leaves out a frequency that belongs to the other end of the path."""
    path, row = segment.path, segment.rows[0]
    if not (sender := path.transmitter):
        return segment
    has_uplink = path.ways in (2, 3)
    is_echo = path.turnaround == 1 or (sender.is_uplink and not path.turnaround)
    is_near = math.isclose(sender.hertz, row.tuning_hz + row.residual_hz, rel_tol=0.01)
    fits = (is_echo or not is_near) if has_uplink else not sender.is_uplink
    if not (fits and path.ways):
        return segment._replace(path=replace(path, transmitter=None))
    return segment._replace(ramps=sender.ramps(*segment.span(), has_uplink))


def _segments(track: Track, given: SignalPath) -> Iterator[Segment]:
    """A segment has one path, one length of interval and one connected phase, in ascending time."""
    # A recorder that was not told the tuning stores 0 Hz.
    tuned = [row for row in track.rows if math.isfinite(row.tuning_hz) and row.tuning_hz]
    rows = [row for row in tuned if math.isfinite(row.sky_frequency_hz)]
    if track.rows and not tuned:
        warn(
            f"{track.name}: has no tuning, so it is left out of the TDM; give `frequency` for a "
            "capture, or play a recording into a sink that has the frequency"
        )
    restarts = itertools.accumulate(
        b.time - a.time <= 0 for a, b in zip(rows[:1] + rows, rows, strict=False)
    )
    usual = max((row.seconds for row in rows), default=0)

    def key(entry: tuple[Measurement, int]) -> tuple[SignalPath | None, float, int, int]:
        row, restart = entry
        # An integration that is no whole number of samples varies by one.
        return (
            track.path_of(row),
            usual if row.seconds > 0.999 * usual else row.seconds,
            row.stretch,
            restart,
        )

    for (path, *_), entries in itertools.groupby(zip(rows, restarts, strict=True), key):
        if path:
            own = [row for row, _ in entries]
            observables = [Observable(*(getattr(x, n) for n in Observable._fields)) for x in own]
            is_connected = math.isfinite(own[0].phase_cycles)
            yield _with_transmission(Segment(path.overridden_by(given), observables, is_connected))


def write_tracks(file: OutputFile, tracks: list[Track], given: SignalPath) -> None:
    """`given` wins over the recordings' headers."""
    with file:
        segments: list[Segment] = []
        for track in tracks:
            segments += (own := list(_segments(track, given)))
            _warn_of_unknowns(track, {each.path for each in own})
            if given.transmitter and any(x.path.ways and not x.ramps for x in own):
                warn(
                    f"{track.name}: the frequency that was given is not the one transmitted for "
                    "all of its rows, so the TDM has none for those; for two-way or three-way "
                    "tracking, give the uplink as `rest_frequency` or `uplink_table`"
                )
        file.write_lines(tdm_lines(segments))


@takes(
    *Participants.options(),
    *map(PredictOptions.option, PATH_OPTIONS),
    Measuring.option("integration").with_changes(
        default=None, help="The length of each row, for an array that no longer knows it."
    ),
    OVERWRITE_ANY,
)
def write_tdm(rows: Any, path: PathLike, **options: Any) -> None:
    """Write rows of `measure_carrier`, or any selection of them, as a Tracking Data Message."""
    given = Participants.take_from(options).path(PredictOptions.take_from(options))
    tracks = tracks_of(rows, options.get("integration"))
    for track in tracks:
        for row in track.rows[:1]:
            require_utc(track.name, row.time, "written as a Tracking Data Message")
    write_tracks(OutputFile(path, options.get("overwrite", False), TDM), tracks, given)
