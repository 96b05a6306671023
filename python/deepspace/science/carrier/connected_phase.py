"""Phase-connected Doppler: each row is the change of the carrier's phase over its interval.

The lines are found anew in each span of a few seconds, and each one's phase is joined to its last.
"""

import itertools
import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from ...pipeline.chunk import Chunk
from .candidates import Candidate
from .finder import CarrierFinder
from .fitted_rows import traced
from .intervals import Interval, Intervals
from .measurement import Estimate, Measurement, Quality, Readings
from .options import Measuring
from .phase_track import LONGEST_MARGIN_SECONDS, Break, Phases, PhaseTrack, Stretch

_SPAN_SECONDS = 4.0
_FIT_SECONDS = 1.0
_POWER_SNR = 20
"""A row's power is measured over a longer time if the row has less."""


class _Line:
    """The connected phase of one candidate."""

    def __init__(self, track: PhaseTrack) -> None:
        self.track = track
        self.span: Interval | None = None
        """The last in which it was seen."""
        self.turns = 0
        """The whole cycles per sample that unfold a suppressed carrier."""

    def _stretch_of(self, row: Interval) -> Stretch | None:
        # Where a line begins and ends is known no better than this.
        slack = min(row.used / 8, max(self.track.sure_length / 4, 0.015 * row.rate))
        first, end = row.first + slack, row.first + row.used - slack
        return next(
            (
                x
                for x in self.track.stretches
                if x.first + x.insets[0] <= first and end <= x.end - x.insets[1]
            ),
            None,
        )

    def _phases(self, rows: list[Interval], stretch: Stretch) -> Phases | None:
        places = [row.first + half * row.used / 2 for row in rows for half in (0, 1)]
        instants = np.array([*places, rows[-1].first + rows[-1].used], float)
        window = min(rows[0].used, _FIT_SECONDS * rows[0].rate)
        if rows[0].used <= 6 * self.track.margin:
            return self.track.at(instants, stretch, window)
        apart = [self.track.at(instants[n : n + 1], stretch, window) for n in range(3)]
        if len(own := [each for each in apart if each]) < 3:
            return None
        variances = np.concatenate([own[0].variances, own[2].variances])
        cycles = np.concatenate([each.cycles for each in own])
        return Phases(cycles, variances, variances.sum(keepdims=True), any(x.wanders for x in own))

    def _strengths(self, rows: list[Interval], stretch: Stretch) -> list[tuple[float, float]]:
        """Returns each row's power, and the variance of a sample's noise."""
        spare = np.array(
            [max(self.track.sure_length * _POWER_SNR / 60 - x.used, 0) / 2 for x in rows]
        )
        firsts = np.maximum([row.first for row in rows] - spare, stretch.first)
        ends = np.minimum([row.first + row.used for row in rows] + spare, stretch.end)
        trace = self.track.between(firsts.min(), ends.max() + self.track.margin)
        assert trace
        sums = np.zeros((3, len(trace.counts) + 1))
        sums[:, 1:] = np.cumsum(
            [trace.counts * x for x in (1, trace.amplitudes, trace.noises)], axis=1
        )
        low, high = np.searchsorted(trace.places, [firsts, ends])
        counts, amplitudes, noises = (
            sums[:, np.minimum(np.maximum(high, low + 1), len(trace.counts))]
            - sums[:, np.minimum(low, len(trace.counts) - 1)]
        )
        return list(
            zip(((amplitudes / counts) ** 2).tolist(), (noises / counts).tolist(), strict=True)
        )

    def _measured(
        self, rows: list[Interval], stretch: Stretch, power: int
    ) -> dict[int, Measurement]:
        if not (phases := self._phases(rows, stretch)):
            return {}
        stretch.origin = stretch.origin or (rows[0].first, round(phases.cycles[0]))
        made, strengths = {}, self._strengths(rows, stretch)
        quality = self.track.quality(rows[0].first, rows[-1].first + rows[-1].used)
        quality = Quality(quality | Quality.WANDERING * phases.wanders)
        for number, row in enumerate(rows):
            start, middle, stop = phases.cycles[2 * number : 2 * number + 3].tolist()
            sigma = math.sqrt(abs(phases.change_variances[number])) / row.used
            frequency = (stop - start) / row.used + self.turns
            estimate = Estimate(frequency, sigma, *strengths[number], quality)
            unfolded = self.turns * (row.first + row.used / 2 - stretch.origin[0])
            made[row.first] = (
                Measurement.blank(row)
                .measured(estimate, row.rate, power)
                ._replace(
                    phase_cycles=(middle - stretch.origin[1] + unfolded) / power,
                    stretch=stretch.number,
                )
            )
        return made

    def measure(self, rows: list[Interval], power: int) -> dict[int, Measurement]:
        """Returns the rows that lie within a stretch, by their first places."""
        made: dict[int, Measurement] = {}
        for stretch, group in itertools.groupby(rows, self._stretch_of):
            own = list(group)
            # Few rows are fitted together, since a carrier may wander at one time and not another.
            step = max(round(2 * self.track.margin / own[0].used), 1)
            for first in range(0, len(own) if stretch else 0, step):
                assert stretch
                made |= self._measured(own[first : first + step], stretch, power)
        return made

    def touches(self, row: Interval) -> bool:
        return any(
            x.first < row.first + row.used and row.first < x.end for x in self.track.stretches
        )


