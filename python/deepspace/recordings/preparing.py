"""What is done to an input before it is measured, identified or decoded."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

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
    def loaded(cls, options: dict[str, Any], spare: Collection[str] = ()) -> "Preparing":
        """Takes its own options out of a job's, and reads the predicts."""
        steer, given = options.pop("steer", None), PredictOptions.part_of(options)
        spare = share_predict_options(options, steer is not None, "steer", spare)
        predicts = None if steer is None else load_predicts(steer, given, spare=spare)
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


def share_predict_options(
    options: dict[str, Any], steers: bool, name: str, spare: Collection[str] = ()
) -> Collection[str]:
    """Returns the options of predicts that the steering need not use, since others may."""
    given, own = PredictOptions.part_of(options), options.get("input_predicts")
    if not own and not steers:
        given.refuse_unused(spare, f"no predicts are given as `{name}`")
    spare = given.changed() if own and steers else spare
    if own and spare:
        options["input_predicts"] = load_predicts(own, given, spare=spare)
    return spare
