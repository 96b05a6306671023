"""Printing: text that stays text, tables, JSON and progress."""

import contextlib
import json
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from ..bindings import native
from ..core.errors import NoCommonSignalError, Note, NothingDecodedError, Shortfall
from ..core.progress import Progress
from ..core.safe_text import plain, without_secrets
from ..files.paths import is_standard_output
from .wording import worded

FAULTY = 1
UNREADABLE = 2

statuses: list[int] = []
"""The exit status that each shortfall asks for, once the command has done what it can."""


def status_of(error: Exception) -> int:
    return FAULTY if isinstance(error, NothingDecodedError | NoCommonSignalError) else UNREADABLE


def say(line: object = "") -> None:
    encoding = sys.stdout.encoding
    print(plain(line).encode(encoding, "backslashreplace").decode(encoding))


def clear_of(*outputs: object) -> contextlib.AbstractContextManager[object]:
    """Sends what is said to standard error, if one of these paths is standard output."""
    is_taken = any(is_standard_output(str(each)) for each in outputs if each)
    return contextlib.redirect_stdout(sys.stderr if is_taken else sys.stdout)


def warn(message: str) -> None:
    if isinstance(message, Shortfall):
        error = getattr(message, "error", None)
        statuses.append(status_of(error) if error else FAULTY)
        complain(message)
        return
    kind = "note" if isinstance(message, Note) else "warning"
    print(f"{kind}: {plain(worded(message))}", file=sys.stderr)


def complain(message: str) -> None:
    print(f"error: {plain(worded(message))}", file=sys.stderr)


def fields_of(result: Any) -> dict[str, Any]:
    return {each.name: getattr(result, each.name) for each in fields(result)}


def _for_json(value: Any) -> Any:
    if hasattr(value, "_asdict"):
        value = value._asdict()
    elif is_dataclass(value):
        value = fields_of(value)
    if isinstance(value, native.Time | Path):
        value = str(value)
    if isinstance(value, dict):
        return {key: _for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_for_json(item) for item in value]
    if isinstance(value, str):
        return without_secrets(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def say_json(value: Any, indent: int | None = 2) -> None:
    """Prints JSON, with null in place of NaN, and with no URL's secrets."""
    print(json.dumps(_for_json(value), indent=indent))


def say_table(rows: Iterable[Sequence[object]], widths: Sequence[int] | None = None) -> list[int]:
    """Aligned columns that are never cut or wrapped. Returns the widths, for further rows."""
    cells = [[plain(cell) for cell in row] for row in rows]
    widths = list(widths or [max(map(len, column)) for column in zip(*cells, strict=True)])
    for row in cells:
        say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    return widths


class Bars:
    """Shows a bar on standard error for each piece of work that is going on."""

    def __init__(self) -> None:
        self._bars: Any = None

    @contextlib.contextmanager
    def __call__(self, title: str, total: int | None) -> Iterator[Progress]:
        from rich.console import Console
        from rich.progress import Progress as Display
        from rich.progress import TimeElapsedColumn

        columns = (*Display.get_default_columns(), TimeElapsedColumn())
        bars = self._bars = self._bars or Display(
            *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
        )
        task = bars.add_task(title, total=total)
        bars.start()
        try:
            yield lambda done: bars.advance(task, done)
        finally:
            bars.remove_task(task)
            if not bars.tasks:
                self.close()

    def close(self) -> None:
        if self._bars:
            self._bars.stop()
            self._bars = None
