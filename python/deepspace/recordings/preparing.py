"""What is done to an input before it is measured, identified or decoded."""

from dataclasses import dataclass
from typing import Any

from ..core.errors import warn
from ..core.options import kinds
from ..core.options.table import Option, Table, option
from ..formats.read_options import ReadOptions
from ..predicts.options import PredictOptions
from ..predicts.reading import load_predicts
from .streaming import Stream, one_channel


@dataclass(frozen=True, kw_only=True)
class Preparing(Table):
    steer: Any = option(
        None,
        kinds.FILE,
        "Steer",
        "First shift the signal so that the centre of the band follows these predicts: a table, a "
        "DLF, a TDM, a TLE or a SPICE kernel.",
    )
    remove_spike: bool = option(
        False,
        kinds.SWITCH,
        "Remove Spike",
        "First remove the steady line that many radios have at 0 Hz. All that lies within about "
        "5 Hz of it goes too.",
    )

    @classmethod
    def loaded(cls, options: dict[str, Any]) -> "Preparing":
        """Takes its own options out of a job's, and reads the predicts."""
        steer, given = options.pop("steer", None), PredictOptions.part_of(options)
        warn_of_unused_site(given, steer is not None or options.get("input_predicts"), "steer")
        predicts = None if steer is None else load_predicts(steer, given)
        return cls(steer=predicts, remove_spike=options.pop("remove_spike", False))

    def applied(self, stream: Stream) -> Stream:
        stream = one_channel(stream)
        return (stream.remove_spike() if self.remove_spike else stream).following(self.steer)


REMOVE_SPIKE = Preparing.option("remove_spike")
READING: tuple[Option, ...] = (
    *Preparing.options(),
    *ReadOptions.options("open", "span", "predicts"),
)
"""The options by which those jobs come by their samples."""


def warn_of_unused_site(given: PredictOptions, predicts: object, name: str) -> None:
    """A site serves only to turn an orbit into predicts, so those have been forgotten."""
    if given.site is not None and not predicts:
        warn(f"`site` is not used, and nothing is steered, since no orbit is given as `{name}`")
