"""gr_deepspace simulate"""

from dataclasses import fields, replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import click

from ..bindings import native
from ..core.errors import ArgumentError, warn
from ..formats.destination import Destination
from ..formats.ifms import simulated_output as ifms_output
from ..formats.predicts.options import PredictOptions
from ..formats.predicts.reading import load_predicts
from ..formats.radioastron import simulated_output as rdf_output
from ..recordings import outputs
from ..recordings.storing import store
from ..science.simulated_carrier import Carrier
from ..telemetry.budget import LEAST_MARGIN_DB
from ..telemetry.link import Link
from ..telemetry.simulated_downlink import Downlink
from . import flags, options
from .terminal import clear_of, progress, say


class _Usual(NamedTuple):
    duration: float
    sample_rate: float
    cn0_dbhz: float


_USUAL = {"": _Usual(10, 16e3, 45), "radioastron": _Usual(0.1, rdf_output.RATE, 70)}


def _downlink(
    link: Link, spacecraft: int | None, eb_n0: float | None, clock_error: float
) -> Downlink | None:
    """Returns None for a plain carrier. A spacecraft id alone does not make a link."""
    described = [
        key.name
        for key in fields(Link)
        if key.name != "spacecraft" and getattr(link, key.name) != getattr(Link(), key.name)
    ]
    described += [] if eb_n0 is None else ["eb_n0"]
    if not described:
        return None
    if link.symbol_rate is None:
        raise ArgumentError(
            f"--{described[0].replace('_', '-')} describes a telemetry link, and the link needs "
            "symbol_rate; give --symbol-rate too, or leave it out for a plain carrier"
        )
    return Downlink(replace(link.for_sending(), spacecraft=spacecraft).with_length(), clock_error)


