"""Reads SigMF recordings."""

import bisect
import contextlib
import hashlib
import io
import json
import operator
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...bindings import native
from ...core.errors import ArgumentError, Error, FileError, FormatError, warn
from ...core.times import to_time
from ...files.locating import beside
from ...files.location import Location
from ...files.temporary import blocks_of
from ...files.text_files import read_text
from ..plain.capture import Capture, SampleSpan
from ..plain.opening import plain_format
from ..read_options import ReadOptions
from . import keys
from .field_types import checked

_KNOWN_EXTENSIONS = ("deepspace", "sdrangel")
_LONGEST_METADATA = 1 << 28
_MOST_CHANNELS = 1024
_BEYOND = 2**62
"""An index past the end of any dataset."""
_DATATYPE = re.compile(r"([cr])(f32|f64|[iu](?:8|16|32))(?:_([lb])e)?")
_NUMBERS = {
    "f": native.Number.floating,
    "i": native.Number.signed_integer,
    "u": native.Number.offset_integer,
}


class _Stored(NamedTuple):
    metadata: Any
    meta: Location
    data: Location


def _load(text: str | bytes) -> Any:
    def number(digits: str) -> int | float:
        # JSON does not tell 1.0 from 1, and some programs write their counts so.
        value = float(digits)
        return int(value) if value.is_integer() and abs(value) < 2**53 else value

    return json.loads(text, parse_float=number)


@contextlib.contextmanager
def _refusing(file: Location) -> Iterator[None]:
    """Turns what goes wrong with unexpected metadata into one error."""
    try:
        yield
    except Error:
        raise
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise FormatError(f"{file}: is not a usable SigMF recording: {_reason(error)}") from None


def _named_by(file: Location, name: str) -> Location | None:
    """Finds a file that another names. The package sigmf lets it lie in a folder below."""
    *folders, last = (part for part in name.split("/") if part != ".")
    folder = file.parent()
    if folder and folders and "\0" not in name and not {"", ".."} & {*folders, last}:
        for part in folders:
            folder = folder.child(part)
        if found := beside(folder.child(last), last):
            return found
    return beside(file, name)


