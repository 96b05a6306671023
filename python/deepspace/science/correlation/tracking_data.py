"""Writes delays as a Tracking Data Message: sections 3.5.3 and 3.5.6 of CCSDS 503.0-B-2."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...core.errors import FormatError
from ...formats.tdm import epoch_text, fixed_text, header_lines
from .rows import Row


class Observed(NamedTuple):
    """The rows of one source. `hertz` is a spacecraft's beacon, or a quasar's middle frequency."""

    rows: Sequence[Row]
    is_quasar: bool
    hertz: float


def _name(text: str) -> str:
    return re.sub(r"[^ -~]", "?", text).strip() or "UNKNOWN"


def _segment(entries: dict[str, str], data: Sequence[str]) -> Iterator[str]:
    yield from ("META_START", "TIME_SYSTEM = UTC")
    yield from (f"{key} = {value}" for key, value in entries.items())
    yield from ("META_STOP", "DATA_START", *data, "DATA_STOP")


def _delays(source: Observed, stations: Sequence[str]) -> Iterator[str]:
    """Neither kind has the clock taken out, so that their difference is free of it."""
    rows, key = source.rows, "VLBI_DELAY" if source.is_quasar else "DOR"
    names = enumerate([_name(rows[0].source), *stations], 1)
    entries = {"START_TIME": epoch_text(rows[0].time), "STOP_TIME": epoch_text(rows[-1].time)}
    entries |= {f"PARTICIPANT_{number}": name for number, name in names}
    entries |= {"MODE": "SINGLE_DIFF", "PATH_1": "1,2", "PATH_2": "1,3", "TIMETAG_REF": "RECEIVE"}
    entries |= {"RANGE_MODE": "ONE_WAY"}
    data = [f"TRANSMIT_FREQ_1 = {epoch_text(rows[0].time)} {fixed_text(source.hertz)}"] * (
        source.hertz > 0
    )
    for row in rows:
        delay = row.delay_s + (0 if source.is_quasar else row.clock_s)
        data.append(f"{key} = {epoch_text(row.time)} {fixed_text(delay, 15)}")
    return _segment(entries, data)


def delay_lines(sources: Sequence[Observed], stations: Sequence[str]) -> list[str]:
    """A row with no delay, or with an ambiguous one, is left out."""
    stations = [*map(_name, stations)]
    sure = (
        x._replace(rows=[r for r in x.rows if math.isfinite(r.delay_s) and not r.ambiguous])
        for x in sources
    )
    if not (sources := [each for each in sure if each.rows]):
        raise FormatError("no row has a sure delay, and a Tracking Data Message cannot be empty")
    lines = [*header_lines()]
    clocks = [
        row for each in sources if each.is_quasar for row in each.rows if math.isfinite(row.clock_s)
    ]
    if clocks := sorted(clocks, key=lambda row: row.time - clocks[0].time):
        elapsed = clocks[-1].time - clocks[0].time
        drift = (clocks[-1].clock_s - clocks[0].clock_s) / (elapsed or math.inf)
        earlier = min(each.rows[0].time - clocks[0].time for each in sources) - 1
        time = epoch_text(clocks[0].time + earlier)
        data = [f"CLOCK_BIAS = {time} {fixed_text(clocks[0].clock_s + drift * earlier, 15)}"]
        data += [f"CLOCK_DRIFT = {time} {drift:.6E}"] * bool(elapsed)
        lines += _segment({"PARTICIPANT_1": stations[0], "PARTICIPANT_2": stations[1]}, data)
    for source in sources:
        lines += _delays(source, stations)
    return lines