class ConnectedRows:
    def __init__(self, finder: CarrierFinder) -> None:
        self._finder = finder
        self._rows = Intervals(finder.settings.integration, None, unbroken=True)
        self._spans = Intervals(_SPAN_SECONDS, finder.make_store, unbroken=True)
        self._lines: dict[Candidate, _Line] = {}
        self._numbers = itertools.count(1)
        self._waiting: deque[Interval] = deque()
        self._span: Interval | None = None

    def change(self, settings: Measuring) -> None:
        self._rows.set_seconds(settings.integration)

    def push(self, chunk: Chunk) -> Iterator[Readings]:
        self._waiting += self._rows.push(chunk)
        return (row for span in self._spans.push(chunk) for row in self._take(span))

    def flush(self) -> list[Readings]:
        self._waiting += self._rows.close()
        rows = [row for span in self._spans.close() for row in self._take(span)]
        rows += self._rows_before(math.inf)
        for candidate, line in self._lines.items():
            self._note_end(candidate, line)
        return rows

    def _note_end(self, candidate: Candidate, line: _Line) -> None:
        assert self._span
        assert line.span
        end = line.track.stretches[-1].end
        if end < self._span.first + self._span.used - line.track.margin:
            candidate.breaks.add(line.span.time_at(end - line.span.first), None)

    def _take(self, span: Interval) -> list[Readings]:
        for candidate, seen in self._finder.find(span).items():
            if not (made := traced(seen.line, seen.lines, candidate.habits)):
                continue
            if candidate not in self._lines or self._lines[candidate].track.rate != span.rate:
                self._lines[candidate] = _Line(PhaseTrack(span.rate, self._numbers))
            line, (trace, quality, *_, quietness) = self._lines[candidate], made
            trace = seen.band.widened_trace(trace, seen.line.chirp)
            trace = trace._replace(places=trace.places + span.first)
            follows, last = span.follows and line.span is self._span, line.span or span
            ends = Break(span.first, span.first + span.used)
            for before, after in line.track.add(trace, quality, ends, follows):
                own = last if before <= span.first else span
                candidate.breaks.add(
                    own.time_at(before - own.first), span.time_at(after - span.first)
                )
            line.span, line.track.quietness = span, quietness
            line.turns = self._finder.turns_per_sample(span, seen.sighting.hertz / span.rate)
        self._span, span.store = span, None
        return self._rows_before(span.first + span.used - LONGEST_MARGIN_SECONDS * span.rate)

    def _rows_before(self, place: float) -> list[Readings]:
        rows = []
        while self._waiting and self._waiting[0].first + self._waiting[0].used <= place:
            rows.append(self._waiting.popleft())
        if not rows:
            return []
        readings = [Readings(Measurement.blank(row), {}) for row in rows]
        for candidate, line in list(self._lines.items()):
            made = line.measure(rows, self._finder.power)
            for row, own in zip(rows, readings, strict=True):
                if row.first in made or line.touches(row):
                    own.rows[candidate] = made.get(row.first) or own.blank.missed(Quality.PARTIAL)
            needed = rows[-1].first + rows[-1].used - 2 * LONGEST_MARGIN_SECONDS * rows[-1].rate
            line.track.forget_before(needed)
            if (
                line.track.stretches[-1].end < needed
                and candidate not in self._finder.candidates.known
            ):
                self._note_end(candidate, self._lines.pop(candidate))
        return readings
