"""A temporary copy on the disk, of bytes that can otherwise be read only from their start."""

import os
import shutil
import tempfile
import threading
import weakref
from collections.abc import Callable, Generator, Iterable

from ..bindings import native
from ..core.errors import Error, FileError
from .location import OPENING_BYTES, Location

Blocks = Generator[bytes, None, None]
_SPARE_BYTES = 1 << 26


def _folder() -> str:
    """/tmp is often held in memory, so /var/tmp is preferred unless TMPDIR is set."""
    is_usable = not os.environ.get("TMPDIR") and os.access("/var/tmp", os.W_OK)
    return "/var/tmp" if is_usable else tempfile.gettempdir()


def empty_file() -> int:
    """Returns the descriptor of a new file that has no name."""
    try:
        with tempfile.TemporaryFile(dir=_folder()) as file:
            return os.dup(file.fileno())
    except OSError as error:
        raise FileError(f"cannot make a temporary file in {_folder()}: {error.strerror}") from None


def _write(blocks: Iterable[bytes], descriptor: int) -> int:
    size = checked = 0
    with open(descriptor, "wb", closefd=False) as file:
        for block in blocks:
            size += len(block)
            if block == bytes(len(block)):
                file.seek(size)
            else:
                file.write(block)
            if size - checked > _SPARE_BYTES // 2:
                checked = size
                if shutil.disk_usage(_folder()).free < _SPARE_BYTES:
                    raise OSError(0, f"the disk is nearly full after {size} bytes")
        file.truncate(size)
    return size


class TemporaryCopy(Location):
    """It is made when it is first read. It has no name, so it goes when the program ends."""

    def __init__(self, text: str, blocks: Callable[[], Blocks]) -> None:
        super().__init__(text)
        self._blocks = blocks
        self._stored: tuple[int, int] | None = None
        self._lock = threading.Lock()

    def _descriptor_and_size(self) -> tuple[int, int]:
        with self._lock:
            if self._stored is None:
                try:
                    with tempfile.TemporaryFile(dir=_folder()) as file:
                        size = _write(self._blocks(), file.fileno())
                        self._stored = (os.dup(file.fileno()), size)
                except Error:
                    raise
                except OSError as error:
                    raise FileError(
                        f"{self}: cannot make a temporary copy in {_folder()}: {error.strerror}; "
                        "set TMPDIR to a folder with more room"
                    ) from None
                weakref.finalize(self, os.close, self._stored[0])
            return self._stored

    def descriptor(self) -> int:
        return self._descriptor_and_size()[0]

    def size(self) -> int:
        return self._descriptor_and_size()[1]

    def read(self, offset: int, size: int) -> bytes:
        return os.pread(self.descriptor(), size, min(offset, 2**62))

    def opening(self) -> bytes:
        if self._stored:
            return super().opening()
        data = b""
        for block in self._blocks():
            if len(data := data + block[:OPENING_BYTES]) >= OPENING_BYTES:
                break
        return data[:OPENING_BYTES]

    def source(self) -> native.ByteSource:
        return native.file_range(self.descriptor(), 0, self.size())


def blocks_of(location: Location) -> Blocks:
    with location.open() as file:
        while block := file.read(1 << 20):
            yield block
