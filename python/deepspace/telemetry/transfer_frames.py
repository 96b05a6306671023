"""The headers of TM (CCSDS 132.0-B), AOS (732.0-B) and USLP (732.1-B) transfer frames."""

import struct
from typing import NamedTuple

from ..bindings import native
from .link.layout import Layout
from .link.link import Link

TM, AOS, USLP = 1, 2, 4
"""The version numbers."""
FRAME_TYPES = {TM: "tm", AOS: "aos", USLP: "uslp"}
NO_PACKET_START = 0x7FF
LONG_NO_PACKET_START = 0xFFFF
ONLY_IDLE_DATA = 0x7FE
_IDLE_CHANNEL = 63
_HEADER = struct.Struct(">HBBH")
_USLP_HEADER = struct.Struct(">IHB")
_USLP_PACKETS, _USLP_IDLE_DATA = 0, 31
# Where a packet starts under each of USLP's construction rules that has no pointer to one: the
# first, a middle and the last segment of a packet, and whole packets.
_USLP_STARTS = {4: 0, 5: LONG_NO_PACKET_START, 6: LONG_NO_PACKET_START, 7: 0}


class TransferFrame(NamedTuple):
    """A frame, taken apart."""

    version: int
    spacecraft: int
    virtual_channel: int
    frame_count: int
    """The frame count of its virtual channel."""
    first_header_pointer: int | None
    """None where the data field does not hold packets."""
    secondary_header: bytes
    """The secondary header, or the insert zone."""
    data: bytes
    ocf: bytes
    count_bytes: int
    idle: bool
    map: int | None = None
    """USLP's multiplexer access point. Each has its own stream of packets."""
    has_long_pointer: bool = False

    @property
    def on_idle_channel(self) -> bool:
        return self.version != TM and self.virtual_channel == _IDLE_CHANNEL

    @property
    def starts_no_packet(self) -> bool:
        is_long = self.version == USLP or self.has_long_pointer
        return self.first_header_pointer == (LONG_NO_PACKET_START if is_long else NO_PACKET_START)


def _tm(frame: bytes, end: int, layout: Layout) -> TransferFrame | None:
    ids, _, count, status = _HEADER.unpack_from(frame)
    stated = (frame[_HEADER.size] & 0x3F) + 1
    length = stated if layout.secondary_header is None else layout.secondary_header
    zone = _HEADER.size + (length if status & 0x8000 else 0)
    ocf = end - 4 * (ids & 1)
    start, stop = zone + layout.security_header, ocf - layout.security_trailer
    if start > stop:
        return None
    pointer = None if status & 0x4000 else status & 0x7FF if layout.first_header_pointer else 0
    parts = frame[_HEADER.size : zone], frame[start:stop], frame[ocf:end]
    idle = pointer == ONLY_IDLE_DATA
    return TransferFrame(TM, ids >> 4 & 0x3FF, ids >> 1 & 7, count, pointer, *parts, 1, idle)


def _aos(frame: bytes, end: int, layout: Layout) -> TransferFrame | None:
    ids, high, middle, rest = _HEADER.unpack_from(frame)
    zone, ocf = _HEADER.size + layout.insert_zone, end - 4 * layout.ocf
    start, stop = zone + layout.security_header + 2, ocf - layout.security_trailer
    if start > stop:
        return None
    is_long = layout.pointer_bits == 16 if layout.pointer_bits else stop - start > ONLY_IDLE_DATA
    mask = LONG_NO_PACKET_START if is_long else NO_PACKET_START
    pointer = (
        (frame[start - 2] << 8 | frame[start - 1]) & mask if layout.first_header_pointer else 0
    )
    parts = frame[_HEADER.size : zone], frame[start:stop], frame[ocf:end]
    count, spacecraft = high << 16 | middle << 8 | rest >> 8, (rest & 0x30) << 4 | ids >> 6 & 0xFF
    idle = ids & 0x3F == _IDLE_CHANNEL or pointer == mask - 1
    return TransferFrame(
        AOS, spacecraft, ids & 0x3F, count, pointer, *parts, 3, idle, None, is_long
    )


def _uslp(frame: bytes, end: int, layout: Layout) -> TransferFrame | None:
    ids, length, flags = _USLP_HEADER.unpack_from(frame)
    zone = _USLP_HEADER.size + (flags & 7)
    field = zone + layout.insert_zone + layout.security_header
    ocf = end - (4 if flags & 8 else 0)
    stop = ocf - layout.security_trailer
    # A dump may have lost the CRC that the length counts.
    if ids >> 28 != 0xC or ids & 1 or length + 1 not in (len(frame), end + 2) or field >= stop:
        return None
    rule, protocol = divmod(frame[field], 32)
    start = field + (3 if rule < 3 else 1)
    pointer = _USLP_STARTS.get(rule)
    if rule == 0:
        pointer = (
            int.from_bytes(frame[field + 1 : start], "big") if layout.first_header_pointer else 0
        )
    channel = ids >> 5 & 0x3F
    return TransferFrame(
        USLP,
        ids >> 12 & 0xFFFF,
        channel,
        int.from_bytes(frame[_USLP_HEADER.size : zone], "big"),
        pointer if protocol == _USLP_PACKETS else None,
        frame[zone : zone + layout.insert_zone],
        frame[start:stop],
        frame[ocf:end],
        flags & 7,
        channel == _IDLE_CHANNEL or protocol == _USLP_IDLE_DATA,
        ids >> 1 & 0xF,
    )


_PARSERS = {TM: _tm, AOS: _aos, USLP: _uslp}


def _channel(frame: bytes, version: int) -> int:
    if version == USLP:
        return (frame[2] << 3 | frame[3] >> 5) & 0x3F
    return frame[1] & 0x3F if version == AOS else frame[1] >> 1 & 7


def parse_frame(
    received: native.Frame, link: Link, layout: Layout | None = None
) -> TransferFrame | None:
    """Returns None unless the link allows its version. A layout replaces that of its channel."""
    frame = received.data
    if len(frame) <= _HEADER.size or (version := (frame[0] >> 6) + 1) not in FRAME_TYPES:
        return None
    layout = layout or link.layout(_channel(frame, version))
    end = len(frame) - 2 * (layout.crc or received.crc_ok is not None)
    if end <= _HEADER.size or link.frame_type not in ("auto", FRAME_TYPES[version]):
        return None
    parts = _PARSERS[version](frame, end, layout)
    if parts and version == AOS and link.spacecraft_bits == 8:
        return parts._replace(spacecraft=parts.spacecraft & 0xFF)
    return parts
