"""ZIP and tar archives, as folders."""

import io
import posixpath
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from functools import cached_property, partial

from ..bindings import native
from ..core.errors import Error, FormatError
from .compression import require_sane_expansion
from .location import Location, Part
from .temporary import Blocks, TemporaryCopy

_MOST_MEMBERS = 100_000
_ZIP_HEADER = struct.Struct("<4s22xHH")
_ENCRYPTED = 1
_Opener = Callable[[str], Location]
"""Takes the name by which messages know a member, and returns its bytes."""


def is_archive(opening: bytes) -> bool:
    return opening.startswith(b"PK\x03\x04") or opening[257:262] == b"ustar"


def _inflated(text: str, archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Blocks:
    try:
        with archive.open(entry) as file:
            while block := file.read(1 << 20):
                yield block
    except Error:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OSError) as error:
        raise FormatError(f"{text}: cannot be unpacked: {error or 'it ends early'}") from None


def _zip_member(
    whole: Location, archive: zipfile.ZipFile, entry: zipfile.ZipInfo, text: str
) -> Location:
    if entry.flag_bits & _ENCRYPTED:
        raise FormatError(f"{text}: is encrypted; unpack it first")
    if entry.compress_type == zipfile.ZIP_DEFLATED:
        require_sane_expansion(text, entry.compress_size, entry.file_size)
        return TemporaryCopy(text, partial(_inflated, text, archive, entry))
    if entry.compress_type != zipfile.ZIP_STORED:
        raise FormatError(f"{text}: is compressed in another way than deflate; unpack it first")
    header = whole.read(max(entry.header_offset, 0), _ZIP_HEADER.size)
    magic, *lengths = _ZIP_HEADER.unpack(header.ljust(_ZIP_HEADER.size, b"\0"))
    if magic != b"PK\x03\x04" or entry.header_offset < 0:
        raise FormatError(f"{text}: is not where the archive's index says")
    return Part(text, whole, entry.header_offset + len(header) + sum(lengths), entry.file_size)


def _zip_members(whole: Location) -> dict[str, _Opener]:
    # The members keep this open, so it must hold no descriptor of its own.
    archive = zipfile.ZipFile(Part(whole.text, whole, 0, whole.size()).open())
    return {
        entry.filename: partial(_zip_member, whole, archive, entry)
        for entry in archive.infolist()
        if entry.filename and not entry.is_dir()
    }


def _tar_members(whole: Location) -> dict[str, _Opener]:
    members: dict[str, _Opener] = {}
    with whole.open() as file, tarfile.open(fileobj=file, mode="r:") as archive:
        for count, entry in enumerate(iter(archive.next, None)):
            # The archive would keep all that it knows of each member.
            archive.members.clear()  # type: ignore[attr-defined]
            if count >= _MOST_MEMBERS or entry.size < 0:
                raise ValueError(f"it has more than {_MOST_MEMBERS} members, or a bad size")
            if entry.issparse():
                raise ValueError(f"{entry.name} is stored as a sparse file")
            if entry.isfile():
                place = {"whole": whole, "offset": entry.offset_data, "size": entry.size}
                members[entry.name] = partial(Part, **place)  # type: ignore[arg-type]
    return members


class Archive:
    def __init__(self, whole: Location) -> None:
        self.whole = whole
        try:
            listing = _zip_members if whole.opening().startswith(b"PK") else _tar_members
            found = listing(whole)
        except Error:
            raise
        except (
            *(zipfile.BadZipFile, tarfile.TarError, struct.error),
            *(ValueError, OSError, RuntimeError, OverflowError, MemoryError),
        ) as error:
            raise FormatError(f"{whole}: is not a readable archive: {error}") from None
        self.openers = {posixpath.normpath(name).lstrip("/"): found[name] for name in sorted(found)}

    def members(self) -> list["Member"]:
        """Returns every file, but those that macOS adds."""
        found = (Member(self, name) for name in self.openers)
        return [each for each in found if not each.is_added_by_macos]


class Member(Location):
    """A file or a folder inside an archive."""

    def __init__(self, archive: Archive, path: str) -> None:
        super().__init__(f"{archive.whole}/{path}".rstrip("/"))
        self._archive, self.path = archive, path
        self.is_remote, self.on_disk = archive.whole.is_remote, archive.whole.on_disk

    @cached_property
    def _bytes(self) -> Location:
        return self._archive.openers[self.path](self.text)

    def size(self) -> int:
        return self._bytes.size()

    def read(self, offset: int, size: int) -> bytes:
        return self._bytes.read(offset, size)

    def opening(self) -> bytes:
        return self._bytes.opening()

    def open(self) -> io.BufferedReader:
        return self._bytes.open()

    def source(self) -> native.ByteSource | None:
        return self._bytes.source()

    def is_file(self) -> bool:
        return self.path in self._archive.openers

    def parent(self) -> "Member":
        return Member(self._archive, posixpath.dirname(self.path))

    def child(self, name: str) -> "Member":
        return Member(self._archive, posixpath.join(self.path, name))

    def files(self) -> list[Location]:
        return [m for m in self._archive.members() if posixpath.dirname(m.path) == self.path]
