"""gr_deepspace packets"""

from collections.abc import Iterable
from typing import Any

import click

from ..core.times import time_text
from ..jobs.packets import packets
from ..telemetry.values.listing import ApidCounts
from .flags import as_json, subcommand
from .terminal import clear_of, say_json, say_table


def say_apids(apids: Iterable[ApidCounts]) -> None:
    rows: list[tuple[object, ...]] = [
        ("APID", "Packets", "Bytes", "Gaps", "Missing", "First", "Last")
    ]
    for each in apids:
        times = (time_text(x) if x else "" for x in (each.first_time, each.last_time))
        name = "encapsulation" if each.apid is None else each.apid
        rows.append((name, each.packets, each.bytes, each.gaps, each.missing, *times))
    say_table(rows if any(row[-1] for row in rows[1:]) else [row[:-2] for row in rows])


@subcommand(
    "packets",
    "List packets, or give their values by XTCE.",
    packets,
    takes_link=True,
    usual={
        "Values": "xtce parameter apid",
        "Outputs": "csv jsonl plot as_json overwrite",
        "An input that must be decoded": "mission auto link",
    },
)
@click.argument("files", metavar="IN...", nargs=-1, required=True)
@as_json
def command(files: tuple[str, ...], as_json: bool, options: dict[str, Any]) -> None:
    """Count the packets of a file of packets, or of any input of decode, by APID.

    With --xtce and no output named, their values are printed as lines of JSON.

    \b
    Examples:
      gr_deepspace packets pass.pkt
      gr_deepspace packets pass.pkt --xtce craft.xml --csv {kind}.csv
      gr_deepspace packets pass.prd --mission hera --xtce hera.xml --parameter VOLTS --plot
    """
    outputs = [options.get(name) for name in ("csv", "jsonl", "plot")]
    if "xtce" in options and outputs == [None] * 3 and not as_json:
        options["jsonl"] = outputs[1] = "-"
    apids = packets(files, keep=False, **options).apids
    with clear_of(*outputs):
        say_json([*apids]) if as_json else say_apids(apids)
