"""The header before each block of GUPPI: cards of 80 characters, like those of FITS."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from typing import IO

from ...core.errors import FormatError
from ..plain.framed import MOST_CHANNELS

CARD = 80
_MOST_CARDS = 3200
_DIRECT_BYTES = 512
_NUMBER = re.compile(
    rb"[ ']*([-+]?(?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:[eE][-+]?\d\d?)?)[ ']*(/.*)?"
)
OPENING = re.compile(rb"(?:[A-Z0-9_ -]{8}= [ -~]{70}){3}")


@dataclass(frozen=True)
class Header:
    name: str
    cards: dict[bytes, bytes]

    def get(self, key: str) -> Fraction | None:
        if (text := self.cards.get(key.encode().ljust(8))) is None:
            return None
        if not (found := _NUMBER.fullmatch(text)):
            raise FormatError(f"{self.name}: {key} is {text.strip()!r}, which is not a number")
        return Fraction(found[1].decode())

    def number(self, key: str) -> Fraction:
        if (value := self.get(key)) is None:
            raise FormatError(f"{self.name}: a GUPPI header lacks {key}")
        return value

    def count(self, key: str, default: int | None = None) -> int:
        value = self.number(key) if default is None else self.get(key) or default
        if value.denominator != 1 or not (1 if default is None else 0) <= value < 2**62:
            raise FormatError(f"{self.name}: {key} is {float(value):g}, which is not a count")
        return int(value)

    def text(self, key: str) -> str:
        return self.cards.get(key.encode().ljust(8), b"").strip(b" '").decode("latin-1").upper()

    def padded(self, size: int) -> int:
        return size + -size % _DIRECT_BYTES if self.get("DIRECTIO") else size


def read_header(name: str, file: IO[bytes]) -> tuple[Header, int] | None:
    """Returns the header that begins here and its length, if there is one."""
    cards: dict[bytes, bytes] = {}
    for count in range(1, _MOST_CARDS + 1):
        card = file.read(CARD)
        if card.rstrip(b" \0") == b"END" and cards:
            header = Header(name, cards)
            return header, header.padded(count * CARD)
        if len(card) < CARD or not card.isascii() or not card[0]:
            return None
        cards[card[:8]] = card[9:]
    return None


@dataclass(frozen=True)
class Layout:
    """What all the blocks of a file share."""

    block_bytes: int
    bits: int
    channels: int
    """Those of all the antennas together."""
    antennas: int
    polarisations: int
    is_complex: bool
    is_by_channel: bool
    """A channel's samples lie together. Otherwise all channels take turns at each sample."""
    overlap: int
    rate: float
    centre_mhz: Fraction | None
    width_mhz: Fraction | None

    @property
    def values(self) -> int:
        """Those that one channel has at one time."""
        return self.polarisations * (1 + self.is_complex)

    @property
    def step(self) -> int:
        """The values from one sample of a channel to its next."""
        return self.values * (1 if self.is_by_channel else self.channels)

    @property
    def samples(self) -> int:
        return 8 * self.block_bytes // (self.channels * self.values * self.bits)

    def frequency(self, channel: int) -> float | None:
        if self.centre_mhz is None or self.width_mhz is None:
            return None
        count = self.channels // self.antennas
        place = (Fraction(2 * (channel % count) + 1, 2 * count) - Fraction(1, 2)) * self.width_mhz
        # The band of a real signal lies above its 0 Hz.
        offset = place if self.is_complex else -abs(self.width_mhz) / 2
        return round(float(10**6 * (self.centre_mhz + offset)), 3)


def layout_of(header: Header) -> Layout:
    name, bits, stated = header.name, header.count("NBITS"), header.count("NPOL", 1)
    channels, period, width = header.count("OBSNCHAN"), header.number("TBIN"), header.get("OBSBW")
    antennas = header.count("NBEAMS", 0) or header.count("NANTS", 1)
    if bits not in (2, 4, 8, 16) or header.text("DATATYPE") == "FLOAT":
        raise FormatError(f"{name}: its NBITS is {bits}; integers of 2, 4, 8 or 16 bits are read")
    if stated not in (1, 2, 4):
        raise FormatError(f"{name}: its NPOL is {stated}, and not 1, 2 or 4")
    if channels > MOST_CHANNELS or channels % antennas:
        raise FormatError(
            f"{name}: its {channels} channels are more than {MOST_CHANNELS}, or do not divide "
            f"among its {antennas} antennas"
        )
    if not 1e-12 <= period <= 1000:
        raise FormatError(
            f"{name}: its TBIN is {float(period):g} s, which is no time between samples"
        )
    is_complex = channels > 1 or math.isclose(abs(float(width or 0)) * period, 1e-6, rel_tol=0.01)
    polarisations = min(stated, 2) if is_complex else stated
    if is_complex and channels == 1 and stated == 2 and header.get("PIPERBLK") is None:
        # A sampler's one band counts I and Q as its two inputs.
        polarisations = 1
    layout = Layout(
        header.count("BLOCSIZE"),
        bits,
        channels,
        antennas,
        polarisations,
        is_complex,
        header.text("PKTFMT") != "SIMPLE",
        header.count("OVERLAP", 0),
        # TBIN has been rounded.
        float(f"{float(1 / period):.12g}"),
        header.get("OBSFREQ"),
        width,
    )
    is_aligned = layout.overlap * layout.step * bits % 8 == 0
    if layout.samples <= layout.overlap or layout.block_bytes > 2**40 or not is_aligned:
        raise FormatError(
            f"{name}: its BLOCSIZE of {layout.block_bytes} does not fit its channels and overlap"
        )
    return layout
