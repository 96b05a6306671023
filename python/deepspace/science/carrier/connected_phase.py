"""Phase-connected Doppler: each row is the change of the carrier's phase over its interval.

The carrier is found anew in each few seconds, as one chirp or as several short ones. Joined end
to end, those are a reference, against which the phase changes slowly enough to be unwrapped.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from ...bindings import native
from ...core.errors import warn
from ...dsp.tones import FEWEST_SAMPLES, Line
from ...pipeline.chunk import Chunk, Samples
from ...pipeline.stage import Stage
from .finder import CarrierFinder
from .intervals import Interval, Intervals
from .measurement import Measurement
from .options import Measuring
from .phase_track import Blocks, Part, PhaseTrack

_SPAN_SECONDS = 4.0
_CHIRP_SECONDS = (0.25, 1.0, _SPAN_SECONDS)
_AMPLE_SNR = 200
"""A shorter chirp follows more wander, and is used if it has this signal-to-noise ratio."""
_EXPECTED_SNR = 12
"""A carrier is accepted with no more than this where the chirp before says that it will be."""
_FIT_SECONDS, _LONGEST_FIT_SECONDS = 1.0, 6.0


class _Chirp(NamedTuple):
    first: int
    end: int
    """Places among the samples that the interval's store has kept."""
    line: Line
    """At the middle of those."""


