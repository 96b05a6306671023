"""Files of frames, packets or SFDUs, with one for each channel or APID if the name says so."""

import contextlib
import datetime as dt
import itertools
import os
import re
import threading
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...bindings import native
from ...core.errors import ArgumentError, FileError, warn
from ...files.output import OutputFile, numbered_name
from ...files.paths import PathLike, is_live, path_text
from .. import kiss
from ..sfdu import SFDU
from ..transfer_frames import TransferFrame
from .network import Sender, is_address, open_sender

EIGHT_BIT_SUFFIXES = (".s8", ".soft")
_EIGHT_BIT_LEVEL = 32
_MOST_OPEN = 128
_FIELD = re.compile(r"\{vc\}|\{apid\}")
_CHOOSING_A_NAME = threading.Lock()


class Files:
    """`{vc}` and `{apid}` in the name stand for those numbers, and `{time}` for the present UTC.

    No file is made before its data. Nothing is buffered, so that all that was decoded survives
    however the program ends. With `numbered`, a name that is taken gets a number.
    """

    def __init__(self, path: PathLike, overwrite: bool, numbered: bool = False) -> None:
        now = f"{dt.datetime.now(dt.timezone.utc):%Y%m%d_%H%M%S}"
        self.name = path_text(path).replace("{time}", now)
        self._numbered = not overwrite and (numbered or "{time}" in path_text(path))
        self._overwrite, self._syncs = overwrite, native.DiskSync()
        self._files: dict[str, OutputFile] = {}
        self._open: set[OutputFile] = set()
        self._claim: native.Claim | None = None
        self.is_split = bool(_FIELD.search(self.name))
        if self.is_split:
            folder = Path(f"{self.name.partition('{')[0]}_").parent
            if not os.access(folder, os.W_OK):
                reason = "cannot be written in" if folder.is_dir() else "does not exist"
                raise FileError(f"{self.name}: its folder {reason}")
        elif not (self._numbered and Path(self.name).is_file()):
            native.OutputPath(os.fsencode(self.name), overwrite)

    def claim(self) -> None:
        """Keeps other outputs off the names. Raises ArgumentError if another has one already."""
        if not self._numbered and (self.is_split or not self._files):
            self._claim = self._claim or native.Claim.to_write(os.fsencode(self.name))
        for file in self._files.values():
            file.claim()

    def release(self) -> None:
        self._claim = None
        for file in self._files.values():
            file.release()

    def _made(self, name: str) -> OutputFile:
        path = Path(name)
        if self.is_split:
            with contextlib.suppress(OSError):
                path.parent.mkdir(exist_ok=True)
        else:
            self._claim = None
        with _CHOOSING_A_NAME:
            if self._numbered and not is_live(name) and (path := numbered_name(path)) != Path(name):
                warn(f"{name} exists already, so this is recorded as {path}")
            return OutputFile(path, self._overwrite, syncs=self._syncs)

    def write(self, data: bytes, vc: int | None = None, apid: int | None = None) -> None:
        name = self.name
        if self.is_split:
            for key, value in (("{vc}", vc), ("{apid}", apid)):
                name = name.replace(key, "none" if value is None else str(value))
        if name not in self._files:
            self._files[name] = self._made(name)
        if (file := self._files[name]) not in self._open:
            if len(self._open) >= _MOST_OPEN:
                self.close()
            self._open.add(file)
        file.write(data)
        file.publish()

    def close(self) -> None:
        for file in self._open:
            file.flush()
        while self._open:
            self._open.pop().close()


class KissFiles(Files):
    """Each frame or packet is a data frame of the KISS protocol, which marks where it ends."""

    def write(
        self,
        data: bytes,
        vc: int | None = None,
        apid: int | None = None,
        time: native.Time | None = None,
    ) -> None:
        super().write(kiss.to_kiss(data, time) if data else b"", vc, apid)


PduOutput = Files | Sender


def write_dated(
    output: PduOutput,
    time: native.Time | None,
    data: bytes,
    vc: int | None,
    apid: int | None = None,
) -> None:
    """Writes a frame or a packet, with its time of reception if the output can hold that."""
    if isinstance(output, KissFiles):
        output.write(data, vc, apid, time)
    else:
        output.write(data, vc, apid)


def open_output(
    path: PathLike,
    overwrite: bool,
    numbered: bool = False,
    may_wait: Callable[[], bool] = lambda: False,
) -> PduOutput:
    """Opens a file, a KISS file or a network address, as the name says.

    `may_wait` tells whether the input can be kept waiting for a listener.
    """
    if isinstance(path, str) and is_address(path):
        return open_sender(path, may_wait)
    if (suffix := Path(path_text(path)).suffix.lower()) in (".csv", ".json", ".jsonl"):
        raise ArgumentError(
            f"{path_text(path)}: frames and packets are written as bytes; for a table of packets "
            "or their values, use the subcommand packets"
        )
    return (KissFiles if suffix in kiss.SUFFIXES else Files)(path, overwrite, numbered)


def require_distinct(names: Sequence[str]) -> None:
    """Raises if a channel or an APID in one of the names could give another of them."""
    for name, other in itertools.permutations(map(os.path.realpath, names), 2):
        pattern = r"(\d+|none)".join(map(re.escape, _FIELD.split(name)))
        if _FIELD.search(name) and re.fullmatch(pattern, _FIELD.sub("0", other)):
            raise ArgumentError(
                f"{Path(name).name} and {Path(other).name}: two outputs can have this name, and "
                "each needs a file of its own"
            )


def write_symbols(file: PduOutput, symbols: NDArray[np.float32]) -> None:
    """Writes soft symbols as float32, or as signed bytes if the file's name asks for that."""
    if Path(file.name).suffix.lower() in EIGHT_BIT_SUFFIXES:
        file.write(
            np.rint(np.clip(_EIGHT_BIT_LEVEL * symbols, -127, 127)).astype(np.int8).tobytes()
        )
    else:
        file.write(symbols.tobytes())


class SFDUWriter:
    """Writes SFDUs, numbered in each file."""

    def __init__(self, files: PduOutput) -> None:
        if "{apid}" in files.name:
            raise ArgumentError(f"{files.name}: SFDUs hold frames, which have no APID")
        self._files = files
        self._sequences: dict[int | None, int] = {}

    def write(
        self, frame: native.Frame, parts: TransferFrame | None, station: int, spacecraft: int | None
    ) -> None:
        """With no spacecraft id it takes the frame's own."""
        vc = parts.virtual_channel if parts and self._files.is_split else None
        if spacecraft is None:
            spacecraft = parts.spacecraft if parts else 0
        sequence = self._sequences[vc] = self._sequences.get(vc, -1) + 1
        self._files.write(SFDU(frame, station, spacecraft, sequence).to_bytes(), vc)
