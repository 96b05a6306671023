"""RDEF, RSR and IFMS as a stream."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..bindings import native
from ..errors import warn, warn_all
from ..recordings.paths import expand, is_live
from ..recordings.reading import Request
from .stream import CHUNK, Chunk, Stream, split


def _chunks(reader: native.Reader) -> Iterator[Chunk]:
    buffer = np.empty(CHUNK, np.complex64)
    while True:
        count, marked = reader.read(buffer)
        warn_all(reader.take_warnings())
        if count < 0:
            return
        yield from split(buffer[:count], marked)


def read_records(request: Request) -> Stream:
    """The first output of what a source would play."""
    paths = expand(request.path)
    options = request.options(warn)
    reader = native.Reader(options)
    warn_all(reader.take_warnings())
    if any(map(is_live, paths)):
        return Stream(paths[0], _chunks(reader), live=True)
    if reader.outputs > 1:
        warn(f"{paths[0]}: the first of {reader.outputs} subchannels is taken; see --channel")
    files = [
        Path(path) for path in paths + [path for each in options.datasets for path in each.paths]
    ]
    return Stream(paths[0], _chunks(reader), files, reader.samples_ahead())
