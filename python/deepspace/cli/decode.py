"""gr_deepspace decode"""

import contextlib
from functools import partial
from pathlib import Path

import click

from ..bindings import native
from ..core.errors import ArgumentError
from ..core.interruptions import was_interrupted
from ..core.paths import arrives_live, path_text
from ..core.plotting import figure
from ..identification.advice import (
    explain_failure,
    explain_frame_length,
    shows_losses,
    warn_of_spike,
)
from ..telemetry import inputs
from ..telemetry.decoders import check_timing, decode_pieces, make_decoder
from ..telemetry.delivery import Delivery
from ..telemetry.figures import draw_reception
from ..telemetry.network import is_address
from ..telemetry.outputs import (
    Files,
    Output,
    SFDUWriter,
    open_output,
    require_distinct,
    write_symbols,
)
from ..telemetry.reception import Reception
from . import flags, options
from .decode_link import NothingDecodedError, choose_link
from .decode_report import say_outcome
from .terminal import FAULTY, clear_of, complain, plain, progress


@click.command("decode", short_help="Decode telemetry to frames and packets.")
@click.argument("source", metavar="IN")
@click.option(
    "--auto",
    is_flag=True,
    help="Find the link from the data, as identify does. A file or a flag wins over what is found.",
)
@click.option(
    "--frames",
    metavar="OUT",
    multiple=True,
    help="Write the good frames here, back to back. It may be given several times.",
)
@click.option(
    "--packets",
    metavar="OUT",
    multiple=True,
    help="Write the space packets here, without the idle ones. It may be given several times.",
)
@click.option(
    "--encapsulation", is_flag=True, help="Write the encapsulation packets too, among those."
)
@click.option(
    "--sfdu", metavar="OUT", help="Write the good frames to this file as telemetry SFDUs."
)
@click.option(
    "--symbols",
    metavar="OUT",
    help="Write the demodulator's soft symbols to this file, as float32. If its name ends in .s8 "
    "or .soft, they are signed bytes.",
)
@click.option(
    "--vc",
    "--virtual-channel",
    "vc",
    type=click.IntRange(0, 63),
    multiple=True,
    help="Write only this virtual channel. It may be given several times.",
)
@click.option(
    "--apid",
    type=click.IntRange(0, 2046),
    multiple=True,
    help="Write only the packets with this APID. It may be given several times.",
)
@click.option(
    "--station",
    type=click.IntRange(0, 65535),
    help="The station id for the SFDUs. By default, that of the recording.",
)
@options.steer
@options.remove_spike
@options.plot("the spectrum, the lock of each loop, the symbols and the corrections")
@flags.reading_telemetry(inputs.KINDS)
@options.as_json
@options.overwrite
@flags.link_keys()
def command(
    source: str,
    auto: bool,
    frames: tuple[str, ...],
    packets: tuple[str, ...],
    encapsulation: bool,
    sfdu: str | None,
    symbols: str | None,
    vc: tuple[int, ...],
    apid: tuple[int, ...],
    station: int | None,
    steer: Path | None,
    remove_spike: bool,
    plot: str | None,
    request: flags.Requester,
    as_json: bool,
    overwrite: bool,
    mission: str | None,
    link_keys: dict[str, object],
) -> None:
    """Decode any recording that convert reads, or soft symbols, CADUs, frames or SFDUs.

    Use - for standard input or output. Put {vc} or {apid} in an output's name to get a file for
    each virtual channel or APID. A name that ends in .kiss gives a KISS file. An output may also be
    udp://HOST:PORT, tcp://HOST:PORT, tcp-listen://PORT, zmq://PORT or zmq-pdu://PORT.

    \b
    Examples:
      gr_deepspace decode pass.prd --mission hera --packets pass.pkt --plot
      gr_deepspace decode pass.wav --auto --frames udp://localhost:10015
      gr_deepspace decode pass.f32 --from symbols --link craft.yml --packets pass.pkt
      gr_deepspace decode pass.cadu --randomized --reed-solomon dual --interleave 4
      gr_deepspace decode pass.frames --frame-length 1115 --crc --frames vc{vc}.frames
    """
    names = [name for name in (*frames, *packets, sfdu, symbols, plot) if name]
    require_distinct([name for name in names if not is_address(name)])
    asked = request(path_text(source), fallback_time=native.Time(0))
    opened = inputs.Input(asked, steer, remove_spike, plot=plot, symbols=symbols)
    try:
        with contextlib.ExitStack() as stack:
            output = partial(_opened, stack, overwrite, not arrives_live(opened.path))
            outputs = [output(name) for name in frames], [output(name) for name in packets]
            stored, soft = (output(name) if name else None for name in (sfdu, symbols))
            if plot is not None:
                drawing = figure(Path(plot) if plot else None, plain(opened.path), overwrite)
                canvas = stack.enter_context(drawing)
            link = choose_link(opened, mission, auto, link_keys)
            if link.frame_type == "tdm" and (packets or vc or apid):
                raise ArgumentError(
                    "frame_type is tdm, and such frames have no channels or packets"
                )
            check_timing(opened, link)
            decoder = make_decoder(opened.kind, link, opened.path)
            if fault := explain_frame_length(opened, link):
                raise NothingDecodedError(fault)
            # Data at 0 Hz is real by nature, and a Costas loop is not misled by a mirror image.
            pieces = opened.read(analytic=link.scheme.has_residual_carrier)
            station = opened.station if station is None else station
            writer = SFDUWriter(stored, station or 0, link.spacecraft) if stored else None
            delivery = Delivery(link, *outputs, writer, vc, apid, encapsulation)
            reception = decoder if isinstance(decoder, Reception) else None
            if reception:
                reception.keeps_history = plot is not None
                reception.take_symbols = partial(write_symbols, soft) if soft else None
            with progress("Decoding", opened.size) as advance:
                delivery.run(decode_pieces(decoder, pieces, advance))
            if reception and plot is not None:
                draw_reception(canvas, reception)
            if delivery.tally.good:
                with clear_of(*names):
                    say_outcome(delivery, reception, as_json)
                for each in (*outputs[0], *outputs[1], stored):
                    if isinstance(each, Files) and not each.is_split:
                        each.write(b"")
        if not delivery.tally.good:
            raise NothingDecodedError(" ".join(explain_failure(opened, delivery, reception)))
        if reception and shows_losses(delivery, reception):
            warn_of_spike(opened)
    except NothingDecodedError as error:
        warn_of_spike(opened)
        complain(f"{opened.path}: nothing decoded. {error}")
        raise click.exceptions.Exit(FAULTY) from None


def _opened(stack: contextlib.ExitStack, overwrite: bool, is_file: bool, name: str) -> Output:
    output = open_output(name, overwrite, may_wait=lambda: is_file and not was_interrupted())
    stack.callback(output.close)
    output.claim()
    return output
