"""Keeps our kernels in SPICE's pool, which the whole program shares, while predicts need them.

Loading them takes far too long to repeat for each table of a live stream.
"""

import contextlib
import itertools
import threading
import weakref
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..core.errors import FileError, FormatError
from ..core.optional import require
from ..files.location import Local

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


class _Kernel(NamedTuple):
    path: Path
    version: tuple[int, int]
    """The file's size and time of change, so that one which was fetched again is loaded again."""


def _in_pool(spice: Any) -> list[str]:
    return [spice.kdata(n, "ALL")[0] for n in range(spice.ktotal("ALL"))]


@dataclass
class _Pool:
    wanted: tuple[_Kernel, ...] = ()
    files: list[str] = field(default_factory=list)
    """What was loaded for those. A meta-kernel stands for many."""
    left_as: list[str] = field(default_factory=list)
    """The whole pool as we left it. If it differs, the program has been using SPICE."""

    def unload(self, spice: Any, kept: int = 0) -> None:
        now, ours = _in_pool(spice), self.files
        self.wanted, self.files = (), ours[:kept]
        if ours and now == ours and not kept:
            # Each text kernel that is unloaded by itself makes SPICE read all the others again.
            spice.kclear()
        elif any(now[n : n + len(ours)] == ours for n in range(len(now))):
            for file in reversed(ours[kept:]):
                with contextlib.suppress(spice.utils.exceptions.SpiceyError):
                    spice.unload(file)

    def _reusable(self, wanted: tuple[_Kernel, ...]) -> int:
        """Predicts for two spacecraft begin with the same general kernels."""
        count = 0
        for old, new, file in zip(self.wanted, wanted, self.files, strict=False):
            if old != new or str(new.path) != file:
                break
            count += 1
        return count if 2 * count > len(self.files) else 0

    def load(self, spice: Any, wanted: tuple[_Kernel, ...]) -> None:
        is_intact = _in_pool(spice) == self.left_as
        if is_intact and wanted == self.wanted:
            return
        self.unload(spice, kept := self._reusable(wanted) if is_intact else 0)
        others = spice.ktotal("ALL") - kept
        try:
            for kernel, _ in wanted[kept:]:
                is_list = _is_meta_kernel(kernel)
                for file in map(str, _read_meta_kernel(spice, kernel) if is_list else [kernel]):
                    spice.furnsh(file)
                    self.files.append(file)
        except BaseException:
            # A text kernel that fails is in the pool all the same.
            self.files = _in_pool(spice)[others:]
            self.unload(spice)
            raise
        self.wanted, self.left_as = wanted, _in_pool(spice)


_POOL = _Pool()
_LIVING: "weakref.WeakSet[KernelSet]" = weakref.WeakSet()


def _spice() -> Any:
    return require("spiceypy", "a SPICE kernel", extra="orbits")


class KernelSet:
    """Its kernels stay in the pool until others are needed, or until no set of them is left."""

    def __init__(self, paths: tuple[Path, ...]) -> None:
        self.paths = paths
        found = ((path, path.stat()) for path in paths)
        self._kernels = tuple(_Kernel(path, (x.st_size, x.st_mtime_ns)) for path, x in found)
        with _LOCK:
            _LIVING.add(self)
        weakref.finalize(self, self._unload_if_unused).atexit = False

    def __reduce__(self) -> tuple[Any, ...]:
        return KernelSet, (self.paths,)

    @staticmethod
    def _unload_if_unused() -> None:
        with _LOCK:
            if _POOL.wanted and all(each._kernels != _POOL.wanted for each in _LIVING):
                _POOL.unload(_spice())

    def unload(self) -> None:
        with _LOCK:
            _POOL.unload(_spice())

    def bodies(self) -> set[int]:
        """Returns the bodies whose orbits these kernels hold."""
        with self.loaded() as spice:
            files = (spice.kdata(n, "SPK")[0] for n in range(spice.ktotal("SPK")))
            return {body for file in files if file in _POOL.files for body in spice.spkobj(file)}

    @contextlib.contextmanager
    def loaded(self) -> Iterator[Any]:
        """Yields SPICE with these kernels after any that the program has loaded."""
        spice = _spice()
        with _LOCK:
            try:
                _POOL.load(spice, self._kernels)
                yield spice
            except spice.utils.exceptions.SpiceyError as error:
                cure = _CURES.get(getattr(error, "short", ""))
                reason = (getattr(error, "long", "") or str(error).strip()).rstrip(".")
                raise FormatError(
                    f"{self.paths[0]}: SPICE says: {reason}" + (f"; {cure}" if cure else "")
                ) from None
