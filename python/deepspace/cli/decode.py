"""gr_deepspace decode"""

import contextlib
import sys
from pathlib import Path

import click

from ..bindings import native
from ..errors import ArgumentError
from ..recordings.paths import is_live, path_text
from ..telemetry import inputs
from ..telemetry.delivery import Delivery
from ..telemetry.diagnosis import Evidence, explain_contents, explain_failure
from ..telemetry.link import Link
from ..telemetry.outputs import Files, SFDUWriter
from . import link_options, options
from .decode_report import say_summary, summary
from .terminal import FAULTY, complain, progress, say_json, warn


@click.command("decode", short_help="Decode telemetry to frames and packets.")
@click.argument("source", metavar="IN")
@click.option("--from", "kind", type=click.Choice(inputs.KINDS), help="What IN holds.")
@click.option("--frames", metavar="OUT", help="Write the good frames, back to back.")
@click.option("--packets", metavar="OUT", help="Write the packets that are not idle.")
@click.option("--sfdu", metavar="OUT", help="Write the good frames as telemetry SFDUs.")
@click.option("--vc", type=click.IntRange(0, 63), multiple=True, help="Write only these channels.")
@click.option("--apid", type=click.IntRange(0, 2046), multiple=True, help="Write only these APIDs.")
@click.option("--station", type=click.IntRange(0, 65535), default=0, help="For the SFDUs.")
@click.option("--start-time", type=options.time, metavar="TIME", help="Of an input with no time.")
@options.as_json
@options.overwrite
@link_options.link
def command(
    source: str,
    kind: str | None,
    frames: str | None,
    packets: str | None,
    sfdu: str | None,
    vc: tuple[int, ...],
    apid: tuple[int, ...],
    station: int,
    start_time: native.Time | None,
    as_json: bool,
    overwrite: bool,
    link: Link,
) -> None:
    """Decode float32 soft symbols, CADUs, frames or telemetry SFDUs. IN and OUT may be -.

    {vc} or {apid} in OUT gives a file for each.

    \b
    Examples:
      gr_deepspace decode pass.f32 --from symbols --link craft.yml --packets pass.pkt
      gr_deepspace decode pass.cadu --randomized --reed-solomon dual --interleave 4
      gr_deepspace decode pass.frames --frame-length 1115 --crc --frames vc{vc}.frames
    """
    source = path_text(source)
    kind = kind or inputs.kind_of(source)
    if kind is None:
        raise ArgumentError(f"{source}: say what it holds with --from {'|'.join(inputs.KINDS)}")
    names = [name for name in (frames, packets, sfdu) if name]
    if len({Path(name).resolve() for name in names}) < len(names):
        raise click.UsageError("--frames, --packets and --sfdu each need a file of their own")
    if link.frame_type == "tdm" and (packets or vc or apid):
        raise ArgumentError("frame_type is tdm, and such frames have no channels or packets")
    files = [
        Files(name, overwrite, [Path(source)]) if name else None for name in (frames, packets, sfdu)
    ]
    writer = SFDUWriter(files[2], station, link.spacecraft) if files[2] else None
    delivery = Delivery(link, files[0], files[1], writer, vc, apid)
    evidence = Evidence()
    size = None if is_live(source) or not Path(source).is_file() else Path(source).stat().st_size
    with progress("Decoding", size) as advance:
        found = inputs.READERS[kind](source, link, start_time, evidence, advance)
        delivery.run(found, live=is_live(source))
    if not delivery.tally.good:
        reasons = explain_failure(kind, delivery, evidence, link)
        complain(f"{source}: nothing decoded. {' '.join(reasons)}")
        raise click.exceptions.Exit(FAULTY)
    for each in files:
        if each and not each.is_split:
            each.write(b"")
    with contextlib.redirect_stdout(sys.stderr if "-" in names else sys.stdout):
        (say_json if as_json else say_summary)(summary(delivery))
    for line in explain_contents(delivery):
        warn(line)
