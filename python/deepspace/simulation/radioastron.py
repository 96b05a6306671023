"""Writes a stream as a RadioAstron RDF2 file, with the same samples in both channels."""

import struct
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..bindings import native
from ..core.errors import ArgumentError
from ..files.output import OutputFile
from ..pipeline.chunk import Samples
from .carrier import Carrier

RATE = 32_000_000
_RATE_CODES = {RATE: b"16", RATE // 4: b"04"}
_FRAME_SAMPLES = 80_000
_HEADER_SAMPLES = 120


def _file_header(carrier: Carrier) -> bytes:
    start = f"{np.datetime64(carrier.start.seconds, 's').item():%Y %j-%H:%M:%S}".encode()
    rate = _RATE_CODES[int(carrier.sample_rate)]
    fields = b"RDF2", 256, start, b"SIMULATED", b"CARRIER", b"SIM", rate, b"0", b"DEC"
    return struct.pack("<4sH18s17s17s17s2s1s3s", *fields).ljust(256, b"\0")


def _signs(samples: Samples) -> NDArray[np.bool_]:
    """USB and LSB of each sample, twice over: the real parts of its two halves of the band."""
    spectrum = np.fft.fft(samples)
    spectrum[len(spectrum) // 2 :] = 0
    upper = np.fft.ifft(spectrum).real
    return np.stack([upper > 0, samples.real > upper] * 2, 1)


def _frame_header(number: int) -> NDArray[np.uint8]:
    streams = (native.radioastron_header(native.FormatterOptions(), n, number) for n in (0, 1))
    return np.hstack([np.unpackbits(np.array(each, np.uint8)).reshape(-1, 2) for each in streams])


def store_rdf(carrier: Carrier, path: Path, overwrite: bool) -> list[Path]:
    if carrier.sample_rate not in _RATE_CODES:
        raise ArgumentError("RadioAstron has a sample rate of 32M or 8M")
    if carrier.steered or carrier.start.fraction or carrier.start.leap:
        raise ArgumentError("an RDF file starts on a whole second, and cannot be steered")
    if carrier.duration * carrier.sample_rate < _FRAME_SAMPLES:
        raise ArgumentError(f"a duration of {carrier.duration} s does not fill one frame")
    with OutputFile(path, overwrite) as file:
        file.write(_file_header(carrier))
        waiting, frames = np.empty((0, 4), np.bool_), 0
        for chunk in carrier.stream().watched("Simulating"):
            waiting = np.concatenate([waiting, _signs(chunk.samples)])
            while len(waiting) >= _FRAME_SAMPLES:
                frame, waiting = np.split(waiting, [_FRAME_SAMPLES])
                frame[:_HEADER_SAMPLES] = _frame_header(frames % 400 + 1)
                file.write(np.packbits(frame, bitorder="little").tobytes())
                frames += 1
    return [path]
