"""The blocks that take frames to their channels and packets."""

import copy
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pmt

from ..bindings import native
from ..core.errors import ArgumentError
from ..core.options import kinds
from ..core.options.signatures import takes
from ..telemetry.assembler import PacketAssembler
from ..telemetry.channels import ChannelCounts, ChannelId, Demultiplexer, Routed
from ..telemetry.link.file import LinkLike, read_link
from ..telemetry.packets import Packet, PacketCounts
from .inputs import claims_its_inputs
from .logs import log
from .messages import Messages, annotated, to_dict, to_pmt
from .options import BlockOptions

_PORTS = BlockOptions.option("virtual_channels").with_changes(
    kind=replace(
        kinds.integers("a virtual channel", 64),
        companion_check="set({0}) <= set(range(64)) and len({0}) == len(set({0}))",
    ),
    default=(0,),
    companion_default="[0]",
    help="The virtual channels that have an output port of their own.",
)


def _routing(
    demultiplexer: Demultiplexer, send: Callable[[Routed], Messages]
) -> tuple[Callable[[Any], Messages], Callable[[], Messages]]:
    def handle(pdu: Any) -> Messages:
        frame = native.from_pdu(pdu)
        return sent(demultiplexer.push(frame)) if frame.good else []

    def sent(frames: list[Routed]) -> Messages:
        return [message for routed in frames for message in send(routed)]

    return handle, lambda: sent(demultiplexer.flush())


class virtual_channel_demux(native.scripted_block):
    """Sorts transfer frames by virtual channel, and counts those that are lost or repeated."""

    @takes(_PORTS, any_key=True)
    @claims_its_inputs
    def __init__(self, link: LinkLike = None, **keys: Any) -> None:
        numbers = list(keys.pop("virtual_channels", _PORTS.default))
        ports = {channel: port for port, channel in enumerate(numbers)}
        if len(ports) < len(numbers):
            raise ArgumentError(f"virtual_channels is {numbers}; name each once")
        self._demultiplexer = Demultiplexer(read_link(link, **keys))

        def send(routed: Routed) -> Messages:
            entries = routed.parts._asdict() | {"lost": routed.lost, "repeated": routed.repeated}
            del entries["data"], entries["count_bytes"], entries["has_long_pointer"]
            pdu = annotated(native.to_pdu(routed.frame), **entries)
            return [(ports.get(routed.parts.virtual_channel, len(ports)), pdu)]

        names = [*(f"vc{channel}" for channel in numbers), "other"]
        super().__init__("virtual_channel_demux", names, *_routing(self._demultiplexer, send))

    def counts(self) -> dict[ChannelId, ChannelCounts]:
        """Frames, idle frames and lost frames, by version, spacecraft and channel."""
        return copy.deepcopy(dict(self._demultiplexer.channels))


def _packet_pdu(packet: Packet) -> Any:
    entries = packet._asdict() | {
        "sequence_count": packet.sequence_count,
        "protocol": packet.protocol,
    }
    data = to_pmt(entries.pop("data"))
    return pmt.cons(to_dict(entries), data)


class packet_extractor(native.scripted_block):
    """Takes the space packets out of transfer frames, from one virtual channel or many."""

    @takes(*BlockOptions.options("extractor"), any_key=True)
    @claims_its_inputs
    def __init__(self, link: LinkLike = None, **keys: Any) -> None:
        wanted_channels = set(keys.pop("virtual_channels", None) or range(64))
        wanted_apids: set[int | None] = set(keys.pop("apids", None) or range(2047))
        wanted_apids |= {None} if keys.pop("encapsulation", False) else set()
        link = read_link(link, **keys)
        assembler = self._assembler = PacketAssembler(link)
        told: set[ChannelId] = set()

        def sent(packets: list[Packet]) -> Messages:
            for channel in assembler.found.keys() - told:
                log("packet_extractor", assembler.about_layout(channel))
                told.add(channel)
            return [(0, _packet_pdu(each)) for each in packets if each.apid in wanted_apids]

        def send(routed: Routed) -> Messages:
            is_wanted = routed.parts.virtual_channel in wanted_channels
            return sent(assembler.push(routed)) if is_wanted else []

        def finish() -> Messages:
            messages = flush() + sent(assembler.flush())
            for text in assembler.about_losses():
                log("packet_extractor", text)
            return messages

        handle, flush = _routing(Demultiplexer(link), send)
        super().__init__("packet_extractor", ["packets"], handle, finish)

    def counts(self) -> dict[ChannelId, PacketCounts]:
        """Packets by APID, and those that were cut, by version, spacecraft and channel."""
        return self._assembler.counts
