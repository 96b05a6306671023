"""The known missions, each with its link."""

from dataclasses import dataclass

from ...core.errors import Error, warn
from .file import read_link
from .link import Link
from .missions import Mode, all_modes, modes_of


@dataclass(frozen=True)
class Mission(Mode):
    """One downlink of a known mission. Its `name` is what the option `mission` takes."""

    link: Link


def missions(name: str | None = None) -> list[Mission]:
    """List the known missions' modes, or those of NAME or NAME:MODE."""
    found = []
    for mode in modes_of(name) if name else all_modes():
        try:
            found.append(Mission(**vars(mode), link=read_link(mode.path)))
        except Error as error:
            warn(f"{mode.name} is left out: {error}")
    return found
