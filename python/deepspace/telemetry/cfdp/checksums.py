"""The checksums of a file, by their numbers in the registry of SANA."""

import zlib
from collections.abc import Iterable
from functools import cache

import numpy as np

from ...core.optional import require

MODULAR, PROXIMITY, CASTAGNOLI, IEEE, NONE = 0, 1, 2, 3, 15
_PROXIMITY_POLYNOMIAL = 0x100A00805


def _modular(pieces: Iterable[bytes]) -> int:
    total, rest = 0, b""
    for piece in pieces:
        data = rest + piece
        total += int(np.frombuffer(data, ">u4", len(data) // 4).sum(dtype=np.uint64))
        rest = data[len(data) // 4 * 4 :]
    return (total + int.from_bytes(rest.ljust(4, b"\0"), "big")) % 2**32


@cache
def _proximity_table() -> list[int]:
    table = [byte << 24 for byte in range(256)]
    for _ in range(8):
        table = [x << 1 ^ (x >> 31) * _PROXIMITY_POLYNOMIAL for x in table]
    return table


def _proximity(piece: bytes, value: int) -> int:
    table = _proximity_table()
    for byte in piece:
        value = (value << 8 & 0xFFFFFFFF) ^ table[value >> 24 ^ byte]
    return value


def _castagnoli(piece: bytes, value: int) -> int:
    return int(require("fastcrc", "CRC-32C", extra="cfdp").crc32.iscsi(piece, value))


def checksum(kind: int, pieces: Iterable[bytes]) -> int | None:
    """Returns None for a kind that has no sum."""
    if kind == MODULAR:
        return _modular(pieces)
    if not (step := {PROXIMITY: _proximity, CASTAGNOLI: _castagnoli, IEEE: zlib.crc32}.get(kind)):
        return None
    value = 0
    for piece in pieces:
        value = step(piece, value)
    return value
