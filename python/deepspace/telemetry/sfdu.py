"""Telemetry SFDUs: the standard envelope around a secondary header of our own.

They are not the DSN's 0161-Telecomm. docs/sfdu.md has the layout.
"""

import struct
from collections.abc import Iterator
from io import BufferedReader
from typing import Any, NamedTuple

from ..bindings import native
from ..core.arguments import whole
from ..core.errors import ArgumentError, FormatError, warn
from ..files.byte_input import open_bytes
from ..files.paths import PathLike, input_path
from .link.keys import LONGEST_FRAME

LABEL = b"GRDS2I00T001"
_LABEL_BYTES = 20
_PICOSECONDS = 10**12

# Name, struct code, and the value of a constant.
_FIELDS: tuple[tuple[str, str, object], ...] = (
    ("label", "12s", LABEL),
    ("sfdu_length", "Q", None),
    ("aggregation_type", "H", 1),
    ("aggregation_length", "H", 60),
    ("primary_type", "H", 2),
    ("primary_length", "H", 4),
    ("major_class", "B", 1),
    ("minor_class", "B", 0),
    ("mission", "B", 0),
    ("format_code", "B", 0),
    ("secondary_type", "H", 0x8001),
    ("secondary_length", "H", 48),
    ("station", "H", None),
    ("spacecraft", "H", None),
    ("sequence", "I", None),
    ("seconds", "q", None),
    ("picoseconds", "Q", None),
    ("position", "q", None),
    ("bits", "I", None),
    ("time_kind", "B", None),
    ("time_tag", "B", None),
    ("lock", "B", None),
    ("inverted", "B", None),
    ("marker_errors", "B", None),
    ("slip", "b", None),
    ("reed_solomon_ok", "B", None),
    ("crc_ok_before", "B", None),
    ("crc_ok", "B", None),
    ("code_ok", "B", None),
    ("corrected", "H", None),
    ("data_type", "H", 10),
    ("data_length", "H", None),
)
_HEADER = struct.Struct(">" + "".join(code for _, code, _ in _FIELDS))
_PLAIN = ("position", "bits", "marker_errors", "slip", "corrected")
_VERDICTS = (None, True, False)
_CODED: dict[str, tuple[object, ...]] = {
    "time_tag": tuple(native.TimeTag.__members__.values()),
    "lock": tuple(native.LockState.__members__.values()),
    "inverted": (False, True),
    "reed_solomon_ok": _VERDICTS,
    "crc_ok_before": _VERDICTS,
    "crc_ok": _VERDICTS,
    "code_ok": _VERDICTS,
}
_NO_TIME, _UTC, _LEAP_SECOND = range(3)


class SFDU(NamedTuple):
    """One record of a file of telemetry SFDUs: a frame, and where it was received."""

    frame: native.Frame
    station: int = 0
    spacecraft: int = 0
    sequence: int = 0

    def to_bytes(self) -> bytes:
        frame, time = self.frame, self.frame.earth_received_time
        if not 0 < len(frame.data) <= LONGEST_FRAME:
            raise ArgumentError(f"an SFDU holds 1 to {LONGEST_FRAME} bytes, not {len(frame.data)}")
        data = frame.data + bytes(len(frame.data) % 2)
        values: dict[str, object] = {
            "sfdu_length": _HEADER.size - _LABEL_BYTES + len(data),
            "station": whole("station", self.station, 1 << 16),
            "spacecraft": whole("spacecraft", self.spacecraft, 1 << 16),
            "sequence": self.sequence % (1 << 32),
            "data_length": len(data),
        }
        if time is not None and not native.is_unset(time):
            values["time_kind"] = _LEAP_SECOND if time.leap else _UTC
            values["seconds"] = time.seconds
            values["picoseconds"] = min(round(time.fraction * _PICOSECONDS), _PICOSECONDS - 1)
        values |= {name: getattr(frame, name) for name in _PLAIN}
        values |= {name: codes.index(getattr(frame, name)) for name, codes in _CODED.items()}
        try:
            return (
                _HEADER.pack(*(values.get(name, fixed or 0) for name, _, fixed in _FIELDS)) + data
            )
        except struct.error as error:
            raise ArgumentError(f"a frame's metadata does not fit an SFDU: {error}") from None


