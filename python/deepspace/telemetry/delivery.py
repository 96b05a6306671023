"""Takes decoded frames to their channels, packets and files, and keeps the tally."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

from ..bindings import native
from .channels import Demultiplexer, Routed
from .link import Link
from .outputs import Output, SFDUWriter
from .packets import PacketAssembler
from .transfer_frames import parse_frame

_SAMPLE_FRAMES = 200


@dataclass
class Tally:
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
class Delivery:
    """Writes frames and packets to their files. An empty selection takes every channel or APID."""

    link: Link
    frames: Sequence[Output] = ()
    packets: Sequence[Output] = ()
    sfdus: SFDUWriter | None = None
    virtual_channels: Collection[int] = ()
    apids: Collection[int] = ()
    encapsulation: bool = False
    """Encapsulation packets are written too."""

    def __post_init__(self) -> None:
        self.tally = Tally()
        self.demultiplexer = Demultiplexer(self.link)
        self.assembler = PacketAssembler(self.link.first_header_pointer)

    def run(self, frames: Iterable[native.Frame]) -> None:
        try:
            for frame in frames:
                self._push(frame)
        finally:
            self._extract(self.demultiplexer.flush())

    def _push(self, frame: native.Frame) -> None:
        self.tally.add(frame)
        if frame.good:
            self._store(frame)
            self._extract(self.demultiplexer.push(frame))

    def _store(self, frame: native.Frame) -> None:
        if not self.frames and not self.sfdus:
            return
        parts = parse_frame(frame, self.link)
        vc = parts.virtual_channel if parts else None
        if self.virtual_channels and vc not in self.virtual_channels:
            return
        for output in self.frames:
            output.write(frame.data, vc)
        if self.sfdus:
            self.sfdus.write(frame, parts)

    def _extract(self, frames: list[Routed]) -> None:
        for routed in frames:
            wanted = (
                not self.virtual_channels or routed.parts.virtual_channel in self.virtual_channels
            )
            for packet in self.assembler.push(routed):
                for output in self.packets if wanted and self._wants(packet.apid) else ():
                    output.write(packet.data, packet.virtual_channel, packet.apid)

    def _wants(self, apid: int | None) -> bool:
        return self.encapsulation if apid is None else not self.apids or apid in self.apids
