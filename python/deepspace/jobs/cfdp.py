"""Rebuilds the files that a pass carried."""

import itertools
import os
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..core.errors import ArgumentError, Error, FileError, NothingDecodedError, warn
from ..core.options import kinds
from ..core.options.signatures import takes
from ..core.options.table import Table, option
from ..files.inputs_in_use import claiming_inputs
from ..files.output import OutputFile
from ..files.paths import PathLike, path_text
from ..telemetry.cfdp.pdus import PduFinder
from ..telemetry.cfdp.transfers import Transfer, Transfers
from ..telemetry.link.file import LinkLike
from .packet_input import PACKET_INPUT, packets_in

_LONGEST_NAME_BYTES, _NAMED_HOLES = 200, 4
_SOUND = ("whole", "no-checksum")


@dataclass(frozen=True, kw_only=True)
class _Wanted(Table):
    output: PathLike | None = option(
        None, kinds.checked_by_reader("FOLDER"), "Output", "The folder for the files."
    )
    apid: tuple[int, ...] = option(
        (),
        kinds.several(kinds.integer(0, 2046)),
        "APID",
        "Look only in this APID. By default, in all and in encapsulation packets.",
        repeats=True,
    )
    offset: int | None = option(
        None,
        kinds.integer(0, 65535, "bytes"),
        "Offset",
        "Where the PDU begins, from the start of its packet. By default it is found.",
    )
    max_size: int = option(
        1 << 32,
        kinds.integer(1, 1 << 44, "bytes"),
        "Largest File",
        "What lies further than this into a file is left out.",
    )


@dataclass(frozen=True)
class SentFile:
    """`status` is whole, no-checksum, unchecked, bad-checksum or partial."""

    path: Path | None
    """None if none of its data came."""
    name: str
    """As the spacecraft gave it; empty if that did not come."""
    source: int
    sequence: int
    size: int | None
    status: str
    holes: tuple[tuple[int, int | None], ...]


def _harmless(name: str) -> str:
    """Only its last part is kept."""
    last = re.sub(r"[^\w.+,=@ -]", "_", re.split(r"[/\\]", name.rstrip("/\\"))[-1]).lstrip(". -")
    return last.encode()[-_LONGEST_NAME_BYTES:].decode(errors="ignore")


def _free(folder: Path, name: str, ending: str) -> Path:
    stem, suffix = Path(name).stem, Path(name).suffix
    marks = itertools.chain([""], (f"_{number}" for number in itertools.count(2)))
    paths = (folder / f"{stem}{mark}{suffix}{ending}" for mark in marks)
    return next(x for x in paths if not (os.path.lexists(x) or os.path.lexists(f"{x}.holes")))


def _stored(transfer: Transfer, folder: Path) -> SentFile:
    name = transfer.metadata.name.decode(errors="replace") if transfer.metadata else ""
    status, holes, path = transfer.status(), transfer.holes(), None
    own = _harmless(name) or f"transfer_{transfer.source}_{transfer.sequence}"
    spans = [f"{start} to {'the end' if end is None else end}" for start, end in holes]
    if transfer.pieces or not holes:
        path = _free(folder, own, f".{status}" * (status not in _SOUND))
        with OutputFile(path) as output:
            for offset, data in transfer.contents():
                if offset != output.file.tell():
                    output.file.seek(offset)
                output.write(data)
    if path and holes:
        with OutputFile(f"{path}.holes") as listing:
            listing.write_lines(spans)
    if holes:
        more = ", and more" * (len(spans) > _NAMED_HOLES)
        warn(f"{path or own}: lacks the bytes from {', '.join(spans[:_NAMED_HOLES])}{more}")
    elif status not in _SOUND:
        warn(f"{path}: its checksum {'is wrong' if status == 'bad-checksum' else 'did not come'}")
    return SentFile(path, name, transfer.source, transfer.sequence, transfer.size, status, holes)


@takes(*_Wanted.options(), *PACKET_INPUT, any_key=True)
@claiming_inputs()
def cfdp(inputs: Any, link: LinkLike = None, **options: Any) -> list[SentFile]:
    """Rebuild the files that were sent by CFDP, in the folder `output`. No file is replaced.

    `inputs` is one or a list of files of packets or inputs of `decode`, or a list of packets.
    """
    if (wanted := _Wanted.take_from(options)).output is None:
        raise ArgumentError("give the folder for the files as `output`")
    folder, finder = Path(path_text(wanted.output)), PduFinder(wanted.offset)
    packets = packets_in(inputs, link, options)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder) as spool:
            transfers = Transfers(spool, wanted.max_size)
            try:
                for packet in (x for x in packets if not wanted.apid or x.apid in wanted.apid):
                    for pdu in finder.push(packet):
                        transfers.add(pdu)
            finally:
                # What has come is kept, even if a later input fails.
                files = [_stored(each, folder) for each in transfers.all]
    except OSError as error:
        if isinstance(error, Error):
            raise
        raise FileError(f"{folder}: cannot write there: {error.strerror}") from None
    if transfers.too_far:
        warn(f"{transfers.too_far} piece(s) lie beyond `max_size`, and are left out")
    if not files:
        raise NothingDecodedError("no packet holds a file; check `apid`, or give `offset`")
    return files
