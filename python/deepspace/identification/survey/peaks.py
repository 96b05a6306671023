"""Finds what stands out in spectra: narrow lines, and lobes that are higher than both their sides.

Neither a slope nor the edge of a filter is higher than both its sides. Places are in bins.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...core.optional import require
from ...dsp.spectra import filters

_FLOOR_BINS = 32
_BINS_PER_INDEPENDENT = 1.95
"""Neighbouring bins are alike, since the spectra have a Hann window."""
_MOST_PEAKS = 96
_LEAST_HEIGHT = 0.07
"""The logarithm of the lowest lobe, since a passband has ripples too."""


class Peak(NamedTuple):
    place: float
    width: float
    """It is zero for a line."""
    power: float
    """The sum over its bins, without the floor."""
    floor: float
    score: float
    """It is 1 at the threshold."""


def _special() -> Any:
    return require("scipy.special", "a survey")


def floor_of(powers: Any, spectra: float) -> Any:
    """The noise under lines: the higher of the medians on the two sides of each bin."""
    medians = np.median(powers.reshape(-1, _FLOOR_BINS), axis=1) / (1 - 1 / (3 * spectra))
    sides = np.pad(medians, 1, mode="wrap")
    halves = np.stack([np.maximum(sides[:-2], medians), np.maximum(medians, sides[2:])], axis=1)
    return halves.ravel().repeat(_FLOOR_BINS // 2) + 1e-11 * powers.max() + 1e-37


def _least(spectra: Any, chance: float) -> Any:
    """The level over the floor that noise reaches by this chance. The floor is an estimate too."""
    freedom = 0.6 * spectra * _FLOOR_BINS / _BINS_PER_INDEPENDENT
    return np.maximum(_special().fdtri(2 * spectra, 2 * freedom, 1 - max(chance, 1e-15)), 1.15)


def even_share(rows: Any, bins: Any) -> Any:
    """The share of the rows that counts in their mean, which is less if a few are far stronger."""
    levels = rows[:, bins % rows.shape[1]].mean(axis=-1, dtype=float) + 1e-37
    return levels.mean(axis=0) ** 2 / np.mean(levels**2, axis=0)


def effective_spectra(powers: Any, spectra: int) -> float:
    """After a burst of noise, a mean is as rough as if it had fewer spectra."""
    some = np.log(powers[:: 3 * (len(powers) // 8192 + 1)] + 1e-37)
    variance = (float(np.median(np.abs(np.diff(some)))) / 0.6745) ** 2 / 2
    # The logarithm of a mean of n powers has a variance of about 1 / (n - 1/2).
    return min(spectra, 1.25 / max(variance, 1e-9) + 0.5)


def lines_in(rows: Any, powers: Any, floor: Any, spectra: float, chance: float) -> list[Peak]:
    """`powers` is the mean of the rows, and has so many spectra."""
    least = float(_least(spectra, chance))
    bins = np.flatnonzero(powers > least * floor)
    around = powers[(bins[:, None] + np.arange(-3, 4)) % len(powers)]
    is_top = around[:, 3] >= around.max(axis=1, initial=0)
    bins, around = bins[is_top][:4000], around[is_top][:4000]
    if len(rows) > 1 and len(bins):
        beside = bins[:, None] + np.r_[-20:-4, 5:21][::2]
        is_sure = powers[bins] > _least(spectra * even_share(rows, beside), chance) * floor[bins]
        bins, around = bins[is_sure], around[is_sure]
    rest = around - floor[bins, None]
    low, top, high = np.log(np.maximum(rest[:, 2:5], 1e-3 * rest[:, 3:4])).T
    places = bins + (low - high) / (2 * (low - 2 * top + high) - 1e-9)
    scores = rest[:, 3] / floor[bins] / (least - 1)
    return [
        Peak(
            float(places[n]),
            0.0,
            float(max(rest[n, 1:6].sum(), rest[n, 3])),
            float(floor[bins[n]]),
            float(scores[n]),
        )
        for n in np.argsort(-scores)[:_MOST_PEAKS]
    ]


def without_lines(powers: Any, floor: Any, lines: list[Peak]) -> Any:
    rest = powers.copy()
    for line in lines:
        # A Hann window's sidelobes fall by 18 dB in an octave.
        reach = 3 + int((line.power / line.floor) ** (1 / 6) / 1.2)
        near = slice(max(round(line.place) - reach, 0), round(line.place) + reach + 1)
        rest[near] = np.minimum(rest[near], floor[near])
    return rest


def _boxes(levels: Any, width: int) -> tuple[Any, Any]:
    """Returns how far each box stands above the higher of its sides, and that side's level."""
    side = width // 3
    sums = np.cumsum(np.concatenate([[0], levels[-width:], levels, levels[:width]]), dtype=float)

    def mean(first: int, count: int) -> Any:
        return (
            sums[width + first + count :][: len(levels)] - sums[width + first :][: len(levels)]
        ) / count

    lower, upper = mean(-(width // 2) - side, side), mean(width // 2 + 1, side)
    sides = np.maximum(lower, upper)
    return mean(-(width // 2), width) - sides, sides


def _measured(powers: Any, place: float, width: float, floor: float, score: float) -> Peak:
    """The width is that of a rectangle with the lobe's power and its height."""
    box = width
    for _ in range(3):
        bins = np.arange(round(place - 0.7 * box), round(place + 0.7 * box) + 1)
        rest = powers[bins % len(powers)] - floor
        smooth = np.maximum(filters().uniform_filter1d(rest, len(bins) // 8 + 1), 0)
        weights = np.maximum(smooth - smooth.max() / 3, 0) + 1e-37
        place, power = float(weights @ bins / weights.sum()), max(float(rest.sum()), 1e-37)
        width = min(max(power / (float(smooth.max()) + 1e-37), box / 8), 1.4 * box)
        box = max(min(box, 2.2 * width), 8)
    return Peak(place % len(powers), width, power, floor, score)


def _are_single(levels: Any, heights: Any, noise: float) -> Any:
    """Whether each box holds one lobe: not a far narrower one, nor two with a deep dip between."""
    before = np.maximum.accumulate(levels, axis=1)
    after = np.maximum.accumulate(levels[:, ::-1], axis=1)[:, ::-1]
    rims = np.minimum(before, after)
    has_dip = (
        (rims - levels > 5 * noise) & (levels < 0.55 * rims) & (rims > heights[:, None])
    ).any(1)
    return (np.median(levels, axis=1) > heights / 2) & ~has_dip


def lobes_in(rows: Any, powers: Any, spectra: float, chance: float) -> list[Peak]:
    least = -float(_special().ndtri(max(chance, 1e-15))) + 0.7
    boxes, cells, cell = [], powers, 1
    while len(cells) >= 32:
        cells, cell = (cells[::2] + cells[1::2]) / 2, 2 * cell
        levels = np.log(cells + 1e-11 * cells.max() + 1e-37)
        for width in (7, 9) if len(cells) > 16 else (7, 9, 11):
            sigma = math.sqrt(
                (1 / width + 1 / (width // 3)) * _BINS_PER_INDEPENDENT / (spectra * cell)
            )
            heights, sides = _boxes(levels, width)
            scores = heights / max(least * sigma, _LEAST_HEIGHT)
            if len(found := np.flatnonzero(scores > 1)):
                found = found[
                    scores[found] == filters().maximum_filter1d(scores, width, mode="wrap")[found]
                ]
            if len(found):
                inside = levels[(found[:, None] + np.arange(width) - width // 2) % len(levels)]
                noise = math.sqrt(_BINS_PER_INDEPENDENT / (spectra * cell))
                found = found[_are_single(inside - sides[found, None], heights[found], noise)]
            boxes += [
                (scores[n], heights[n], (n + 0.5) * cell - 0.5, width * cell, math.exp(sides[n]))
                for n in found
            ]
    kept: list[tuple[float, float]] = []
    peaks = []
    # The highest box fits its lobe best, of those that are sure.
    for score, _, place, width, floor in sorted(
        boxes, key=lambda x: -x[1] * min(x[0], 2) * x[3] ** 0.15
    )[: 4 * _MOST_PEAKS]:
        if all(
            abs(place - at) > 0.45 * (width + own) or max(width, own) > 12 * min(width, own)
            for at, own in kept
        ):
            kept.append((place, width))
            share = float(
                even_share(rows, np.linspace(place - width / 2, place + width / 2, 64).astype(int))
            )
            peak = _measured(powers, place, width, floor, float(score))
            if score * math.sqrt(share) > 1 and peak.power > _LEAST_HEIGHT / 2 * peak.width * floor:
                peaks.append(peak)
    # Two boxes may have closed on one lobe.
    return [
        peak
        for number, peak in enumerate(peaks[:_MOST_PEAKS])
        if not any(
            abs(peak.place - x.place) < min(peak.width, x.width) / 2
            and 0.2 < peak.width / x.width < 5
            for x in peaks[:number]
        )
    ]
