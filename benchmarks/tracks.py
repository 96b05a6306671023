"""The search for a faint track, beside plain NumPy and beside turbo-seti."""

import os
import struct
import subprocess
import sys
import time
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import deepspace
from gnuradio.deepspace.dsp.paths import Grid, PathSearch

from .measure import PROGRAM, Rows, heading, medians, seconds
from .science import peak_mb, run

RATE, DRIFT = 4096, 0.7
_TURBO_SETI = """
import sys, time
from turbo_seti.find_doppler.find_doppler import FindDoppler
for name in sys.argv[2:]:
    start = time.process_time()
    FindDoppler(name, max_drift=1, snr=10, out_dir=sys.argv[1], n_coarse_chan=1).search()
print(time.process_time() - start)
"""


def straight_drift(cn0_dbhz: float, duration: int, seed: int = 0) -> Any:
    """The noise has a variance of 1."""
    time = np.arange(duration * RATE) / RATE
    noise = np.random.default_rng(seed).standard_normal(2 * len(time)).view(complex) / np.sqrt(2)
    tone = np.exp(2j * np.pi * (-200 * time + DRIFT * time**2 / 2))
    return (noise + np.sqrt(10 ** (cn0_dbhz / 10) / RATE) * tone).astype(np.complex64)


def numpy_search(samples: Any, grid: Grid) -> Any:
    """The same states, moves and spectra. Returns the frequency in each frame."""
    length, reach, _ = grid
    time = (np.arange(length) + 0.5) / length - 0.5
    chirps = np.exp(-1j * np.pi * np.arange(0.5 - reach, reach + 1, 2)[:, None] * time**2)
    drifts, margin = np.arange(-reach, reach + 1), 2 * reach + 2
    scores, moves = np.zeros((len(drifts), grid.bins), np.float32), []
    costs = np.log(np.outer([0.2, 0.6, 0.2], [0.25, 0.5, 0.25])).astype(np.float32).reshape(9, 1)
    for frame in samples[: len(samples) // length * length].reshape(-1, length):
        powers = np.abs(np.fft.fftshift(np.fft.fft(frame * chirps, 2 * length), 1)) ** 2 / length
        gains = (3.7 * np.sqrt(powers + 0.15) - 5.46).astype(np.float32)
        before = np.pad(scores, ((1, 1), (margin, margin)), constant_values=-1e30)
        moves.append(np.empty(scores.shape, np.uint8))
        for row, drift in enumerate(drifts):
            firsts = [(row + a, margin - 2 * drift - a + b) for a in range(3) for b in range(3)]
            ways = np.stack([before[n, first : first + grid.bins] for n, first in firsts]) + costs
            moves[-1][row] = ways.argmax(axis=0)
            scores[row] = ways.max(axis=0) + gains[row // 2]
    row, place = map(int, np.unravel_index(scores.argmax(), scores.shape))
    bins = []
    for own in reversed(moves):
        bins.append(place)
        a, b = divmod(int(own[row, place]), 3)
        row, place = row + a - 1, place - 2 * drifts[row] - a + b
    return grid.frequencies[bins[::-1]]


def own_search(samples: Any, grid: Grid) -> Any:
    search = PathSearch(grid, 25, 256)
    search.push(samples[: len(samples) // grid.length * grid.length], 1.0)
    return max(search.finish(), key=lambda path: len(path.frequencies)).frequencies


def _write_filterbank(path: Path, samples: Any) -> None:
    """Spectra of one second, from the highest frequency down, in SIGPROC's format."""

    def word(text: str) -> bytes:
        return struct.pack("<i", len(text)) + text.encode()

    whole = {
        "nchans": RATE,
        "nbits": 32,
        "nifs": 1,
        "data_type": 1,
        "telescope_id": 6,
        "machine_id": 0,
    }
    real = {"fch1": 8420 + (RATE / 2 - 1) / 1e6, "foff": -1e-6, "tsamp": 1.0, "tstart": 61079.5}
    header = word("HEADER_START") + word("source_name") + word("made")
    header += b"".join(word(key) + struct.pack("<i", value) for key, value in whole.items())
    real |= {"src_raj": 0.0, "src_dej": 0.0}
    header += b"".join(word(key) + struct.pack("<d", value) for key, value in real.items())
    powers = np.abs(np.fft.fftshift(np.fft.fft(samples.reshape(-1, RATE)), 1)[:, ::-1]) ** 2
    path.write_bytes(header + word("HEADER_END") + powers.astype("<f4").tobytes())


def _beside_turbo_seti(folder: Path) -> Rows:
    """It needs an older NumPy, so TURBO_SETI_PYTHON may name the Python that has it."""
    levels, python = (0, -1, -2, -3, -4, -5), os.environ.get("TURBO_SETI_PYTHON", sys.executable)
    names, ours = [folder / f"{number}.fil" for number in range(len(levels))], []
    for level, name in zip(levels, names, strict=True):
        _write_filterbank(name, samples := straight_drift(level, 512, 10 + level))
        start = time.process_time()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            rows = deepspace.measure_carrier(samples, sample_rate=RATE, track=True, max_drift=1)
        elapsed = time.process_time() - start
        ours.append(
            np.mean(np.abs(rows["residual_hz"] + 200 - DRIFT * (np.arange(512) + 0.5)) < 0.5)
        )
    command = [python, "-c", _TURBO_SETI, folder, *names]
    result = subprocess.run(command, capture_output=True, text=True, cwd=folder)  # type: ignore[arg-type]
    yield ()
    yield from heading("A straight drift for 512 s", "Seconds", "Lowest C/N0 found, dB-Hz")
    lowest = min(level for level, share in zip(levels, ours, strict=True) if share > 0.9)
    yield "`--track --max-drift 1`", f"{elapsed:.2f}", str(lowest)
    if result.returncode:
        yield "`turbo-seti`", "It is not installed", ""
        return
    found = [
        level
        for level, name in zip(levels, names, strict=True)
        for line in name.with_suffix(".dat").read_text().splitlines()
        if not line.startswith("#") and abs(abs(float(line.split()[1])) - DRIFT) < 0.02
    ]
    yield "`turbo-seti`", f"{float(result.stdout.split()[-1]):.2f}", str(min(found, default="None"))


def speeds(folder: Path) -> Rows:
    samples, grid = straight_drift(6, 120), Grid(2 * RATE, 20)
    truth = (-200 + DRIFT * (2 * np.arange(60) + 1)) / RATE
    for search in (own_search, numpy_search):
        found = search(samples, grid)
        if len(found) < 55 or abs(np.median(found) - np.median(truth)) * RATE > 5:
            raise SystemExit(f"{search.__name__} did not find the track")
    ours, theirs = medians(
        *(partial(seconds, partial(x, samples, grid)) for x in (own_search, numpy_search)), rounds=3
    )
    states = grid.states * 60 / 1e6
    yield from heading("Work", "Million states a second", "Plain NumPy", "Ratio")
    yield (
        "A Viterbi search, with its spectra",
        f"{states / ours:.0f}",
        f"{states / theirs:.0f}",
        f"{theirs / ours:.1f}",
    )
    yield from _beside_turbo_seti(folder)


def ten_hours(folder: Path) -> Rows:
    path, duration = folder / "faint.rsr", 36_000
    run(
        [
            PROGRAM,
            "simulate",
            path,
            f"--duration={duration}",
            "--sample-rate=1k",
            "--cn0=3",
            "--doppler-rate=0.01",
        ]
    )
    start = time.perf_counter()
    peak = peak_mb(PROGRAM, "doppler", path, "--track", "--csv", folder / "track.csv")
    elapsed = time.perf_counter() - start
    rows = np.genfromtxt(folder / "track.csv", delimiter=",", names=True)
    yield from heading("`doppler --track`", "Times real time", "MB", "Rows detected")
    yield (
        "Ten hours of 1 kHz, at 3 dB-Hz",
        f"{duration / elapsed:.0f}",
        peak,
        f"{rows['detected'].mean():.1%}",
    )
