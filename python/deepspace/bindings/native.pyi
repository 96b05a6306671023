from collections.abc import Sequence
from typing import ClassVar

class Time:
    def __init__(self, seconds: int, fraction: float = ..., leap: bool = ...) -> None: ...
    @property
    def seconds(self) -> int: ...
    @property
    def fraction(self) -> float: ...
    @property
    def leap(self) -> bool: ...
    def __add__(self, seconds: float) -> Time: ...
    def __sub__(self, other: Time) -> float: ...

def parse_time(text: bytes) -> Time: ...

class Elapsed:
    def __init__(self, seconds: float) -> None: ...

class SampleIndex:
    def __init__(self, index: int) -> None: ...

class Dataset:
    def __init__(self, paths: list[bytes], near: Time | None, plan: Sequence[float]) -> None: ...

class Scale:
    unit: ClassVar[Scale]
    raw: ClassVar[Scale]

class ReadOptions:
    datasets: list[Dataset]
    format: str
    channel: int | None
    subchannels: list[int]
    start: Time | Elapsed | SampleIndex | None
    stop: Time | Elapsed | SampleIndex | None
    repeat: bool
    follow: bool
    strict: bool
    fill_gaps: bool
    max_gap: float
    scale: Scale

class WriteOptions:
    path: bytes
    format: str
    sample_rate: float | None
    bits: int | None
    frequency: float | None
    start: Time | None
    start_now: bool
    gain: float | None
    overwrite: bool
    rotate: int
    recording: bool
    header: dict[str, int | float | str]

class Problem:
    path: str
    offset: int
    kind: str
    message: str

class Dropped:
    late: int
    malformed: int

class WriteStatistics:
    samples: int
    clipped: int
    nonfinite: int
    missing: int
    gain: float
    files: list[str]

def parse_header(format: str, header: bytes) -> dict[str, int | float | str]: ...
def identify(path: bytes) -> str: ...

class source:
    def __init__(self, options: ReadOptions, speed: float | None) -> None: ...
    def error(self) -> str | None: ...
    def _seek(self, position: Time | Elapsed | SampleIndex) -> None: ...
    def _problems(self) -> list[Problem]: ...
    def _dropped(self) -> Dropped: ...
    def _warn(self, message: bytes) -> None: ...

class sink:
    def __init__(self, options: WriteOptions) -> None: ...
    def error(self) -> str | None: ...
    def set_recording(self, recording: bool) -> None: ...
    def _statistics(self) -> WriteStatistics: ...
