"""Cuts a Tracking Data Message, CCSDS 503.0-B-2, into segments, as keywords or as XML."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree import ElementTree

from ..bindings import native
from ..core.errors import FormatError
from ..core.text import parse_number
from ..core.times import to_time
from .series import TIME_SCALES

_DATUM = re.compile(r"(RECEIVE_FREQ|TRANSMIT_FREQ_RATE|TRANSMIT_FREQ)(?:_(\d))?")


class Datum(NamedTuple):
    number: int
    """That of its line, or in XML of its observation."""
    keyword: str
    participant: str
    time: native.Time
    value: float


def _number(name: str, text: str) -> float:
    if (value := parse_number(text.partition("[")[0].strip())) is None:
        raise ValueError(f"{name} is {text[:40]!r}, which is not a number")
    return value


@dataclass
class Segment:
    """Its methods raise ValueError for faulty metadata."""

    metadata: dict[str, str] = field(default_factory=dict)
    data: list[Datum] = field(default_factory=list)

    def word(self, key: str, default: str = "") -> str:
        return self.metadata.get(key, "").upper() or default

    def number(self, key: str) -> float:
        return _number(key, self.metadata.get(key, "0"))

    def name_of(self, participant: str) -> str:
        return self.metadata.get(f"PARTICIPANT_{participant}", participant)

    def stops(self) -> list[str]:
        return [self.name_of(each.strip()) for each in self.metadata.get("PATH", "").split(",")]

    def of(self, *keywords: str) -> list[Datum]:
        return [each for each in self.data if each.keyword in keywords]

    def scale(self, earlier: str | None) -> str:
        scale = self.word("TIME_SYSTEM", "UTC")
        if scale not in TIME_SCALES or scale != (earlier or scale):
            raise ValueError(
                f"the time system is {scale}; use one of {', '.join(TIME_SCALES)} throughout"
            )
        return scale

    def correction(self, key: str) -> float:
        """Returns what has yet to be added to the values (table 3-3)."""
        applied = self.word("CORRECTIONS_APPLIED")
        if self.number(key) and applied not in ("YES", "NO"):
            raise ValueError(f"it has {key}, so CORRECTIONS_APPLIED must say YES or NO")
        return self.number(key) if applied == "NO" else 0.0


def is_tdm(lines: list[str]) -> bool:
    return any("CCSDS_TDM_VERS" in line.upper() for line in lines[:200])


def _is_xml(lines: list[str]) -> bool:
    return next(filter(None, lines)).startswith("<")


def counted_in(lines: list[str]) -> str:
    return "observation" if _is_xml(lines) else "line"


@contextlib.contextmanager
def blaming(place: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise FormatError(f"{place}: {error}") from None


def _entries_of_xml(path: str, lines: list[str]) -> Iterator[tuple[int, str, str]]:
    try:
        root = ElementTree.fromstring(re.sub(r"<\?xml.*?\?>", "", "\n".join(lines)).strip())
    except ElementTree.ParseError as error:
        raise FormatError(f"{path}: is not well-formed XML: {error}") from None
    epoch, count = "", 0
    for element in root.iter():
        key, text = element.tag.rpartition("}")[2], (element.text or "").strip()
        if key == "EPOCH":
            epoch, count = text, count + 1
        value = f"{epoch} {text}" if _DATUM.fullmatch(key) else text
        yield count, "META_START" if key == "metadata" else key, value


def _entries_of_keywords(lines: list[str]) -> Iterator[tuple[int, str, str]]:
    for number, line in enumerate(lines, 1):
        key, _, value = line.partition("=")
        yield number, key.strip().upper(), value.strip()


def read_segments(path: str, lines: list[str]) -> list[Segment]:
    segments, unit = [Segment()], counted_in(lines)
    entries = _entries_of_xml(path, lines) if _is_xml(lines) else _entries_of_keywords(lines)
    for number, key, value in entries:
        if key == "META_START":
            segments.append(Segment())
        elif found := _DATUM.fullmatch(key):
            epoch, _, text = " ".join(value.split()).partition(" ")
            with blaming(f"{path}: {unit} {number}"):
                time, amount = to_time("the time", epoch), _number("the frequency", text)
            segments[-1].data.append(Datum(number, found[1], found[2] or "", time, amount))
        else:
            segments[-1].metadata[key] = value
    return segments
