"""The protocol data units that carry a file, in versions 0 and 1, and where they lie in packets.

spacepackets reads only version 1, and missions still send version 0.
"""

import binascii
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..packets import Packet

_END_OF_FILE, _METADATA = 4, 7
_DIRECTIVES = frozenset((4, 5, 6, 7, 8, 9, 12))
_OFFSETS = range(6, 64)
_MOST_WAITING, _MOST_COMPARED, _MOST_CANDIDATES = 256, 32, 8


class FileData(NamedTuple):
    offset: int
    data: bytes


class Metadata(NamedTuple):
    name: bytes
    size: int
    checksum_type: int | None
    """Version 0 does not tell it."""


class EndOfFile(NamedTuple):
    checksum: int
    size: int


class Pdu(NamedTuple):
    transfer: tuple[int, int]
    """The source's id and its sequence number."""
    contents: FileData | Metadata | EndOfFile | None
    """None if it says nothing of the file, or is damaged."""
    end: int


def _number(data: bytes) -> int:
    return int.from_bytes(data, "big")


def _directive(body: bytes, version: int, width: int) -> Metadata | EndOfFile | None:
    if body[0] == _END_OF_FILE and len(body) >= 6 + width and not body[1] >> 4:
        return EndOfFile(_number(body[2:6]), _number(body[6 : 6 + width]))
    names, at = list[bytes](), 2 + width
    while body[0] == _METADATA and len(names) < 2 and at < len(body):
        first, at = at + 1, at + 1 + body[at]
        names.append(body[first:at])
    if len(names) < 2 or at > len(body) or not any(names):
        return None
    size = _number(body[2 : 2 + width])
    return Metadata(names[1] or names[0], size, body[1] & 0xF if version else None)


def pdu_at(data: bytes, at: int) -> Pdu | None:
    if len(data) < at + 8 or (version := (flags := data[at]) >> 5) > 1:
        return None
    ids, sequence = (data[at + 3] >> 4 & 7) + 1, (data[at + 3] & 7) + 1
    start = at + 4 + 2 * ids + sequence
    end, has_crc = start + (data[at + 1] << 8 | data[at + 2]), flags >> 1 & 1
    if end > len(data) or not (body := data[start : end - 2 * has_crc]):
        return None
    source = at + 4 + ids
    transfer = _number(data[at + 4 : source]), _number(data[source : source + sequence])
    width = 8 if version and flags & 1 else 4
    if has_crc and binascii.crc_hqx(data[at:end], 0xFFFF):
        return Pdu(transfer, None, end)
    if not flags & 0x10:
        return (
            Pdu(transfer, _directive(body, version, width), end) if body[0] in _DIRECTIVES else None
        )
    first = 1 + (body[0] & 0x3F) if version and data[at + 3] & 8 else 0
    if len(body) <= first + width:
        return None
    return Pdu(transfer, FileData(_number(body[first : first + width]), body[first + width :]), end)


@dataclass
class _Search:
    waiting: deque[bytes] = field(default_factory=lambda: deque(maxlen=_MOST_WAITING))
    candidates: dict[int, Pdu] = field(default_factory=dict)

    def offset_with(self, data: bytes) -> int | None:
        """One PDU must fill its packet or name a file, and another must be of the same transfer."""
        self.waiting.append(data)
        for at in _OFFSETS:
            pdu = pdu_at(data, at)
            if (
                pdu
                and pdu.contents
                and (len(data) - pdu.end in (0, 2, 4) or isinstance(pdu.contents, Metadata))
            ):
                if self._agrees(pdu, at, [*self.waiting][-_MOST_COMPARED:]):
                    return at
                if at not in self.candidates and len(self.candidates) < _MOST_CANDIDATES:
                    self.candidates[at] = pdu
        return next((at for at, x in self.candidates.items() if self._agrees(x, at, [data])), None)

    @staticmethod
    def _agrees(pdu: Pdu, at: int, packets: list[bytes]) -> bool:
        def place(pdu: Pdu) -> object:
            return pdu.contents.offset if isinstance(pdu.contents, FileData) else type(pdu.contents)

        others = filter(None, (pdu_at(each, at) for each in packets))
        return any(
            x.contents and x.transfer == pdu.transfer and place(x) != place(pdu) for x in others
        )


class PduFinder:
    """Each APID has its own offset, unless one is given."""

    def __init__(self, offset: int | None) -> None:
        self._given = offset
        self._offsets: dict[int, int] = {}
        self._searches: dict[int, _Search] = {}

    def push(self, packet: Packet) -> Iterator[Pdu]:
        packets, offset = [packet.data], self._given
        if offset is None and packet.apid is None:
            offset = 1 << (packet.data[0] & 3)
        elif (
            offset is None
            and packet.apid is not None
            and (offset := self._offsets.get(packet.apid)) is None
        ):
            search = self._searches.setdefault(packet.apid, _Search())
            if (offset := search.offset_with(packet.data)) is None:
                return
            self._offsets[packet.apid], packets = offset, [*self._searches.pop(packet.apid).waiting]
        for data in packets:
            pdu = pdu_at(data, offset or 0)
            while pdu:
                yield pdu
                following = pdu_at(data, pdu.end)
                pdu = following if following and following.transfer[0] == pdu.transfer[0] else None
