"""gr_deepspace doppler"""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import click

from ..conversion.editing import Description, Limit
from ..conversion.formats import INPUT_FORMATS
from ..conversion.opening import Input
from ..conversion.staging import require_free, text_output
from ..plotting import figure
from ..recordings.reading import Request
from ..science import batch
from ..science.carrier import Measurement, Settings, as_table
from ..science.figures import draw_measurements
from ..science.tdm import tdm_lines
from . import options
from .terminal import plain, progress, say


def _csv_line(row: Measurement) -> str:
    """Every digit that a double has."""
    return ",".join([str(row.time), *map(repr, row[1:-1]), str(int(row.detected))])


@click.command("doppler", short_help="Measure a carrier's sky frequency.")
@click.argument("files", nargs=-1, required=True)
@click.option(
    "--integration",
    type=options.number,
    default=1.0,
    metavar="SECONDS",
    help="For each row; 1 by default.",
)
@click.option(
    "--csv", "csv_path", type=options.FILE, help="Write the rows here, not to standard output."
)
@click.option("--tdm", "tdm_path", type=options.FILE, help="Write a CCSDS Tracking Data Message.")
@options.plot("residual and power")
@click.option(
    "--near",
    type=options.hertz,
    metavar="HZ",
    help="Look only around this residual or sky frequency.",
)
@click.option("--width", type=options.rate, metavar="HZ", help="Of that search; 100 by default.")
@click.option(
    "--max-drift",
    type=options.hertz,
    default=50.0,
    metavar="HZ/S",
    help="The fastest to follow; 50 by default.",
)
@click.option("--predicts", type=options.FILE, help="The DLF of a millisecond-predict recording.")
@click.option(
    "--jobs", type=click.IntRange(1), default=1, help="Processes to spread the files over."
)
@click.option(
    "--from", "from_format", type=click.Choice(INPUT_FORMATS), help="The format, if no name tells."
)
@options.bare_samples
@options.span
@options.selection
def command(
    files: tuple[str, ...],
    request: Callable[[str], Request],
    integration: float,
    csv_path: Path | None,
    tdm_path: Path | None,
    plot: str | None,
    near: float | None,
    width: float | None,
    max_drift: float,
    predicts: Path | None,
    jobs: int,
    from_format: str | None,
    sample_rate: float | None,
    frequency: float | None,
    start: Limit,
    stop: Limit,
) -> None:
    """Measure the strongest carrier, with one row for each integration, at its midpoint.

    \b
    Examples:
      gr_deepspace doppler pass.rsr --integration 1 --csv pass.csv --plot
      gr_deepspace doppler pass.prd --near 1.6k --tdm pass.tdm
      gr_deepspace doppler *.rsr --jobs 4 --csv all.csv
    """
    settings = Settings(integration=integration, near=near, width=width, max_drift=max_drift)
    inputs = [
        Input(
            request=replace(request(file), predicts=predicts),
            format=from_format,
            start=start,
            stop=stop,
            description=Description(sample_rate, frequency),
        )
        for file in files
    ]
    outputs = [
        path
        for path in (csv_path, tdm_path, Path(plot) if plot else None)
        if path and str(path) != "-"
    ]
    options.require_distinct(outputs, "--csv, --tdm and --plot")
    survey = batch.survey(inputs)
    require_free(outputs, survey.files, overwrite=True)
    with contextlib.ExitStack() as stack:
        canvas = (
            None
            if plot is None
            else stack.enter_context(
                figure(Path(plot) if plot else None, plain(", ".join(files)[:100]))
            )
        )
        tracks, count, detected = [], 0, 0
        with text_output(csv_path) as csv, progress("Measuring", survey.samples) as advance:
            print(",".join(Measurement._fields), file=csv)
            for track, rows in batch.measure(survey, settings, jobs, advance):
                tracks.append(track)
                for row in rows:
                    print(_csv_line(row), file=csv, flush=survey.samples is None)
                    count, detected = count + 1, detected + row.detected
                    if canvas or tdm_path:
                        track.rows.append(row)
        if tdm_path:
            with text_output(tdm_path) as tdm:
                tdm.writelines(f"{line}\n" for line in tdm_lines(tracks, integration))
        if csv_path in outputs:
            say(f"Wrote {count} rows to {csv_path}; the carrier was detected in {detected}")
        if canvas:
            draw_measurements(canvas, as_table(row for track in tracks for row in track.rows))