class ConnectedRows(Stage):
    outputs = 0

    def __init__(self, finder: CarrierFinder) -> None:
        self._finder, self._seconds = finder, finder.settings.integration
        self._rows = Intervals(self._seconds, None, unbroken=True, power=finder.power)
        self._spans = Intervals(_SPAN_SECONDS, finder.make_store, unbroken=True, power=finder.power)
        self._track = PhaseTrack()
        self._waiting: deque[Interval] = deque()
        self._reached = 0
        self._reference = 0.0
        self._ending: Line | None = None
        """The carrier at the end of the last span, if it was detected there."""
        self._lost_at: native.Time | None = None
        self._recent: deque[Interval] = deque(maxlen=3)
        self._origins: dict[int, tuple[float, int, int]] = {}
        """For the present stretch: its first place, its whole turns there, and those per sample."""

    def change(self, settings: Measuring) -> None:
        self._rows.set_seconds(settings.integration)
        self._finder.change(settings)
        self._seconds = settings.integration

    def push(self, chunk: Chunk) -> list[Measurement]:
        self._waiting += self._rows.push(chunk)
        for span in self._spans.push(chunk):
            self._take(span)
        return self._ready_rows()

    def flush(self) -> list[Measurement]:
        self._waiting += self._rows.close()
        for span in self._spans.close():
            self._take(span)
        self._track.close()
        self._report_slips()
        if self._lost_at:
            warn(f"the phase breaks at {self._lost_at}, and the carrier is not found again")
        self._reached = 2**62
        return self._ready_rows()

    def _chirps_of(self, span: Interval, samples: Samples, count: int) -> list[_Chirp]:
        size = len(samples) // count
        lines = self._finder.lines_in(
            samples[: size * count].reshape(count, size), None, [span] * count
        )
        chirps = [_Chirp(n * size, (n + 1) * size, line) for n, line in enumerate(lines)]
        last = lines[-1]._replace(
            frequency=lines[-1].frequency + lines[-1].drift * (len(samples) % count) / 2
        )
        return [*chirps[:-1], _Chirp(chirps[-1].first, len(samples), last)]

    def _chirps(self, span: Interval, samples: Samples) -> list[_Chirp]:
        """Returns the shortest chirps that are sure; or else those that miss the least."""
        most = max(len(samples) // (4 * FEWEST_SAMPLES), 1)
        counts = [min(max(round(span.used / span.rate / each), 1), most) for each in _CHIRP_SECONDS]
        found = []
        for count in dict.fromkeys(counts):
            found.append(chirps := self._chirps_of(span, samples, count))
            sure = [
                c.line.detected and c.line.power * (c.end - c.first) > _AMPLE_SNR * c.line.noise
                for c in chirps
            ]
            # A strong carrier that is missed in one chirp has really faded or jumped there.
            if 2 * sum(sure) > count:
                return chirps
        return max(
            reversed(found), key=lambda chirps: np.mean([each.line.detected for each in chirps])
        )

    def _continued(self, span: Interval, samples: Samples, chirp: _Chirp, before: Line) -> _Chirp:
        """Looks for the carrier only where `before`, at the chirp's start, would have gone."""
        assert span.store
        block, (_, mixed, half_drift, _) = span.store.block, span.store.phase
        size = chirp.end - chirp.first
        drift = (before.drift - 2 * half_drift) * block**2
        start = (before.frequency - mixed - 2 * half_drift * chirp.first * block + 0.5) % 1 - 0.5
        phase = np.array([[0, start * block, drift / 2, 0]])
        total = native.mix_and_sum(samples[None, chirp.first : chirp.end], phase, size)[0, 0]
        power, noise = abs(total / size) ** 2, before.noise / block
        is_there = power * size > _EXPECTED_SNR * noise and power > before.power / 4
        line = Line(is_there, start * block + drift * size / 2, before.sigma, power, noise, drift)
        return chirp._replace(line=line)

    def _blocks(self, span: Interval, samples: Samples, chirp: _Chirp) -> Blocks:
        assert span.store
        block, line, size = span.store.block, chirp.line, chirp.end - chirp.first
        seconds = min(self._seconds / 32, 1 / 256 if self._seconds <= 100 else 1 / 32)
        length = max(round(seconds * span.rate / block), 1)
        narrow = (0.0, line.frequency - line.drift * size / 2, line.drift / 2, 0.0)
        sums = native.mix_and_sum(
            samples[None, chirp.first : chirp.end], np.array([narrow]), length
        )[0]
        starts = np.arange(0, size, length)
        counts = np.diff(starts, append=size)
        last = span.used if chirp.end == len(samples) else chirp.end * block
        middles = (chirp.first + starts + counts / 2) * block - 0.5
        places = np.concatenate([[chirp.first * block, last], middles])
        removed = np.polyval(span.store.phase[::-1], places) + np.polyval(
            narrow[::-1], (places - (block - 1) / 2) / block - chirp.first
        )
        shift = self._reference - removed[0]
        self._reference = removed[1] + shift
        turned = sums * block * np.exp(-2j * np.pi * (shift % 1))
        return Blocks(
            span.first + middles,
            turned,
            counts * float(block),
            removed[2:] + shift,
            np.zeros(len(sums)),
        )

    def _add_part(self, span: Interval, samples: Samples, chirps: list[_Chirp]) -> None:
        assert span.store
        if not self._track.is_open:
            self._reference = 0.0
        block = span.store.block
        pieces = [self._blocks(span, samples, chirp) for chirp in chirps]
        blocks = Blocks(*map(np.concatenate, zip(*pieces, strict=True)))
        power = float(
            np.mean([c.line.power / np.sinc(c.line.frequency * (block > 1)) ** 2 for c in chirps])
        )
        # Neighbouring blocks differ by their noise alone, however the phase wanders.
        differences = np.abs(np.diff(blocks.sums / blocks.weights)) ** 2
        variances = differences / (1 / blocks.weights[1:] + 1 / blocks.weights[:-1])
        noise = (
            float(np.median(variances)) / math.log(2)
            if len(variances) > 64
            else chirps[0].line.noise * block
        )
        first = chirps[0].first * block
        end = span.used if chirps[-1].end == len(samples) else chirps[-1].end * block
        if self._lost_at and not self._track.is_open:
            warn(f"the phase breaks at {self._lost_at}, and starts afresh at {span.time_at(first)}")
            self._lost_at = None
        self._track.add(
            Part(blocks, span.first + first, span.first + end, power, max(noise, 1e-15 * power))
        )

    def _break(self, span: Interval, place: float) -> None:
        if self._track.is_open:
            self._lost_at = span.time_at(place)
        self._track.close()
        self._ending = None

    def _take(self, span: Interval) -> None:
        assert span.store
        if not span.follows and self._recent:
            self._break(self._recent[-1], self._recent[-1].used)
        self._recent.append(span)
        samples, block = span.kept()[0], span.store.block
        detected: list[_Chirp] = []
        for chirp in self._chirps(span, samples) if len(samples) else []:
            if not chirp.line.detected and self._ending:
                chirp = self._continued(span, samples, chirp, self._ending)
            if chirp.line.detected:
                detected.append(chirp)
                middle = (chirp.first + chirp.end) / 2
                end = span.used if chirp.end == len(samples) else chirp.end * block
                self._ending = self._finder.widened(span, chirp.line, middle, end)
                continue
            if detected:
                self._add_part(span, samples, detected)
            detected = []
            self._break(span, chirp.first * block)
        if detected:
            self._add_part(span, samples, detected)
        if self._ending:
            self._finder.remember(span, self._ending, span.used)
        span.store = None
        self._reached = span.first + span.used
        self._report_slips()

    def _report_slips(self) -> None:
        while self._track.slips:
            place = self._track.slips.pop(0)
            span = next(
                (each for each in reversed(self._recent) if each.first <= place), self._recent[0]
            )
            time = span.time_at(place - span.first)
            warn(
                f"the phase slips at about {native.Time(time.seconds, round(time.fraction, 2))}, "
                f"and starts afresh there"
            )

    def _ready_rows(self) -> list[Measurement]:
        rows = []
        while self._waiting:
            row = self._waiting[0]
            reach = _LONGEST_FIT_SECONDS * row.rate
            if row.first + row.used + reach / 2 > min(self._reached, self._track.unsettled_from):
                break
            rows.append(self._measure(self._waiting.popleft(), reach))
            self._track.forget_before(row.first + row.used - reach)
        return rows

    def _measure(self, row: Interval, longest: float) -> Measurement:
        first, end, power = row.first, row.first + row.used, self._finder.power
        stretch = next(
            (s for s in self._track.stretches if s.first <= first and end <= s.end), None
        )
        if stretch is None:
            return Measurement.of(row, None)
        wanted = min(self._seconds, _FIT_SECONDS) * row.rate
        start, middle, stop = (
            self._track.estimate(at, wanted, longest, stretch)
            for at in (first, (first + end) / 2, end)
        )
        if not (start and middle and stop):
            return Measurement.of(row, None)
        frequency = (stop.phase - start.phase) / row.used
        if stretch.number not in self._origins:
            unfolding = self._finder.turns_per_sample(row, frequency)
            self._origins = {stretch.number: (first, round(start.phase), unfolding)}
        origin, turns, unfolding = self._origins[stretch.number]
        parts = self._track.parts_between(first, end)
        strength, noise = np.mean([(part.power, part.noise) for part in parts], axis=0).tolist()
        sigma = stop.sigma_of_difference(start) / row.used
        line = Line(True, float(frequency + unfolding), sigma, strength, noise, 0.0)
        phase = (middle.phase - turns + unfolding * ((first + end) / 2 - origin)) / power
        return Measurement.of(row, line, power)._replace(
            phase_cycles=float(phase), stretch=stretch.number
        )
