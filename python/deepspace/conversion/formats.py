"""Tells a file's format from its bytes and its name."""

from pathlib import Path

from ..byte_input import open_bytes
from ..errors import ArgumentError
from ..recordings.paths import SUFFIXES, is_live
from . import sigmf_keys
from .metadata_input import is_metadata
from .raw_input import RAW_TYPES

RECORD_FORMATS = ("rdef", "rsr", "ifms", "radioastron")
INPUT_FORMATS = (*RECORD_FORMATS, "sigmf", "wav", "grmeta", *RAW_TYPES)
OUTPUT_FORMATS = ("rdef", "rsr", "sigmf")

_BY_SUFFIX = (
    {f".{name}": name for name in RAW_TYPES}
    | {".cfile": "cf32", ".fc32": "cf32", ".sc16": "cs16", ".ci16": "cs16", ".sc8": "cs8"}
    | {".ci8": "cs8", ".wav": "wav", ".hdr": "grmeta"}
)
_LABELS = (b"RDEF", b"NJPL", b"RDF1", b"RDF2")


def input_format(path: str) -> str:
    """Empty for a file whose records will tell."""
    file = Path(path)
    if file.suffix.lower() in sigmf_keys.SUFFIXES or (
        not file.exists() and file.name and sigmf_keys.pair(file)[0].exists()
    ):
        return "sigmf"
    if not is_live(path) and file.is_file():
        with open_bytes(path) as stored:
            opening = stored.read(256)
        if opening[:4] in (b"RIFF", b"RF64") and opening[8:12] == b"WAVE":
            return "wav"
        if opening[:4] in _LABELS:
            return ""
        if is_metadata(opening) or Path(f"{path}.hdr").is_file():
            return "grmeta"
    return _BY_SUFFIX.get(file.suffix.lower(), "")


def output_format(path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix in sigmf_keys.SUFFIXES:
        return "sigmf"
    if suffix not in SUFFIXES:
        raise ArgumentError(
            f"{path}: name it *.prd, *.rsr or *.sigmf-meta, or give its format with --to"
        )
    return SUFFIXES[suffix]
