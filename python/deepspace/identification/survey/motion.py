"""Whether a trace lasts and whether it moves; and which are the pieces of one fast line."""

import itertools
import math

import numpy as np

from .traces import Trace
from .waterfall import Waterfall

_FEWEST_PIECES, _MOST_PIECES = 4, 80


def slope_of(trace: Trace) -> tuple[float, float]:
    """Returns the bins by which it moves in a row, and that figure's standard deviation."""
    if len(trace.peaks) < 4:
        return 0.0, math.inf
    rows = trace.middles - trace.middles.mean()
    slope = float(rows @ trace.places / (rows @ rows))
    scatter = np.median(np.abs(np.diff(trace.places - slope * rows, 2))) / 1.65 + 0.01
    return slope, float(scatter / math.sqrt(rows @ rows))


def is_lasting(trace: Trace, waterfall: Waterfall) -> bool:
    """Whether it is there from the start to the end."""
    count = len(waterfall.rows)
    return max(trace.first, count - trace.end) <= min(2 * trace.step, count / 8)


def moves(trace: Trace) -> bool:
    slope, sigma = slope_of(trace)
    low, high = np.percentile(trace.places, [10, 90])
    is_drifting = abs(slope) > 6 * sigma and abs(slope) * (trace.end - trace.first) > 0.2
    return bool(is_drifting or high - low > 2 + trace.usual.width)


def _middle(trace: Trace) -> tuple[float, float]:
    return float(trace.middles.mean()), float(trace.places.mean())


def _sweep(first: Trace, second: Trace, later: list[Trace]) -> list[Trace]:
    """Returns the pieces that go on from two, at about their slope."""
    pieces = [first, second]
    for each in later:
        (row_0, place_0), (row_1, place_1) = _middle(pieces[-3:][0]), _middle(pieces[-1])
        row, place = _middle(each)
        move = (place_1 - place_0) / (row_1 - row_0) * (row - row_1)
        if abs(move) > row - row_1 > 0 and abs(place - place_1 - move) < 0.15 * abs(move) + 4:
            pieces.append(each)
    return pieces


def _is_smear(trace: Trace, sweep: Trace) -> bool:
    """Whether it is no more than the sweep, in a mean of rows."""
    low, high = sorted(sweep.at([trace.first - 1, trace.end + 1]))
    is_within = low - 32 < trace.places.min() and trace.places.max() < high + 32
    is_weak = trace.usual.power < 2 * sweep.usual.power and trace.usual.score < 3
    return is_within and is_weak and (trace.usual.width > (high - low) / 3 or high - low < 64)


def with_sweeps_joined(traces: list[Trace]) -> list[Trace]:
    """A weak line that moves fast is seen only now and then."""
    weak = [x for x in traces if x.step == 1 and x.usual.score < 3 and x.usual.width < 64]
    weak = sorted(weak[:_MOST_PIECES], key=_middle)
    sweeps = (
        _sweep(weak[one], weak[other], weak[other + 1 :])
        for one, other in itertools.combinations(range(len(weak)), 2)
        if other - one < 5 and _middle(weak[other])[0] > _middle(weak[one])[0]
    )
    pieces = max(sweeps, key=len, default=[])
    if len(pieces) < max(_FEWEST_PIECES, len(weak) / 4):
        return traces
    peaks = {
        n: x._replace(width=0.0)
        for each in pieces
        for n, x in zip(each.groups, each.peaks, strict=True)
    }
    whole = Trace(
        1, sorted(peaks), [peaks[n] for n in sorted(peaks)], pieces[0].first, pieces[-1].end
    )
    pieces += [x for x in traces if _is_smear(x, whole)]
    return [whole, *with_sweeps_joined([x for x in traces if x not in pieces])]
