"""Finds where a WAV file's samples end, since programs leave the size field wrong in many ways."""

import re

from ...core.errors import warn
from ...files.location import Location
from ..plain.capture import TO_THE_END

UNKNOWN_SIZES = (0, 0x2D2D2D2D, 0xFFFFFFFF)
"""What the field holds until a program closes the file, or if it streams."""
_CHUNK_NAME = re.compile(rb"[A-Za-z0-9_][A-Za-z0-9_ ]{3}")
_MOST_CHUNKS = 64
_WRAP = 2**32


def begins_chunk(opening: bytes) -> bool:
    return bool(_CHUNK_NAME.match(opening))


def chunks_from(file: Location, offset: int) -> dict[bytes, tuple[int, int]] | None:
    """Returns each chunk's place and size, if well-formed chunks lead to the end of the file."""
    end = file.size()
    chunks: dict[bytes, tuple[int, int]] = {}
    for _ in range(_MOST_CHUNKS):
        # The pad byte after a chunk of odd size may be missing at the end.
        if offset in (end, end + 1):
            return chunks
        opening = file.read(offset, 8) if offset < end else b""
        is_id3_tag = opening.startswith(b"TAG") and end - offset == 128
        if is_id3_tag:
            return chunks
        if len(opening) < 8 or not begins_chunk(opening):
            return None
        size = int.from_bytes(opening[4:], "little")
        chunks[opening[:4]] = (offset + 8, size)
        offset += 8 + size + size % 2
    return None


def true_size(file: Location, start: int, stated: int) -> int:
    """Returns the size of the data chunk that begins at `start`, and warns if it was misstated."""
    room = file.size() - start
    for size in range(stated, room + 1, _WRAP)[:1000]:
        if chunks_from(file, start + size + size % 2) is not None:
            if size != stated:
                warn(f"{file}: its size field has wrapped at 4 GiB; all {size} bytes are read")
            return size
    if stated > room and stated not in UNKNOWN_SIZES:
        return stated
    if stated != 0xFFFFFFFF:
        claim = "no size" if stated in UNKNOWN_SIZES else f"{stated} of its {room} bytes of samples"
        warn(f"{file}: its header gives {claim}, as after a crash; it is read to its end")
    return TO_THE_END
