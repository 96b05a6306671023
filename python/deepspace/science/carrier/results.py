"""Writes measurements as CSV and as a Tracking Data Message, and keeps them whatever happens."""

import contextlib

from ...core.safe_text import as_cell
from ...core.times import time_text
from ...files.output import Kind, OutputFile
from ...files.paths import PathLike
from ...formats.tdm import TDM, SignalPath
from .measurement import Measurement, columns, heading
from .tracking_data import write_tracks
from .tracks import Track

_HEADING = ",".join(columns(connected=False)[:8]).encode()
_CSV = Kind("a table of measurements", lambda first, last: first.startswith(_HEADING))
_LABELS = ("file", "station", "channel")


class ResultFiles:
    """A context manager. Once a row has been measured, the files are made even if the work fails.

    The rows of a `live` input are in the CSV as soon as each is measured.
    """

    def __init__(
        self,
        csv: PathLike | None,
        tdm: PathLike | None,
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
        self._given, self._live = given, live
        self._heading = heading(connected, _LABELS * labelled)
        self.tracks: list[Track] = []
        self._has_rows = False

    def add(self, row: Measurement) -> None:
        """Takes a row of the last track. Its numbers get every digit that a double has."""
        if self._csv:
            if not self._has_rows:
                self._csv.write_row(self._heading)
            track = self.tracks[-1]
            cells = row._asdict() | {"time": time_text(row.time), "detected": int(row.detected)}
            cells |= {
                "file": as_cell(track.name),
                "station": track.station,
                "channel": track.channel,
            }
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

    def __exit__(self, failure: object, *exception: object) -> None:
        if failure and not self._has_rows:
            for output in filter(None, (self._csv, self._tdm)):
                output.discard()
            return
        # The first failure is the one to report.
        with contextlib.suppress(*[Exception] if failure else []):
            try:
                self._finish_csv()
            finally:
                self._finish_tdm()
