"""The options of a simulation."""

from dataclasses import dataclass, replace
from typing import Any

from ..bindings import native
from ..core.options import kinds
from ..core.options.table import Table, option
from ..formats.destination import Destination
from ..recordings.outputs import FORMAT, OUTPUT_FORMATS

_SHORT_ID = kinds.integer(0, 65535)


@dataclass(frozen=True, kw_only=True)
class Simulating(Table):
    to: str | None = option(
        None,
        kinds.one_of([*OUTPUT_FORMATS, "ifms", "radioastron", "delta-dor"]),
        "Format",
        f"{FORMAT.help} For IFMS, the output is a folder. So it is for delta-dor, which makes a "
        "session of two stations, with scans of `duration`.",
    )
    duration: float | None = option(
        None,
        kinds.SECONDS,
        "Duration",
        "The length of the recording. The default is 10, or 0.1 for RadioAstron.",
    )
    sample_rate: float | None = option(
        None,
        kinds.RATE,
        "Sample Rate",
        "The sample rate. The default is 16k, or more if a link needs it. IFMS takes the nearest "
        "rate that it has.",
    )
    bits: int = option(
        8, kinds.one_of([1, 2, 4, 8, 16]), "Bits", "The bits stored for each of I and Q."
    )
    start_time: native.Time = option(
        "2026-02-08T12:00:00", kinds.TIME, "Start", "The UTC time of the first sample."
    )
    frequency: float = option(
        8.42e9, kinds.HERTZ, "Sky Frequency", "The sky frequency at the centre of the band."
    )
    offset: float | None = option(
        None,
        kinds.HERTZ,
        "Offset",
        "How far the carrier starts from the centre. The default is a link's carrier_offset, or "
        "else a tenth of the sample rate.",
    )
    doppler_rate: float = option(
        -2.0,
        replace(kinds.HERTZ, metavar="HZ/S"),
        "Doppler Rate",
        "How fast the carrier's frequency changes.",
    )
    steered: bool = option(
        False,
        kinds.SWITCH,
        "Steered",
        "Let the receiver follow the Doppler. The carrier then stays in place, and the headers' "
        "polynomials change.",
    )
    cn0: float | None = option(
        None,
        replace(kinds.NUMBER, metavar="DBHZ"),
        "C/N0",
        "The ratio of total power to noise density. The default is 45, or 70 for RadioAstron.",
    )
    eb_n0: float | None = option(
        None,
        replace(kinds.NUMBER, metavar="DB"),
        "Eb/N0",
        "The Eb/N0 of a link's data. The default is 3 dB more than its codes need.",
    )
    predicts: Any = option(
        None,
        kinds.FILE,
        "Predicts",
        "A table or an orbit for the carrier to follow, in place of `doppler_rate`.",
    )
    clock_error: float = option(
        0.0,
        replace(kinds.between(-10_000, 10_000), metavar="PPM"),
        "Clock Error",
        "How much faster than stated a link's symbols and subcarrier run.",
    )
    seed: int = option(0, kinds.integer(0, 2**53), "Seed", "The seed of the random noise.")
    station: int | None = option(None, _SHORT_ID, "Station", "The station id for the headers.")
    spacecraft: int | None = option(
        None, _SHORT_ID, "Spacecraft", "The spacecraft id for the headers, and for a link's frames."
    )
    payload: str = option(
        "text",
        kinds.one_of(("text", "science")),
        "Payload",
        "What a link's packets hold: numbered text, or a battery's voltage and a picture by CFDP.",
    )
    swap_iq: bool = option(
        False, kinds.SWITCH, "Swap I and Q", "Exchange I and Q, which inverts the spectrum."
    )
    overwrite: bool = option(False, kinds.SWITCH, "Overwrite", Destination.option("overwrite").help)
