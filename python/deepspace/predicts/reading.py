"""Tells the kind of a file of predicts, and reads it."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..core.arguments import number
from ..core.errors import ArgumentError, FileError
from ..core.options import kinds
from ..core.options.signatures import takes
from ..core.options.table import Option
from ..core.times import Instant, to_time
from ..files.compression import unpacked_by_name
from ..files.locating import contents, listed, matches
from ..files.location import Location
from ..files.text_files import check_line_lengths, read_lines
from .curve import Curve, Predicts
from .elements import Elements, holds_elements
from .horizons import is_horizons, read_horizons, unwrapped
from .options import PredictOptions
from .orbit import Ephemeris, Orbit
from .series import Series, curve_of
from .spice import KERNEL_SUFFIXES, Kernels, is_kernel
from .table import read_table
from .tdm import is_tdm, read_tdm

PredictsLike = str | os.PathLike[str] | Iterable[tuple[Instant, float]] | Predicts
"""A file, pairs of a time and hertz, or what `read_predicts` has returned."""

INTERPOLATIONS = kinds.one_of({"cubic": "Cubic", "linear": "Linear"})
_MOST_BYTES = 1 << 24


def _files(paths: Any) -> list[Location]:
    found = (each for path in listed(paths) for each in matches(path))
    return [
        file
        for each in found
        for file in (
            [inner for inner in contents(each) if inner.suffix in KERNEL_SUFFIXES]
            if each.is_folder()
            else [each]
        )
    ]


def _kernels(files: list[Location], options: PredictOptions) -> Kernels:
    # The kernel that is loaded last wins, so the spacecraft's comes after the general ones.
    files = (_files(options.kernels) if options.kernels else []) + files
    for file in files:
        if not is_kernel(file) or file.on_disk != Path(file.text):
            raise ArgumentError(
                f"{file}: is not a SPICE kernel on this computer, so it cannot go with others"
            )
    return Kernels.read(tuple(Path(file.text).absolute() for file in files), options.target)


def _orbit(name: str, ephemeris: Ephemeris, options: PredictOptions) -> Orbit:
    table = options.uplink_table
    uplink = None if table is None else load_predicts(table, interpolation="linear")
    if uplink is not None and not isinstance(uplink, Curve):
        raise ArgumentError(f"{table}: uplink_table must be a table of times and frequencies")
    return Orbit.of(name, ephemeris, options, uplink)


def _of_files(paths: Any, options: PredictOptions, interpolation: str) -> Predicts:
    if not (files := _files(paths)):
        raise FileError(f"{paths}: is a folder with no SPICE kernel; name the file of predicts")
    name = files[0].text
    if len(files) > 1 or (not files[0].is_live and is_kernel(files[0])):
        return _orbit(name, _kernels(files, options), options)
    lines = read_lines(
        Path(name) if files[0].is_live else unpacked_by_name(files[0]), _MOST_BYTES, _MOST_BYTES
    )
    lines = unwrapped(lines)
    if holds_elements(lines):
        return _orbit(name, Elements.read(name, lines, options.target), options)
    check_line_lengths(name, [] if is_tdm(lines) else lines)
    if is_horizons(lines):
        series = read_horizons(name, lines)
    elif is_tdm(lines):
        series = read_tdm(name, lines, options.tracking_mode)
    else:
        series = read_table(name, lines, options)
    return curve_of(series, options, interpolation)


def load_predicts(
    predicts: Any, options: PredictOptions | None = None, interpolation: str = "cubic"
) -> Predicts:
    options = options or PredictOptions()
    if isinstance(predicts, Predicts):
        return predicts
    try:
        given: list[Any] = [predicts] if isinstance(predicts, str | os.PathLike) else list(predicts)
        if given and all(isinstance(each, str | os.PathLike) for each in given):
            pairs = None
        else:
            pairs = [(time, hertz) for time, hertz in given]
    except (TypeError, ValueError):
        raise ArgumentError("predicts is a file, or pairs of a time and a frequency") from None
    if pairs is None:
        return _of_files(given, options, interpolation)
    series = Series("predicts")
    for count, (time, hertz) in enumerate(pairs, 1):
        value = number("a predict's frequency", hertz)
        series.add(f"predicts, pair {count}", to_time("a predict's time", time), value)
    return curve_of(series, options, interpolation)


_INTERPOLATION = Option(
    name="interpolation",
    kind=INTERPOLATIONS,
    default="cubic",
    label="Interpolation",
    help="How the frequency is interpolated between the rows of a table. A DLF has its own rule.",
)


@takes(*PredictOptions.options(), _INTERPOLATION)
def read_predicts(path: PredictsLike, **options: Any) -> Predicts:
    """Read predicts from a table, a DLF, a TDM, Horizons, a TLE or SPICE kernels.

    `path` may also be a list of kernels, or pairs of a time and a frequency. The result has the
    method `frequency(times)`, and may be given wherever predicts are taken.
    """
    return load_predicts(path, PredictOptions.take_from(options), **options)
