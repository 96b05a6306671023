"""Turns what a user gives as a path into the names of files."""

import contextlib
import os
from pathlib import Path

from ..core.errors import ArgumentError, FileError
from . import example_inputs

PathLike = str | os.PathLike[str]


def path_text(path: object) -> str:
    """One path as text, with a leading ~ made the home folder."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise ArgumentError(f"the path is {path!r}; it must be a string or a Path")
    text = os.fsdecode(path)
    if not text or "\0" in text:
        raise ArgumentError(f"the path is {text!r}; name a file")
    return os.path.expanduser(text)  # noqa: PTH111 (Path would fold the slashes of udp://)


def input_path(path: object) -> str:
    """Like path_text, for a file to read. That may also be an example's, as example:pass.prd."""
    text = path_text(path)
    is_example = text.startswith(example_inputs.PREFIX) and not os.access(text, os.F_OK)
    return example_inputs.example_input(text) if is_example else text


def is_socket(path: str) -> bool:
    return path.lower().startswith("udp://")


def is_live(path: str) -> bool:
    """Whether it is a socket's address, standard input, a pipe or a device."""
    if path == "-" or is_socket(path):
        return True
    return os.access(path, os.F_OK) and not Path(path).is_file() and not Path(path).is_dir()


def arrives_live(path: str) -> bool:
    """Like is_live, but not for standard input that is a file, which can wait and may be old."""
    return is_live("/dev/stdin" if path == "-" else path)


def is_standard_output(path: str) -> bool:
    """Whether an output of this name shares its file with what the program prints."""
    with contextlib.suppress(OSError, ValueError):
        return path == "-" or os.path.samestat(Path(path).stat(), os.fstat(1))
    return False


def files_in(folder: Path) -> list[Path]:
    """Returns the files of a folder, in the order of their names."""
    try:
        return sorted(entry for entry in folder.iterdir() if entry.is_file())
    except OSError as error:
        raise FileError(f"{folder}: cannot list: {error.strerror}") from None
