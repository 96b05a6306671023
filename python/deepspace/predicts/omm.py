"""Reads the fields of Orbit Mean-Elements Messages: JSON, XML, CSV or keywords."""

import csv
import json
import re
from collections.abc import Iterable
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ..core.errors import FormatError
from .dates import with_year_first
from .rows import number_in, time_in

Fields = dict[str, str]

_ORBIT = ("MEAN_MOTION", "ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER")
_NEEDED = (*_ORBIT, "MEAN_ANOMALY", "BSTAR")
# SGP4 asks for these, but none of them changes its orbit.
_UNUSED = {"OBJECT_ID": "", "CLASSIFICATION_TYPE": "U", "NORAD_CAT_ID": "0", "EPHEMERIS_TYPE": "0"}
_UNUSED |= dict.fromkeys(
    ("ELEMENT_SET_NO", "REV_AT_EPOCH", "MEAN_MOTION_DOT", "MEAN_MOTION_DDOT"), "0"
)
_ALLOWED = {
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SGP", "TLE"),
}
_KEYWORD = re.compile(r"(\w+)\s*=([^\[]*)")


def holds_omm(lines: list[str]) -> bool:
    """In lower case, the mean motion alone could be a remark above a table."""
    text = "\n".join(lines)
    return "MEAN_MOTION" in text or all(key in text.upper().replace(" ", "_") for key in _ORBIT)


def _key(name: str) -> str:
    return "_".join(name.rpartition("}")[2].upper().split())


def _fields(pairs: Iterable[tuple[str, Any]]) -> Fields:
    fields = {_key(key): str(value).strip(' \t\n"') for key, value in pairs if value is not None}
    # A program that keeps every number as a float writes 25544.0.
    return fields | {"NORAD_CAT_ID": fields.get("NORAD_CAT_ID", "").removesuffix(".0")}


def _of_keywords(lines: list[str]) -> list[Fields]:
    messages: list[Fields] = [{}]
    for found in filter(None, map(_KEYWORD.match, lines)):
        key = _key(found[1])
        if key == "CCSDS_OMM_VERS" or (key in messages[-1] and key != "COMMENT"):
            messages.append({})
        messages[-1][key] = found[2]
    return [_fields(each.items()) for each in messages]


def _of_table(lines: list[str]) -> list[Fields]:
    """What lies above the names of the columns is a title."""
    for place, line in enumerate(lines):
        for separator in ",;\t":
            names = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            if "MEAN_MOTION" in map(_key, names):
                rows = csv.reader(lines[place + 1 :], delimiter=separator, skipinitialspace=True)
                found = [_fields(zip(names, row, strict=False)) for row in rows if row != names]
                # A row of units or of totals has no epoch.
                return [each for each in found if re.search(r"\d", each.get("EPOCH", ""))] or found
    return []


def _messages(lines: list[str]) -> list[Fields]:
    text = "\n".join(lines).strip()
    if re.match(r"(\[\s*)?\{", text):
        stored = json.loads(text)
        return [_fields(each.items()) for each in (stored if text[0] == "[" else [stored])]
    if text[0] == "<":
        root = ElementTree.fromstring(re.sub(r"<\?xml.*?\?>", "", text).strip())
        segments = root.findall(".//{*}segment")
        return [_fields((e.tag, e.text) for e in each.iter()) for each in segments]
    if re.search(r"(?im)^MEAN_MOTION\s*=", text):
        return _of_keywords(lines)
    return _of_table(with_year_first(lines))


def read_omms(path: str, lines: list[str]) -> list[Fields]:
    """Returns each message's fields as text, by their names in capitals."""
    try:
        found = [each for each in _messages(lines) if any(map(each.get, _ORBIT))]
    except (ValueError, ElementTree.ParseError, csv.Error, AttributeError, RecursionError) as error:
        raise FormatError(f"{path}: is not a readable OMM: {error}") from None
    if not found:
        raise FormatError(
            f"{path}: names MEAN_MOTION, but holds no OMM as JSON, XML, CSV or lines of KEY = value"
        )
    return found


def for_sgp4(fields: Fields) -> Fields:
    """Spells the fields in the one way that the package sgp4 reads. Raises ValueError."""
    for key, allowed in _ALLOWED.items():
        if (value := fields.get(key) or allowed[0]).upper() not in allowed:
            raise ValueError(f"{key} is {value[:40]!r}, and only {allowed[0]} is read")
    if missing := [key for key in ("EPOCH", *_NEEDED) if not fields.get(key)]:
        raise ValueError(f"there is no {missing[0]}")
    spelt = dict(_UNUSED)
    for key in _NEEDED:
        if (number := number_in(fields[key])) is None:
            raise ValueError(f"{key} is {fields[key][:40]!r}, which is not a plain number")
        spelt[key] = repr(number)
    if (epoch := time_in(fields["EPOCH"])) is None:
        raise ValueError(f"EPOCH is {fields['EPOCH'][:40]!r}; write it as 2026-02-08T12:00:00")
    microseconds = epoch.seconds * 10**6 + round(epoch.fraction * 1e6)
    return spelt | {"EPOCH": str(np.datetime64(microseconds, "us"))}
