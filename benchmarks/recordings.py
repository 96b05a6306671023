"""The Python API and the command."""

import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import deepspace

from . import files
from .measure import PROGRAM, Rows, heading, medians, seconds

RATE = 4_096_000
PIECE = 1_024_000
TLE = """1 99999U 26001A   26039.50000000  .00000000  00000-0  00000-0 0  9999
2 99999  97.5000  10.0000 0010000  20.0000 340.0000 15.10000000    17
"""
PEAK_OF_CHILD = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""
"""A child starts with its parent's peak, so a small process must stand in between."""


def read_rate(reader: Any, count: int) -> float:
    out = np.empty(PIECE, np.complex64)
    reader.seek(0)
    return count / seconds(lambda: [reader.read(out=out) for _ in range(count // PIECE)]) / 1e6


def read(folder: Path) -> Rows:
    from astropy import units
    from astropy.time import Time
    from astropy.utils import iers
    from baseband import vdif

    iers.conf.auto_download = False
    count = 8 * RATE
    yield from heading("Bits", "`read`, MS/s", "`baseband`, MS/s", "Ratio")
    for bits in (1, 2, 4, 8):
        files.record(folder / "ours.prd", RATE, bits, count)
        layout = {"samples_per_frame": 32768 // bits, "nchan": 1, "complex_data": True, "bps": bits}
        timing = {"sample_rate": RATE * units.Hz, "time": Time("2020-01-01")}
        with vdif.open(folder / "theirs.vdif", "ws", edv=1, **layout, **timing) as writer:
            for _ in range(count // PIECE):
                writer.write(np.ones(PIECE, np.complex64))
        with (
            vdif.open(folder / "theirs.vdif", "rs") as other,
            deepspace.open(folder / "ours.prd") as own,
        ):
            ours, theirs = medians(partial(read_rate, own, count), partial(read_rate, other, count))
        yield (str(bits), f"{ours:.0f}", f"{theirs:.1f}", f"{ours / theirs:.0f}")


def sparse_rdef(path: Path, rate: int, size: int) -> None:
    """Headers of 16-bit records, with holes where the samples would be."""
    files.record(path, rate, 16, rate)
    header, length = bytearray(path.read_bytes()[:176]), path.stat().st_size
    with path.open("wb") as file:
        for second in range(size // length):
            day, of_day = divmod(second, 86400)
            header[42:48] = (day + 1).to_bytes(2, "little") + of_day.to_bytes(4, "little")
            file.seek(second * length)
            file.write(header)
        file.truncate(size // length * length)


def opening(folder: Path) -> Rows:
    def timed(*command: str | Path) -> float:
        return seconds(partial(subprocess.run, command, check=True, capture_output=True))

    yield from heading("Work", "Seconds", "Beside", "Seconds")
    files.record(hours := folder / "hours.rsr", 1000, 16, 6 * 3600 * 1000)
    ours, plain = medians(
        lambda: seconds(lambda: deepspace.open(hours)[:]), lambda: seconds(hours.read_bytes)
    )
    yield (
        "Open and read six hours of 1 kHz RSR",
        f"{ours:.3f}",
        "Reading its bytes",
        f"{plain:.3f}",
    )
    for rate in (50_000, 4_000_000):
        sparse_rdef(large := folder / "large.prd", rate, 10**10)
        ours, plain = medians(
            partial(timed, PROGRAM, "info", large), partial(timed, PROGRAM, "--version")
        )
        yield (
            f"`info` on 10 GB of RDEF at {rate // 1000} kHz",
            f"{ours:.2f}",
            "`--version`",
            f"{plain:.2f}",
        )


def memory(folder: Path) -> Rows:
    def peak(command: str, length: int) -> str:
        arguments = command.format(length=length, half=length // 2, folder=folder).split()
        if f"{length}.rsr.gz" in arguments:
            subprocess.run(["gzip", "-1", "--keep", f"{length}.rsr"], cwd=folder, check=True)
        if f"{length}.wav" in arguments:
            real = files.wav(folder, 250_000, 16, length * 250_000, channels=1)
            real.rename(folder / f"{length}.wav")
        measured = subprocess.check_output(
            [sys.executable, "-c", PEAK_OF_CHILD, PROGRAM, *arguments], cwd=folder
        )
        return f"{float(measured):.0f}"

    commands = {
        "simulate": "simulate {length}.rsr --sample-rate 250k --duration {length} --steered",
        "info": "info {length}.rsr",
        "headers": "headers {length}.rsr",
        "verify": "verify {length}.rsr",
        "plot": "plot {length}.rsr -o plot.png",
        "convert to RDEF": "convert {length}.rsr out.prd --overwrite",
        "convert to SigMF": "convert {length}.rsr out.sigmf-meta --overwrite --bits 8",
        "convert from SigMF": "convert out.sigmf-meta out.prd --overwrite --stop {length}",
        "convert to WAV": "convert {length}.rsr out.wav --overwrite",
        "convert to VDIF": "convert {length}.rsr out.vdif --overwrite",
        "convert from VDIF": "convert out.vdif out.prd --overwrite --stop {length}",
        "convert from a real WAV": "convert {length}.wav out.prd --overwrite --start-time now",
        "convert from gzip": "convert {length}.rsr.gz out.prd --overwrite",
        "convert from a URL": "convert file://{folder}/{length}.rsr out.prd --overwrite",
        "doppler": "doppler {length}.rsr --csv out.csv",
        "doppler --connect": "doppler {length}.rsr --connect --csv out.csv",
        "convert to two channels": "convert {length}.rsr out{{channel}}.prd --overwrite "
        "--frequency 8419.95M --frequency 8420.05M --output-rate 10k",
        "predict, 100 rows for each second": "predict sat.tle --site 50,6,0 --rest-frequency 437M "
        "--start 2026-039T12:00 --duration {length} --step 0.01",
        "simulate a downlink": "simulate link{length}.prd --mission kplo --sample-rate 500k "
        "--duration {half}",
        "decode": "decode link{length}.prd --mission kplo --packets out.pkt --overwrite",
        "decode --auto": "decode link{length}.prd --auto --packets out.pkt --overwrite",
        "survey": "survey link{length}.prd",
        "identify": "identify link{length}.prd",
        "missions": "missions",
        "doctor": "doctor",
    }
    (folder / "sat.tle").write_text(TLE)
    yield from heading("Subcommand", "MiB for 100 MB", "MiB for 1 GB")
    for name, command in commands.items():
        yield (name, peak(command, 200), peak(command, 2000))
