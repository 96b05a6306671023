"""The kinds of value in a link. Each takes a Python value, or the text of a file or a flag."""

import math
import numbers
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ..arguments import choice, number, whole
from ..errors import ArgumentError
from ..text import parse_hertz, parse_number

_SWITCHES = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "0"), False
)


@dataclass(frozen=True)
class Kind:
    parse: Callable[[str, object], object]
    metavar: str | None
    """None for a switch."""


def _switch(name: str, value: object) -> bool:
    word = str(value).lower()
    if word not in _SWITCHES:
        raise ArgumentError(f"{name} is {value!r}; it must be true or false")
    return _SWITCHES[word]


def _real(name: str, value: object) -> float:
    parsed = parse_number(value) if isinstance(value, str) else None
    return number(name, value if parsed is None else parsed)


def _count(name: str, value: object) -> int:
    if isinstance(value, str) and re.fullmatch(r"0[xX][\da-fA-F]{1,7}", value):
        return int(value, 16)
    real = _real(name, value)
    return whole(name, int(real) if real.is_integer() else real, 2**24)


def _hertz(name: str, value: object) -> float:
    parsed = parse_hertz(value) if isinstance(value, str) else None
    return _real(name, value if parsed is None else parsed)


def positive_hertz(name: str, value: object) -> float:
    if (parsed := _hertz(name, value)) <= 0:
        raise ArgumentError(f"{name} is {value!r}; it must be above zero")
    return parsed


def _angle(name: str, value: object) -> float:
    digits, degrees = re.subn(r"\s*(deg(rees)?|°)$", "", str(value).lower())
    angle = math.radians(_real(name, digits)) if degrees else _real(name, value)
    if not 0 < angle <= 3:
        raise ArgumentError(f"{name} is {value!r}; give radians up to 3, or degrees such as 70deg")
    return angle


def _marker(name: str, value: object) -> str:
    if isinstance(value, bytes):
        value = value.hex()
    elif isinstance(value, numbers.Integral) and not isinstance(value, bool):
        value = f"{value:08X}"
    digits = re.sub(r"^0X|[ _]", "", str(value).upper())
    if digits != "NONE" and not re.fullmatch(r"[0-9A-F]{1,16}", digits):
        raise ArgumentError(f"{name} is {value!r}; give up to 16 hexadecimal digits, or none")
    return "none" if digits == "NONE" else digits


def one_of(words: Iterable[str], **aliases: str) -> Kind:
    """In any case. Where there is a word `none`, None and false mean it too."""
    known = {word: word for word in words}

    def parse(name: str, value: object) -> str:
        word = re.sub(r"[_ ]", "-", str(value).lower())
        if "none" in known and _SWITCHES.get(word) is False:
            return "none"
        return aliases.get(word) or known.get(word) or choice(name, value, known)

    return Kind(parse, "|".join(known))


SWITCH = Kind(_switch, None)
COUNT = Kind(_count, "N")
BYTES = Kind(_count, "BYTES")
SECONDS = Kind(_real, "SECONDS")
HERTZ = Kind(_hertz, "HZ")
RATE = Kind(positive_hertz, "HZ")
ANGLE = Kind(_angle, "RAD|Ndeg")
MARKER = Kind(_marker, "HEX|none")
