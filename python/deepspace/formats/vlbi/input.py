"""Reads VDIF, Mark 5B and GUPPI, with the package baseband."""

import bisect
import contextlib
import itertools
import math
import re
import struct
import threading
import warnings
import weakref
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ...bindings import native
from ...core.errors import ArgumentError, Error, FormatError, current_listener, warn
from ...core.optional import require
from ...core.times import to_time
from ...files.location import Computed, Local, Location
from ...files.temporary import TemporaryCopy, blocks_of
from ..input_format import InputFormat
from ..plain.capture import Capture, SampleSpan
from ..plain.opening import plain_format
from ..read_options import ReadOptions
from . import frames

_MOST_CHANNELS = 1 << 16
_MOST_FRAME_BYTES = 1 << 24
_VALUES_AT_ONCE = 1 << 21
_BLOCK_SAMPLES = 1 << 17
# baseband gives the levels of VLBI, whose standard deviation is near 1. Each factor turns them
# into steps of a code.
_STEPS = {4: 2.95, 8: 35.5}
_LAYOUTS = {"vdif": frames.vdif_layout, "mark5b": frames.mark5b_layout}
# astropy's settings and Python's filters of warnings belong to the whole program.
_LOCK = threading.RLock()
_Opener = Callable[[Any, Location, ReadOptions], Any]


@contextlib.contextmanager
def _with_baseband(file: Location, title: str) -> Iterator[None]:
    """Keeps astropy off the network, and turns what baseband raises into an error of ours."""
    iers = require("astropy.utils.iers", f"{file}: reading {title}", "baseband", "baseband")
    try:
        with _LOCK, iers.conf.set_temp("auto_download", False), warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=r"(astropy|baseband|erfa|numpy)\b")
            yield
    except Error:
        raise
    except Exception as error:  # baseband has no error class of its own.
        reason = str(error).partition("\n")[0][:200] or "a header fails its checks"
        raise FormatError(f"{file}: cannot be read as {title}: {reason}") from None


def _rate_option(request: ReadOptions) -> dict[str, Any]:
    rate = request.sample_rate
    return {"sample_rate": rate * require("astropy.units", "baseband").Hz} if rate else {}


def _with_rate(file: Location, request: ReadOptions, open_stream: Callable[..., Any]) -> Any:
    """Without a rate in the headers, baseband counts the frames of a whole second."""
    try:
        return open_stream(file.open(), "rs", **_rate_option(request))
    except EOFError:
        if request.fallback_rate and not request.sample_rate:
            hertz = require("astropy.units", "baseband").Hz
            return open_stream(file.open(), "rs", sample_rate=request.fallback_rate * hertz)
        raise ArgumentError(
            f"{file}: does not say its rate, and is too short to show it, or is cut; give the rate "
            "as `sample_rate`"
        ) from None


def _open_vdif(vdif: Any, file: Location, request: ReadOptions) -> Any:
    if not _has_vdif_header(file.opening()):
        raise FormatError(f"{file}: does not begin with a VDIF header of a frame under 16 MiB")
    if (bits := (file.opening()[15] >> 2 & 31) + 1) not in (1, 2, 4, 8):
        raise FormatError(f"{file}: has samples of {bits} bits; baseband reads 1, 2, 4 or 8")
    return _with_rate(file, request, partial(vdif.open, squeeze=False, fill_value=np.nan))


def _open_mark5b(mark5b: Any, file: Location, request: ReadOptions) -> Any:
    if request.stored_channels is None or request.date is None:
        raise ArgumentError(
            f"{file}: Mark 5B does not say how many channels it has, nor its year; give "
            "`stored_channels`, and a `date` within 500 days of it"
        )
    near = require("astropy.time", "baseband").Time(request.date.seconds, format="unix")
    layout = {"nchan": request.stored_channels, "bps": request.stored_bits or 2, "ref_time": near}
    return _with_rate(
        file, request, partial(mark5b.open, squeeze=False, fill_value=np.nan, **layout)
    )


def _open_guppi(guppi: Any, file: Location, request: ReadOptions) -> Any:
    # baseband maps GUPPI into memory, so it needs a file on a disk.
    if isinstance(file, Local):
        return guppi.open(file.open(), "rs", squeeze=False)
    copy = TemporaryCopy(file.text, partial(blocks_of, file))
    return guppi.open(Local(f"/proc/self/fd/{copy.descriptor()}").open(), "rs", squeeze=False)


