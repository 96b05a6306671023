"""Inverts made recordings of occultations, and compares their errors with their sigmas.

Run it with tests/support in PYTHONPATH.
"""

import importlib
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from gnuradio import deepspace

_KINDS: dict[str, dict[str, float]] = {
    "58 dB-Hz": {"cn0_dbhz": 58},
    "45 dB-Hz": {"cn0_dbhz": 45},
    "58 dB-Hz, and an Allan deviation of 3e-13": {"cn0_dbhz": 58, "wander": 3e-13},
}
_COLUMNS = ("temperature", "k", 3400), ("pressure", "pa", 3400), ("electron_density", "m3", 3525)


def main(count: int = 40) -> None:
    warnings.simplefilter("ignore")
    passes = importlib.import_module("occultations")
    print("| Passes | Temperature | Pressure | Electrons |\n|---|---|---|---|")
    for name, changes in _KINDS.items():
        made, found = passes.Pass(**changes), []
        truths = made.air.temperature, made.air.pressure, made.air.electrons
        for seed, guess in enumerate(np.random.default_rng(0).normal(made.air.top, 35, count)):
            with tempfile.TemporaryDirectory() as folder:
                recording = made.record(Path(folder, "pass.prd"), seed)
                table = made.geometry(Path(folder, "states.csv"))
                rows = deepspace.occultation(recording, "mars", table, top_temperature=guess).rows
            for (column, unit, radius), truth in zip(_COLUMNS, truths, strict=True):
                row = rows[np.searchsorted(rows["radius_km"], radius)]
                error = row[f"{column}_{unit}"] - (true := truth(row["radius_km"]))
                found.append((100 * error / true, error / row[f"{column}_sigma_{unit}"]))
        spreads = np.sqrt(np.mean(np.reshape(found, (count, 3, 2)) ** 2, axis=0))
        print(f"| {name} |", *(f"{x:.2f}%, {y:.2f} |" for x, y in spreads), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
