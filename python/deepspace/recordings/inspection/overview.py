"""A recording of any length, reduced to a fixed number of columns in time."""

import math
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from ...bindings import native
from ...core.errors import ArgumentError, warn
from ...core.progress import Progress, unwatched
from ...dsp.spectra import mean_spectrum
from ..recording import Recording

Floats = npt.NDArray[np.float64]

MOST_COLUMNS = 900
COLUMN_SAMPLES = 1 << 17
"""A column is measured on this many samples at most, from its start."""


@dataclass(frozen=True)
class Overview:
    """Columns with no samples are NaN. Powers are against a tone of amplitude 1."""

    edges: npt.NDArray[np.datetime64]
    frequencies: Floats
    waterfall: Floats
    """The power in each bin, by column and then by frequency."""
    spectrum: Floats
    power: Floats
    tuning: Floats


def _pieces(recording: Recording, first: int, last: int) -> list[tuple[int, int]]:
    """Runs of indices without a gap, at the recording's first rate."""
    segments = recording.segments()
    if any(part.rate != segments[0].rate for part in segments):
        warn(
            f"{recording.files[0]}: the rate changes, and only samples at the first rate are drawn"
        )
    runs: list[tuple[int, int]] = []
    for part in segments:
        begin, end = max(part.index, first), min(part.index + part.samples, last)
        if begin < end and part.rate == segments[0].rate:
            if runs and runs[-1][1] == begin and not part.gap and not part.start.leap:
                begin = runs.pop()[0]
            runs.append((begin, end))
    if not runs:
        raise ArgumentError(f"{recording.files[0]}: there are no samples between start and stop")
    return runs


def overview(
    recording: Recording,
    first: int,
    last: int,
    fft_size: int | None = None,
    progress: Progress = unwatched,
) -> Overview:
    """Reduces the samples from `first` up to `last`, in a recording of one channel."""
    rate, runs = float(recording.sample_rate), _pieces(recording, first, last)
    size = fft_size or 2 ** min(10, max(5, round(math.log2(last - first) / 2) + 1))
    start: native.Time = recording.exact_time(runs[0][0])
    places = [round((recording.exact_time(begin) - start) * rate) for begin, _ in runs]
    low = min(places)
    span = max(place + end - begin for place, (begin, end) in zip(places, runs, strict=True)) - low
    width = max(size, -(-span // min(MOST_COLUMNS, (1 << 22) // size)))
    columns = -(-span // width)
    waterfall, tuning = np.zeros((columns, size)), np.full(columns, np.nan)
    energy, counts = np.zeros(columns), np.zeros(columns)
    for place, (begin, end) in zip(places, runs, strict=True):
        at = begin
        while at < end:
            column, into = divmod(place - low + at - begin, width)
            taken = min(end - at, width - into)
            samples = recording[at : at + min(taken, max(size, COLUMN_SAMPLES))]
            # A sliver at a column's edge would show as a spike of noise.
            if len(samples) > min(size, end - begin) // 4:
                waterfall[column] += mean_spectrum(samples, size)[0] * len(samples)
                energy[column] += np.vdot(samples, samples).real
                counts[column] += len(samples)
                tuning[column] = recording.frequency(min(at + taken // 2, len(recording) - 1))
            at += taken
            progress(taken)
    seconds = (low + np.minimum(np.arange(columns + 1) * width, span)) / rate
    origin = np.datetime64(start.seconds, "s") + np.timedelta64(round(start.fraction * 1e6), "us")
    with np.errstate(invalid="ignore"):
        return Overview(
            edges=origin + (seconds * 1e6).astype("timedelta64[us]"),
            frequencies=np.fft.fftshift(np.fft.fftfreq(size, 1 / rate)),
            waterfall=waterfall / counts[:, None],
            spectrum=waterfall.sum(axis=0) / counts.sum(),
            power=energy / counts,
            tuning=tuning,
        )