def _fault(header: dict[str, Any]) -> str | None:
    wrong = [name for name, _, fixed in _FIELDS if fixed is not None and header[name] != fixed]
    wrong += [name for name, codes in _CODED.items() if header[name] >= len(codes)]
    limits = {
        "bits": 0 < header["bits"] <= 8 * LONGEST_FRAME,
        "data_length": header["data_length"] == 2 * -(-header["bits"] // 16),
        "sfdu_length": header["sfdu_length"] + _LABEL_BYTES == _HEADER.size + header["data_length"],
        "picoseconds": header["picoseconds"] < _PICOSECONDS,
        "seconds": abs(header["seconds"]) < 1 << 40,
        "time_kind": header["time_kind"] <= _LEAP_SECOND,
    }
    wrong += [name for name, holds in limits.items() if not holds]
    return f"{wrong[0]} is {header[wrong[0]]!r}" if wrong else None


def _parse(header: dict[str, Any], data: bytes) -> SFDU:
    frame = native.Frame(data[: -(-header["bits"] // 8)])
    for name in _PLAIN:
        setattr(frame, name, header[name])
    for name, codes in _CODED.items():
        setattr(frame, name, codes[header[name]])
    if header["time_kind"] != _NO_TIME:
        frame.earth_received_time = native.Time(
            header["seconds"],
            header["picoseconds"] / _PICOSECONDS,
            header["time_kind"] == _LEAP_SECOND,
        )
    return SFDU(frame, header["station"], header["spacecraft"], header["sequence"])


class _Scanner:
    """Reads from label to label, and says what it passes over."""

    def __init__(self, name: str, file: BufferedReader) -> None:
        self._name, self._file = name, file
        self._held = bytearray()
        self._offset = 0

    def _holds(self, size: int) -> bool:
        while len(self._held) < size and (more := self._file.read1(1 << 16)):
            self._held += more
        return len(self._held) >= size

    def _pass(self, size: int) -> None:
        del self._held[:size]
        self._offset += size

    def _skip(self, reason: str) -> None:
        start = self._offset
        while (found := self._held.find(LABEL, 1)) < 0:
            self._pass(max(len(self._held) - len(LABEL), 0))
            if not self._holds(len(self._held) + 1):
                found = len(self._held)
                break
        self._pass(found)
        if start == 0 and not self._held:
            raise FormatError(f"{self._name}: holds no telemetry SFDU of ours: {reason}")
        warn(f"{self._name}, byte {start}: {reason}; {self._offset - start} bytes are passed over")

    def _next(self) -> SFDU | str:
        if not self._holds(_HEADER.size):
            return "the file ends within a header"
        names = (name for name, _, _ in _FIELDS)
        header = dict(zip(names, _HEADER.unpack_from(self._held), strict=True))
        if fault := _fault(header):
            return fault
        size = _HEADER.size + header["data_length"]
        if not self._holds(size):
            return "the file ends within a frame"
        # A frame may hold any bytes, so a label in it is an SFDU only if none follows it.
        if self._held.find(LABEL[:4], 1, size + 3) >= 0 and self._holds(size + len(LABEL)):
            followed = self._held.startswith(LABEL, size)
            if not followed and self._held.find(LABEL, 1, size + len(LABEL)) >= 0:
                return "an SFDU is cut short"
        found = _parse(header, bytes(self._held[_HEADER.size : size]))
        self._pass(size)
        return found

    def __iter__(self) -> Iterator[SFDU]:
        with self._file:
            while self._holds(1):
                if isinstance(found := self._next(), SFDU):
                    yield found
                else:
                    self._skip(found)


def read_sfdus(path: PathLike) -> Iterator[SFDU]:
    """The SFDUs of a file or a pipe. Damage is passed over, with a warning."""
    name = input_path(path)
    return iter(_Scanner(name, open_bytes(name)))
