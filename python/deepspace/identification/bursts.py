"""Reads a strong burst of PCM/PM from the steps of its phase. It may be too short for a loop."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dsp.spectra import Complexes, filters, running_median
from .findings import Findings

_LEAST_CONTRAST = 8
_LONGEST = 1 << 20
_LEAST_STEPS = 40
"""So many steps fall on a grid by chance less than once in a thousand million trials."""
_LEAST_COHERENCE = 0.75
_LONGEST_RUN = 24


class Keying(NamedTuple):
    symbol_rate: float
    is_biphase: bool
    radians: float
    steps: int
    symbols: int

    def described(self, hertz: float, seconds: float) -> Findings:
        found, rate = Findings(offset_hz=hertz), float(f"{self.symbol_rate:.3g}")
        reason = f"its loop locks on a burst of {seconds:.2g} s"
        found.add("Carrier", f"residual, at {hertz:.1f} Hz", reason)
        reason = f"the phase steps to and fro, with an index of {self.radians:.1f} rad"
        found.add("Modulation", "PCM/PM", reason, modulation="pcm/pm")
        reason = f"{self.steps} steps keep to its clock"
        found.add("Symbol rate", f"{rate:g}", reason, symbol_rate=rate)
        if self.is_biphase:
            found.add("Waveform", "BIPHASE", "every symbol has a step in its middle")
        found.stopped = (
            f"The burst has only {self.symbols} symbols, which show no framing that we know."
        )
        return found


def burst_in(samples: Complexes) -> slice | None:
    """Returns the strongest run of samples, if it stands far above the rest."""
    size = max(len(samples) // 4096, 32)
    blocks = samples[: len(samples) // size * size].reshape(-1, size)
    power = np.mean(blocks.real**2 + blocks.imag**2, 1)
    if len(power) < 16:
        return None
    power = running_median(power, 5)
    peak = int(power.argmax())
    if not power[peak] > _LEAST_CONTRAST * np.quantile(power, 0.05):
        return None
    quiet = np.r_[-1, np.flatnonzero(power < power[peak] / 4), len(power)]
    after = int(np.searchsorted(quiet, peak))
    first, end = size * int(quiet[after - 1] + 1), size * int(quiet[after])
    return slice(first, end) if 1024 <= end - first <= _LONGEST else None


def _steps(samples: Complexes, width: int) -> tuple[NDArray[np.int64], float] | None:
    """Returns their places and their size, if the phase steps to and fro and rests between."""
    means = filters().uniform_filter1d(samples, width)
    change = np.angle(means[2 * width :] * means[: -2 * width].conj())
    size = float(np.quantile(np.abs(change), 0.98))
    labels, count = filters().label(np.abs(change) > size / 2)
    if count < _LEAST_STEPS:
        return None
    centres = filters().center_of_mass(np.abs(change), labels, range(1, count + 1))
    places = np.rint(np.ravel(centres)).astype(np.int64)
    steps = change[places]
    rests = np.median(np.abs(change[places[0] : places[-1]])) < size / 5
    alternates = np.mean(steps[1:] * steps[:-1] < 0) > 0.97
    return (places, float(np.median(np.abs(steps)))) if rests and alternates else None


def _keying(places: NDArray[np.int64], size: float, rate: float) -> Keying | None:
    # A step may lie apart from the data, as where the transmitter starts.
    breaks = np.flatnonzero(np.diff(places) > _LONGEST_RUN * np.median(np.diff(places)))
    places = max(np.split(places, breaks + 1), key=len)
    if len(places) < _LEAST_STEPS:
        return None
    gaps = np.diff(places)
    shortest = np.median(gaps[gaps < 1.5 * np.quantile(gaps, 0.1)])
    runs = np.rint(gaps / shortest).astype(int)
    pulses = np.r_[0, np.cumsum(runs)]
    length = float(np.polyfit(pulses, places, 1)[0])
    coherence = abs(np.mean(np.exp(2j * np.pi * places / length)))
    # A square wave steps on a grid too, but its runs come in few patterns.
    patterns = {tuple(runs[at : at + 6]) for at in range(len(runs) - 5)}
    if coherence < _LEAST_COHERENCE or len(patterns) < 12:
        return None
    # In bi-phase, a long run always begins in the middle of a symbol.
    is_biphase = runs.max() == 2 and len(set(pulses[:-1][runs == 2] % 2)) == 1
    halves = 2 if is_biphase else 1
    symbols = int(pulses[-1]) // halves + 1
    return Keying(rate / length / halves, bool(is_biphase), size / 2, len(places), symbols)


def keying_of(burst: Complexes, rate: float, carrier_hz: float) -> Keying | None:
    centred = burst * np.exp(-2j * np.pi * carrier_hz / rate * np.arange(len(burst)))
    widths = [1 << power for power in range(13) if len(burst) >> power > 8 * _LEAST_STEPS]
    for width in reversed(widths):
        if (steps := _steps(centred, width)) and (keying := _keying(*steps, rate)):
            return keying
    return None
