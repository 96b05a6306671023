"""The packets that a simulated spacecraft sends."""

import itertools
import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np

APIDS = (100, 101)
_SIDE, _PIECE_BYTES = 96, 120


def _packet(apid: int, count: int, data: bytes) -> bytes:
    return struct.pack(">HHH", apid, 0xC000 | count % 0x4000, len(data) - 1) + data


def text_packets() -> Iterator[bytes]:
    for number in itertools.count():
        text = f"Packet {number} from the simulated spacecraft. ".encode() * (1 + number % 3)
        count, turn = divmod(number, len(APIDS))
        yield _packet(APIDS[turn], count, text)


def _picture() -> bytes:
    """A moon in half light, as a PNG."""
    y, x = np.mgrid[-1.2 : 1.2 : _SIDE * 1j, -1.2 : 1.2 : _SIDE * 1j]
    height = np.sqrt(np.maximum(1 - x**2 - y**2, 0))
    light = np.clip(0.8 * x - 0.3 * y + 0.5 * height, 0, 1) * (height > 0)
    rows = np.pad(np.ceil(5 * light) * 51, ((0, 0), (1, 0))).astype(np.uint8)
    header = b"IHDR" + struct.pack(">IIBBBBB", _SIDE, _SIDE, 8, 0, 0, 0, 0)
    chunks = header, b"IDAT" + zlib.compress(rows.tobytes(), 9), b"IEND"
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def _transfer(name: bytes, data: bytes) -> list[bytes]:
    """Its PDUs, of version 1 and with a CRC-32."""
    bodies = [
        (0, struct.pack(">BBI", 7, 3, len(data)) + 2 * (bytes([len(name)]) + name)),
        *(
            (0x10, struct.pack(">I", at) + data[at : at + _PIECE_BYTES])
            for at in range(0, len(data), _PIECE_BYTES)
        ),
        (0, struct.pack(">BBII", 4, 0, zlib.crc32(data), len(data))),
    ]
    return [struct.pack(">BHBBBB", 0x24 | kind, len(x), 0, 1, 1, 2) + x for kind, x in bodies]


def science_packets() -> Iterator[bytes]:
    """A battery's millivolts on one APID, and a picture again and again on the other."""
    counts = itertools.count()
    for number, pdu in enumerate(itertools.cycle(_transfer(b"moon.png", _picture()))):
        for count in itertools.islice(counts, 3):
            millivolts = round(28_000 + 900 * math.sin(count / 9))
            yield _packet(APIDS[0], count, struct.pack(">H", millivolts))
        yield _packet(APIDS[1], number, pdu)


PAYLOADS = {"text": text_packets, "science": science_packets}
