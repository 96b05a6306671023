"""Opens RadioAstron's RDF files, and files of link dibits."""

from ...bindings import native
from ...core.errors import ArgumentError
from ...files.location import Location
from ..input_format import InputFormat, Opened, dataset_of
from ..read_options import ReadOptions, Warn
from . import modes


def _open(request: ReadOptions, files: list[Location], warn: Warn) -> Opened:
    if any(file.is_live for file in files):
        raise ArgumentError(
            f"{files[0]}: RadioAstron is read from files; for a live link use radioastron_deframer"
        )
    dibits = not any(file.opening().startswith(b"RDF") for file in files)
    if dibits and len(files) > 1:
        raise ArgumentError(
            f"{files[0]}: files of dibits hold no times by which to join them; give one file alone"
        )
    if request.start_time is not None and not dibits:
        raise ArgumentError(f"{files[0]}: has its own time, so start_time does not apply")
    if (request.mode is None) != (request.band is None):
        warn(f"{files[0]}: the sky frequency is unknown without both mode and band")
    setup = modes.setup(request.mode, request.band, request.link_rate)
    start = request.start if isinstance(request.start, native.Time) else None
    return Opened(
        [dataset_of(files, None, setup.frequencies)],
        files,
        radioastron=native.RadioAstronOptions(
            request.start_time or start, setup.sample_rate, modes.OUTPUTS[request.output]
        ),
    )


def _recognises(file: Location, opening: bytes) -> bool:
    return opening.startswith((b"RDF1", b"RDF2"))


FORMAT = InputFormat(
    "radioastron",
    "RadioAstron",
    _open,
    _recognises,
    (".rdf",),
    has_records=True,
    has_subchannels=True,
)
