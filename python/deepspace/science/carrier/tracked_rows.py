"""Rows along a track through the whole pass, which come once the pass has ended."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...bindings import native
from ...core.errors import ArgumentError
from ...dsp.paths import Path, stretches
from ...dsp.smoothing import Series, Wander
from ...dsp.spectra import filters, wrapped
from ...dsp.tones import FEWEST_SAMPLES, Chirp, Excerpt, Floats
from ...pipeline.chunk import Chunk, Samples
from .bands import Band
from .candidates import Habits
from .finder import CarrierFinder
from .fitted_rows import reading_of
from .intervals import Interval, Intervals, Store
from .lines import Kind, Lines
from .measurement import Estimate, Measurement, Quality, Readings
from .options import Measuring
from .spool import Spool
from .track_search import Found, Limits, Pass, find_tracks

_WIDEST_HZ = 300e3
_REACH_HZ = 1000.0
"""A track may go so far beyond the window around `near`."""
_LONGEST_GAP_SECONDS = 120
_STRONG_SNR = 100
"""A row that has so much is measured by itself, since its carrier may wander within a frame."""
_BEGUN, _ABSENT = 6.0, 11.0
"""The logarithms of the odds at which a carrier is taken to have begun, and to be away."""


class _Row(NamedTuple):
    blank: Measurement
    first: int
    size: int
    """In samples from the start of its run."""


def _sure_stretches(snrs: Floats, opens: bool, closes: bool) -> list[tuple[int, int]]:
    """Leaves out the frames at each end that noise might have added to a path.

    A carrier that is found where the recording `opens` or `closes` is taken to go on beyond.
    """
    gains, sure = native.path_gain(snrs), []
    for first, end in stretches(snrs, _ABSENT):
        late, early = (int(np.argmax(np.cumsum(gains[first:end][::n]) > _BEGUN)) for n in (1, -1))
        sure.append(
            (first + late * (first > 0 or not opens), end - early * (end < len(snrs) or not closes))
        )
    return sure


class _Track:
    """A path, refined by the frequency that each frame shows and by smoothing that."""

    def __init__(self, whole: Pass, found: Found) -> None:
        self.length, self.noises = found.length, whole.noise_along(found)
        self.places = (np.arange(found.path.first, found.path.end) + 0.5) * found.length - 0.5
        self.frequencies, self.drifts = found.path.frequencies, found.path.drifts
        self.snrs = np.maximum(found.powers - 1, 1)
        self.stretches = [(0, len(self.places))]
        self.series: Series | None = None
        if len(self.places) < 6:
            return
        self._smooth(self.frequencies, (4 * found.length) ** 2)
        for _ in range(3):
            self._refine(
                whole, found._replace(path=Path(found.path.first, self.frequencies, self.drifts))
            )

    def _smooth(self, frequencies: Floats, weights: Floats | float) -> None:
        self.series = Series(self.places, frequencies, weights, is_frequency=True)
        wanders = self.series.wanders()[12:]
        self.wander = Wander(*wanders[self.series.likelihoods(wanders).argmax()].tolist())
        self.frequencies = self.series.at(self.places, self.wander).frequencies
        self.drifts = np.gradient(self.frequencies, self.places)

    def _refine(self, whole: Pass, found: Found) -> None:
        """The slope of a frame's power against frequency shows the error, without any outliers."""
        time = (np.arange(self.length) - (self.length - 1) / 2).astype(np.float32)
        sums, moments = np.zeros((2, len(self.places)), complex)
        for own, path, samples in whole.frames(found):
            turned = samples.reshape(-1, self.length) * path.phasors(self.length)
            sums[own], moments[own] = turned.sum(axis=1), turned @ time
        powers = np.abs(sums) ** 2 / (self.length * self.noises)
        is_at_ends = found.first < 2 * self.length, whole.spool.size - found.end < 3 * self.length
        self.stretches = _sure_stretches(powers, *is_at_ends)
        is_there = np.zeros(len(powers))
        for first, end in self.stretches:
            is_there[first:end] = 1
        if is_there.sum() < 4:
            self.series = None
            return
        around = math.ceil(100 / max(powers @ is_there / is_there.sum() - 1, 1)) | 1
        total, count = (
            filters().uniform_filter1d(x, around) for x in (powers * is_there, is_there)
        )
        self.snrs = np.maximum(total / np.maximum(count, 1e-9) - 1, 0.5)
        spread = 2 * np.pi * self.length**2 / 12
        # A frame's likelihood is as sharp as the root of its power times the power expected.
        errors = (sums.conj() * moments).imag / (np.abs(sums) ** 2 * spread + 1e-60)
        weights = (
            is_there
            * 4
            * np.pi
            * spread
            * np.sqrt(self.snrs * powers)
            * self.snrs
            / (self.snrs + 1)
        )
        self._smooth(self.frequencies + errors.clip(-1 / self.length, 1 / self.length), weights)

    def has(self, firsts: Floats, ends: Floats) -> list[int]:
        """Returns the rows that the carrier fills. It may begin or end within a frame."""
        is_inside = np.zeros(len(firsts), bool)
        for first, end in self.stretches if self.series else []:
            is_inside |= (firsts >= self.places[first]) & (ends <= self.places[end - 1] + 1)
        return [int(each) for each in np.flatnonzero(is_inside)]

    def at(self, values: Floats, place: Floats | float) -> Floats:
        return np.interp(place, self.places, values)


