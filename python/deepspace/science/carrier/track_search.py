"""Searches a whole pass for a carrier that is too faint or too fast to be found in one row.

It is searched with frames of each length in turn. Long frames find a faint carrier, and short ones
a fast one. Frequencies are in cycles per sample of the spool.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...bindings import native
from ...core.progress import progress
from ...dsp.paths import Grid, Path, PathSearch, turned_back
from ...dsp.spectra import filters, fourier, mean_spectrum, running_median, wrapped
from ...dsp.tones import FEWEST_SAMPLES, Floats
from ...pipeline.chunk import Samples
from .spool import Spool

FALSE_TRACKS = 1e-3
"""The chance of a track in noise alone is less than this, for a pass of any length."""
_SHORTEST_SECONDS, _LONGEST_SECONDS = 0.045, 8.5
_DRIFT_STEPS, _MOST_DRIFT_STEPS = 20, 64
_MOST_BYTES = 200e6
_LEAST_DEPTH, _MOST_DEPTH = 32, 256
_PIECE = 1 << 15
_MOST_SPURS = 16
_OVERLAP = 16
_AMPLE_SNR = 30
"""Frames that have so much gain nothing by being longer."""


class Found(NamedTuple):
    length: int
    """The samples in a frame."""
    path: Path
    powers: Floats
    """Of each frame's sum along the path, against the noise."""

    @property
    def first(self) -> int:
        return self.path.first * self.length

    @property
    def end(self) -> int:
        return self.path.end * self.length

    @property
    def score(self) -> float:
        """It is highest with the longest frames in which the carrier is still one chirp."""
        powers = self.powers.clip(1, _AMPLE_SNR)
        return float(np.sum(powers - np.log(powers) - 3.5))

    @property
    def evidence(self) -> float:
        """The logarithm of the odds against noise, with the least cost of each step."""
        return float(native.path_gain(self.powers).sum()) - 1.2 * len(self.powers)

    def part(self, first: int, end: int) -> "Found":
        """Returns its frames that lie within these samples."""
        low = max(-(-first // self.length) - self.path.first, 0)
        high = max(end // self.length - self.path.first, low)
        return Found(self.length, self.path.part(low, high), self.powers[low:high])


class Pass:
    """The spool's samples without the `spurs`, and the level of their noise."""

    def __init__(self, spool: Spool) -> None:
        self.spool, self.spurs = spool, list[float]()
        longest = min(_LONGEST_SECONDS * spool.rate, spool.size / 8, _PIECE)
        self._notch = 1 << int(math.log2(max(longest, FEWEST_SAMPLES)))
        self._basis: Any = None
        pieces = range(0, spool.size, _PIECE)
        # A line that moves raises no bin for long, and one that stays raises few bins.
        some = np.linspace(0, max(spool.size - 2048, 0), 256).astype(int)
        spectra = np.array([mean_spectrum(spool.read(first, 2048), 256)[0] for first in some])
        spectra = filters().median_filter(spectra[spectra.any(axis=1)], (1, 15), mode="nearest")
        shape = np.median(spectra, axis=0) if len(spectra) else np.ones(256)
        self._shape = shape + 1e-6 * shape.mean() + 1e-60
        self._levels = np.array([self._level(spool.read(first, _PIECE)) for first in pieces])

    def _level(self, samples: Samples) -> float:
        if not (present := np.count_nonzero(samples)):
            return math.inf
        # A strong line's sidelobes would raise the level, so each spectrum has a window.
        powers = mean_spectrum(samples, 256, density=True)[0] * len(samples) / present
        return float(np.median(powers / self._shape)) + 1e-9 * float(np.mean(powers / self._shape))

    def noise(self, places: Any, frequencies: Floats) -> Floats:
        """A sample's variance, if the noise were everywhere as it is at these frequencies."""
        shape = np.interp(frequencies, np.arange(256) / 256 - 0.5, self._shape)
        return np.asarray(shape * self._levels[np.minimum(places // _PIECE, len(self._levels) - 1)])

    def read(self, first: int, count: int) -> Samples:
        if not self.spurs:
            return self.spool.read(first, count)
        before = first % self._notch
        whole = -(-(before + count) // self._notch) * self._notch
        frames = self.spool.read(first - before, whole).reshape(-1, self._notch)
        frames -= (frames @ self._basis.conj() @ self._basis.T) * (frames != 0)
        return frames.ravel()[before : before + count]

    def steady_lines(self) -> list[float]:
        """Such a line stands out at one frequency in each quarter of the pass."""
        size, length = self.spool.size // 4, self._notch
        count = max(min(size // length, 64), 1)
        firsts = np.linspace(0, 4 * size - length, 4 * count).astype(int).reshape(4, count)
        window = np.hanning(length + 2)[1:-1].astype(np.float32)
        powers = np.min(
            [
                sum(np.abs(fourier().fft(self.spool.read(x, length) * window)) ** 2 for x in own)
                for own in firsts
            ],
            axis=0,
        )
        levels = running_median(powers, 63, mode="wrap") + 1e-10 * powers.max()
        is_peak = powers == filters().maximum_filter1d(powers, 7, mode="wrap")
        bins = np.flatnonzero(is_peak & (powers > levels * (1.5 + 6 / math.sqrt(count))))
        bins = bins[np.argsort(-powers[bins])][:_MOST_SPURS]
        low, top, high = np.log(powers[(bins + np.array([[-1], [0], [1]])) % length] + 1e-60)
        places = bins + (low - high) / (2 * (low - 2 * top + high))
        return [float(wrapped(place / length)) for place in places]

    def take_out(self, spurs: list[float]) -> None:
        self.spurs, length = spurs, self._notch
        if self.spurs:
            # Each may change its amplitude and its phase as a parabola does.
            time = np.arange(length) - length / 2
            shapes = [
                turned_back(-spur * time) * (time / length) ** n
                for spur in self.spurs
                for n in range(3)
            ]
            self._basis = np.linalg.qr(np.transpose(shapes))[0].astype(np.complex64)

    def frames(self, found: Found) -> Iterator[tuple[slice, Path, Samples]]:
        """Yields a path in pieces, each with its samples."""
        step = max(4 * _PIECE // found.length, 1)
        for low in range(0, len(found.powers), step):
            path = found.path.part(low, low + step)
            samples = self.read(path.first * found.length, len(path.drifts) * found.length)
            yield slice(low, low + step), path, samples

    def noise_along(self, found: Found) -> Floats:
        places = np.arange(found.path.first, found.path.end) * found.length
        return self.noise(places, found.path.frequencies)


class Limits(NamedTuple):
    band: float
    beginning: float
    """The widths in which a track may lie, and in which it may begin."""
    drift: float | None


def grids(size: int, rate: float, limits: Limits) -> list[Grid]:
    """Returns a grid for each length of frame, the shortest first."""
    made, fastest = [], limits.drift
    for length in (2**n for n in range(4, 24)):
        steps = math.inf if fastest is None else math.ceil(fastest * length**2)
        is_first_to_reach = fastest is not None and steps <= _MOST_DRIFT_STEPS < 4 * steps
        grid = Grid(
            length,
            max(int(steps if is_first_to_reach else min(steps, _DRIFT_STEPS)), 1),
            limits.band,
        )
        is_usual = length / rate >= _SHORTEST_SECONDS or is_first_to_reach
        fits = (
            length <= min(_LONGEST_SECONDS * rate, size / 4)
            and grid.states * _LEAST_DEPTH < _MOST_BYTES
        )
        made += [grid] * (is_usual and fits)
    return made


def _search(whole: Pass, grid: Grid, threshold: float, beginning: float) -> list[Found]:
    depth = min(int(_MOST_BYTES / grid.states), _MOST_DEPTH)
    search, frequencies = PathSearch(grid, threshold, depth, beginning), grid.frequencies
    end, step = whole.spool.size // grid.length * grid.length, max(grid.length, _PIECE)
    with progress(f"Frames of {grid.length / whole.spool.rate:.2g} s", end) as advance:
        for first in range(0, end, step):
            samples = whole.read(first, min(step, end - first))
            search.push(samples, whole.noise(first, frequencies))
            advance(len(samples))
    found = [Found(grid.length, path, np.zeros(len(path.drifts))) for path in search.finish()]
    for each in found:
        for own, path, samples in whole.frames(each):
            each.powers[own] = path.powers(samples)
        each.powers[:] /= whole.noise_along(each)
    return found


def _best(whole: Pass, limits: Limits) -> list[Found]:
    """Returns paths that hardly overlap in time, the best first."""
    size, found = whole.spool.size, list[Found]()
    tried = grids(size, whole.spool.rate, limits)
    threshold = math.log(sum(x.states * size / x.length for x in tried) / FALSE_TRACKS + 1)
    for grid in tried:
        found += (own := _search(whole, grid, threshold, limits.beginning))
        if sum(x.length * np.count_nonzero(x.powers > _AMPLE_SNR / 2) for x in own) > 0.95 * size:
            break
    kept: list[Found] = []
    left = [(x, x) for x in found if x.evidence > threshold]
    while left := [(part, x) for part, x in left if part.evidence > threshold / 3]:
        best, source = max(left, key=lambda x: x[0].score)
        # It reaches into its neighbours, whose ends are in doubt.
        overlap = _OVERLAP * best.length
        kept.append(source.part(best.first - overlap, best.end + overlap))
        left = [
            (y, x)
            for part, x in left
            for y in (part.part(0, best.first), part.part(best.end, size))
        ]
    return kept


def _is_on_spur(found: Found, spurs: list[float], rate: float) -> bool:
    apart = np.abs(found.path.frequencies[:, None] - np.array(spurs)).min(axis=1, initial=1)
    return bool(np.median(apart) < max(2 / found.length, 1 / rate))


def find_tracks(whole: Pass, limits: Limits, is_steered: bool) -> list[Found]:
    """Unless the samples follow predicts, a line that moves is preferred to a steady one."""
    found, rate = _best(whole, limits), whole.spool.rate
    spurs = [] if is_steered or not found else whole.steady_lines()
    moving = [x for x in found if not _is_on_spur(x, spurs, rate)]
    if len(moving) == len(found):
        return found
    whole.take_out(spurs)
    # What is left of a spur lies close beside it.
    if again := [x for x in _best(whole, limits) if not _is_on_spur(x, spurs, rate)]:
        return again
    whole.take_out([])
    return moving or found
