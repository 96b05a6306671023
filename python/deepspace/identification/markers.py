"""Finds markers in a stream of bits, and how far apart they are."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..telemetry.link.keys import LONGEST_FRAME

Bits = NDArray[np.uint8]
# CCSDS's own, Voyager's, the 24-bit one of IRIG 106, and that of NOAA's TIP.
_KNOWN = ("1ACFFC1D", "03915ED3", "FAF320", "EDE2")
_SHORTEST_PERIOD = 80
_LEAST_UNKNOWN_FRAMES = 12


class Markers(NamedTuple):
    bits: Bits
    digits: str
    count: int  # type: ignore[assignment]
    first: int
    period: int | None
    """The bits from one to the next."""
    is_inverted: bool
    is_known: bool = True


def _places(shifted: list[bytes], pattern: bytes) -> list[int]:
    return sorted(
        8 * match.start() + shift
        for shift, data in enumerate(shifted)
        for match in re.finditer(re.escape(pattern), data)
    )


def period_of(places: list[int]) -> tuple[int, int]:
    """Returns the distance at which most places have another, and how many do."""
    places = places[:400]
    gaps = {b - a for skip in (1, 2) for a, b in zip(places, places[skip:], strict=False)}
    known = set(places)
    counts = {
        gap: sum(place + gap in known for place in places)
        for gap in sorted(gaps)
        if _SHORTEST_PERIOD <= gap <= 8 * (LONGEST_FRAME + 24)
    }
    most = max(counts.values(), default=0)
    # Where markers are missed, a multiple of the period does about as well as the period.
    return next(((gap, count) for gap, count in counts.items() if count > 0.7 * most), (0, 0))


def known_markers(bits: Bits, given: str | None = None) -> Markers | None:
    shifted = [np.packbits(bits[shift:]).tobytes() for shift in range(8)]
    is_usable = given and given != "none" and len(given) % 2 == 0
    for digits in dict.fromkeys([given, *_KNOWN] if given and is_usable else _KNOWN):
        pattern = bytes.fromhex(digits)
        upright, inverted = (
            _places(shifted, each) for each in (pattern, bytes(255 - b for b in pattern))
        )
        places = sorted(upright + inverted)
        period, pairs = period_of(places)
        by_chance = 2 * len(bits) / 256 ** len(pattern)
        is_long = len(pattern) >= 4
        if (is_long and places) or pairs >= max(4, by_chance / 2):
            first = next((place for place in places if place + period in places), places[0])
            count = pairs + 1 if period else len(places)
            return Markers(bits, digits, count, first, period or None, len(inverted) > len(upright))
    return None


def unknown_marker(bits: Bits) -> Markers | None:
    """Takes for the marker the first bits of the liveliest run that every frame has."""
    longest = min(len(bits) // _LEAST_UNKNOWN_FRAMES, 8 * LONGEST_FRAME)
    if longest <= _SHORTEST_PERIOD:
        return None
    signs = 2 * bits.astype(np.float32) - 1
    size = 1 << (len(signs) + longest).bit_length()
    likeness = np.fft.irfft(np.abs(np.fft.rfft(signs - signs.mean(), size)) ** 2, size)[:longest]
    rise = likeness[1:-1] - np.maximum(likeness[:-2], likeness[2:])
    periods = _SHORTEST_PERIOD + np.argsort(-rise[_SHORTEST_PERIOD - 1 :])[:12]
    for period in sorted(map(int, periods)):
        means = signs[: len(signs) // period * period].reshape(-1, period).mean(0)
        steady = np.abs(means) > 0.9
        if steady.mean() > 0.9 or not steady.any():
            continue
        order = np.roll(np.arange(period), -int(np.argmin(steady)))
        runs = [
            order[slice(*run.span())] for run in re.finditer(b"\1{16,}", steady[order].tobytes())
        ]
        changes = [np.count_nonzero(np.diff(means[run[:32]] > 0)) for run in runs]
        if changes and max(changes) >= 6:
            run = runs[int(np.argmax(changes))]
            digits = (
                np.packbits(means[run[: min(len(run) // 8 * 8, 32)]] > 0).tobytes().hex().upper()
            )
            return Markers(bits, digits, len(bits) // period, int(run[0]), period, False, False)
    return None
