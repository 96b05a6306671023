"""Writes a stream of fixed tuning as an IFMS dataset, with the same samples in each subchannel."""

import math
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ..bindings import native
from ..core.errors import ArgumentError, FileError
from ..files.output import OutputFile
from ..pipeline.chunk import Samples
from .carrier import Carrier

_CLOCK_HZ = 17_500_000
_DATA_BITS = 1392 * 8 // 4
"""The bits of each subchannel in a record."""
_DEPTH_CODES = {1: 0, 2: 1, 4: 2, 8: 4, 16: 5}


def nearest_rate(hz: float) -> Fraction:
    """The IFMS divides its clock by a multiple of 8."""
    return Fraction(_CLOCK_HZ, 8 * min(max(round(_CLOCK_HZ / 8 / hz), 1), 0xFFFF // 8))


def samples_per_record(bits: int) -> int:
    return _DATA_BITS // (2 * bits)


def _records(samples: Samples, bits: int, divisor: int, first: int, start_ticks: int) -> bytes:
    each, half = samples_per_record(bits), 2 ** (bits - 1)
    frames = first + np.arange(len(samples) // each)
    ticks = start_ticks + frames * each * divisor
    values: dict[str, Any] = {
        "magic": 0xA3C725B6, "recordlength": 1468, "hdrlen": 76, "blocksize": 16, "msg": 6,
        "version": 3, "samplerate": divisor, "qu": _DEPTH_CODES[bits], "frameid": frames % 2**32,
        "timetag_samps": ticks % _CLOCK_HZ, "timetag_secs": ticks // _CLOCK_HZ % 86400,
    }  # fmt: skip
    words = np.zeros((len(frames), 19), np.int64)
    for field in native.fields("ifms"):
        words[:, field.offset // 4] |= values.get(field.name, 0) << field.shift
    codes = np.floor(samples.view(np.float32) * half).clip(-half, half - 1).astype(">i2")
    serial = np.unpackbits(codes.view(np.uint8).reshape(-1, 2), axis=1)[:, -bits:].reshape(-1, 2)
    data = (serial[:, 0] * 0xF0 | serial[:, 1] * 0x0F).reshape(len(frames), _DATA_BITS // 2)
    return np.hstack([words.astype(">u4").view(np.uint8), data]).tobytes()


def _configuration(frequency: float) -> str:
    settings = {"FreqSpecInv": "No", "FreqDnlkConv": repr(frequency - 70e6), "EolpXSrcOffset": "0"}
    settings |= {f"Eolp1SubC{n}Source": '"X"' for n in range(4)}
    table = "".join(f"   {name:30} = {value:20} ;\n" for name, value in settings.items())
    return (
        f"<header>\n<dap_type> E1 </dap_type>\n<active_table>\n{table}</active_table>\n</header>\n"
    )


def store_dataset(carrier: Carrier, folder: Path, bits: int, overwrite: bool) -> list[Path]:
    """Writes whole records only. The folder is made if it is missing."""
    if carrier.steered:
        raise ArgumentError("a simulated IFMS dataset has a fixed tuning, so it cannot be steered")
    divisor, each = int(_CLOCK_HZ / carrier.sample_rate), samples_per_record(bits)
    if carrier.duration * carrier.sample_rate < each:
        raise ArgumentError(f"a duration of {carrier.duration} s does not fill one IFMS record")
    start_ticks = carrier.start.seconds % 86400 * _CLOCK_HZ + math.floor(
        carrier.start.fraction * _CLOCK_HZ + 0.5
    )
    stem = f"SIM1_SIMU_{np.datetime64(carrier.start.seconds, 's').item():%Y_%j_OP_E1_%H%M%S}"
    stream = carrier.stream()
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise FileError(f"{folder}: cannot make this folder: {error.strerror}") from None
    paths = [folder / f"{stem}_{sequence:04}" for sequence in (0, 1)]
    with OutputFile(paths[0], overwrite) as settings, OutputFile(paths[1], overwrite) as file:
        settings.write(_configuration(carrier.frequency).encode())
        waiting, written = np.empty(0, np.complex64), 0
        for chunk in stream.watched("Simulating"):
            waiting = np.concatenate([waiting, chunk.samples])
            whole = len(waiting) // each * each
            file.write(_records(waiting[:whole], bits, divisor, written, start_ticks))
            waiting, written = waiting[whole:], written + whole // each
    return paths
