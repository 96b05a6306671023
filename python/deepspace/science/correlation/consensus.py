"""The delay between two stations in a vacuum, by the consensus model of the IERS Conventions.

For a spacecraft's curved wave, the direction is the mean of the two stations' own.
"""

from typing import Any

import numpy as np
import numpy.typing as npt

from ...bindings import native
from ...core.arguments import number
from ...core.errors import ArgumentError
from ...core.times import to_time
from ...predicts.spice import Kernels
from .earth import Earth

_LIGHT = 299_792_458.0
_SUN_GM = 1.32712440041e20
_SUN_SECONDS = 2 * _SUN_GM / _LIGHT**3


def _dot(one: Any, other: Any) -> Any:
    return np.sum(one * other, axis=-1)


def _size(vectors: Any) -> Any:
    return np.linalg.norm(vectors, axis=-1)


def _delay(earth: Earth, sites: Any, direction: Any, from_second: Any, bending: Any) -> Any:
    (first, _), (second, own) = map(earth.station, sites)
    baseline, speed, own = (second - first) / _LIGHT, earth.velocity / _LIGHT, own / _LIGHT
    potential = _SUN_GM / _size(earth.from_sun) / _LIGHT**2
    scale = 1 - 2 * potential - _dot(speed, speed) / 2 - _dot(speed, own)
    moved = _dot(speed, baseline) * (1 + _dot(direction, speed) / 2)
    return (bending - _dot(direction, baseline) * scale - moved) / (
        1 + _dot(from_second, speed + own)
    )


def of_quasar(sites: Any, position: tuple[float, float], origin: native.Time, seconds: Any) -> Any:
    earth, (east, north) = Earth.at(origin, seconds), np.radians(position)
    direction = np.array(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
    first, second = (earth.from_sun + earth.station(site)[0] for site in sites)
    ratio = (_size(first) + _dot(direction, first)) / (_size(second) + _dot(direction, second))
    return _delay(earth, sites, direction, direction, _SUN_SECONDS * np.log(ratio))


def of_spacecraft(sites: Any, kernels: Kernels, origin: native.Time, seconds: Any) -> Any:
    earth = Earth.at(origin, seconds)
    stations = [earth.station(site)[0] for site in sites]
    sources = np.zeros((len(seconds), 3))
    with kernels.kernels.loaded() as spice:
        arrivals = spice.utc2et(str(origin)) + seconds
        for source, arrival, station in zip(sources, arrivals, stations[0], strict=True):
            centre, light = spice.spkpos("EARTH", arrival, "J2000", "NONE", "SSB")[0], 0.0
            for _ in range(4):
                sender = spice.spkpos(kernels.target, arrival - light, "J2000", "NONE", "SSB")[0]
                source[:] = 1e3 * (sender - centre)
                light = _size(source - station) / _LIGHT
    rays, far = [sources - each for each in stations], _size(sources + earth.from_sun)
    sums = [far + _size(earth.from_sun + each) for each in stations]
    first, second = (
        np.log((x + _size(ray)) / (x - _size(ray))) for x, ray in zip(sums, rays, strict=True)
    )
    direction = (rays[0] + rays[1]) / (_size(rays[0]) + _size(rays[1]))[:, None]
    return _delay(
        earth, sites, direction, rays[1] / _size(rays[1])[:, None], _SUN_SECONDS * (second - first)
    )


def quasar_delay(
    site_1: npt.ArrayLike,
    site_2: npt.ArrayLike,
    right_ascension: float,
    declination: float,
    times: Any,
) -> Any:
    """The seconds by which a quasar's wave reaches the second site after the first, in a vacuum.

    The sites are x, y and z in metres in the ITRF, and the position is in degrees in the ICRS.
    `times` is one UTC time or many, of arrival at the first site.
    """
    sites = [np.asarray(each, float) for each in (site_1, site_2)]
    if any(x.shape != (3,) or not (_size(x) == 0 or 6e6 < _size(x) < 7e6) for x in sites):
        raise ArgumentError("a site is its x, y and z in metres, on the Earth or at its centre")
    position = number("right_ascension", right_ascension), number("declination", declination)
    if abs(position[1]) > 90:
        raise ArgumentError(f"declination is {declination}; it must be from -90 to 90 degrees")
    is_single = isinstance(times, str | native.Time) or not np.ndim(times)
    instants = [to_time("times", each) for each in ([times] if is_single else times)]
    if not instants:
        return np.zeros(0)
    seconds = np.array([each - instants[0] for each in instants])
    delays = of_quasar(sites, position, instants[0], seconds)
    return float(delays[0]) if is_single else delays
