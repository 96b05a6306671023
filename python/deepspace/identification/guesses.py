"""Guesses at the modulation and the symbol rate, from spectral lines.

A signal's squared magnitude has a line at its pulse rate. The square of BPSK has a line at twice
its carrier, and that of staggered rails a pair of lines, at the pair rate to each side.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dsp.spectra import Band, Bands, Line, Lobe, lines, mean_spectrum, wrapped

_WIDENINGS = (1, 2, 4)
"""A lobe's width is known only roughly, and it may be one of the two that bi-phase has."""
_TWINS = 4
"""The lines beside that of squared BPSK are weaker than it by more than this."""


class Guess(NamedTuple):
    keys: dict[str, Any]
    reason: str
    has_twin_lines: bool = False
    """The square has two lines of like strength, as only staggered rails give."""

    def is_like(self, other: "Guess") -> bool:
        def agrees(name: str) -> bool:
            own, theirs = self.keys.get(name), other.keys.get(name)
            if not isinstance(own, float) or not isinstance(theirs, float):
                return own == theirs
            slack = 0.1 * self.keys["symbol_rate"] if name == "carrier_offset" else 1e-3 * own
            return bool(abs(own - theirs) <= slack)

        return all(map(agrees, self.keys | other.keys))


def _height(line: Line) -> str:
    return f"{10 * np.log10(line.strength):.0f} dB above the noise"


def _clocks(band: Band, rate: float) -> list[Line]:
    """Returns the pulse rates, in Hz, that a band's power shows."""
    power = band.values.real**2 + band.values.imag**2
    found = [each for each in lines(power - power.mean(), 6) if each.frequency > 0.06]
    return [Line(each.frequency * band.rate * rate, each.strength) for each in found[:2]]


def _binary(clocks: list[Line], reason: str, **keys: Any) -> Iterator[Guess]:
    for clock in clocks:
        shown = f"{reason}the power has a line at {clock.frequency:.6g} Hz, {_height(clock)}"
        for waveform, pulses in (("nrz-l", 1), ("biphase-l", 2), ("nrz-l", 2), ("biphase-l", 1)):
            yield Guess(
                keys | {"symbol_rate": clock.frequency / pulses, "waveform": waveform}, shown
            )


def _stretch(samples: NDArray[Any], lobe: Lobe, length: int) -> NDArray[Any]:
    """Returns about so many pulses from the middle of the samples."""
    count = min(round(length / lobe.width), len(samples))
    return samples[(len(samples) - count) // 2 :][:count]


def is_in_quadrature(lobe: Lobe, in_phase: NDArray[Any], quadrature: NDArray[Any]) -> bool:
    """Phase modulation lies at right angles to its carrier. Any other signal is in both arms."""
    bins = 1 << math.ceil(math.log2(16 / lobe.width))
    frequencies = np.fft.fftshift(np.fft.fftfreq(bins, 1))
    # The carrier itself is in the bins at 0 Hz.
    inside = (np.abs(frequencies - lobe.centre) < lobe.width / 2) & (
        np.abs(frequencies) > 2.5 / bins
    )
    (along, count), (across, _) = (
        mean_spectrum(arm, bins, enough_rows=4096) for arm in (in_phase, quadrature)
    )
    excess = np.mean(np.log((across[inside] + 1e-35) / (along[inside] + 1e-35)))
    return bool(excess > 2 / math.sqrt(count * np.count_nonzero(inside)))


def on_residual_carrier(
    quadrature: NDArray[Any], lobes: list[Lobe], rate: float, length: int
) -> Iterator[Guess]:
    """Takes the arm at right angles to a carrier, which holds the data."""
    for lobe in lobes:
        bands = Bands(_stretch(quadrature, lobe, length))
        if lobe.centre < 2 * lobe.width:
            for widening in _WIDENINGS[:2]:
                band = bands.cut(0, widening * (lobe.width + abs(lobe.centre)))
                yield from _binary(_clocks(band, rate), "", modulation="pcm/pm")
        for widening in _WIDENINGS if lobe.centre > lobe.width / 2 else ():
            band = bands.cut(lobe.centre, min(widening * lobe.width, 1.2 * lobe.centre))
            for line in lines(band.values**2, 2):
                hertz = (band.centre + line.frequency * band.rate / 2) * rate
                reason = f"the square has a line at twice {hertz:.6g} Hz, {_height(line)}, and "
                centred = bands.cut(hertz / rate, min(widening * lobe.width, hertz / rate))
                keys = {"modulation": "pcm/psk/pm", "subcarrier": hertz}
                yield from _binary(_clocks(centred, rate), reason, **keys)


def on_suppressed_carrier(
    samples: NDArray[Any], lobes: list[Lobe], rate: float, length: int
) -> Iterator[Guess]:
    for lobe in lobes:
        bands = Bands(_stretch(samples, lobe, length))
        for widening in _WIDENINGS:
            if widening == 1 or widening * lobe.width < 1.5:
                yield from _suppressed(bands, lobe.centre, widening * lobe.width, rate)


def _are_twins(first: Line, second: Line, *others: Line) -> bool:
    """The square of BPSK has a line on each side of its strongest, and the two are alike."""
    apart = second.frequency - first.frequency
    has_mirror = any(
        abs(wrapped(first.frequency - each.frequency - apart)) < abs(apart) / 100
        and _TWINS * each.strength > second.strength
        for each in others
    )
    return first.strength < _TWINS * second.strength and not has_mirror


def _suppressed(bands: Bands, centre: float, reach: float, rate: float) -> Iterator[Guess]:
    band = bands.cut(centre, reach)

    def carrier(doubled: float) -> float:
        return float(wrapped(band.centre + doubled * band.rate / 2) * rate)

    strongest = lines(band.values**2, 4)
    squared = strongest[:2]
    for line in squared:
        offset = carrier(line.frequency)
        reason = f"the square has a line at twice the carrier, {_height(line)}, and "
        clocks = _clocks(bands.cut(offset / rate, reach), rate)
        yield from _binary(clocks, reason, modulation="bpsk", carrier_offset=offset)
    if len(squared) == 2:
        low, high = sorted(each.frequency for each in squared)
        keys = {"symbol_rate": (high - low) * band.rate * rate, "rolloff": 0.5}
        yield Guess(
            {"modulation": "oqpsk", "carrier_offset": carrier((low + high) / 2)} | keys,
            f"the square has two lines a symbol rate apart, at least {_height(squared[1])}",
            _are_twins(*strongest),
        )
    for clock in _clocks(band, rate)[:1]:
        keys = {"symbol_rate": 2 * clock.frequency, "rolloff": 0.5}
        yield Guess(
            {"modulation": "qpsk", "carrier_offset": wrapped(band.centre) * rate} | keys,
            f"the power has a line at half the symbol rate, {_height(clock)}",
        )
