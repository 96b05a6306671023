"""Writes measurements as CSV and as a Tracking Data Message, and keeps them whatever happens."""

import contextlib
from pathlib import Path

from ..core.files.output import Kind, OutputFile
from ..core.times import time_text
from .measurement import Measurement, columns
from .tdm import TDM, tdm_lines
from .tracks import SignalPath, Track

_HEADING = ",".join(columns(connected=False)).encode()
_CSV = Kind("a table of measurements", lambda first, last: first.startswith(_HEADING))


def _csv_line(row: Measurement, count: int) -> str:
    """Formats a row's first values, with every digit that a double has."""
    values = (str(int(each)) if isinstance(each, bool) else repr(each) for each in row[1:count])
    return ",".join([time_text(row.time), *values])


class ResultFiles:
    """A context manager. Once a row has been measured, the files are made even if the work fails.

    The rows of a `live` input are in the CSV as soon as each is measured.
    """

    def __init__(
        self,
        csv: Path | None,
        tdm: Path | None,
        given: SignalPath,
        *,
        connected: bool,
        live: bool,
        overwrite: bool,
    ) -> None:
        self._csv = OutputFile(csv or "-", overwrite, _CSV)
        # On standard output, one follows the other.
        is_shared = str(tdm) == self._csv.name == "-"
        self._tdm = self._csv if is_shared else OutputFile(tdm, overwrite, TDM) if tdm else None
        self._given, self._columns, self._live = given, columns(connected), live
        self.tracks: list[Track] = []
        self._has_rows = False

    def add(self, row: Measurement) -> None:
        heading = [] if self._has_rows else [",".join(self._columns)]
        self._csv.write_lines([*heading, _csv_line(row, len(self._columns))])
        self._has_rows = True
        if self._live:
            self._csv.publish()

    def __enter__(self) -> "ResultFiles":
        return self

    def _finish_csv(self) -> None:
        with self._csv:
            self._csv.write_lines([] if self._has_rows else [",".join(self._columns)])

    def _finish_tdm(self) -> None:
        if self._tdm:
            with self._tdm:
                self._tdm.write_lines(tdm_lines(self.tracks, self._given))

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
