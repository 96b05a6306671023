"""The block that adds polarisations or dishes."""

from typing import Any

from ..core.options import kinds
from ..core.options.common import InputOptions
from ..core.options.signatures import takes
from ..core.options.table import Option
from ..dsp.combining.combiner import Combiner
from ..dsp.combining.options import MOST_INPUTS, Combining
from .stages import StageBlock

_INPUTS = Option(
    name="inputs",
    kind=kinds.integer(2, MOST_INPUTS),
    default=2,
    label="Inputs",
    help="The number of polarisations or dishes.",
    prominent=True,
)


class combiner(StageBlock):
    """Adds polarisations or dishes, with the time, the tuning and the phase of the first.

    It holds back 3 to 6 s, and up to 48 s while the signal is weak or absent. Until two inputs
    share a signal, it gives the first.
    """

    @takes(_INPUTS, *Combining.options(), *InputOptions.options(), positional="inputs")
    def __init__(self, **options: Any) -> None:
        given = InputOptions.take_from(options)
        super().__init__("combiner", Combiner(**options), given)