def _is_paired(header: Any) -> bool:
    """baseband takes any GUPPI of one channel as real. If it is as wide as its rate, it is not."""
    width = abs(float(header.get("OBSBW", 0))) * 1e6 * float(header["TBIN"])
    return not header.complex_data and header.npol % 2 == 0 and abs(width - 1) < 0.01


class _Channel:
    """One channel of a stream, as floats."""

    def __init__(self, file: Location, title: str, stream: Any, request: ReadOptions) -> None:
        self._file, self._title, self._stream = file, title, stream
        weakref.finalize(self, stream.close)
        self._is_paired = title == "GUPPI" and _is_paired(stream.header0)
        self._count = int(np.prod(stream.sample_shape)) // (1 + self._is_paired)
        self.number = request.channel or 0
        if self._count > _MOST_CHANNELS:
            raise FormatError(f"{file}: has more than {_MOST_CHANNELS} channels")
        if self.number >= self._count:
            raise ArgumentError(f"{file}: has channels 0 to {self._count - 1}, not {self.number}")
        if request.channel is None and self._count > 1:
            warn(f"{file}: the first of {self._count} channels is taken; see `channel`")
        self.samples = int(stream.shape[0])
        self.is_complex = bool(stream.complex_data) or self._is_paired
        self._unit_scale = request.scale == "unit"
        self.is_inverted = False
        self._lost: list[tuple[int, int]] = []
        self._warn: Callable[[str], None] | None = current_listener()

    def find_lost(self, layout: frames.Layout) -> None:
        self._lost = frames.lost_samples(self._file, self._stream, layout) or []
        if self._lost:
            warn(
                f"{self._file}: has invalid or missing frames, which are tagged invalid: "
                f"{sum(end - start for start, end in self._lost)} samples in {len(self._lost)} "
                f"place(s), from sample {self._lost[0][0]} on"
            )

    def pieces(self, form: native.SampleType, marked: dict[int, native.Marks]) -> list[SampleSpan]:
        lost = [edge for run in self._lost for edge in run]
        return [
            SampleSpan(
                form, (end - at) * form.stride, marked.get(at), bisect.bisect(lost, at) % 2 == 1
            )
            for at, end in itertools.pairwise(sorted({*marked, *lost, self.samples}))
        ]

    def _warn_unless_tagged(self, first: int, invalid: Any) -> None:
        begun = max(bisect.bisect_left(self._lost, (first, 0)) - 1, 0)
        ended = bisect.bisect_left(self._lost, (first + len(invalid), 0))
        for start, end in self._lost[begun:ended]:
            invalid[max(start - first, 0) : max(end - first, 0)] = False
        if self._warn and invalid.any():
            self._warn(
                f"{self._file}: has invalid or missing frames that are read as zeros and are not "
                f"tagged, such as at sample {first + invalid.argmax()}"
            )
            self._warn = None

    def _scaled(self, values: Any) -> Any:
        bits = int(self._stream.bps)
        if not self._unit_scale:
            return values
        if self._title == "GUPPI":
            return values / 2 ** (bits - 1)
        if bits not in _STEPS:
            return values / 2**bits
        return np.round(values * (2 * _STEPS[bits])) / 2**bits

    def block(self, number: int) -> bytes:
        first = number * _BLOCK_SAMPLES
        kind = np.complex64 if self.is_complex else np.float32
        values: Any = np.empty(min(_BLOCK_SAMPLES, self.samples - first), kind)
        step = max(_VALUES_AT_ONCE // self._count, 1)
        with _with_baseband(self._file, self._title):
            self._stream.seek(first)
            for at in range(0, len(values), step):
                part = self._stream.read(min(step, len(values) - at))
                values[at : at + step] = part.reshape(len(part), -1).view(kind)[:, self.number]
        if (invalid := np.isnan(values)).any():
            values[invalid] = 0
            self._warn_unless_tagged(first, invalid)
        if self.is_inverted and self.is_complex:
            values = values.conj()
        elif self.is_inverted:
            # This shifts a real signal by half the rate, which mirrors its band.
            values[1::2] *= -1
        return bytes(self._scaled(values).astype(kind))


def _guppi_frequency(header: Any, channel: _Channel) -> float | None:
    """Channels count through the first polarisation and then the second."""
    if "OBSFREQ" not in header or "OBSBW" not in header:
        return None
    count, width = int(header["OBSNCHAN"]), float(header["OBSBW"])
    channel.is_inverted = width < 0
    offset = (channel.number % count + 0.5) / count - 0.5
    if not channel.is_complex:
        # The band of a real signal lies above its 0 Hz.
        offset, width = -0.5, abs(width)
    return round(1e6 * (float(header["OBSFREQ"]) + offset * width), 3)


def _utc(file: Location, time: Any) -> native.Time:
    spelt = time.utc.copy(format="isot")
    spelt.precision = 9
    return to_time(f"{file}: its time", str(spelt))


def _leap_marks(file: Location, stream: Any) -> dict[int, native.Marks]:
    """Gives the time again at each end of a leap second, which can only end a half year."""
    start, rate = stream.start_time.utc, stream.sample_rate.to_value("Hz")
    year, month, *_ = start.ymdhms
    last_day = f"{year}-06-30" if month <= 6 else f"{year}-12-31"
    before = type(start)(f"{last_day}T23:59:59", scale="utc")
    second = require("astropy.units", "baseband").s
    if not _utc(file, before + 1.5 * second).leap:
        return {}
    firsts = (math.ceil(((before - start).sec + seconds) * rate - 0.01) for seconds in (1, 2))
    return {
        first: native.Marks(time=_utc(file, start + first / rate * second))
        for first in firsts
        if 0 < first < stream.shape[0]
    }


def _format(
    name: str,
    title: str,
    open_stream: _Opener,
    suffixes: tuple[str, ...],
    recognises: Callable[[Location, bytes], bool],
) -> InputFormat:
    def parse(file: Location, request: ReadOptions) -> Capture:
        if file.is_live:
            raise ArgumentError(f"{file}: {title} is read from files; save it to one first")
        with _with_baseband(file, title):
            module = require(f"baseband.{name}", f"{file}: reading {title}", extra="baseband")
            stream = open_stream(module, file, request)
            channel = _Channel(file, title, stream, request)
            marks = native.Marks(
                time=_utc(file, stream.start_time),
                # GUPPI stores the time between samples, and rounds it.
                sample_rate=float(f"{stream.sample_rate.to_value('Hz'):.12g}"),
                frequency=_guppi_frequency(stream.header0, channel) if name == "guppi" else None,
            )
            marked = {0: marks} | _leap_marks(file, stream)
            if name in _LAYOUTS:
                channel.find_lost(_LAYOUTS[name](stream, channel.number))
            bits = int(stream.bps) if channel.is_complex and stream.bps <= 8 else None
        form = native.SampleType(native.Number.floating, 4, complex=channel.is_complex)
        size, block = channel.samples * form.stride, _BLOCK_SAMPLES * form.stride
        samples = Computed(file, size, block, channel.block)
        return Capture(
            samples, channel.pieces(form, marked), bits=bits, holds_tuning=name == "guppi"
        )

    return plain_format(name, title, parse, suffixes, recognises)


def _vdif_frame_bytes(opening: bytes) -> int:
    return 8 * int.from_bytes(opening[8:11], "little")


def _has_vdif_header(opening: bytes) -> bool:
    return len(opening) >= 32 and 32 < _vdif_frame_bytes(opening) <= _MOST_FRAME_BYTES


def _is_vdif(file: Location, opening: bytes) -> bool:
    """VDIF has no label. Its second frame must have the layout of the first, and follow it."""
    if not _has_vdif_header(opening) or opening[11] >> 5 > 1 or file.suffix not in _UNSAID:
        return False
    second = file.read(_vdif_frame_bytes(opening), 16).ljust(16, b"\xff")
    ours, theirs = struct.unpack_from("<4I", opening), struct.unpack("<4I", second)
    apart = (theirs[0] - ours[0]) % 2**30
    return ours != theirs and ours[2] == theirs[2] and apart <= 1 and opening[7] == second[7]


def _is_mark5b(file: Location, opening: bytes) -> bool:
    return opening.startswith(b"\xed\xde\xad\xab")


def _is_guppi(file: Location, opening: bytes) -> bool:
    """Its header is cards of 80 characters, like that of FITS."""
    is_cards = re.match(rb"(?:[A-Z0-9_ -]{8}= [ -~]{70}){3}", opening)
    return bool(is_cards) and not opening.startswith(b"SIMPLE ")


_UNSAID = ("", ".dat", ".raw", ".bin", ".m5a")
"""Extensions that say nothing of the format."""

FORMATS = (
    _format("mark5b", "Mark 5B", _open_mark5b, (".m5b",), _is_mark5b),
    _format("guppi", "GUPPI", _open_guppi, (), _is_guppi),
    _format("vdif", "VDIF", _open_vdif, (".vdif", ".vdf"), _is_vdif),
)
