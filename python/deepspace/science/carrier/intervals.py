"""Cuts a stream into the intervals over which a carrier is measured."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from ...bindings import native
from ...core.errors import ArgumentError
from ...dsp.tones import FEWEST_SAMPLES
from ...pipeline.chunk import Chunk, Samples, is_sweeping


class Store(ABC):
    """Keeps what is needed of an interval's samples."""

    @abstractmethod
    def add(self, at: int, samples: Samples) -> None:
        """Takes the samples from this place on. A gap leaves some places out."""

    def finish(self) -> None:  # noqa: B027
        """No more samples will come."""


@dataclass
class Interval:
    """One integration. It keeps no samples if it has no store."""

    rate: float
    first: int
    """How many samples the stream had before it."""
    follows: bool
    """It goes on from the interval before, with no gap and no step in the tuning."""
    store: Store | None = None
    used: int = 0
    holes: list[tuple[int, int]] = field(default_factory=list)
    flagged: bool = False
    is_steered: bool = False
    tuning_drift: float = 0.0
    """In hertz per second."""
    _times: list[tuple[int, native.Time]] = field(default_factory=list)
    _tuning: float = 0.0
    _reference: float = math.nan

    def time_at(self, sample: float) -> native.Time:
        # From the latest time before it, since a leap second may lie in between.
        place, time = next((e for e in reversed(self._times) if e[0] <= sample), self._times[0])
        return time + (sample - place) / self.rate

    @property
    def middle(self) -> native.Time:
        return self.time_at(self.used / 2)

    @property
    def tuning(self) -> float:
        """The mean sky frequency that landed on 0 Hz; NaN if it is not known."""
        return self._reference + self._tuning / self.used

    def extend(self, samples: int, hole: int, clock: native.Clock) -> None:
        """Counts samples that start now, after a hole that is taken to have their tuning."""
        if hole:
            self.holes.append((self.used, self.used + hole))
        if not self._times or clock.now().leap != self._times[-1][1].leap:
            self._times.append((self.used + hole, clock.now()))
        count = hole + samples
        model, mean = clock.model, math.nan
        if model is not None:
            # Simpson's rule is exact for the frequency of a cubic phase.
            ends = [model.frequency_at(clock.now(at - hole)) for at in (0, count / 2, count)]
            self._reference = self._reference if self.used else ends[1]
            start, middle, end = (each - self._reference for each in ends)
            mean = (start + 4 * middle + end) / 6
            self.tuning_drift += (
                (_drift_of(model, clock.now(count / 2 - hole)) - self.tuning_drift)
                * count
                / (self.used + count)
                if is_sweeping(model)
                else 0
            )
        self._tuning += mean * count
        self.used += count


def _drift_of(model: native.Downconversion, time: native.Time) -> float:
    return 2 * model.about(time).phase[2]


MakeStore = Callable[[Interval, int], Store]
"""Takes an interval that is about to begin, and the most samples that it will have."""


class Intervals:
    """Cuts a stream into intervals, and restarts if time goes back or the rate changes.

    With `unbroken`, a gap ends an interval, and flagged samples are left out as if they were one.
    """

    def __init__(
        self,
        seconds: float,
        make_store: MakeStore | None,
        *,
        unbroken: bool = False,
    ) -> None:
        self._seconds = self._next_seconds = seconds
        self._make_store, self._unbroken = make_store, unbroken
        self._clock = native.Clock()
        self._open: Interval | None = None
        self._place = 0.0
        """The position of the next sample, in samples from the start of the first interval."""
        self._end = 0.0
        self._hole = self._count = 0
        self._follows = False
        self._changes_of_tuning = 0

    def close(self) -> list[Interval]:
        """Ends the interval that is open, if there is one."""
        interval, self._open, self._hole, self._follows = self._open, None, 0, False
        if interval and interval.store:
            interval.store.finish()
        return [] if interval is None else [interval]

    def _mark(self, marks: native.Marks) -> list[Interval]:
        rate, model = self._clock.rate, self._clock.model
        jump = self._clock.mark(marks) * rate
        step = self._tuning_step(model)
        self._changes_of_tuning += 2 if is_sweeping(self._clock.model) else abs(step) > 1e-5
        if jump < 0 or self._clock.rate != rate:
            self._place = 0.0
            return self.close()
        self._place += jump
        self._hole += round(jump) if self._open else 0
        # A hole that is not a whole number of samples would turn the phase.
        broken = abs(jump - round(jump)) > 0.01 or (self._unbroken and jump != 0)
        # The carrier steps in the samples, so that no one tone fits both sides.
        is_retuned = abs(step) > (1.0 if self._unbroken else max(0.02, 0.1 / self._seconds))
        return self.close() if broken or is_retuned or (jump and self._place >= self._end) else []

    def _tuning_step(self, before: native.Downconversion | None) -> float:
        model, now = self._clock.model, self._clock.now()
        return model.frequency_at(now) - before.frequency_at(now) if model and before else 0.0

    def _size(self, seconds: float) -> float:
        size = seconds * self._clock.rate
        if not FEWEST_SAMPLES <= size <= 2**52:
            raise ArgumentError(
                f"an integration of {seconds:g} s is {size:.0f} samples; "
                f"it must be from {FEWEST_SAMPLES} to 2^52"
            )
        return size

    def set_seconds(self, seconds: float) -> None:
        """Changes the length of the intervals after the one that is open."""
        if self._clock.rate:
            self._size(seconds)
        self._next_seconds = seconds

    def _begin(self) -> Interval:
        if (seconds := self._next_seconds) != self._seconds:
            self._seconds, self._place = seconds, 0.0
        size = self._size(seconds)
        self._end = (math.floor((self._place + 1e-3) / size) + 1) * size - 1e-3
        # A radio may be retuned once without being steered.
        interval = Interval(
            self._clock.rate, self._count, self._follows, is_steered=self._changes_of_tuning > 1
        )
        return interval

    def _pass(self, count: int) -> None:
        self._hole = 0
        self._clock.advance(count)
        self._place += count
        self._count += count

    def push(self, chunk: Chunk) -> Iterator[Interval]:
        """Yields each interval that these samples complete, before it begins the next."""
        samples = chunk.samples
        yield from [] if chunk.marks is None else self._mark(chunk.marks)
        if not self._clock.rate:
            raise ArgumentError("the first sample has no rx_rate tag, so input_rate must be given")
        if self._unbroken and not chunk.valid:
            yield from self.close()
            self._pass(len(samples))
            return
        while len(samples):
            interval = self._open = self._open or self._begin()
            taken = samples[: math.ceil(self._end - self._place)]
            interval.extend(len(taken), self._hole, self._clock)
            if self._make_store and not interval.store:
                size = math.ceil(self._size(self._seconds)) + 1
                interval.store = self._make_store(interval, size)
            if interval.store:
                interval.store.add(interval.used - len(taken), taken)
            interval.flagged |= not chunk.valid
            self._pass(len(taken))
            samples = samples[len(taken) :]
            if self._place >= self._end:
                done, self._follows = self.close(), True
                yield from done
