"""Draws docs/track.png, the share of rows that a track finds, and counts false tracks in noise."""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from gnuradio import deepspace
from matplotlib.figure import Figure

TRIALS, NOISE_TRIALS = 6, 3000


def rows_of(signal: Any, rate: int, seed: int, integration: float = 1.0) -> Any:
    """The noise has a density of 1, so a power is a C/N0."""
    noise = np.random.default_rng(seed).standard_normal(2 * len(signal)).view(complex)
    samples = (signal + np.sqrt(rate / 2) * noise).astype(np.complex64)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return deepspace.measure_carrier(samples, integration, sample_rate=rate, track=True)


def share_found(
    hertz: Any, level: float, rate: int, seed: int, length: float, room: float
) -> float:
    """The carrier is absent where its frequency is NaN."""
    is_there = np.isfinite(hertz)
    signal = np.exp(2j * np.pi * np.cumsum(np.nan_to_num(hertz)) / rate) * is_there
    rows = rows_of(10 ** (level / 20) * signal, rate, seed, length)
    truth = hertz.reshape(len(rows), -1).mean(axis=1)
    return float(np.mean(np.abs(rows["residual_hz"] - truth)[np.isfinite(truth)] < room))


def faint(level: float, seed: int) -> float:
    """Eight minutes of ten, with a drift that swings between 0.2 and 1 Hz/s."""
    time = np.arange(600_000) / 1000
    hertz = -180 + 0.6 * time + 0.4 * 170 / (2 * np.pi) * np.sin(2 * np.pi * time / 170 + seed)
    return share_found(np.where(abs(time - 300) < 240, hertz, np.nan), level, 1000, seed, 1, 0.5)


def landing(level: float, seed: int) -> float:
    """A sweep of up to 900 Hz/s, a blackout of 4 s, and then a swing of 25 Hz."""
    time = np.arange(960_000) / 16_000
    hertz = np.cumsum(900 * np.exp(-(((time - 18) / 9) ** 2))) / 16_000 - 7000
    hertz += 25 * np.sin(np.pi * (time - 40) / 2) * (time > 40)
    return share_found(np.where(abs(time - 23) < 2, np.nan, hertz), level, 16_000, seed, 0.25, 4)


def has_false_track(seed: int) -> bool:
    return bool(rows_of(np.zeros(30_000), 1000, seed)["detected"].any())


def main(output: str) -> None:
    figure = Figure(figsize=(8, 3.5), layout="constrained")
    cases = (
        (faint, range(-3, 6), "Faint, up to 1 Hz/s: rows within 0.5 Hz"),
        (landing, range(10, 19), "Landing: rows within 4 Hz"),
    )
    with ProcessPoolExecutor() as pool:
        for axes, (trial, levels, title) in zip(
            figure.subplots(1, 2, sharey=True), cases, strict=True
        ):
            shares = (
                np.array([[*pool.map(trial, [x] * TRIALS, range(TRIALS))] for x in levels]) * 100
            )
            for level, own in zip(levels, shares, strict=True):
                print(
                    f"{trial.__name__}, {level} dB-Hz: {own.mean():.0f}%, at least {own.min():.0f}%"
                )
            axes.plot(levels, shares.mean(axis=1), "o-")
            axes.fill_between(levels, shares.min(axis=1), shares.max(axis=1), alpha=0.2)
            axes.axhline(90, color="grey", linestyle=":")
            axes.set(xlabel="C/N0, dB-Hz", title=title)
            axes.grid(alpha=0.3)
        figure.axes[0].set_ylabel("Share of the rows with a carrier, %")
        figure.savefig(output, dpi=100)
        false = sum(pool.map(has_false_track, range(NOISE_TRIALS), chunksize=20))
    print(f"{false} of {NOISE_TRIALS} recordings of noise gave a track")


if __name__ == "__main__":
    main(sys.argv[1])
