"""Finds the waveform, the codes and the marker of a stream of soft symbols."""

from collections.abc import Iterator
from functools import cache
from itertools import chain, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..bindings import native
from ..coding.codes import PUNCTURES
from ..core.errors import as_options
from ..telemetry.link.link import Link
from .contents import hold_packets
from .findings import Findings
from .markers import Bits, Markers, is_beyond_chance, known_markers
from .outer_codes import identify_outer_code
from .parity import convolutional_code_of
from .recurring_words import recurring_word
from .soft_codes import identify_soft_code

MOST_SYMBOLS = 400_000
_GLANCE_SYMBOLS = 80_000
"""The many rarer codes and readings are first tried on so few."""
Symbols = NDArray[np.float32]
_SCRAMBLERS = ("none", "iess-308", "x^17+x^12+1")
_UNPUNCTURED = ("none", "ccsds", "dsn", "ccsds-uninverted", "dsn-uninverted")
_USUAL_FRAME_SYMBOLS = 20_464
"""A marker and a Reed-Solomon codeblock of interleave 5, after the convolutional code."""
_TRIES_OF_A_CODE = 3 * len(_SCRAMBLERS)


class _Reading(NamedTuple):
    """The symbols, in an order in which they may have been sent."""

    symbols: Symbols
    pulse: str
    is_turned: bool = False
    """Only a link with two rails would read them so."""
    is_precoded: bool = True
    """If not, they are the senses of the turns that the phase of GMSK makes."""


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


def _without_precoder(symbols: Symbols) -> _Reading:
    """Does what the demodulator does with `precoded` off."""
    before, after = symbols[:-1], symbols[1:]
    turns = np.copysign(np.minimum(np.abs(before), np.abs(after)), before * after)
    return _Reading(_turned(turns, None, True), "nrz", is_precoded=False)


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


def _inner_findings(
    reading: _Reading, keys: dict[str, Any], rails: int | None, sign: str = "the marker"
) -> Findings:
    found = Findings()
    if reading.is_turned and rails is None:
        found.add(
            "Rails", "two, as in QPSK", f"{sign} shows once they are turned", modulation="qpsk"
        )
    if not reading.is_precoded:
        found.add("Precoder", "none", f"{sign} shows in the turns of the phase", precoded=False)
    waveform = reading.pulse + keys.get("waveform", "nrz-l")[-2:]
    found.add("Waveform", waveform.upper(), f"{sign} shows with it", waveform=waveform)
    if (name := keys.get("convolutional", "none")) != "none":
        inner = {key: keys[key] for key in ("convolutional", "puncture") if key in keys}
        title = f"convolutional, {name}, rate {keys.get('puncture', '1/2')}"
        found.add("Inner code", title, f"{sign} shows after a Viterbi decoder", **inner)
    if (scrambler := keys.get("descrambler", "none")) != "none":
        found.add(
            "Scrambler", scrambler, "the marker shows once it is undone", descrambler=scrambler
        )
    return found


def _no_framing(count: int, unit: str) -> Findings:
    text = f"No marker that we know was found in the {unit}, and no other word recurs. "
    if count < 2 * _USUAL_FRAME_SYMBOLS:
        text += f"There are only {count} {unit}, so the capture may be shorter than a frame."
    else:
        text += "The data may have no frames or a code that we do not have, or be too weak."
    return Findings(stopped=text)


def _after_known_marker(markers: Markers, tried: int, given: str | None) -> Findings | None:
    """Returns None for a marker that chance could give, unless a check bears it out."""
    is_evidence = is_beyond_chance(markers, tried, given)
    found = identify_outer_code(markers, tries_bursts=is_evidence or len(markers.digits) >= 8)
    is_checked = found.is_checked and ("reed_solomon" in found.keys or len(set(found.frames)) > 1)
    return found if is_checked or is_evidence else None


def _is_vouched_for(found: Findings) -> bool:
    """Any bits can be cut into frames at a recurring word, so a check or packets must agree."""
    if len(set(found.frames)) < 3:
        return False
    has_headers = found.spacecraft is not None
    return found.is_checked or (has_headers and hold_packets(found.frames, found.link()))


def _word_alone(word: Markers, where: str = "") -> Findings:
    found = Findings(stopped="There is no known framing: no code, CRC or header fits that word.")
    reason = f"it comes {word.count} times, {word.period} bits apart{where}"
    found.add("Recurring word", word.digits, f"{reason}; its ends and its polarity are a guess")
    length, odd_bits = divmod((word.period or 0) - 4 * len(word.digits), 8)
    if not odd_bits and not where:
        found.keys = {"marker": word.digits, "frame_length": length}
        found.stopped += f" To cut unchecked frames there, give {as_options(found.keys)}"
    return found


def _by_soft_code(readings: list[_Reading], rails: int | None) -> Iterator[Findings]:
    for reading in readings:
        if found := identify_soft_code(reading.symbols):
            yield _inner_findings(reading, {}, rails).then(found)


