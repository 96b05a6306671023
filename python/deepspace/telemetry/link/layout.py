"""Where the packets lie in the frames of a virtual channel."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...core.errors import ArgumentError


class Layout(NamedTuple):
    """Each field is a key of a link."""

    crc: bool
    insert_zone: int
    ocf: bool
    secondary_header: int | None
    security_header: int
    security_trailer: int
    first_header_pointer: bool
    pointer_bits: int | None

    def changes_from(self, other: "Layout") -> dict[str, Any]:
        return {name: x for name, x in self._asdict().items() if x != getattr(other, name)}


def channel_keys_in(text: str) -> dict[int, dict[str, str]]:
    """Reads such as 0:ocf=true,insert_zone=2;1:security_header=14."""
    found: dict[int, dict[str, str]] = {}
    for part in filter(str.strip, text.lower().replace("-", "_").split(";")):
        number, _, keys = part.partition(":")
        pairs = re.findall(r"(\w+)(?:\s*[=:]\s*(\w+))?", keys)
        if not (re.fullmatch(r"\s*\d\d?\s*", number) and int(number) < 64 and pairs):
            raise ArgumentError(
                f"channel_keys has {part[:40]!r}; give a channel and its keys, as in 0:ocf=true"
            )
        for name, value in pairs:
            if name not in Layout._fields[1:]:
                allowed = ", ".join(Layout._fields[1:])
                raise ArgumentError(f"channel_keys has {name[:40]!r}; a channel may have {allowed}")
            found.setdefault(int(number), {})[name] = value or "true"
    return found


def channel_keys_text(name: str, value: Any) -> str:
    """Takes that text or a mapping of mappings, and returns the text in its usual form."""

    def spelt(channels: Mapping[Any, Mapping[str, Any]]) -> str:
        parts = (
            (n, ",".join(f"{key}={x}" for key, x in own.items())) for n, own in channels.items()
        )
        return ";".join(f"{number}:{keys}" for number, keys in parts)

    is_mapping = isinstance(value, Mapping) and all(isinstance(x, Mapping) for x in value.values())
    return spelt(channel_keys_in(spelt(value) if is_mapping else str(value)))
