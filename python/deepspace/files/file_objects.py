"""Files that a program has opened already."""

import contextlib
import io
import os
import threading
import weakref
from pathlib import Path
from typing import Any

from ..core.errors import ArgumentError, FileError
from .location import Local, Location
from .remote import Remote


def is_file_object(value: object) -> bool:
    is_unopened_fsspec_file = hasattr(value, "fs") and hasattr(value, "path")
    return not isinstance(value, Location) and (hasattr(value, "read") or is_unopened_fsspec_file)


def _name_of(file: Any) -> str:
    name = getattr(file, "name", None)
    return os.fsdecode(name) if name and isinstance(name, str | bytes) else "the open file"


class _Seekable(Location):
    def __init__(self, file: Any) -> None:
        # An object that unpacks a file has that file's name.
        super().__init__(_name_of(file).removesuffix(".gz"))
        self._file, self._lock = file, threading.Lock()
        file.seek(0, io.SEEK_END)
        self._size = int(file.tell())

    def __reduce__(self) -> tuple[type["_Seekable"], tuple[Any]]:
        return _Seekable, (self._file,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Seekable) and other._file is self._file

    def __hash__(self) -> int:
        return id(self._file)

    def __repr__(self) -> str:
        return f"<{self.text} at {id(self._file):#x}>"

    def size(self) -> int:
        return self._size

    def read(self, offset: int, size: int) -> bytes:
        size, parts = min(size, self._size - offset), []
        with self._lock:
            try:
                self._file.seek(min(offset, self._size))
                while size > 0 and (data := self._file.read(size)):
                    parts.append(data)
                    size -= len(data)
            except (ValueError, OSError, EOFError) as error:
                raise FileError(f"{self}: cannot read: {error}") from None
        return b"".join(parts)


def _copy_into(file: Any, pipe: int) -> None:
    read = getattr(file, "read1", file.read)
    with contextlib.suppress(BrokenPipeError), open(pipe, "wb") as output:
        while data := read(1 << 16):
            output.write(data)
            output.flush()


def _piped(file: Any) -> Location:
    reading, writing = os.pipe()
    threading.Thread(target=_copy_into, args=(file, writing), daemon=True).start()
    pipe = Local(f"/proc/self/fd/{reading}")
    weakref.finalize(pipe, os.close, reading)
    return pipe


def _is_named_file(file: Any) -> bool:
    if not isinstance(getattr(file, "raw", file), io.FileIO) or not file.seekable():
        return False
    with contextlib.suppress(OSError):
        return os.path.samestat(Path(_name_of(file)).stat(), os.fstat(file.fileno()))
    return False


def location_of(file: Any) -> Location:
    """A file that can seek is read from its start. One that cannot is read as a pipe is."""
    if isinstance(file, io.TextIOBase):
        raise ArgumentError(f"{_name_of(file)}: is open as text; open it with the mode 'rb'")
    if getattr(file, "fs", None) and isinstance(getattr(file, "path", None), str):
        return Remote.of_open_file(file.fs, file.path)
    if getattr(file, "closed", False) or not getattr(file, "readable", lambda: True)():
        raise ArgumentError(f"{_name_of(file)}: is not open for reading")
    if _is_named_file(file):
        return Local(_name_of(file))
    can_seek = file.seekable() if hasattr(file, "seekable") else hasattr(file, "seek")
    return _Seekable(file) if can_seek else _piped(file)
