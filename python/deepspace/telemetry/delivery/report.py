"""What has been decoded of one input, in numbers."""

from dataclasses import asdict, dataclass

from ...bindings import native
from ..decoding.receiver import LoopReport
from ..link.link import Link
from ..packets import IDLE_APID
from .delivery import Delivery, FrameTally


@dataclass(frozen=True)
class ApidReport:
    apid: int
    packets: int
    bytes: int


@dataclass(frozen=True, kw_only=True)
class ChannelReport:
    """The frames and the packets of one virtual channel."""

    version: int
    spacecraft: int
    virtual_channel: int
    frames: int
    idle: int
    lost: int
    repeated: int
    stuck: int
    resets: int
    held_back_packets: int
    cut_packets: int
    bad_pointers: int
    unknown_headers: int
    frames_without_packets: int
    encapsulation_packets: int
    unused_bytes: int
    apids: tuple[ApidReport, ...]


@dataclass(frozen=True, kw_only=True)
class DecodeReport:
    """The counts of one input. `loops` is None unless the input was samples."""

    file: str
    link: Link
    good_frames: int
    failed_reed_solomon: int
    failed_code: int
    failed_crc: int
    corrected_symbols: int
    least_certainty: float | None
    unrecognised_frames: int
    foreign_frames: int
    first_time: native.Time | None
    last_time: native.Time | None
    packets: int
    channels: tuple[ChannelReport, ...]
    loops: LoopReport | None
    signal: int | None = None
    """Its number in a survey, if all the signals of the input were decoded."""


def report_of(
    name: str, tally: FrameTally, delivery: Delivery, loops: LoopReport | None
) -> DecodeReport:
    packets = delivery.assembler.counts
    channels = tuple(
        ChannelReport(
            **channel._asdict(),
            **asdict(counts),
            held_back_packets=own.held_back,
            cut_packets=own.cut,
            bad_pointers=own.bad_pointers,
            unknown_headers=own.other_versions.total(),
            frames_without_packets=own.unpacketed,
            encapsulation_packets=own.encapsulated,
            unused_bytes=own.unused_bytes,
            apids=tuple(ApidReport(x, n, own.sizes[x]) for x, n in sorted(own.packets.items())),
        )
        for channel, counts in sorted(delivery.demultiplexer.channels.items())
        for own in [packets[channel]]
    )
    return DecodeReport(
        file=name,
        link=delivery.link,
        good_frames=tally.good,
        failed_reed_solomon=tally.failed_reed_solomon,
        failed_code=tally.failed_code,
        failed_crc=tally.failed_crc,
        corrected_symbols=tally.corrected,
        least_certainty=tally.least_certainty,
        unrecognised_frames=delivery.demultiplexer.unrecognised,
        foreign_frames=delivery.demultiplexer.foreign,
        first_time=tally.first_time,
        last_time=tally.last_time,
        packets=sum(x.packets for each in channels for x in each.apids if x.apid != IDLE_APID),
        channels=channels,
        loops=loops,
    )
