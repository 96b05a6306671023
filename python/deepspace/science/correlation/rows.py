"""The rows that a correlation gives."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...bindings import native
from ...core.safe_text import as_cell
from ...core.times import time_text, to_nanoseconds
from ...files.output import Kind, OutputFile

CSV = Kind(
    "a table of delays", lambda first, last: first.startswith(b"time,source,delay_s,delay_sigma_s")
)


class Row(NamedTuple):
    """A delay is arrival at the second station less arrival at the first. NaN is not known."""

    time: native.Time
    source: str
    delay_s: float = math.nan
    delay_sigma_s: float = math.nan
    delay_rate: float = math.nan
    delay_rate_sigma: float = math.nan
    phase_cycles: float = math.nan
    phase_sigma_cycles: float = math.nan
    correlation: float = math.nan
    correlation_sigma: float = math.nan
    fringe_hz: float = math.nan
    model_s: float = math.nan
    delta_dor_s: float = math.nan
    delta_dor_sigma_s: float = math.nan
    clock_s: float = math.nan
    ambiguous: bool = False
    channels: int = 0
    seconds: float = math.nan


_OF_A_SESSION = ("delta_dor_s", "delta_dor_sigma_s", "clock_s", "ambiguous", "channels")
_OF_A_PAIR = ("phase_cycles", "phase_sigma_cycles")


class Picture(NamedTuple):
    """What a plot shows of a scan or of a row."""

    label: str
    delays_s: Any
    powers: Any
    """The fringe, against the delay from the one that was found."""
    hertz: Any
    cycles: Any
    sigmas: Any


def columns(is_session: bool) -> list[str]:
    return [x for x in Row._fields if x not in (_OF_A_PAIR if is_session else _OF_A_SESSION)]


def table_of(rows: Sequence[Row], is_session: bool) -> Any:
    longest = max((len(row.source) for row in rows), default=1)
    types = {"time": "M8[ns]", "source": f"U{longest}", "ambiguous": "?", "channels": "i4"}
    names = columns(is_session)
    values = [(to_nanoseconds(row.time), *(getattr(row, x) for x in names[1:])) for row in rows]
    return np.array(values, [(name, types.get(name, "f8")) for name in names])


def write_rows(file: OutputFile, rows: Sequence[Row], is_session: bool) -> None:
    file.write_row(names := columns(is_session))
    for row in rows:
        own = {
            "time": time_text(row.time),
            "source": as_cell(row.source),
            "ambiguous": int(row.ambiguous),
        }
        file.write_row([own.get(name, getattr(row, name)) for name in names])
