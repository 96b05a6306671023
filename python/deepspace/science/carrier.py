"""Measures a carrier's sky frequency and strength, an interval at a time."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import numpy.typing as npt

from ..bindings import native
from ..core.errors import ending_at_failure
from ..core.files.locating import Inputs
from ..core.options.signatures import takes
from ..core.stream import Chunk, Samples
from ..formats.predicts.reading import load_predicts
from ..formats.request import Request
from ..recordings.recording import Recording
from ..recordings.streaming import open_stream
from .advice import warn_of_idle_predicts
from .connecting import Connector
from .finder import Finder
from .following import following
from .intervals import Interval, Intervals
from .measurement import Measurement, as_table, columns
from .options import STEER, Measuring

_BATCH = 1 << 18
_MOST_HELD_ROWS = 10_000


class Meter:
    """Fits a tone to each interval. Unless it is `live`, it waits until it can fit many at once."""

    def __init__(self, finder: Finder, live: bool) -> None:
        self._finder, self._live = finder, live
        self._intervals = Intervals(
            finder.settings.integration, finder.make_store, power=finder.power
        )
        self._waiting: list[Interval] = []
        self._held = 0

    def change(self, settings: Measuring) -> None:
        self._intervals.set_seconds(settings.integration)
        self._finder.change(settings)

    def push(self, samples: Samples, marks: native.Marks | None) -> list[Measurement]:
        done = self._intervals.push(samples, marks)
        self._waiting += done
        self._held += sum(each.used for each in done)
        return self._measure() if self._held >= _BATCH or (self._live and done) else []

    def close(self) -> list[Measurement]:
        self._waiting += self._intervals.close()
        return self._measure()

    def _measure(self) -> list[Measurement]:
        intervals, self._waiting, self._held = self._waiting, [], 0
        rows = []
        for interval, line in zip(intervals, self._finder.find(intervals), strict=True):
            turns = self._finder.turns_per_sample(interval, line.frequency) if line.detected else 0
            unfolded = line._replace(frequency=line.frequency + turns)
            rows.append(Measurement.of(interval, unfolded, self._finder.power))
        return rows


def _without_spike(rows: Iterator[Measurement], finder: Finder) -> Iterator[Measurement]:
    """Holds back opening rows at 0 Hz, which a carrier that rises later shows to be a spike."""
    held = []
    for row in rows:
        held.append(row)
        is_decided = finder.knows_spike or (row.detected and not row.is_at_zero)
        if is_decided or len(held) == _MOST_HELD_ROWS:
            break
    for row in itertools.chain(held, rows):
        yield row.missed() if finder.knows_spike and row.is_at_zero else row


def measure_stream(
    chunks: Iterable[Chunk], settings: Measuring, live: bool = False
) -> Iterator[Measurement]:
    """A `live` stream's rows come as soon as each is complete.

    If the stream fails, the rows that it has given so far come first.
    """
    finder = Finder(settings)
    meter = Connector(finder) if settings.connect else Meter(finder, live)

    def rows() -> Iterator[Measurement]:
        for samples, marks in good_chunks:
            yield from meter.push(samples, marks)
        yield from meter.close()

    with ending_at_failure(chunks) as good_chunks:
        yield from rows() if live or settings.near is not None else _without_spike(rows(), finder)


@takes(
    *Measuring.options(),
    STEER,
    *Request.options("open", "span", "predicts"),
    positional="integration",
    any_key=True,
)
def measure_carrier(recording: Recording | Inputs, **options: Any) -> npt.NDArray[np.void]:
    """Returns a structured array with one row for each integration that has samples.

    `recording` is an open recording, or a path with the options of `recording_source`.
    """
    settings, steer = Measuring.take_from(options), options.pop("steer", None)
    request = recording.request if isinstance(recording, Recording) else Request(path=recording)
    stream = open_stream(request := replace(request, **options))
    if steer is None:
        warn_of_idle_predicts(request, stream.live)
    else:
        stream = following(stream, load_predicts(steer, request))
    return as_table(measure_stream(stream.chunks, settings), columns(settings.connect))
