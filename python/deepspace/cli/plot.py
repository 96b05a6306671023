"""gr_deepspace plot"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import click

from ..bindings import native
from ..conversion.editing import Limit
from ..conversion.staging import require_free
from ..errors import warn
from ..inspection.figures import draw_overview
from ..inspection.overview import overview
from ..plotting import figure
from ..recordings.reading import Request
from ..recordings.recording import Recording
from . import options
from .terminal import plain, progress


def _one_channel(request: Request) -> Recording:
    recording = Recording(request.with_channel_as_subchannel())
    if recording.channels == 1:
        return recording
    warn(f"{request.path}: the first of {recording.channels} subchannels is drawn; see --channel")
    return Recording(replace(request, subchannels=0))


@click.command("plot", short_help="Draw the waterfall, spectrum, power and tuning.")
@click.argument("file")
@click.option(
    "-o", "--output", type=options.FILE, help="Save a PNG, PDF or SVG instead of a window."
)
@options.span
@click.option(
    "--fft", type=click.IntRange(16, 1 << 16), help="Bins in the spectrum; by default up to 1024."
)
@options.selection
def command(
    file: str,
    request: Callable[[str], Request],
    output: Path | None,
    start: Limit,
    stop: Limit,
    fft: int | None,
) -> None:
    """Draw the waterfall, the mean spectrum, the power and the tuning against UTC.

    \b
    Examples:
      gr_deepspace plot pass.prd
      gr_deepspace plot pass.rsr --start 60 --stop 120 -o minute.png
    """
    with _one_channel(request(file)) as recording:
        require_free(
            [output] if output else [],
            [*recording.files, *request(file).companions()],
            overwrite=True,
        )
        end = recording.exact_time(len(recording))
        limit = recording.exact_time(0) + stop if isinstance(stop, float) else stop
        beyond = not isinstance(limit, native.Time) or limit - end >= 0
        last = len(recording) if beyond or stop is None else recording.index(stop)
        first = 0 if start is None else recording.index(start)
        rate = float(recording.sample_rate)
        title = f"{recording.files[0].name}: {rate:.9g} Hz, {recording.bits} bits"
        with figure(output, plain(title)) as canvas:
            with progress("Reading", last - first) as advance:
                view = overview(recording, first, last, fft, advance)
            draw_overview(canvas, view)
