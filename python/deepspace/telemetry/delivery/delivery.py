"""Takes decoded frames to their channels, packets and files, and keeps the tally."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from ...bindings import native
from ..assembler import PacketAssembler
from ..channels import Demultiplexer, Routed
from ..link.link import Link
from ..packets import Packet
from ..transfer_frames import parse_frame
from .outputs import PduOutput, SFDUWriter, write_dated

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
        self.assembler = PacketAssembler(self.link)

    def push(self, frame: native.Frame) -> None:
        """Takes a good frame."""
        self._store(frame)
        self._extract(self.demultiplexer.push(frame))

    def flush(self) -> None:
        self._extract(self.demultiplexer.flush())
        self._write(self.assembler.flush())

    def _store(self, frame: native.Frame) -> None:
        if not (self.frames or self.sfdus or self.kept):
            return
        parts = parse_frame(frame, self.link)
        vc = parts.virtual_channel if parts else None
        if self.virtual_channels and vc not in self.virtual_channels:
            return
        for output in self.frames:
            write_dated(output, frame.earth_received_time, frame.data, vc)
        if self.sfdus:
            self.sfdus.write(frame, parts, self.station, self.link.spacecraft)
        if self.kept:
            self.kept.frames.append(frame)

    def _extract(self, frames: list[Routed]) -> None:
        for routed in frames:
            self._write(self.assembler.push(routed))

    def _write(self, packets: list[Packet]) -> None:
        for packet in packets:
            data, apid, vc, time = packet
            if (not self.virtual_channels or vc in self.virtual_channels) and self._wants(apid):
                for output in self.packets:
                    write_dated(output, time, data, vc, apid)
                if self.kept:
                    self.kept.packets.append(packet)

    def _wants(self, apid: int | None) -> bool:
        return self.encapsulation if apid is None else not self.apids or apid in self.apids