@click.command(
    "simulate",
    short_help="Make a recording of a carrier or a downlink in noise.",
    context_settings={"show_default": True},
)
@click.argument("output", metavar="OUT", type=flags.FILE)
@click.option(
    "--to",
    "--format",
    "to_format",
    type=click.Choice([*outputs.OUTPUT_FORMATS, "ifms", "radioastron"]),
    help="The format of OUT, if its extension does not show it. For IFMS, OUT is a folder.",
)
@click.option(
    "--duration",
    type=options.NUMBER,
    metavar="SECONDS",
    help="The length of the recording. The default is 10, or 0.1 for RadioAstron.",
)
@click.option(
    "--sample-rate",
    type=options.RATE,
    help="The sample rate. The default is 16k, or more if a link needs it. IFMS takes the nearest "
    "rate that it has.",
)
@click.option(
    "--bits",
    type=click.Choice(["1", "2", "4", "8", "16"]),
    default="8",
    help="The bits stored for each of I and Q.",
)
@click.option(
    "--start-time",
    "--start",
    "start",
    type=options.TIME,
    default="2026-02-08T12:00:00",
    help="The UTC time of the first sample.",
)
@click.option(
    "--frequency",
    type=options.HERTZ,
    default="8.42G",
    help="The sky frequency at the centre of the band.",
)
@click.option(
    "--offset",
    type=options.HERTZ,
    help="How far the carrier starts from the centre. The default is a tenth of the sample rate.",
)
@click.option(
    "--doppler-rate",
    type=options.HERTZ,
    default=-2,
    metavar="HZ/S",
    help="How fast the carrier's frequency changes.",
)
@click.option(
    "--steered",
    is_flag=True,
    help="Let the receiver follow the Doppler, so that the carrier stays in place and the headers' "
    "polynomials change.",
)
@click.option(
    "--cn0",
    type=options.NUMBER,
    metavar="DBHZ",
    help="The ratio of total power to noise density. The default is 45, or 70 for RadioAstron.",
)
@click.option(
    "--eb-n0",
    type=options.NUMBER,
    metavar="DB",
    help="The Eb/N0 of a link's data. The default is 3 dB more than its codes need.",
)
@click.option(
    "--doppler-profile",
    "--predicts",
    "doppler_profile",
    type=flags.FILE,
    help="Predicts for the carrier to follow, in place of --doppler-rate: a table or an orbit.",
)
@flags.flags("predict_options", PredictOptions.options(), PredictOptions)
@click.option(
    "--clock-error",
    type=options.NUMBER,
    default=0,
    metavar="PPM",
    help="How much faster than stated a link's symbols and subcarrier run.",
)
@click.option("--seed", type=click.IntRange(0), default=0, help="The seed of the random noise.")
@click.option("--station", type=click.IntRange(0, 65535), help="The station id for the headers.")
@click.option(
    "--spacecraft",
    type=click.IntRange(0, 65535),
    help="The spacecraft id for the headers, and for a link's frames.",
)
@click.option("--swap-iq", is_flag=True, help="Exchange I and Q, which inverts the spectrum.")
@options.overwrite
@flags.link(without=["spacecraft"], carrier_offset="The same as --offset.")
def command(
    output: Path,
    to_format: str | None,
    duration: float | None,
    sample_rate: float | None,
    bits: str,
    start: native.Time,
    frequency: float,
    offset: float | None,
    doppler_rate: float,
    steered: bool,
    cn0: float | None,
    eb_n0: float | None,
    doppler_profile: Path | None,
    predict_options: PredictOptions,
    clock_error: float,
    link: Link,
    seed: int,
    station: int | None,
    spacecraft: int | None,
    swap_iq: bool,
    overwrite: bool,
) -> None:
    """Write a carrier with Doppler and white noise as RDEF, RSR, IFMS, RadioAstron's RDF or SigMF.

    With a link, the carrier is modulated with frames of numbered packets.

    \b
    Examples:
      gr_deepspace simulate pass.prd
      gr_deepspace simulate pass.rsr --duration 600 --sample-rate 1k --bits 16 --steered
      gr_deepspace simulate dataset --to ifms --sample-rate 50k
      gr_deepspace simulate pass.prd --link craft.yml --eb-n0 3 --doppler-rate 8
    """
    spacecraft = link.spacecraft if spacecraft is None else spacecraft
    downlink = _downlink(link, spacecraft, eb_n0, clock_error)
    if abs(clock_error) > 1e4:
        raise ArgumentError(f"--clock-error is {clock_error:g} ppm; it must be within 10,000")
    if downlink:
        if cn0 is not None and eb_n0 is not None:
            raise click.UsageError("give --cn0, the total power, or --eb-n0, not both")
        if eb_n0 is None:
            usual_level = link.threshold_db + LEAST_MARGIN_DB
            eb_n0 = usual_level if cn0 is None else round(cn0 - downlink.pt_n0_dbhz(0), 2)
        cn0 = downlink.pt_n0_dbhz(eb_n0)
        offset = link.carrier_offset if offset is None else offset
    name = to_format or outputs.output_format(output)
    usual = _USUAL.get(name, _USUAL[""])
    sample_rate = sample_rate or max(usual.sample_rate, downlink.ample_rate() if downlink else 0)
    cn0 = usual.cn0_dbhz if cn0 is None else cn0
    rate = ifms_output.nearest_rate(sample_rate) if name == "ifms" else Fraction(sample_rate)
    carrier = Carrier(
        start=start,
        duration=usual.duration if duration is None else duration,
        sample_rate=rate,
        frequency=frequency,
        offset=sample_rate / 10 if offset is None else offset,
        doppler_rate=0 if doppler_profile else doppler_rate,
        downlink=downlink,
        profile=load_predicts(doppler_profile, predict_options) if doppler_profile else None,
        cn0_dbhz=cn0,
        steered=steered,
        level={"1": 0.5, "2": 0.5, "4": 0.35}.get(bits, 0.18),
        seed=seed,
        swap_iq=swap_iq,
    )
    stream = carrier.stream()
    ids = {"station": station, "spacecraft": spacecraft}
    stream.header = {key: value for key, value in ids.items() if value is not None}
    if name in ("ifms", "radioastron") and stream.header and not downlink:
        warn(f"this format's headers hold no {' or '.join(stream.header)} id, so it is left out")
    with progress("Simulating", stream.samples) as advance:
        if name == "ifms":
            files = ifms_output.store_dataset(carrier, output, int(bits), overwrite, advance)
        elif name == "radioastron":
            files = rdf_output.store_rdf(carrier, output, overwrite, advance)
        else:
            depth = int(bits) if name in ("rdef", "rsr", "vdif") else None
            destination = Destination(path=output, format=name, bits=depth, overwrite=overwrite)
            files = list(store(stream, destination, advance).files)
    click.get_current_context().with_resource(clear_of(output))
    say(f"Wrote {', '.join(map(str, files))}")
    if name == "radioastron":
        say(f"The carrier starts at {carrier.offset:.3f} Hz from the middle of both channels")
    elif doppler_profile:
        say(f"The carrier is {carrier.offset:.3f} Hz above the profile")
    else:
        say(f"The carrier starts at {frequency + carrier.offset:.3f} Hz, at {doppler_rate:+g} Hz/s")
    if downlink:
        say(f"It carries {link.bit_rate:g} bit/s at Eb/N0 {eb_n0:g} dB; Pt/N0 is {cn0:.1f} dB-Hz")