class _Run:
    """Rows that follow each other at one sample rate, and their samples."""

    def __init__(self, finder: CarrierFinder, interval: Interval) -> None:
        self._finder, self.rate, self.start = finder, interval.rate, interval.time_at(0)
        settings, power = finder.settings, finder.power
        centre = settings.centre(self.rate, interval.tuning)
        self.is_outside = math.isnan(centre)
        width = power * settings.search_width(self.rate)
        band = min(width + 2 * power * _REACH_HZ * (settings.near is not None), self.rate)
        if band > _WIDEST_HZ:
            raise ArgumentError(
                f"a track is sought in at most {_WIDEST_HZ:.0f} Hz, and this band has {band:.0f}; "
                "give `near` and `width`"
            )
        block = max(int(self.rate / (4 * band)), 1)
        self.spool = Spool(self.rate, power * np.nan_to_num(centre) / self.rate, block, power)
        drift = settings.max_drift and power * settings.max_drift / self.spool.rate**2
        self._limits = Limits(band / self.spool.rate, width / self.spool.rate, drift)
        self.rows: list[_Row] = []

    def _alone(self, whole: Pass, track: _Track, row: _Row, habits: Habits) -> Estimate | None:
        block, settings = self.spool.block, self._finder.settings
        first, end = -(-row.first // block), (row.first + row.size) // block
        if end - first < FEWEST_SAMPLES:
            return None
        samples, middle = whole.read(first, end - first), (first + end) / 2
        present = None if samples.all() else samples != 0
        drift = self._finder.power * settings.searched_drift / self.spool.rate**2
        lines = Lines(Excerpt(samples, present, drift), self.spool.rate)
        rate = float(track.at(track.drifts, middle))
        beyond = middle - min(max(middle, track.places[0]), track.places[-1])
        guess = Chirp(float(track.at(track.frequencies, middle)) + rate * beyond, rate)
        lines.seek_expected(guess, Kind.ANY)
        found = [
            line
            for line in lines.finish()
            if abs(wrapped(line.chirp.frequency - guess.frequency))
            < 2 / track.length + 1 / len(samples) + line.spread
        ]
        if not (
            reading := found and reading_of(found[0], lines, Band(samples), habits, len(samples))
        ):
            return None
        estimate, *absences = reading
        later = (row.first + row.size / 2 - (block - 1) / 2) / block - middle
        return (
            None
            if any(absences)
            else estimate._replace(frequency=estimate.frequency + rate * later)
        )

    def _estimates(
        self, whole: Pass, track: _Track, spans: Floats
    ) -> Iterator[tuple[int, Estimate]]:
        """Yields rows by their numbers, in the samples of the spool."""
        (firsts, ends), habits = spans, Habits()
        middles, reach = (firsts + ends) / 2, 1.5 * track.length
        is_near = (ends > track.places[0] - reach) & (firsts < track.places[-1] + reach)
        is_strong = track.at(track.snrs, middles) * (ends - firsts) > _STRONG_SNR * track.length
        for number in np.flatnonzero(is_near & is_strong).tolist():
            if estimate := self._alone(whole, track, self.rows[number], habits):
                yield number, estimate
        # A row that is strong on the whole and yet is missed lacks the carrier.
        is_sure = track.at(track.snrs, middles) * (ends - firsts) > 3 * _STRONG_SNR * track.length
        if not (track.series and (own := [n for n in track.has(firsts, ends) if not is_sure[n]])):
            return
        made = track.series.at(np.maximum.accumulate(spans[:, own].T.ravel()), track.wander)
        sizes, noises = (ends - firsts)[own], track.at(track.noises, middles[own])
        columns = (
            np.diff(made.phases)[::2] / sizes,
            np.sqrt(np.abs(made.change_variances[::2])) / sizes,
            track.at(track.snrs, middles[own]) * noises / track.length,
            noises,
        )
        for number, frequency, sigma, power, noise in zip(
            own, *(x.tolist() for x in columns), strict=True
        ):
            yield number, Estimate(frequency, sigma, power, noise, Quality.TRACKED)

    def _measured(self, row: _Row, estimate: Estimate) -> Measurement:
        block, power = self.spool.block, self._finder.power
        frequency = wrapped(self.spool.centre + estimate.frequency / block)
        guide = (
            self.spool.centroid * power if self._finder.settings.near is None else self.spool.centre
        )
        estimate = estimate._replace(
            frequency=frequency + round(guide - frequency) * (power > 1),
            sigma=estimate.sigma / block,
            power=estimate.power / (float(np.sinc(estimate.frequency)) ** 2 if block > 1 else 1),
            noise=estimate.noise * block,
        )
        return row.blank.measured(estimate, self.rate, power)

    def measure(self) -> Iterator[Readings]:
        self.spool.write()
        made: dict[int, Measurement] = {}
        if self.spool.size >= 4 * FEWEST_SAMPLES and not self.is_outside:
            whole, block = Pass(self.spool), self.spool.block
            edges = np.array([(x.first, x.first + x.size) for x in self.rows]).T
            spans = (edges - (block - 1) / 2) / block
            for found in find_tracks(whole, self._limits, self.rows[-1].blank.is_steered):
                for number, estimate in self._estimates(whole, _Track(whole, found), spans):
                    if number not in made and self.rows[number].blank.quality != Quality.FLAGGED:
                        made[number] = self._measured(self.rows[number], estimate)
        self.spool.close()
        return (Readings(made.get(number, row.blank), {}) for number, row in enumerate(self.rows))


class _SpoolStore(Store):
    def __init__(self, run: _Run, first: int) -> None:
        self.run, self.first = run, first

    def add(self, at: int, samples: Samples) -> None:
        self.run.spool.add(self.first + at, samples)


class TrackedRows:
    def __init__(self, finder: CarrierFinder) -> None:
        self._finder = finder
        self._intervals = Intervals(finder.settings.integration, self._make_store)
        self._runs: list[_Run] = []
        self._last: Interval | None = None

    def change(self, settings: Measuring) -> None:
        self._intervals.set_seconds(settings.integration)

    def _make_store(self, interval: Interval, size: int) -> Store:
        last, self._last = self._last, interval
        if last and isinstance(last.store, _SpoolStore) and last.rate == interval.rate:
            gap = 0 if interval.follows else interval.time_at(0) - last.time_at(last.used)
            if -0.5 / last.rate < gap < _LONGEST_GAP_SECONDS:
                return _SpoolStore(
                    last.store.run, last.store.first + last.used + round(gap * last.rate)
                )
        self._runs.append(_Run(self._finder, interval))
        return _SpoolStore(self._runs[-1], 0)

    def _note(self, intervals: Iterable[Interval]) -> None:
        for each in intervals:
            assert isinstance(each.store, _SpoolStore)
            each.store.run.rows.append(_Row(Measurement.blank(each), each.store.first, each.used))

    def push(self, chunk: Chunk) -> list[Readings]:
        self._note(self._intervals.push(chunk))
        return [row for _ in self._runs[1:] for row in self._runs.pop(0).measure()]

    def flush(self) -> Iterator[Readings]:
        self._note(self._intervals.close())
        while self._runs:
            yield from self._runs.pop(0).measure()
