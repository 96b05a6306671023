"""Reads VDIF and Mark 5B, whose frames are numbered within each second."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...bindings import native
from ...core.errors import ArgumentError, FormatError, warn
from ...files.location import Location
from ..plain import framed
from ..plain.capture import Capture
from ..plain.opening import plain_format
from ..read_options import ReadOptions

_LONGEST_LEAD = 1 << 26
_LONGEST_FILL_SECONDS = 60
_SYNC_WORD = 0xACABFEED
_OUTER_LEVEL = 3.316505
"""The best size of the outer levels of two bits, for Gaussian noise."""


class _Frames(NamedTuple):
    """What all the frames of a file share."""

    layout: native.VlbiLayout
    bits: int
    channels: int
    is_complex: bool
    order: list[int]
    """The place of each code among the levels, from the lowest up."""
    rate: float | None = None

    @property
    def values(self) -> int:
        return 1 + self.is_complex

    @property
    def samples(self) -> int:
        return 8 * self.layout.payload_bytes // (self.bits * self.channels * self.values)


def _levels(bits: int, scale: str) -> list[float]:
    """The raw levels are those of VLBI's programs, which give noise a deviation near 1."""
    odd = 2.0 * np.arange(2**bits) + 1 - 2**bits
    raw = {2: np.array([-_OUTER_LEVEL, -1, 1, _OUTER_LEVEL]), 4: (odd - 1) / 5.9, 8: odd / 71}
    return list(odd / 2**bits if scale == "unit" else raw.get(bits, odd))


def _vdif_frames(file: Location, window: native.ByteWindow, request: ReadOptions) -> _Frames:
    if (layout := native.find_vdif(window, _LONGEST_LEAD)) is None:
        raise FormatError(
            f"{file}: has no two VDIF frames of one layout in its first 64 MiB, each under 16 MiB "
            f"and with at most {framed.MOST_CHANNELS} channels"
        )
    words = layout.words
    bits, is_complex = (words[3] >> 26 & 31) + 1, bool(words[3] >> 31)
    if bits not in (1, 2, 4, 8, 16):
        raise FormatError(f"{file}: has samples of {bits} bits; 1, 2, 4, 8 and 16 are read")
    has_rate = not words[0] >> 30 & 1 and words[4] >> 24 in (1, 3) and words[5] == _SYNC_WORD
    # The field holds the bandwidth, in kHz or in MHz.
    width = (words[4] & 0x7FFFFF) * (1e6 if words[4] >> 23 & 1 else 1e3) * has_rate
    rate = width * (1 if is_complex else 2) or None
    return _Frames(layout, bits, 1 << (words[2] >> 24 & 31), is_complex, [*range(2**bits)], rate)


def _mark5b_frames(file: Location, window: native.ByteWindow, request: ReadOptions) -> _Frames:
    if request.stored_channels is None or request.date is None:
        raise ArgumentError(
            f"{file}: Mark 5B does not say how many channels it has, nor its year; give "
            "`stored_channels`, and a `date` within 500 days of it"
        )
    if (bits := request.stored_bits or 2) > 2 or bits * request.stored_channels > 32:
        raise ArgumentError(f"{file}: Mark 5B has 1 or 2 bits, and at most 32 in all its channels")
    layout = native.VlbiLayout.of_mark5b(request.date.seconds)
    return _Frames(
        layout, bits, request.stored_channels, False, [0, 2, 1, 3] if bits > 1 else [1, 0]
    )


def _frames_per_second(
    file: Location, frames: _Frames, census: native.VlbiCensus, request: ReadOptions
) -> int:
    """A rate that is stated counts, unless the frames' numbers go beyond it."""
    shown = census.frames_per_second
    stated = [request.sample_rate, frames.rate]
    for rate in filter(
        None, stated if census.has_whole_second else [*stated, request.fallback_rate]
    ):
        count, rest = divmod(rate, frames.samples)
        is_outvoted = census.witnesses >= 8 * len(census.threads) and count != shown
        if not rest and max(shown, 1) <= count <= 2**24 and not is_outvoted:
            return int(count)
    if census.has_whole_second:
        return shown
    if request.sample_rate:
        raise ArgumentError(
            f"{file}: a second of {request.sample_rate:.12g} samples is not {max(shown, 1)} or "
            f"more whole frames of {frames.samples}; check `sample_rate`"
        )
    raise ArgumentError(
        f"{file}: does not say its rate, and is too short to show it; give it as `sample_rate`"
    )


def _usual_rate_above(rate: int, frame_samples: int) -> int | None:
    """A sampler's rate seldom has a factor besides two, five and one three."""
    rates = range(rate, rate + 4 * frame_samples, frame_samples)
    usual = next((each for each in rates if 3 * 10**40 % each == 0), rate)
    return None if usual == rate or rate == frame_samples else usual


