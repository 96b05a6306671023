"""A carrier with Doppler, in white noise."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from ..bindings import native
from ..core.errors import ArgumentError
from ..dsp.options import Steering
from ..dsp.tuning import Steerer
from ..pipeline.chunk import CHUNK, Chunk, Chunker, swapped
from ..pipeline.stage import Stage
from ..predicts.curve import Predicts
from ..recordings.streaming import Stream
from .downlink import Downlink


class _OnProfile(Stage):
    """Steering moves a signal against the profile, so its conjugate moves with it."""

    def __init__(self, carrier: "Carrier") -> None:
        self._carrier, self._steerer = carrier, Steerer(Steering(predicts=carrier.profile))

    def push(self, chunk: Chunk) -> Iterator[Chunk]:
        for steered in self._steerer.push(chunk.with_samples(chunk.samples.conj())):
            own, chunk = chunk[: len(steered)], chunk[len(steered) :]
            if self._carrier.steered:
                # Only the tuning is wanted: in the recording the carrier stays where it is.
                yield steered.with_samples(own.samples)
            elif (
                abs(steered.frequency - own.frequency + self._carrier.offset) < own.sample_rate / 2
            ):
                yield own.with_samples(steered.samples.conj())
            else:
                raise ArgumentError(
                    "the Doppler profile leaves the band; change `frequency` or `sample_rate`"
                )


class _Swapping(Stage):
    def push(self, chunk: Chunk) -> Iterator[Chunk]:
        yield chunk.with_samples(swapped(chunk.samples))


@dataclass(frozen=True, kw_only=True)
class Carrier:
    """A carrier in the sky at frequency + offset + doppler_rate·t, with t from the start."""

    start: native.Time
    duration: float
    sample_rate: Fraction
    frequency: float
    offset: float
    doppler_rate: float
    cn0_dbhz: float
    steered: bool = False
    """The receiver follows the Doppler rate, so the carrier stays at its offset."""
    level: float = 0.25
    """The root mean square of I and of Q."""
    seed: int = 0
    downlink: Downlink | None = None
    """What modulates it. `cn0_dbhz` is then of all its power."""
    profile: Predicts | None = None
    """Sky frequencies, in place of `frequency` + doppler_rate·t."""
    swap_iq: bool = False
    """As from a downconverter that inverts the spectrum."""

    def stream(self) -> Stream:
        count = round(self.duration * self.sample_rate)
        drift = 0.0 if self.steered else self.doppler_rate
        furthest = max(abs(self.offset), abs(self.offset + drift * self.duration))
        if count < 1:
            raise ArgumentError(f"a duration of {self.duration} s holds no sample")
        if furthest >= self.sample_rate / 2:
            raise ArgumentError(
                f"the carrier would reach {furthest:g} Hz from the centre, outside the band of "
                f"±{float(self.sample_rate) / 2:g} Hz; lower the offset or the Doppler rate"
            )
        stream = Stream("the simulation", partial(self._chunks, count, drift), size=count)
        stream = stream.apply(_OnProfile(self)) if self.profile else stream
        return stream.apply(_Swapping()) if self.swap_iq else stream

    def _marks(self) -> native.Marks:
        lo = math.floor(self.frequency)
        phase = [0.0, self.frequency - lo, self.doppler_rate / 2 if self.steered else 0.0, 0.0]
        model = native.Downconversion(self.start, lo, 0.0, phase)
        return native.Marks(
            time=self.start,
            sample_rate=float(self.sample_rate),
            frequency=self.frequency,
            downconversion=model,
        )

    def _chunks(self, count: int, drift: float) -> Iterator[Chunk]:
        random, chunker = np.random.default_rng(self.seed), Chunker()
        noise_to_carrier = float(self.sample_rate) * 10 ** (
            -max(min(self.cn0_dbhz, 300), -300) / 10
        )
        amplitude = self.level * math.sqrt(2 / (1 + noise_to_carrier))
        deviation = amplitude * math.sqrt(noise_to_carrier / 2)
        data = (
            self.downlink.chunks(float(self.sample_rate))
            if self.downlink
            else itertools.repeat(np.ones(1, np.complex64))
        )
        for first in range(0, count, CHUNK):
            # Exact up to the chunk's start, so that the phase is as good after a day.
            origin = first / self.sample_rate
            frequency = Fraction(self.offset) + Fraction(drift) * origin
            phase = (Fraction(self.offset) + frequency) / 2 * origin % 1
            time = np.arange(min(CHUNK, count - first)) / float(self.sample_rate)
            cycles = float(phase) + time * (float(frequency) + drift / 2 * time)
            noise = random.standard_normal(2 * len(time), np.float32).view(np.complex64)
            samples = (
                amplitude * np.exp(2j * np.pi * cycles) * next(data)[: len(time)]
                + deviation * noise
            )
            marks = [] if first else [(0, self._marks())]
            yield from chunker.chunks(samples.astype(np.complex64), marks)
