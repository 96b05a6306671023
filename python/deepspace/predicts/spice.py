"""The orbit of a spacecraft or a planet, from SPICE kernels."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..bindings import native
from ..core.errors import ArgumentError, FormatError
from ..core.text import decoded
from ..files.location import Location
from .curve import LIGHT_KM_PER_S, Floats
from .kernel_pool import KernelSet
from .options import Place
from .orbit import Legs

KERNEL_SUFFIXES = (".bsp", ".bpc", ".tls", ".tf", ".tpc", ".tm", ".mk")
_WGS84_RADIUS_KM, _WGS84_FLATTENING = 6378.137, 1 / 298.257223563
_EARTH_FIXED = ("EARTH", "ITRF93")


def is_kernel(file: Location) -> bool:
    opening = file.opening()
    if opening.startswith((b"DAF/", b"NAIF/DAF")):
        return True
    # A text kernel needs no label.
    is_text_kernel = re.search(r"\A\s*(KPL/|\\begin)|\n\s*\\begindata\s", decoded(opening))
    if is_text_kernel and b"\0" in opening:
        raise FormatError(f"{file}: is in UTF-16, which SPICE cannot read; save it as ASCII")
    return bool(is_text_kernel)


def _fixed_position(spice: Any, place: Place) -> Any:
    latitude, longitude = np.radians(place[:2])
    return spice.georec(
        longitude, latitude, place.height_metres / 1e3, _WGS84_RADIUS_KM, _WGS84_FLATTENING
    )


def site_state(spice: Any, site: Place | str, time: float) -> Any:
    """From the barycentre of the solar system."""
    if isinstance(site, str):
        return spice.spkezr(site, time, "J2000", "NONE", "SSB")[0]
    position = _fixed_position(spice, site)
    return spice.spkcpt(position, *_EARTH_FIXED, time, "J2000", "OBSERVER", "NONE", "SSB")[0]


def _shift(state: Floats) -> float:
    """With a converged light time, this is the rate at which the light time grows."""
    if not state[:3].any():
        raise ArgumentError("the target and the site are the same body")
    return float(state[:3] @ state[3:] / np.linalg.norm(state[:3]) / LIGHT_KM_PER_S)


@dataclass(frozen=True)
class Kernels:
    kernels: KernelSet
    target: str

    @classmethod
    def read(cls, files: tuple[Path, ...], target: str | None) -> "Kernels":
        """Without a target, the kernels must hold just one spacecraft."""
        kernels = KernelSet(files)
        spacecraft = sorted(body for body in kernels.bodies() if body < 0)
        if target is None and len(spacecraft) != 1:
            kernels.unload()
            held = (
                f"; they hold the spacecraft {', '.join(map(str, spacecraft))}"
                if spacecraft
                else ""
            )
            raise ArgumentError(f"{files[0]}: choose the kernels' body with `target`{held}")
        return cls(kernels, target or str(spacecraft[0]))

    def _from_site(self, spice: Any, time: float, site: Place | str) -> Any:
        if isinstance(site, str):
            return spice.spkezr(self.target, time, "J2000", "CN", site)
        position = _fixed_position(spice, site)
        return spice.spkcpo(self.target, time, "J2000", "OBSERVER", "CN", position, *_EARTH_FIXED)

    def _to_site(self, spice: Any, time: float, site: Place | str) -> Any:
        if isinstance(site, str):
            return spice.spkezr(site, time, "J2000", "CN", self.target)
        position = _fixed_position(spice, site)
        return spice.spkcpt(position, *_EARTH_FIXED, time, "J2000", "OBSERVER", "CN", self.target)

    @staticmethod
    def _zenith(spice: Any, time: float, site: Place | str) -> Any:
        """Returns the station's vertical, in the frame that is fixed to the Earth."""
        if isinstance(site, str):
            position = spice.spkpos(site, time, "ITRF93", "NONE", "EARTH")[0]
            longitude, latitude, _ = spice.recgeo(position, _WGS84_RADIUS_KM, _WGS84_FLATTENING)
        else:
            latitude, longitude = np.radians(site[:2])
        return spice.latrec(1.0, longitude, latitude)

    def legs(
        self,
        origin: native.Time,
        seconds: Floats,
        site: Place | str,
        uplink_site: Place | str | None,
    ) -> Legs:
        rows = np.zeros((len(seconds), 4))
        with self.kernels.loaded() as spice:
            zenith = None
            for row, second in zip(rows, seconds, strict=True):
                # Unlike str2et, this does not heed a time system that the program has chosen.
                arrival = spice.utc2et(str(origin + second))
                zenith = self._zenith(spice, arrival, site) if zenith is None else zenith
                state, light = self._from_site(spice, arrival, site)
                direction = spice.pxform("J2000", "ITRF93", arrival) @ state[:3]
                row[:] = _shift(state), 0, light, 90 - np.degrees(spice.vsep(zenith, direction))
                if uplink_site is not None:
                    state, earlier = self._to_site(spice, arrival - light, uplink_site)
                    row[1:3] = _shift(state), light + earlier
        return Legs(*rows.T)
