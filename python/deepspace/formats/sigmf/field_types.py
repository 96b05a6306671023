"""Checks the JSON types of the SigMF fields that are read. Python would take true for 1."""

import json
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from . import keys


class _Type(NamedTuple):
    name: str
    fits: Callable[[Any], bool]


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and math.isfinite(value)


def _is_model(value: Any) -> bool:
    if not isinstance(value, dict) or not isinstance(value.get("phase"), list):
        return False
    numbers = (value.get("lo"), value.get("turns"), *value["phase"])
    return isinstance(value.get("epoch"), str) and all(x is None or _is_number(x) for x in numbers)


def _are_objects(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, dict) for each in value)


_NUMBER = _Type("a number", _is_number)
_WHOLE = _Type("a whole number", lambda value: type(value) is int)
_TEXT = _Type("text in quotes", lambda value: isinstance(value, str))
_SWITCH = _Type("true or false", lambda value: isinstance(value, bool))
_OBJECTS = _Type("a list of objects", _are_objects)

_TOP = {
    "global": _Type("an object", lambda value: isinstance(value, dict)),
    "captures": _OBJECTS,
    "annotations": _OBJECTS,
}
_GLOBAL = {
    "core:sample_rate": _NUMBER,
    "core:metadata_only": _SWITCH,
    "core:extensions": _Type(_OBJECTS.name, lambda x: isinstance(x, dict) or _are_objects(x)),
    **dict.fromkeys(("core:datatype", "core:dataset", "core:sha512"), _TEXT),
    **dict.fromkeys(("core:num_channels", "core:offset", "core:trailing_bytes"), _WHOLE),
    **dict.fromkeys((keys.BITS, *keys.HEADER_FIELDS.values()), _WHOLE),
}
_EXTENSION = {"name": _TEXT, "optional": _SWITCH}
_CAPTURE = {
    "core:datetime": _TEXT,
    keys.DOWNCONVERSION: _Type("an epoch as text, with numbers for lo, turns and phase", _is_model),
    **dict.fromkeys(("core:frequency", "sdrangel:sample_rate"), _NUMBER),
    **dict.fromkeys(("core:sample_start", "core:global_index", "core:header_bytes"), _WHOLE),
}
_FLAG = dict.fromkeys(("core:sample_start", "core:sample_count"), _WHOLE)


def _check(fields: dict[str, Any], types: dict[str, _Type]) -> None:
    for key, wanted in types.items():
        if key in fields and fields[key] is None:
            del fields[key]
        elif key in fields and not wanted.fits(fields[key]):
            value = json.dumps(fields[key])[:40]
            raise ValueError(f"{key} is {value}, of the wrong type; it must be {wanted.name}")


def checked(metadata: Any) -> dict[str, Any]:
    """Returns the metadata without its null fields. Raises ValueError for a wrong type."""
    if not isinstance(metadata, dict):
        raise ValueError("its metadata is not a JSON object")
    _check(metadata, _TOP)
    _check(metadata["global"], _GLOBAL)
    extensions = metadata["global"].get("core:extensions")
    for extension in extensions if isinstance(extensions, list) else []:
        _check(extension, _EXTENSION)
    for capture in metadata.get("captures", []):
        _check(capture, _CAPTURE)
    for note in metadata.get("annotations", []):
        if note.get("core:label") == keys.INVALID:
            _check(note, _FLAG)
    return metadata
