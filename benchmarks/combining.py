"""Adding the recordings of several dishes."""

from functools import partial
from pathlib import Path

import numpy as np
from gnuradio import blocks, deepspace

from .measure import PROGRAM, Rows, heading, medians, seconds
from .science import CENTRE, RATE, chain_rate, peak_mb, run


def _record(path: Path, number: int, duration: int, has_data: bool) -> None:
    """BPSK of 1 MBd at an Es/N0 of 0 dB, or a carrier of 50 dB-Hz. One second is repeated."""
    time = np.arange(RATE) / RATE
    signal = np.exp(2j * np.pi * 123_456 * time) * np.sqrt((1e6 if has_data else 1e5) / RATE)
    if has_data:
        signal *= np.random.default_rng(0).choice([-1, 1], 10**6).repeat(RATE // 10**6)
    late = np.exp(-2j * np.pi * np.fft.fftfreq(RATE, 1) * 17.3 * number)
    signal = np.fft.ifft(np.fft.fft(signal) * late) * np.exp(2j * np.pi * (number % 5) * time)
    noise = np.random.default_rng(number + 1).standard_normal(2 * RATE).view(complex) / 2**0.5
    second = (0.2 * (signal + noise)).astype(np.complex64)
    given = {"sample_rate": RATE, "bits": 8, "frequency": CENTRE, "start_time": "2026-039T12:00"}
    with deepspace.create(path, **given, overwrite=True) as out:
        for _ in range(duration):
            out.write(second)


def speeds(folder: Path) -> Rows:
    """A run of the first fifth is subtracted, to leave out the start and the search."""
    yield from heading("`combine`", "MS/s", "`rotator_cc`", "Ratio", "Seconds to begin", "MB")
    for name, count, duration, has_data in (
        ("Two inputs of BPSK", 2, 80, True),
        ("Two inputs of a bare carrier", 2, 80, False),
        ("Eight inputs of BPSK", 8, 20, True),
    ):
        paths = [folder / f"{number}.prd" for number in range(count)]
        for number, path in enumerate(paths):
            _record(path, number, duration, has_data)
        command = [PROGRAM, "combine", *paths, "-o", folder / "sum.prd", "--bits=8", "--overwrite"]
        whole, opening, theirs = medians(
            partial(seconds, partial(run, command)),
            partial(seconds, partial(run, [*command, f"--duration={duration // 5}"])),
            partial(chain_rate, paths[0], lambda: [blocks.rotator_cc(0.1)]),
            rounds=3,
        )
        ours = count * 0.8 * duration * RATE / (whole - opening) / 1e6
        start = opening - (whole - opening) / 4
        figures = f"{ours:.0f}", f"{theirs:.0f}", f"{ours / theirs:.2f}", f"{start:.1f}"
        yield name, *figures, peak_mb(*command)
