"""Measurements as a structured array, and back."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...bindings import native
from ...core.errors import ArgumentError
from ...core.times import to_nanoseconds
from ...formats.tdm import SignalPath
from .measurement import Measurement, as_table, columns, heading
from .tracks import Track


class Measurements(np.ndarray):  # type: ignore[type-arg]
    """A structured array with a row for each integration.

    It and any selection of its rows remember each row's length and its path, for `write_tdm`.
    """

    tracks: Sequence[Track] = ()

    def __array_finalize__(self, original: Any) -> None:
        self.tracks = getattr(original, "tracks", ())

    def __getitem__(self, key: Any) -> Any:
        part = super().__getitem__(key)
        return np.asarray(part) if isinstance(key, str) else part

    def __reduce__(self) -> tuple[Any, ...]:
        return _remembering, (np.asarray(self), self.tracks)


def _remembering(table: Any, tracks: Sequence[Track]) -> Measurements:
    made: Measurements = table.view(Measurements)
    made.tracks = tracks
    return made


def table_of(tracks: Sequence[Track], connected: bool, labelled: bool) -> Measurements:
    """With `labelled`, each row names its input. A channel that is not known is -1."""
    values = as_table(itertools.chain(*(track.rows for track in tracks)), columns(connected))
    if not labelled:
        return _remembering(values, tracks)
    counts = [len(track.rows) for track in tracks]
    parts = {name: values[name] for name in columns(connected)} | {
        "file": np.repeat([track.name for track in tracks], counts),
        "station": np.repeat([track.station for track in tracks], counts),
        "channel": np.repeat([-1 if x.channel is None else x.channel for x in tracks], counts),
        "track": np.repeat(range(len(tracks)), counts),
    }
    names = heading(connected, ("file", "station", "channel", "track"))
    table = np.empty(len(values), [(name, parts[name].dtype) for name in names])
    for name, part in parts.items():
        table[name] = part
    return _remembering(table, tracks)


def _rows_of(table: Any, known: Sequence[Measurement], seconds: float | None) -> list[Measurement]:
    """The values are the table's, so that a user may have corrected them."""
    names = [name for name in columns(connected=True)[1:] if name in table.dtype.names]
    by_time = {to_nanoseconds(row.time): row for row in known}
    rows: list[Measurement] = []
    for time, *values in zip(
        table["time"].astype("datetime64[ns]").astype(np.int64).tolist(),
        *(table[name].tolist() for name in names),
        strict=True,
    ):
        if not (row := by_time.get(time)):
            if seconds is None:
                raise ArgumentError("these rows do not tell their length; give it as `integration`")
            row = Measurement(native.Time(time // 10**9, time % 10**9 / 1e9), seconds=seconds)
        row = row._replace(**dict(zip(names, values, strict=True)))
        if abs(row.tuning_hz + row.residual_hz - row.sky_frequency_hz) > 1e-4:
            raise ArgumentError(
                f"at {row.time}, sky_frequency_hz is not tuning_hz plus residual_hz; change both "
                "it and residual_hz"
            )
        rows.append(row)
    return _with_stretches(rows)


def _with_stretches(rows: list[Measurement]) -> list[Measurement]:
    """A phase is not counted across a row that is left out."""
    found = [row for row in rows if math.isfinite(row.phase_cycles)]
    breaks = (
        b.stretch != a.stretch or abs(b.time - a.time - (a.seconds + b.seconds) / 2) > a.seconds / 4
        for a, b in zip(found[:1] + found, found, strict=False)
    )
    numbered = zip(found, itertools.accumulate(breaks), strict=True)
    return [row._replace(stretch=number) for row, number in numbered] or rows


def tracks_of(table: Any, seconds: float | None) -> list[Track]:
    """Takes rows as `table_of` made them, or any array with their columns."""
    names = getattr(getattr(table, "dtype", None), "names", None) or ()
    if missing := [name for name in columns(connected=False)[:4] if name not in names]:
        raise ArgumentError(f"these are not rows of measure_carrier: they have no {missing[0]}")
    known, table = getattr(table, "tracks", ()), np.atleast_1d(table)
    numbers = table["track"] if "track" in names else np.zeros(len(table), int)
    tracks = []
    for number in np.unique(numbers):
        track = known[number] if known else Track("the array", [(None, SignalPath())])
        tracks.append(replace(track, rows=_rows_of(table[numbers == number], track.rows, seconds)))
    return tracks
