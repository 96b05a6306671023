"""Counts packets by APID."""

from dataclasses import dataclass

from ...bindings import native
from ..packets import Packet

_MODULUS = 1 << 14


@dataclass
class ApidCounts:
    """The APID is None for encapsulation packets. A time is None if it is not known."""

    apid: int | None
    packets: int = 0
    bytes: int = 0
    gaps: int = 0
    missing: int = 0
    """By the sequence counts. One that stands still or goes back has lost nothing."""
    first_time: native.Time | None = None
    last_time: native.Time | None = None


class Listing:
    def __init__(self) -> None:
        self._counts: dict[int | None, ApidCounts] = {}
        self._last: dict[int | None, int] = {}

    def add(self, packet: Packet) -> int:
        """Returns how many of its APID are missing just before it."""
        data, apid, _, time = packet
        counts = self._counts.get(apid) or self._counts.setdefault(apid, ApidCounts(apid))
        count = packet.sequence_count or 0
        step, self._last[apid] = (count - self._last.get(apid, count)) % _MODULUS, count
        missing = step - 1 if 1 < step < _MODULUS // 2 else 0
        counts.packets += 1
        counts.bytes += len(data)
        if missing:
            counts.gaps, counts.missing = counts.gaps + 1, counts.missing + missing
        if time:
            counts.first_time, counts.last_time = counts.first_time or time, time
        return missing

    @property
    def apids(self) -> tuple[ApidCounts, ...]:
        return tuple(sorted(self._counts.values(), key=lambda x: (x.apid is None, x.apid)))
