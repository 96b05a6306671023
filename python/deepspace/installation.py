"""Checks an installation, and tells GNU Radio Companion where the blocks are."""

import os
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from gnuradio import blocks, gr

from .bindings import native
from .blocks.sources import recording_source
from .errors import Error, FileError
from .optional import require
from .recordings.creating import create

_OPTIONAL = {
    "matplotlib": "plotting",
    "sigmf": "SigMF",
    "soundfile": "reading WAV",
    "yaml": "link files",
    "dask.array": "to_dask",
}


class Check(NamedTuple):
    """`status` is "ok", "note" for what limits only some work, or "FAIL"."""

    status: str
    subject: str
    detail: str


def block_folder() -> Path | None:
    """Where this installation's block definitions are."""
    candidates = (
        parent / "share/gnuradio/grc/blocks" for parent in Path(__file__).resolve().parents
    )
    return next((path for path in candidates if any(path.glob("deepspace_*.block.yml"))), None)


def _searched_by_companion(folder: Path) -> bool:
    settings = [
        gr.prefs().get_string("grc", f"{scope}_blocks_path", "") for scope in ("global", "local")
    ]
    listed = os.pathsep.join([*settings, os.environ.get("GRC_BLOCKS_PATH", "")]).split(os.pathsep)
    return any(folder.is_relative_to(Path(path).expanduser().resolve()) for path in listed if path)


def _round_trip() -> Check:
    samples = ((np.arange(2000) % 256 - 127.5) / 128 * (1 - 1j)).astype(np.complex64)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "check.prd"
        with create(path, sample_rate=1000, bits=8, frequency=1e9, start="2026-001") as recorder:
            recorder.write(samples)
        graph, sink = gr.top_block(), blocks.vector_sink_c()
        graph.connect(recording_source(path), sink)
        graph.run()
    if np.array_equal(sink.data(), samples):
        return Check(
            "ok",
            "Flowgraph",
            f"a recording replays exactly, with {native.instruction_set()} kernels",
        )
    return Check("FAIL", "Flowgraph", "a recording does not replay as it was written; build again")


def _companion() -> Check:
    folder = block_folder()
    if folder is None:
        return Check("FAIL", "Companion", "the block definitions are not installed; install again")
    if _searched_by_companion(folder):
        return Check("ok", "Companion", f"it finds the blocks in {folder}")
    return Check(
        "note", "Companion", f"it does not look in {folder}; run gr_deepspace doctor --register"
    )


def checks() -> Iterator[Check]:
    yield Check(
        "ok", "GNU Radio", f"{gr.version()}, under {sys.executable}, with NumPy {np.__version__}"
    )
    try:
        yield _round_trip()
    except (Error, RuntimeError) as error:
        yield Check("FAIL", "Flowgraph", f"it does not run: {error}")
    for module, purpose in _OPTIONAL.items():
        try:
            require(module, purpose)
            yield Check("ok", module.partition(".")[0], f"for {purpose}")
        except Error as error:
            yield Check("note", module.partition(".")[0], str(error))
    yield _companion()
    if sys.prefix != sys.base_prefix:
        command = f"{sys.executable} $(which gnuradio-companion)"
        yield Check(
            "note", "Interpreter", f"to run flowgraphs from Companion, start it as: {command}"
        )


def _with_folder(settings: str, folder: Path) -> str:
    """The text of a configuration file, changed in no other way."""
    section = re.search(r"(?im)^\[grc\][^\n]*\n?((?:(?!\[)[^\n]*\n?)*)", settings)
    if not section:
        return f"{settings.rstrip()}\n\n[grc]\nlocal_blocks_path = {folder}\n".lstrip()
    line = re.search(r"(?im)^[ \t]*local_blocks_path[ \t]*=([^\r\n]*)", section[1])
    if not line:
        head, tail = settings[: section.start(1)].rstrip("\n"), settings[section.start(1) :]
        return f"{head}\nlocal_blocks_path = {folder}\n{tail}"
    paths = dict.fromkeys([*filter(None, line[1].strip().split(os.pathsep)), str(folder)])
    start, end = (section.start(1) + place for place in line.span(1))
    return f"{settings[:start]} {os.pathsep.join(paths)}{settings[end:]}"


def register() -> Path:
    """Add the block folder to the user's GNU Radio configuration, and return that file."""
    folder = block_folder()
    if folder is None:
        raise Error("the block definitions are not installed; install gr-deepspace again")
    path = Path(os.environ.get("GR_PREFS_PATH") or Path.home() / ".gnuradio") / "config.conf"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        settings = path.read_text(errors="surrogateescape") if path.exists() else ""
        path.write_text(_with_folder(settings, folder), errors="surrogateescape")
    except OSError as error:
        raise FileError(f"{path}: cannot write: {error.strerror}") from None
    gr.prefs().set_string("grc", "local_blocks_path", str(folder))
    return path
