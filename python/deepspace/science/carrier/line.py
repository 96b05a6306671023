"""A line of an excerpt, and what the rest beside its chirp says about it.

Frequencies are in cycles per sample.
"""

import math
from functools import cached_property

import numpy as np

from ...dsp.spectra import fourier, wrapped
from ...dsp.tones import Chirp, Excerpt, Floats, Tone
from .wandering import Followed

WANDER_HZ = 6.0
"""Modulation that is slower belongs to the carrier's own motion. Any faster makes sidebands."""
STEADY_SECONDS = 0.05
"""Slow data looks like a line that wanders, but never keeps one frequency for so long."""


class Shape:
    """Judges a fitted chirp by what it leaves."""

    def __init__(self, tone: Tone, excerpt: Excerpt, rate: float) -> None:
        self.tone, self._blocks, self._size, self._rate = tone, excerpt.blocks, excerpt.size, rate
        noise = tone.noise
        self._has_rest = noise.line > 20 * noise.floor
        along, across = noise.mean_along, 2 * noise.mean - noise.mean_along
        swing = across / (tone.amplitude**2 * excerpt.blocks.length + 1e-300)
        self.has_data = across * min(0.06 * swing, 0.1) > along
        """Binary data swings the phase widely, and yet leaves the component in phase steady."""
        self.fades = noise.step > max(24, 0.002 * tone.energy / noise.along) and not self.has_data
        """Its amplitude changes, surely and by a tenth or more."""

    def _wanders_close_by(self) -> bool:
        noise, counts, size = self.tone.noise, self._blocks.counts, len(self.tone.sums)
        rest = (self.tone.sums - self.tone.amplitude * counts) * np.hanning(size + 2)[1:-1]
        levels = np.abs(fourier().fft(rest)) ** 2 / (0.375 * counts.sum())
        bins = np.minimum(np.arange(size), size - np.arange(size))
        is_close = (bins > 1) & (bins <= max(WANDER_HZ * self._size / self._rate, 3))
        close = levels[is_close & (np.abs(bins - abs(noise.line_bin)) > 2)]
        return bool(close.max(initial=0) > max(10 * noise.floor, 0.03 * noise.line))

    @cached_property
    def neighbour(self) -> Chirp | None:
        """Another line that lies too near for the short spectra to have shown it."""
        tone, noise, (length, counts, places) = self.tone, self.tone.noise, self._blocks
        if not self._has_rest or abs(noise.line_bin) < 3 or self._wanders_close_by():
            return None
        offset = noise.line_bin / (len(tone.sums) * length)
        if abs(offset) * self._rate < WANDER_HZ:
            # Two lines beat, and modulation is alike on both sides.
            powers = np.abs(tone.sums / np.maximum(counts, 1)) ** 2
            beat = abs(np.mean(powers * np.exp(-2j * np.pi * offset * places))) ** 2
            if (
                5 * noise.mirror > noise.line
                or 2 * beat < tone.amplitude**2 * noise.line / self._size
            ):
                return None
        return Chirp(tone.chirp.frequency + offset, tone.chirp.drift)

    def misses(self, share: float) -> bool:
        """Whether the chirp surely leaves so much of its own line."""
        noise = self.tone.noise
        if self.has_data:
            return False
        if self.neighbour:
            return noise.skirt > max(0.03 * self.tone.energy, 10 * noise.floor)
        rest = max(noise.skirt, 2 * noise.sides, noise.line * self._has_rest)
        return rest > max(share * self.tone.energy, 10 * noise.floor)

    @property
    def is_chirp(self) -> bool:
        return not self.misses(0.002) and (not self.fades or bool(self.neighbour))

    @property
    def is_sharp(self) -> bool:
        """Whether it stands far above whatever lies just beside it."""
        return self.tone.energy > 25 * self.tone.noise.sides


class Line:
    """A chirp; or if that does not fit, what was followed from it."""

    def __init__(self, shape: Shape, trials: float, followed: Followed | None = None) -> None:
        self.trials = trials
        self.least_sigma = 0.0
        """What another line at nearly the same frequency leaves unknown."""
        self.is_blended = False
        """It cannot be told from that other line."""
        self.take(shape, followed)

    def take(self, shape: Shape, followed: Followed | None) -> None:
        tone = shape.tone
        self.shape, self.tone, self.followed, self.chirp = shape, tone, followed, tone.chirp
        self.power, self.noise = tone.amplitude**2, min(tone.noise.along, tone.noise.mean)
        self.sigma = tone.unit_sigma * math.sqrt(max(tone.noise.across, tone.noise.skirt / 10))
        self.energy, self.spread = tone.energy, 0.0
        """The second is how far the frequency strays from the chirp."""
        if followed:
            self._summarise(followed)

    def _summarise(self, followed: Followed) -> None:
        trace, lit = followed.trace, np.flatnonzero(followed.trace.weights)
        self.power = float(np.average(trace.amplitudes[lit], weights=trace.counts[lit])) ** 2
        self.noise, self.energy = (
            float(trace.noises[0]),
            self.power * float(trace.counts[lit].sum()),
        )
        # Whole cycles may be missing across a gap, so the longest run without one is fitted.
        run = trace.part(max(np.split(lit, 1 + np.flatnonzero(np.diff(lit) > 1)), key=len))
        if len(run.places) < 4:
            return
        size, length = trace.places[-1] + trace.places[0] + 1, run.places[-1] - run.places[0] + 1
        time = run.places / size - 0.5
        terms = np.polyfit(time, run.cycles, 2).tolist()
        scatter = np.var(run.cycles - np.polyval(terms, time)) - 1.3 * np.mean(1 / run.weights)
        cycles = math.sqrt(max(scatter, 0))
        self.chirp = Chirp(float(wrapped(terms[1] / size)), float(2 * terms[0] / size**2))
        self.spread = float(10 * cycles / length) if cycles > 0.02 else 0.0
        self.sigma = float(
            (math.sqrt(12 / run.weights.sum()) + cycles) / length * (size / length) ** 1.5
        )

    @property
    def is_detected(self) -> bool:
        return not self.is_blended and (bool(self.followed) or self.tone.is_detected(self.trials))

    def is_sound(self, rate: float) -> bool:
        """Whether it is as a carrier is, and as no burst of data or of noise is."""
        if self.followed:
            return not self.followed.fades and self.followed.frame >= STEADY_SECONDS * rate / 2
        return self.shape.is_chirp

    def waveform(self, size: int) -> tuple[int, Floats, Floats]:
        if self.followed:
            return self.followed.length, self.followed.amplitudes, self.followed.phases
        return size, np.array([self.tone.amplitude]), np.array([self.tone.phase])
