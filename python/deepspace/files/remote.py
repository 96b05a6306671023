"""Files that fsspec reaches by a URL. Only the ranges that are needed are fetched."""

import hashlib
import os
import re
import threading
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, TypeVar, cast
from urllib.parse import quote, unquote, urlsplit

from ..bindings import native
from ..core.errors import Error, FileError, warn
from ..core.optional import require
from ..core.safe_text import without_secrets
from .inputs_in_use import note_read
from .location import Location
from .temporary import Blocks, TemporaryCopy
from .web_replies import ChangedError, ReplyChecker, WrongReplyError

T = TypeVar("T")
_ATTEMPTS, _FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 6, 0.03, 3.0
_SILENCE_SECONDS = 20
_VERSION_KEYS = ("size", "mtime", "ETag", "etag", "LastModified", "generation", "ino")
"""The facts by which fsspec's protocols tell one version of a file from another."""
_BLOCK_BYTES, _KEPT_BLOCKS, _FURTHEST_AHEAD = 1 << 16, 256, 1 << 23


def is_url(path: str) -> bool:
    return bool(re.match(r"(?i)(?!udp:)(\w+::)*[a-z][a-z0-9+.-]+://", path))


def local_path(path: str) -> str:
    """Returns the path in a file:// URL, and any other as it is."""
    found = re.fullmatch(r"(?is)(?:file|local)://(?:localhost(?=/))?(.+)", path)
    if found is None or "::" in path:
        return path
    return found[1] if os.access(found[1], os.F_OK) else unquote(found[1])


def _is_web(url: str) -> bool:
    return url.lower().startswith(("http://", "https://"))


def _name_of(url: str) -> str:
    """A secret in a whole URL may hold spaces, which end a URL within a message."""
    return without_secrets(url.replace(" ", "\0")).replace("\0", " ")


def _checking(options: dict[str, Any]) -> dict[str, Any]:
    """Adds to the options of fsspec's client for the web a check of every reply."""
    client = options.get("client_kwargs") or {}
    # A range of a compressed answer would count the compressed bytes.
    headers = {**client.get("headers", {}), "Accept-Encoding": "identity"}
    checked = client | {"headers": headers, "raise_for_status": ReplyChecker()}
    return options | {"client_kwargs": checked, "skip_instance_cache": True}


def _file_system(url: str) -> tuple[Any, str]:
    name = _name_of(url)
    purpose = f"{name}: reading a URL"
    fsspec = require("fsspec", purpose, extra="remote")
    *outer, last = re.split(r"::(?=\w[\w+.-]*(?:://|::))", url) if not _is_web(url) else [url]
    protocol, _, rest = last.partition("://")
    protocol, options = protocol.lower(), dict[str, Any]()
    if _is_web(last):
        aiohttp = require("aiohttp", purpose, extra="remote")
        limits = aiohttp.ClientTimeout(sock_connect=_SILENCE_SECONDS, sock_read=_SILENCE_SECONDS)
        options = _checking({"client_kwargs": {"timeout": limits, "trust_env": True}})
        if "%" in rest.partition("?")[2]:
            # aiohttp would respell the escapes, which spoils a signature.
            options["encoded"], rest = True, quote(rest, safe="%/:?#[]@!$&'()*+,;=")
        options = {protocol: options, "skip_instance_cache": True} if outer else options
    note_read(local_path(last))
    try:
        chain = "::".join([*outer, f"{protocol}://{rest}"])
        file_system, path = fsspec.core.url_to_fs(chain, **options)
    except Exception as error:  # Each of fsspec's protocols has errors of its own.
        raise FileError(f"{name}: cannot open: {str(error).replace(url, name)}") from None
    return file_system, path


def _cause(error: BaseException) -> BaseException:
    """fsspec reports every failure to reach a web server as a missing file."""
    return (error.__cause__ or error) if isinstance(error, FileNotFoundError) else error


def _is_final(error: BaseException) -> bool:
    status = getattr(error, "status", None)
    is_refusal = isinstance(status, int) and 400 <= status < 500 and status not in (408, 429)
    is_lasting = FileNotFoundError | PermissionError | IsADirectoryError | ChangedError
    return is_refusal or isinstance(error, is_lasting)


def _reason(error: BaseException) -> str:
    if status := getattr(error, "status", None):
        return f"the server answered {status} {getattr(error, 'message', '')}".strip()
    if isinstance(error, FileNotFoundError):
        return "there is no such file"
    if isinstance(error, ChangedError):
        return "it has changed since it was opened"
    return str(error) or ("no answer came" if isinstance(error, TimeoutError) else repr(error))


