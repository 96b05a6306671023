"""Where the two ends of a ray are, from a table or from SPICE kernels."""

import contextlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...bindings import native
from ...core.errors import ArgumentError, FormatError
from ...dsp.splines import smooth_spline
from ...files.paths import PathLike
from ...predicts.curve import LIGHT_KM_PER_S
from ...predicts.named_columns import read_named_rows
from ...predicts.options import Place
from ...predicts.spice import Kernels, site_state
from .rays import Leg, vacuum_shift

_STEP_SECONDS, _FEWEST_ROWS = 10.0, 4
_PARTS = (*(f"{x}_km" for x in "xyz"), *(f"v{x}_km_s" for x in "xyz"))
_ENDS = ("transmitter", "receiver")


@dataclass(frozen=True)
class Geometry:
    """Its splines take the seconds of reception, counted from an origin."""

    span: tuple[float, float]
    states: Any
    """Of the downlink's two ends, and then of the uplink's if there is one."""
    to_body: Any = None
    sun: Any = None

    def legs(self, seconds: Any) -> list[Leg]:
        ends = self.states(seconds).swapaxes(0, 1)
        return [*zip(ends[::2], ends[1::2], strict=True)]

    def places(self, seconds: Any, directions: Any) -> Any:
        """The latitude, the east longitude and the solar zenith angle, in degrees, or NaN."""
        found = np.full((3, len(seconds)), np.nan)
        if self.to_body:
            x, y, z = np.einsum("nij,nj->in", self.to_body(seconds), directions)
            found[:2] = np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x) % (2 * np.pi)
        if self.sun:
            sun = self.sun(seconds)
            found[2] = np.arccos((sun * directions).sum(axis=1) / np.linalg.norm(sun, axis=1))
        return np.degrees(found)


def _misfit(seconds: Any, positions: Any, velocities: Any) -> float:
    travelled = smooth_spline(seconds, velocities).antiderivative()(seconds)
    return float(np.linalg.norm(np.ptp(positions - travelled, axis=0)))


def of_table(file: PathLike, origin: native.Time, has_uplink: bool) -> Geometry:
    """An uplink goes back along the downlink, unless the table has columns for its station."""
    names = [f"{end}_{part}" for end in _ENDS for part in _PARTS]
    rows = read_named_rows(file, names)
    if has_uplink and rows[0].has("uplink_x_km"):
        names += [f"uplink_{part}" for part in _PARTS]
    table = np.unique([[row.time - origin, *map(row.number, names)] for row in rows], axis=0)
    seconds, states = table[:, 0], table[:, 1:].reshape(len(table), -1, 6)
    if len(seconds) < _FEWEST_ROWS or not np.diff(seconds).all():
        raise FormatError(f"{file}: needs {_FEWEST_ROWS} or more rows, and one for each time")
    spacecraft = states[:, 0]
    pace = 1 + vacuum_shift([(spacecraft, states[:, 1])])[:, None]
    true, apparent = (_misfit(seconds, spacecraft[:, :3], spacecraft[:, 3:] * x) for x in (pace, 1))
    if true > 0.02 * np.linalg.norm(np.ptp(spacecraft[:, :3], axis=0)) + 0.01:
        raise FormatError(f"{file}: the transmitter's velocities in km/s do not fit its positions")
    # A velocity may be per second of reception, and the positions tell whether it is.
    spacecraft[:, 3:] /= pace if apparent < true / 3 else 1
    order = [0, 1, states.shape[1] - 1, 0] if has_uplink else [0, 1]
    return Geometry((seconds[0], seconds[-1]), smooth_spline(seconds, states[:, order]))


def _seen_from_body(station: Any, body: Any, sign: int) -> Any:
    """The station's state in the body's rest frame. The sign is 1 if the ray goes to it."""
    state, speed = station - body, body[3:] / LIGHT_KM_PER_S
    state[:3] -= sign * np.linalg.norm(state[:3]) * speed
    return state


def _ends(
    spice: Any, names: tuple[str, str], sites: list[Place | str], arrival: float
) -> tuple[list[Any], float]:
    """Returns the states, and the time at which the downlink passes the body."""

    def at(name: str, time: float) -> Any:
        return spice.spkezr(name, time, "J2000", "NONE", "SSB")[0]

    def light(first: Any, second: Any) -> float:
        return float(np.linalg.norm(first[:3] - second[:3])) / LIGHT_KM_PER_S

    target, centre = names
    station = site_state(spice, sites[0], arrival)
    sent = arrival - spice.spkapo(spice.bods2c(target), arrival, "J2000", station, "CN")[1]
    spacecraft = spice.spkezr(target, sent, "J2000", "NONE", centre)[0]
    # The ray passes the body after so long, or would have done so before it was sent.
    towards = spice.vhat(station[:3] - (own := at(target, sent))[:3])
    passing = -float(spacecraft[:3] @ towards) / LIGHT_KM_PER_S
    ends = [spacecraft, _seen_from_body(station, at(centre, sent + passing), 1)]
    for site in sites[1:]:
        for _ in range(3):
            station = site_state(spice, site, sent - light(station, own))
        ends += [_seen_from_body(station, at(centre, sent - passing), -1), spacecraft]
    return ends, sent + passing


def of_kernels(
    kernels: Kernels,
    body: str,
    sites: list[Place | str],
    origin: native.Time,
    span: tuple[float, float],
) -> Geometry:
    """Takes the receiving station, and then the transmitting one if there is an uplink."""
    seconds = np.linspace(*span, int((span[1] - span[0]) / _STEP_SECONDS) + 6)
    to_body = sun = None
    with kernels.kernels.loaded() as spice:
        try:
            number = spice.bods2c(body)
        except spice.utils.exceptions.NotFoundError:
            raise ArgumentError(f"the kernels know no body named {body!r}") from None
        # Mars and Venus are within a metre of their barycentres, which is all that de440 has.
        is_lacking = number in (299, 499) and number not in kernels.kernels.bodies()
        centre, start = str(number // 100 if is_lacking else number), spice.utc2et(str(origin))
        found = [_ends(spice, (kernels.target, centre), sites, start + x) for x in seconds]
        states, times = zip(*found, strict=True)
        lacking = spice.utils.exceptions.SpiceyError
        with contextlib.suppress(lacking):
            frame = spice.cidfrm(number)[1]
            to_body = smooth_spline(seconds, [spice.pxform("J2000", frame, x) for x in times])
        with contextlib.suppress(lacking):
            sun = smooth_spline(
                seconds, [spice.spkpos("SUN", x, "J2000", "LT", centre)[0] for x in times]
            )
    return Geometry(span, smooth_spline(seconds, np.array(states)), to_body, sun)
