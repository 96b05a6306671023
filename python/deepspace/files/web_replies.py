"""Checks that each reply of a web server is the part of the file that was asked for."""

import re
from typing import Any, NamedTuple


class WrongReplyError(Exception):
    """The server has sent something else than the file. It may do better next time."""


class ChangedError(Exception):
    """The file is no longer the one of which a part has been read."""


class _Version(NamedTuple):
    size: int | None
    tag: str | None
    modified: str | None

    def differs_from(self, other: "_Version") -> bool:
        stamps = (
            (self.tag, other.tag) if self.tag and other.tag else (self.modified, other.modified)
        )
        return any(
            None not in pair and pair[0] != pair[1] for pair in (stamps, (self.size, other.size))
        )


class ReplyChecker:
    """aiohttp calls it with each reply's headers. It remembers each file's first version."""

    def __init__(self) -> None:
        self._versions: dict[str, _Version] = {}
        self._gives_ranges: set[str] = set()

    async def __call__(self, reply: Any) -> None:
        url = str((reply.history[0] if reply.history else reply).url)
        try:
            # A folder's listing may change.
            if reply.status in (200, 206, 416) and not reply.url.path.endswith("/"):
                self._check(url, reply)
        except Exception:
            reply.close()
            raise

    def _check(self, url: str, reply: Any) -> None:
        asked = re.fullmatch(r"bytes=(\d+)-(\d+)", reply.request_info.headers.get("Range", ""))
        sent = re.fullmatch(r"bytes (\d+)-(\d+)/(\d+|\*)", reply.headers.get("Content-Range", ""))
        is_plain = reply.headers.get("Content-Encoding", "identity") == "identity"
        # Some servers answer HEAD with a length of zero for every file.
        size = (reply.content_length or None) if is_plain else None
        if reply.status == 416:
            raise ChangedError
        if reply.status == 206:
            if not (asked and sent and is_plain and int(sent[1]) == int(asked[1])):
                raise WrongReplyError("the server sent other bytes than were asked for")
            size = None if sent[3] == "*" else int(sent[3])
            self._gives_ranges.add(url)
        tag = reply.headers.get("ETag", "").removeprefix("W/") or None
        version = _Version(size, tag, reply.headers.get("Last-Modified"))
        first = self._versions.setdefault(url, version)
        if reply.status == 200 and (
            version.differs_from(first) or (asked and url in self._gives_ranges)
        ):
            raise WrongReplyError(
                "the server sent something else than the file, such as an error page, or the file "
                "has changed"
            )
        if version.differs_from(first):
            raise ChangedError
        self._versions[url] = _Version(
            first.size or size, first.tag or tag, first.modified or version.modified
        )
