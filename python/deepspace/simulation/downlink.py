"""A spacecraft's downlink: numbered packets, in frames, on a carrier."""

import itertools
import math
import struct
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..bindings import native
from ..core.errors import ArgumentError
from ..pipeline.chunk import CHUNK, Samples
from ..telemetry.link.budget import decibels, power_split
from ..telemetry.link.link import Link
from ..telemetry.transfer_frames import LONG_NO_PACKET_START, NO_PACKET_START
from .payloads import PAYLOADS


def _header(link: Link, count: int, pointer: int) -> bytes:
    spacecraft = 1 if link.spacecraft is None else link.spacecraft
    if link.frame_type == "uslp":
        identifiers, flags = 0xC << 28 | spacecraft << 12, 8 * link.ocf + 2
        header = struct.pack(">IHBH", identifiers, link.frame_bytes - 1, flags, count % 2**16)
        pointer = LONG_NO_PACKET_START if pointer == NO_PACKET_START else pointer
        return (
            header + bytes(link.insert_zone + link.security_header) + struct.pack(">BH", 0, pointer)
        )
    is_tm = link.frame_type != "aos" and not link.insert_zone
    if spacecraft > (most := 1023 if is_tm else 255):
        kind = "a TM" if is_tm else "an AOS"
        raise ArgumentError(f"spacecraft is {spacecraft}, but {kind} frame holds at most {most}")
    if is_tm:
        length = link.secondary_header or 0
        status = bool(length) << 15 | 0x1800 | pointer
        header = struct.pack(">HBBH", spacecraft << 4 | link.ocf, count % 256, count % 256, status)
        secondary = bytes([length - 1]).ljust(length, b"\0") if length else b""
        return header + secondary + bytes(link.security_header)
    ids = struct.pack(">HI", 0x4000 | spacecraft << 6, count % 2**24 << 8)
    return ids + bytes(link.insert_zone + link.security_header) + struct.pack(">H", pointer)


def frames(link: Link, payload: str = "text") -> Iterator[bytes]:
    """Yields frames on virtual channel 0. TDM frames hold their number and random bytes."""
    link = replace(link, **link.layout(0)._asdict())
    size = link.with_length().frame_bytes
    trailer = bytes(link.security_trailer + 4 * link.ocf + 2 * link.crc)
    field = size - len(_header(link, 0, 0)) - len(trailer)
    packets, waiting, random = PAYLOADS[payload](), b"", np.random.default_rng(0)
    for count in itertools.count():
        if link.frame_type == "tdm" or field < 1:
            yield (struct.pack(">I", count % 2**32) + random.bytes(size))[:size]
            continue
        if not link.first_header_pointer:
            waiting = next(packets)[:field].ljust(field, b" ")
            waiting = waiting[:4] + struct.pack(">H", max(field - 7, 0)) + waiting[6:]
            yield _header(link, count, 0) + waiting[:field] + trailer
            continue
        pointer = (
            len(waiting) if len(waiting) < min(field, NO_PACKET_START - 1) else NO_PACKET_START
        )
        while len(waiting) < field:
            waiting += next(packets)
        yield _header(link, count, pointer) + waiting[:field] + trailer
        waiting = waiting[field:]


@dataclass(frozen=True)
class Downlink:
    link: Link
    clock_error_ppm: float = 0.0
    payload: str = "text"

    def half_width(self) -> float:
        """Hz from the carrier to the end of the data's main lobe."""
        return self.link.with_rate().signal().half_width()

    def pt_n0_dbhz(self, eb_n0_db: float) -> float:
        return eb_n0_db + decibels(self.link.bit_rate) - decibels(power_split(self.link)[1])

    def ample_rate(self) -> float:
        """A whole number of kHz that RDEF and RSR can hold."""
        return 2e3 * math.ceil(4 * self.half_width() / 2e3)

    def chunks(self, sample_rate: float) -> Iterator[Samples]:
        """Yields the signal at 0 Hz without end, in chunks of the usual size."""
        link = replace(self.link, carrier_offset=None)
        encoder = native.FramesToSymbols(link.coding())
        modulator = native.SymbolsToSamples(
            link.signal(sample_rate / (1 + 1e-6 * self.clock_error_ppm))
        )
        step = max(1, int(CHUNK * link.pulse_rate / sample_rate))
        waiting: list[Samples] = []
        held = 0
        for frame in frames(link, self.payload):
            pulses = encoder.push(np.frombuffer(frame, np.uint8))[0]
            for at in range(0, len(pulses), step):
                waiting.append(modulator.push(pulses[at : at + step])[0])
                held += len(waiting[-1])
                while held >= CHUNK:
                    joined = np.concatenate(waiting)
                    waiting, held = [joined[CHUNK:]], held - CHUNK
                    yield joined[:CHUNK]
