"""Space packets (CCSDS 133.0-B) and encapsulation packets (133.1-B), out of their frames."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from ..bindings import native
from .channels import ChannelId, Routed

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
    virtual_channel: int
    earth_received_time: native.Time | None
    """The time of the frame in which the packet begins."""

    def __bytes__(self) -> bytes:
        return self.data

    @property
    def sequence_count(self) -> int | None:
        return None if self.apid is None else int.from_bytes(self.data[2:4], "big") & 0x3FFF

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


def _length(data: bytes | bytearray, at: int = 0) -> int | None:
    """Returns a packet's length: None if its header is not all there, and 0 if it is no header."""
    version, rest = data[at] >> 5, len(data) - at
    if version == _SPACE:
        return None if rest < _HEADER_BYTES else 7 + (data[at + 4] << 8 | data[at + 5])
    if version != _ENCAPSULATION:
        return 0
    header = 1 << (data[at] & 3)
    if header == 1:
        return 1 if data[at] == 0xE0 else 0
    if rest < header:
        return None
    length = int.from_bytes(data[at + header // 2 : at + header], "big")
    return length if header <= length <= _LONGEST_PACKET else 0


class _Stream:
    """The packets of a virtual channel, or of one of its multiplexer access points."""

    def __init__(self, number: int, counts: PacketCounts, has_pointers: bool) -> None:
        self._number, self._counts, self._has_pointers = number, counts, has_pointers
        self._partial = bytearray()
        self._began: native.Time | None = None

    def push(self, routed: Routed) -> list[Packet]:
        data, pointer = routed.parts.data, routed.parts.first_header_pointer
        self._counts.unused_bytes += len(data)
        packets: list[Packet] = []
        if routed.parts.starts_no_packet:
            self._extend(data, packets)
        elif pointer is None or pointer >= len(data):
            self._counts.unpacketed += pointer is None
            self._counts.bad_pointers += pointer is not None
            self.drop()
        else:
            self._extend(data[:pointer], packets)
            self.drop()
            self._began = routed.frame.earth_received_time
            self._split(data, pointer, packets)
        return packets

    def drop(self) -> None:
        self._counts.cut += bool(self._partial)
        self._partial.clear()

    def _extend(self, data: bytes, packets: list[Packet]) -> None:
        partial = self._partial
        if not partial:
            return
        partial += data
        if (length := _length(partial)) is None or len(partial) < length:
            return
        if len(partial) == length:
            self._finish(bytes(partial), packets)
            partial.clear()
        self.drop()

    def _split(self, data: bytes, at: int, packets: list[Packet]) -> None:
        # Where each frame starts afresh, zeros may fill the rest of it.
        while at < len(data) and (self._has_pointers or data[at:].strip(b"\0")):
            if (length := _length(data, at)) == 0:
                self._counts.other_versions[data[at] >> 5] += 1
                return
            if length is None or at + length > len(data):
                self._partial += data[at:]
                return
            self._finish(data[at : at + length], packets)
            at += length

    def _finish(self, data: bytes, packets: list[Packet]) -> None:
        self._counts.unused_bytes -= len(data)
        apid = None if data[0] >> 5 else (data[0] << 8 | data[1]) & 0x7FF
        packet = Packet(data, apid, self._number, self._began)
        if apid is None:
            self._counts.encapsulated += packet.protocol != 0
        else:
            self._counts.packets[apid] += 1
            self._counts.sizes[apid] += len(data)
        if apid != IDLE_APID and packet.protocol != 0:
            packets.append(packet)


class PacketAssembler:
    """Gives the packets that are not idle, in the order in which they end."""

    def __init__(self, has_pointers: bool = True) -> None:
        self._has_pointers = has_pointers
        self._counts: dict[ChannelId, PacketCounts] = {}
        self._streams: dict[ChannelId, dict[int | None, _Stream]] = {}

    def push(self, routed: Routed) -> list[Packet]:
        if (channel := routed.channel) not in self._counts:
            self._counts[channel], self._streams[channel] = PacketCounts(), {}
        streams = self._streams[channel]
        for stream in () if routed.follows else streams.values():
            stream.drop()
        if routed.repeated or routed.parts.idle:
            return []
        if routed.parts.map not in streams:
            streams[routed.parts.map] = _Stream(
                channel.virtual_channel, self._counts[channel], self._has_pointers
            )
        return streams[routed.parts.map].push(routed)

    @property
    def counts(self) -> dict[ChannelId, PacketCounts]:
        return dict(self._counts)
