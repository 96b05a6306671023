"""SatDump's .ziq: a short header, and samples that may be compressed with Zstandard."""

import io
import struct
from functools import partial

from ..bindings import native
from ..core.errors import FormatError
from ..files.compression import BlockStream, Unpacked, zstandard_blocks
from ..files.location import Location, Part
from .plain.capture import TO_THE_END, Capture, SampleSpan
from .plain.opening import plain_format
from .read_options import ReadOptions

_HEADER = struct.Struct("<4s?BQQ")
_TYPES = {
    8: native.SampleType(native.Number.signed_integer, 1),
    16: native.SampleType(native.Number.signed_integer, 2),
    32: native.SampleType(native.Number.floating, 4),
}
_LONGEST_ANNOTATION = 1 << 24
# SatDump's recorder never ends its frame.
_unpack = partial(zstandard_blocks, may_end_early=True)


def _read_header(location: Location, file: io.BufferedReader) -> tuple[bool, int, int]:
    header = file.read(_HEADER.size)
    if header.startswith(b"ZIQ2"):
        raise FormatError(f"{location}: is ZIQ2, which is not read; convert it with SatDump")
    magic, is_compressed, bits, rate, annotation = _HEADER.unpack(header.ljust(_HEADER.size))
    if magic != b"ZIQ_" or len(header) < _HEADER.size or bits not in _TYPES:
        raise FormatError(f"{location}: is not a valid ZIQ file of 8, 16 or 32 bits")
    if annotation > _LONGEST_ANNOTATION:
        raise FormatError(f"{location}: its annotation has more than {_LONGEST_ANNOTATION} bytes")
    file.read(annotation)
    return is_compressed, bits, rate


def _parse(location: Location, request: ReadOptions) -> Capture:
    file = location.open()
    try:
        is_compressed, bits, rate = _read_header(location, file)
    except FormatError:
        file.close()
        raise
    pieces = [SampleSpan(_TYPES[bits], marks=native.Marks(sample_rate=rate or None))]
    capture = Capture(location, pieces, file, bits=bits if bits <= 16 else None)
    if is_compressed and location.is_live:
        capture.file = io.BufferedReader(BlockStream(_unpack(location.text, file)))
    elif is_compressed:
        with file:
            packed = Part(location.text, location, file.tell(), TO_THE_END)
        capture.location, capture.file = Unpacked(packed, _unpack), None
    return capture


def _recognises(file: Location, opening: bytes) -> bool:
    return opening.startswith((b"ZIQ_", b"ZIQ2"))


FORMAT = plain_format("ziq", "SatDump ZIQ", _parse, (".ziq",), _recognises)
