"""KISS files, in which a frame of type 9 gives the next one's time, in milliseconds from 1970."""

from collections.abc import Iterator

from ..bindings import native
from ..core.errors import FormatError, warn
from ..files.byte_input import whole_units
from ..files.location import Location

SUFFIXES = (".kiss", ".kss")
_END, _DATA, _TIME = b"\xc0", 0, 9
_LONGEST = 1 << 20
_LAST_MILLISECOND = 9 * 10**12


def _framed(kind: int, data: bytes) -> bytes:
    escaped = data.replace(b"\xdb", b"\xdb\xdd").replace(_END, b"\xdb\xdc")
    return _END + bytes([kind]) + escaped + _END


def to_kiss(data: bytes, time: native.Time | None) -> bytes:
    if time is None or native.is_unset(time) or time.seconds < 0:
        return _framed(_DATA, data)
    milliseconds = 1000 * time.seconds + round(1000 * time.fraction)
    return _framed(_TIME, milliseconds.to_bytes(8, "big")) + _framed(_DATA, data)


def _parts(file: Location) -> Iterator[bytes]:
    rest = None
    with file.open() as opened:
        for data in whole_units(file.text, opened, 1, "byte"):
            if rest is None and not data.startswith(_END):
                raise FormatError(f"{file}: is not KISS, which begins with the byte C0")
            *parts, rest = ((rest or b"") + data).split(_END)
            yield from filter(None, parts)
            if len(rest) > _LONGEST:
                raise FormatError(f"{file}: has a KISS frame of more than {_LONGEST} bytes")
    if rest:
        warn(f"{file}: the last {len(rest)} bytes are not a whole KISS frame, and are left out")


def read_kiss(file: Location) -> Iterator[native.Frame]:
    time = None
    for part in _parts(file):
        part = part.replace(b"\xdb\xdc", _END).replace(b"\xdb\xdd", b"\xdb")
        if part[0] & 0xF == _TIME and len(part) == 9:
            count = int.from_bytes(part[1:], "big")
            time = (
                native.Time(count // 1000, count % 1000 / 1e3)
                if count < _LAST_MILLISECOND
                else None
            )
        elif part[0] & 0xF == _DATA and part[1:]:
            frame = native.Frame(part[1:])
            frame.earth_received_time, time = time, None
            yield frame
