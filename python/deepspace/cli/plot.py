"""gr_deepspace plot"""

from dataclasses import replace
from pathlib import Path

import click

from ..bindings import native
from ..core.errors import ArgumentError, SeveralChannelsError, warn
from ..core.plotting import figure
from ..formats.request import Request
from ..recordings.inspection.figures import draw_overview, draw_scan
from ..recordings.inspection.overview import overview
from ..recordings.opening import limits
from ..recordings.recording import Recording
from ..recordings.scans import channel_requests
from . import flags, options
from .terminal import plain, progress, title_of


def _one_channel(request: Request) -> Recording:
    # A time given as --start also dates a file that holds none.
    dated = request.start if isinstance(request.start, native.Time) else None
    request = replace(request, start=None, stop=None, duration=None, fallback_time=dated)
    recording = Recording(request)
    if recording.channels == 1:
        return recording
    warn(f"{request.path}: the first of {recording.channels} subchannels is drawn; see --channel")
    return Recording(replace(request, subchannels=(0,)))


def _spans(request: Request, recordings: dict[int, Recording]) -> dict[int, tuple[int, int]]:
    """Returns the first and the last index to draw. A channel with no sample there is left out."""
    ends = [end for each in recordings.values() for end in each.span()]
    ends.sort(key=lambda end: end - native.Time(0))
    start, stop = (
        ends[0] + limit if isinstance(limit, float) else limit
        for limit in limits(request, lambda: (ends[0], ends[-1]))
    )
    spans = {}
    for number, recording in recordings.items():
        begin, end = recording.span()
        is_outside = (start and start - end >= 0) or (stop and begin - stop >= 0)
        if len(recordings) == 1 or not is_outside:
            spans[number] = (
                recording.index(start) if start and start - begin > 0 else 0,
                recording.index(stop) if stop and end - stop > 0 else len(recording),
            )
    if not spans:
        raise ArgumentError(f"{request.path}: there are no samples between start and stop")
    return spans


@click.command("plot", short_help="Draw the waterfall, spectrum, power and tuning.")
@click.argument("files", nargs=-1, required=True)
@click.option(
    "-o",
    "--output",
    type=flags.FILE,
    help="Save the plot as this PNG, PDF or SVG file, instead of opening a window.",
)
@click.option(
    "--fft",
    type=click.IntRange(16, 1 << 16),
    help="The number of bins in each spectrum. By default it is up to 1024.",
)
@options.overwrite_other
@flags.reading("format", "sample_rate", "frequency", "span")
def command(
    files: tuple[str, ...],
    request: flags.Requester,
    output: Path | None,
    fft: int | None,
    overwrite: bool,
) -> None:
    """Draw the waterfall, the mean spectrum, the power and the tuning against UTC.

    For a scan's observation (.obs) file, folder or files, it draws the waterfall of each channel.

    \b
    Examples:
      gr_deepspace plot pass.prd
      gr_deepspace plot pass.rsr --start 60 --stop 120 -o minute.png
      gr_deepspace plot session.obs --scan 2
    """
    asked = request(list(files) if files[1:] else files[0])
    try:
        recordings = {0: _one_channel(asked)}
    except SeveralChannelsError:
        recordings = {n: _one_channel(each) for n, each in channel_requests(asked).items()}
    spans = _spans(asked, recordings)
    first = next(iter(recordings.values()))
    name, rate = Path(first.files[0]).name, float(first.sample_rate)
    title = f"{name}: {rate:.9g} Hz, {first.bits} bits" if len(recordings) == 1 else title_of(files)
    with figure(output, plain(title), overwrite) as canvas:
        with progress("Reading", sum(last - first for first, last in spans.values())) as advance:
            views = {n: overview(recordings[n], *span, fft, advance) for n, span in spans.items()}
        if len(recordings) == 1:
            draw_overview(canvas, views[0])
        else:
            draw_scan(canvas, views)
