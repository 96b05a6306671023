"""Blocks that change a stream's tuning or rate, and keep its tags true."""

from typing import Any

from ..bindings import native
from ..core.options.signatures import takes
from ..dsp.channels import Channels
from ..dsp.options import Resampling, Steering
from ..dsp.tuning import channel_options
from .inputs import claims_its_inputs
from .setters import changing


class steer(native.steer):
    """Shifts a stream to another sky frequency or onto predicts, and keeps its tags true.

    With no target it keeps the tuning, but expresses it as one polynomial for each second.
    """

    @takes(*Steering.options())
    @claims_its_inputs
    def __init__(self, **options: Any) -> None:
        super().__init__(Steering(**options).steer_options())

    def set_offset(self, hz: float, *, forgiving: bool = False) -> None:
        """Change the offset from the next sample on, with continuous phase."""
        with changing(self, forgiving):
            self._set_offset(Steering.option("offset").parse(hz))

    def set_frequency(self, hz: float | None, *, forgiving: bool = False) -> None:
        """Change the output's sky frequency from the next sample on, with continuous phase."""
        with changing(self, forgiving):
            self._set_frequency(Steering.option("output_frequency").parse(hz))


class resample(native.resample):
    """Changes a stream's sample rate with no delay, and keeps its tags true.

    The filter starts afresh after each gap.
    """

    @takes(*Resampling.options(), positional="output_rate")
    def __init__(self, **options: Any) -> None:
        super().__init__(Resampling(**options).resample_options())


class channelizer(native.channelizer):
    """Cuts steered channels from one wide stream, as an open-loop receiver does.

    Each output is what steer and then resample would give, with true tags and no delay. The
    channels share the work at the input's rate, and the phase between them is true.
    """

    @takes(
        *Channels.options(),
        *(
            each.with_changes(companion_id="")
            for each in Steering.options()
            if each.name not in ("output_frequency", "predicts", "offset")
        ),
        positional="frequencies sample_rate",
    )
    @claims_its_inputs
    def __init__(self, **options: Any) -> None:
        plans = Channels.take_from(options).plans(Steering(**options))
        super().__init__([channel_options(*each, mutes=True) for each in plans])
