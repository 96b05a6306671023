"""Finds the waveform, the codes and the marker of a stream of soft symbols."""

from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..bindings import native
from ..coding.codes import PUNCTURES
from ..telemetry.link.link import Link
from .findings import Findings
from .markers import Bits, Markers, known_markers, unknown_marker
from .outer_codes import identify_outer_code
from .soft_codes import identify_soft_code

MOST_SYMBOLS = 400_000
_GLANCE_SYMBOLS = 80_000
"""The many rarer codes and readings are first tried on so few."""
Symbols = NDArray[np.float32]
_SCRAMBLERS = ("none", "iess-308", "x^17+x^12+1")
_UNPUNCTURED = ("none", "ccsds", "dsn", "ccsds-uninverted", "dsn-uninverted")


class _Reading(NamedTuple):
    """The symbols, in an order in which they may have been sent."""

    symbols: Symbols
    pulse: str
    is_turned: bool = False
    """Only a link with two rails would read them so."""


def _turned(symbols: Symbols, swaps_from: int | None, inverts_odd: bool) -> Symbols:
    pairs = symbols[swaps_from or 0 :]
    pairs = pairs[: len(pairs) // 2 * 2].reshape(-1, 2)
    signs = np.array([1, -1 if inverts_odd else 1], np.float32)
    return ((pairs if swaps_from is None else pairs[:, ::-1]) * signs).ravel()


def _readings(symbols: Symbols, rails: int | None, pulse: str | None) -> list[_Reading]:
    found = [_Reading(symbols[:MOST_SYMBOLS], pulse or "nrz")]
    if pulse is None:
        # The halves of a bi-phase symbol oppose each other, in one of the two pairings.
        products = symbols[:-1] * symbols[1:]
        first = int(products[1::2].sum() < products[::2].sum())
        if products[first::2].sum() < 0:
            halves = _turned(symbols[first:], None, True).reshape(-1, 2)
            found.append(_Reading(halves.sum(1)[:MOST_SYMBOLS], "biphase"))
    for swaps_from, inverts_odd in list(product((None, 0, 1), (False, True)))[1:] * (rails != 1):
        found.append(_Reading(_turned(found[0].symbols, swaps_from, inverts_odd), "nrz", True))
    return found


@cache
def _coding(**keys: Any) -> native.Coding:
    return Link(frame_length=8, **keys).coding()


def _bits(symbols: Symbols, **keys: Any) -> Bits:
    decoder = native.SymbolsToBits(_coding(**keys))
    return np.concatenate([decoder.push(symbols)[0], decoder.flush()[0]])


def _inner_codes(readings: list[_Reading]) -> Iterator[tuple[_Reading, dict[str, Any]]]:
    for reading, name in product(readings, _UNPUNCTURED):
        yield reading, {"convolutional": name}
    for name, reading, rate in product(("ccsds", "dsn"), readings, PUNCTURES):
        yield reading, {"convolutional": name, "puncture": rate}


def _with_markers(levels: Bits, marker: str | None) -> Iterator[tuple[dict[str, Any], Markers]]:
    """Tries each differential code and scrambler on what a Viterbi decoder has given."""
    symbols = 2 * levels.astype(np.float32) - 1
    for scrambler, letter in product(_SCRAMBLERS, "lms"):
        keys = {"descrambler": scrambler, "waveform": f"nrz-{letter}"}
        markers = known_markers(_bits(symbols, **keys), marker)
        # NRZ-M and NRZ-S give each other's complement.
        if markers and (letter == "l" or not markers.is_inverted):
            yield keys, markers


def _inner_findings(reading: _Reading, keys: dict[str, Any], rails: int | None) -> Findings:
    found = Findings()
    if reading.is_turned and rails is None:
        found.add(
            "Rails", "two, as in QPSK", "the marker shows once they are turned", modulation="qpsk"
        )
    waveform = reading.pulse + keys.get("waveform", "nrz-l")[-2:]
    found.add("Waveform", waveform.upper(), "the marker shows with it", waveform=waveform)
    if (name := keys.get("convolutional", "none")) != "none":
        inner = {key: keys[key] for key in ("convolutional", "puncture") if key in keys}
        title = f"convolutional, {name}, rate {keys.get('puncture', '1/2')}"
        found.add("Inner code", title, "the marker shows after a Viterbi decoder", **inner)
    if (scrambler := keys.get("descrambler", "none")) != "none":
        found.add(
            "Scrambler", scrambler, "the marker shows once it is undone", descrambler=scrambler
        )
    return found


def identify_codes(
    symbols: Symbols, rails: int | None = None, pulse: str | None = None, marker: str | None = None
) -> Findings:
    """`rails` and `pulse` are what a demodulator knows. `marker` is tried before the usual ones."""
    symbols = np.nan_to_num(symbols[: 2 * MOST_SYMBOLS], posinf=0, neginf=0)
    best = Findings(
        stopped="No marker was found in the symbols, with any waveform or code. The signal may be "
        "too weak, or the link may use a code that we do not have."
    )
    if len(symbols) < 128 or not (level := np.median(np.abs(symbols)) or np.abs(symbols).max()):
        return best
    readings = _readings(np.clip(symbols, -6 * level, 6 * level) / level, rails, pulse)
    for reading in readings:
        if found := identify_soft_code(reading.symbols):
            best = max(
                best,
                _inner_findings(reading, {}, rails).then(found),
                key=lambda each: each.progress,
            )
            if best.frames:
                return best
    unmarked = []
    for reading, inner in _inner_codes(readings):
        is_usual = "puncture" not in inner and not reading.is_turned
        levels = _bits(reading.symbols[: None if is_usual else _GLANCE_SYMBOLS], **inner)
        if is_usual:
            unmarked.append((reading, inner, levels))
        elif any(_with_markers(levels, marker)):
            levels = _bits(reading.symbols, **inner)
        else:
            continue
        for keys, markers in _with_markers(levels, marker):
            found = _inner_findings(reading, inner | keys, rails).then(identify_outer_code(markers))
            best = max(best, found, key=lambda each: each.progress)
            if best.is_checked or (best.frames and len(markers.digits) >= 8):
                return best
    for reading, inner, levels in () if best.frames else unmarked:
        if guessed := unknown_marker(levels):
            found = _inner_findings(reading, inner, rails).then(identify_outer_code(guessed))
            best = max(best, found, key=lambda each: each.progress)
    return best


def identify_bits(bits: Bits, marker: str | None = None) -> Findings:
    """Takes CADUs, which have been through any inner code."""
    bits = bits[: 4 * MOST_SYMBOLS]
    found = identify_soft_code(2 * bits[:MOST_SYMBOLS].astype(np.float32) - 1)
    if found and found.frames:
        return found
    markers = known_markers(bits, marker) or unknown_marker(bits[:MOST_SYMBOLS])
    return identify_outer_code(markers) if markers else Findings(stopped="No marker was found.")
