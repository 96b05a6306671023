"""Input past each limit, and how the command refuses it under a cap on its memory."""

import gzip
import io
import os
import resource
import struct
import subprocess
import sys
import tarfile
import zipfile
from functools import cache, partial, reduce
from pathlib import Path
from typing import NamedTuple

from .digitisers import KIWI_HEADER, context
from .measure import PROGRAM, Rows, heading, medians, seconds

CAP_MIB = 195
"""Beyond what NumPy and GNU Radio reserve, which is 100 MiB on Debian and 220 on conda-forge."""
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}
"""Each thread of NumPy's linear algebra reserves memory of its own."""


class Case(NamedTuple):
    command: str
    refusal: str
    """Part of the message that the command must print."""


CASES = {
    "10 GB with no header": Case("info zeros", "no header was found near its start"),
    "An RSR SFDU of 256 MiB": Case("info long.rsr", "sfdu_length 268435456"),
    "An RDEF record over 4 GiB": Case(
        "convert zeros out.prd --from cs16 --sample-rate 2G --start-time 2026-001", "under 4 GiB"
    ),
    "RSR at 70 MS/s": Case(
        "convert zeros out.rsr --from cs16 --sample-rate 70M --start-time 2026-001", "up to 65535"
    ),
    "Resampling by 1/1,000,000": Case(
        "convert fast.prd out.prd --sample-rate 1k", "down by 500000"
    ),
    "BPSK at 10^6 samples a symbol": Case(
        "decode fast.prd --modulation bpsk --symbol-rate 1k --frame-length 100", "at most 16384"
    ),
    "A frame of 16,385 bytes": Case("decode zeros --from cadus --frame-length 16385", "to 16384"),
    "A telemetry SFDU of 2^64 bytes": Case("decode long.sfdu", "holds no telemetry SFDU"),
    "A link file of 10 GB": Case("link --link zeros", "more than 65536 bytes"),
    "A link file that expands a billion times": Case("link --link bomb.yml", "each be one word"),
    "Predicts of 10 GB": Case("doppler pass.prd --steer zeros", "more than 67108864 bytes"),
    "A line of a million digits": Case("doppler pass.prd --steer line", "more than 4096 char"),
    "An observation file of 10 GB": Case("info zeros.obs", "more than 16777216 bytes"),
    "An IFMS file 0000 of 10 GB": Case("info dataset --plan zeros", "more than 1048576 bytes"),
    "SigMF metadata of 10 GB": Case("convert zeros.sigmf-meta out.prd", "more than 268435456"),
    "Zstandard that expands to 10 GB": Case("info bomb.zst", "expands more than 500 times"),
    "A ZIP member that claims 4 GB": Case("info bomb.zip", "expands more than 500 times"),
    "A tar of 100,001 members": Case("info many.tar", "more than 100000 members"),
    "gzip in gzip, five deep": Case("info deep.gz", "more than 4 levels deep"),
    "A ZIQ annotation of 2^64 bytes": Case("info long.ziq", "annotation has more than"),
    "A VDIF frame of 128 MiB": Case("info long.vdif", "each under 16 MiB"),
    "10 GB with no VDIF frame": Case("info zeros.vdif", "in its first 64 MiB"),
    "10 GB with no packet": Case("info zeros.vrt", "no VITA 49 packet"),
    "VITA 49 with 2,000 streams": Case("info streams.vrt", "more than 1024 streams"),
    "VITA 49 with a million gaps": Case("info gaps.vrt", "more than 524288 gaps"),
    "A GUPPI header that never ends": Case("info long.raw", "header of under 250 KiB"),
    "A KiwiSDR's WAV of 10 GB": Case("info kiwi.wav", "more than 4194304 chunks"),
    "SigMF nested a million deep": Case("convert deep.sigmf-meta out.prd", "not a usable SigMF"),
}


