"""Joins the peaks of a waterfall into traces through time.

Rows are averaged in ever larger groups. A strong or a fast signal is taken from the finest in which
it is solid, and a weak one from a coarser.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .peaks import Peak, effective_spectra, floor_of, lines_in, lobes_in, without_lines
from .waterfall import Waterfall

FALSE_SIGNAL = 1e-3
"""About the chance that noise alone gives a signal."""
_LONGEST_MISS = 3
_SMEARED_BINS = 16
"""A fast line is so wide in a row, and looks like a line in one and like a lobe in the next."""


@dataclass(eq=False)
class Trace:
    """Peaks of one signal, each from a group of `step` rows."""

    step: int
    groups: list[int]
    peaks: list[Peak]
    first: int = 0
    end: int = 0
    """Its rows."""

    @cached_property
    def middles(self) -> Any:
        return (np.array(self.groups) + 0.5) * self.step

    @cached_property
    def places(self) -> Any:
        return np.array([peak.place for peak in self.peaks])

    @cached_property
    def usual(self) -> Peak:
        usual = Peak(*np.median(self.peaks, axis=0).tolist())
        moved = (
            np.median(np.abs(np.diff(self.places) / np.diff(self.groups))) if self.groups[3:] else 0
        )
        is_line = (
            usual.width < min(3 * moved, 4 * _SMEARED_BINS)
            and np.ptp(self.places) > 3 * usual.width
        )
        return usual._replace(width=0.0) if is_line else usual

    def at(self, rows: Any) -> Any:
        return np.interp(rows, self.middles, self.places)

    def shared_rows(self, other: "Trace") -> Any:
        """Returns some rows in which both are there."""
        first, end = max(self.first, other.first), min(self.end, other.end)
        return np.linspace(first, end, 11)[1:-1] if first < end else np.zeros(0)

    def expected(self, group: int) -> tuple[float, float]:
        """Returns where its next peak should be, and how far from there it may lie."""
        last, back = self.peaks[-1], min(len(self.peaks), 4)
        slope = (last.place - self.peaks[-back].place) / max(
            self.groups[-1] - self.groups[-back], 1
        )
        steps = group - self.groups[-1]
        room = (2 + abs(slope) / 2 if back > 1 else 12) * steps + last.width / 2
        return last.place + slope * steps * (last.width < 4 * _SMEARED_BINS), room

    def covers(self, row: float, peak: Peak, step: int) -> bool:
        """Whether a peak of a group of rows is this signal again."""
        if not self.first - step / 2 < row < self.end + step / 2:
            return False
        low, high = sorted(self.at([row - step / 2, row + step / 2]))
        own = self.usual.width
        if peak.width > 12 * (own + high - low + 2) or (own and not peak.width):
            return False
        reach = (
            0.5 * (own + peak.width)
            + 3
            + (self.usual.power / self.usual.floor) ** (1 / 6) * (not own)
        )
        return bool(low - reach < peak.place < high + reach) and not (own > 12 * peak.width > 0)


def _extend(traces: list[Trace], peaks: list[Peak], group: int, step: int) -> None:
    live = [x for x in traces[-400:] if group - x.groups[-1] <= _LONGEST_MISS + 1]
    taken: set[int] = set()
    if live and peaks:
        places, rooms = np.transpose([each.expected(group) for each in live])
        widths = np.array([each.peaks[-1].width + _SMEARED_BINS for each in live])[:, None]
        own_places, own_widths = np.transpose(peaks)[:2]
        distances = np.abs(own_places - places[:, None]) / rooms[:, None]
        distances[np.abs(np.log((own_widths + _SMEARED_BINS) / widths)) > 1.1] = 2
        # A long trace has the first claim.
        costs = distances + np.array([0.5 / len(each.peaks) for each in live])[:, None]
        pairs = np.argwhere(distances < 1)
        for trace, peak in pairs[np.argsort(costs[tuple(pairs.T)])].tolist():
            if peak not in taken and live[trace].groups[-1] != group:
                taken.add(peak)
                live[trace].groups.append(group)
                live[trace].peaks.append(peaks[peak])
    traces.sort(key=lambda each: each.groups[-1])
    traces += [Trace(step, [group], [x]) for n, x in enumerate(peaks) if n not in taken]


def _each_once(lines: list[Peak], lobes: list[Peak]) -> list[Peak]:
    """A narrow lobe with a line in it is that line, smeared or with its skirt."""
    for lobe in [x for x in lobes if x.width < 2 * _SMEARED_BINS]:
        inside = [x for x in lines if abs(x.place - lobe.place) < lobe.width + 3]
        if sum(x.power for x in inside) > lobe.power:
            lobes.remove(lobe)
        else:
            lines = [x for x in lines if x not in inside]
    return lines + lobes


def _joined(traces: list[Trace]) -> list[Trace]:
    """A fast line may give two peaks in a row, or be lost for a while, and so make two traces."""
    kept: list[Trace] = []
    for trace in sorted(traces, key=lambda x: -len(x.groups)):
        for number, other in enumerate(kept[:100]):
            if _goes_on(other, trace):
                peaks = dict(
                    zip(trace.groups + other.groups, trace.peaks + other.peaks, strict=True)
                )
                kept[number] = Trace(trace.step, sorted(peaks), [peaks[n] for n in sorted(peaks)])
                break
        else:
            kept.append(trace)
    return kept


def _goes_on(trace: Trace, other: Trace) -> bool:
    gap = max(other.groups[0] - trace.groups[-1], trace.groups[0] - other.groups[-1], 0)
    if (
        len(trace.groups) < 4
        or gap > 12
        or max(trace.usual.width, other.usual.width) > 4 * _SMEARED_BINS
    ):
        return False
    group = min(other.groups, key=lambda n: abs(n - min(max(n, trace.groups[0]), trace.groups[-1])))
    near = np.argsort(np.abs(np.subtract(trace.groups, group)))[:6]
    slope, place = np.polyfit(np.array(trace.groups)[near] - group, trace.places[near], 1)
    apart = abs(other.places[other.groups.index(group)] - place)
    return bool(apart < 1.5 + abs(slope) * (1.5 + gap / 3))


def _traces_at(waterfall: Waterfall, step: int, known: list[Trace]) -> list[Trace]:
    traces, count = list[Trace](), len(waterfall.rows)
    chance = FALSE_SIGNAL / (8 * waterfall.bins * -(-count // step))
    for group, first in enumerate(range(0, count, step)):
        # The last group is as long as the others.
        rows = waterfall.powers[max(min(first, count - step), 0) :][:step]
        powers = rows.mean(axis=0)
        spectra = effective_spectra(powers, waterfall.spectra * len(rows))
        floor = floor_of(powers, spectra)
        own = lines_in(rows, powers, floor, spectra, chance)
        wide = lobes_in(rows, without_lines(powers, floor, own), spectra, chance)
        new = [
            x
            for x in _each_once(own, wide)
            if not any(y.covers(first + step / 2, x, step) for y in known)
        ]
        _extend(traces, new, group, step)
    traces = _joined(traces)
    for each in traces:
        each.first, each.end = each.groups[0] * step, min((each.groups[-1] + 1) * step, count)
    return traces


def _is_solid(trace: Trace) -> bool:
    is_full = len(trace.groups) > 0.8 * (trace.groups[-1] + 1 - trace.groups[0])
    return is_full and trace.usual.score > (2 if len(trace.groups) > 2 else 4)


def _trim(trace: Trace, waterfall: Waterfall) -> None:
    """Finds the rows at which it begins and ends, within a group of those of its peaks."""
    rows = np.arange(
        max(trace.first - trace.step, 0), min(trace.end + trace.step, len(waterfall.rows))
    )
    reach, usual = max(round(trace.usual.width / 2), 2), trace.usual
    offsets = np.arange(-reach, reach + 1)[:: reach // 256 + 1]
    bins = (np.rint(trace.at(rows + 0.5)).astype(int)[:, None] + offsets) % waterfall.bins
    levels = waterfall.powers[rows[:, None], bins].mean(axis=1) - usual.floor
    inside = levels[(rows >= trace.first) & (rows < trace.end)]
    # A burst may fill little of its groups.
    level = max(
        float(np.median(inside)),
        float(inside @ inside / (abs(inside.sum()) + 1e-37)) / 2 * (len(trace.groups) < 3),
    )
    totals = np.concatenate([[0], np.cumsum(levels - level / 3)])
    edge = min(3 * trace.step, len(totals))
    first = int(totals[:edge].argmin())
    end = max(len(totals) - edge, first + 1)
    end += int(totals[end:].argmax()) if end < len(totals) else 0
    trace.first, trace.end = (
        int(rows[0]) + min(first, len(rows) - 1),
        int(rows[0]) + min(end, len(rows)),
    )


def find_traces(waterfall: Waterfall) -> list[Trace]:
    found, doubtful, step, count = list[Trace](), list[Trace](), 1, len(waterfall.rows)
    while True:
        for trace in _traces_at(waterfall, step, found):
            (found if _is_solid(trace) else doubtful).append(trace)
        if step >= count:
            break
        step = min(4 * step, count)
    # Of what is never solid, the longest trace tells most.
    for trace in sorted(doubtful, key=lambda x: -sum(peak.score for peak in x.peaks) * x.step**0.7):
        middle = len(trace.peaks) // 2
        row, peak = float(trace.middles[middle]), trace.peaks[middle]
        if not any(each.covers(row, peak, trace.step) for each in found):
            found.append(trace)
    # A burst of noise across the band has humps of its own.
    levels = np.median(waterfall.powers[:, :: waterfall.bins // 256], axis=1)
    is_loud = levels > 2 * np.median(levels)
    found = [x for x in found if x.end - x.first > 1 or not is_loud[x.first] or x.usual.score > 6]
    for trace in found:
        _trim(trace, waterfall)
    return found
