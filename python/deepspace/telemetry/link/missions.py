"""The link files of known missions: those that come with the module, and the user's own.

A file is `MISSION/MODE.yml`, or `MISSION.yml`. Its opening comments may describe it.
"""

import difflib
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ...core.errors import ArgumentError, Error, warn
from ...core.text import parse_hertz
from ...files.text_files import read_lines

SHIPPED = Path(__file__).parent / "known"
_FOLDERS_VARIABLE = "GR_DEEPSPACE_LINKS"
_MOST_BYTES = 1 << 16


@dataclass(frozen=True)
class Mode:
    """One downlink of a mission."""

    mission: str
    mode: str
    path: Path
    frequency: float | None
    spacecraft_ids: tuple[int, ...]
    needs_symbols: bool
    """Its modulation is not one of ours, so decoding starts from soft symbols."""
    real_data: str
    """What real input the link has been checked on."""
    source: str
    note: str

    @property
    def name(self) -> str:
        """What to give as the option `mission`."""
        return ":".join(filter(None, map(_spelt_for_a_flag, (self.mission, self.mode))))


def _spelt_for_a_flag(name: str) -> str:
    return re.sub(r"\W+", "-", name.lower().replace("'", "")).strip("-")


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def own_folders() -> list[Path]:
    settings = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config")
    named = os.environ.get(_FOLDERS_VARIABLE, "").split(os.pathsep)
    return [settings / "gr-deepspace" / "links", *(Path(each) for each in named if each)]


def _described(path: Path, mission: str, mode: str) -> Mode:
    found = (
        re.fullmatch(r"#\s*([A-Za-z ]+):\s*(.*)", line) for line in read_lines(path, _MOST_BYTES)
    )
    # A key in lower case wins, since one with capitals may only begin a remark.
    matches = sorted(filter(None, found), key=lambda match: match[1].islower())
    about = {match[1].lower().strip(): match[2] for match in matches}
    ids = re.findall(r"(?i)0x[\da-f]{1,4}|\d{1,5}", about.get("spacecraft ids", ""))

    def titled(key: str, name: str) -> str:
        # A copy of another link keeps that one's comments.
        return about[key] if _letters(about.get(key, "?")) == _letters(name) != "" else name

    return Mode(
        titled("mission", mission),
        titled("mode", mode),
        path,
        parse_hertz(about.get("frequency", "")),
        tuple(int(each, 16 if "x" in each.lower() else 10) for each in ids),
        about.get("input", "").lower() == "symbols",
        about.get("real data", "not said"),
        about.get("source", str(path)),
        about.get("note", ""),
    )


def modes_in(folder: Path) -> Iterator[Mode]:
    for path in sorted([*folder.glob("*"), *folder.glob("*/*")]):
        if path.suffix.lower() in (".yml", ".yaml") and not path.name.startswith("."):
            names = (path.stem, "") if path.parent == folder else (path.parent.name, path.stem)
            try:
                yield _described(path, *names)
            except (Error, OSError) as error:
                warn(f"{error}; that link is left out")


def all_modes() -> list[Mode]:
    """A user's file takes the place of one with the same mission and mode."""
    found = (mode for folder in (SHIPPED, *own_folders()) for mode in modes_in(folder))
    by_name = {(_letters(each.mission), _letters(each.mode)): each for each in found}
    return [by_name[key] for key in sorted(by_name)]


def modes_of(name: str) -> list[Mode]:
    """Returns the modes that NAME or NAME:MODE stands for. Case and punctuation do not matter."""
    mission, _, mode = (_letters(part) for part in str(name).partition(":"))
    known = all_modes()
    modes = [each for each in known if _letters(each.mission) == mission]
    if not modes:
        titles = {_letters(each.mission): each.name.partition(":")[0] for each in known}
        near = [key for key in titles if len(mission) > 2 and mission in key]
        near += difflib.get_close_matches(mission[:40], titles, 3, 0.5)
        advice = " or ".join(titles[key] for key in dict.fromkeys(near))
        raise ArgumentError(
            f"{str(name)[:40]!r} is not a known mission; "
            + (f"did you mean {advice}? " if near else "")
            + "'gr_deepspace missions' lists them"
        )
    chosen = [each for each in modes if mode and _letters(each.mode) == mode]
    chosen = chosen or [each for each in modes if _letters(each.mode).startswith(mode)]
    if not chosen:
        raise ArgumentError(f"{modes[0].mission} has no such mode; choose from {names_of(modes)}")
    return chosen


def only_mode(name: str) -> Mode:
    modes = modes_of(name)
    if len(modes) > 1:
        raise ArgumentError(f"{modes[0].mission} has several modes; choose from {names_of(modes)}")
    return modes[0]


def names_of(modes: list[Mode]) -> str:
    return ", ".join(each.name for each in modes)
