"""For each kind of input, what takes its pieces to frames."""

from collections.abc import Iterator
from typing import Any, Protocol

from ..bindings import native
from ..core.errors import ArgumentError, ending_at_failure, warn
from ..core.progress import Progress
from .inputs import Input, Piece
from .link import Link
from .reception import Reception


class Decoder(Protocol):
    def push(self, items: Any, marks: native.Marks | None, /) -> list[native.Frame]: ...
    def flush(self) -> list[native.Frame]: ...


class _HalvesOrWholes:
    """Bi-phase may come as halves or, from a demodulator, whole. The first good frame tells."""

    def __init__(self, link: Link) -> None:
        links = link, link.after_demodulation()
        self._decoders = [native.SymbolsToFrames(each.decoding()) for each in links]

    def push(self, items: Any, marks: native.Marks | None) -> list[native.Frame]:
        return self._chosen([each.push(items, marks) for each in self._decoders])

    def flush(self) -> list[native.Frame]:
        return self._chosen([each.flush() for each in self._decoders])

    def _chosen(self, made: list[list[native.Frame]]) -> list[native.Frame]:
        for decoder, frames in zip(self._decoders, made, strict=True):
            if any(frame.good for frame in frames):
                self._decoders = [decoder]
                return frames
        return made[0]


class _FrameCutter:
    """Frames back to back, as they are after derandomising and Reed-Solomon."""

    def __init__(self, link: Link, name: str) -> None:
        self._link, self._name, self._rest = link.with_length(), name, b""

    def push(self, items: Any, marks: native.Marks | None) -> list[native.Frame]:
        data, size = self._rest + bytes(items), self._link.frame_bytes
        whole = len(data) // size * size
        self._rest = data[whole:]
        frames = [native.Frame(data[at : at + size]) for at in range(0, whole, size)]
        for frame in frames:
            frame.bits = self._link.frame_bits
            if self._link.crc:
                native.apply_crc(frame)
        return frames

    def flush(self) -> list[native.Frame]:
        if self._rest:
            warn(
                f"{self._name}: the last {len(self._rest)} bytes are not a whole frame of "
                f"{self._link.frame_bytes}, and are left out"
            )
        return []


class _StoredFrames:
    def __init__(self, link: Link) -> None:
        self._has_crc = link.crc

    def push(self, items: Any, marks: native.Marks | None) -> list[native.Frame]:
        for frame in items:
            if self._has_crc and frame.crc_ok is None:
                native.apply_crc(frame)
        return list(items)

    def flush(self) -> list[native.Frame]:
        return []


def make_decoder(kind: str, link: Link, name: str = "") -> Decoder:
    if kind == "recording":
        return Reception(link)
    if kind == "symbols":
        is_open = link.biphase and link.marker_length
        return _HalvesOrWholes(link) if is_open else native.SymbolsToFrames(link.decoding())
    if kind == "cadus":
        return native.BitsToFrames(link.coding())
    return _FrameCutter(link, name) if kind == "frames" else _StoredFrames(link)


def check_timing(source: Input, link: Link) -> None:
    """Refuses a start time that cannot be used, and warns of keys that are not."""
    if source.kind == "sfdus" and (link.station_delay or link.time_tag != "first"):
        warn(
            f"{source.path}: SFDUs keep their own times, so station_delay and time_tag are not "
            "applied"
        )
    if source.start_time is None:
        return
    if source.kind in ("frames", "sfdus"):
        cause = (
            "SFDUs have their own times"
            if source.kind == "sfdus"
            else "frames alone cannot be timed"
        )
        raise ArgumentError(f"{cause}; --start-time is for symbols and CADUs")
    if link.only_rate is None:
        raise ArgumentError("--start-time needs the link's symbol_rate, and only one")


def decode_pieces(
    decoder: Decoder, pieces: Iterator[Piece], progress: Progress
) -> Iterator[native.Frame]:
    """If the input fails, the frames that it has given so far come first."""
    with ending_at_failure(pieces) as good_pieces:
        for items, marks, amount in good_pieces:
            yield from decoder.push(items, marks)
            progress(amount)
        yield from decoder.flush()
