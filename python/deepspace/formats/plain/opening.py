"""Turns the parser of a container into an input format."""

import os
from collections.abc import Callable

from ...bindings import native
from ...core.errors import ArgumentError, FormatError, Note, redirected
from ...files.location import Location
from ..input_format import InputFormat, Opened
from ..read_options import ReadOptions, Warn
from . import analytic
from .capture import TO_THE_END, Capture
from .file_names import read_name
from .pipes import PipeFeeder, cut_short
from .timing import Timing

Parser = Callable[[Location, ReadOptions], Capture]


def _add_file(
    dataset: native.Dataset, capture: Capture, request: ReadOptions, timing: Timing, warn: Warn
) -> None:
    location = capture.location
    runs: list[native.SampleRun] = []
    real = None
    with capture.file or location.open() as file:
        end = location.size()
        for piece in capture.pieces:
            offset = file.tell()
            size = max(min(piece.size, end - offset), 0)
            file.seek(offset + size)
            samples, spare = divmod(size, piece.sample_type.stride)
            if size < piece.size < TO_THE_END:
                warn(cut_short(location, piece.size - size))
            elif spare:
                warn(
                    f"{location}: the last {spare} byte(s) are not a whole sample, and are left out"
                )
            if not samples:
                continue
            capture.is_real = not piece.sample_type.complex
            if not runs and request.analytic and not piece.sample_type.complex:
                real = analytic.AnalyticFile(location, request.scale == "unit")
            if real:
                offset = real.append(offset, samples, piece.sample_type)
                piece = piece._replace(sample_type=analytic.SAMPLE_TYPE)
            timing.begin(piece)
            runs.append(timing.run(piece, offset, samples))
    if not runs:
        raise FormatError(f"{location}: is empty; it has no samples")
    if real:
        warn(Note(f"{location}: holds a real signal, whose positive frequencies are kept"))
        capture.bits = None
    source = (real.location() if real else location).source()
    native.add_samples(dataset, os.fsencode(location.text), runs, source, -1)


def _open(parse: Parser, request: ReadOptions, files: list[Location], warn: Warn) -> Opened:
    dataset = native.Dataset([], None, [])
    opened = Opened([dataset], [], has_records=False)
    captures: dict[Location, Capture] = {}
    timing = None
    for file in files:
        capture = parse(file, request)
        # A pattern may match both the metadata and the data of one recording.
        if captures.setdefault(capture.location, capture) is not capture:
            continue
        named = read_name(file.name)
        hints = [*capture.hints, *([named.hints] if named else [])]
        timing = Timing(file.text, request, hints, warn, timing)
        if file.is_live:
            if isinstance(capture.pieces, list):
                Timing(file.text, request, hints, warn, None).first_rate(capture.pieces[0].marks)
            feeder = PipeFeeder(capture, request, timing, warn)
            feeder.connect(dataset)
            opened.start = feeder.start
        else:
            _add_file(dataset, capture, request, timing, warn)
        if not timing.has_own_time and not {*files} <= {
            file,
            capture.location,
            *capture.companions,
        }:
            raise ArgumentError(
                f"{file}: holds no time by which to join it to other files; give one file alone"
            )
        opened.files.append(capture.location)
        opened.companions += capture.companions

    checks = [capture.check_contents for capture in captures.values()]

    def check_contents() -> None:
        for check in checks:
            check()

    first = next(iter(captures.values()))
    if any(capture.swap_iq != first.swap_iq for capture in captures.values()):
        raise ArgumentError(f"{files[0]}: only some of these files have I and Q swapped")
    depths = {capture.bits for capture in captures.values()}
    opened.bits = first.bits if len(depths) == 1 else None
    opened.origin, opened.tuning_is_fixed = first.origin, not first.holds_tuning
    opened.is_real = first.is_real
    opened.check_contents, opened.swap_iq = check_contents, first.swap_iq
    return opened


def plain_format(
    name: str,
    title: str,
    parse: Parser,
    suffixes: tuple[str, ...] = (),
    recognises: Callable[[Location, bytes], bool] = lambda file, opening: False,
) -> InputFormat:
    """Makes a format from a function that takes one file and the request, and parses the file."""

    def open_files(request: ReadOptions, files: list[Location], warn: Warn) -> Opened:
        if request.follow:
            raise ArgumentError(f"{files[0]}: {title} cannot be followed; read it from a pipe")
        if len(files) > 1 and any(file.is_live for file in files):
            raise ArgumentError(f"{files[0]}: a pipe is read alone, so it cannot be in a list")
        with redirected(warn):
            return _open(parse, request, files, warn)

    return InputFormat(name, title, open_files, recognises, suffixes)
