"""Checks an installation."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from gnuradio import gr

from ..bindings import native, pybind11_identifiers
from ..blocks.sources import recording_source
from ..core.errors import Error
from ..core.optional import require
from ..recordings.creating import create
from .companion import block_folder, is_searched
from .companion import register as register_blocks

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


def _round_trip() -> Check:
    # Nothing else should wait for GNU Radio's stock blocks to load.
    from gnuradio import blocks

    samples = ((np.arange(2000) % 256 - 127.5) / 128 * (1 - 1j)).astype(np.complex64)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "check.prd"
        with create(
            path, sample_rate=1000, bits=8, frequency=1e9, start_time="2026-001"
        ) as recorder:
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


def _pybind11() -> Check:
    ours, theirs = pybind11_identifiers()
    if ours == theirs:
        return Check("ok", "pybind11", f"its identifier is GNU Radio's, {ours}")
    return Check("FAIL", "pybind11", f"its identifier is {ours}, not {theirs}; build again")


def _companion() -> Check:
    folder = block_folder()
    if folder is None:
        return Check("FAIL", "Companion", "the block definitions are not installed; install again")
    if is_searched(folder):
        return Check("ok", "Companion", f"it finds the blocks in {folder}")
    return Check(
        "note", "Companion", f"it does not look in {folder}; run gr_deepspace doctor --register"
    )


def _checks() -> Iterator[Check]:
    yield Check(
        "ok", "GNU Radio", f"{gr.version()}, under {sys.executable}, with NumPy {np.__version__}"
    )
    yield _pybind11()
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


def doctor(register: bool = False) -> list[Check]:
    """Check the installation. With `register`, first tell Companion where the blocks are."""
    told = (
        [Check("ok", "Companion", f"Registered the blocks in {register_blocks()}")]
        if register
        else []
    )
    return [*told, *_checks()]