def _by_known_marker(
    readings: list[_Reading], rails: int | None, marker: str | None
) -> Iterator[Findings]:
    for tried, (reading, inner) in enumerate(_inner_codes(readings), 1):
        is_usual = "puncture" not in inner and not reading.is_turned
        if not is_usual and len(reading.symbols) > _GLANCE_SYMBOLS:
            glance = _bits(reading.symbols[:_GLANCE_SYMBOLS], **inner)
            if not any(_with_markers(glance, marker)):
                continue
        for keys, markers in _with_markers(_bits(reading.symbols, **inner), marker):
            if found := _after_known_marker(markers, tried * _TRIES_OF_A_CODE, marker):
                yield _inner_findings(reading, inner | keys, rails).then(found)


def _by_recurring_word(readings: list[_Reading], rails: int | None) -> Iterator[Findings]:
    """A word recurs in wrong readings too, so it is no evidence for a waveform or a code."""
    coded = [(each, convolutional_code_of(each.symbols)) for each in readings]
    coded = [each for each in coded if each[1] != "none"][:1] or coded
    for reading, name in coded:
        if name == "none" and reading.is_turned:
            continue
        inner, known = {"convolutional": name}, Findings()
        if name != "none":
            reason = "the symbols keep its parity"
            if not reading.is_precoded:
                known.add("Precoder", "none", "a code shows in the turns", precoded=False)
            known.add("Inner code", f"convolutional, {name}, rate 1/2", reason, **inner)
            yield known.then(_no_framing(len(reading.symbols), "symbols"))
        if word := recurring_word(_bits(reading.symbols, **inner)):
            if _is_vouched_for(found := identify_outer_code(word)):
                yield _inner_findings(reading, inner, rails).then(found)
            yield known.then(_word_of_a_reading(reading, word, rails == 2 and name == "none"))


def _word_of_a_reading(reading: _Reading, word: Markers, may_be_of_a_rail: bool) -> Findings:
    if not reading.is_precoded:
        return _word_alone(word, ", in the turns of the phase")
    # A word that is sent on both rails comes with each of its bits twice.
    changes = np.diff(np.unpackbits(np.frombuffer(bytes.fromhex(word.digits), np.uint8)) > 0)
    is_doubled = len(changes) > 24 and any(len(set(changes[start::2])) == 1 for start in (0, 1))
    if may_be_of_a_rail and is_doubled and word.period:
        firsts = np.arange(word.first, len(word.bits) - 64, word.period)
        rows = word.bits[firsts[:, None] + np.arange(0, 64, 2)]
        means = np.mean(rows ^ rows[:, :1], axis=0)
        steady = means[: 32 if np.all(np.abs(means - 0.5) > 0.3) else 16]
        digits = np.packbits(steady > 0.5).tobytes().hex().upper()
        return _word_alone(word._replace(digits=digits, period=word.period // 2), ", on each rail")
    return _word_alone(word)


def identify_codes(
    symbols: Symbols,
    rails: int | None = None,
    pulse: str | None = None,
    marker: str | None = None,
    modulation: str | None = None,
) -> Findings:
    """`rails`, `pulse` and `modulation` are what a demodulator knows.

    `marker` is tried before the usual ones.
    """
    symbols = np.nan_to_num(symbols[: 2 * MOST_SYMBOLS], posinf=0, neginf=0)
    best = _no_framing(len(symbols), "symbols")
    if len(symbols) < 128 or not (level := np.median(np.abs(symbols)) or np.abs(symbols).max()):
        return best
    readings = _readings(np.clip(symbols, -6 * level, 6 * level) / level, rails, pulse)
    # Without an inner code, the turns are the same bits as NRZ-M on the rails. Weak GMSK may have
    # been taken for OQPSK.
    if modulation in ("gmsk", "oqpsk"):
        place = 0 if modulation == "gmsk" else len(readings)
        readings.insert(place, _without_precoder(readings[0].symbols))
    for found in chain(_by_soft_code(readings, rails), _by_known_marker(readings, rails, marker)):
        best = max(best, found, key=lambda each: each.progress)
        if best.frames and (best.is_checked or len(best.keys["marker"]) >= 8):
            return best
    words = () if best.has_marker else _by_recurring_word(readings, rails)
    return max([best, *words], key=lambda each: each.progress)


def identify_bits(bits: Bits, marker: str | None = None) -> Findings:
    """Takes CADUs, which have been through any inner code."""
    bits = bits[: 4 * MOST_SYMBOLS]
    found = identify_soft_code(2 * bits[:MOST_SYMBOLS].astype(np.float32) - 1)
    if found and found.frames:
        return found
    markers = known_markers(bits, marker)
    if markers and (found := _after_known_marker(markers, 1, marker)):
        return found
    if word := recurring_word(bits[:MOST_SYMBOLS]):
        found = identify_outer_code(word)
        return found if _is_vouched_for(found) else _word_alone(word)
    return _no_framing(len(bits), "bits")