class _MissingError(FileError):
    """The file is not there."""


class RefusedError(FileError):
    """The server does not let us have the file. Some say so of one that is not there, too."""


def _failure(url: str, cause: BaseException) -> FileError:
    status = getattr(cause, "status", None)
    if isinstance(cause, FileNotFoundError | IsADirectoryError) or status in (404, 410):
        kind: type[FileError] = _MissingError
    else:
        kind = (
            RefusedError if _is_final(cause) and not isinstance(cause, ChangedError) else FileError
        )
    return kind(f"{url}: cannot read: {_reason(cause)}")


def _retried(url: str, action: Callable[[], T]) -> T:
    tenacity = require("tenacity", f"{url}: reading a URL", extra="remote")
    retrying = tenacity.Retrying(
        retry=tenacity.retry_if_exception(
            lambda error: (
                isinstance(error, Exception)
                and not (isinstance(error, Error) or _is_final(_cause(error)))
            )
        ),
        wait=tenacity.wait_exponential(_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS, exp_base=4),
        stop=tenacity.stop_after_attempt(_ATTEMPTS)
        | tenacity.stop_after_delay(2 * _SILENCE_SECONDS),
        reraise=True,
    )
    try:
        return cast(T, retrying(action))
    except Error:
        raise
    except Exception as error:  # Each of fsspec's protocols has errors of its own.
        raise _failure(url, _cause(error)) from None


def _download(url: str, file_system: Any, path: str, size: int | None) -> Blocks:
    """Yields the whole file. After a dropped connection it starts again, and skips what it had."""
    done, file = 0, None

    def next_block() -> bytes:
        nonlocal file
        reading, file = file, None
        if reading is None:
            reading = file_system.open(path, "rb", block_size=0, size=size or 1)
            left = done
            while left and (skipped := reading.read(min(left, 1 << 20))):
                left -= len(skipped)
        block: bytes = reading.read(1 << 20)
        if not block and done < (size or 0):
            raise ConnectionError("the connection closed early")
        if size and done + len(block) > size:
            raise WrongReplyError("the server sent more than the file holds")
        file = reading
        return block

    while block := _retried(url, next_block):
        done += len(block)
        yield block


