"""The formats that are written, and what their outputs need to know of the samples."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Protocol

from ..bindings import native
from ..core.errors import ArgumentError, Error, warn, warn_all
from ..core.options import kinds
from ..core.options.table import Option
from ..core.reports import WriteStatistics
from ..files.output import sync_names
from ..formats.bare_samples import BareOutput
from ..formats.destination import Destination
from ..formats.registry import format_by_suffix
from ..formats.sigmf.output import SigMFOutput
from ..formats.vlbi.vdif_output import VdifOutput
from ..formats.wav.output import WavOutput
from ..pipeline.chunk import Chunk, Samples, is_sweeping

_LARGEST_RSR_ID = 255
RECORD_FORMATS = ("rdef", "rsr")


class SampleOutput(Protocol):
    def append(self, samples: Samples, marks: native.Marks | None) -> None: ...

    def close(self) -> None:
        """Completes the files. Those of a live stream have their names already."""

    def publish(self) -> None:
        """Gives the files their names, once every output has been closed."""

    def discard(self) -> None:
        """Removes what has not been published."""

    def statistics(self) -> WriteStatistics: ...


@dataclass(frozen=True)
class Provenance:
    """Where samples come from, as far as that bears on storing them."""

    bits: int | None = None
    """The depth that keeps plain samples exactly, if there is one."""
    header: Mapping[str, int] = field(default_factory=dict)
    tuning_is_fixed: bool = False
    """The input's format holds no tuning, so the first sample's is true throughout."""
    is_as_stored: bool = True
    """No stage has changed them, so their depth and their records' headers still hold."""
    follows_predicts: bool = False

    def _fields(self, first: Chunk | None) -> dict[str, int | float | str]:
        record = first.marks.record if self.is_as_stored and first and first.marks else None
        return native.parse_header(record.format, record.header) if record else {}

    def depth(self, first: Chunk | None) -> int | None:
        """Returns the bits that keep the samples exactly, if there are so many."""
        bits = self.bits or int(self._fields(first).get("bits", 0))
        return bits if bits and self.is_as_stored else None

    def origin(self, first: Chunk | None) -> dict[str, int]:
        """Returns the station and the spacecraft, where they are known."""
        ids = {key: self._fields(first).get(key) for key in ("station", "spacecraft")}
        return {**self.header, **{key: id_ for key, id_ in ids.items() if isinstance(id_, int)}}

    def marks_of(self, chunk: Chunk) -> native.Marks | None:
        marks = chunk.marks
        if marks and not self.is_as_stored and marks.record:
            marks = marks.copy()
            marks.record = None
        return marks


class RecordsOutput:
    """RDEF or RSR."""

    def __init__(self, destination: Destination, is_live: bool) -> None:
        self._writer = native.Writer(destination.write_options(), is_live)
        self._writer.claim()
        self._is_live, self._is_closed = is_live, False

    def append(self, samples: Samples, marks: native.Marks | None) -> None:
        self._writer.write(samples, marks)
        if self._is_live:
            self._writer.hand_over()
        warn_all(self._writer.take_warnings())

    def close(self) -> None:
        if not self._is_closed:
            self._is_closed = True
            try:
                self._writer.close()
            except Error:
                self._writer.discard()
                raise
            warn_all(self._writer.take_warnings())

    def publish(self) -> None:
        self._writer.commit()
        sync_names(self.statistics().files)

    def discard(self) -> None:
        self._writer.discard()

    def statistics(self) -> WriteStatistics:
        return WriteStatistics.of(self._writer.statistics())


_PLAIN: dict[str, Callable[[Destination, int | None], SampleOutput]] = {
    "sigmf": SigMFOutput,
    "wav": WavOutput,
    "vdif": VdifOutput,
    **dict.fromkeys(BareOutput.TYPES, BareOutput),
}
OUTPUT_FORMATS = (*RECORD_FORMATS, *_PLAIN)
_SUFFIXES = "*.prd, *.rsr, *.sigmf-meta, *.wav, *.vdif, *.cf32, *.cs16 or *.cs8"

FORMAT = Option(
    name="format",
    kind=kinds.one_of(OUTPUT_FORMATS),
    label="Format",
    help="The format of the output, if its extension does not show it.",
)


def output_format(path: Path, option: str = "format") -> str:
    """Returns the name of the format that the extension asks for. `option` would replace that."""
    named = format_by_suffix(path.suffix)
    if named is None or named.name not in (*OUTPUT_FORMATS, "radioastron"):
        raise ArgumentError(f"{path}: name it {_SUFFIXES}, or give its format with `{option}`")
    return named.name


def open_output(
    destination: Destination, source: Provenance, first: Callable[[], Chunk | None], is_live: bool
) -> SampleOutput:
    """`first` peeks at the first chunk, which a live input may be slow to give."""
    if destination.format not in OUTPUT_FORMATS:
        raise ArgumentError(
            f"{destination.path}: RadioAstron's format is only read; name it {_SUFFIXES}"
        )
    if str(destination.path) == "-":
        raise ArgumentError("the output must be a file or a named pipe, not standard output")
    given = destination.header_fields()
    known = {name: value for name, value in source.header.items() if name not in given}
    for name, value in known.items():
        if destination.format == "rsr" and value > _LARGEST_RSR_ID:
            warn(f"RSR holds a {name} id up to 255, so {name} {value} is written as 0")
            known[name] = 0
    destination = replace(destination, header=known | given, keeps_steering=source.follows_predicts)
    bits = source.depth(None)
    if destination.format in RECORD_FORMATS:
        return RecordsOutput(replace(destination, bits=destination.bits or bits), is_live)
    if destination.format != "sigmf" and (chunk := first()) and (bits := source.depth(chunk)):
        # Once their steering is undone, samples of a few bits no longer fit that depth.
        bits = max(bits, 8) if is_sweeping(chunk.clock.model) else bits
    return _PLAIN[destination.format](destination, bits)
