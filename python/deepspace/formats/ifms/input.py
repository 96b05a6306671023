"""Opens IFMS datasets, renamed files of them, and their datagrams."""

from pathlib import Path

from ...bindings import native
from ...core.errors import ArgumentError
from ...files.locating import listed
from ...files.location import Location
from ...files.paths import is_socket
from ..input_format import InputFormat, Opened, dataset_of
from ..read_options import ReadOptions, Warn
from . import dataset, plan

_LOOK_BACK = 2 * 3600.0
"""A record is dated from this many seconds before `Dataset.near`."""


def _near(request: ReadOptions) -> native.Time | None:
    return None if request.date is None else request.date + _LOOK_BACK


def _unnamed(
    request: ReadOptions, files: list[Location], processor: int, warn: Warn
) -> native.Dataset:
    frequencies = plan.frequencies(files[0].text, None, request.plan, processor, warn)
    return dataset_of(files, _near(request), frequencies)


def _named(request: ReadOptions, name: dataset.DatasetName, warn: Warn) -> native.Dataset:
    files, configuration = name.data_files(), name.configuration()
    frequencies = plan.frequencies(name.title, configuration, request.plan, name.processor, warn)
    return dataset_of(files, _near(request) or name.start, frequencies)


def _open(request: ReadOptions, files: list[Location], warn: Warn) -> Opened:
    if all(is_socket(file.text) for file in files) and len(files) <= 2:
        return Opened([_unnamed(request, [file], n, warn) for n, file in enumerate(files, 1)], [])
    if dataset.is_dataset(files):
        names = dataset.choose(
            dataset.datasets_among(files),
            both_named=not any(Path(str(each)).is_dir() for each in listed(request.path)),
            wants_both=any(number >= plan.SUBCHANNELS for number in request.subchannels or ()),
        )
        return Opened(
            [_named(request, name, warn) for name in names],
            [file for name in names for file in name.data_files()],
            companions=[*filter(None, (name.configuration() for name in names))],
        )
    if request.date is None and not any(file.is_live for file in files):
        raise ArgumentError(
            f"{files[0]}: IFMS records hold no date, and this name does not give one; "
            "give the day of the first sample as date"
        )
    return Opened([_unnamed(request, files, 1, warn)], files)


FORMAT = InputFormat("ifms", "IFMS", _open, has_records=True, has_subchannels=True)
