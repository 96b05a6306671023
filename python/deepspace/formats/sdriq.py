"""SDRangel's .sdriq: a header of 32 bytes that ends in its CRC, and then the samples."""

import struct
import zlib

from ..bindings import native
from ..core.errors import FormatError
from ..files.location import Location
from .plain.capture import Capture, SampleSpan
from .plain.opening import plain_format
from .read_options import ReadOptions

_HEADER = struct.Struct("<IQQIII")
_TYPES = {
    16: native.SampleType(native.Number.signed_integer, 2),
    24: native.SampleType(native.Number.signed_integer, 4, used_bits=24),
}
_LEAST_MILLISECONDS = 10**11
"""Before version 6.16.2 the time was in seconds, and so is smaller than this."""
_LATEST_SECONDS = 2**35


def _recognises(file: Location, opening: bytes) -> bool:
    header = opening[: _HEADER.size]
    return len(header) == _HEADER.size and zlib.crc32(header[:-4]) == _HEADER.unpack(header)[-1]


def _parse(location: Location, request: ReadOptions) -> Capture:
    file = location.open()
    header = file.read(_HEADER.size)
    if not _recognises(location, header):
        file.close()
        raise FormatError(
            f"{location}: its header fails the CRC of an .sdriq file, so it is damaged, or is from "
            "an SDRangel older than 4.2.1"
        )
    rate, frequency, stamp, bits, _, _ = _HEADER.unpack(header)
    seconds, milliseconds = divmod(stamp, 1000) if stamp >= _LEAST_MILLISECONDS else (stamp, 0)
    if bits not in _TYPES or seconds > _LATEST_SECONDS:
        file.close()
        raise FormatError(
            f"{location}: has {bits} bits and the time {stamp}, which cannot be right"
        )
    time = native.Time(seconds, milliseconds / 1000)
    marks = native.Marks(time=time, sample_rate=rate or None, frequency=frequency or None)
    return Capture(
        location, [SampleSpan(_TYPES[bits], marks=marks)], file, holds_tuning=bool(frequency)
    )


FORMAT = plain_format("sdriq", "SDRangel", _parse, (".sdriq",), _recognises)
