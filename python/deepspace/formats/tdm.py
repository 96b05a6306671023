"""Writes measurements as a Tracking Data Message, CCSDS 503.0-B-2, in keyword form."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from ..bindings import native
from ..core.errors import FormatError
from ..files.output import Kind
from ..predicts.options import ratio_of_bands
from ..predicts.transmitter import Ramp, Transmitter

_MOST_DIGITS = 16
_ORIGINATOR = "ORIGINATOR = GR-DEEPSPACE"
TDM = Kind("a Tracking Data Message", lambda first, last: f"\n{_ORIGINATOR}\n".encode() in first)


@dataclass(frozen=True)
class SignalPath:
    """What is not known is None."""

    spacecraft: str | None = None
    station: str | None = None
    ways: int | None = None
    uplink_station: str | None = None
    uplink_band: str | None = None
    downlink_band: str | None = None
    turnaround: Fraction | None = None
    transmitter: Transmitter | None = None

    def overridden_by(self, given: "SignalPath") -> "SignalPath":
        path = replace(self, **{name: value for name, value in vars(given).items() if value})
        usual = ratio_of_bands(path.uplink_band or "", path.downlink_band or "")
        has_uplink = path.transmitter and path.transmitter.is_uplink
        ways = path.ways or ((3 if path.uplink_station else 2) if has_uplink else None)
        return replace(path, ways=ways, turnaround=path.turnaround or usual)


class Observable(NamedTuple):
    """A mean frequency, at the middle of its interval. Its two parts keep all its digits."""

    time: native.Time
    seconds: float
    tuning_hz: float
    residual_hz: float
    cn0_dbhz: float


class Segment(NamedTuple):
    path: SignalPath
    rows: Sequence[Observable]
    is_connected: bool
    ramps: Sequence[Ramp] = ()

    def span(self) -> tuple[native.Time, native.Time]:
        """Returns the times between which the signal arrived."""
        half = self.rows[0].seconds / 2
        return self.rows[0].time + -half, self.rows[-1].time + half


def epoch_text(time: native.Time) -> str:
    text = str(native.Time(time.seconds, round(time.fraction, 9), time.leap))
    return text if "." in text else f"{text}.000"


def fixed_text(value: float, decimals: int = 9) -> str:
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
    path: SignalPath, rows: Sequence[Observable], first: native.Time, last: native.Time, offset: int
) -> Iterator[str]:
    names, stops = _participants(path)
    is_coherent = path.ways in (2, 3)
    ratio = path.turnaround if is_coherent else None
    entries = {
        "TIME_SYSTEM": "UTC",
        "START_TIME": epoch_text(first),
        "STOP_TIME": epoch_text(last),
        **{f"PARTICIPANT_{number}": name for number, name in enumerate(names, 1)},
        "MODE": "SEQUENTIAL",
        "PATH": stops,
        "TRANSMIT_BAND": is_coherent and path.uplink_band,
        "RECEIVE_BAND": path.downlink_band,
        "TURNAROUND_NUMERATOR": ratio and ratio.numerator,
        "TURNAROUND_DENOMINATOR": ratio and ratio.denominator,
        "TIMETAG_REF": "RECEIVE",
        "INTEGRATION_INTERVAL": fixed_text(rows[0].seconds),
        "INTEGRATION_REF": "MIDDLE",
        "FREQ_OFFSET": fixed_text(offset),
    }
    yield "META_START"
    if not path.ways:
        yield "COMMENT PATH is the downlink alone. Whether an uplink drove it is not known."
    if is_coherent and path.transmitter and not path.transmitter.knows_light_time(True):
        yield "COMMENT The light time is not known, so TRANSMIT_FREQ may begin earlier than needed."
    yield from (f"{key} = {value}" for key, value in entries.items() if value)
    yield "META_STOP"


def _segment(
    path: SignalPath, rows: Sequence[Observable], is_connected: bool, ramps: Sequence[Ramp]
) -> Iterator[str]:
    """The phase is counted against FREQ_OFFSET, from zero at the segment's start (3.5.2.11)."""
    reach = rows[0].seconds / 2 * is_connected
    first, offset = rows[0].time + -reach, round(rows[0].tuning_hz + rows[0].residual_hz)
    receiver = _participants(path)[1][-1]
    times = [first, rows[-1].time + reach, *(ramp.time for ramp in ramps)]
    times.sort(key=lambda time: time - first)
    yield from _metadata(path, rows, times[0], times[-1], offset)
    yield "DATA_START"
    for ramp in ramps:
        yield f"TRANSMIT_FREQ_1 = {epoch_text(ramp.time)} {fixed_text(ramp.hertz)}"
        if ramp.hertz_per_second is not None:
            rate = fixed_text(ramp.hertz_per_second, 12)
            yield f"TRANSMIT_FREQ_RATE_1 = {epoch_text(ramp.time)} {rate}"
    if is_connected:
        yield f"RECEIVE_PHASE_CT_{receiver} = {epoch_text(first)} 0.0"
    cycles = Fraction(0)
    for row in rows:
        hertz = (row.tuning_hz - offset) + row.residual_hz
        yield f"RECEIVE_FREQ_{receiver} = {epoch_text(row.time)} {fixed_text(hertz)}"
        yield f"PC_N0 = {epoch_text(row.time)} {fixed_text(row.cn0_dbhz, 2)}"
        if is_connected:
            cycles += Fraction(hertz * row.seconds)
            end = epoch_text(row.time + row.seconds / 2)
            yield f"RECEIVE_PHASE_CT_{receiver} = {end} {fixed_text(float(cycles), 6)}"
    yield "DATA_STOP"


def header_lines() -> Iterator[str]:
    yield "CCSDS_TDM_VERS = 2.0"
    yield f"CREATION_DATE = {dt.datetime.now(dt.timezone.utc):%Y-%m-%dT%H:%M:%S}"
    yield _ORIGINATOR


def tdm_lines(segments: Sequence[Segment]) -> Iterator[str]:
    if not segments:
        raise FormatError("no row has a sky frequency, and a Tracking Data Message cannot be empty")
    yield from header_lines()
    for segment in segments:
        yield from _segment(*segment)
