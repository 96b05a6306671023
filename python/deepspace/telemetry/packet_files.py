"""Reads files of packets, which lie back to back or in KISS."""

import itertools
from collections.abc import Iterator

from ..core.errors import FormatError, warn
from ..files.byte_input import whole_units
from ..files.location import Location
from . import kiss
from .packets import Packet, apid_of, packet_length

SUFFIXES = (".pkt", ".pkts", ".packets")
_FEWEST_SEEN = 4


def holds_packets(file: Location) -> bool:
    """It is told by its name, or else by space packets that join up from its first byte."""
    if file.suffix in SUFFIXES or file.is_live or not file.is_file():
        return file.suffix in SUFFIXES
    if file.suffix in kiss.SUFFIXES:
        items = [each.data for each in itertools.islice(kiss.read_kiss(file), _FEWEST_SEEN)]
        return bool(items) and all(packet_length(each) == len(each) for each in items)
    at = 0
    for _ in range(_FEWEST_SEEN):
        if not (header := file.read(at, 6) if at < file.size() else b""):
            return 0 < at == file.size()
        if header[0] >> 5 or not (length := packet_length(header)) or header[2] < 0xC0:
            return False
        at += length
    return True


def _back_to_back(file: Location) -> Iterator[bytes]:
    """After damage it goes on at an APID that it knows, where the next packet agrees."""
    data, at, skipped, is_lost, known = b"", 0, 0, False, set[bytes]()
    with file.open() as opened:
        for piece in itertools.chain(whole_units(file.text, opened, 1, "byte"), [b""]):
            data, at = data[at:] + piece, 0
            while at < len(data):
                length = packet_length(data, at) if not is_lost or data[at : at + 2] in known else 0
                end = at + (length or 0)
                following = packet_length(data, end) if length and end < len(data) else None
                if piece and length != 0 and following is None:
                    break
                is_lost = (
                    not length or end > len(data) or (following == 0 and any(data[end : end + 6]))
                )
                if is_lost and not known:
                    raise FormatError(
                        f"{file}: does not begin with a whole packet and another's header"
                    )
                if is_lost:
                    at, skipped = at + 1, skipped + 1
                    continue
                known.add(data[at : at + 2])
                yield data[at:end]
                at = end
    if skipped:
        warn(f"{file}: {skipped} bytes are in no whole packet, and are left out")


def read_packets(file: Location) -> Iterator[Packet]:
    """Yields those that are not idle."""
    if file.suffix in kiss.SUFFIXES:
        frames = ((x.data, x.earth_received_time) for x in kiss.read_kiss(file))
        found = (
            Packet(x, apid_of(x), None, time) for x, time in frames if packet_length(x) == len(x)
        )
    else:
        found = (Packet(each, apid_of(each), None, None) for each in _back_to_back(file))
    return (each for each in found if not each.is_idle)
