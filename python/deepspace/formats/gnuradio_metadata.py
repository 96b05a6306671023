"""The files of GNU Radio's File Meta Sink, with their headers inline or in a .hdr beside them."""

import contextlib
import io
import operator
from collections.abc import Iterator
from typing import Any

import pmt

from ..bindings import native
from ..core.errors import FileError, FormatError, warn
from ..files.location import Location
from ..files.remote import RefusedError
from .plain.capture import TO_THE_END, Capture, SampleSpan
from .plain.opening import plain_format
from .read_options import ReadOptions

_HEADER_SIZE = 149
_LONGEST_HEADER = 1 << 20
_NUMBERS = {
    0: (native.Number.signed_integer, 1),
    1: (native.Number.signed_integer, 2),
    2: (native.Number.signed_integer, 4),
    5: (native.Number.floating, 4),
    6: (native.Number.floating, 8),
}
"""The kind and the size of a number, by GNU Radio's code for its type."""

# The serialised form of a PMT: a byte for its kind, then so many bytes.
_VALUE_SIZES = {0: 0, 1: 0, 3: 4, 4: 8, 5: 16, 6: 0, 7: 0, 8: 4, 9: 0, 11: 8, 12: 4, 13: 8}
_ITEM_SIZES = dict(enumerate((1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16)))
_SYMBOL, _UNIFORM_VECTOR, _LISTS = 2, 10, (8, 12)
_MOST_VALUES = 5000
_SAME_TIME_SAMPLES = 1e-3
_KEYS = ("strt", "bytes", "type", "size", "cplx", "rx_time", "rx_rate", "rx_freq", "downconversion")


def is_metadata(opening: bytes) -> bool:
    """Whether these bytes begin a serialised dictionary with a metadata header's keys."""
    start = opening[:_HEADER_SIZE]
    return start[:1] in (b"\x07", b"\x09") and b"\x00\x04strt" in start


def _used_entries(entries: Any) -> dict[str, Any]:
    """The sink stores every tag that it is sent, and some have no form in Python."""
    keys = {key: pmt.intern(key) for key in _KEYS}
    return {
        name: pmt.to_python(pmt.dict_ref(entries, key, pmt.PMT_NIL))
        for name, key in keys.items()
        if pmt.dict_has_key(entries, key)
    }


def _deserialised(stored: bytes) -> dict[str, Any]:
    """GNU Radio believes any length that it reads, so each is first held to the bytes there are."""
    at = 0
    for _ in range(_MOST_VALUES):
        if at >= len(stored):
            return _used_entries(pmt.deserialize_str(stored))
        kind, body = stored[at], stored[at + 1 : at + 7].ljust(6, b"\0")
        if kind == _SYMBOL:
            at += 3 + int.from_bytes(body[:2], "big")
        elif kind == _UNIFORM_VECTOR:
            at += 7 + body[5] + int.from_bytes(body[1:5], "big") * _ITEM_SIZES[body[0]]
        else:
            at += 1 + _VALUE_SIZES[kind]
        if at > len(stored) or (
            kind in _LISTS and int.from_bytes(body[:4], "big") > len(stored) - at
        ):
            break
    raise ValueError


def _read_header(name: str, file: io.BufferedReader) -> dict[str, Any] | None:
    fixed = file.read(_HEADER_SIZE)
    if not fixed:
        return None
    try:
        if not is_metadata(fixed):
            raise ValueError
        header = _deserialised(fixed)
        if not _HEADER_SIZE <= header["strt"] <= _LONGEST_HEADER:
            raise ValueError
        extra = file.read(header["strt"] - _HEADER_SIZE)
        header = {**_deserialised(extra), **header} if extra else header
        if any(operator.index(header.get(key, 0)) < 0 for key in ("bytes", "type", "size")):
            raise ValueError
    except (ValueError, TypeError, KeyError, RuntimeError, MemoryError):
        place = f"before byte {file.tell()}, " if file.seekable() else ""
        raise FormatError(f"{name}: {place}there is no valid GNU Radio metadata header") from None
    return header


def _sample_type(name: str, header: dict[str, Any]) -> native.SampleType:
    number, size = _NUMBERS.get(header.get("type", -1), (None, 0))
    # Companion sets `cplx` only for complex floats, so any pair of numbers is I and Q.
    if number is not None and header.get("size") == 2 * size:
        return native.SampleType(number, size)
    # Single integers may as well be I and Q in turn.
    if number == native.Number.floating and header.get("size") == size and not header.get("cplx"):
        return native.SampleType(native.Number.floating, size, complex=False)
    raise FormatError(
        f"{name}: its items are not single complex floats, shorts or bytes, nor real floats; for "
        "interleaved shorts, record with a vector length of 2"
    )


