"""Writes SigMF's metadata, and keeps it true while the recording goes on."""

import json
import os
import shutil
import tempfile
from typing import Any

from ...core.optional import require
from ...files.output import OutputFile

_PAGE_BYTES = 4096
"""A write within one page of a file is never left half done when the program is killed."""


class _List:
    """A JSON list that grows on disk, because a long pass has a capture for each second."""

    def __init__(self) -> None:
        self.stored = tempfile.TemporaryFile()  # noqa: SIM115 (MetadataFile closes it)
        self.first: list[dict[str, Any]] = []
        self.room = range(0)
        """The blank bytes after its last entry, in the file that is published."""

    def append(self, entry: dict[str, Any]) -> bytes:
        text = f"{',' if self.first else ''}\n    {json.dumps(entry, allow_nan=False)}".encode()
        self.stored.write(text)
        self.first = self.first or [entry]
        return text


class MetadataFile:
    """Once it is published as growing, each list has blank room, into which entries are put."""

    def __init__(self, output: OutputFile) -> None:
        self.output = output
        self._sigmf = require("sigmf", "SigMF")
        self._lists = {"captures": _List(), "annotations": _List()}
        self._growing: dict[str, Any] | None = None

    def add(self, name: str, entry: dict[str, Any]) -> None:
        entries = self._lists[name]
        text = entries.append(entry)
        if self._growing is None:
            return
        at = entries.room.start
        at += -at % _PAGE_BYTES if at % _PAGE_BYTES + len(text) > _PAGE_BYTES else 0
        if at + len(text) > entries.room.stop:
            self.write(self._growing, growing=True)
            self.output.publish()
            return
        self.output.file.seek(at)
        self.output.write(text)
        self.output.flush()
        entries.room = range(at + len(text), entries.room.stop)

    def write(self, fields: dict[str, Any], growing: bool = False) -> None:
        """Makes a draft of the whole file, with these global fields."""
        described = self._sigmf.SigMFFile(
            {"global": dict(fields), **{name: each.first for name, each in self._lists.items()}}
        )
        described.validate()
        if self._growing is not None:
            self.output.begin_again()
        self._growing = fields if growing else None
        file, head = self.output.file, json.dumps(described.get_global_info(), indent=4)[:-1]
        file.write(f'{{\n  "global": {head}  }}'.encode())
        for name, entries in self._lists.items():
            file.write(f',\n  "{name}": ['.encode())
            size = entries.stored.seek(0, os.SEEK_END)
            entries.stored.seek(0)
            shutil.copyfileobj(entries.stored, file)
            if growing:
                entries.room = range(file.tell(), file.tell() + size + 2 * _PAGE_BYTES)
                file.write(b" " * len(entries.room))
            file.write(b"\n  ]")
        file.write(b"\n}\n")

    def discard(self) -> None:
        self.output.discard()
        for entries in self._lists.values():
            entries.stored.close()
