"""Measures a carrier's sky frequency and strength, an interval at a time."""

from collections.abc import Iterator

from ...core.errors import Error, warn
from ...pipeline.chunk import Chunk
from ...pipeline.stage import Stage
from .advice import RowCount
from .connected_phase import ConnectedRows
from .finder import CarrierFinder
from .intervals import Interval, Intervals
from .measurement import Measurement
from .options import Measuring

_BATCH = 1 << 18
_MOST_HELD_ROWS = 10_000


class FittedRows(Stage):
    """Fits a tone to each interval. Unless it is `live`, it waits until it can fit many at once."""

    outputs = 0

    def __init__(self, finder: CarrierFinder, live: bool) -> None:
        self._finder, self._live = finder, live
        self._intervals = Intervals(
            finder.settings.integration, finder.make_store, power=finder.power
        )
        self._waiting: list[Interval] = []
        self._held = 0

    def change(self, settings: Measuring) -> None:
        self._intervals.set_seconds(settings.integration)
        self._finder.change(settings)

    def push(self, chunk: Chunk) -> list[Measurement]:
        done = self._intervals.push(chunk)
        self._waiting += done
        self._held += sum(each.used for each in done)
        return self._measure() if self._held >= _BATCH or (self._live and done) else []

    def flush(self) -> list[Measurement]:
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


class CarrierMeter(Stage):
    """Yields a row for each integration. A `live` stream's come as soon as each is complete."""

    outputs = 0

    def __init__(self, settings: Measuring, live: bool) -> None:
        self._finder = finder = CarrierFinder(settings)
        self._rows = ConnectedRows(finder) if settings.connect else FittedRows(finder, live)
        self._count = RowCount()
        self._knows_all = not live and settings.near is None
        self._held: list[Measurement] | None = [] if self._knows_all else None
        """Opening rows at 0 Hz, which a carrier that rises later would show to be a spike."""

    def change(self, settings: Measuring) -> None:
        self._rows.change(settings)

    def push(self, chunk: Chunk) -> Iterator[Measurement]:
        try:
            return self._released(self._rows.push(chunk))
        except MemoryError:
            raise Error("there is not enough memory for this integration") from None

    def flush(self) -> Iterator[Measurement]:
        rows, self._held = [*(self._held or ()), *self._rows.flush()], None
        yield from self._released(rows)
        if advice := self._count.advice(self._finder.settings):
            warn(advice)

    def _released(self, rows: list[Measurement]) -> Iterator[Measurement]:
        knows_spike = self._knows_all and self._finder.knows_spike
        if self._held is not None:
            self._held += rows
            is_decided = knows_spike or any(row.detected and not row.is_at_zero for row in rows)
            if not is_decided and len(self._held) < _MOST_HELD_ROWS:
                return
            rows, self._held = self._held, None
        for row in rows:
            row = row.missed() if knows_spike and row.is_at_zero else row
            self._count.add(row)
            yield row
