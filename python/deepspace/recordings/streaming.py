"""Reads one channel of any recording as a stream, with no flowgraph."""

import itertools
from collections.abc import Iterator

import numpy as np

from ..bindings import native
from ..core.errors import Shortfall, warn, warn_all
from ..core.interruptions import until_interrupted, was_interrupted
from ..core.stream import CHUNK, Chunk, Stream, split
from ..formats.request import Request
from .opening import Input, open_input


def _issue_warnings(notes: list[str | Exception]) -> None:
    while notes and isinstance(message := notes[0], str):
        del notes[0]
        warn(message)


def _chunks(reader: native.Reader, found: Input, notes: list[str | Exception]) -> Iterator[Chunk]:
    found.opened.check_contents()
    buffer = np.empty(CHUNK, np.complex64)
    readings = (reader.read(buffer) for _ in itertools.count())
    for count, marked in until_interrupted(readings) if found.is_live else readings:
        warn_all(reader.take_warnings())
        _issue_warnings(notes)
        if count < 0:
            break
        yield from split(buffer[:count], marked)
    for note in notes:
        if isinstance(note, Exception):
            raise note
    if not was_interrupted() and (shortfall := reader.shortfall()):
        warn(Shortfall(shortfall))


def open_stream(request: Request) -> Stream:
    """Returns the first output of what a source would play."""
    # These are the warnings and the error of a format, which may come from another thread.
    notes: list[str | Exception] = []
    found = open_input(request, notes.append, notes.append)
    _issue_warnings(notes)
    reader, opened = native.Reader(found.options), found.opened
    warn_all(reader.take_warnings())
    if reader.outputs > 1 and not found.is_live:
        warn(f"{found.name}: the first of {reader.outputs} subchannels is taken; see --channel")
    return Stream(
        found.name,
        _chunks(reader, found, notes),
        samples=None if found.is_live else reader.samples_ahead(),
        last_time=None if found.is_live else reader.last_time,
        live=found.is_live,
        tuning_is_fixed=opened.tuning_is_fixed,
        bits=opened.bits,
        header=opened.origin,
        first_file=opened.files[0] if opened.files else None,
    )
