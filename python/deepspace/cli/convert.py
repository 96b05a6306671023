"""gr_deepspace convert"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ..core.errors import ArgumentError, redirected, warn
from ..core.paths import is_standard_output
from ..core.stream import Stream
from ..formats.bare_samples import BareOutput
from ..formats.destination import Destination
from ..formats.predicts.curve import Curve
from ..formats.predicts.reading import load_predicts
from ..formats.request import Request
from ..recordings import outputs
from ..recordings.inspection.verify import dsn_faults_at_start
from ..recordings.recording import Recording
from ..recordings.storing import store
from ..recordings.streaming import open_stream
from ..science.channels import Channels
from ..science.following import has_unpredicted_spike, require_cover
from ..science.retuning import Retuning
from ..science.spike import without_spike
from . import flags, options
from .convert_channels import convert_channels
from .terminal import clear_of, progress, say


def _record_format(stream: Stream) -> str | None:
    marks = None if stream.live else stream.first_marks()
    return marks.record.format if marks and marks.record else None


def _opened(request: Request, remove_spike: bool) -> Stream:
    stream = open_stream(request)
    return without_spike(stream) if remove_spike else stream


def _warn_of_dsn_faults(path: Path) -> None:
    with redirected(lambda message: None), Recording(Request(path=path)) as recording:
        faults = dsn_faults_at_start(recording)
    if faults:
        warn(
            f"{path} is valid, but verify --dsn will refuse it, because the input's values are "
            f"not the DSN's: {'; '.join(faults)}"
        )


@click.command("convert", short_help="Cut a recording, or change its format.")
@click.argument("source", metavar="IN")
@click.argument("output", metavar="OUT", type=flags.FILE)
@click.option(
    "--to",
    "to_format",
    type=click.Choice([*outputs.OUTPUT_FORMATS]),
    help="The format of OUT, if its extension does not show it.",
)
@flags.flags("writing", Destination.options("convert"))
@click.option(
    "--output-rate",
    type=options.RATE,
    multiple=True,
    help="Resample to this sample rate. With several channels, it may be given once for each.",
)
@click.option(
    "--output-frequency",
    type=options.HERTZ,
    multiple=True,
    help="Shift the signal so that this sky frequency is at the centre of the band. Given several "
    "times, it cuts a channel for each.",
)
@click.option(
    "--predicts",
    type=flags.FILE,
    multiple=True,
    help="Shift the signal so that the centre of the band follows these predicts: a table, a DLF, "
    "a TDM, a TLE or a SPICE kernel. A DLF also serves as --input-predicts. With several channels, "
    "one file is scaled to each, or each has its own.",
)
@click.option(
    "--sample-rate",
    "either_rate",
    type=options.RATE,
    help="The same as --output-rate. For an input that has no rate, it is --input-rate too.",
)
@click.option(
    "--frequency",
    "either_frequency",
    type=options.HERTZ,
    multiple=True,
    help="The same as --output-frequency. For an input that has no frequency, it is "
    "--input-frequency too.",
)
@options.remove_spike
@flags.reading(
    *("format", "sample_rate", "frequency", "span", "input_predicts", "predicts", "analytic"),
    spelt={
        "sample_rate": ["input_rate"],
        "frequency": ["input_frequency"],
        "input_predicts": ["input_predicts"],
    },
)
def command(
    source: str,
    output: Path,
    to_format: str | None,
    request: flags.Requester,
    writing: dict[str, Any],
    output_rate: tuple[float, ...],
    output_frequency: tuple[float, ...],
    predicts: tuple[Path, ...],
    either_rate: float | None,
    either_frequency: tuple[float, ...],
    remove_spike: bool,
) -> None:
    """Convert IN to RDEF (*.prd), RSR (*.rsr), SigMF (*.sigmf-meta), WAV, VDIF, or bare samples
    (*.cf32, *.cs16, *.cs8).

    IN may have any format that --from lists. It may be compressed, in an archive, a URL or a PDS
    label; or - for standard input.

    With several frequencies, OUT may be a folder, which gets a scan of RDEF files with their
    standard names. In a file's name, {channel} takes each channel's number.

    \b
    Examples:
      gr_deepspace convert pass.rsr pass.prd
      gr_deepspace convert pass.prd minute.sigmf-meta --start 12:01:00 --duration 60
      gr_deepspace convert ifms_folder pass.prd --channel 0 --output-rate 50k
      gr_deepspace convert wide.prd scan --frequency 8416.2M --frequency 8423.8M --output-rate 50k
      rtl_sdr - | gr_deepspace convert - pass.prd --from cu8 --input-rate 2.048M
    """
    frequencies = output_frequency or either_frequency
    rates = output_rate or ((either_rate,) if either_rate else ())
    fallback_frequency = either_frequency[0] if len(either_frequency) == 1 else None
    asked = request(
        source,
        fallback_rate=either_rate,
        fallback_frequency=fallback_frequency,
        needs_true_time=(to_format or output.suffix[1:].lower()) not in BareOutput.TYPES,
    )
    options.warn_of_unused_site(asked, predicts or asked.input_predicts, "--predicts")
    if len(frequencies) > 1 or len(predicts) > 1:
        loaded = [] if frequencies else [load_predicts(each, asked) for each in predicts]
        channels = Channels(
            frequencies=frequencies or tuple(each.base for each in loaded),
            sample_rate=rates[0] if len(rates) == 1 else rates or None,
            predicts=predicts[0] if len(predicts) == 1 else loaded or list(predicts) or None,
        )
        stream = _opened(asked, remove_spike)
        convert_channels(stream, channels, asked, output, to_format, writing)
        return
    destination = Destination(
        path=output,
        format=to_format or outputs.output_format(output),
        keeps_steering=bool(predicts),
        **writing,
    )
    if predicts and frequencies:
        raise ArgumentError(
            "give --predicts or a frequency to shift to, not both; to describe the input's "
            "frequency, use --input-frequency"
        )
    followed = load_predicts(predicts[0], asked) if predicts else None
    retuning = Retuning(
        rates[-1] if rates else None, frequencies[0] if frequencies else None, followed
    )
    if isinstance(followed, Curve) and followed.is_dlf and asked.input_predicts is None:
        asked = replace(asked, input_predicts=followed)
    stream = _opened(asked, remove_spike)
    if followed:
        require_cover(stream, followed)
    if followed and not stream.live and has_unpredicted_spike(stream, followed):
        warn(
            f"{stream.name}: has a steady line at 0 Hz, as a radio's spike is, and that will sweep "
            "across the steered band; --remove-spike leaves it out"
        )
    source_format = _record_format(stream)
    if retuning != Retuning():
        stream = retuning.apply(stream)
    with progress("Converting", stream.samples) as advance:
        made = store(stream, destination, advance)
    with clear_of(output):
        say(f"Wrote {made.samples} samples to {', '.join(map(str, made.files))}")
    is_file = made.files[0].is_file() and not is_standard_output(str(output))
    if {source_format, destination.format} == {"rdef", "rsr"} and is_file:
        _warn_of_dsn_faults(made.files[0])
