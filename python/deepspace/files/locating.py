"""Turns what a user gives as an input into locations, and finds the files beside one."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Any

from ..core.errors import ArgumentError, FileError
from . import compression
from .archives import Archive, Member, is_archive
from .file_objects import is_file_object, location_of
from .location import Local, Location
from .paths import PathLike, input_path, is_live
from .remote import RefusedError, Remote, is_url, local_path

OneInput = PathLike | IO[bytes] | Location
Inputs = OneInput | Iterable[OneInput]


def listed(inputs: Inputs) -> list[str | Location]:
    """Returns each path or URL as text, and each open file as a location."""
    is_one = isinstance(inputs, str | bytes) or is_file_object(inputs)
    given: list[Any] = [*inputs] if isinstance(inputs, Iterable) and not is_one else [inputs]
    if not given:
        raise ArgumentError("the list of files is empty")
    return [
        each
        if isinstance(each, Location)
        else location_of(each)
        if is_file_object(each)
        else input_path(each)
        for each in given
    ]


def _inside_archive(path: Path) -> Location | None:
    """Finds a file by a path such as pass.zip/day1/pass.prd."""
    for outer in map(Local, path.parents):
        if outer.is_file() and is_archive(outer.opening()):
            member = Member(Archive(outer), str(path.relative_to(outer.path)))
            if not member.is_file():
                raise FileError(f"{outer}: holds no file {member.path}")
            return member
    return None


def matches(given: str | Location) -> list[Location]:
    """Returns the files, the folder or the live input that a path or a pattern stands for."""
    if isinstance(given, Location):
        return [given]
    if is_live(given) or os.access(given, os.F_OK):
        return [Local(given)]
    if is_url(given := local_path(given)):
        return Remote(given).matches()
    if found := sorted(glob.glob(given)):  # noqa: PTH207 (the pattern may be absolute)
        return [*map(Local, found)]
    if member := _inside_archive(Path(given)):
        return [member]
    if glob.escape(given) != given:
        raise FileError(f"{given}: no file matches this pattern")
    try:
        Path(given).stat()
    except OSError as error:
        raise FileError(f"{given}: cannot open: {error.strerror}") from None
    return [Local(given)]


def contents(folder: Location | None) -> list[Location]:
    """Returns a folder's files. A compressed one is unpacked, unless its original is there too."""
    stored = [file for file in folder.files() if not file.is_added_by_macos] if folder else []
    names = {file.name for file in stored}
    unpacked = ((file, compression.unpacked_by_name(file)) for file in stored)
    return [inner for file, inner in unpacked if inner is file or inner.name not in names]


def beside(file: Location, name: str) -> Location | None:
    """Finds the file of this name in the same folder, in any letter case, or compressed."""
    folder, name = file.parent(), name.replace("\\", "/").rpartition("/")[2]
    if folder is None or not name or "\0" in name:
        return None
    refusal = None
    for spelling in dict.fromkeys([name, name.lower(), name.upper()]):
        try:
            if (found := folder.child(spelling)).is_file():
                return compression.unpacked_by_name(found)
        except RefusedError as error:
            refusal = refusal or error
    listed = next((each for each in contents(folder) if each.name.lower() == name.lower()), None)
    if refusal and not listed:
        raise refusal
    return listed
