"""RDEF and RSR, which the reader in C++ takes as they are."""

from ..files.location import Location
from .input_format import InputFormat, Opened, dataset_of
from .read_options import ReadOptions, Warn


def _open(request: ReadOptions, files: list[Location], warn: Warn) -> Opened:
    return Opened([dataset_of(files)], files)


def _format(name: str, label: bytes, *suffixes: str) -> InputFormat:
    def recognises(file: Location, opening: bytes) -> bool:
        return opening.startswith(label)

    return InputFormat(name, name.upper(), _open, recognises, suffixes, has_records=True)


RDEF = _format("rdef", b"RDEF", ".prd", ".rdef")
RSR = _format("rsr", b"NJPL", ".rsr", ".sfdu")
