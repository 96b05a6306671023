"""What a format must provide, so that every source, function and subcommand can read it."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from ..bindings import native
from ..files.location import Location
from .read_options import ReadOptions, Warn


@dataclass
class Opened:
    """What the reader needs of a recording, and what else its format has found out."""

    datasets: list[native.Dataset]
    files: list[Location]
    """The files that hold the samples."""
    has_records: bool = True
    """False for plain samples, which have no record headers."""
    companions: list[Location] = field(default_factory=list)
    """Other files that belong to the recording, and that no output may replace."""
    bits: int | None = None
    """The depth that keeps plain samples exactly, if there is one."""
    origin: dict[str, int] = field(default_factory=dict)
    """The station and the spacecraft of plain samples, where the file names them."""
    tuning_is_fixed: bool = False
    """The format holds no tuning, so the first sample's is true throughout."""
    is_real: bool = False
    """The samples are stored without Q."""
    swap_iq: bool = False
    """The file says that it stores Q before I."""
    radioastron: native.RadioAstronOptions | None = None
    check_contents: Callable[[], None] = lambda: None
    """Warns if the samples fail a checksum. It reads them all."""
    start: Callable[[Callable[[Exception], None]], None] = lambda fail: None
    """Starts any thread that reads a pipe, given a function for the error that may end it."""


def dataset_of(
    files: Iterable[Location], near: native.Time | None = None, plan: Sequence[float] = ()
) -> native.Dataset:
    """Returns files of records as the reader takes them."""
    dataset = native.Dataset([], near, plan)
    for file in files:
        native.add_file(dataset, os.fsencode(file.text), file.source())
    return dataset


def _never(file: Location, opening: bytes) -> bool:
    return False


@dataclass(frozen=True)
class InputFormat:
    name: str
    """The value of `format`."""
    title: str
    """The name as people write it."""
    open: Callable[[ReadOptions, list[Location], Warn], Opened]
    """Takes the request and its files or its one pipe. Raises Error if they cannot be read."""
    recognises: Callable[[Location, bytes], bool] = _never
    """Takes a file and its first bytes, and returns whether the file surely has this format."""
    suffixes: tuple[str, ...] = ()
    """The extensions by which its files are found in a folder, or told if no format is sure."""
    has_records: bool = False
    """The reader in C++ knows its headers. Otherwise it holds plain samples."""
    has_subchannels: bool = False
    """A record holds several streams, each of which is an output of a source."""
    count_streams: Callable[[Location, ReadOptions], int] | None = None
    """For a format of which one file may hold the channels of a scan."""
