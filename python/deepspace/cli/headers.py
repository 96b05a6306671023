"""gr_deepspace headers"""

import csv
import sys
from typing import Any

import click

from ..core.safe_text import as_cell
from ..recordings.inspection.headers import header_pages
from .flags import subcommand
from .terminal import say_json, say_table


@subcommand(
    "headers",
    "Print every field of every header.",
    header_pages,
    usual={"Output": "fields as_csv as_json", "Input": "channel scan member"},
)
@click.argument("file")
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with one object on each line.")
def command(file: str, as_csv: bool, as_json: bool, options: dict[str, Any]) -> None:
    """Print each record's file number, byte offset, UTC time and stored fields.

    \b
    Examples:
      gr_deepspace headers pass.rsr | less -S
      gr_deepspace headers pass.rsr --fields time,sequence,rf_point_1
      gr_deepspace headers pass.prd --csv > headers.csv
    """
    writer, widths = csv.writer(sys.stdout, lineterminator="\n"), None
    for page, table in enumerate(header_pages(file, **options)):
        names = list(table.dtype.names or ())
        columns = (table[name].astype(str) if name == "time" else table[name] for name in names)
        rows = list(zip(*(column.tolist() for column in columns), strict=True))
        heading = [] if page else [names]
        if as_csv:
            cells = ([as_cell(x) if isinstance(x, str) else x for x in row] for row in rows)
            writer.writerows([*heading, *cells])
        elif as_json:
            for row in rows:
                say_json(dict(zip(names, row, strict=True)), indent=None)
        else:
            widths = say_table([*heading, *rows], widths)
