"""Writes values as CSV, with a table for each kind of packet, and as lines of JSON."""

import contextlib
import csv
import json
import math
import re
from pathlib import Path
from typing import Any

from ...core.errors import ArgumentError, Note, warn
from ...core.safe_text import as_cell
from ...files.output import Kind, OutputFile
from .definition import plain_value, plain_values

TIME = "earth_received_time"
LISTED = "packet"
"""The kind of a row that has only the fields of a header, of which some may be None."""
CSV = Kind("a table of packets", lambda first, last: first.startswith(f"{TIME},".encode()))
JSON_LINES = Kind("a list of packets", lambda first, last: first.startswith(f'{{"{TIME}"'.encode()))


class _Table:
    def __init__(self, file: OutputFile, values: Any, has_blanks: bool) -> None:
        self._file = file
        self._writer = csv.writer(self, lineterminator="\n")
        self._writer.writerow([TIME, *map(as_cell, values)])
        self._texts = [n for n, x in enumerate(values.values(), 1) if isinstance(x, str | bytes)]
        is_numbers = all(isinstance(each, int | float) for each in values.values())
        self._line = "%s" + ",%s" * len(values) + "\n" if is_numbers and not has_blanks else ""

    def write(self, line: str) -> None:
        self._file.write(line.encode())

    def add(self, time: str, values: Any) -> None:
        if self._line:
            self._file.write((self._line % (time, *values.values())).encode())
            return
        row = [time, *values.values()]
        for place in self._texts:
            cell = row[place]
            row[place] = f"0x{cell.hex()}" if isinstance(cell, bytes) else as_cell(str(cell))
        self._writer.writerow(row)


class Tables(contextlib.ExitStack):
    """{kind} in the name stands for the kind. Without it, a later kind is added to the name."""

    def __init__(self, name: str, overwrite: bool) -> None:
        super().__init__()
        self._name, self._overwrite = name, overwrite
        self._tables: dict[str, _Table] = {}
        self._first = None if "{kind}" in name else self._opened(name)

    def _opened(self, name: str) -> OutputFile:
        return self.enter_context(OutputFile(name, self._overwrite, CSV))

    def _file(self, kind: str) -> OutputFile:
        safe = re.sub(r"[^\w-]", "_", kind)[:100]
        if not self._first:
            return self._opened(self._name.replace("{kind}", safe))
        if not self._tables:
            return self._first
        if self._first.is_stream:
            raise ArgumentError(
                "a table holds one kind of packet; put {kind} in a file's name, choose with "
                "`apid`, or write `jsonl`"
            )
        name = Path(self._name).with_stem(f"{Path(self._name).stem}_{safe}")
        warn(Note(f"{self._name} has {next(iter(self._tables))}, so {kind} goes to {name}"))
        return self._opened(str(name))

    def add(self, kind: str, time: str, values: Any) -> None:
        if kind not in self._tables:
            self._tables[kind] = _Table(self._file(kind), values, kind == LISTED)
        self._tables[kind].add(time, values)


def _for_json(value: Any) -> Any:
    if isinstance(value, bytes):
        return f"0x{value.hex()}"
    return None if isinstance(value, float) and not math.isfinite(value) else value


class JsonLines:
    """Each kind has a template, since the names take as long to write as the numbers."""

    def __init__(self, file: OutputFile) -> None:
        self._file = file
        self._templates: dict[str, tuple[str, str, list[int]]] = {}

    def add(self, kind: str, time: str, values: Any) -> None:
        if kind not in self._templates:
            names = (json.dumps(each).replace("%", "%%") for each in (TIME, "kind", *values))
            numbers = [
                kind != LISTED and type(x) in (int, float) for x in plain_values(values).values()
            ]
            others = [place for place, is_number in enumerate(numbers) if not is_number]
            template = "{" + ", ".join(f"{x}: %s" for x in names) + "}\n"
            self._templates[kind] = template, json.dumps(kind), others
        (template, name, others), cells = self._templates[kind], [*values.values()]
        for place in others:
            cells[place] = json.dumps(_for_json(plain_value(cells[place])))
        opening = f'"{time}"' if time else "null", name
        line = template % (*opening, *cells)
        if "nan" in line or "inf" in line:
            line = template % (*opening, *("null" if _for_json(x) is None else x for x in cells))
        self._file.write(line.encode())
