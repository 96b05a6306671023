"""Finds the one layout under which a virtual channel's packets join up."""

from collections.abc import Iterator, Sequence
from itertools import product

from .channels import Routed
from .link.layout import Layout
from .link.link import Link
from .packet_stream import PacketStream, has_crc
from .packets import Packet
from .transfer_frames import AOS, TM, TransferFrame

_LONGEST_HEADER = 32
_TRAILERS = 0, 8, 12, 16, 32
_FEWEST_JOINS, _MOST_BREAKS = 3, 4


def _layouts(given: Layout, parts: TransferFrame) -> Iterator[Layout]:
    """The plainest come first. In AOS, a security header has the effect of an insert zone."""
    plain = Layout(given.crc, 0, False, None, 0, 0, True, None)
    lengths = range(_LONGEST_HEADER + 1)
    if parts.version == TM:
        stated = [None, *range(1, 65 * bool(parts.secondary_header))]
        heads = [plain._replace(secondary_header=n) for n in stated]
        heads += [plain._replace(security_header=n) for n in lengths[2:]]
    else:
        ocfs = (False, True) if parts.version == AOS else (False,)
        heads = [plain._replace(insert_zone=n, ocf=ocf) for n, ocf in product(lengths, ocfs)]
        heads += [each._replace(pointer_bits=11) for each in heads if parts.has_long_pointer]
    yield given
    yield from (x._replace(security_trailer=n) for n, x in product(_TRAILERS, heads))
    yield from (each._replace(first_header_pointer=False) for each in heads)


def _tried(
    frames: Sequence[Routed], link: Link, layout: Layout
) -> tuple[PacketStream, list[Packet]]:
    stream, packets = PacketStream(link, layout), []
    for routed in frames:
        packets += stream.push(routed)
        if stream.breaks > _MOST_BREAKS:
            break
    return stream, packets


def only_layout(frames: Sequence[Routed], link: Link, given: Layout) -> Layout | None:
    """Returns None if no layout will do, or if two do as well and give other packets."""
    # Noise makes many channels, whose frames do not follow each other.
    if sum(each.follows for each in frames) < _FEWEST_JOINS:
        return None
    given = given._replace(crc=given.crc or 2 * sum(has_crc(x.frame) for x in frames) > len(frames))
    fitting: dict[tuple[bytes, ...], Layout] = {}
    for layout in _layouts(given, frames[0].parts):
        stream, packets = _tried(frames, link, layout)
        if stream.joins_up and stream.joins >= _FEWEST_JOINS and packets:
            fitting.setdefault(tuple(each.data for each in packets), layout)
    # A layout that only misses some packets is no rival.
    best = max(fitting, key=len, default=())
    return fitting.get(best) if all(set(each) <= set(best) for each in fitting) else None
