"""The chunks of a WAV file that give its time and frequency.

`auxi` began with SpectraVue, and HDSDR, SDRuno and SDRangel write it too. It holds milliseconds,
and no frequency above 4.29 GHz, so we write the exact values in a chunk of our own as well.
"""

import datetime as dt
import math
import re
import struct

from ...bindings import native
from ...core.errors import warn
from ...core.text import decoded, parse_number
from ...core.times import to_time
from ...files.location import Location
from ..plain.capture import Hints
from ..plain.file_names import read_name

AUXI, EXACT, _PERSEUS = b"auxi", b"grds", b"rcvr"
AUXI_FREQUENCIES = 2**32
_AUXI = struct.Struct("<8H8HII")
_AUXI_BYTES = 164
_EXACT = struct.Struct("<qdd")
"""POSIX seconds, their fraction, and the sky frequency in Hz or NaN."""
_EXACT_RATE = struct.Struct("<d")
"""It follows them if the sample rate is not whole."""
_NAME_SECONDS, _NAME_HERTZ = 2, 1000
"""How far the values in a name may be from those in the chunk."""
_ZONE_STEP_SECONDS, _FARTHEST_ZONE_SECONDS = 900, 14 * 3600


def _date(fields: tuple[int, ...]) -> dt.datetime | None:
    year, month, _, day, hour, minute, second, millisecond = fields
    try:
        time = dt.datetime(year, month, day, hour, minute, second, 1000 * millisecond)
    except ValueError:
        return None
    return time if 1980 <= year < 3000 else None


def _differ_by_a_zone(seconds: float) -> bool:
    is_whole_steps = abs(math.remainder(seconds, _ZONE_STEP_SECONDS)) <= _NAME_SECONDS
    return is_whole_steps and _NAME_SECONDS < abs(seconds) <= _FARTHEST_ZONE_SECONDS + _NAME_SECONDS


def _frequency(file: Location, stored: int, named: float | None) -> float | None:
    if not stored or named is None:
        return stored or None
    wraps = round((named - stored) / AUXI_FREQUENCIES)
    if abs(stored + wraps * AUXI_FREQUENCIES - named) <= _NAME_HERTZ:
        return stored + wraps * AUXI_FREQUENCIES
    warn(f"{file}: its name says {named:.14g} Hz, but its auxi chunk says {stored} Hz")
    return stored


def _xml_hints(file: Location, body: bytes) -> list[Hints]:
    """SDR Console puts XML in a chunk of the same name."""
    text = decoded(body[: 1 << 16])
    frequency, seconds = (
        parse_number(found[1]) if (found := re.search(rf'\b{key}="([^"]{{1,40}})"', text)) else None
        for key in ("RadioCenterFreq", "UTCSeconds")
    )
    time = native.Time(0) + seconds if seconds and 0 < seconds < 2**35 else None
    if time and not time.fraction and (named := read_name(file.name)) and named.hints.local_time:
        # Only the name has the milliseconds.
        local = to_time("the name", named.hints.local_time)
        time += local.fraction if (local.seconds - time.seconds) % _ZONE_STEP_SECONDS == 0 else 0
    return [Hints("SDR Console's auxi chunk", time, frequency=frequency or None)]


def _auxi_hints(file: Location, body: bytes) -> list[Hints]:
    fields = _AUXI.unpack(body[: _AUXI.size].ljust(_AUXI.size, b"\0"))
    if (start := _date(fields[:8])) is None:
        return _xml_hints(file, body)
    named = read_name(file.name)
    if named and named.is_audio:
        return []
    time: native.Time | None = to_time("auxi", start)
    apart = time - named.hints.time if time and named and named.hints.time else 0
    # SDRangel writes local time, and never fills in the stop. For some others the zone is unknown.
    if _date(fields[8:16]) is None or _differ_by_a_zone(apart):
        time = None
    elif abs(apart) > _NAME_SECONDS:
        warn(f"{file}: the time in its name is {abs(apart):.0f} s from that in its auxi chunk")
    frequency = _frequency(file, fields[16], named and named.hints.frequency)
    source = "its auxi chunk"
    if named and named.program == "SDRangel":
        source += ", where SDRangel drops any multiple of 4294967296 Hz"
    return [Hints(source, time, None if time else start, frequency)]


def _perseus_hints(body: bytes) -> list[Hints]:
    hertz, _, seconds = struct.unpack("<3I", body[:12].ljust(12, b"\0"))
    time = native.Time(seconds)
    return [
        Hints("Perseus's rcvr chunk", None if native.is_unset(time) else time, None, hertz or None)
    ]


def hints_of(file: Location, found: dict[bytes, bytes]) -> list[Hints]:
    hints = _auxi_hints(file, found[AUXI]) if AUXI in found else []
    return hints + (_perseus_hints(found[_PERSEUS]) if _PERSEUS in found else [])


def exact_marks(body: bytes, marks: native.Marks) -> None:
    if len(body) >= _EXACT.size:
        seconds, fraction, frequency = _EXACT.unpack_from(body)
        if 0 <= fraction < 1 and abs(seconds) < 2**35:
            marks.time = native.Time(seconds, fraction)
            marks.frequency = frequency if math.isfinite(frequency) else None
    if len(body) >= _EXACT.size + _EXACT_RATE.size and marks.sample_rate:
        (rate,) = _EXACT_RATE.unpack_from(body, _EXACT.size)
        # Another program may have changed the rate, and kept this chunk.
        marks.sample_rate = rate if abs(rate - marks.sample_rate) < 0.5 else marks.sample_rate


def exact_body(start: native.Time, frequency: float | None, rate: float) -> bytes:
    body = _EXACT.pack(start.seconds, start.fraction, math.nan if frequency is None else frequency)
    return body + (_EXACT_RATE.pack(rate) if rate % 1 else b"")


def _system_time(time: native.Time) -> tuple[int, ...]:
    if native.is_unset(time):
        return (0,) * 8
    since = dt.timedelta(seconds=time.seconds, milliseconds=math.floor(time.fraction * 1000 + 1e-6))
    then = dt.datetime(1970, 1, 1) + since
    clock = (then.hour, then.minute, then.second, then.microsecond // 1000)
    return (then.year, then.month, then.isoweekday() % 7, then.day, *clock)


def auxi_body(start: native.Time, stop: native.Time, frequency: float | None, rate: int) -> bytes:
    hertz = round(frequency or 0)
    stored = hertz if 0 <= hertz < AUXI_FREQUENCIES else 0
    body = _AUXI.pack(*_system_time(start), *_system_time(stop), stored, rate)
    return body.ljust(_AUXI_BYTES, b"\0")
