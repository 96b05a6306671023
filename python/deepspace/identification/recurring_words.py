"""Finds a word of any value that recurs at a steady distance, as a marker does."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..telemetry.link.keys import LONGEST_FRAME
from .markers import SHORTEST_PERIOD, Bits, Markers, period_of, words_of

_LEAST_REPEATS = 5
"""Of 400,000 random words of 32 bits, five are alike once in a million million trials."""
_LEAST_FOLDED_FRAMES = 12
_MOST_CANDIDATES = 12


def _is_lively(words: NDArray[np.uint32]) -> NDArray[np.bool_]:
    """Fill and preambles are constant, or repeat within a byte or two."""
    lively = np.ones(len(words), bool)
    for shift in (1, 2, 3, 4, 8, 16):
        changes = (words ^ words >> np.uint32(shift)) << np.uint32(shift)
        counts = np.unpackbits(changes.view(np.uint8)).reshape(-1, 32).sum(1)
        lively &= (counts >= (32 - shift) // 6) & (counts < 32 - shift)
    return lively


def _aligned_on_words(bits: Bits) -> Iterator[tuple[int, NDArray[np.float32]]]:
    """Yields the first place of each common word, and the signs of the frames that it begins.

    This bears slips of the clock and of the polarity, but needs 32 steady bits.
    """
    words = words_of(bits)
    values, counts = np.unique(words, return_counts=True)
    values, counts = values[counts >= _LEAST_REPEATS], counts[counts >= _LEAST_REPEATS]
    order = np.argsort(-counts * _is_lively(values), kind="stable")[:_MOST_CANDIDATES]
    for value in values[order][_is_lively(values[order])]:
        places = np.flatnonzero(words == value)[:400].tolist()
        period, pairs = period_of(places)
        starts = [place for place in places if place + period in places]
        if pairs >= max(_LEAST_REPEATS - 1, len(places) / 2):
            rows = np.array([bits[at : at + period] ^ bits[at] for at in starts]) ^ bits[starts[0]]
            yield starts[0], 2 * rows.astype(np.float32) - 1


def _folded(bits: Bits) -> Iterator[tuple[int, NDArray[np.float32]]]:
    """Yields the signs in rows, at each distance at which the bits are most like themselves."""
    longest = min(len(bits) // _LEAST_FOLDED_FRAMES, 8 * LONGEST_FRAME)
    if longest <= SHORTEST_PERIOD:
        return
    signs = 2 * bits.astype(np.float32) - 1
    size = 1 << (len(signs) + longest).bit_length()
    likeness = np.fft.irfft(np.abs(np.fft.rfft(signs - signs.mean(), size)) ** 2, size)[:longest]
    rise = likeness[1:-1] - np.maximum(likeness[:-2], likeness[2:])
    periods = SHORTEST_PERIOD + np.argsort(-rise[SHORTEST_PERIOD - 1 :])[:_MOST_CANDIDATES]
    for period in sorted(map(int, periods)):
        yield 0, signs[: len(signs) // period * period].reshape(-1, period)


def _marker_in(bits: Bits, first: int, rows: NDArray[np.float32]) -> Markers | None:
    """Takes the first bits of the liveliest run that every row has."""
    means, period = rows.mean(0), rows.shape[1]
    steady, signs = np.abs(means) > 0.8, (means > 0).astype(np.uint8)
    # Where nearly all is steady, the signal is a test pattern or a tone.
    if np.mean(np.abs(means)) > 0.9 or steady.all():
        return None
    order = np.roll(np.arange(period), -int(np.argmin(steady)))
    runs = [order[slice(*run.span())] for run in re.finditer(b"\1{16,}", steady[order].tobytes())]
    runs = [run for run in runs if len(run) < 32 or _is_lively(words_of(signs[run[:32]]))[0]]
    changes = [np.count_nonzero(np.diff(signs[run[:32]])) for run in runs]
    if not changes or max(changes) < 6:
        return None
    run = runs[int(np.argmax(changes))]
    digits = np.packbits(signs[run[: min(len(run) // 8 * 8, 32)]]).tobytes().hex().upper()
    place = first + int(run[0])
    place -= period * (first > 0 and place >= period)
    return Markers(bits, digits, len(rows), place, period, False, False)


def recurring_word(bits: Bits) -> Markers | None:
    for candidates in (_aligned_on_words, _folded):
        for first, rows in candidates(bits):
            if found := _marker_in(bits, first, rows):
                return found
    return None
