"""A SigMF recording as a stream."""

import json
import operator
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..bindings import native
from ..errors import ArgumentError, Error, FileError, FormatError, warn, warn_all
from ..optional import require
from ..text import read_text
from ..times import to_time
from . import sigmf_keys as keys
from .stream import CHUNK, Chunk, Stream


def _number(text: str) -> int | float:
    """JSON does not tell 1.0 from 1, but the package needs its counts as integers."""
    value = float(text)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _open(path: Path) -> Any:
    sigmf = require("sigmf", "SigMF")
    meta, data = keys.pair(path)
    if path.suffix.lower() == ".sigmf" and path.is_file():
        return sigmf.fromarchive(path, skip_checksum=True)
    metadata = json.loads(read_text(meta, 1 << 28), parse_float=_number)
    stored = sigmf.sigmffile.get_dataset_filename_from_metadata(meta, metadata)
    if stored is None:
        raise FileError(f"{meta}: its samples, {data.name}, are not beside it")
    recording = sigmf.SigMFFile(metadata, stored, skip_checksum=True)
    if recording.get_global_field("core:sha512"):
        try:
            recording.calculate_hash()
        except sigmf.error.SigMFFileError:
            warn(f"{stored}: does not match its checksum, so it was cut or changed")
    return recording


def _capture_marks(
    capture: dict[str, Any], before: dict[str, Any] | None, rate: float | None
) -> native.Marks:
    marks = native.Marks(sample_rate=rate, frequency=capture.get("core:frequency"))
    if keys.DOWNCONVERSION in capture:
        marks.downconversion = keys.from_json(capture[keys.DOWNCONVERSION])
    if "core:datetime" in capture:
        marks.time = to_time("core:datetime", capture["core:datetime"])
    if before and "core:global_index" in capture:
        earlier = before["core:sample_start"]
        stored = capture["core:sample_start"] - earlier
        marks.gap = capture["core:global_index"] - before.get("core:global_index", earlier) - stored
    return marks


def _marks_by_sample(recording: Any) -> dict[int, native.Marks]:
    origin, rate = (
        operator.index(recording.get_global_field("core:offset", 0)),
        recording.get_global_field("core:sample_rate"),
    )
    marked = {0: native.Marks(sample_rate=rate)}
    captures = recording.get_captures()
    for before, capture in zip([None, *captures], captures, strict=False):
        if before and capture.get("core:header_bytes"):
            raise ValueError("it has headers between its captures, which is not supported")
        marked[max(int(capture["core:sample_start"]) - origin, 0)] = _capture_marks(
            capture, before, rate
        )
    dated = [(at, marks.time) for at, marks in sorted(marked.items()) if marks.time]
    if dated and rate and not marked[0].time:
        at, time = dated[0]
        marked[0].time = time + -(at + sum(marked[n].gap for n in marked if n <= at)) / rate
    for note in recording.get_annotations():
        if note.get("core:label") == keys.INVALID:
            at = max(int(note["core:sample_start"]) - origin, 0)
            marked.setdefault(at, native.Marks()).invalid = note.get("core:sample_count", 1)
    return marked


def read_sigmf(path: Path, channel: int | None) -> Stream:
    try:
        with warnings.catch_warnings(record=True) as remarks:
            warnings.simplefilter("always", UserWarning)
            recording = _open(path)
        marked, count = _marks_by_sample(recording), int(recording.sample_count)
        channels, datatype = (
            int(recording.num_channels),
            recording.get_global_field("core:datatype"),
        )
    except (FileError, FormatError):
        raise
    except Exception as error:  # The package lets many kinds through for bad metadata.
        if type(error) is Error:
            raise
        reason = (
            f"{error} is missing" if isinstance(error, KeyError) else str(error).partition("\n")[0]
        )
        reason = "a field has the wrong type" if isinstance(error, TypeError) else reason
        raise FormatError(f"{path}: is no usable SigMF recording: {reason}") from None
    warn_all(dict.fromkeys(f"{path}: {remark.message}" for remark in remarks))
    if (channel or 0) >= channels or (channel is None and channels > 1):
        raise ArgumentError(f"{path}: has channels 0 to {channels - 1}; choose one with --channel")

    def chunks() -> Iterator[Chunk]:
        starts = sorted(at for at in marked if at < count)
        for start, end in zip(starts, [*starts[1:], count], strict=False):
            for at in range(start, end, CHUNK):
                # A double too large for a float becomes infinite, which the output reports.
                with np.errstate(all="ignore"):
                    stored = recording.read_samples(at, min(CHUNK, end - at))
                samples = stored.reshape(-1, channels)
                yield Chunk(
                    np.ascontiguousarray(samples[:, channel or 0], np.complex64), marked.get(at)
                )

    files = [path, *keys.pair(path), *([Path(recording.data_file)] if recording.data_file else [])]
    bits = recording.get_global_field(keys.BITS, 8 if datatype.endswith("8") else None)
    fields = {name: recording.get_global_field(key) for name, key in keys.HEADER_FIELDS.items()}
    header = {name: value for name, value in fields.items() if isinstance(value, int)}
    return Stream(str(path), chunks(), files, count, bits=bits, header=header)
