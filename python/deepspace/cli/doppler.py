"""gr_deepspace doppler"""

import contextlib
import re
from pathlib import Path

import click

from ..core.plotting import figure
from ..formats.predicts.options import ways_named
from ..formats.predicts.reading import load_predicts
from ..formats.request import Request
from ..science import batch
from ..science.advice import Tally, warn_of_idle_predicts
from ..science.figures import draw_measurements
from ..science.options import Measuring
from ..science.results import ResultFiles
from ..science.tracks import SignalPath
from . import flags, options
from .terminal import clear_of, progress, say, title_of, warn


def _participant(context: click.Context, flag: click.Parameter, name: str | None) -> str | None:
    if name is not None and not re.fullmatch(r"[!-~][ -~]{0,199}", name):
        raise click.BadParameter("a name in a TDM is up to 200 printable ASCII characters")
    return name


def _given_path(
    request: Request, spacecraft: str | None, station: str | None, uplink_station: str | None
) -> SignalPath:
    def named(prefix: str, name: str | None) -> str | None:
        return f"{prefix}-{name}" if name and name.isdigit() else name

    mode = request.tracking_mode
    ways = int(mode) if mode in (1, 2, 3) else ways_named(str(mode))
    # Without a turnaround ratio, the rest frequency is not known to be the uplink's.
    is_transmitted = request.turnaround or ways == 1
    return SignalPath(
        named("SC", spacecraft),
        named("STATION", station),
        ways,
        named("STATION", uplink_station),
        turnaround=request.turnaround,
        transmitted_hz=request.rest_frequency if is_transmitted else None,
    )


@click.command("doppler", short_help="Measure a carrier's sky frequency.")
@click.argument("files", nargs=-1, required=True)
@flags.flags("settings", Measuring.options(), Measuring)
@click.option(
    "--csv",
    "csv_path",
    type=flags.FILE,
    help="Write the measurements to this CSV file, instead of to standard output.",
)
@click.option(
    "--tdm",
    "tdm_path",
    type=flags.FILE,
    help="Write the measurements to this file as a CCSDS Tracking Data Message too.",
)
@click.option(
    "--spacecraft",
    metavar="NAME",
    callback=_participant,
    help="The spacecraft's name in the TDM. By default it is made of the id in the headers.",
)
@click.option(
    "--station",
    metavar="NAME",
    callback=_participant,
    help="The receiving station's name in the TDM.",
)
@click.option(
    "--uplink-station",
    metavar="NAME",
    callback=_participant,
    help="The transmitting station's name in the TDM, for three-way tracking.",
)
@options.steer
@options.plot(
    "the residual frequency and the power, and with --connect the phase and its Allan deviation"
)
@click.option(
    "--jobs",
    type=click.IntRange(1),
    default=1,
    help="The number of processes that measure files at the same time. The default is 1.",
)
@options.overwrite_other
@flags.reading("format", "sample_rate", "frequency", "span", "input_predicts", "predicts")
def command(
    files: tuple[str, ...],
    request: flags.Requester,
    settings: Measuring,
    steer: Path | None,
    spacecraft: str | None,
    station: str | None,
    uplink_station: str | None,
    csv_path: Path | None,
    tdm_path: Path | None,
    plot: str | None,
    jobs: int,
    overwrite: bool,
) -> None:
    """Measure the strongest carrier, with one row for each integration, at its midpoint.

    For the TDM, --tracking-mode and --turnaround give what the headers do not say.

    \b
    Examples:
      gr_deepspace doppler pass.rsr --integration 1 --csv pass.csv --plot
      gr_deepspace doppler pass.prd --near 1.6k --connect --tdm pass.tdm
      gr_deepspace doppler *.rsr --jobs 4 --csv all.csv
    """
    inputs = [request(file, needs_true_time=bool(tdm_path or steer)) for file in files]
    options.warn_of_unused_site(inputs[0], steer or inputs[0].input_predicts, "--steer")
    job = batch.Job(settings, load_predicts(steer, inputs[0]) if steer else None, bool(tdm_path))
    work = batch.prepare(inputs, job)
    if not steer:
        warn_of_idle_predicts(inputs[0], live=work.sizes[0] is None)
    drawing = figure(Path(plot) if plot else None, title_of(files), overwrite)
    with contextlib.nullcontext() if plot is None else drawing as canvas:
        tally = Tally(settings)
        results = ResultFiles(
            csv_path,
            tdm_path,
            _given_path(inputs[0], spacecraft, station, uplink_station),
            connected=settings.connect,
            live=work.samples is None,
            overwrite=overwrite,
        )
        with results, progress("Measuring", work.samples) as advance:
            for track, rows in batch.measure(work, job, jobs, advance):
                results.tracks.append(track)
                for row in rows:
                    if canvas or tdm_path:
                        track.rows.append(row)
                    results.add(row)
                    tally.add(row)
        if csv_path and str(csv_path) != "-":
            found = f"the carrier was detected in {tally.detected}"
            with clear_of(csv_path, tdm_path, plot):
                say(f"Wrote {tally.rows} rows to {csv_path}; {found}")
        if advice := tally.advice():
            warn(advice)
        if canvas:
            draw_measurements(canvas, [track.rows for track in results.tracks], settings.connect)
