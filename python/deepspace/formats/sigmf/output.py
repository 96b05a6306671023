"""Writes a stream as SigMF, with a capture wherever its time or its tuning breaks."""

import hashlib
import math
from pathlib import Path
from typing import Any

import numpy as np

from ...bindings import native
from ...core.arguments import number
from ...core.errors import ArgumentError, warn
from ...core.reports import WriteStatistics
from ...core.times import time_text
from ...files.output import OutputFile
from ...pipeline.chunk import Samples
from ..destination import Destination
from ..plain.output import quantised
from . import keys
from .metadata_file import MetadataFile

_DATATYPES = {None: "cf32_le", 16: "ci16_le", 8: "ci8"}


def _continues(old: native.Downconversion | None, new: native.Downconversion | None) -> bool:
    if old is None or new is None:
        return old is new
    moved = old.about(new.epoch)
    errors = [ours - theirs for ours, theirs in zip(moved.phase, new.phase, strict=True)]
    errors[0] += moved.turns - new.turns
    return moved.lo == new.lo and all(abs(error) < 1e-12 for error in errors)


class SigMFOutput:
    """A live stream's metadata is on the disk before the samples that it describes.

    It has no checksum until the end.
    """

    def __init__(self, destination: Destination, source_bits: int | None) -> None:
        if destination.bits not in _DATATYPES:
            raise ArgumentError(
                f"SigMF has no type of {destination.bits} bits; give 8 or 16, or leave bits out "
                f"for floats"
            )
        self._gain = number("gain, for SigMF,", destination.gain)
        self._bits = destination.bits
        self._files = keys.pair(Path(destination.path))
        self._global: dict[str, Any] = {
            "core:datatype": _DATATYPES[destination.bits],
            "core:recorder": "gr-deepspace",
            "core:extensions": [keys.EXTENSION],
        }
        self._keeps_codes = destination.bits is None and self._gain == 1
        self._describe({"bits": source_bits, **destination.header_fields()})
        meta, self._data = (OutputFile(each, destination.overwrite) for each in self._files)
        self._data.title = f"{meta.name}: its samples, {self._files[1].name}"
        self._meta = MetadataFile(meta)
        self._is_live = not destination.all_or_nothing
        self._hash = hashlib.sha512()
        self._is_hashed = True
        """False if a write has failed, and may have left some of its bytes."""
        self._clock = native.Clock()
        self._captured: native.Marks | None = None
        self._count = self._clipped = self._missing = 0

    def _describe(self, fields: dict[str, Any]) -> None:
        for name, key in (
            keys.HEADER_FIELDS | ({"bits": keys.BITS} if self._keeps_codes else {})
        ).items():
            if fields.get(name) is not None:
                self._global.setdefault(key, fields[name])

    def _mark(self, marks: native.Marks) -> None:
        if marks.record and not self._count:
            self._describe(native.parse_header(marks.record.format, marks.record.header))
        if marks.invalid:
            span = {"core:sample_start": self._count, "core:sample_count": marks.invalid}
            self._meta.add("annotations", span | {"core:label": keys.INVALID})
        if self._count and (marks.sample_rate or self._clock.rate) != self._clock.rate:
            raise ArgumentError(
                f"the rate changes at {time_text(self._clock.now())}, but a SigMF recording has "
                "one rate; convert each part with `start` and `stop`"
            )
        late = self._clock.late(marks.time) if self._count and marks.time else 0.0
        jump = self._clock.mark(marks)
        self._missing += max(round(jump * self._clock.rate), 0)
        now, last = self._clock.marks(), self._captured
        if (
            last is None
            or jump
            or 1e-9 < abs(late) < 0.01 / self._clock.rate
            or self._clock.now().leap != bool(last.time and last.time.leap)
            or not _continues(last.downconversion, now.downconversion)
            or (now.downconversion is None and now.frequency != last.frequency)
        ):
            self._capture(now, marks.frequency or now.frequency)

    def _capture(self, marks: native.Marks, frequency: float | None) -> None:
        capture: dict[str, Any] = {
            "core:sample_start": self._count,
            "core:global_index": self._count + self._missing,
        }
        if has_utc := not native.is_unset(self._clock.now()):
            capture["core:datetime"] = keys.time_text(self._clock.now())
        if frequency is not None and math.isfinite(frequency) and abs(frequency) <= 1e12:
            capture["core:frequency"] = frequency
        if marks.downconversion is not None and has_utc:
            capture[keys.DOWNCONVERSION] = keys.to_json(marks.downconversion)
        self._meta.add("captures", capture)
        self._captured = marks

    def append(self, samples: Samples, marks: native.Marks | None) -> None:
        if marks is not None:
            self._mark(marks)
        values: Any = np.ascontiguousarray(samples).view(np.float32)
        with np.errstate(all="ignore"):
            values = values if self._gain == 1 else values * np.float32(self._gain)
        if self._bits is not None:
            codes, clipped = quantised(values, self._bits)
            values = codes.astype(f"<i{self._bits // 8}")
            self._clipped += clipped
        self._is_hashed = False
        self._data.write(values)
        self._data.flush()
        self._hash.update(values)
        self._is_hashed = True
        if not self._count:
            self._global["core:sample_rate"] = self._clock.rate
            if self._is_live and not self._meta.output.is_stream:
                self._meta.write(self._global, growing=True)
                self._publish_both()
        self._count += len(samples)
        self._clock.advance(len(samples))

    def _publish_both(self) -> None:
        """Older metadata must not describe the new samples, even for a moment."""
        self._meta.output.flush()
        self._meta.output.remove_old()
        self._data.publish()
        self._meta.output.publish()

    def close(self) -> None:
        if not self._count:
            return
        self._data.close()
        checksum = {"core:sha512": self._hash.hexdigest()} if self._is_hashed else {}
        self._meta.write(self._global | checksum)
        self._meta.output.close()
        if self._is_live:
            self._data.publish()
            self._meta.output.publish()
        if self._clipped:
            warn(f"{self._clipped} of {self._count} samples were clipped")

    def publish(self) -> None:
        if not self._is_live:
            self._publish_both()
        self._data.finish()
        self._meta.output.finish()

    def discard(self) -> None:
        self._data.discard()
        self._meta.discard()

    def statistics(self) -> WriteStatistics:
        files = self._files if self._count else ()
        return WriteStatistics(self._count, self._clipped, 0, self._missing, self._gain, files)
