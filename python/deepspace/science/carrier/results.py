"""Writes measurements as CSV and as a Tracking Data Message, and keeps them whatever happens."""

import contextlib

from ...core.safe_text import as_cell
from ...core.times import time_text
from ...files.output import Kind, OutputFile
from ...files.paths import PathLike
from ...formats.tdm import TDM, SignalPath
from .measurement import Measurement, columns, heading
from .stability import ALLAN_COLUMNS, allan_table
from .tracking_data import write_tracks
from .tracks import Track

_HEADING = ",".join(columns(connected=False)[:8]).encode()
_CSV = Kind("a table of measurements", lambda first, last: first.startswith(_HEADING))
_ALLAN = Kind(
    "a table of Allan deviations", lambda first, last: first.startswith(b"tau_s,allan_deviation")
)
_LABELS = ("file", "station", "channel")


def _labels_of(track: Track) -> dict[str, object]:
    return {"file": as_cell(track.name), "station": track.station, "channel": track.channel}


class ResultFiles:
    """A context manager. Once a row has been measured, the files are made even if the work fails.

    The rows of a `live` input are in the CSV as soon as each is measured.
    """

    def __init__(
        self,
        csv: PathLike | None,
        tdm: PathLike | None,
        allan: PathLike | None,
        given: SignalPath,
        *,
        connected: bool,
        labelled: bool,
        live: bool,
        overwrite: bool,
    ) -> None:
        self._csv = OutputFile(csv, overwrite, _CSV) if csv else None
        # On standard output, one follows the other.
        is_shared = str(tdm) == str(csv) == "-"
        self._tdm = self._csv if is_shared else OutputFile(tdm, overwrite, TDM) if tdm else None
        self._allan = OutputFile(allan, overwrite, _ALLAN) if allan else None
        self._labels = _LABELS if labelled else ()
        self._given, self._live = given, live
        self._heading = heading(connected, self._labels)
        self.tracks: list[Track] = []
        self._has_rows = False

    def add(self, row: Measurement) -> None:
        """Takes a row of the last track. Its numbers get every digit that a double has."""
        if self._csv:
            if not self._has_rows:
                self._csv.write_row(self._heading)
            cells = row._asdict() | {"time": time_text(row.time), "detected": int(row.detected)}
            cells |= _labels_of(self.tracks[-1])
            self._csv.write_row([cells[name] for name in self._heading])
            if self._live:
                self._csv.publish()
        self._has_rows = True

    def __enter__(self) -> "ResultFiles":
        return self

    def _finish_csv(self) -> None:
        if self._csv:
            with self._csv:
                if not self._has_rows:
                    self._csv.write_row(self._heading)

    def _finish_tdm(self) -> None:
        if self._tdm:
            write_tracks(self._tdm, self.tracks, self._given)

    def _finish_allan(self) -> None:
        if self._allan:
            with self._allan:
                self._allan.write_row([*ALLAN_COLUMNS, *self._labels])
                for track in self.tracks:
                    labels = [_labels_of(track)[name] for name in self._labels]
                    for row in allan_table(track.rows).tolist():
                        self._allan.write_row([*row, *labels])

    def __exit__(self, failure: object, *exception: object) -> None:
        if failure and not self._has_rows:
            for output in filter(None, (self._csv, self._tdm, self._allan)):
                output.discard()
            return
        # The first failure is the one to report.
        with contextlib.suppress(*[Exception] if failure else []), contextlib.ExitStack() as stack:
            for finish in (self._finish_allan, self._finish_tdm, self._finish_csv):
                stack.callback(finish)
