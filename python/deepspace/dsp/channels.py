"""The channels that are cut from one wide stream."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..core.errors import ArgumentError
from ..core.options import kinds
from ..core.options.table import Table, option
from ..predicts.curve import Predicts
from .options import Resampling, Steering


@dataclass(frozen=True, kw_only=True)
class Channels(Table):
    frequencies: float | tuple[float, ...] | None = option(
        None,
        kinds.one_or_list(kinds.HERTZ),
        "Sky Frequencies",
        "The sky frequency of each channel. Each is an output.",
        companion_default="[8420e6]",
    )
    sample_rate: float | tuple[float, ...] | None = option(
        None,
        kinds.one_or_list(kinds.RATE),
        "Output Rate",
        "The sample rate of all the channels, or a list with one for each.",
        companion_default="50e3",
    )
    predicts: Any = option(
        None,
        kinds.FILE,
        "Predicts",
        "Predicts that are scaled to each channel: their frequency is multiplied by the channel's "
        "and divided by the rest frequency, or else by the channel frequency that is nearest to "
        "them. In Python it may also be a list, with predicts or None for each channel.",
    )

    def plans(self, steering: Steering) -> list[tuple[Steering, Resampling]]:
        """Returns each channel's steps. `steering` describes the input and the predicts."""
        if not self.frequencies or not self.sample_rate:
            raise ArgumentError("give the channels' frequencies and their sample_rate")
        hertz = self.frequencies if isinstance(self.frequencies, tuple) else (self.frequencies,)
        rates = (
            self.sample_rate
            if isinstance(self.sample_rate, tuple)
            else (self.sample_rate,) * len(hertz)
        )
        each_predicts = predicts_for_each(hertz, self.predicts, steering)
        if len(rates) != len(hertz):
            raise ArgumentError(f"sample_rate lists {len(rates)} values for {len(hertz)} channels")
        return [
            (
                replace(
                    steering, output_frequency=None if predicts else frequency, predicts=predicts
                ),
                Resampling(output_rate=rate),
            )
            for frequency, rate, predicts in zip(hertz, rates, each_predicts, strict=True)
        ]


def _is_a_list_for_channels(predicts: object) -> bool:
    """Predicts themselves may be a list too, of pairs of a time and a number."""

    def is_pair(entry: Any) -> bool:
        is_sequence = isinstance(entry, Sequence) and not isinstance(entry, str | os.PathLike)
        return is_sequence and len(entry) == 2 and not isinstance(entry[1], Sequence)

    return isinstance(predicts, list | tuple) and not any(map(is_pair, predicts))


def predicts_for_each(
    frequencies: Sequence[float], given: Any, steering: Steering
) -> list[Predicts | None]:
    """Where predicts need a rest frequency and none is given, it is the channel's own."""

    def loaded(predicts: Any, frequency: float) -> Predicts | None:
        rest = steering.rest_frequency or max(frequency, 0) / float(steering.turnaround or 1)
        own = replace(steering, predicts=predicts, rest_frequency=rest)
        return own.loaded_predicts(spare=("rest_frequency", "turnaround"))

    if _is_a_list_for_channels(given):
        if len(given) != len(frequencies):
            raise ArgumentError(
                f"predicts lists {len(given)} values for {len(frequencies)} channels"
            )
        return [loaded(*pair) for pair in zip(given, frequencies, strict=True)]
    if (common := loaded(given, frequencies[0])) is None:
        return [None] * len(frequencies)
    reference = min(frequencies, key=lambda frequency: abs(frequency - common.base))
    if steering.rest_frequency:
        reference = steering.rest_frequency * float(steering.turnaround or 1)
    if reference <= 0:
        raise ArgumentError("predicts can be scaled only to sky frequencies above zero")
    return [common.scaled(frequency / reference) for frequency in frequencies]
