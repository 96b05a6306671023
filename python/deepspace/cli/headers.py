"""gr_deepspace headers"""

import csv
import sys
from collections.abc import Callable, Iterator
from typing import Any

import click

from ..errors import ArgumentError
from ..recordings.reading import Request
from ..recordings.recording import Recording
from . import options
from .terminal import plain, say_json, say_table, warn

_LISTED_PROBLEMS = 10


def _cell(value: object) -> object:
    """A spreadsheet would run text that begins like a formula."""
    if not isinstance(value, str):
        return value
    text = plain(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _pages(recording: Recording, wanted: str | None) -> Iterator[tuple[list[str], list[Any]]]:
    problems = 0
    for batch in recording.header_batches():
        for problem in batch.problems:
            problems += problem.kind != "gap"
            if problem.kind != "gap" and problems <= _LISTED_PROBLEMS:
                warn(str(problem))
        known = list(batch.table.dtype.names or ())
        names = [name.strip() for name in wanted.split(",")] if wanted else known
        if unknown := [name for name in names if name not in known]:
            raise ArgumentError(f"there is no field {unknown[0]!r}; choose from {', '.join(known)}")
        columns = [
            batch.table[name].astype(str) if name == "time" else batch.table[name] for name in names
        ]
        yield names, list(zip(*(column.tolist() for column in columns), strict=True))


@click.command("headers", short_help="Print every field of every header.")
@click.argument("file")
@options.selection
@click.option(
    "--format",
    "style",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    help="json is one object on each line.",
)
@click.option("--csv", "as_csv", is_flag=True, help="Short for --format csv.")
@click.option("--json", "--jsonl", "as_json", is_flag=True, help="Short for --format json.")
@click.option("--fields", metavar="A,B", help="Only these fields, in this order.")
def command(
    file: str,
    request: Callable[[str], Request],
    style: str,
    as_csv: bool,
    as_json: bool,
    fields: str | None,
) -> None:
    """Print each record's file number, byte offset, UTC time and stored fields.

    \b
    Examples:
      gr_deepspace headers pass.rsr | less -S
      gr_deepspace headers pass.rsr --fields time,sequence,rf_point_1
      gr_deepspace headers pass.prd --csv > headers.csv
    """
    style = "csv" if as_csv else "json" if as_json else style
    writer, widths = csv.writer(sys.stdout, lineterminator="\n"), None
    with Recording(request(file).with_channel_as_subchannel()) as recording:
        for page, (names, rows) in enumerate(_pages(recording, fields)):
            heading = [] if page else [names]
            if style == "json":
                for row in rows:
                    say_json(dict(zip(names, row, strict=True)), indent=None)
            elif style == "csv":
                writer.writerows([*heading, *([_cell(value) for value in row] for row in rows)])
            else:
                widths = say_table([*heading, *rows], widths)
