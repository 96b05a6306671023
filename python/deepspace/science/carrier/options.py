"""The options for measuring a carrier."""

from dataclasses import dataclass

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
    max_drift: float = option(
        50.0,
        kinds.DRIFT,
        "Fastest Drift",
        "The fastest change of frequency to follow. A lower limit is quicker, and a little more "
        "sensitive.",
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
