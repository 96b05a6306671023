"""Sorts frames into virtual channels, and counts those that are missing."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from ..bindings import native
from .link.link import Link
from .transfer_frames import TransferFrame, parse_frame

_REMEMBERED_FRAMES = 64
_MOST_LOST_IN_A_WRAP = 4096


class ChannelId(NamedTuple):
    """The fields of a frame's header that name its virtual channel."""

    version: int
    spacecraft: int
    virtual_channel: int


@dataclass
class ChannelCounts:
    """The frames of one virtual channel so far."""

    frames: int = 0
    idle: int = 0
    """How many of those frames were idle."""
    lost: int = 0
    repeated: int = 0
    """Frames that had come already. Their packets are given once."""
    stuck: int = 0
    """New frames whose count had not moved."""
    resets: int = 0
    """How often the count went back."""


class Routed(NamedTuple):
    frame: native.Frame
    parts: TransferFrame
    lost: int
    """Frames of its channel that are missing just before it."""
    follows: bool
    """It is the next after its channel's last, as far as its count can tell."""
    repeated: bool = False

    @property
    def channel(self) -> ChannelId:
        return ChannelId(*self.parts[:3])


class _History:
    """What a virtual channel has had."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.has_counted = False
        self._recent: deque[int] = deque(maxlen=_REMEMBERED_FRAMES)
        self._recent_contents: deque[int] = deque(maxlen=_REMEMBERED_FRAMES)

    def is_repeat(self, frame: native.Frame, parts: TransferFrame) -> bool:
        """A frame that is sent again may have a new master count, or a new time in its header.

        But where the channel's own count is stuck, only those tell two like frames apart.
        """
        whole = hash(frame.data)
        contents = hash((parts.frame_count, parts.first_header_pointer, parts.data))
        if whole in self._recent or (self.has_counted and contents in self._recent_contents):
            return True
        self._recent.append(whole)
        self._recent_contents.append(contents)
        return False


class Demultiplexer:
    """A spacecraft id that no check protects may be damage, and counts once it is seen twice."""

    def __init__(self, link: Link) -> None:
        self.channels: dict[ChannelId, ChannelCounts] = {}
        self.unrecognised = 0
        """Frames with no header of an allowed version."""
        self.foreign = 0
        """Frames of another spacecraft."""
        self._link = link
        self._known: set[tuple[int, int]] = set()
        self._waiting: dict[tuple[int, int], tuple[native.Frame, TransferFrame]] = {}
        self._histories: dict[ChannelId, _History] = {}

    def push(self, frame: native.Frame) -> list[Routed]:
        parts = parse_frame(frame, self._link)
        if parts is None:
            self.unrecognised += 1
            return []
        if self._link.spacecraft not in (None, parts.spacecraft):
            self.foreign += 1
            return []
        master = parts.version, parts.spacecraft
        if master in self._known:
            return [self._route(frame, parts)]
        vouched = frame.crc_ok or frame.reed_solomon_ok or self._link.spacecraft is not None
        if not vouched and master not in self._waiting:
            self._waiting[master] = frame, parts
            return []
        self._known.add(master)
        earlier = [self._waiting.pop(master)] if master in self._waiting else []
        return [self._route(*each) for each in (*earlier, (frame, parts))]

    def flush(self) -> list[Routed]:
        waiting, self._waiting = list(self._waiting.values()), {}
        if len(waiting) == 1 and not self._known:
            return [self._route(*waiting[0])]
        self.foreign += len(waiting)
        return []

    def _route(self, frame: native.Frame, parts: TransferFrame) -> Routed:
        channel = ChannelId(*parts[:3])
        counts = self.channels.setdefault(channel, ChannelCounts())
        counts.frames += 1
        counts.idle += parts.idle
        if channel not in self._histories:
            self._histories[channel] = _History(parts.frame_count - 1)
        history = self._histories[channel]
        if not parts.idle and parts.count_bytes and history.is_repeat(frame, parts):
            counts.repeated += 1
            return Routed(frame, parts, 0, True, repeated=True)
        modulus = 256**parts.count_bytes
        step = (parts.frame_count - history.count) % modulus
        # A long count that goes back has been reset, unless it has only just wrapped.
        is_far_back = parts.frame_count < history.count and step > _MOST_LOST_IN_A_WRAP
        is_reset = is_far_back or step >= max(modulus // 2, 256)
        history.count, history.has_counted = parts.frame_count, step != 0 and counts.frames > 1
        counts.stuck += step == 0 and parts.count_bytes > 0 and not parts.idle
        counts.resets += is_reset and not parts.on_idle_channel
        lost = 0 if is_reset or parts.on_idle_channel else max(step - 1, 0)
        counts.lost += lost
        return Routed(frame, parts, lost, step <= 1)
