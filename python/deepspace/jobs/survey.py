"""Lists every signal in a recording, and draws or annotates them."""

from dataclasses import dataclass
from typing import Any

from ..core.errors import ArgumentError
from ..core.options import kinds
from ..core.options.common import OVERWRITE_ANY
from ..core.options.signatures import takes
from ..core.options.table import Option
from ..files.inputs_in_use import claiming_inputs
from ..identification.survey.annotations import annotate, metadata_of
from ..identification.survey.signals import Signal, signals_in, waterfall_of
from ..plots.canvas import figure_if_wanted, plot_option, title_of
from ..plots.survey import Box, draw_survey
from ..recordings.preparing import READING, Preparing
from ..recordings.streaming import stream_of


@dataclass(frozen=True)
class Survey:
    """The signals, from the lowest frequency up, and how finely they were seen."""

    signals: tuple[Signal, ...]
    resolution_hz: float
    resolution_s: float


_ANNOTATE = Option(
    name="annotate",
    kind=kinds.SWITCH,
    default=False,
    label="Annotate",
    help="Add the signals to the metadata of a SigMF recording, as annotations.",
)
_CHANGING = ("start", "steer", "input_predicts", "swap_iq")
"""With these, the samples that are surveyed are not numbered or tuned as the file's are."""


@takes(_ANNOTATE, plot_option("the waterfall, with each signal labelled"), OVERWRITE_ANY, *READING)
def survey(source: Any, **options: Any) -> Survey:
    """Read a recording once, and list each signal with its kind, its frequency and its times.

    `source` is a path, an open recording, a stream or an array.
    """
    plot, overwrite = options.pop("plot", None), options.pop("overwrite", False)
    annotates = options.pop("annotate", False)
    if annotates and (changing := [name for name in _CHANGING if options.get(name)]):
        raise ArgumentError(
            f"`annotate` is for the samples as they are stored; leave out `{changing[0]}`"
        )
    with claiming_inputs():
        preparing = Preparing.loaded(options)
        stream = stream_of(source, options)
        file = stream.first_file.on_disk if stream.first_file else None
        metadata = (
            metadata_of(file if stream.provenance.is_as_stored else None, stream.name)
            if annotates
            else None
        )
        with figure_if_wanted(plot, title_of([stream.name]), overwrite) as canvas:
            if not (waterfall := waterfall_of(preparing.applied(stream))):
                raise ArgumentError(f"{stream.name}: has too few valid samples for a survey")
            signals, start = signals_in(waterfall), waterfall.rows[0].time
            if canvas:
                boxes = [
                    Box(
                        f"{number} {each.kind}",
                        (each.lowest_hz - each.width_hz / 2, each.highest_hz + each.width_hz / 2),
                        (each.start - start, each.stop - start),
                    )
                    for number, each in enumerate(signals, 1)
                ]
                draw_survey(canvas, waterfall.powers, waterfall.seconds(), waterfall.rate, boxes)
    if metadata:
        annotate(metadata, signals)
    bin_hz = waterfall.rate / waterfall.bins
    return Survey(tuple(signals), bin_hz, waterfall.spectra / bin_hz)
