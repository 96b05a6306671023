"""Takes the packets out of one virtual channel's frames, under one layout.

A packet is given only if it ends where the stream says: at a pointer, at the end of a frame, at
fill, or at another packet's header. That last does not count while the packets mostly fail to join.
"""

import binascii
from dataclasses import dataclass, field

from ..bindings import native
from .channels import Routed
from .link.layout import Layout
from .link.link import Link
from .packets import IDLE_APID, Packet, PacketCounts, apid_of, packet_length
from .transfer_frames import TransferFrame, parse_frame

_MOST_STANDING = 4
_UNSEGMENTED = 0xC0


def _is_fill(data: bytes | bytearray) -> bool:
    return data.count(data[0]) == len(data)


def has_crc(frame: native.Frame) -> bool:
    return binascii.crc_hqx(frame.data, 0xFFFF) == 0


@dataclass
class _Chain:
    """Packets that follow from one pointer."""

    partial: bytearray = field(default_factory=bytearray)
    began: native.Time | None = None
    held: list[Packet] = field(default_factory=list)


class PacketStream:
    def __init__(self, link: Link, layout: Layout, is_doubted: bool = False) -> None:
        self.layout, self.counts = layout, PacketCounts()
        self.joins = self.breaks = 0
        """How often the packets ended where a frame said that they would, and how often not."""
        self._link, self._standing = link, -_MOST_STANDING * is_doubted
        self._chains: dict[int | None, _Chain] = {}
        self._given: list[Packet] = []

    @property
    def joins_up(self) -> bool:
        return 4 * self.breaks <= self.joins

    @property
    def mostly_breaks(self) -> bool:
        return self.breaks > self.joins + 2

    def _parts(self, routed: Routed) -> TransferFrame | None:
        if self.layout == self._link.layout(routed.parts.virtual_channel):
            return routed.parts
        if self.layout.crc and not self._link.crc and not has_crc(routed.frame):
            return None
        return parse_frame(routed.frame, self._link, self.layout)

    def push(self, routed: Routed) -> list[Packet]:
        """Returns the packets that are not idle."""
        parts = self._parts(routed)
        if not (routed.follows and parts):
            self.counts.cut += sum(bool(x.partial.strip(b"\0")) for x in self._chains.values())
        self._given = [] if routed.follows and parts else self.flush()
        if not parts or routed.repeated or parts.idle:
            return self._given
        chain = self._chains.setdefault(parts.map, _Chain())
        data, pointer, number = parts.data, parts.first_header_pointer, parts.virtual_channel
        self.counts.unused_bytes += len(data)
        if parts.starts_no_packet:
            self._extend(chain, data, number, False)
        elif pointer is None:
            self.counts.unpacketed += 1
            self._interrupt(chain)
        elif pointer >= len(data):
            self.counts.bad_pointers += 1
            self._judge(chain, False)
        else:
            self._extend(chain, data[:pointer], number, True)
            chain.began = routed.frame.earth_received_time
            self._split(chain, data, pointer, number)
        return self._given

    def flush(self) -> list[Packet]:
        """Frames are missing, or the input has ended."""
        self._given = []
        for chain in self._chains.values():
            self._interrupt(chain)
        return self._given

    def _release(self, chain: _Chain) -> None:
        for packet in chain.held:
            self.counts.unused_bytes -= len(packet.data)
            if packet.apid is None:
                self.counts.encapsulated += not packet.is_idle
            else:
                self.counts.packets[packet.apid] += 1
                self.counts.sizes[packet.apid] += len(packet.data)
            if not packet.is_idle:
                self._given.append(packet)
        chain.held.clear()

    def _clear(self, chain: _Chain) -> None:
        self.counts.held_back += sum(not each.is_idle for each in chain.held)
        chain.held.clear()
        chain.partial.clear()

    def _interrupt(self, chain: _Chain) -> None:
        if self._standing >= 0:
            self._release(chain)
        self._clear(chain)

    def _judge(self, chain: _Chain, has_joined: bool) -> None:
        # An encapsulation packet's header is so short that noise has some.
        if has_joined and (self._standing >= 0 or any(x.apid is not None for x in chain.held)):
            self._release(chain)
        self.joins, self.breaks = self.joins + has_joined, self.breaks + (not has_joined)
        step = 1 if has_joined else -1
        self._standing = max(min(self._standing + step, _MOST_STANDING), -_MOST_STANDING)
        self.counts.cut += bool(chain.partial) and not has_joined
        self._clear(chain)

    def _extend(self, chain: _Chain, data: bytes, number: int, must_end: bool) -> None:
        if not (partial := chain.partial):
            return
        was_fill = _is_fill(partial)
        partial += data
        length = packet_length(partial)
        if length and length <= len(partial):
            rest = partial[length:]
            is_true = not rest or (not must_end and len(rest) > 1 and _is_fill(rest))
            if is_true:
                whole = bytes(partial[:length])
                chain.held.append(Packet(whole, apid_of(whole), number, chain.began))
            self._judge(chain, is_true)
        elif must_end or length == 0:
            self._judge(chain, was_fill and _is_fill(partial))

    def _is_likely(self, data: bytes, at: int) -> bool:
        """Whether a header that is valid is also unlike noise."""
        if data[at] >> 5 or len(data) - at < 3:
            return self.counts.encapsulated > 0 if data[at] >> 5 else True
        apid = apid_of(data, at)
        return data[at + 2] >= _UNSEGMENTED or apid in self.counts.packets or apid == IDLE_APID

    def _split(self, chain: _Chain, data: bytes, start: int, number: int) -> None:
        at = start
        while at < len(data):
            if (length := packet_length(data, at)) == 0:
                is_fill = _is_fill(data[at:]) and (at > start or not data[at])
                self.counts.other_versions[data[at] >> 5] += not is_fill
                if chain.held or at > start or not is_fill:
                    self._judge(chain, is_fill)
                return
            if chain.held and self._standing >= 0 and self._is_likely(data, at):
                self._release(chain)
            if length is None or at + length > len(data):
                chain.partial += data[at:]
                return
            chain.held.append(
                Packet(data[at : at + length], apid_of(data, at), number, chain.began)
            )
            at += length
        self._judge(chain, True)
