"""Draws docs/accuracy.png: the carrier measurement's error against C/N0, beside the bound."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from gnuradio import deepspace
from matplotlib.figure import Figure

RATE = 1000
TRIALS = 2000


def trial(cn0_dbhz: float, folder: Path) -> tuple[float, float, float]:
    """The RMS error and the mean stated sigma in Hz, and the share that was detected."""
    random = np.random.default_rng(round(cn0_dbhz))
    frequency = random.uniform(-480, 480, (TRIALS, 1))
    drift = random.uniform(-50, 50, (TRIALS, 1))
    time = np.arange(RATE) / RATE - 0.5
    tones = np.exp(2j * np.pi * (frequency * time + drift * time**2 / 2)).ravel()
    deviation = np.sqrt(RATE / 10 ** (cn0_dbhz / 10) / 2)
    samples = tones + random.normal(0, deviation, (len(tones), 2)) @ [1, 1j]
    path = folder / f"{cn0_dbhz}.prd"
    with deepspace.create(
        path, sample_rate=RATE, frequency=8.4e9, start_time="2026-039", gain="auto"
    ) as out:
        out.write(samples)
    rows = deepspace.measure_carrier(path)
    found = rows["detected"]
    error = (rows["residual_hz"] - frequency[:, 0])[found]
    return np.sqrt(np.mean(error**2)), rows["sigma_hz"][found].mean(), found.mean()


def main(output: str) -> None:
    levels = np.array([14, 15, 16, 17, 18, 20, 25, 30, 40, 50, 60])
    with tempfile.TemporaryDirectory() as folder:
        error, sigma, detected = np.array([trial(level, Path(folder)) for level in levels]).T
    bound = np.sqrt(6 / ((2 * np.pi) ** 2 * 10 ** (levels / 10)))
    for row in zip(levels, error / bound, sigma / error, 100 * detected, strict=True):
        print(
            "{} dB-Hz: error {:.2f} of the bound, sigma {:.2f} of it, {:.1f}% detected".format(*row)
        )
    figure = Figure(figsize=(7, 5), layout="constrained")
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    top.semilogy(levels, bound, "k-", label="Cramér-Rao bound")
    top.semilogy(levels, error, "o", label="RMS error")
    top.semilogy(levels, sigma, "+", label="Mean sigma_hz")
    top.set_ylabel("Hz, in 1 s")
    top.legend()
    bottom.plot(levels, 100 * detected, "o-")
    bottom.set(xlabel="C/N0, dB-Hz", ylabel="Detected, %")
    for axes in (top, bottom):
        axes.grid(alpha=0.3)
    figure.savefig(output, dpi=100)


if __name__ == "__main__":
    main(sys.argv[1])
