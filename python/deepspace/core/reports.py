"""What readers and writers tell about their work."""

from dataclasses import dataclass
from pathlib import Path

from ..bindings import native
from .safe_text import shown


@dataclass(frozen=True)
class Problem:
    """Something wrong with a recording, at a byte offset in one of its files."""

    path: str
    offset: int
    kind: str
    message: str

    @classmethod
    def of(cls, problem: native.Problem) -> "Problem":
        return cls(problem.path, problem.offset, problem.kind, problem.message)

    def __str__(self) -> str:
        return shown(f"{self.path}: byte {self.offset}: {self.message}")


@dataclass(frozen=True)
class Dropped:
    """Counts of the datagrams that a network source did not play."""

    late: int
    malformed: int


@dataclass(frozen=True)
class WriteStatistics:
    """What has been stored so far, in samples, and where."""

    samples: int
    clipped: int
    nonfinite: int
    missing: int
    gain: float
    files: tuple[Path, ...]
    drift: float = 0.0
    """The most seconds by which the recorded time has led the radio's; negative if it lagged."""
    start: native.Time | None = None
    stop: native.Time | None = None
    """The times of the first sample, and of the instant after the last."""

    @classmethod
    def of(cls, stored: native.WriteStatistics) -> "WriteStatistics":
        files = tuple(map(Path, stored.files))
        return cls(
            stored.samples,
            stored.clipped,
            stored.nonfinite,
            stored.missing,
            stored.gain,
            files,
            stored.drift,
            stored.start,
            stored.stop,
        )

    @property
    def clipped_share(self) -> float:
        """The share of the samples that were clipped, from 0 to 1."""
        return self.clipped / max(self.samples, 1)
