"""Finds the frames that are invalid or missing from their headers, without decoding any."""

import struct
from collections.abc import Callable, Iterator
from typing import IO, Any, NamedTuple

from ...files.location import Location

_MOST_FRAMES = 1 << 17
_MOST_REMOTE_BYTES = 1 << 24
_SEARCH_BYTES = 1 << 14
_OPENING = struct.Struct("<4I")
_MARK5B_FILL = b"\x44\x33\x22\x11" * 2500
_MARK5B_CYCLE_SECONDS = 1000 * 86400


class Layout(NamedTuple):
    """How the frames of one stream are told."""

    frame_bytes: int
    mark_at: int
    """The byte at which lie four that every header shares with the first."""
    place: Callable[[tuple[int, ...], IO[bytes]], tuple[int, int] | None]
    """Takes a header's first four words, and the file just after them. Returns the seconds since
    the first frame's and the frame's number, or None if it is invalid or of another thread."""


def vdif_layout(stream: Any, channel: int) -> Layout:
    first = stream.header0
    with stream.fh_raw.temporary_offset(0) as file:
        thread = int(file.get_thread_ids()[channel // first.nchan])
    origin = int(first["seconds"])

    def place(words: tuple[int, ...], file: IO[bytes]) -> tuple[int, int] | None:
        if words[0] >> 31 or words[3] >> 16 & 0x3FF != thread:
            return None
        return words[0] % 2**30 - origin, words[1] % 2**24

    return Layout(int(first.frame_nbytes), 8, place)


def mark5b_layout(stream: Any, channel: int) -> Layout:
    first = stream.header0
    origin = int(first.jday) * 86400 + int(first.seconds)

    def place(words: tuple[int, ...], file: IO[bytes]) -> tuple[int, int] | None:
        digits, start = f"{words[2]:08x}", file.read(4)
        is_fill = start == _MARK5B_FILL[:4] and start + file.read(9996) == _MARK5B_FILL
        if is_fill or not digits.isdigit():
            return None
        seconds = int(digits[:3]) * 86400 + int(digits[3:])
        return (seconds - origin) % _MARK5B_CYCLE_SECONDS, words[1] % 2**15

    return Layout(int(first.frame_nbytes), 0, place)


def _search(file: IO[bytes], mark: bytes, offset: int, end: int) -> int | None:
    for start in range(offset, end, _SEARCH_BYTES):
        file.seek(start)
        if (found := file.read(_SEARCH_BYTES + len(mark) - 1).find(mark)) >= 0:
            return start + found
    return None


def _sound_frames(location: Location, layout: Layout) -> Iterator[tuple[int, int]]:
    """Yields the place of each valid frame, unless bytes were lost or added before the next."""
    size, length, at = location.size(), layout.frame_bytes, layout.mark_at
    mark = location.read(at, 4)
    offset, before, held = 0, 0, None
    with location.open() as file:
        while offset + _OPENING.size <= size:
            file.seek(offset)
            if (opening := file.read(_OPENING.size))[at : at + 4] != mark:
                if (found := _search(file, mark, before + at + 1, size)) is None:
                    break
                offset = found - at
                continue
            if held and (offset - before) % length == 0:
                yield held
            is_whole = offset + length <= size
            held = layout.place(_OPENING.unpack(opening), file) if is_whole else None
            before, offset = offset, offset + length
    if held:
        yield held


def lost_samples(file: Location, stream: Any, layout: Layout) -> list[tuple[int, int]] | None:
    """Returns where each run of lost samples starts and ends. None if the file is too large."""
    most = _MOST_REMOTE_BYTES if file.is_remote else _MOST_FRAMES * layout.frame_bytes
    if file.size() > most:
        return None
    each, first = int(stream.samples_per_frame), int(stream.header0["frame_nr"])
    rate, count = stream.sample_rate.to_value("Hz") / each, int(stream.shape[0]) // each
    numbers = {round(seconds * rate) + at - first for seconds, at in _sound_frames(file, layout)}
    sound = sorted(number for number in numbers if 0 <= number < count)
    return [
        ((before + 1) * each, after * each)
        for before, after in zip([-1, *sound], [*sound, count], strict=True)
        if after > before + 1
    ]
