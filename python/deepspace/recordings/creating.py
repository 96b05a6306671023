"""Writes RDEF and RSR from NumPy."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt

from ..bindings import native
from ..core.arguments import number
from ..core.errors import ArgumentError, Error, warn_all
from ..core.files.output import sync_names
from ..core.options import kinds
from ..core.options.signatures import takes
from ..core.options.table import Option
from ..core.paths import PathLike, path_text
from ..core.reports import WriteStatistics
from ..core.times import Instant, to_time
from ..formats.destination import Destination
from ..formats.registry import format_by_suffix


def _to_model(value: Mapping[str, Any]) -> native.Downconversion:
    try:
        epoch = value["epoch"]
        time = native.Time(*epoch) if isinstance(epoch, tuple) else to_time("epoch", epoch)
        phase = [float(coefficient) for coefficient in value["phase"]]
        phase += [0.0] * (4 - len(phase))
        return native.Downconversion(time, float(value["lo"]), float(value.get("turns", 0)), phase)
    except (KeyError, TypeError, ValueError):
        raise ArgumentError(
            "downconversion is a dict of epoch, lo, turns, and phase with up to four coefficients"
        ) from None


class Recorder:
    """An open series of files. `deepspace.create` makes one."""

    def __init__(self, destination: Destination, live: bool = False) -> None:
        self._writer = native.Writer(destination.write_options(), live)
        self._writer.claim()
        self._live = live
        self._closed = False

    def write(
        self,
        samples: npt.ArrayLike,
        *,
        time: Instant | None = None,
        frequency: float | None = None,
        downconversion: Mapping[str, Any] | None = None,
    ) -> None:
        """Append samples. The keywords describe the first of them, as its tags would."""
        array = np.asarray(samples)
        if array.ndim != 1 or array.dtype.kind not in "iufc":
            raise ArgumentError(
                f"samples are one row of numbers, not {array.dtype} of {array.shape}"
            )
        marks = native.Marks(
            time=None if time is None else to_time("time", time),
            frequency=None if frequency is None else number("frequency", frequency),
            downconversion=None if downconversion is None else _to_model(downconversion),
        )
        self.append(array.astype(np.complex64, copy=False), marks)

    def append(self, samples: npt.NDArray[np.complex64], marks: native.Marks | None) -> None:
        """Like `write`, for samples and marks as a reader gave them."""
        if self._closed:
            raise Error("the recording is closed")
        self._writer.write(samples, marks)
        if self._live:
            self._writer.hand_over()
        warn_all(self._writer.take_warnings())

    def close(self) -> None:
        """Pad the last record and write all that waits."""
        if not self._closed:
            self._closed = True
            try:
                self._writer.close()
            except Error:
                self._writer.discard()
                raise
            warn_all(self._writer.take_warnings())

    def statistics(self) -> WriteStatistics:
        """The samples stored, clipped and missing so far, the gain, and the files."""
        return WriteStatistics.of(self._writer.statistics())

    def __enter__(self) -> "Recorder":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class RecordsOutput(Recorder):
    """RDEF or RSR as one of the outputs of `convert`."""

    def publish(self) -> None:
        self._writer.commit()
        sync_names(self.statistics().files)

    def discard(self) -> None:
        self._writer.discard()


_FORMAT = Option(
    name="format",
    kind=kinds.one_of(["rdef", "rsr"]),
    label="Format",
    help="The format to write, rdef or rsr. By default the file's extension tells it.",
)


@takes(_FORMAT, *Destination.options("create"))
def create(path: PathLike, **options: Any) -> Recorder:
    """Start an RDEF or RSR recording. `sample_rate` must be given."""
    if options.get("sample_rate") is None:
        raise ArgumentError("create needs sample_rate")
    named = format_by_suffix(Path(path_text(path)).suffix)
    name = options.pop("format", None) or (named.name if named and named.has_records else None)
    if name is None:
        raise ArgumentError(f"{path}: name it *.prd or *.rsr, or give format as 'rdef' or 'rsr'")
    return Recorder(Destination(path=path, format=name, **options))
