"""Correlating a quasar's scan of 16 channels of 4 MS/s at 2 bits from each station."""

import warnings
from functools import partial
from pathlib import Path

import numpy as np
import scipy.fft
from gnuradio import deepspace
from gnuradio.deepspace.bindings import native
from gnuradio.deepspace.science.correlation.scans import BINS

from .measure import PROGRAM, Rows, heading, medians, seconds
from .science import peak_mb, run

RATE, CHANNELS, START = 4_000_000, 16, np.datetime64("2026-02-08T12:00:00")
DELAY_RATE = 1.25e-6
"""It moves the second station's samples by five in a second."""


def _record(folder: Path, duration: int) -> None:
    """Noise is repeated in each second, and the channels are copies at other frequencies."""
    random = np.random.default_rng(0)
    common, *noises = (
        x.view(np.complex64) / 2 for x in random.standard_normal((3, 2 * RATE), np.float32)
    )
    whole = np.arange(RATE) - np.rint(np.arange(RATE) * DELAY_RATE).astype(int)
    for channel in range(CHANNELS):
        hertz = 8.4e9 + 4e6 * channel
        late = common[whole] * np.exp(-2j * np.pi * hertz * DELAY_RATE * np.arange(RATE) / RATE)
        late = late.astype(np.complex64)
        for station in (0, 1):
            given = {"sample_rate": RATE, "bits": 2, "frequency": hertz, "start_time": START}
            with deepspace.create(folder / f"{station}_{channel}.prd", **given) as out:
                for second in range(duration):
                    own = np.roll(late, 5 * second) if station else common
                    out.write(0.1 * own + noises[station])


def _listings(folder: Path, duration: int) -> list[Path]:
    paths = [folder / f"{station}_{duration}.obs" for station in (0, 1)]
    for station, path in enumerate(paths):
        channels = [deepspace.Channel(f"{station}_{n}.prd") for n in range(CHANNELS)]
        scan = deepspace.Scan(1, "0528+134", START, START + duration, 82.7, 13.5, channels=channels)
        deepspace.Observation(f"DS{station}", scans=[scan]).write(path)
    return paths


def _in_scipy(samples: int) -> None:
    """One channel's second is in memory, and is transformed again and again."""
    frames = np.ones((RATE // BINS, BINS), np.complex64)
    for _ in range(samples // RATE):
        scipy.fft.fft(frames, workers=2)


def speeds(folder: Path) -> Rows:
    """A run of a fifth is subtracted, to leave out the start and the search for the clock."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*were clipped")
        _record(folder, duration := 20)
    rows = "".join(f"{START + t},0528+134,{t * DELAY_RATE}\n" for t in (0, duration))
    (model := folder / "delays.csv").write_text(f"time,source,delay_s\n{rows}")
    short, long = (
        [PROGRAM, "correlate", *_listings(folder, x), "--delays", model] for x in (4, duration)
    )
    samples = 2 * CHANNELS * RATE * (duration - 4)
    whole, opening, bare, in_scipy = medians(
        partial(seconds, partial(run, long)),
        partial(seconds, partial(run, short)),
        partial(seconds, partial(native.bare_transforms, samples, BINS)),
        partial(seconds, partial(_in_scipy, samples)),
        rounds=3,
    )
    names = "FFTW in the cache", "Ratio", "SciPy from memory", "Ratio", "MB for 4 s", "MB for 20 s"
    yield from heading("`correlate`", "Times real time", "MS/s", *names)
    ours = samples / (whole - opening) / 1e6
    speeds = (samples / each / 1e6 for each in (bare, in_scipy))
    figures = (text for x in speeds for text in (f"{x:.0f}", f"{ours / x:.2f}"))
    peaks = peak_mb(*short), peak_mb(*long)
    yield "16 channels of 4 MS/s", f"{ours / 128:.1f}", f"{ours:.0f}", *figures, *peaks