def _marks(name: str, header: dict[str, Any]) -> native.Marks:
    try:
        marks = native.Marks(time=native.Time(*header["rx_time"]), sample_rate=header["rx_rate"])
        marks.frequency = header.get("rx_freq")
        if model := header.get("downconversion"):
            epoch = native.Time(*model["epoch"])
            marks.downconversion = native.Downconversion(
                epoch, model["lo"], model["turns"], list(model["phase"])
            )
    except (TypeError, KeyError):
        raise FormatError(f"{name}: a header's rx_time, rx_rate or rx_freq is malformed") from None
    return marks


class _TimeFilter:
    """Keeps only the times that came from an rx_time tag.

    The sink writes a header when a segment is full, and then advances the time by that segment's
    length. It also writes one at any tag, and then repeats the time of the header before.

    It advances the time at its sample rate times its relative rate, but stores that product only
    when an rx_rate tag comes. So the times of a stream with no tags may disagree with its rate.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        self._is_untagged = True
        self._has_warned = False
        self._before: tuple[native.Time, float, int] | None = None
        self._waiting: native.Time | None = None

    def apply(self, marks: native.Marks, samples: int) -> native.Marks:
        time, rate = marks.time or native.Time(0), marks.sample_rate or 0
        is_new = True
        # The sink counts from zero. So may a radio, but that also tags its frequency.
        counts = native.is_unset(time) if self._before else time - native.Time(0) == 0
        self._is_untagged = self._is_untagged and counts and marks.frequency is None
        if self._before and self._before[1] > 0:
            earlier, earlier_rate, earlier_samples = self._before
            elapsed = (time - earlier) * earlier_rate
            is_new = min(abs(elapsed), abs(elapsed - earlier_samples)) > _SAME_TIME_SAMPLES
            if is_new and self._is_untagged and elapsed > 0 and earlier_samples:
                is_new = False
                self._warn_of_rate(earlier_rate, earlier_rate * earlier_samples / elapsed)
        self._before = (time, rate, samples)
        marks.time = time if is_new else self._waiting
        # The time of an empty segment belongs to the next one.
        self._waiting = None if samples else marks.time
        return marks

    def _warn_of_rate(self, stated: float, counted: float) -> None:
        if not self._has_warned:
            warn(
                f"{self._name}: its headers say {stated:.14g} Hz, but their times count "
                f"{counted:.9g} samples a second, as when the sink has a relative rate and gets no "
                "rx_rate tag; the times are ignored, and `sample_rate` sets the rate"
            )
        self._has_warned = True


def _detached_headers(file: Location) -> Location | None:
    folder = file.parent()
    headers = folder and folder.child(f"{file.name}.hdr")
    # Any file is tried for this format, and some servers refuse a name that they do not have.
    with contextlib.suppress(RefusedError):
        return headers if headers and headers.is_file() else None
    return None


def _samples_of(headers: Location) -> Location:
    folder = headers.parent()
    samples = folder and folder.child(headers.name[: -len(".hdr")] or headers.name)
    if not samples or not samples.is_file():
        raise FileError(f"{headers}: the file of its samples is not beside it")
    return samples


def _parse(location: Location, request: ReadOptions) -> Capture:
    location = _samples_of(location) if location.suffix == ".hdr" else location
    name, detached = location.text, _detached_headers(location)
    with contextlib.ExitStack() as on_failure:
        data = on_failure.enter_context(location.open())
        headers = on_failure.enter_context(detached.open()) if detached else data
        first = _read_header(name, headers)
        if first is None:
            raise FormatError(f"{name}: is empty")
        value_bytes = _sample_type(name, first).bytes
        on_failure.pop_all()

    def pieces(header: dict[str, Any] | None) -> Iterator[SampleSpan]:
        times = _TimeFilter(name)
        with contextlib.closing(headers) if detached else contextlib.nullcontext():
            while header is not None:
                size, sample_type = header.get("bytes", 0), _sample_type(name, header)
                # A sink that was killed has not filled in its last header's size.
                if not size and not _header_follows(headers):
                    size = TO_THE_END
                marks = times.apply(_marks(name, header), size // sample_type.stride)
                yield SampleSpan(sample_type, size, marks)
                header = _read_header(name, headers)

    return Capture(
        location,
        pieces(first),
        data,
        bits=8 * value_bytes if value_bytes < 4 else None,
        companions=[detached] if detached else [],
        holds_tuning=True,
    )


def _header_follows(file: io.BufferedReader) -> bool:
    if not file.seekable():
        return is_metadata(file.peek(_HEADER_SIZE))
    opening = file.read(_HEADER_SIZE)
    file.seek(-len(opening), io.SEEK_CUR)
    return is_metadata(opening)


def _recognises(file: Location, opening: bytes) -> bool:
    return is_metadata(opening) or _detached_headers(file) is not None


FORMAT = plain_format("grmeta", "GNU Radio metadata", _parse, (".hdr",), _recognises)
