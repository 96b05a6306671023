"""From bending to refractivity, and from that to the gas and the plasma.

Rows go from the top downwards. Values may have further axes, as for several trials.
"""

from typing import Any, NamedTuple

import numpy as np

from ...core.errors import ArgumentError
from .bodies import Body

BOLTZMANN = 1.380649e-23
_PLASMA_M3_PER_S2 = 40.3082
_ROWS_AT_ONCE = 256


def _falling(name: str, values: Any) -> Any:
    values = np.asarray(values, float)
    if values.ndim != 1 or len(values) < 2 or not (np.diff(values) < 0).all():
        raise ArgumentError(f"{name} must have two or more values, and fall from row to row")
    return values


def curvature(places: Any, values: Any) -> Any:
    """The second derivative times the steps to each side. Each end takes its neighbour's."""
    steps = np.diff(places)
    if len(steps) < 2:
        return 0 * values
    slopes = np.diff(values.T) / steps
    inner = (np.diff(slopes) * 2 / (1 / steps[1:] + 1 / steps[:-1])).T
    return np.concatenate([inner[:1], inner, inner[-1:]])


def abel_inversion(impact_km: Any, bending_rad: Any) -> Any:
    """The refractive index less one, at each ray's lowest point.

    That point's radius is the impact parameter over the index. Straight pieces between the rows
    are integrated exactly, with the area of the curve, and nothing bends above the first.
    """
    x, bending = _falling("impact_km", impact_km), np.asarray(bending_rad, float)
    bending, logarithms = bending - curvature(x, bending) / 12, np.zeros(bending.shape)
    for first in range(1, len(x), _ROWS_AT_ONCE):
        end = first + _ROWS_AT_ONCE
        a, knots = x[first:end, None], x[:end]
        over = np.maximum(knots - a, 0)
        roots = np.sqrt(over * (knots + a))
        wholes = -np.diff(np.log1p((over + roots) / a))
        uppers = (np.diff(roots) + knots[1:] * wholes) / np.diff(knots)
        weights = np.pad(uppers, ((0, 0), (0, 1))) + np.pad(wholes - uppers, ((0, 0), (1, 0)))
        logarithms[first:end] = weights @ bending[:end] / np.pi
    return np.expm1(logarithms)


def electron_density(refractivity: Any, frequency_hz: float) -> Any:
    """In 1/m³, from the plasma's part of the refractive index less one."""
    return -np.asarray(refractivity) * frequency_hz**2 / _PLASMA_M3_PER_S2


def separate_bands(first: Any, second: Any, first_hz: float, second_hz: float) -> tuple[Any, Any]:
    """The gas's part and the plasma's part of the first refractivity, from two at each radius."""
    if abs(ratio := first_hz / second_hz - 1) < 0.05:
        raise ArgumentError("the two bands have nearly one frequency, so they cannot be separated")
    plasma = (np.asarray(second) - first) / ((ratio + 1) ** 2 - 1)
    return first - plasma, plasma


class Gas(NamedTuple):
    pressure_pa: Any
    temperature_k: Any


def weight_between(radius_km: Any, body: Body) -> Any:
    """The energy, in J, that a molecule loses as it falls from the first radius to each."""
    return 1e6 * body.gm * body.molecular_mass * (1 / radius_km - 1 / radius_km[0])


def hydrostatic_gas(
    radius_km: Any, number_density_m3: Any, body: Body | str, top_temperature: Any = None
) -> Gas:
    """The pressure and the temperature of an ideal gas that bears its own weight."""
    body = Body.named(body) if isinstance(body, str) else body
    density = np.asarray(number_density_m3, float).T
    top = body.top_temperature if top_temperature is None else top_temperature
    upper, lower = density[..., :-1], density[..., 1:]
    # Between two rows this is within 1e-6 of an exponential's mean.
    means = (upper + lower) / 6 + 2 / 3 * np.sqrt(np.abs(upper * lower)) * np.sign(upper + lower)
    gains = np.cumsum(means * np.diff(weight_between(_falling("radius_km", radius_km), body)), -1)
    first = (BOLTZMANN * top * density[..., 0])[..., None]
    pressure = np.concatenate([first, first + gains], axis=-1)
    return Gas(pressure.T, (pressure / (BOLTZMANN * density)).T)
