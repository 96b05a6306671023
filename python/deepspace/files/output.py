"""The one safe way to make an output.

All is checked at the start. The bytes go to a draft, which takes the name when it is published, so
an older file stays whole until then. Links are followed, a file keeps its mode, and a pipe or a
device is written as it is. No output can take a file that is read, or another output's name.
"""

import contextlib
import csv
import io
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ..bindings import native
from ..core.errors import FileError
from .paths import PathLike, path_text

_LOOKED_AT_BYTES = 1 << 16


class Kind(NamedTuple):
    """A kind of result that can be made again, and so replaces an earlier one unasked."""

    title: str
    recognises: Callable[[bytes, bytes], bool]
    """Takes the first bytes of a file, and its last."""


def _is_of_kind(path: Path, kind: Kind) -> bool:
    """An empty file is of every kind."""
    with contextlib.suppress(OSError), path.open("rb") as file:
        first = file.read(_LOOKED_AT_BYTES)
        file.seek(max(path.stat().st_size - _LOOKED_AT_BYTES, 0))
        return not first or kind.recognises(first, file.read())
    return False


@contextlib.contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except (BrokenPipeError, FileError):
        raise
    except OSError as error:
        title = "standard output" if name == "-" else name
        raise FileError(f"{title}: cannot write: {error.strerror}") from None


class _Descriptor(io.FileIO):
    def write(self, data: Any, /) -> int:
        with _naming(str(self.name)):
            return super().write(data)


def numbered_name(path: Path, first_number: int = 0, must_be_free: bool = True) -> Path:
    """Returns the first of pass.prd, pass_0001.prd and so on that no file or output has."""
    return Path(native.numbered_name(os.fsencode(path), first_number, must_be_free))


def wait_for_disk(syncs: native.DiskSync) -> None:
    syncs.wait()
    if failure := syncs.failure():
        raise FileError(failure)


def sync_names(paths: Iterable[PathLike], syncs: native.DiskSync | None = None) -> None:
    """Waits until files that were just given their names would have them after a power cut."""
    syncs = syncs or native.DiskSync()
    for path in filter(os.path.isfile, paths):
        with _naming(str(path)), io.FileIO(os.open(path, os.O_WRONLY), "w") as file:
            native.SyncedFile(os.fsencode(path), file.fileno()).written(syncs)
    wait_for_disk(syncs)


class OutputFile:
    """A file that is being made, or standard output for "-".

    As a context manager it is published if all goes well, and otherwise discarded.
    """

    def __init__(
        self,
        path: PathLike,
        overwrite: bool = False,
        kind: Kind | None = None,
        syncs: native.DiskSync | None = None,
    ) -> None:
        """Many files may share `syncs`, which has a thread."""
        self.name = self.title = path_text(path)
        """The title names it when a write fails."""
        place = Path(self.name)
        self._path = native.OutputPath(os.fsencode(self.name), overwrite or kind is not None)
        self.is_stream = self._path.is_stream
        if kind and not (overwrite or self.is_stream):
            if not place.exists():
                self._path = native.OutputPath(os.fsencode(self.name), False)
            elif not _is_of_kind(place, kind):
                raise FileError(
                    f"{self.name}: already exists, and is not {kind.title} that gr_deepspace "
                    "made; choose another name, or give `overwrite`"
                )
        self._claim: native.Claim | None = None
        self.claim()
        self._syncs = syncs or native.DiskSync()
        self._open: tuple[io.BufferedWriter, native.SyncedFile] | None = None
        self._is_begun = self._is_published = False

    def claim(self) -> None:
        self._claim = self._claim or native.Claim.to_write(os.fsencode(self.name))

    def release(self) -> None:
        """Lets another output take the name."""
        self._claim = None

    @property
    def file(self) -> io.BufferedWriter:
        """The draft is made when this is first used. A published file opens again at its end."""
        if self._open is None:
            with _naming(self.name):
                is_there = self._is_published and not self.is_stream
                number = (
                    os.open(self.name, os.O_WRONLY | os.O_APPEND) if is_there else self._path.open()
                )
            raw = _Descriptor(number, "w")
            raw.name = self.title
            self._open = io.BufferedWriter(raw), native.SyncedFile(os.fsencode(self.name), number)
            self._is_begun = True
        return self._open[0]

    def write(self, data: Any) -> None:
        self.file.write(data)

    def write_lines(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.file.write(f"{line}\n".encode())

    def write_row(self, cells: Iterable[object]) -> None:
        """Appends a line of CSV."""
        csv.writer(line := io.StringIO(), lineterminator="\n").writerow(cells)
        self.file.write(line.getvalue().encode())

    def flush(self) -> None:
        """Hands the bytes to the system. They are synced to the disk within about ten seconds."""
        if self._open:
            self._open[0].flush()
            self._open[1].written(self._syncs)

    def remove_old(self) -> None:
        """Removes the file that publishing would replace."""
        self._path.remove_old()

    def publish(self) -> None:
        """Gives the file its name now. Writing may go on."""
        if not self._is_begun:
            self.write(b"")
        self.flush()
        if not self._is_published:
            self._path.commit()
            self._is_published = True

    def begin_again(self) -> None:
        """Starts another draft, which is to replace what has been published."""
        self.close()
        self._path = native.OutputPath(os.fsencode(self.name), True)
        self._is_begun = self._is_published = False

    def close(self) -> None:
        """Returns when the bytes are on the disk. A draft stays one."""
        if self._open:
            self.flush()
            (file, _), self._open = self._open, None
            with _naming(self.name):
                file.close()
            wait_for_disk(self._syncs)

    def finish(self) -> None:
        """Completes the file, publishes it, and lets go of its name."""
        if not self._is_begun:
            self.write(b"")
        self.close()
        self.publish()
        sync_names([] if self.is_stream else [self.name], self._syncs)
        self.release()

    def discard(self) -> None:
        """Removes a draft. What has been published stays."""
        if self._open:
            (file, _), self._open = self._open, None
            with contextlib.suppress(OSError):
                file.close()
        self._path.discard()
        self.release()

    def __enter__(self) -> "OutputFile":
        return self

    def __exit__(self, kind: object, *exception: object) -> None:
        try:
            if kind is None:
                self.finish()
        finally:
            self.discard()
