"""Space packets (CCSDS 133.0-B) and encapsulation packets (133.1-B)."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from ..bindings import native

IDLE_APID = 0x7FF
_HEADER_BYTES = 6
_SPACE, _ENCAPSULATION = 0, 7
"""The packets' version numbers."""
_LONGEST_PACKET = 1 << 26


class Packet(NamedTuple):
    """A space packet, or an encapsulation packet."""

    data: bytes
    """The packet, with its header."""
    apid: int | None
    """None for an encapsulation packet."""
    virtual_channel: int | None
    """None in a file of packets."""
    earth_received_time: native.Time | None
    """The time of the frame in which the packet begins."""

    def __bytes__(self) -> bytes:
        return self.data

    @property
    def sequence_count(self) -> int | None:
        return None if self.apid is None else int.from_bytes(self.data[2:4], "big") & 0x3FFF

    @property
    def is_idle(self) -> bool:
        return self.apid == IDLE_APID or self.protocol == 0

    @property
    def protocol(self) -> int | None:
        """What an encapsulation packet holds."""
        return self.data[0] >> 2 & 7 if self.apid is None else None


@dataclass
class PacketCounts:
    """The counts of one virtual channel."""

    packets: Counter[int] = field(default_factory=Counter)
    """The space packets by APID, the idle ones included."""
    sizes: Counter[int] = field(default_factory=Counter)
    cut: int = 0
    """Packets whose end was in a lost frame, or did not meet the next first header pointer."""
    bad_pointers: int = 0
    other_versions: Counter[int] = field(default_factory=Counter)
    """Headers of neither kind of packet, by their version field."""
    unpacketed: int = 0
    """Frames that say that they hold no packets."""
    encapsulated: int = 0
    """The encapsulation packets that are not idle."""
    unused_bytes: int = 0
    """Bytes of data fields that are in no whole packet, whatever the cause."""
    held_back: int = 0
    """What reads as a whole packet, but is not borne out by what follows it."""


def packet_length(data: bytes | bytearray, at: int = 0) -> int | None:
    """Returns a packet's length: None if its header is not all there, and 0 if it is no header."""
    version, rest = data[at] >> 5, len(data) - at
    if version == _SPACE:
        if rest < _HEADER_BYTES:
            return None
        # Zeros are fill, though any seven of them would read as a packet.
        length = data[at + 4] << 8 | data[at + 5]
        return 7 + length if length or any(data[at : at + 4]) else 0
    if version != _ENCAPSULATION:
        return 0
    header = 1 << (data[at] & 3)
    if header == 1:
        return 1 if data[at] == 0xE0 else 0
    if rest < header:
        return None
    length = int.from_bytes(data[at + header // 2 : at + header], "big")
    return length if header <= length <= _LONGEST_PACKET else 0


def apid_of(data: bytes | bytearray, at: int = 0) -> int | None:
    return None if data[at] >> 5 else (data[at] << 8 | data[at + 1]) & 0x7FF
