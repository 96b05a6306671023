"""A file or a folder, wherever it lies, and those on a disk."""

import io
import os
import threading
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any

from ..bindings import native
from ..core.errors import FileError
from .byte_input import open_bytes
from .paths import files_in, is_live

OPENING_BYTES = 4096


class Location:
    """A file that can be read at any place. Subclasses say how, and may be folders or pipes."""

    is_live = False
    """It is a pipe or a socket, so it can only be opened, and only once."""
    is_remote = False
    on_disk: Path | None = None
    """The file on this computer in which its bytes lie, if there is one."""

    def __init__(self, text: str) -> None:
        self.text = text
        """How messages name it."""

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return repr(self.text)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Location) and self.text == other.text

    def __hash__(self) -> int:
        return hash(self.text)

    @property
    def name(self) -> str:
        return PurePosixPath(self.text).name

    @property
    def suffix(self) -> str:
        """The extension, in lower case."""
        return PurePosixPath(self.name).suffix.lower()

    @property
    def is_added_by_macos(self) -> bool:
        """macOS puts such files beside those that it packs, or copies to another kind of disk."""
        return self.name.startswith(("._", ".DS_Store"))

    def size(self) -> int:
        raise NotImplementedError

    def read(self, offset: int, size: int) -> bytes:
        """Returns fewer bytes only at the end. It is safe on several threads."""
        raise NotImplementedError

    def opening(self) -> bytes:
        """Returns the first bytes, from which a format is recognised."""
        return self.read(0, OPENING_BYTES)

    def open(self) -> io.BufferedReader:
        return io.BufferedReader(_Cursor(self))

    def source(self) -> native.ByteSource | None:
        """Returns the bytes for the reader in C++; None if that can open `text` by itself."""
        return native.python_bytes(self.read, self.size(), self.is_remote)

    def is_file(self) -> bool:
        return True

    def is_folder(self) -> bool:
        return False

    def parent(self) -> "Location | None":
        return None

    def child(self, name: str) -> "Location":
        """Returns the file of this name in a folder. It need not exist."""
        raise NotImplementedError

    def files(self) -> list["Location"]:
        """Returns the files of a folder, in the order of their names."""
        return []

    def portable(self) -> "Location":
        """Returns the same file in a form that does not depend on the working folder."""
        return self


class _Cursor(io.RawIOBase):
    def __init__(self, location: Location) -> None:
        self._location, self._offset = location, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origin = self._location.size() if whence == io.SEEK_END else self._offset * whence
        if origin + offset < 0:
            raise OSError(f"{self._location}: cannot seek to before its start")
        self._offset = origin + offset
        return self._offset

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        data = self._location.read(self._offset, len(view))
        view[: len(data)] = data
        self._offset += len(data)
        return len(data)


class Local(Location):
    """A file, a folder, a pipe or a socket of this computer."""

    def __init__(self, path: str | Path) -> None:
        super().__init__(str(path))
        self.path = Path(path)
        self.is_live = is_live(self.text)
        self.on_disk = None if self.is_live else self.path

    def size(self) -> int:
        return self.path.stat().st_size

    def read(self, offset: int, size: int) -> bytes:
        with self.open() as file:
            return os.pread(file.fileno(), size, min(offset, 2**62))

    def open(self) -> io.BufferedReader:
        return open_bytes(self.text)

    def source(self) -> None:
        return None

    def is_file(self) -> bool:
        return os.access(self.path, os.F_OK) and self.path.is_file()

    def is_folder(self) -> bool:
        return not self.is_live and self.path.is_dir()

    def parent(self) -> "Local":
        return Local(self.path.parent)

    def child(self, name: str) -> "Local":
        return Local(self.path / name)

    def files(self) -> list[Location]:
        return [*map(Local, files_in(self.path))]

    def portable(self) -> "Local":
        return self if self.is_live else Local(self.path.absolute())


class Part(Location):
    """A range of another file's bytes."""

    def __init__(self, text: str, whole: Location, offset: int, size: int) -> None:
        super().__init__(text)
        self._whole, self._offset = whole, offset
        self._size = max(min(size, whole.size() - offset), 0)
        self.is_remote, self.on_disk = whole.is_remote, whole.on_disk

    def size(self) -> int:
        return self._size

    def read(self, offset: int, size: int) -> bytes:
        size = min(size, self._size - offset)
        return self._whole.read(self._offset + offset, size) if size > 0 else b""

    def source(self) -> native.ByteSource | None:
        if not isinstance(self._whole, Local):
            return super().source()
        with self._whole.open() as file:
            return native.file_range(file.fileno(), self._offset, self._size)


class Computed(Location):
    """Bytes that a function makes, one block at a time.

    A byte's value thus does not depend on where reading began.
    """

    def __init__(self, origin: Location, size: int, block: int, make: Callable[[int], bytes]):
        """`make` takes the number of a block, and returns `block` bytes unless it is the last."""
        super().__init__(origin.text)
        self.is_remote, self.on_disk = origin.is_remote, origin.on_disk
        self._size, self._block, self._make = size, block, make
        self._latest = (-1, b"")
        self._lock = threading.Lock()

    def size(self) -> int:
        return self._size

    def read(self, offset: int, size: int) -> bytes:
        end, parts = min(offset + size, self._size), []
        with self._lock:
            while offset < end:
                number, within = divmod(offset, self._block)
                if self._latest[0] != number:
                    self._latest = (number, self._make(number))
                parts.append(self._latest[1][within : within + end - offset])
                if not parts[-1]:
                    raise FileError(f"{self}: became shorter while it was being read")
                offset += len(parts[-1])
        return b"".join(parts)