def _index(
    file: Location, window: native.ByteWindow, frames: _Frames, request: ReadOptions
) -> tuple[native.FrameIndex, native.VlbiCensus, int]:
    """The opening usually shows the threads and the rate. If it does not, this walks twice."""
    census = native.count_frames(window, frames.layout, frames.rate is None)
    thread, channel = divmod(request.channel or 0, frames.channels)
    levels = _levels(frames.bits, request.scale)
    fields = native.Fields(
        frames.bits,
        first=channel * frames.values,
        step=frames.channels * frames.values,
        complex=frames.is_complex,
        levels=[levels[place] for place in frames.order],
    )
    index, tried = native.FrameIndex(window, fields), None
    while True:
        if not census.threads:
            raise FormatError(f"{file}: has no whole frame that is valid")
        count = _frames_per_second(file, frames, census, request)
        threads = sorted(census.threads)
        plan = (threads[min(thread, len(threads) - 1)], count, frames.samples)
        if plan == tried:
            return index, census, count * frames.samples
        index, tried = native.FrameIndex(window, fields), plan
        wanted = (*plan, _LONGEST_FILL_SECONDS * count)
        census = native.index_frames(window, frames.layout, wanted, index)


def _warn_of_damage(file: Location, index: native.FrameIndex, census: native.VlbiCensus) -> bool:
    """Returns whether there is any."""
    at, lost, places, first = 0, 0, 0, 0
    for run in index.runs():
        if run.flagged:
            lost, places, first = lost + run.samples, places + 1, first if places else at
        at += run.samples
    if lost:
        warn(
            f"{file}: has invalid or missing frames, which are tagged invalid: {lost} samples in "
            f"{places} place(s), from sample {first} on"
        )
    size, offset = census.passed_over
    if size:
        warn(f"{file}: {size} bytes, from byte {offset} on, are fill or junk, and are left out")
    if census.left_out:
        warn(f"{file}: {census.left_out} frame(s) are repeated or misdated, and are left out")
    return bool(lost or size or census.left_out)


def _parser(
    title: str, find: Callable[[Location, native.ByteWindow, ReadOptions], _Frames]
) -> Callable[[Location, ReadOptions], Capture]:
    def parse(given: Location, request: ReadOptions) -> Capture:
        file = framed.stored(given, title)
        with framed.watched_window(file) as window:
            if not (frames := find(file, window, request)).samples:
                raise FormatError(f"{file}: a frame is too short for {frames.channels} channels")
            index, census, rate = _index(file, window, frames, request)
        framed.chosen_channel(file, request, len(census.threads) * frames.channels)
        is_stated = rate in (request.sample_rate, frames.rate, request.fallback_rate)
        is_doubtful = census.witnesses <= len(census.threads)
        if is_doubtful and not is_stated and (usual := _usual_rate_above(rate, frames.samples)):
            raise ArgumentError(
                f"{file}: its frames show {rate} Hz, or {usual} Hz if some were lost at the end of "
                "its only whole second; give the rate as `sample_rate`"
            )
        if _warn_of_damage(file, index, census) and not is_stated and is_doubtful:
            warn(f"{file}: only one second shows its rate, {rate} Hz; `sample_rate` corrects it")
        if frames.rate and not is_stated:
            warn(f"{file}: its headers say {frames.rate:.12g} Hz, but its frames show {rate} Hz")
        return Capture(
            framed.Gathered(file, index),
            framed.counted_spans(index, frames.bits, rate),
            bits=frames.bits if frames.is_complex else None,
        )

    return parse


def _is_vdif(file: Location, opening: bytes) -> bool:
    """VDIF has no label. A frame at its start, or behind fill, must be borne out by another."""
    length = 8 * int.from_bytes(opening[8:11], "little")
    is_unnamed = file.suffix in (*framed.GENERIC_SUFFIXES, ".m5a")
    if not is_unnamed or len(opening) < 32 or length >= file.size():
        return False
    is_fill = opening[3] >> 7 or opening.startswith(b"\x44\x33\x22\x11")
    reach = 1 << 16 if is_fill and not file.is_remote else 1
    return native.find_vdif(framed.window_on(file), reach) is not None


def _is_mark5b(file: Location, opening: bytes) -> bool:
    return opening.startswith(b"\xed\xde\xad\xab")


MARK5B = plain_format(
    "mark5b", "Mark 5B", _parser("Mark 5B", _mark5b_frames), (".m5b",), _is_mark5b
)
VDIF = plain_format("vdif", "VDIF", _parser("VDIF", _vdif_frames), (".vdif", ".vdf"), _is_vdif)
