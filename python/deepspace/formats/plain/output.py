"""What the formats share that hold one unbroken run of samples at one tuning."""

import math
from pathlib import Path
from typing import IO, Any, ClassVar

import numpy as np

from ...bindings import native
from ...core.arguments import number
from ...core.errors import ArgumentError, SampleRateError, warn
from ...core.reports import WriteStatistics
from ...core.times import time_text
from ...files.output import OutputFile, numbered_name
from ...pipeline.chunk import CHUNK, Samples, is_sweeping
from ..destination import Destination
from .steady_tuning import SteadyTuning

_LONGEST_FILLED_SECONDS = 60
_LEAST_RETUNING_SHARE = 0.01
"""A step in the tuning by more than this share of the rate begins another file."""


def quantised(values: Any, bits: int) -> tuple[Any, int]:
    """Returns the codes of I and Q as floats, and how many samples were clipped."""
    half = 2 ** (bits - 1)
    levels = np.floor(np.nan_to_num(values.clip(-2, 2)) * half)
    codes = levels.clip(-half, half - 1)
    return codes, int(np.count_nonzero((codes != levels).view(np.uint16)))


class UnbrokenOutput:
    """Fills short gaps with zeros, so that later times stay true, and undoes any steering.

    At any other break it goes on in a numbered file. A subclass writes the headers.
    """

    title: ClassVar[str]
    has_header: ClassVar[bool] = True

    def __init__(self, destination: Destination, bits: int | None) -> None:
        """`bits` is None for floats."""
        if destination.keeps_steering and self.has_header:
            raise ArgumentError(
                f"{self.title} holds one tuning, so it cannot follow predicts; write RDEF, RSR or "
                "SigMF, or bare samples, which state no frequency"
            )
        self.bits = bits
        self._gain = number(f"gain, for {self.title},", destination.gain)
        self._destination = destination
        self._clock, self._syncs = native.Clock(), native.DiskSync()
        self._outputs = [OutputFile(destination.path, destination.overwrite, syncs=self._syncs)]
        self._is_open = False
        self._files: list[Path] = []
        self._samples = self._clipped = self._missing = 0
        self._steady: SteadyTuning | None = None
        self.drift = 0.0
        """Samples by which each sample moves the stored time off the true one."""
        self._in_file = 0

    def begin(self, file: IO[bytes], start: native.Time, rate: float, hertz: float | None) -> None:
        """Starts a file, whose first sample has this time and sky frequency."""

    def write(self, file: IO[bytes], values: Any) -> None:
        """Appends I and Q in turn: floats, or codes if there are `bits`."""
        raise NotImplementedError

    def fill(self, file: IO[bytes], samples: int) -> None:
        for done in range(0, samples, CHUNK):
            self.write(file, np.zeros(2 * min(CHUNK, samples - done), np.float32))

    def end(self, file: IO[bytes]) -> None:
        """Completes a file."""

    def _tuning(self) -> float | None:
        model = self._clock.model
        hertz = model.frequency_at(self._clock.now()) if model else math.nan
        return hertz if math.isfinite(hertz) else None

    def _next_output(self) -> OutputFile:
        destination, count = self._destination, len(self._outputs)
        if self._outputs[0].is_stream:
            raise ArgumentError(
                f"{destination.path}: the recording breaks, and a pipe has no next file"
            )
        # A live stream must not be lost because a name is taken.
        may_be_taken = destination.overwrite or destination.all_or_nothing
        path = numbered_name(Path(destination.path), count, must_be_free=not may_be_taken)
        return OutputFile(path, destination.overwrite, syncs=self._syncs)

    def _open(self) -> None:
        if self._files:
            self._outputs.append(self._next_output())
        now, model = self._clock.now(), self._clock.model
        hertz = None if self._destination.keeps_steering else self._tuning()
        self._steady = SteadyTuning(model, now) if model and hertz is not None else None
        self.begin(self._outputs[-1].file, now, self._clock.rate, hertz)
        self._files.append(Path(self._outputs[-1].name))
        self._is_open, self._in_file = True, 0

    def _close_file(self) -> None:
        if self._is_open:
            self._is_open = False
            self.end(self._outputs[-1].file)
            self._outputs[-1].close()

    def _break(self, cause: str) -> None:
        warn(f"{self._files[-1]}: ends here, because {cause}; it goes on in the next file")
        self._close_file()

    def _break_or_refuse(self, cause: str, refusal: ArgumentError) -> None:
        """A live stream cannot be read again, so it goes on in a file that can hold it."""
        if self._destination.all_or_nothing:
            raise refusal
        self._break(cause)
        self._open()

    def _mark(self, marks: native.Marks) -> None:
        rate, before = self._clock.rate, self._clock.model
        jump = self._clock.mark(marks)
        if not self._is_open:
            return
        missing = round(jump * rate)
        self._missing += max(missing, 0)
        now, hertz = self._clock.now(), self._tuning()
        step = hertz - before.frequency_at(now) if before and hertz and self._steady else 0
        if self._clock.rate != rate:
            self._break("the rate changes")
        elif not 0 <= jump <= _LONGEST_FILLED_SECONDS:
            self._break(f"time jumps by {jump:.9g} s")
        elif abs(step) > _LEAST_RETUNING_SHARE * rate and not is_sweeping(before):
            self._break(f"the tuning steps by {step:.9g} Hz")
        elif missing:
            warn(f"{missing} missing samples before {time_text(now)} are filled with zeros")
            self.fill(self._outputs[-1].file, missing)
            self._in_file += missing

    def _held_steady(self, samples: Samples) -> Samples:
        if self._steady is None:
            return samples
        if (steady := self._steady.applied(samples, self._clock)) is not None:
            return steady
        cause = "the tuning has moved too far for the band"
        refusal = ArgumentError(
            f"{self.title} holds one tuning, and the steering cannot be undone: by "
            f"{time_text(self._clock.now())} {cause}; give a higher `output_rate`, convert a "
            "shorter part, or write RDEF, RSR or SigMF"
        )
        self._break_or_refuse(cause, refusal)
        # Even a new file cannot follow a tuning that sweeps the band within one chunk.
        if (steady := self._steady.applied(samples, self._clock)) is None:
            raise refusal
        return steady

    def append(self, samples: Samples, marks: native.Marks | None) -> None:
        if marks is not None:
            self._mark(marks)
        if not self._is_open:
            self._open()
        if abs(self.drift) * (self._in_file + len(samples)) > 0.5:
            reason = f"{self.title} cannot hold a sample rate of {self._clock.rate:.14g} Hz"
            refusal = SampleRateError(reason, f"{reason} for so long", self._clock.rate)
            self._break_or_refuse("its time has drifted by half a sample", refusal)
        values: Any = np.ascontiguousarray(self._held_steady(samples)).view(np.float32)
        with np.errstate(all="ignore"):
            values = values if self._gain == 1 else values * np.float32(self._gain)
        if self.bits is not None:
            values, clipped = quantised(values, self.bits)
            self._clipped += clipped
        output = self._outputs[-1]
        self.write(output.file, values)
        if self._destination.all_or_nothing:
            output.flush()
        else:
            output.publish()
        self._samples += len(samples)
        self._in_file += len(samples)
        self._clock.advance(len(samples))

    def close(self) -> None:
        self._close_file()
        if self._clipped:
            warn(f"{self._clipped} of {self._samples} samples were clipped")

    def publish(self) -> None:
        for output in self._outputs:
            output.finish()

    def discard(self) -> None:
        for output in self._outputs:
            output.discard()

    def statistics(self) -> WriteStatistics:
        files = tuple(self._files)
        return WriteStatistics(self._samples, self._clipped, 0, self._missing, self._gain, files)


def whole_rate(title: str, rate: float, multiple: int = 1) -> int:
    """Returns the rate for a format that holds only multiples of a whole number of hertz."""
    nearest = round(rate / multiple) * multiple
    if not 0 < nearest < 2**32 or abs(nearest - rate) > 1e-7 * rate:
        reason = f"{title} cannot hold a sample rate of {rate:.14g} Hz"
        raise SampleRateError(reason, reason, rate)
    return nearest
