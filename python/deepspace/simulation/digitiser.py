"""Writes a recording as the packets of DIFI that a digitiser would send."""

import struct
from pathlib import Path

import numpy as np

from ..pipeline.chunk import Chunk
from ..recordings.streaming import Stream

_SAMPLES_EACH = 250
_DIFI = 0x6A621E
_RF_RATE_AND_FORMAT = 0x08208000
_SIXTEEN_BITS = 0xA00003CF


def _packet(kind: int, count: int, first: Chunk, body: bytes) -> bytes:
    """It has a stream id, a class id, POSIX seconds and picoseconds."""
    header = kind << 28 | 0x08E00000 | count % 16 << 16 | 7 + len(body) // 4
    stamp = first.time.seconds, round(first.time.fraction * 1e12)
    return struct.pack(">5IQ", header, 0, _DIFI, 0, *stamp) + body


def write_packets(stream: Stream, path: Path) -> None:
    """Each chunk gets a context, with its tuning."""
    count = 0
    with path.open("wb") as file:
        for number, chunk in enumerate(stream):
            hertz = (round(each * 2**20) for each in (chunk.frequency, chunk.sample_rate))
            fields = struct.pack(">IQQII", _RF_RATE_AND_FORMAT, *hertz, _SIXTEEN_BITS, 0)
            file.write(_packet(4, number, chunk, fields))
            for at in range(0, len(chunk), _SAMPLES_EACH):
                part = chunk[at : at + _SAMPLES_EACH]
                codes = np.floor(part.samples.view(np.float32) * 2**15).astype(">i2")
                file.write(_packet(1, count, part, codes.tobytes()))
                count += 1
