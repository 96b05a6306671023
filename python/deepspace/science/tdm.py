"""Writes measurements as a Tracking Data Message, CCSDS 503.0-B-2, in keyword form."""

import datetime as dt
import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

from ..bindings import native
from ..core.errors import FormatError, warn
from ..core.files.output import Kind
from .measurement import Measurement
from .tracks import SignalPath, Track

_MOST_DIGITS = 16
_ORIGINATOR = "ORIGINATOR = GR-DEEPSPACE"
TDM = Kind("a Tracking Data Message", lambda first, last: f"\n{_ORIGINATOR}\n".encode() in first)


def _epoch(time: native.Time) -> str:
    text = str(native.Time(time.seconds, round(time.fraction, 9), time.leap))
    return text if "." in text else f"{text}.000"


def _fixed(value: float, decimals: int = 9) -> str:
    """Section 4.3.4 allows 16 digits, with at least one on each side of the point, and no -0."""
    decimals = min(decimals, _MOST_DIGITS - len(f"{abs(value):.0f}"))
    text = f"{round(value, decimals) + 0.0:.{decimals}f}".rstrip("0")
    return text + "0" * text.endswith(".")


def _participants(path: SignalPath) -> tuple[list[str], str]:
    spacecraft, station = path.spacecraft or "SC-UNKNOWN", path.station or "STATION-UNKNOWN"
    if path.ways == 2:
        return [station, spacecraft], "1,2,1"
    if path.ways == 3:
        return [path.uplink_station or "UPLINK-UNKNOWN", spacecraft, station], "1,2,3"
    return [spacecraft, station], "1,2"


def _metadata(
    path: SignalPath, rows: list[Measurement], first: native.Time, last: native.Time, offset: int
) -> Iterator[str]:
    names, stops = _participants(path)
    is_coherent = path.ways in (2, 3)
    ratio = path.turnaround if is_coherent else None
    entries = {
        "TIME_SYSTEM": "UTC",
        "START_TIME": _epoch(first),
        "STOP_TIME": _epoch(last),
        **{f"PARTICIPANT_{number}": name for number, name in enumerate(names, 1)},
        "MODE": "SEQUENTIAL",
        "PATH": stops,
        "TRANSMIT_BAND": is_coherent and path.uplink_band,
        "RECEIVE_BAND": path.downlink_band,
        "TURNAROUND_NUMERATOR": ratio and ratio.numerator,
        "TURNAROUND_DENOMINATOR": ratio and ratio.denominator,
        "TIMETAG_REF": "RECEIVE",
        "INTEGRATION_INTERVAL": _fixed(rows[0].seconds),
        "INTEGRATION_REF": "MIDDLE",
        "FREQ_OFFSET": _fixed(offset),
    }
    yield "META_START"
    if not path.ways:
        yield "COMMENT PATH is the downlink alone. Whether an uplink drove it is not known."
    yield from (f"{key} = {value}" for key, value in entries.items() if value)
    yield "META_STOP"


def _segment(path: SignalPath, rows: list[Measurement]) -> Iterator[str]:
    """The phase is counted against FREQ_OFFSET, from zero at the segment's start (3.5.2.11)."""
    is_connected = math.isfinite(rows[0].phase_cycles)
    reach = rows[0].seconds / 2 * is_connected
    first, offset = rows[0].time + -reach, round(rows[0].sky_frequency_hz)
    receiver = _participants(path)[1][-1]
    yield from _metadata(path, rows, first, rows[-1].time + reach, offset)
    yield "DATA_START"
    if path.transmitted_hz:
        yield f"TRANSMIT_FREQ_1 = {_epoch(first)} {_fixed(path.transmitted_hz)}"
    if is_connected:
        yield f"RECEIVE_PHASE_CT_{receiver} = {_epoch(first)} 0.0"
    cycles = Fraction(0)
    for row in rows:
        hertz = (row.tuning_hz - offset) + row.residual_hz
        yield f"RECEIVE_FREQ_{receiver} = {_epoch(row.time)} {_fixed(hertz)}"
        yield f"PC_N0 = {_epoch(row.time)} {_fixed(row.cn0_dbhz, 2)}"
        if is_connected:
            cycles += Fraction(hertz * row.seconds)
            end = _epoch(row.time + row.seconds / 2)
            yield f"RECEIVE_PHASE_CT_{receiver} = {end} {_fixed(float(cycles), 6)}"
    yield "DATA_STOP"


def _warn_of_unknowns(track: Track, paths: set[SignalPath]) -> None:
    for missing, flag, is_missing in (
        (
            "tracking mode, so the TDM has the downlink's path alone",
            "--tracking-mode",
            lambda path: not path.ways,
        ),
        (
            "turnaround ratio",
            "--turnaround",
            lambda path: path.ways in (2, 3) and not path.turnaround,
        ),
        (
            "uplink station",
            "--uplink-station",
            lambda path: path.ways == 3 and not path.uplink_station,
        ),
    ):
        if any(map(is_missing, paths)):
            warn(f"{track.name}: does not tell its {missing}; give {flag}")


def _segments(track: Track, given: SignalPath) -> Iterator[tuple[SignalPath, list[Measurement]]]:
    """A segment has one path, one length of interval and one connected phase, in ascending time."""
    # A recorder that was not told the tuning stores 0 Hz.
    tuned = [row for row in track.rows if math.isfinite(row.tuning_hz) and row.tuning_hz]
    rows = [row for row in tuned if math.isfinite(row.sky_frequency_hz)]
    if track.rows and not tuned:
        warn(
            f"{track.name}: has no tuning, so it is left out of the TDM; give --frequency for a "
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
            yield path.overridden_by(given), [row for row, _ in entries]


def tdm_lines(tracks: list[Track], given: SignalPath) -> Iterator[str]:
    """`given` is what the user has said about the path. It wins over the recordings' headers."""
    segments = []
    for track in tracks:
        segments += (own := list(_segments(track, given)))
        _warn_of_unknowns(track, {path for path, _ in own})
    if not segments:
        raise FormatError("no row has a sky frequency, and a Tracking Data Message cannot be empty")
    yield "CCSDS_TDM_VERS = 2.0"
    yield f"CREATION_DATE = {dt.datetime.now(dt.timezone.utc):%Y-%m-%dT%H:%M:%S}"
    yield _ORIGINATOR
    for path, rows in segments:
        yield from _segment(path, rows)
