"""The blocks that take frames to their channels and packets."""

import copy
from collections.abc import Callable, Iterable
from typing import Any

import pmt

from ..arguments import whole
from ..bindings import native
from ..errors import ArgumentError
from ..telemetry.channels import ChannelCounts, ChannelId, Demultiplexer, Routed
from ..telemetry.link_file import LinkLike, read_link
from ..telemetry.packets import Packet, PacketAssembler, PacketCounts
from .messages import Messages, annotated, to_dict, to_pmt


def _numbers(name: str, given: Iterable[int] | int | None, limit: int) -> list[int]:
    values = () if given is None else given if isinstance(given, Iterable) else [given]
    return [whole(name, value, limit) for value in values]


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
    """Sends each transfer frame to its channel's port, `vc0` for channel 0, or else to `other`.

    Args:
        link, keys: As for `read_link`.
        virtual_channels: Those that have a port, from 0 to 63.
    """

    def __init__(
        self, link: LinkLike = None, *, virtual_channels: Iterable[int] = (0,), **keys: object
    ) -> None:
        numbers = _numbers("a virtual channel", virtual_channels, 64)
        ports = {channel: port for port, channel in enumerate(numbers)}
        if len(ports) < len(numbers):
            raise ArgumentError(f"virtual_channels is {numbers}; name each once")
        self._demultiplexer = Demultiplexer(read_link(link, **keys))

        def send(routed: Routed) -> Messages:
            entries = routed.parts._asdict() | {"lost": routed.lost, "idle": routed.parts.idle}
            del entries["data"]
            pdu = annotated(native.to_pdu(routed.frame), **entries)
            return [(ports.get(routed.parts.virtual_channel, len(ports)), pdu)]

        names = [*(f"vc{channel}" for channel in numbers), "other"]
        super().__init__("virtual_channel_demux", names, *_routing(self._demultiplexer, send))

    def counts(self) -> dict[ChannelId, ChannelCounts]:
        """Frames, idle frames and lost frames, by version, spacecraft and channel."""
        return copy.deepcopy(dict(self._demultiplexer.channels))


def _packet_pdu(packet: Packet) -> Any:
    entries = packet._asdict() | {"sequence_count": packet.sequence_count}
    data = to_pmt(entries.pop("data"))
    return pmt.cons(to_dict(entries), data)


class packet_extractor(native.scripted_block):
    """Sends the space packets that are not idle as PDUs, from frames of one channel or many.

    Args:
        link, keys: As for `read_link`.
        virtual_channels, apids: Only these; by default, all.
    """

    def __init__(
        self,
        link: LinkLike = None,
        *,
        virtual_channels: Iterable[int] | None = None,
        apids: Iterable[int] | None = None,
        **keys: object,
    ) -> None:
        wanted_channels = set(_numbers("a virtual channel", virtual_channels, 64) or range(64))
        wanted_apids = set(_numbers("an APID", apids, 2047) or range(2047))
        assembler = self._assembler = PacketAssembler()

        def send(routed: Routed) -> Messages:
            if routed.parts.virtual_channel not in wanted_channels:
                return []
            return [(0, _packet_pdu(p)) for p in assembler.push(routed) if p.apid in wanted_apids]

        demultiplexer = Demultiplexer(read_link(link, **keys))
        super().__init__("packet_extractor", ["packets"], *_routing(demultiplexer, send))

    def counts(self) -> dict[ChannelId, PacketCounts]:
        """Packets by APID, and those that were cut, by version, spacecraft and channel."""
        return self._assembler.counts
