"""WAV and RF64. Two channels are I and Q, and one is a real signal."""

import io
import struct
from collections.abc import Iterator
from typing import NamedTuple

from ...bindings import native
from ...core.errors import FormatError, warn
from ...core.optional import require
from ...files.location import Location
from ...files.temporary import Blocks, TemporaryCopy
from ..plain.capture import TO_THE_END, Capture, SampleSpan
from ..plain.file_names import read_name
from ..plain.opening import plain_format
from ..read_options import ReadOptions
from . import chunks, data_size, kiwi

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_UNKNOWN_SIZE = 0xFFFFFFFF
_LONGEST_HEADER = 1 << 24


class _Header(NamedTuple):
    encoding: int
    channels: int
    rate: int
    value_bytes: int
    data_bytes: int
    chunks: dict[bytes, bytes]


def _is_wav(file: Location, opening: bytes) -> bool:
    return opening[:4] in (b"RIFF", b"RF64", b"BW64") and opening[8:12] == b"WAVE"


def _value_bytes(path: Location, channels: int, stride: int, bits: int) -> int:
    """The depth outranks the block align, but 24 bits may be stored in 32."""
    size = -(-bits // 8)
    if not size or (size, stride) == (3, 4 * channels):
        return stride // max(channels, 1)
    if stride != size * channels:
        warn(f"{path}: its block align of {stride} contradicts its {bits} bits, and is passed over")
    return size


def _read_header(path: Location, file: io.BufferedReader) -> _Header:
    """Reads the chunks up to the samples. It never seeks, so that it serves a pipe too."""
    found: dict[bytes, bytes] = {}
    room = _LONGEST_HEADER
    while len(opening := file.read(8)) == 8:
        name, size = struct.unpack("<4sI", opening)
        if name == b"data" and len(form := found.get(b"fmt ", b"")) >= 16:
            encoding, channels, rate, _, stride, bits = struct.unpack_from("<HHIIHH", form)
            if encoding == _EXTENSIBLE and len(form) >= 26:
                (encoding,) = struct.unpack_from("<H", form, 24)
            if size == _UNKNOWN_SIZE and len(found.get(b"ds64", b"")) >= 16:
                (size,) = struct.unpack_from("<Q", found[b"ds64"], 8)
            value_bytes = stride // max(channels, 1)
            if encoding in (_PCM, _FLOAT):
                value_bytes = _value_bytes(path, channels, stride, bits)
            return _Header(encoding, channels, rate, value_bytes, size, found)
        if name == b"data" or (room := room - 8 - size) < 0:
            break
        found[name] = file.read(size + size % 2)
    raise FormatError(f"{path}: is not a valid WAV file: it has no format chunk and data chunk")


def _number_of(header: _Header) -> native.Number | None:
    """Returns None for samples that are compressed."""
    if header.encoding == _FLOAT and header.value_bytes in (4, 8):
        return native.Number.floating
    if header.encoding == _PCM and 1 <= header.value_bytes <= 4:
        signed = header.value_bytes > 1
        return native.Number.signed_integer if signed else native.Number.offset_integer
    return None


def _require_one_signal(path: Location, channels: int) -> None:
    if channels not in (1, 2):
        raise FormatError(
            f"{path}: has {channels} channels; I and Q are two, and a real signal one"
        )


def _is_complex(location: Location, channels: int) -> bool:
    named = read_name(location.name)
    if named and named.is_audio:
        warn(
            f"{location}: is named as {named.program} names demodulated audio, so it is read as a "
            "real signal with no sky frequency; rename it if it holds I and Q"
        )
    return channels == 2 and not (named and named.is_audio)


def _sample_type(
    location: Location, number: native.Number, size: int, channels: int
) -> native.SampleType:
    _require_one_signal(location, channels)
    if _is_complex(location, channels):
        return native.SampleType(number, size)
    return native.SampleType(number, size, complex=False, channels=channels)


def _decoded_copy(location: Location) -> Capture:
    """Decodes compressed audio into a temporary file, in which the reader can then seek."""
    if location.is_live:
        raise FormatError(
            f"{location}: is not uncompressed WAV, which a pipe must be; save it first"
        )
    soundfile = require("soundfile", "reading compressed audio")

    def blocks() -> Blocks:
        with location.open() as file, soundfile.SoundFile(file) as audio:
            while len(block := audio.read(1 << 18, "float32")):
                yield block.tobytes()

    copy = TemporaryCopy(location.text, blocks)
    copy.on_disk = location.on_disk
    try:
        with location.open() as file, soundfile.SoundFile(file) as audio:
            sample_type = _sample_type(location, native.Number.floating, 4, audio.channels)
            piece = SampleSpan(sample_type, marks=native.Marks(sample_rate=audio.samplerate))
        copy.size()
    except RuntimeError as error:
        reason = str(error).rpartition(": ")[2]
        raise FormatError(f"{location}: is not a valid WAV file: {reason}") from None
    return Capture(copy, [piece])


def _piped_pieces(
    location: Location, file: io.BufferedReader, first: SampleSpan
) -> Iterator[SampleSpan]:
    # A program that streams into a pipe cannot know the size, and writes a huge one or none.
    if first.size in data_size.UNKNOWN_SIZES or first.size >= 0x7FFF0000:
        yield first._replace(size=TO_THE_END)
        return
    yield first
    rest = file.peek(8)[first.size % 2 :]
    if len(rest) >= 4 and not data_size.begins_chunk(rest) and not rest.startswith(b"TAG"):
        warn(f"{location}: goes on after the size that its header gives; it is read to its end")
        yield SampleSpan(first.sample_type)


def _capture(
    location: Location, file: io.BufferedReader, header: _Header, number: native.Number
) -> Capture:
    sample_type = _sample_type(location, number, header.value_bytes, header.channels)
    marks = native.Marks(sample_rate=header.rate)
    piece, found = SampleSpan(sample_type, header.data_bytes, marks), header.chunks
    pieces = _piped_pieces(location, file, piece)
    if not location.is_live:
        size = data_size.true_size(location, file.tell(), header.data_bytes)
        pieces = iter([piece._replace(size=size)])
        later = data_size.chunks_from(location, file.tell() + size + size % 2) or {}
        if place := later.get(chunks.AUXI):
            found[chunks.AUXI] = location.read(place[0], min(place[1], _LONGEST_HEADER))
    chunks.exact_marks(found.get(chunks.EXACT, b""), marks)
    return Capture(
        location,
        pieces,
        file,
        bits=8 if header.value_bytes == 1 and sample_type.complex else None,
        holds_tuning=marks.frequency is not None,
        hints=chunks.hints_of(location, found),
    )


def _is_kiwi(location: Location, file: io.BufferedReader, header: _Header) -> bool:
    if kiwi.STAMP in header.chunks or location.is_live or header.data_bytes > 1 << 16:
        return kiwi.STAMP in header.chunks
    return location.read(file.tell() + header.data_bytes, len(kiwi.MARK)) == kiwi.MARK


def _parse(location: Location, request: ReadOptions) -> Capture:
    file = location.open()
    try:
        header = _read_header(location, file) if _is_wav(location, file.read(12)) else None
        if header and header.value_bytes == 2 and _is_kiwi(location, file, header):
            _require_one_signal(location, header.channels)
            file.close()
            return kiwi.kiwi_capture(location, request, header.channels, header.rate)
        if request.date is not None:
            raise FormatError(f"{location}: `date` is only for a KiwiSDR's WAV; give `start_time`")
        if header and (number := _number_of(header)) is not None:
            return _capture(location, file, header, number)
    except FormatError:
        file.close()
        raise
    file.close()
    return _decoded_copy(location)


FORMAT = plain_format("wav", "WAV", _parse, (".wav",), _is_wav)
