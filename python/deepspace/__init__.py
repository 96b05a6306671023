"""GNU Radio blocks for deep-space recordings: RDEF, RSR SFDU and IFMS."""

from .blocks.sinks import rdef_sink, rsr_sink
from .blocks.sources import ifms_source, rdef_source, recording_source, rsr_source
from .errors import ArgumentError, Error, FileError, FormatError
from .recordings.headers import parse_header
from .recordings.names import rdef_name
from .recordings.reports import Dropped, Problem, Statistics

__version__ = "0.1.0"

__all__ = [
    "ArgumentError",
    "Dropped",
    "Error",
    "FileError",
    "FormatError",
    "Problem",
    "Statistics",
    "ifms_source",
    "parse_header",
    "rdef_name",
    "rdef_sink",
    "rdef_source",
    "recording_source",
    "rsr_sink",
    "rsr_source",
]
