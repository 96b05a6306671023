"""The list of formats, and how a file's format is told."""

import os

from ..bindings import native
from ..core.errors import FormatError
from ..files.location import Location
from . import bare_samples, gnuradio_metadata, records, sdriq, vita49, ziq
from .guppi import input as guppi
from .ifms import input as ifms
from .input_format import InputFormat
from .radioastron import input as radioastron
from .sigmf import input as sigmf
from .vlbi import input as vlbi
from .wav import input as wav

# The first that recognises a file reads it.
_ALL = (
    sigmf.FORMAT,
    wav.FORMAT,
    records.RDEF,
    records.RSR,
    radioastron.FORMAT,
    ifms.FORMAT,
    ziq.FORMAT,
    sdriq.FORMAT,
    gnuradio_metadata.FORMAT,
    *bare_samples.FORMATS,
    vlbi.MARK5B,
    guppi.FORMAT,
    vita49.FORMAT,
    vlbi.VDIF,
)
INPUT_FORMATS = {each.name: each for each in _ALL}


def format_by_suffix(suffix: str) -> InputFormat | None:
    return next((each for each in _ALL if suffix.lower() in each.suffixes), None)


def sure_format(file: Location) -> InputFormat | None:
    """Returns the format that the first bytes show, if any."""
    opening = file.opening()
    return next((each for each in _ALL if each.recognises(file, opening)), None)


def format_of(file: Location) -> InputFormat | None:
    """Tells a file's format from its contents, or else from its name. None if neither shows it."""
    if found := sure_format(file):
        return found
    if (named := format_by_suffix(file.suffix)) and not named.has_records:
        return named
    source = file.source()
    try:
        # Records may come after junk, which the reader searches through.
        return INPUT_FORMATS[native.identify(os.fsencode(file.text), source)]
    except FormatError:
        return None
