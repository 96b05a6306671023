"""Finds the blocks of a GUPPI file and their times, and reads one channel of them."""

import itertools
import math
from array import array
from dataclasses import dataclass, field
from fractions import Fraction

from ...bindings import native
from ...core.errors import FormatError, warn
from ...files.location import Location
from ..plain import framed
from ..plain.capture import Capture
from ..plain.opening import plain_format
from ..read_options import ReadOptions
from .header import CARD, OPENING, Header, Layout, layout_of, read_header

_MJD_OF_1970 = 40587
_TWO_BIT_LEVELS = (3.335875, 1, -1, -3.335875)
_OF_THE_CLOCK = ("STT_IMJD", "STT_SMJD", "STT_OFFS", "SYNCTIME", "PIPERBLK")


@dataclass
class _Blocks:
    first: Header
    layout: Layout
    offsets: "array[int]" = field(default_factory=lambda: array("q"))
    """Where the samples of each begin."""
    indices: "array[int]" = field(default_factory=lambda: array("q"))
    """The PKTIDX of each."""


def _find_blocks(location: Location) -> _Blocks:
    name, size = location.text, location.size()
    with location.open() as file:
        if (found := read_header(name, file)) is None:
            raise FormatError(f"{name}: does not begin with a GUPPI header of under 250 KiB")
        blocks = _Blocks(found[0], layout_of(found[0]))
        offset, length, junk, used = 0, found[1], 0, 0
        while offset < size:
            file.seek(offset)
            if found := read_header(name, file):
                header, length = found
                is_alike = all(header.get(key) == blocks.first.get(key) for key in _OF_THE_CLOCK)
                if not is_alike or layout_of(header) != blocks.layout:
                    raise FormatError(
                        f"{name}: its layout, its band or its scan changes at byte {offset}; cut "
                        "the file there"
                    )
                blocks.offsets.append(offset + length)
                blocks.indices.append(header.count("PKTIDX", 0))
                junk, used = junk + offset - used, offset + length + blocks.layout.block_bytes
            # A damaged header is taken to be as long as the one before.
            offset += length + blocks.layout.block_bytes
            if not OPENING.match(location.read(offset, 3 * CARD)):
                spare = blocks.first.padded(blocks.layout.block_bytes) - blocks.layout.block_bytes
                offset, used = offset + spare, used + spare * bool(found)
    if blocks.offsets[-1] + blocks.layout.block_bytes > size:
        warn(f"{name}: its last block is cut short; what is there is read")
    if junk := junk + max(size - used, 0):
        warn(f"{name}: {junk} bytes have no GUPPI header, and are left out")
    return blocks


def _indices_per_block(blocks: _Blocks) -> Fraction | None:
    """Recorders count PKTIDX in packets, in samples or in their own units."""
    header, layout = blocks.first, blocks.layout
    if stated := header.count("PIPERBLK", 0):
        return Fraction(stated)
    own = layout.samples - layout.overlap
    packet = header.count("PKTSIZE", 0)
    by_size = Fraction(layout.block_bytes * own, layout.samples * packet) if packet else None
    steps = [after - before for before, after in itertools.pairwise(blocks.indices)]
    if not (step := math.gcd(*steps)):
        return by_size
    # A file that was requantised keeps the packets of its 8 bits.
    is_usual = step == own or (by_size and layout.bits < 8 and step == by_size * 8 / layout.bits)
    is_regular = len(steps) > 2 and len(set(steps)) == 1
    return by_size if by_size and not (step % by_size or is_usual or is_regular) else Fraction(step)


def _clock(blocks: _Blocks) -> tuple[Fraction | None, int]:
    """Returns the time of a PKTIDX, with the leap seconds added, and that PKTIDX."""
    header = blocks.first
    has_own_count = bool(header.get("PIPERBLK"))
    if (synchronised := header.get("SYNCTIME")) and (has_own_count or not header.get("STT_IMJD")):
        whole = max(min(math.floor(synchronised), 2**35), 0)
        return native.with_leap_seconds(whole) + synchronised - whole, 0
    if not (day := header.count("STT_IMJD", 0)):
        return None, blocks.indices[0]
    midnight = native.with_leap_seconds((min(day, 10**6) - _MJD_OF_1970) * 86400)
    start = midnight + (header.get("STT_SMJD") or 0) + (header.get("STT_OFFS") or Fraction(0))
    return start, header.count("PKTSTART", 0) if has_own_count else 0


def _fields(layout: Layout, number: int, scale: str) -> native.Fields:
    polarisation, channel = divmod(number, layout.channels)
    own = polarisation * (1 + layout.is_complex)
    factor = 1.0 if scale == "raw" else 1 / 4 if layout.bits == 2 else 2 ** (1 - layout.bits)
    return native.Fields(
        layout.bits,
        first=own + channel * layout.values * (layout.samples if layout.is_by_channel else 1),
        step=layout.step,
        complex=layout.is_complex,
        high_first=layout.bits < 8,
        mirrored=(layout.width_mhz or 0) < 0,
        levels=[factor * level for level in _TWO_BIT_LEVELS] if layout.bits == 2 else [],
        scale=factor,
    )


def _whole_samples(layout: Layout, channel: int, size: int) -> int:
    """Returns the samples of a channel in the first bytes of a block."""
    count = 8 * size // (layout.values * layout.bits)
    count = count - channel * layout.samples if layout.is_by_channel else count // layout.channels
    return max(min(count, layout.samples), 0)


def _parse(given: Location, request: ReadOptions) -> Capture:
    file = framed.stored(given, "GUPPI")
    blocks = _find_blocks(file)
    layout, size = blocks.layout, file.size()
    number = framed.chosen_channel(file, request, layout.polarisations * layout.channels)
    index = native.FrameIndex(framed.window_on(file), _fields(layout, number, request.scale))
    own, step = layout.samples - layout.overlap, _indices_per_block(blocks)
    start, origin = _clock(blocks)
    if step is None:
        start = start if blocks.indices[0] == origin else None
    is_counted = step is not None and len({*blocks.indices[:2]}) > 1

    def place(block: int) -> Fraction:
        stated = blocks.indices[block if is_counted else 0] - origin
        return (stated * own / step if step else Fraction(0)) + (0 if is_counted else block * own)

    for block, offset in enumerate(blocks.offsets):
        if not (count := _whole_samples(layout, number % layout.channels, size - offset)):
            break
        # The samples that overlap were read at the end of the block before.
        skip = layout.overlap
        if not block or place(block) != place(block - 1) + own:
            skip = 0
            seconds = (start or 0) + (place(block) - (0 if start else place(0))) / Fraction(
                layout.rate
            )
            if not -(2**35) < seconds < 2**35:
                raise FormatError(f"{file}: PKTIDX {blocks.indices[block]} gives no possible time")
            index.begin(native.Time(math.floor(seconds)) + float(seconds % 1))
        if count > skip:
            index.add(offset + skip * layout.step * layout.bits // 8, count - skip)
    return Capture(
        framed.Gathered(file, index),
        framed.counted_spans(index, layout.bits, layout.rate, layout.frequency(number)),
        # At 4 bits, the half step between these codes and those of RDEF would be a false carrier.
        bits=layout.bits if layout.is_complex and layout.bits != 4 else None,
        holds_tuning=True,
    )


def _is_guppi(file: Location, opening: bytes) -> bool:
    return bool(OPENING.match(opening)) and not opening.startswith(b"SIMPLE ")


FORMAT = plain_format("guppi", "GUPPI", _parse, (), _is_guppi)
