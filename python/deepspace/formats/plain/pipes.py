"""Passes the plain samples of a pipe on to the reader, with a header before each arrival."""

import contextlib
import fcntl
import io
import os
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ...bindings import native
from ...core.errors import Error, FileError, redirected
from ...files.byte_input import whole_units
from ..read_options import ReadOptions, Warn
from . import analytic
from .capture import TO_THE_END, Capture, SampleSpan
from .timing import Timing

_PIPE_BYTES = 1 << 20


def cut_short(name: object, missing: int) -> str:
    return f"{name}: is shorter than its header says, by {missing} bytes; what is there is read"


@dataclass
class PipeFeeder:
    capture: Capture
    request: ReadOptions
    timing: Timing
    warn: Warn

    def connect(self, dataset: native.Dataset) -> None:
        reading, writing = os.pipe()
        self._pipe = io.FileIO(writing, "w")
        with contextlib.suppress(OSError):
            fcntl.fcntl(writing, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        native.add_samples(dataset, os.fsencode(self.capture.location.text), [], None, reading)
        os.close(reading)

    def start(self, fail: Callable[[Exception], None]) -> None:
        threading.Thread(target=self._feed, args=(fail,), daemon=True).start()

    def _feed(self, fail: Callable[[Exception], None]) -> None:
        # The reader sees the end only after any error has been reported.
        with self._pipe, redirected(self.warn):
            try:
                with self.capture.file or self.capture.location.open() as file:
                    for piece in self.capture.pieces:
                        self._pass_on(piece, self._arrivals(piece, file))
            except BrokenPipeError:
                pass  # The reader has had all that it wants.
            except Error as error:
                fail(error)
            except OSError as error:
                fail(FileError(f"{self.capture.location}: cannot read: {error.strerror}"))

    def _arrivals(self, piece: SampleSpan, file: io.BufferedReader) -> Iterator[bytes]:
        name, stride, done = self.capture.location.text, piece.sample_type.stride, 0
        for data in whole_units(name, file, stride, "sample", piece.size):
            done += len(data)
            yield data
        if done + stride <= piece.size < TO_THE_END:
            self.warn(cut_short(name, piece.size - done))

    def _pass_on(self, piece: SampleSpan, arrivals: Iterator[bytes]) -> None:
        if self.request.analytic and not (stored := piece.sample_type).complex:
            unit_scale = self.request.scale == "unit"
            arrivals = analytic.analytic_stream(stored.decode(x, unit_scale) for x in arrivals)
            piece = piece._replace(sample_type=analytic.SAMPLE_TYPE)
        done = 0
        for data in arrivals:
            if not done:
                self.timing.begin(piece)
            run = self.timing.run(piece, done, len(data) // piece.sample_type.stride)
            record = memoryview(run.header() + data)
            while record:
                record = record[os.write(self._pipe.fileno(), record) :]
            done += len(data)
