"""What a survey says of each signal."""

import math
from dataclasses import dataclass

import numpy as np

from ...bindings import native
from ...pipeline.stream import BaseStream
from .families import Family, families_of
from .motion import is_lasting, moves, slope_of
from .traces import find_traces
from .waterfall import Waterfall, WaterfallMaker

_BURST_SECONDS = 2.0
_MOST_CONTRAST = 3000
"""What lies so far under a modulated band is taken for a filter's stop band, and not the noise."""


@dataclass(frozen=True, kw_only=True)
class Signal:
    """Its frequency is that of its carrier, midway between its start and its stop."""

    kind: str
    """`steady`, `carrier`, `data` or `burst`."""
    offset_hz: float
    sky_frequency_hz: float | None
    width_hz: float
    """With its main sidebands. That of a bare line is the survey's resolution."""
    power_dbfs: float
    """That of the carrier, or of all of a signal that has none."""
    cn0_dbhz: float | None
    """That power over the noise density. It is None where a filter has cut the noise away."""
    drift_hz_per_s: float | None
    start: native.Time
    stop: native.Time
    has_sidebands: bool
    lowest_hz: float
    highest_hz: float
    """The offsets between which its carrier stays."""
    first_sample: int
    samples: int


def _kind(family: Family, waterfall: Waterfall, seconds: float, sky_drift: float) -> str:
    head, lasts = family.head, is_lasting(family.head, waterfall)
    if not lasts and seconds < _BURST_SECONDS:
        return "burst"
    if head.usual.width:
        return "data"
    stays = not moves(head)
    if waterfall.is_steered:
        stays = abs(sky_drift) * seconds < waterfall.rate / waterfall.bins / 2
    has_data = any(each.usual.width for each in family.members)
    return "steady" if lasts and stays and not (family.is_modulated or has_data) else "carrier"


def _signal(family: Family, waterfall: Waterfall, usual_floor: float) -> Signal:
    head, seconds, bin_hz = family.head, waterfall.seconds(), waterfall.rate / waterfall.bins
    first, end = waterfall.edge(head.first), waterfall.edge(head.end)
    length, middle = seconds[head.end] - seconds[head.first], (head.first + head.end) / 2
    line = family.leak or head
    slope, sigma = slope_of(line)
    place = float(line.at(middle) if moves(line) else np.mean(line.places))
    drift = slope * bin_hz * (head.end - head.first) / length if length > 0 else 0.0
    tunings = [row.tuning for row in (*waterfall.rows, waterfall.end)]
    tuning = float(np.interp(middle, range(len(tunings)), tunings))
    sky_drift = drift + np.nan_to_num(end.tuning - first.tuning) / max(length, 1e-9)
    # Data on a carrier raises the floor beside it, and the floor of that data is the noise.
    under = (
        x.usual for x in family.members if abs(x.usual.place - head.usual.place) < x.usual.width / 2
    )
    floor = min(each.floor for each in (head.usual, *under))
    # Beside a strong signal lie its own sidelobes.
    floor = (
        usual_floor if family.is_modulated and usual_floor < floor < 100 * usual_floor else floor
    )
    lobes = (x.usual for x in (head, *family.members) if x.usual.width)
    shows_noise = all(x.power / x.width < _MOST_CONTRAST * floor for x in lobes)
    ends = head.at([head.first, head.end]) + np.array([-1, 1]) * slope * head.step / 2
    places = [*head.places, *ends] if not head.usual.width or moves(head) else [place]
    return Signal(
        kind=_kind(family, waterfall, length, sky_drift),
        offset_hz=round(waterfall.hertz(place), 1),
        sky_frequency_hz=round(tuning + waterfall.hertz(place), 1) if tuning > 0 else None,
        width_hz=float(f"{max(head.usual.width or 2 * family.reach, 1.5) * bin_hz:.3g}"),
        power_dbfs=round(10 * math.log10(head.usual.power / waterfall.bins), 1),
        cn0_dbhz=round(10 * math.log10(head.usual.power * bin_hz / floor), 1)
        if shows_noise
        else None,
        drift_hz_per_s=(float(f"{drift:.3g}") if abs(slope) > 6 * sigma else 0.0)
        if math.isfinite(sigma)
        else None,
        start=first.time,
        stop=end.time,
        has_sidebands=family.is_modulated and not head.usual.width,
        lowest_hz=round(waterfall.hertz(min(places)), 1),
        highest_hz=round(waterfall.hertz(max(places)), 1),
        first_sample=first.sample,
        samples=end.sample - first.sample,
    )


def signals_in(waterfall: Waterfall) -> list[Signal]:
    """Returns them from the lowest frequency up."""
    families = families_of(find_traces(waterfall), waterfall)
    floor = float(np.median(waterfall.powers.mean(axis=0)))
    return sorted((_signal(each, waterfall, floor) for each in families), key=lambda x: x.offset_hz)


def waterfall_of(stream: BaseStream) -> Waterfall | None:
    """Reads all of the stream. Returns None if it is too short."""
    return next(iter([*stream.run(WaterfallMaker(stream.size), "Surveying")]), None)
