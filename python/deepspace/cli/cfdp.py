"""gr_deepspace cfdp"""

from typing import Any

import click

from ..jobs.cfdp import cfdp
from .flags import as_json, subcommand
from .terminal import say_json, say_table


@subcommand(
    "cfdp",
    "Rebuild the files that packets carried.",
    cfdp,
    takes_link=True,
    usual={
        "The files": "output apid offset as_json",
        "An input that must be decoded": "mission auto link",
    },
)
@click.argument("files", metavar="IN...", nargs=-1, required=True)
@as_json
def command(files: tuple[str, ...], as_json: bool, options: dict[str, Any]) -> None:
    """Rebuild the files that were sent by CFDP, from files of packets or any input of decode.

    A file with holes or a wrong checksum gets a name that says so. No file is replaced.

    \b
    Examples:
      gr_deepspace cfdp pass.pkt --output files
      gr_deepspace cfdp *.frames --mission lunar-flashlight --apid 1 --output files
    """
    found = cfdp(files, **options)
    if as_json:
        say_json(found)
        return
    rows = (
        (x.path or "", "unknown" if x.size is None else x.size, x.status, x.name) for x in found
    )
    say_table([("File", "Bytes", "Status", "Sent as"), *rows])
