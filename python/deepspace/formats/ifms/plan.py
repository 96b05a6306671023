"""The frequency plan of an IFMS dataset, from its file 0000 (ICD, sections 2.2 and 2.4.2)."""

import math
import numbers
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path

from ...core.errors import ArgumentError, Error, FormatError
from ...core.options.kinds import Kind
from ...core.text import parse_hertz, parse_number
from ...files.location import Location
from ...files.paths import PathLike, path_text
from ...files.text_files import read_lines

Plan = PathLike | Mapping[str, float | str] | float
"""A file like 0000, some of its keys with their values, or just FreqDnlkConv in Hz."""

SUBCHANNELS = 4
_IF_HZ = 70e6
_SOURCES = {"x": "X", "rhc": "X", "y": "Y", "lhc": "Y", "aux": "Aux"}
_SETTING = re.compile(r"(\w+)\s*=([^;/]*)")
_ELEMENT = re.compile(r"<\s*(\w+)\s*>([^<]*)</")
_KNOWN = re.compile(r"freq\w+|ulm\w+|eolp\w+")


def _parse_plan(name: str, value: object) -> object:
    """Text that is a frequency, and the name of no file, is FreqDnlkConv."""
    hertz = parse_hertz(value) if isinstance(value, str) and not os.access(value, os.F_OK) else None
    return value if hertz is None else hertz


KIND = Kind(_parse_plan, "FILE|HZ")


def _key(name: str) -> str:
    """One spelling for a key, whatever its case and its age."""
    return name.lower().replace("eolplhc", "eolpy").replace("eolprhc", "eolpx")


def read_configuration(path: Path | Location) -> dict[str, str]:
    """The settings of a file 0000 as text, by their keys in lower case."""
    settings: dict[str, str] = {}
    for number, line in enumerate(read_lines(path, 1 << 20), 1):
        if found := _SETTING.match(line) or _ELEMENT.match(line):
            value = found[2].strip(" \t\"'\u201c\u201d")
            if settings.setdefault(_key(found[1]), value) != value:
                raise FormatError(f"{path}: line {number}: {found[1]} has a second value")
    return settings


class _Settings:
    """The settings of file 0000, with the user's laid over them."""

    def __init__(self, stored: dict[str, str], given: dict[str, str], origin: str) -> None:
        self.values = stored | given
        self.origin = origin
        # A key that the user leaves out is zero, but one that a file lacks is unknown.
        self.complete = not stored

    def text(self, name: str) -> str:
        if _key(name) not in self.values:
            raise FormatError(f"{self.origin}: {name} is missing")
        return self.values[_key(name)]

    def hertz(self, name: str) -> float:
        value = parse_number(re.sub(r"(?i)\s*hz$", "", self.text(name)))
        if value is None:
            raise FormatError(f"{self.origin}: {name} is {self.text(name)!r}, not a plain number")
        return value

    def source_offset(self, processor: int, subchannel: int) -> float:
        name = f"Eolp{processor}SubC{subchannel}Source"
        if self.complete and not any(key.endswith("srcoffset") for key in self.values):
            return 0.0
        source = _SOURCES.get(self.text(name).lower())
        if source is None:
            raise FormatError(f"{self.origin}: {name} is {self.text(name)!r}, not X, Y or Aux")
        offset = f"Eolp{source}SrcOffset"
        return 0.0 if self.complete and _key(offset) not in self.values else self.hertz(offset)


def _given_settings(plan: Plan | None) -> dict[str, str]:
    if plan is None or isinstance(plan, str | os.PathLike):
        return {}
    if isinstance(plan, numbers.Real):
        return {_key("FreqDnlkConv"): str(float(plan))}
    if not isinstance(plan, Mapping):
        raise ArgumentError(f"plan is {plan!r}; give a file 0000, a dict of its keys, or hertz")
    for name in plan:
        if not _KNOWN.fullmatch(str(name).lower()):
            raise ArgumentError(f"plan has {name!r}; its keys are file 0000's, as FreqDnlkConv")
    return {_key(name): str(value) for name, value in plan.items()}


def frequencies(
    name: str,
    configuration: Path | Location | None,
    plan: Plan | None,
    processor: int,
    warn: Callable[[str], None],
) -> list[float]:
    """Each subchannel's sky frequency with its oscillator at zero; NaN where it is unknown.

    A fault in the dataset's own file is a warning. One in what the user gave is an error.
    """
    given = _given_settings(plan)
    if isinstance(plan, str | os.PathLike):
        configuration = Path(path_text(plan))
    found = [math.nan] * SUBCHANNELS
    if configuration is None and not given:
        warn(f"{name}: there is no file 0000, so the sky frequency is unknown; plan can give it")
        return found
    faults: list[Error] = []
    try:
        stored = read_configuration(configuration) if configuration else {}
        settings = _Settings(stored, given, str(configuration or "plan"))
        fixed = _IF_HZ + settings.hertz("FreqDnlkConv")
        if settings.values.get("freqspecinv", "no").lower() not in ("no", "false", "0"):
            warn(f"{settings.origin}: FreqSpecInv is set; its effect is unknown and is not applied")
        for subchannel in range(SUBCHANNELS):
            try:
                found[subchannel] = fixed - settings.source_offset(processor, subchannel)
            except FormatError as error:
                faults.append(error)
    except Error as error:
        faults.append(error)
    if faults and plan is not None:
        raise faults[0]
    if faults:
        warn(f"{faults[0]}, so the sky frequency is unknown; plan can give it")
    return found
