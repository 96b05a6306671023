"""Reads the received frequencies in a Tracking Data Message, CCSDS 503.0-B-2."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree

from ..core.errors import FormatError
from ..core.text import parse_number
from ..core.times import to_time
from .series import TIME_SCALES, Series
from .table import choose_mode

_TO_THE_MIDDLE = {"START": 0.5, "MIDDLE": 0.0, "END": -0.5}


def is_tdm(lines: list[str]) -> bool:
    return any("CCSDS_TDM_VERS" in line for line in lines[:20])


def _entries_of_xml(path: str, lines: list[str]) -> Iterator[tuple[str, str, str]]:
    try:
        root = ElementTree.fromstring(re.sub(r"<\?xml.*?\?>", "", "\n".join(lines)).strip())
    except ElementTree.ParseError as error:
        raise FormatError(f"{path}: is not well-formed XML: {error}") from None
    epoch = ""
    for element in root.iter():
        key, text = element.tag.rpartition("}")[2], (element.text or "").strip()
        epoch = text if key == "EPOCH" else epoch
        value = f"{epoch} {text}" if key.startswith("RECEIVE_FREQ") else text
        yield f"{path}: at {epoch}", "META_START" if key == "metadata" else key, value


def _entries(path: str, lines: list[str]) -> Iterator[tuple[str, str, str]]:
    """Yields each keyword's place, name and value."""
    if next(filter(None, lines)).startswith("<"):
        yield from _entries_of_xml(path, lines)
        return
    for number, line in enumerate(lines, 1):
        key, _, value = line.partition("=")
        yield f"{path}: line {number}", key.strip().upper(), value.strip()


def _number(name: str, text: str) -> float:
    if (value := parse_number(text.partition("[")[0].strip())) is None:
        raise ValueError(f"{name} is {text[:40]!r}, which is not a number")
    return value


def _add(series: Series, place: str, value: str, metadata: dict[str, str]) -> None:
    scale = metadata.get("TIME_SYSTEM", "UTC").upper()
    if scale not in TIME_SCALES or (series.times and scale != series.scale):
        raise ValueError(
            f"the time system is {scale}; use one of {', '.join(TIME_SCALES)} throughout"
        )
    if metadata.get("TIMETAG_REF", "").upper() == "TRANSMIT":
        raise ValueError(
            "its times are those of transmission, and predicts need those of reception"
        )
    epoch, _, hertz = " ".join(value.split()).partition(" ")
    interval = _number("INTEGRATION_INTERVAL", metadata.get("INTEGRATION_INTERVAL", "0"))
    if (reference := metadata.get("INTEGRATION_REF", "").upper() or "MIDDLE") not in _TO_THE_MIDDLE:
        raise ValueError(f"INTEGRATION_REF is {reference[:40]!r}, not START, MIDDLE or END")
    shift = interval * _TO_THE_MIDDLE[reference]
    offset = _number("FREQ_OFFSET", metadata.get("FREQ_OFFSET", "0"))
    series.scale = scale
    series.add(place, to_time("the time", epoch) + shift, offset + _number("the frequency", hertz))


def read_tdm(path: str, lines: list[str], tracking_mode: int | str | None) -> Series:
    """Segments with the same path and band make one table."""
    tables: dict[tuple[str, int], Series] = {}
    metadata: dict[str, str] = {}
    for place, key, value in _entries(path, lines):
        if key == "META_START":
            metadata = {}
        elif not re.fullmatch(r"RECEIVE_FREQ(_\d)?", key):
            metadata[key] = value
        else:
            stops = [
                metadata.get(f"PARTICIPANT_{n.strip()}", n)
                for n in metadata.get("PATH", "").split(",")
            ]
            ways = 1 if len(stops) < 3 else 2 if stops[0] == stops[-1] else 3
            label = " ".join([" to ".join(stops), metadata.get("RECEIVE_BAND", "")]).strip()
            try:
                _add(
                    tables.setdefault((label, ways), Series(path, is_measured=True)),
                    place,
                    value,
                    metadata,
                )
            except ValueError as error:
                raise FormatError(f"{place}: {error}") from None
    if not tables:
        raise FormatError(f"{path}: is a Tracking Data Message with no RECEIVE_FREQ")
    labels, modes = zip(*tables, strict=True)
    return list(tables.values())[choose_mode(path, list(labels), list(modes), tracking_mode)]