def _in_order(captures: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Sorts captures, and merges those that start together, as the package sigmf does."""
    merged: dict[int, dict[str, Any]] = {}
    for capture in captures:
        start = int(capture["core:sample_start"])
        earlier = merged.get(start, {})
        skipped = _count(earlier, "core:header_bytes") + _count(capture, "core:header_bytes")
        merged[start] = earlier | capture | {"core:header_bytes": skipped}
    return [merged[start] for start in sorted(merged)]


def _find(file: Location) -> _Stored:
    if file.is_live:
        raise ArgumentError(f"{file}: SigMF is read from its two files, and not from a pipe")
    stem = file.name[: -len(file.suffix)] if file.suffix in keys.SUFFIXES else file.name
    meta = file if file.suffix == ".sigmf-meta" else beside(file, f"{stem}.sigmf-meta")
    if meta is None:
        raise FileError(f"{file}: its metadata, {stem}.sigmf-meta, is not beside it")
    metadata = checked(_load(read_text(meta, _LONGEST_METADATA)))
    name = metadata["global"].get("core:dataset") or f"{stem}.sigmf-data"
    if (data := file if file.name == name else _named_by(meta, name)) is None:
        if metadata["global"].get("core:metadata_only"):
            raise FileError(f"{meta}: was published without samples, as core:metadata_only says")
        raise FileError(f"{meta}: its samples, {name}, are not beside it")
    metadata["captures"] = _in_order(metadata.get("captures", []))
    return _Stored(metadata, meta, data)


def collection_members(collection: Location) -> list[Location]:
    """Returns the metadata file of each recording that a collection lists."""
    with _refusing(collection):
        streams = _load(read_text(collection, _LONGEST_METADATA))["collection"]["core:streams"]
        found = []
        for stream in streams:
            name = (stream["name"] if isinstance(stream, dict) else stream[0]) + ".sigmf-meta"
            if (meta := _named_by(collection, name)) is None:
                raise FileError(f"{collection}: lists {name}, which is not beside it")
            found.append(meta)
    return found


def _require_known_extensions(file: Location, fields: dict[str, Any]) -> None:
    listed = fields.get("core:extensions") or []
    if isinstance(listed, dict):
        # Before version 1, each name had the word "optional", or else its version.
        listed = [{"name": name, "optional": use == "optional"} for name, use in listed.items()]
    for each in listed:
        if not each.get("optional", True) and each["name"] not in _KNOWN_EXTENSIONS:
            raise FormatError(
                f"{file}: cannot be read without the SigMF extension {str(each['name'])[:60]!r}, "
                "which it requires and gr-deepspace does not know"
            )


def _count(fields: dict[str, Any], key: str, default: int = 0) -> int:
    if not 0 <= (value := operator.index(fields.get(key, default))) < 2**62:
        raise ValueError(f"{key} is {value}")
    return value


def _sample_type(path: Location, fields: dict[str, Any], channel: int | None) -> native.SampleType:
    if not (found := _DATATYPE.fullmatch(fields["core:datatype"])):
        raise ValueError(f"core:datatype is {fields['core:datatype'][:40]!r}")
    if not 1 <= (channels := _count(fields, "core:num_channels", 1)) <= _MOST_CHANNELS:
        raise ValueError(f"it has {channels} channels, and at most {_MOST_CHANNELS} are read")
    if (channel or 0) >= channels or (channel is None and channels > 1):
        raise ArgumentError(f"{path}: has channels 0 to {channels - 1}; choose one with `channel`")
    return native.SampleType(
        _NUMBERS[found[2][0]],
        int(found[2][1:]) // 8,
        big_endian=found[3] == "b",
        complex=found[1] == "c",
        channels=channels,
        channel=channel or 0,
        # SDRangel keeps 24 bits in each 32-bit integer.
        used_bits=24 if found[2] == "i32" and "sdrangel:version" in fields else 0,
    )


def _capture_marks(
    capture: dict[str, Any], before: dict[str, Any] | None, rate: float | None
) -> native.Marks:
    """`before` is the latest capture with a global index, or else the first."""
    rate = capture.get("sdrangel:sample_rate") or rate
    marks = native.Marks(sample_rate=rate and abs(rate), frequency=capture.get("core:frequency"))
    if keys.DOWNCONVERSION in capture:
        marks.downconversion = keys.from_json(capture[keys.DOWNCONVERSION])
    if "core:datetime" in capture:
        try:
            marks.time = to_time("core:datetime", capture["core:datetime"])
        except ArgumentError as error:
            raise ValueError(str(error)) from None
    if before and "core:global_index" in capture:
        earlier = before["core:sample_start"]
        stored = capture["core:sample_start"] - earlier
        marks.gap = capture["core:global_index"] - before.get("core:global_index", earlier) - stored
    return marks


def _origin(metadata: Any) -> int:
    """Returns the index that the captures give the first sample of the dataset.

    The specification can be read both ways: some programs count from `core:offset`, and others
    from zero.
    """
    offset = _count(metadata["global"], "core:offset")
    starts = (int(capture["core:sample_start"]) for capture in metadata.get("captures", []))
    return offset if all(start >= offset for start in starts) else 0


def _first_sample(entry: dict[str, Any], origin: int) -> int:
    return max(int(entry["core:sample_start"]) - origin, 0)


def _marks_by_sample(metadata: Any, origin: int) -> dict[int, native.Marks]:
    rate, captures = metadata["global"].get("core:sample_rate"), metadata.get("captures", [])
    rate = rate and abs(rate)
    marked = {0: native.Marks(sample_rate=rate)}
    before = None
    for capture in captures:
        marked[_first_sample(capture, origin)] = _capture_marks(capture, before, rate)
        if before is None or "core:global_index" in capture:
            before = capture
    dated = [(at, marks.time) for at, marks in sorted(marked.items()) if marks.time]
    if dated and rate and not marked[0].time:
        at, time = dated[0]
        marked[0].time = time + -(at + sum(marked[n].gap for n in marked if n <= at)) / rate
    return marked


def _pieces(stored: _Stored, sample_type: native.SampleType) -> list[tuple[int, SampleSpan]]:
    """Cuts the dataset at each capture, and around what is flagged. Each piece has its offset."""
    metadata, stride = stored.metadata, sample_type.stride
    origin = _origin(metadata)
    marked = _marks_by_sample(metadata, origin)
    header_bytes = {
        _first_sample(capture, origin): _count(capture, "core:header_bytes")
        for capture in metadata.get("captures", [])
    }
    flagged_until: dict[int, int] = {}
    capture_starts = [*sorted(marked), _BEYOND]
    for note in metadata.get("annotations", []):
        if note.get("core:label") == keys.INVALID:
            first = _first_sample(note, origin)
            if "core:sample_count" in note:
                end = first + _count(note, "core:sample_count")
            else:
                end = capture_starts[bisect.bisect_right(capture_starts, min(first, _BEYOND - 1))]
            flagged_until[first] = max(flagged_until.get(first, 0), end)
    starts = sorted({*marked, *flagged_until, *flagged_until.values()})
    data_end = stored.data.size() - _count(metadata["global"], "core:trailing_bytes")
    pieces, offset, flagged_end = [], 0, 0
    for start, end in zip(starts, [*starts[1:], 2**63], strict=True):
        offset += header_bytes.get(start, 0)
        flagged_end = max(flagged_end, flagged_until.get(start, 0))
        if (size := min((end - start) * stride, data_end - offset)) <= 0:
            break
        pieces.append(
            (offset, SampleSpan(sample_type, size, marked.get(start), start < flagged_end))
        )
        offset += size
    held = sum(piece.size for _, piece in pieces) // stride
    if 0 < held < (last := max(marked)):
        warn(
            f"{stored.data}: has {held} samples, but a capture starts at sample {last}, so it was "
            "cut; what is there is read"
        )
    return pieces


def _check_hash(stored: _Stored) -> None:
    if not (expected := stored.metadata["global"].get("core:sha512")):
        return
    found = hashlib.sha512()
    for block in blocks_of(stored.data):
        found.update(block)
    if found.hexdigest() != str(expected).lower():
        warn(f"{stored.data}: does not match its checksum, so it was cut or changed")


def _reason(error: Exception) -> str:
    if isinstance(error, KeyError):
        return f"{error} is missing"
    if isinstance(error, TypeError | AttributeError | OverflowError):
        return "a field has the wrong type"
    return str(error).partition("\n")[0]


def _parse(location: Location, request: ReadOptions) -> Capture:
    with _refusing(location):
        stored = _find(location)
        fields = stored.metadata["global"]
        _require_known_extensions(location, fields)
        sample_type = _sample_type(location, fields, request.channel)
        placed = _pieces(stored, sample_type)
        # SDRangel marks swapped I and Q with a negative rate.
        is_swapped = (fields.get("core:sample_rate") or 0) < 0

    def pieces(file: io.BufferedReader) -> Iterator[SampleSpan]:
        for offset, piece in placed:
            file.seek(offset)
            yield piece

    file = stored.data.open()
    bits = fields.get(keys.BITS, 8 if sample_type.bytes == 1 else None)
    origin = {name: fields.get(key) for name, key in keys.HEADER_FIELDS.items()}
    return Capture(
        stored.data,
        pieces(file),
        file,
        bits=bits if isinstance(bits, int) else None,
        origin={name: value for name, value in origin.items() if isinstance(value, int)},
        companions=[stored.meta],
        swap_iq=is_swapped,
        holds_tuning=True,
        check_contents=lambda: _check_hash(stored),
    )


def _recognises(file: Location, opening: bytes) -> bool:
    return file.suffix in keys.SUFFIXES


FORMAT = plain_format("sigmf", "SigMF", _parse, keys.SUFFIXES, _recognises)
