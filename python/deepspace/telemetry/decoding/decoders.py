"""For each kind of input, the stage that takes it to frames."""

import copy
from collections.abc import Iterator

from ...bindings import native
from ...core.errors import ArgumentError, warn
from ...pipeline.chunk import Chunk
from ...pipeline.native_stage import NativeChain, NativeStage
from ...pipeline.stage import Stage
from ..link.link import Link
from .inputs import TelemetryInput
from .receiver import Receiver
from .steps import chain_of, decoding_steps


class _SymbolDecoder(NativeStage):
    outputs = 0

    def __init__(self, link: Link) -> None:
        super().__init__(chain_of(decoding_steps(link)), link)


class _BitDecoder(NativeStage):
    outputs = 0

    def __init__(self, link: Link) -> None:
        super().__init__(NativeChain([native.BitsToFrames(link.coding())]), link)


class _HalvesOrWholes(Stage):
    """Bi-phase may come as halves or, from a demodulator, whole. The first good frame tells."""

    outputs = 0

    def __init__(self, link: Link) -> None:
        self._decoders = [_SymbolDecoder(link), _SymbolDecoder(link.after_demodulation())]

    def push(self, chunk: Chunk) -> list[native.Frame]:
        return self._chosen([[*each.push(chunk)] for each in self._decoders])

    def flush(self) -> list[native.Frame]:
        return self._chosen([[*each.flush()] for each in self._decoders])

    def _chosen(self, made: list[list[native.Frame]]) -> list[native.Frame]:
        for decoder, frames in zip(self._decoders, made, strict=True):
            if any(frame.good for frame in frames):
                self._decoders = [decoder]
                return frames
        return made[0]


class _FrameCutter(Stage):
    """Frames back to back, as they are after derandomising and Reed-Solomon."""

    outputs = 0

    def __init__(self, link: Link, name: str) -> None:
        self._link, self._name, self._rest = link.with_length(), name, b""

    def push(self, chunk: Chunk) -> list[native.Frame]:
        data, size = self._rest + bytes(chunk.samples), self._link.frame_bytes
        whole = len(data) // size * size
        self._rest = data[whole:]
        frames = [native.Frame(data[at : at + size]) for at in range(0, whole, size)]
        for frame in frames:
            frame.bits = self._link.frame_bits
            if self._link.crc:
                native.apply_crc(frame)
        return [*map(self._in_turn, frames)] if self._link.sequential_codewords else frames

    def _in_turn(self, frame: native.Frame) -> native.Frame:
        """A dump may keep the codewords interleaved, as they were sent. The CRC tells."""
        if frame.crc_ok is not False:
            return frame
        depth = self._link.interleave
        other = native.Frame(b"".join(frame.data[word::depth] for word in range(depth)))
        native.apply_crc(other)
        return other

    def flush(self) -> list[native.Frame]:
        if self._rest:
            warn(
                f"{self._name}: the last {len(self._rest)} bytes are not a whole frame of "
                f"{self._link.frame_bytes}, and are left out"
            )
        return []


class _StoredFrames(Stage):
    outputs = 0

    def __init__(self, link: Link) -> None:
        self._has_crc = link.crc

    def push(self, frame: native.Frame) -> Iterator[native.Frame]:
        if self._has_crc and frame.crc_ok is None:
            frame = copy.copy(frame)
            native.apply_crc(frame)
        yield frame


def make_decoder(kind: str, link: Link, name: str = "") -> Stage:
    if kind == "recording":
        return Receiver(link)
    if kind == "symbols":
        is_open = link.biphase and link.marker_length
        return _HalvesOrWholes(link) if is_open else _SymbolDecoder(link)
    if kind == "cadus":
        return _BitDecoder(link)
    return _FrameCutter(link, name) if kind == "frames" else _StoredFrames(link)


def check_timing(source: TelemetryInput, link: Link) -> None:
    """Refuses a start time that cannot be used, and warns of keys that are not."""
    if source.kind == "sfdus" and (link.station_delay or link.time_tag != "first"):
        warn(
            f"{source.name}: its frames keep their own times, so station_delay and time_tag are "
            "not applied"
        )
    if source.start_time is None:
        return
    if source.kind in ("frames", "sfdus"):
        cause = (
            "SFDUs have their own times, as do the frames of KISS"
            if source.kind == "sfdus"
            else "frames alone cannot be timed"
        )
        raise ArgumentError(f"{cause}; `start_time` is for symbols and CADUs")
    if link.only_rate is None:
        raise ArgumentError("`start_time` needs the link's symbol_rate, and only one")
