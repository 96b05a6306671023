"""What has been found out about a link, and on what evidence."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..telemetry.link.link import Link


class Evidence(NamedTuple):
    subject: str
    finding: str
    reason: str


@dataclass
class Findings:
    keys: dict[str, Any] = field(default_factory=dict)
    evidence: list[Evidence] = field(default_factory=list)
    frames: list[bytes] = field(default_factory=list)
    """Frames that the keys give. With none, the link is not complete."""
    is_checked: bool = False
    """A block code or a CRC vouches for those frames."""
    stopped: str = ""
    """Why it got no further."""
    sky_frequency: float | None = None
    spacecraft: int | None = None
    block_bits: int | None = None
    """The bits between one marker and the next."""
    guesses_marker: bool = False
    offset_hz: float | None = None
    """Where the carrier is in the samples."""
    other_signals: int = 0
    """Those in the band that the link leaves out."""

    def add(self, subject: str, finding: str, reason: str, **keys: Any) -> None:
        self.evidence.append(Evidence(subject, finding, reason))
        self.keys |= keys

    def then(self, later: "Findings") -> "Findings":
        """Joins on the findings of the next stage."""
        return Findings(
            later.keys | self.keys,
            self.evidence + later.evidence,
            later.frames,
            later.is_checked,
            later.stopped,
            self.sky_frequency,
            later.spacecraft,
            later.block_bits or self.block_bits,
            later.guesses_marker or self.guesses_marker,
            self.offset_hz,
        )

    @property
    def is_sure(self) -> bool:
        """Whether it has frames that rest on more than a guess at the marker."""
        return bool(self.frames) and (self.is_checked or not self.guesses_marker)

    @property
    def has_marker(self) -> bool:
        return any(each.subject == "Marker" for each in self.evidence)

    @property
    def progress(self) -> tuple[bool, bool, bool, bool, int]:
        return self.is_checked, self.is_sure, bool(self.frames), self.has_marker, len(self.evidence)

    def link(self) -> Link:
        return Link(**self.keys)
