"""Printing: text that stays text, tables, JSON and progress."""

import contextlib
import json
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ..core.errors import Note, Shortfall
from ..core.paths import is_standard_output
from ..core.progress import Progress, unwatched
from ..core.safe_text import without_secrets

FAULTY = 1
UNREADABLE = 2
shortfalls: list[str] = []
"""What the result lacks. Any makes the command fail, once it has done what it can."""


def plain(value: object) -> str:
    """Returns the text with no URL's secrets, and with all that cannot be printed escaped."""
    text = without_secrets(str(value))
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def say(line: object = "") -> None:
    encoding = sys.stdout.encoding
    print(plain(line).encode(encoding, "backslashreplace").decode(encoding))


def clear_of(*outputs: object) -> contextlib.AbstractContextManager[object]:
    """Sends what is said to standard error, if one of these paths is standard output."""
    is_taken = any(is_standard_output(str(each)) for each in outputs if each)
    return contextlib.redirect_stdout(sys.stderr if is_taken else sys.stdout)


def warn(message: str) -> None:
    if isinstance(message, Shortfall):
        shortfalls.append(message)
        complain(message)
        return
    kind = "note" if isinstance(message, Note) else "warning"
    print(f"{kind}: {plain(message)}", file=sys.stderr)


def complain(message: str) -> None:
    print(f"error: {plain(message)}", file=sys.stderr)


def _for_json(value: Any) -> Any:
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


@contextlib.contextmanager
def progress(title: str, total: int | None) -> Iterator[Progress]:
    """Yields a function that takes the samples just done. The bar shows only in a terminal."""
    if not sys.stderr.isatty():
        yield unwatched
        return
    from rich.console import Console
    from rich.progress import Progress as Bar
    from rich.progress import TimeElapsedColumn

    columns = (*Bar.get_default_columns(), TimeElapsedColumn())
    with Bar(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=total)
        yield lambda samples: bar.advance(task, samples)


def title_of(files: Sequence[str]) -> str:
    """Names the files in a line that fits above a plot."""
    others = f" and {len(files) - 1} more" if files[1:] else ""
    return plain(Path(without_secrets(files[0])).name + others)