def _zip_that_claims(size: int) -> bytes:
    made = io.BytesIO()
    with zipfile.ZipFile(made, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.prd", bytes(1000))
        archive.infolist()[0].file_size = size
    return made.getvalue()


def prepare(folder: Path) -> None:
    """The large files are sparse."""
    for arguments in ("pass.prd", "pass.rsr", "dataset --to ifms"):
        command = [PROGRAM, "simulate", *arguments.split()]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    for name in ("zeros", "zeros.obs", "zeros.sigmf-meta", "zeros.vdif", "zeros.vrt", "kiwi.wav"):
        kiwi = KIWI_HEADER + struct.pack("<4sI10x4sI", b"kiwi", 10, b"data", 2048)
        (folder / name).write_bytes(kiwi * (name == "kiwi.wav"))
        os.truncate(folder / name, 10**10)
    fast = bytearray((folder / "pass.prd").read_bytes()[:2000])
    fast[4:8], fast[16:20] = (176 + 2 * 10**9).to_bytes(4, "little"), (10**9).to_bytes(4, "little")
    rsr = (folder / "pass.rsr").read_bytes()
    levels = (f"&a{n} [{', '.join([f'*a{n - 1}'] * 10)}]" for n in range(1, 10))
    for name, content in {
        "fast.prd": bytes(fast),
        "long.rsr": rsr[:12] + (1 << 28).to_bytes(8, "big") + rsr[20:258] + bytes(2000),
        "long.sfdu": b"GRDS2I00T001" + b"\xff" * 2000,
        "bomb.yml": f"crc: [&a0 x, {', '.join(levels)}]".encode(),
        "line": b"12:00:00 " + b"1" * 10**6,
        "bomb.zst": b"\x28\xb5\x2f\xfd\x00\x38" + b"\x02\x00\x10\x00" * 80_000,
        "bomb.zip": _zip_that_claims(4 * 10**9),
        "deep.gz": reduce(lambda data, _: gzip.compress(data), range(5), rsr),
        "many.tar": b"".join(tarfile.TarInfo(f"{n}.prd").tobuf() for n in range(100_001)),
        "long.ziq": b"ZIQ_\x00\x10" + b"\xff" * 100,
        "long.vdif": b"\xff" * 100,
        "streams.vrt": b"".join(struct.pack(">II4x", 0x10000003, n // 2) for n in range(4000)),
        "gaps.vrt": context(16, 10**6)
        + b"".join(struct.pack(">I8x", 0x10000003 | n << 17) for n in range(8)) * 125_000,
        "long.raw": b"BACKEND = 'GUPPI'".ljust(80) * 100_000,
        "deep.sigmf-meta": b"[" * 10**6,
    }.items():
        (folder / name).write_bytes(content)


@cache
def _reserved_bytes() -> int:
    code = "import gnuradio.gr; status = open('/proc/self/status').read()\n"
    code += "print(status.split('VmData:')[1].split()[0])"
    return (
        int(subprocess.check_output([sys.executable, "-c", code], env=os.environ | _ONE_THREAD))
        << 10
    )


def run_capped(command: str, folder: Path) -> subprocess.CompletedProcess[str]:
    most = _reserved_bytes() + (CAP_MIB << 20)

    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_DATA, (most, most))

    return subprocess.run(
        [PROGRAM, *command.split()],
        cwd=folder,
        env=os.environ | _ONE_THREAD,
        preexec_fn=cap,
        capture_output=True,
        text=True,
        timeout=120,
    )


def refusals(folder: Path) -> Rows:
    prepare(folder)
    yield from heading("Refusing", "Seconds", "`--version`")
    times = {}
    for name, case in CASES.items():
        if case.refusal not in (said := run_capped(case.command, folder).stderr):
            raise SystemExit(f"{name} was not refused as it should be: {said}")
        times[name] = seconds(partial(run_capped, case.command, folder))
    slowest = max(times, key=times.__getitem__)
    commands = (CASES[slowest].command, "--version")
    figures = medians(*(partial(seconds, partial(run_capped, each, folder)) for each in commands))
    yield (f"The slowest of {len(CASES)} inputs: {slowest}", *(f"{x:.2f}" for x in figures))
