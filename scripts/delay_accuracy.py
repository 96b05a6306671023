"""Measures the error of Delta-DOR over made sessions, and how often noise gives a fringe.

Usage: PYTHONPATH=tests/support python scripts/delay_accuracy.py [SESSIONS [NOISES]]
"""

import contextlib
import importlib
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from gnuradio import deepspace

_KINDS = {
    "2 bits": {},
    "1 bit": {"bits": 1},
    "Tones of 15 dB-Hz": {"cn0_dbhz": 15},
}


def main(count: int = 100, noises: int = 500) -> None:
    warnings.simplefilter("ignore")
    drawn = importlib.import_module("sessions").drawn
    print("| Sessions | Error over the bound | Error over sigma | Ambiguous |\n|---|---|---|---|")
    for name, changes in _KINDS.items():
        found = []
        for seed in range(count):
            with tempfile.TemporaryDirectory() as folder:
                row = (session := drawn(seed, **changes)).correlated(Path(folder))[1]
            error = row["delta_dor_s"] - session.residual
            found.append(
                (error / session.bound, error / row["delta_dor_sigma_s"], row["ambiguous"])
            )
        table = np.array(found)
        errors = np.sqrt(np.mean(table[table[:, 2] == 0, :2] ** 2, axis=0))
        print(
            f"| {name} | {errors[0]:.2f} | {errors[1]:.2f} | {table[:, 2].sum():.0f} |", flush=True
        )
    false = 0
    for seed in range(noises):
        pair = (
            np.random.default_rng(seed).standard_normal((2, 16_000), np.float32).view(np.complex64)
        )
        with contextlib.suppress(deepspace.NoCommonSignalError):
            deepspace.correlate(*pair, sample_rate=2000, start_time="2026-02-08T12:00")
            false += 1
    print(f"Of {noises} pairs of noise, {false} gave a row")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
