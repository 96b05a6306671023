"""The orbit of a spacecraft or a planet, from SPICE kernels."""

import contextlib
import itertools
import re
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..bindings import native
from ..core.errors import ArgumentError, FileError, FormatError
from ..core.optional import require
from ..core.text import decoded
from ..files.location import Local, Location
from .curve import LIGHT_KM_PER_S, Floats
from .options import Place
from .orbit import Legs

KERNEL_SUFFIXES = (".bsp", ".bpc", ".tls", ".tf", ".tpc", ".tm", ".mk")
_WGS84_RADIUS_KM, _WGS84_FLATTENING = 6378.137, 1 / 298.257223563
_EARTH_FIXED = ("EARTH", "ITRF93")
_CURES = {
    "SPICE(NOLEAPSECONDS)": "add a leap seconds kernel, such as naif0012.tls",
    "SPICE(MISSINGTIMEINFO)": "add a leap seconds kernel, such as naif0012.tls",
    "SPICE(FRAMEDATANOTFOUND)": "add a kernel of the Earth's orientation that covers this time, "
    "such as earth_latest_high_prec.bpc",
    "SPICE(SPKINSUFFDATA)": "add that body's or station's kernel for this time; de440.bsp has the "
    "planets, but those from Mars outwards only by names such as 'MARS BARYCENTER'",
    "SPICE(DAFBEGGTEND)": "a kernel may have been cut, so fetch it again",
    "SPICE(NOLOADEDFILES)": "add the kernels of the bodies; the planets are in de440.bsp",
    "SPICE(IDCODENOTFOUND)": "give its number, or add the kernel that names it",
}
_LISTS = ("KERNELS_TO_LOAD", "PATH_SYMBOLS", "PATH_VALUES")
"""The variables that make a text kernel a meta-kernel."""
_MOST_TEXT_BYTES = 1 << 22
# SPICE has one pool of kernels for the whole program, and is not safe on several threads.
_LOCK = threading.RLock()


def is_kernel(file: Location) -> bool:
    opening = file.opening()
    if opening.startswith((b"DAF/", b"NAIF/DAF")):
        return True
    # A text kernel needs no label.
    is_text_kernel = re.search(r"\A\s*(KPL/|\\begin)|\n\s*\\begindata\s", decoded(opening))
    if is_text_kernel and b"\0" in opening:
        raise FormatError(f"{file}: is in UTF-16, which SPICE cannot read; save it as ASCII")
    return bool(is_text_kernel)


def _is_meta_kernel(kernel: Path) -> bool:
    if not (file := Local(kernel)).is_file():
        return False
    is_text = not file.opening().startswith((b"DAF/", b"DAS/", b"NAIF/DA"))
    return is_text and _LISTS[0].encode() in file.read(0, _MOST_TEXT_BYTES)


def _strings(spice: Any, name: str) -> list[str]:
    """Returns a variable's strings. One that ends with a plus goes on in the next."""
    found: list[str] = []
    with contextlib.suppress(spice.utils.exceptions.NotFoundError):
        for number in itertools.count():
            found.append(spice.stpool(name, number, "+", 4096)[0])
    return found


def _read_meta_kernel(spice: Any, kernel: Path) -> list[Path]:
    """Loads a meta-kernel's other variables, and returns the kernels that it lists.

    SPICE takes their paths from the working folder alone. Missions publish them relative to the
    meta-kernel's own folder, so that is tried next.
    """
    try:
        spice.ldpool(str(kernel))
        names, symbols, values = (_strings(spice, name) for name in _LISTS)
    finally:
        for name in _LISTS:
            spice.dvpool(name)
    if len(symbols) != len(values):
        raise FormatError(f"{kernel}: has unequal numbers of PATH_SYMBOLS and PATH_VALUES")
    listed = []
    for name in names:
        for symbol, value in sorted(zip(symbols, values, strict=True), reverse=True):
            name = name.replace(f"${symbol}", value)
        places = (folder / name for folder in (Path(), kernel.parent))
        if (found := next((each for each in places if Local(each).is_file()), None)) is None:
            raise FileError(
                f"{kernel}: lists {name}, which is found neither from the working folder nor from "
                "its own; correct its PATH_VALUES"
            )
        listed.append(found.absolute())
    return listed


@contextlib.contextmanager
def _loaded(kernels: tuple[Path, ...]) -> Iterator[Any]:
    """Yields SPICE with the kernels loaded. It leaves any that the program had loaded before."""
    spice = require("spiceypy", "a SPICE kernel", extra="orbits")
    ours: list[Path] = []
    with _LOCK:
        try:
            for kernel in kernels:
                is_list = _is_meta_kernel(kernel)
                for file in _read_meta_kernel(spice, kernel) if is_list else [kernel]:
                    ours.append(file)
                    spice.furnsh(str(file))
            yield spice
        except spice.utils.exceptions.SpiceyError as error:
            cure = _CURES.get(getattr(error, "short", ""))
            reason = getattr(error, "long", "") or str(error).strip()
            raise FormatError(
                f"{kernels[0]}: SPICE says: {reason.rstrip('.')}" + (f"; {cure}" if cure else "")
            ) from None
        finally:
            for kernel in reversed(ours):
                with contextlib.suppress(spice.utils.exceptions.SpiceyError):
                    spice.unload(str(kernel))


def _fixed_position(spice: Any, place: Place) -> Any:
    latitude, longitude = np.radians(place[:2])
    return spice.georec(
        longitude, latitude, place.height_metres / 1e3, _WGS84_RADIUS_KM, _WGS84_FLATTENING
    )


def _shift(state: Floats) -> float:
    """With a converged light time, this is the rate at which the light time grows."""
    if not state[:3].any():
        raise ArgumentError("the target and the site are the same body")
    return float(state[:3] @ state[3:] / np.linalg.norm(state[:3]) / LIGHT_KM_PER_S)


@dataclass(frozen=True)
class Kernels:
    files: tuple[Path, ...]
    target: str

    @classmethod
    def read(cls, files: tuple[Path, ...], target: str | None) -> "Kernels":
        """Without a target, the kernels must hold just one spacecraft."""
        with _loaded(()) as spice:
            others = spice.ktotal("SPK")
            with _loaded(files):
                ours = (spice.kdata(n, "SPK")[0] for n in range(others, spice.ktotal("SPK")))
                spacecraft = sorted(
                    {body for spk in ours for body in spice.spkobj(spk) if body < 0}
                )
        if target is None and len(spacecraft) != 1:
            held = (
                f"; they hold the spacecraft {', '.join(map(str, spacecraft))}"
                if spacecraft
                else ""
            )
            raise ArgumentError(f"{files[0]}: choose the kernels' body with `target`{held}")
        return cls(files, target or str(spacecraft[0]))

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
        with _loaded(self.files) as spice:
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
