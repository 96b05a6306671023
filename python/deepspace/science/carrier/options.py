"""The options for measuring a carrier."""

import math
from dataclasses import dataclass

from ...core.errors import ArgumentError
from ...core.options import kinds
from ...core.options.table import Table, option


@dataclass(frozen=True, kw_only=True)
class Measuring(Table):
    integration: float = option(
        1.0,
        kinds.above_zero(kinds.SECONDS),
        "Integration",
        "The time over which each measurement is made.",
        setter="set_integration",
        prominent=True,
    )
    near: float | None = option(
        None,
        kinds.HERTZ,
        "Near",
        "Search only around this frequency. A value within the band is an offset from its centre, "
        "and any other is a sky frequency. Without it, a receiver searches the whole band.",
        setter="set_near",
    )
    width: float | None = option(
        None,
        kinds.RATE,
        "Search Width",
        "The width of the search around near. By default it is 100 Hz, or a tenth of the sample "
        "rate if that is less.",
        setter="set_width",
    )
    max_drift: float | None = option(
        None,
        kinds.DRIFT,
        "Fastest Drift",
        "The fastest change of frequency at which a weak carrier is sought; a strong one is "
        "followed beyond it. By default it is 50 Hz/s, and for a track 2500 Hz/s or more.",
        setter="set_max_drift",
    )
    suppressed: str = option(
        "no",
        kinds.one_of(
            {"no": "No", "bpsk": "BPSK, by squaring", "qpsk": "QPSK, by the fourth power"}
        ),
        "Suppressed Carrier",
        "Measure the suppressed carrier of BPSK by squaring the signal, or that of QPSK by its "
        "fourth power.",
    )
    connect: bool = option(
        False,
        kinds.SWITCH,
        "Connect Phase",
        "Follow the carrier's phase through the pass. Each row is then the mean frequency that the "
        "phase's change gives, and the column phase_cycles is added.",
    )
    track: bool = option(
        False,
        kinds.SWITCH,
        "Track",
        "Find the best path through the whole pass, for a carrier that is too faint or too fast "
        "to be found in one row. The rows come when the pass has ended.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.track and self.connect:
            raise ArgumentError(
                "give `track` or `connect`, not both; to connect the phase along a track, write "
                "the track as CSV and give that as `steer`"
            )

    @property
    def searched_drift(self) -> float:
        return 50.0 if self.max_drift is None else self.max_drift

    def search_width(self, rate: float) -> float:
        return self.width or (rate if self.near is None else min(rate / 10, 100.0))

    def centre(self, rate: float, tuning: float) -> float:
        """Returns the offset at which the carrier is sought; NaN if that is outside the band."""
        near = self.near or 0.0
        offset = near if abs(near) <= rate / 2 else near - tuning
        return offset if abs(offset) <= rate / 2 else math.nan
