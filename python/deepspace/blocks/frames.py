"""The blocks that take frames to channels, packets and files."""

import copy
import itertools
from collections.abc import Callable, Iterable
from typing import Any

import pmt
from gnuradio import gr

from ..arguments import whole
from ..bindings import native
from ..errors import ArgumentError, redirected
from ..recordings.paths import PathLike
from ..telemetry.channels import ChannelCounts, ChannelId, Demultiplexer, Routed
from ..telemetry.link import Link
from ..telemetry.link_file import LinkLike, read_link
from ..telemetry.outputs import Files, SFDUWriter
from ..telemetry.packets import Packet, PacketAssembler, PacketCounts
from ..telemetry.sfdu import SFDU, read_sfdus
from ..telemetry.transfer_frames import parse_frame
from .messages import annotated, to_dict, to_pmt

# The functions that these blocks run never refer to the block, which could then not be freed.
Messages = list[tuple[int, Any]]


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
        channels: Those that have a port, from 0 to 63.
        link, keys: As for `read_link`.
    """

    def __init__(
        self, channels: Iterable[int] = (0,), link: LinkLike = None, **keys: object
    ) -> None:
        numbers = _numbers("a channel", channels, 64)
        ports = {channel: port for port, channel in enumerate(numbers)}
        if len(ports) < len(numbers):
            raise ArgumentError(f"channels is {numbers}; name each once")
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
        channels, apids: Only these; by default, all.
    """

    def __init__(
        self,
        link: LinkLike = None,
        *,
        channels: Iterable[int] | None = None,
        apids: Iterable[int] | None = None,
        **keys: object,
    ) -> None:
        wanted_channels = set(_numbers("a channel", channels, 64) or range(64))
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


def _sink(
    write: Callable[[Any], None], files: Files
) -> tuple[Callable[[Any], Messages], Callable[[], Messages]]:
    def handle(pdu: Any) -> Messages:
        write(pdu)
        return []

    def close() -> Messages:
        files.close()
        return []

    return handle, close


def _number_in(pdu: Any, key: str) -> int | None:
    metadata = pmt.car(pdu) if pmt.is_dict(pmt.car(pdu)) else pmt.make_dict()
    value = pmt.dict_ref(metadata, pmt.intern(key), pmt.PMT_NIL)
    return pmt.to_long(value) if pmt.is_integer(value) else None


class pdu_sink(native.scripted_block):
    """Writes the bytes of frames or packets, back to back.

    Args:
        path: `{vc}` and `{apid}` in it give a file for each, by the PDUs' metadata.
        overwrite: Replace a file that exists.
    """

    def __init__(self, path: PathLike, *, overwrite: bool = False) -> None:
        files = Files(path, overwrite)

        def write(pdu: Any) -> None:
            data = native.from_pdu(pdu).data
            files.write(data, _number_in(pdu, "virtual_channel"), _number_in(pdu, "apid"))

        super().__init__("pdu_sink", [], *_sink(write, files))


class sfdu_sink(native.scripted_block):
    """Writes each frame, good or failed, as a telemetry SFDU.

    Args:
        path: `{vc}` in it gives a file for each virtual channel.
        station: For the headers.
        spacecraft: For the headers; by default each transfer frame's own.
        overwrite: Replace a file that exists.
    """

    def __init__(
        self,
        path: PathLike,
        *,
        station: int = 0,
        spacecraft: int | None = None,
        overwrite: bool = False,
    ) -> None:
        files, link = Files(path, overwrite), Link()
        writer = SFDUWriter(files, station, spacecraft)

        def write(pdu: Any) -> None:
            frame = native.from_pdu(pdu)
            writer.write(frame, parse_frame(frame, link) if frame.good else None)

        super().__init__("sfdu_sink", [], *_sink(write, files))


def _sfdu_message(sfdu: SFDU) -> tuple[int, Any]:
    entries = sfdu._asdict()
    pdu = annotated(native.to_pdu(entries.pop("frame")), **entries)
    return (0 if sfdu.frame.good else 1), pdu


class sfdu_source(native.scripted_block):
    """Sends the frames in a file of telemetry SFDUs, on the ports `frames` and `failed`."""

    def __init__(self, path: PathLike) -> None:
        sfdus, logger = read_sfdus(path), gr.logger("sfdu_source")

        def more() -> Messages:
            with redirected(logger.warn):
                return [_sfdu_message(sfdu) for sfdu in itertools.islice(sfdus, 1)]

        super().__init__("sfdu_source", ["frames", "failed"], None, more)
