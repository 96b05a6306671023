"""Takes the packets out of frames, and finds the layout of a channel whose packets do not join."""

from dataclasses import dataclass, field

from ..core.errors import Diagnosis, as_options
from .channels import ChannelId, Routed
from .layout_search import only_layout
from .link.layout import Layout
from .link.link import Link
from .packet_stream import PacketStream
from .packets import Packet, PacketCounts

_JUDGED_FRAMES = 10
"""So many frames in which a packet starts show a channel's layout."""
_MOST_WAITING, _MOST_KEPT = 128, 512


@dataclass
class _Channel:
    stream: PacketStream
    probe: PacketStream | None
    """It runs ahead of the stream, until the layout is settled."""
    frames: list[Routed] = field(default_factory=list)
    starts: int = 0
    taken: int = 0
    """Of those frames, how many the stream has had."""
    judged_breaks: int = 0

    @property
    def is_in_doubt(self) -> bool:
        return bool(self.probe and self.probe.breaks > self.judged_breaks)


class PacketAssembler:
    """Gives the packets that are not idle, in the order in which they end.

    To keep that order, all frames wait while a new channel's layout is in doubt.
    """

    def __init__(self, link: Link) -> None:
        self._link = link
        self._channels: dict[ChannelId, _Channel] = {}
        self._waiting: list[Routed] = []
        self._probed: dict[ChannelId, _Channel] = {}
        """The channels that are not settled, and have frames among those."""
        self.found: dict[ChannelId, Layout] = {}
        """The layouts that have replaced the link's."""

    def push(self, routed: Routed) -> list[Packet]:
        if not (channel := self._channels.get(routed.channel)):
            layout = self._link.layout(routed.parts.virtual_channel)
            channel = _Channel(PacketStream(self._link, layout), PacketStream(self._link, layout))
            self._channels[routed.channel] = channel
        if not (channel.probe or self._waiting):
            return channel.stream.push(routed)
        self._waiting.append(routed)
        if channel.probe:
            self._probed[routed.channel] = channel
            channel.probe.push(routed)
            channel.frames.append(routed)
            channel.starts += not (routed.parts.idle or routed.parts.starts_no_packet)
            if channel.starts >= _JUDGED_FRAMES or len(channel.frames) >= _MOST_KEPT:
                self._settle(channel)
                channel.probe, channel.frames = None, []
        is_in_doubt = any(each.is_in_doubt for each in self._probed.values())
        return [] if is_in_doubt and len(self._waiting) < _MOST_WAITING else self._drain()

    def flush(self) -> list[Packet]:
        packets = self._drain()
        return packets + [x for each in self._channels.values() for x in each.stream.flush()]

    def _settle(self, channel: _Channel) -> None:
        if not (probe := channel.probe) or not channel.is_in_doubt:
            return
        channel.judged_breaks, given = probe.breaks, probe.layout
        if probe.joins_up:
            return
        layout = only_layout(channel.frames, self._link, given)
        if layout or not channel.taken:
            is_doubted = not layout and probe.mostly_breaks
            channel.stream = PacketStream(self._link, layout or given, is_doubted)
            # The packets of these frames have been given already.
            for routed in channel.frames[: channel.taken]:
                channel.stream.push(routed)
        if layout and layout != given:
            self.found[channel.frames[0].channel], channel.probe = layout, None

    def _drain(self) -> list[Packet]:
        for channel in self._probed.values():
            self._settle(channel)
            channel.taken = len(channel.frames)
        waiting, self._waiting, self._probed = self._waiting, [], {}
        return [x for each in waiting for x in self._channels[each.channel].stream.push(each)]

    @property
    def counts(self) -> dict[ChannelId, PacketCounts]:
        return {name: each.stream.counts for name, each in self._channels.items()}

    def about_layout(self, name: ChannelId) -> Diagnosis:
        keys = self.found[name].changes_from(self._link.layout(name.virtual_channel))
        text = f"Channel {name.virtual_channel} is read with another layout, since its packets"
        return Diagnosis(f"{text} join up with {as_options(keys)}", "wrong_layout", **keys)

    def about_losses(self) -> list[Diagnosis]:
        found = ((name, _losses(each.stream)) for name, each in self._channels.items())
        return [
            Diagnosis(f"Channel {x.virtual_channel}: {text}", "packets")
            for x, text in found
            if text
        ]


def _losses(stream: PacketStream) -> str:
    counts = stream.counts
    found, others = counts.packets.total() + counts.encapsulated, counts.other_versions
    held = f"{counts.held_back} packet(s) are held back"
    if (
        others.total() > found
        and (common := others.most_common(1)[0])[0]
        and common[1] > 0.8 * others.total()
    ):
        return (
            "its packets are not version 1 space packets: their version field is "
            f"{common[0]:03b}, not 000."
        )
    if counts.unpacketed:
        return f"{counts.unpacketed} frame(s) say that they hold no packets."
    if stream.mostly_breaks:
        return (
            f"its packets do not join up{f', and {held}' * bool(counts.held_back)}. The data may "
            "be encrypted. If not, check `crc`, `ocf`, `insert_zone`, `security_header` and "
            "`security_trailer`."
        )
    if counts.held_back:
        return f"{held}, since they do not end where the stream says. A frame may be damaged."
    return ""
