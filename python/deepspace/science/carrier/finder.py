"""Finds the carrier in intervals, and narrows a wide band around it before it is measured."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from ...bindings import native
from ...core.errors import warn
from ...dsp.spectra import wrapped
from ...dsp.tones import (
    FEWEST_SAMPLES,
    Line,
    Search,
    beside_spike,
    drift_sigma,
    estimate,
    is_steady_at_zero,
)
from ...pipeline.chunk import Samples
from .intervals import Interval, Store
from .options import Measuring

_FIRST_LOOK = 1 << 18
"""An interval of no more samples is searched whole. In a longer one, so many are searched first."""
_LONGEST_LOOK = 1 << 22
_FEWEST_BLOCKS, _MOST_BLOCKS = 1 << 12, 1 << 20
_SURE_SNR = 60
"""The energy over the noise density at which a carrier is seen again without fail."""
_SKIRT_HZ = 3.0
"""A spike that wanders leaves lines so far to each side."""
_MISSED = Line(False, *[math.nan] * 5)

Tuning = tuple[float, float]
"""The frequency at an interval's first sample and its drift, in cycles and samples."""


class _NarrowStore(Store):
    """Keeps the interval's opening whole until the carrier is found, and then only block means.

    The mean of a block is a filter that leaves white noise white, so nothing is lost while the
    carrier stays near the middle of the narrow band.
    """

    def __init__(
        self,
        size: int,
        block: int,
        longest_look: int,
        locate: Callable[[Samples, bool], Tuning | None],
        offset: Callable[[], complex],
    ) -> None:
        super().__init__(-(-size // block))
        self.block, self._locate, self._offset = block, locate, offset
        self._opening: Samples | None = np.zeros(min(size, longest_look), np.complex64)
        # A strong carrier that is known already is seen again in fewer samples.
        self._held, self._look = 0, _FIRST_LOOK // 16

    def _narrow(self, at: int, samples: Samples) -> None:
        offset = np.complex64(self._offset())
        native.add_to_sums(
            samples - offset if offset else samples, at, self.phase, self.block, self.samples
        )

    def _try_to_locate(self, is_last: bool) -> None:
        assert self._opening is not None
        opening, self._look = self._opening[: self._held], 4 * self._look
        if tuning := self._locate(opening, is_last):
            self.phase, self._opening = (0.0, tuning[0], tuning[1] / 2, 0.0), None
            self._narrow(0, opening)

    def add(self, at: int, samples: Samples) -> None:
        while self._opening is not None and len(samples):
            look = min(self._look, len(self._opening))
            taken = samples[: max(look - at, 0)]
            self._opening[at : at + len(taken)] = taken
            at, samples = at + len(taken), samples[len(taken) :]
            self._held = min(at, look)
            if self._held == look:
                self._try_to_locate(look == len(self._opening))
        if len(samples):
            self._narrow(at, samples)

    def finish(self) -> None:
        if self._opening is not None:
            self._try_to_locate(True)
        self.samples /= self.block
        # It refers to the interval, which refers to this store.
        del self._locate


class _Sighting(NamedTuple):
    time: native.Time
    line: Line
    rate: float


class CarrierFinder:
    """Frequencies are in cycles per sample, and for a suppressed carrier those of its power."""

    def __init__(self, settings: Measuring) -> None:
        self.settings = settings
        self.power = {"no": 1, "bpsk": 2, "qpsk": 4}[settings.suppressed]
        self._last: _Sighting | None = None
        self._spike = 0j
        self.knows_spike = False
        """Another carrier has been seen beside the line at 0 Hz, so that line is a spike."""

    def change(self, settings: Measuring) -> None:
        """Forgets the carrier, since the new search may exclude it."""
        self.settings, self._last = settings, None

    def _centre(self, interval: Interval) -> float:
        """Returns where the carrier itself is sought; NaN if that is outside the band."""
        near = self.settings.near or 0.0
        residual = near if abs(near) <= interval.rate / 2 else near - interval.tuning
        return residual / interval.rate if abs(residual) <= interval.rate / 2 else math.nan

    def _width_hz(self, rate: float) -> float:
        usual = rate if self.settings.near is None else min(rate / 10, 100.0)
        return self.power * (self.settings.width or usual)

    def _whole_band_search(self, interval: Interval) -> Search:
        centre, rate = self.power * self._centre(interval), interval.rate
        drift = self.power * self.settings.max_drift / rate**2
        return Search(np.array([centre]), self._width_hz(rate) / rate, drift)

    def search_in(self, interval: Interval) -> Search:
        """Returns the search for what the interval's store has kept."""
        assert interval.store
        search, block = self._whole_band_search(interval), interval.store.block
        if block == 1:
            return search
        width = search.width * block if self._fits(search, block) else 0.5
        return Search(0 * search.centres, width, search.drift * block**2)

    def _fits(self, search: Search, block: int) -> bool:
        """Whether the narrow band holds all that is searched, so that it is placed in advance."""
        return search.width * block <= 0.25

    def make_store(self, interval: Interval, size: int) -> Store:
        seconds, rate = size / interval.rate, interval.rate
        width = self._width_hz(rate)
        # The band holds the fastest drift, and any search near a frequency, with little droop.
        band = max(_FEWEST_BLOCKS / seconds, 8 * self.power * self.settings.max_drift * seconds)
        band = max(band, 8 * width if width < rate / 100 else 0)
        is_tight = band > _MOST_BLOCKS / seconds
        block = int(rate / min(band, _MOST_BLOCKS / seconds))
        if size <= _FIRST_LOOK + 1 or block < 2:
            return Store(size)

        def locate(opening: Samples, is_last: bool) -> Tuning | None:
            # With little room, the drift must be known well, so all of the opening is used.
            return (
                None
                if is_tight and not is_last
                else self._locate(interval, block, opening, is_last)
            )

        # The search for a drift grows with the square of the time.
        longest_look = _LONGEST_LOOK if rate > _FIRST_LOOK else _LONGEST_LOOK // 2
        return _NarrowStore(size, block, longest_look, locate, lambda: self._spike)

    def _expected(self, interval: Interval) -> Tuning | None:
        if not self._last or self._last.rate != interval.rate or not interval.follows:
            return None
        time, line, rate = self._last
        return line.frequency + line.drift * (interval.time_at(0) - time) * rate, line.drift

    def _locate(
        self, interval: Interval, block: int, opening: Samples, is_last: bool
    ) -> Tuning | None:
        search = self._whole_band_search(interval)
        if len(opening) < FEWEST_SAMPLES or math.isnan(search.centres[0]):
            return 0.0, 0.0
        if self._fits(search, block):
            return float(search.centres[0]), 0.0
        if self._last and (expected := self._expected(interval)):
            needed = _SURE_SNR * self._last.line.noise / self._last.line.power
            if needed > len(opening):
                return expected if is_last or needed > _LONGEST_LOOK else None
            if self._is_near(opening, expected, block):
                return expected
            self._last = None
        if len(opening) < _FIRST_LOOK and not is_last:
            return None
        (line,) = self._strongest(opening[None], None, search, [interval])
        if not is_last and (not line.detected or self._may_be_spike(line, len(opening), interval)):
            return None
        is_beside_spike = self.knows_spike and not is_steady_at_zero(line, len(opening))
        self._spike = complex(opening.mean()) if is_beside_spike else 0j
        drift = line.drift if abs(line.drift) > 5 * drift_sigma(line, len(opening)) else 0.0
        return float(np.nan_to_num(line.frequency - drift * len(opening) / 2)), drift

    def _is_near(self, opening: Samples, expected: Tuning, block: int) -> bool:
        phase = np.array([[0, expected[0], expected[1] / 2, 0]])
        rest = opening - np.complex64(self._spike) if self._spike else opening
        sums = native.mix_and_sum(rest[None], phase, min(block, len(opening) // 64))[0]
        powers = np.abs(np.fft.fft(sums, 2 * len(sums))) ** 2
        near = np.abs(np.fft.fftfreq(len(powers), 1)) < 0.05
        return bool(powers[near].max() > 20 * np.median(powers))

    def _may_be_spike(self, line: Line, size: int, interval: Interval) -> bool:
        is_allowed = self.settings.near is None and not interval.is_steered
        skirt = max(_SKIRT_HZ / interval.rate, 2 / size)
        is_in_skirt = self.knows_spike and line.detected and abs(line.frequency) < skirt
        return is_allowed and (is_in_skirt or is_steady_at_zero(line, size))

    def _strongest(
        self,
        rows: Samples,
        present: npt.NDArray[np.bool_] | None,
        search: Search,
        intervals: list[Interval],
    ) -> list[Line]:
        """Searches rows that have the input's own rate, and passes over a radio's spike."""
        lines = estimate(rows, present, search).lines()
        for place, (row, line, interval) in enumerate(zip(rows, lines, intervals, strict=True)):
            own = search._replace(centres=search.centres[place : place + 1])
            if not self._may_be_spike(line, len(row), interval):
                continue
            other = beside_spike(row, present, own)
            if other and not self.knows_spike:
                self.knows_spike = True
                warn(
                    "a steady line at 0 Hz is taken for the radio's spike, and another carrier is "
                    "measured; to measure that line, give `near` as 0"
                )
            if self.knows_spike:
                is_other = other and not self._may_be_spike(other, len(row), interval)
                lines[place] = other if other and is_other else _MISSED
        return lines

    def lines_in(
        self, rows: Samples, present: npt.NDArray[np.bool_] | None, intervals: list[Interval]
    ) -> list[Line]:
        """Searches rows of what the intervals' stores have kept, one row for each."""
        searches = [self.search_in(each) for each in intervals]
        search = searches[0]._replace(centres=np.concatenate([each.centres for each in searches]))
        if rows.shape[1] < FEWEST_SAMPLES or np.isnan(search.centres).any():
            return [_MISSED] * len(rows)
        if intervals[0].store and intervals[0].store.block > 1:
            return estimate(rows, present, search).lines()
        return self._strongest(rows, present, search, intervals)

    @staticmethod
    def widened(interval: Interval, line: Line, kept_place: float, place: float) -> Line:
        """Turns a line at a place among the kept blocks into one at a place among the samples."""
        assert interval.store
        block, (_, mixed, half_drift, _) = interval.store.block, interval.store.phase
        if block == 1:
            return line._replace(frequency=line.frequency + line.drift * (place - kept_place))
        further = place - (kept_place * block + (block - 1) / 2)
        frequency = (
            mixed + 2 * half_drift * place + (line.frequency + line.drift * further / block) / block
        )
        droop = float(np.sinc(line.frequency)) ** 2
        drift = 2 * half_drift + line.drift / block**2
        return Line(
            line.detected,
            wrapped(frequency),
            line.sigma / block,
            line.power / droop,
            line.noise * block,
            drift,
        )

    def remember(self, interval: Interval, line: Line, place: float) -> None:
        """The next interval looks here first."""
        is_carrier = line.detected and not self._may_be_spike(line, interval.used, interval)
        self._last = _Sighting(interval.time_at(place), line, interval.rate) if is_carrier else None

    def find(self, intervals: list[Interval]) -> list[Line]:
        """Returns each interval's line at its middle. Like intervals are searched together."""
        groups: dict[object, list[int]] = {}
        for place, each in enumerate(intervals):
            if not each.flagged and math.isfinite(self._centre(each)):
                groups.setdefault(
                    place
                    if each.holes
                    else (each.used, each.rate, each.store and each.store.block),
                    [],
                ).append(place)
        lines = [_MISSED] * len(intervals)
        for places in groups.values():
            alike = [intervals[place] for place in places]
            samples, present = alike[0].kept()
            rows = (
                samples[None] if len(alike) == 1 else np.stack([each.kept()[0] for each in alike])
            )
            for place, each, line in zip(
                places, alike, self.lines_in(rows, present, alike), strict=True
            ):
                found = self.widened(each, line, len(samples) / 2, each.used / 2)
                if not (self.knows_spike and self._may_be_spike(found, each.used, each)):
                    lines[place] = found
        if intervals:
            self.remember(intervals[-1], lines[-1], intervals[-1].used / 2)
        return lines

    def turns_per_sample(self, interval: Interval, frequency: float) -> int:
        """Raising to a power folds the band. Returns the whole cycles per sample that unfold it."""
        guide = interval.centroid if self.settings.near is None else self._centre(interval)
        return round(self.power * guide - frequency) if self.power > 1 else 0
