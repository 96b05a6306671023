"""Measures a carrier's sky frequency and strength, an interval at a time."""

from collections import deque
from collections.abc import Iterable, Iterator

from ...core.errors import Error, warn
from ...formats.tdm import SignalPath
from ...pipeline.chunk import Chunk
from ...pipeline.stage import Stage
from .candidates import Candidate
from .connected_phase import ConnectedRows
from .finder import CarrierFinder
from .fitted_rows import FittedRows
from .measurement import Measurement, Quality, Readings
from .options import Measuring
from .summary import Summary
from .tracked_rows import TrackedRows
from .tracks import Track

_MOST_HELD_ROWS = 50_000


class CarrierMeter(Stage):
    """Yields a row for each integration.

    A `live` stream's come as soon as each is complete. Any others are held back until it is sure
    which line is the carrier, since a spur may be there long before a spacecraft rises.
    """

    outputs = 0

    def __init__(self, settings: Measuring, live: bool) -> None:
        self._finder, self._live = CarrierFinder(settings), live
        kind = TrackedRows if settings.track else ConnectedRows if settings.connect else FittedRows
        self._rows: TrackedRows | ConnectedRows | FittedRows = kind(self._finder)
        self._held: deque[Readings] = deque()
        self._summary = Summary()
        self._track, self._given = Track("", [(None, SignalPath())]), SignalPath()
        self._notes_paths, self._is_steered = True, False

    def knowing(self, track: Track, given: SignalPath, is_steered: bool) -> "CarrierMeter":
        """Tells it what the stages before it have hidden: the signal's path, and the predicts."""
        self._track, self._given = track, given
        self._notes_paths, self._is_steered = False, is_steered
        return self

    def change(self, settings: Measuring) -> None:
        self._rows.change(settings)
        self._finder.change(settings)

    def push(self, chunk: Chunk) -> list[Measurement]:
        if self._notes_paths:
            self._track.note(chunk.marks)
        try:
            return [row for each in self._rows.push(chunk) for row in self._take(each)]
        except MemoryError:
            raise Error("there is not enough memory for this integration") from None

    def flush(self) -> Iterator[Measurement]:
        for each in self._rows.flush():
            yield from self._take(each)
        yield from self.held_rows()
        if text := self._summary.diagnosis(self._finder):
            warn(text)

    def held_rows(self) -> Iterator[Measurement]:
        """Gives up waiting, as when the work is interrupted."""
        while self._held:
            yield self._release()

    def _owner(self, readings: Readings) -> Candidate | None:
        candidates = self._finder.candidates
        free = [each for each in readings.rows if not candidates.is_beaten(each)]
        if len(free) > 1:
            return max(free, key=lambda x: (readings.rows[x].detected, candidates.rank(x)))
        return free[0] if free else None

    def _take(self, readings: Readings) -> Iterable[Measurement]:
        self._held.append(readings)
        candidates = self._finder.candidates
        is_sure = self._live or candidates.carrier is not None
        while self._held:
            lines = self._held[0].rows
            is_open = any(not (x.is_chosen and candidates.is_sure(x)) for x in lines)
            if is_open and not is_sure and len(self._held) < _MOST_HELD_ROWS:
                break
            yield self._release()

    def _release(self) -> Measurement:
        readings = self._held.popleft()
        owner = self._owner(readings)
        row = readings.rows[owner] if owner else readings.blank
        if owner and row.detected:
            owner.is_chosen = True
            if owner.is_doubtful:
                row = row._replace(quality=int(row.quality | Quality.UNSURE))
        if row.detected and (row.is_steered or self._is_steered):
            path = (self._track.path_of(row) or SignalPath()).overridden_by(self._given)
            row = row.with_range_rate(2 if path.ways in (2, 3) else 1)
        self._summary.add(row, owner)
        if self._live and (text := self._summary.early_diagnosis(self._finder)):
            warn(text)
        return row
