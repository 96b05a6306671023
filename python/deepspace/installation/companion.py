"""Tells GNU Radio Companion where the blocks are."""

import os
import re
from pathlib import Path

from gnuradio import gr

from ..core.errors import Error, FileError
from ..files.output import OutputFile

_BLOCKS = "share/gnuradio/grc/blocks"


def block_folder() -> Path | None:
    """Where this installation's block definitions are."""
    candidates = (parent / _BLOCKS for parent in Path(__file__).resolve().parents)
    return next((path for path in candidates if any(path.glob("deepspace_*.block.yml"))), None)


def is_searched(folder: Path) -> bool:
    # conda-forge's build has no global_blocks_path, and looks under its own prefix.
    own = f"{gr.prefix()}/{_BLOCKS}"
    is_conda = Path(gr.prefix(), "conda-meta").is_dir()
    settings = [
        own if is_conda else gr.prefs().get_string("grc", "global_blocks_path", own),
        gr.prefs().get_string("grc", "local_blocks_path", ""),
        os.environ.get("GRC_BLOCKS_PATH", ""),
    ]
    # Companion drops a path that does not exist as it is written, such as one with a tilde.
    listed = os.pathsep.join(settings).split(os.pathsep)
    return any(folder.is_relative_to(Path(path).resolve()) for path in listed if path)


def _with_folder(settings: str, folder: Path) -> str:
    """Returns the text of a configuration file with the folder added, and no other change.

    GNU Radio takes the last value that a key is given, and ends any line at a number sign.
    """
    sections = list(re.finditer(r"(?im)^[ \t]*\[grc\].*\n?((?:(?![ \t]*\[).+\n?|\n)*)", settings))
    if not sections:
        return f"{settings.rstrip()}\n\n[grc]\nlocal_blocks_path = {folder}\n".lstrip()
    key = re.compile(r"(?im)^[ \t]*local_blocks_path[ \t]*=([^#\r\n]*)")
    lines = [line for section in sections for line in key.finditer(settings, *section.span(1))]
    if not lines:
        head, tail = settings[: sections[0].start(1)].rstrip("\n"), settings[sections[0].start(1) :]
        return f"{head}\nlocal_blocks_path = {folder}\n{tail}"
    start, value = lines[-1].start(1), lines[-1][1].rstrip()
    paths = dict.fromkeys([*filter(None, value.strip().split(os.pathsep)), str(folder)])
    return f"{settings[:start]} {os.pathsep.join(paths)}{settings[start + len(value) :]}"


def _configuration_folder() -> Path:
    """~/.gnuradio in older versions of GNU Radio, and ~/.config/gnuradio in newer ones."""
    if hasattr(gr, "paths"):
        return Path(gr.paths.userconf())
    return Path(os.environ.get("GR_PREFS_PATH") or Path.home() / ".gnuradio")


def register() -> Path:
    """Add the block folder to the user's GNU Radio configuration, and return that file."""
    folder = block_folder()
    if folder is None:
        raise Error("the block definitions are not installed; install gr-deepspace again")
    if {"#", os.pathsep} & set(str(folder)):
        raise Error(
            f"{folder}: GNU Radio's configuration cannot hold a path with # or {os.pathsep} in it; "
            "install gr-deepspace in another folder"
        )
    path = _configuration_folder() / "config.conf"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        settings = path.read_text(errors="surrogateescape") if path.exists() else ""
    except OSError as error:
        raise FileError(f"{path}: cannot write: {error.strerror}") from None
    with OutputFile(path, overwrite=True) as file:
        file.write(_with_folder(settings, folder).encode(errors="surrogateescape"))
    gr.prefs().set_string("grc", "local_blocks_path", str(folder))
    return path
