"""Takes decoded frames to their channels, packets and files, and keeps the tally."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from ...bindings import native
from ..channels import Demultiplexer, Routed
from ..link.link import Link
from ..packets import Packet, PacketAssembler
from ..transfer_frames import parse_frame
from .outputs import PduOutput, SFDUWriter

_SAMPLE_FRAMES = 200


@dataclass
class FrameTally:
    good: int = 0
    failed_reed_solomon: int = 0
    failed_code: int = 0
    """The frames that a block code other than Reed-Solomon could not decode."""
    failed_crc: int = 0
    corrected: int = 0
    """The Reed-Solomon symbols that were corrected."""
    least_certainty: float | None = None
    """Among the good frames that have no check to prove them."""
    first_time: native.Time | None = None
    last_time: native.Time | None = None
    sample: list[bytes] = field(default_factory=list)
    """The first good frames."""

    @property
    def failed(self) -> int:
        return self.failed_reed_solomon + self.failed_code + self.failed_crc

    def add(self, frame: native.Frame) -> None:
        if frame.reed_solomon_ok is False:
            self.failed_reed_solomon += 1
        elif frame.code_ok is False:
            self.failed_code += 1
        elif not frame.good:
            self.failed_crc += 1
        else:
            self.good += 1
            self.corrected += frame.corrected
            if frame.certainty is not None:
                self.least_certainty = min(frame.certainty, self.least_certainty or 1)
            self.last_time = frame.earth_received_time or self.last_time
            self.first_time = self.first_time or self.last_time
            if len(self.sample) < _SAMPLE_FRAMES:
                self.sample.append(frame.data)


@dataclass
class Kept:
    """What has been delivered, in memory."""

    frames: list[native.Frame] = field(default_factory=list)
    packets: list[Packet] = field(default_factory=list)


@dataclass
class Delivery:
    """Writes frames and packets to their files. An empty selection takes every channel or APID."""

    link: Link
    frames: Sequence[PduOutput] = ()
    packets: Sequence[PduOutput] = ()
    sfdus: SFDUWriter | None = None
    virtual_channels: Collection[int] = ()
    apids: Collection[int] = ()
    encapsulation: bool = False
    """Encapsulation packets are written too."""
    station: int = 0
    kept: Kept | None = None

    def __post_init__(self) -> None:
        self.demultiplexer = Demultiplexer(self.link)
        self.assembler = PacketAssembler(self.link.first_header_pointer)

    def push(self, frame: native.Frame) -> None:
        """Takes a good frame."""
        self._store(frame)
        self._extract(self.demultiplexer.push(frame))

    def flush(self) -> None:
        self._extract(self.demultiplexer.flush())

    def _store(self, frame: native.Frame) -> None:
        if not (self.frames or self.sfdus or self.kept):
            return
        parts = parse_frame(frame, self.link)
        vc = parts.virtual_channel if parts else None
        if self.virtual_channels and vc not in self.virtual_channels:
            return
        for output in self.frames:
            output.write(frame.data, vc)
        if self.sfdus:
            self.sfdus.write(frame, parts, self.station, self.link.spacecraft)
        if self.kept:
            self.kept.frames.append(frame)

    def _extract(self, frames: list[Routed]) -> None:
        for routed in frames:
            wanted = (
                not self.virtual_channels or routed.parts.virtual_channel in self.virtual_channels
            )
            for packet in self.assembler.push(routed):
                if wanted and self._wants(packet.apid):
                    for output in self.packets:
                        output.write(packet.data, packet.virtual_channel, packet.apid)
                    if self.kept:
                        self.kept.packets.append(packet)

    def _wants(self, apid: int | None) -> bool:
        return self.encapsulation if apid is None else not self.apids or apid in self.apids
