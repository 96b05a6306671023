"""GNU Radio blocks for deep-space recordings: RDEF, RSR SFDU and IFMS."""

from .blocks.carrier import carrier_meter
from .blocks.sinks import rdef_sink, rsr_sink
from .blocks.sources import ifms_source, rdef_source, recording_source, rsr_source
from .blocks.tuning import resample, steer
from .errors import ArgumentError, Error, FileError, FormatError, RecordingWarning
from .recordings.creating import Recorder, create
from .recordings.headers import parse_header
from .recordings.names import rdef_name
from .recordings.observation import Channel, Observation, Scan, read_observation
from .recordings.recording import Recording, open
from .recordings.reports import Dropped, Problem, Statistics
from .science.carrier import measure_carrier

__version__ = "0.1.0"

__all__ = [
    "ArgumentError",
    "Channel",
    "Dropped",
    "Error",
    "FileError",
    "FormatError",
    "Observation",
    "Problem",
    "Recorder",
    "Recording",
    "RecordingWarning",
    "Scan",
    "Statistics",
    "carrier_meter",
    "create",
    "ifms_source",
    "measure_carrier",
    "open",
    "parse_header",
    "rdef_name",
    "rdef_sink",
    "rdef_source",
    "read_observation",
    "recording_source",
    "resample",
    "rsr_sink",
    "rsr_source",
    "steer",
]
