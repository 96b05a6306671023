"""Draws a recording or a scan."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ..bindings import native
from ..core.errors import ArgumentError, SeveralChannelsError, warn
from ..core.options import kinds
from ..core.options.common import OVERWRITE_ANY
from ..core.options.signatures import takes
from ..core.options.table import Option
from ..core.progress import progress
from ..files.inputs_in_use import claiming_inputs
from ..files.locating import listed
from ..formats.read_options import ReadOptions
from ..recordings.inspection.overview import overview
from ..recordings.opening import limits
from ..recordings.recording import Recording, read_options
from ..recordings.scans import channel_requests
from .canvas import figure, title_of
from .recordings import draw_overview, draw_scan

_OUTPUT = Option(
    name="output",
    kind=kinds.FILE,
    label="Output",
    help="Save the plot as this PNG, PDF or SVG file, instead of opening a window.",
)
_FFT = Option(
    name="fft",
    kind=kinds.integer(16, 1 << 16),
    label="FFT",
    help="The number of bins in each spectrum. By default it is up to 1024.",
)


def _one_channel(request: ReadOptions) -> Recording:
    # A time given as the start also dates a file that holds none.
    dated = request.start if isinstance(request.start, native.Time) else request.fallback_time
    request = replace(request, start=None, stop=None, duration=None, fallback_time=dated)
    recording = Recording(request)
    if recording.channels == 1:
        return recording
    name, count = recording.input.name, recording.channels
    warn(f"{name}: the first of {count} subchannels is drawn; see `channel`")
    return Recording(replace(request, subchannels=(0,)))


def _spans(request: ReadOptions, recordings: dict[int, Recording]) -> dict[int, tuple[int, int]]:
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
        raise ArgumentError(
            f"{listed(request.path)[0]}: there are no samples between start and stop"
        )
    return spans


@takes(
    _OUTPUT,
    _FFT,
    OVERWRITE_ANY,
    *ReadOptions.options("command", "span"),
    *map(ReadOptions.option, ("format", "sample_rate", "frequency")),
    positional="output",
)
@claiming_inputs()
def plot(source: Any, **options: Any) -> Any:
    """Draw the waterfall, the mean spectrum, the power and the tuning, and return the figure.

    `source` is a path, an open recording or an array. Of a scan it draws each channel's waterfall.
    """
    output, fft = options.pop("output", None), options.pop("fft", None)
    overwrite = options.pop("overwrite", False)
    asked = read_options(source, **options)
    asked = replace(asked, path=listed(asked.path))
    try:
        recordings = {0: _one_channel(asked)}
    except SeveralChannelsError:
        recordings = {n: _one_channel(each) for n, each in channel_requests(asked).items()}
    spans = _spans(asked, recordings)
    first = next(iter(recordings.values()))
    title = f"{Path(first.files[0]).name}: {float(first.sample_rate):.9g} Hz, {first.bits} bits"
    if len(recordings) > 1:
        title = title_of([*map(str, listed(asked.path))])
    with figure(output, title, overwrite) as canvas:
        with progress("Reading", sum(last - first for first, last in spans.values())) as advance:
            views = {n: overview(recordings[n], *span, fft, advance) for n, span in spans.items()}
        if len(recordings) == 1:
            draw_overview(canvas, views[0])
        else:
            draw_scan(canvas, views)
    return canvas
