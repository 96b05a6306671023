"""Averages a stream's spectra in rows, and keeps their number bounded for any length."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from ...bindings import native
from ...core.errors import warn
from ...pipeline.chunk import Chunk, Samples, is_sweeping
from ...pipeline.stage import Stage

_BIN_HZ = 8.0
_FEWEST_BINS, _MOST_BINS = 256, 1 << 15
_MOST_CELLS, _MOST_ROWS = 1 << 23, 2048
_ROW_SECONDS, _FEWEST_SPECTRA, _FEWEST_ROWS = 0.25, 4, 16
_OPENING = 1 << 20


class Row(NamedTuple):
    time: native.Time
    sample: int
    """Its first, as the stream counts them."""
    tuning: float
    spectra: int


@dataclass
class Waterfall:
    powers: npt.NDArray[np.float32]
    """Each row's mean density, from the lowest frequency up. White noise gives its variance."""
    rows: list[Row]
    rate: float
    end: Row
    """Where a row after the last would begin."""
    opening: Samples
    is_steered: bool

    @property
    def bins(self) -> int:
        return int(self.powers.shape[1])

    @property
    def spectra(self) -> int:
        """The number in each row."""
        return self.rows[0].spectra

    def hertz(self, place: float) -> float:
        return (place / self.bins - 0.5) * self.rate

    def edge(self, row: int) -> Row:
        return self.rows[row] if row < len(self.rows) else self.end

    def seconds(self) -> npt.NDArray[np.float64]:
        """The time from the start to the beginning of each row, and to the end."""
        return np.array([row.time - self.rows[0].time for row in (*self.rows, self.end)])


class WaterfallMaker(Stage):
    """Yields the waterfall once the stream has ended. `size` is its length, if that is known."""

    outputs = 0

    def __init__(self, size: int | None) -> None:
        self._size, self._rate = size, 0.0
        self._rows: list[Row] = []
        self._opening: list[Samples] = []
        self._held = self._opened = self._count = 0
        self._is_steered = self._has_ended = False

    def _begin(self, rate: float) -> None:
        wanted = min(rate / _BIN_HZ, (self._size or math.inf) / (_FEWEST_SPECTRA * _FEWEST_ROWS))
        bins = min(max(1 << int(math.log2(max(wanted, 1)) + 0.5), _FEWEST_BINS), _MOST_BINS)
        seconds = min(_ROW_SECONDS, (self._size or math.inf) / rate / _FEWEST_ROWS)
        self._rate, self._spectra = rate, max(round(seconds * rate / bins), _FEWEST_SPECTRA)
        window = np.hanning(bins + 2)[1:-1]
        # Every other sample is negated, which moves zero to the middle of the spectrum.
        self._window = (window / np.linalg.norm(window) * (-1) ** np.arange(bins)).astype(
            np.float32
        )
        self._sums = np.zeros((min(_MOST_CELLS // bins, _MOST_ROWS), bins), np.float32)
        self._partial = np.zeros(bins, np.complex64)

    def _halve(self) -> None:
        half = len(self._rows) // 2
        for number in range(half):
            self._sums[number] = self._sums[2 * number] + self._sums[2 * number + 1]
        self._sums[half:], self._spectra = 0, 2 * self._spectra
        self._rows = [row._replace(spectra=self._spectra) for row in self._rows[::2]]

    def _add(self, samples: Samples, chunk: Chunk, first: int) -> int:
        """Takes whole spectra into one row, and returns the samples that it has used."""
        if not self._rows or self._rows[-1].spectra == self._spectra:
            if len(self._rows) == len(self._sums):
                self._halve()
            self._rows.append(
                Row(chunk.time + first / self._rate, self._count + first, chunk.frequency, 0)
            )
        row, bins = self._rows[-1], len(self._window)
        count = min(len(samples) // bins, self._spectra - row.spectra)
        native.add_powers(samples[: count * bins], self._window, self._sums[len(self._rows) - 1])
        self._rows[-1] = row._replace(spectra=row.spectra + count)
        return count * bins

    def push(self, chunk: Chunk) -> list[Waterfall]:
        self._take(chunk)
        self._count += len(chunk)
        return []

    def _take(self, chunk: Chunk) -> None:
        if not self._rate:
            self._begin(chunk.sample_rate)
        if chunk.sample_rate != self._rate and not self._has_ended:
            warn(f"the sample rate changes at {chunk.time}, so the survey ends there")
            self._has_ended = True
        self._held *= not chunk.gap and chunk.valid
        if self._has_ended or not chunk.valid:
            return
        samples, bins, at = chunk.samples, len(self._window), 0
        self._is_steered |= is_sweeping(chunk.clock.model)
        if self._opened < _OPENING:
            self._opening.append(samples[: _OPENING - self._opened].copy())
            self._opened += len(self._opening[-1])
        if self._held:
            at = min(bins - self._held, len(samples))
            self._partial[self._held : self._held + at] = samples[:at]
            self._held = (self._held + at) % bins
            if not self._held:
                self._add(self._partial, chunk, at - bins)
        while len(samples) - at >= bins:
            at += self._add(samples[at:], chunk, at)
        self._partial[self._held : self._held + len(samples) - at] = samples[at:]
        self._held += len(samples) - at
        self._end = Row(
            chunk.time + len(samples) / self._rate, self._count + len(samples), chunk.frequency, 0
        )

    def flush(self) -> list[Waterfall]:
        # A short last row would be noisier than the others.
        rows = [row for row in self._rows if row.spectra == self._spectra]
        if not rows:
            return []
        powers = self._sums[: len(rows)]
        powers /= self._spectra
        np.nan_to_num(powers, copy=False, posinf=0)
        opening = np.nan_to_num(np.concatenate(self._opening), posinf=0, neginf=0)
        return [Waterfall(powers, rows, self._rate, self._end, opening, self._is_steered)]