class Remote(Location):
    is_remote = True

    def __init__(self, url: str, file_system: Any = None, path: str = "") -> None:
        super().__init__(_name_of(url))
        self._url = url
        self._file_system, self._path = (file_system, path) if file_system else _file_system(url)
        self._facts: dict[str, Any] | None = None
        self._copy: TemporaryCopy | None = None
        self._run = range(0)
        """The bytes that have been read in sequence."""
        self._lock = threading.RLock()

    @classmethod
    def of_open_file(cls, file_system: Any, path: str) -> "Remote":
        """For a file that a program has opened with fsspec."""
        if _is_web(path) and hasattr(file_system, "client_kwargs"):
            file_system = type(file_system)(**_checking(file_system.storage_options))
        url = file_system.unstrip_protocol(path)
        note_read(local_path(url))
        return cls(url, file_system, path)

    def __reduce__(self) -> tuple[type["Remote"], tuple[str, Any, str], dict[str, Any]]:
        return Remote, (self._url, self._file_system, self._path), {"_facts": self._facts}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Remote) and self._url == other._url

    def __hash__(self) -> int:
        return hash(self._url)

    def __repr__(self) -> str:
        """Two files that differ only in their queries must be told apart."""
        return f"<{self.text} {hashlib.sha256(os.fsencode(self._url)).hexdigest()[:12]}>"

    @property
    def name(self) -> str:
        path = unquote(urlsplit(self._path).path) if _is_web(self._path) else self._path
        return path.rstrip("/").rpartition("/")[2]

    @property
    def _uncached(self) -> Any:
        """fsspec's caches look for a file in a listing, which a web server need not give."""
        system = self._file_system
        return getattr(system, "fs", system) if _is_web(self._path) else system

    def _ask(self) -> dict[str, Any]:
        facts: dict[str, Any] = self._uncached.info(self._path)
        # Some servers answer HEAD with a length of zero for every file.
        return facts | {"size": None} if _is_web(self._path) and facts.get("size") == 0 else facts

    def _info(self) -> dict[str, Any]:
        if self._facts is None:
            self._facts = _retried(self.text, self._ask)
        return self._facts

    def _whole(self) -> TemporaryCopy | None:
        """Returns a copy of the file, if the server cannot give parts of it."""
        with self._lock:
            if not self._info().get("partial", True) or self._info().get("size") is None:
                self._copy_whole()
            return self._copy

    def _copy_whole(self) -> None:
        if self._copy is None:
            warn(f"{self}: the server does not give parts of a file, so all of it is fetched")
            place = (self.text, self._uncached, self._path, self._info().get("size"))
            self._copy = TemporaryCopy(self.text, lambda: _download(*place))

    def size(self) -> int:
        copy = self._whole()
        return copy.size() if copy else int(self._info()["size"])

    def _request(self, start: int, end: int) -> bytes:
        if not _is_web(self._path):
            data: bytes = self._file_system.cat_file(self._path, start, end)
            self._file_system.invalidate_cache(self._path)
            now, first = self._file_system.info(self._path), self._info()
            if any(now.get(key) != first.get(key) for key in _VERSION_KEYS):
                raise ChangedError
        else:
            # Unlike cat_file, a file object notices a server that ignores the range.
            is_cached = self._uncached is not self._file_system
            options = {} if is_cached else {"cache_type": "none", "size": self.size()}
            with self._file_system.open(self._path, **options) as file:
                file.seek(start)
                try:
                    data = file.read(end - start)
                except ValueError:
                    self._copy_whole()
                    return b""
        if not 0 < len(data) <= end - start:
            raise WrongReplyError("the server did not send the bytes that were asked for")
        return data

    def _fetch(self, start: int, end: int) -> bytes:
        """A server may send less than is asked for."""
        data, end = b"", min(end, self.size())
        while (at := start + len(data)) < end:
            ask = partial(self._request, at, end)
            data += self._copy.read(at, end - at) if self._copy else _retried(self.text, ask)
        return data

    @cached_property
    def _caches(self) -> tuple[Any, Any]:
        """One keeps the blocks of scattered reads, and the other reads ahead."""
        caching, size = require("fsspec.caching", "a URL", extra="remote"), self.size()
        return (
            caching.BlockCache(_BLOCK_BYTES, self._fetch, size, _KEPT_BLOCKS),
            caching.ReadAheadCache(_BLOCK_BYTES, self._fetch, size),
        )

    def read(self, offset: int, size: int) -> bytes:
        with self._lock:
            end = min(offset + size, self.size())
            if self._copy or end <= offset:
                return self._copy.read(offset, end - offset) if self._copy and end > offset else b""
            scattered, ahead = self._caches
            goes_on = self._run.start <= offset <= self._run.stop + _BLOCK_BYTES
            first = self._run.start if goes_on else offset
            self._run = range(first, max(end, self._run.stop) if goes_on else end)
            # The longer reading has gone on in sequence, the further it reads ahead.
            ahead.blocksize = min(len(self._run), _FURTHEST_AHEAD)
            is_ahead = len(self._run) > 2 * _BLOCK_BYTES and offset >= ahead.start * goes_on
            return cast(bytes, (ahead if is_ahead else scattered)._fetch(offset, end))

    def source(self) -> native.ByteSource | None:
        copy = self._whole()
        return copy.source() if copy else super().source()

    def is_file(self) -> bool:
        try:
            return bool(self._info()["type"] == "file")
        except _MissingError:
            return False

    def is_folder(self) -> bool:
        if self._path.endswith("/") or self._info()["type"] == "directory":
            return True
        # To fsspec all on a web server is a file, but the server adds a slash to a folder's name.
        return _is_web(self._path) and self._info().get("url") == f"{self._path}/"

    def _at(self, path: str) -> "Remote":
        url = path if _is_web(path) else self._file_system.unstrip_protocol(path)
        return Remote(url, self._file_system, path)

    def parent(self) -> "Remote":
        path = self._path.partition("?")[0] if _is_web(self._path) else self._path
        return self._at(path.rstrip("/").rpartition("/")[0] + "/")

    def child(self, name: str) -> "Remote":
        return self._at(f"{self._path.rstrip('/')}/{quote(name) if _is_web(self._path) else name}")

    def files(self) -> list[Location]:
        """A web server need not list its folders. One that does not seems to have no files."""
        try:
            entries = _retried(self.text, lambda: self._file_system.ls(self._path, detail=True))
        except FileError:
            return []
        names = sorted(entry["name"] for entry in entries if entry["type"] == "file")
        return [self._at(name) for name in names if "?" not in name]

    def matches(self) -> list[Location]:
        """Returns the files that match, if the URL has a star in its path, and otherwise itself."""
        if "*" not in self._path.partition("?")[0]:
            return [self]
        if not (found := _retried(self.text, lambda: self._file_system.glob(self._path))):
            raise FileError(f"{self}: no file matches this pattern")
        return [self._at(path) for path in sorted(found)]
