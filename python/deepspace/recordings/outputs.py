"""The list of formats that `convert` and `simulate` write."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ..core.errors import ArgumentError
from ..core.stream import Output, Stream, is_sweeping
from ..formats.bare_samples import BareOutput
from ..formats.destination import Destination
from ..formats.registry import format_by_suffix
from ..formats.sigmf.output import SigMFOutput
from ..formats.vlbi.vdif_output import VdifOutput
from ..formats.wav.output import WavOutput
from .creating import RecordsOutput

Maker = Callable[[Destination, Stream], Output]


def _records(destination: Destination, stream: Stream) -> Output:
    return RecordsOutput(replace(destination, bits=destination.bits or stream.bits), stream.live)


def _plain(output: Callable[[Destination, int | None], Output]) -> Maker:
    def make(destination: Destination, stream: Stream) -> Output:
        depth, marks = stream.depth(), stream.first_marks()
        # Once their steering is undone, samples of a few bits no longer fit that depth.
        is_mixed = depth and marks and is_sweeping(marks.downconversion)
        return output(destination, max(depth, 8) if depth and is_mixed else depth)

    return make


OUTPUT_FORMATS: dict[str, Maker] = {
    "rdef": _records,
    "rsr": _records,
    "sigmf": lambda destination, stream: SigMFOutput(destination, stream.bits),
    "wav": _plain(WavOutput),
    "vdif": _plain(VdifOutput),
    **dict.fromkeys(BareOutput.TYPES, _plain(BareOutput)),
}
SUFFIXES = "*.prd, *.rsr, *.sigmf-meta, *.wav, *.vdif, *.cf32, *.cs16 or *.cs8"


def output_format(path: Path) -> str:
    """Returns the name of the format that the extension asks for."""
    named = format_by_suffix(path.suffix)
    if named is None or named.name not in (*OUTPUT_FORMATS, "radioastron"):
        raise ArgumentError(f"{path}: name it {SUFFIXES}, or give its format with --to")
    return named.name
