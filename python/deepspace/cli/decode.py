"""gr_deepspace decode"""

from typing import Any

import click

from ..jobs.decode import decode
from .decode_report import as_json_value, say_report
from .flags import as_json, subcommand
from .terminal import clear_of, say, say_json


@subcommand(
    "decode",
    "Decode telemetry to frames and packets.",
    decode,
    takes_link=True,
    usual={
        "The link": "mission auto all link carrier_offset",
        "Outputs": "frames packets sfdu vc apid plot as_json overwrite",
        "Input": "start stop channel steer remove_spike format sample_rate start_time",
    },
)
@click.argument("files", metavar="IN...", nargs=-1, required=True)
@as_json
def command(files: tuple[str, ...], as_json: bool, options: dict[str, Any]) -> None:
    """Decode any recording that convert reads, or soft symbols, CADUs, frames or SFDUs.

    Use - for standard input or output. Put {vc}, {apid} or {file} in an output's name to get a file
    for each. A name that ends in .kiss gives a KISS file. An output may also be udp://HOST:PORT,
    tcp://HOST:PORT, tcp-listen://PORT, zmq://PORT or zmq-pdu://PORT. Each key of a link is a flag.

    \b
    Examples:
      gr_deepspace decode pass.prd --mission hera --packets pass.pkt --plot
      gr_deepspace decode pass.wav --auto --frames udp://localhost:10015
      gr_deepspace decode *.prd --link craft.yml --packets {file}.pkt --jobs 4
      gr_deepspace decode pass.cadu --randomized --reed-solomon dual --interleave 4
    """
    reports = decode(files, keep=False, **options).reports
    names = [*options.get("frames", ()), *options.get("packets", ())]
    with clear_of(*names, *map(options.get, ("sfdu", "symbols", "plot"))):
        if as_json:
            values = [*map(as_json_value, reports)]
            say_json(values if files[1:] or options.get("all") else values[0])
            return
        for place, report in enumerate(reports):
            for line in [""] * (place > 0) + [f"File: {report.file}"] * (len(files) > 1):
                say(line)
            for line in [f"Signal {report.signal}"] * bool(report.signal):
                say(line)
            say_report(report)
