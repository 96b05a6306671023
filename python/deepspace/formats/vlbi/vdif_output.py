"""Writes one complex channel as VDIF, the VLBI Data Interchange Format."""

import datetime as dt
import struct
from typing import IO, Any

import numpy as np

from ...bindings import native
from ...core.errors import ArgumentError, Note, warn
from ...core.times import require_utc
from ..destination import Destination
from ..plain.output import UnbrokenOutput, whole_rate

_MOST_DATA_BYTES = 8000
_MOST_FRAMES = 2**24
_SYNC_WORD = 0xACABFEED
_INVALID = 1 << 31


def _reference_epoch(start: native.Time) -> tuple[int, int]:
    """Returns the half years since 2000, and the POSIX time at which that half year began.

    VDIF counts leap seconds from there, and none lies inside a half year. Readers do not know
    epochs that are still to come, and baseband learns of one only some days after it begins.
    """
    latest = min(start.seconds, native.system_time(1).seconds - 7 * 86400)
    day = dt.datetime(1970, 1, 1) + dt.timedelta(seconds=latest)
    number = min(2 * (day.year - 2000) + (day.month > 6), 63)
    if number < 0:
        raise ArgumentError(f"VDIF holds no time before the year 2000, and this is {start}")
    began = dt.datetime(2000 + number // 2, 1 + 6 * (number % 2), 1, tzinfo=dt.timezone.utc)
    if start.seconds - began.timestamp() >= 2**30:
        raise ArgumentError(f"VDIF cannot hold the time {start}")
    return number, int(began.timestamp())


def _frame_samples(rate: int, bits: int, first: int) -> int:
    """Returns the longest frame that divides a second; if possible, one that starts at `first`."""
    unit = 32 // bits
    # Readers find the rate from the frame numbers, so a second needs two frames or more.
    sizes = [
        size
        for size in range(4 * _MOST_DATA_BYTES // bits // unit * unit, 0, -unit)
        if rate % size == 0 and 2 <= rate // size <= _MOST_FRAMES
    ]
    if not sizes:
        raise ArgumentError(f"no VDIF frame divides a second of {rate} samples; change the rate")
    return next((size for size in sizes if first % size == 0 and size * 8 >= sizes[0]), sizes[0])


class VdifOutput(UnbrokenOutput):
    """Frames are whole, so the first and the last may be padded with zeros."""

    title = "VDIF"

    def __init__(self, destination: Destination, source_bits: int | None) -> None:
        # Few readers take complex samples of 16 bits.
        self._depth = destination.bits or min(source_bits or 8, 8)
        if destination.bits is None and (source_bits or 16) > 8:
            warn("VDIF is written with 8 bits; for a weak signal give `gain`, or else `bits=16`")
        self._station = int(destination.header_fields().get("station", 0))
        super().__init__(destination, self._depth)

    def begin(self, file: IO[bytes], start: native.Time, rate: float, hertz: float | None) -> None:
        require_utc(file.name, start, "stored as VDIF")
        self._held = np.empty(0, np.uint16)
        self._rate = whole_rate(self.title, rate, 32 // self._depth)
        self.drift = 1 - self._rate / rate
        self._epoch, began = _reference_epoch(start)
        first = round(start.fraction * self._rate)
        self._samples_each = _frame_samples(self._rate, self._depth, first)
        frame, lead = divmod((start.seconds - began) * self._rate + first, self._samples_each)
        self._frame = frame
        if abs(error := start.fraction - first / self._rate) > 1e-9:
            warn(f"VDIF starts a sample on each second, so the times are off by {error:.3g} s")
        if lead:
            warn(f"{file.name}: begins with {lead} zeros, since VDIF's frames are whole")
            super().fill(file, lead)
        if hertz is not None:
            warn(Note(f"{file.name}: VDIF has no field for the frequency, {hertz:.14g} Hz"))

    def _header(self, frame: int, flags: int) -> bytes:
        second, number = divmod(frame, self._rate // self._samples_each)
        length = (32 + self._samples_each * self._depth // 4) // 8
        words = [flags | second, self._epoch << 24 | number, 1 << 29 | length]
        words.append(1 << 31 | (self._depth - 1) << 26 | self._station)
        # Version 1 of the extended data holds the rate, in kHz.
        kilohertz, rest = divmod(self._rate, 1000)
        words += [0, 0] if rest else [1 << 24 | kilohertz, _SYNC_WORD]
        return struct.pack("<8I", *words, 0, 0)

    def _packed(self, codes: Any) -> Any:
        """The earliest code is in the lowest bits."""
        if self._depth == 16:
            return codes.astype("<u2").view(np.uint8)
        groups = codes.astype(np.uint8).reshape(-1, 8 // self._depth)
        return np.bitwise_or.reduce(groups << np.arange(0, 8, self._depth, np.uint8), axis=1)

    def _write_frames(self, file: IO[bytes], codes: Any, flags: int = 0) -> None:
        for data in self._packed(codes).reshape(-1, self._samples_each * self._depth // 4):
            file.write(self._header(self._frame, flags))
            file.write(data)
            self._frame += 1

    def write(self, file: IO[bytes], values: Any) -> None:
        codes = np.concatenate([self._held, (values + 2 ** (self._depth - 1)).astype(np.uint16)])
        whole = len(codes) - len(codes) % (2 * self._samples_each)
        self._write_frames(file, codes[:whole])
        self._held = codes[whole:]

    def _room(self) -> int:
        return -(len(self._held) // 2) % self._samples_each

    def fill(self, file: IO[bytes], samples: int) -> None:
        """Frames that are wholly missing are marked invalid."""
        first = min(self._room(), samples)
        frames, rest = divmod(samples - first, self._samples_each)
        super().fill(file, first)
        for _ in range(frames):
            self._write_frames(file, np.zeros(2 * self._samples_each, np.uint16), _INVALID)
        super().fill(file, rest)

    def end(self, file: IO[bytes]) -> None:
        if len(self._held):
            warn(f"{file.name}: ends with {self._room()} zeros, since VDIF's frames are whole")
            super().fill(file, self._room())
