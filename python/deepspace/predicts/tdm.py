"""Reads the received frequencies or the uplink in a Tracking Data Message, CCSDS 503.0-B-2."""

import itertools
import statistics

import numpy as np

from ..bindings import native
from ..core.errors import ArgumentError, FormatError, warn
from ..core.times import to_time
from .curve import Curve
from .options import PredictOptions, choose_mode
from .series import Series, in_utc
from .tdm_segments import Datum, Segment, blaming, counted_in, read_segments

_TO_THE_MIDDLE = {"START": 0.5, "MIDDLE": 0.0, "END": -0.5}
_SAME_HZ = 1.0
_LAST_HOLD_SECONDS = 12 * 3600
"""How long an uplink's last entry holds, in a message that has no later time."""


def _received(segment: Segment) -> list[Datum]:
    """Returns sky frequencies at the middle of their intervals."""
    if segment.word("TIMETAG_REF") == "TRANSMIT":
        raise ValueError(
            "its times are those of transmission, and predicts need those of reception"
        )
    if (reference := segment.word("INTEGRATION_REF", "MIDDLE")) not in _TO_THE_MIDDLE:
        raise ValueError(f"INTEGRATION_REF is {reference[:40]!r}, not START, MIDDLE or END")
    shift = segment.number("INTEGRATION_INTERVAL") * _TO_THE_MIDDLE[reference]
    offset = segment.number("FREQ_OFFSET") + segment.correction("CORRECTION_RECEIVE")
    return [
        each._replace(time=each.time + shift, value=each.value + offset)
        for each in segment.of("RECEIVE_FREQ")
    ]


def _is_differenced(segment: Segment) -> bool:
    return segment.word("MODE") == "SINGLE_DIFF" or "PATH_2" in segment.metadata


def _add_once_each(series: Series, data: list[Datum]) -> None:
    """The standard forbids a time to repeat, but stations' files do repeat it."""

    def microseconds(datum: Datum) -> int:
        return round((datum.time - data[0].time) * 1e6)

    disputed = []
    for _, group in itertools.groupby(sorted(data, key=microseconds), microseconds):
        same = list(group)
        values = [each.value for each in same]
        if max(values) - min(values) > _SAME_HZ:
            disputed.append(same[-1].number)
        else:
            series.add(same[0].number, same[0].time, statistics.fmean(values))
    if disputed:
        warn(
            f"{series.place(disputed[0])}: repeats a time with another frequency; "
            f"{len(disputed)} such time(s) are passed over"
        )


def read_tdm(path: str, lines: list[str], tracking_mode: int | str | None) -> Series:
    """Segments with the same path and band make one table."""
    tables: dict[tuple[str, int], list[Segment]] = {}
    segments = [each for each in read_segments(path, lines) if each.of("RECEIVE_FREQ")]
    for segment in itertools.filterfalse(_is_differenced, segments):
        stops = segment.stops()
        ways = 1 if len(stops) < 3 else 2 if stops[0] == stops[-1] else 3
        label = f"{' to '.join(stops)} {segment.metadata.get('RECEIVE_BAND', '')}".strip()
        tables.setdefault((label, ways), []).append(segment)
    if not tables:
        raise FormatError(
            f"{path}: holds differenced Doppler (SINGLE_DIFF), which is not a sky frequency"
            if segments
            else f"{path}: is a Tracking Data Message with no RECEIVE_FREQ; if it holds an "
            "uplink, give it as `uplink_table` with an orbit"
        )
    labels, modes = zip(*tables, strict=True)
    chosen = list(tables.values())[choose_mode(path, list(labels), list(modes), tracking_mode)]
    series = Series(path, is_measured=True, counted_in=counted_in(lines), used={"tracking_mode"})
    data: list[Datum] = []
    for segment in chosen:
        with blaming(series.place(segment.data[0].number)):
            series.scale = segment.scale(series.scale if data else None)
            data += _received(segment)
    _add_once_each(series, data)
    return series


def _transmitted(path: str, segments: list[Segment]) -> dict[str, list[tuple[Segment, Datum]]]:
    """Returns each station's uplink entries. Those of a one-way link are the spacecraft's."""
    found: dict[str, list[tuple[Segment, Datum]]] = {}
    paths = [each.stops() for each in segments]
    spacecraft = {stops[1] for stops in paths if len(stops) > 2} | {
        stops[0]
        for stops, each in zip(paths, segments, strict=True)
        if len(stops) == 2 and each.of("RECEIVE_FREQ")
    }
    for segment in segments:
        for datum in segment.of("TRANSMIT_FREQ", "TRANSMIT_FREQ_RATE"):
            if (name := segment.name_of(datum.participant or "1")) not in spacecraft:
                found.setdefault(name, []).append((segment, datum))
    if not found:
        raise FormatError(f"{path}: has no TRANSMIT_FREQ of a station, so it holds no uplink")
    return found


def _station(path: str, names: list[str], options: PredictOptions) -> str:
    sender = str(options.uplink_site or options.site).lower()
    if len(found := [name for name in names if name.lower() == sender] or names) > 1:
        raise ArgumentError(
            f"{path}: holds the uplinks of {', '.join(names[:20])}; keep the segments of one, or "
            "with SPICE kernels give its name as `site` or `uplink_site`"
        )
    return found[0]


def read_tdm_uplink(path: str, lines: list[str], options: PredictOptions) -> Curve:
    """A frequency and a rate each hold until the next of their kind (3.5.2.9 and 3.5.2.10)."""
    segments = read_segments(path, lines)
    stations = _transmitted(path, segments)
    entries = stations[_station(path, list(stations), options)]
    origin, scale = native.Time(entries[0][1].time.seconds), None
    hertz: dict[float, float] = {}
    rates: dict[float, float] = {}
    with blaming(path):
        if len(bands := {each.word("TRANSMIT_BAND") for each, _ in entries} - {""}) > 1:
            raise ValueError(f"has uplinks in the bands {', '.join(sorted(bands))}; keep one")
        for segment, datum in entries:
            scale = segment.scale(scale)
            if datum.keyword == "TRANSMIT_FREQ":
                hertz[datum.time - origin] = datum.value + segment.correction("CORRECTION_TRANSMIT")
            else:
                rates[datum.time - origin] = datum.value
        if not hertz or not all(0 < each < 1e12 for each in hertz.values()):
            raise ValueError("needs each TRANSMIT_FREQ in hertz, and at least one")
        if any(abs(each) > 1e9 for each in rates.values()):
            raise ValueError("has a TRANSMIT_FREQ_RATE of more than 1 GHz each second")
        ends = [datum.time for each in segments for datum in each.data]
        ends += [to_time("STOP_TIME", x) for each in segments if (x := each.word("STOP_TIME"))]
    knots = sorted(time for time in {*hertz, *rates} if time >= min(hertz))
    end = max(each - origin for each in ends)
    knots.append(end if end > knots[-1] else knots[-1] + _LAST_HOLD_SECONDS)
    base, offset, pieces = hertz[knots[0]], 0.0, np.zeros((len(knots) - 1, 6))
    rate = next((rates[time] for time in sorted(rates, reverse=True) if time < knots[0]), 0.0)
    for piece, (start, stop) in zip(pieces, itertools.pairwise(knots), strict=True):
        offset, rate = hertz[start] - base if start in hertz else offset, rates.get(start, rate)
        piece[:2] = offset, rate * (stop - start)
        offset += piece[1]
    return Curve(path, origin, base, in_utc(scale or "UTC", origin, np.array(knots)), pieces)
