"""Signals in plain NumPy with none of our links: other modulations, tones and unframed data."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from .filtered_waves import FilteredWave

SAMPLE_RATE = 48_000.0
Random = np.random.Generator
Values = NDArray[Any]


class Foreign(NamedTuple):
    kind: str
    samples: NDArray[np.complex64]
    symbol_rate: float
    modulations: tuple[str, ...]
    """Those of ours that describe it rightly."""


def _held(values: Values, rate: float, count: int) -> Values:
    places = (np.arange(count) * rate / SAMPLE_RATE).astype(int)
    return np.asarray(np.resize(values, places[-1] + 1)[places])


def _bits(random: Random, count: int) -> Values:
    """Random bits, a test pattern, text, or sparse bits."""
    style = random.integers(6)
    if style == 0:
        return np.resize(signal.max_len_seq(int(random.choice([7, 9, 11, 15])))[0], count)
    if style == 1:
        return np.unpackbits(random.integers(97, 123, count // 8 + 1, np.uint8))[:count]
    return (random.random(count) < (0.2 if style == 2 else 0.5)).astype(int)


def _sound(random: Random, rate: float, count: int) -> Values:
    """A tone, or noise in a band as speech is."""
    if random.random() < 0.4:
        return np.sin(2 * np.pi * rate / 4 / SAMPLE_RATE * np.arange(count))
    band = signal.butter(4, [rate / 20, rate / 2], "bandpass", fs=SAMPLE_RATE, output="sos")
    noise = signal.sosfilt(band, random.standard_normal(count))
    return np.asarray(noise / noise.std() / 2.5)


def _turning(hertz: Values) -> Values:
    return np.asarray(np.exp(2j * np.pi * np.cumsum(hertz) / SAMPLE_RATE))


def _fsk(random: Random, rate: float, count: int) -> Values:
    index = random.choice([0.7, 1, 1.4, 2, 3.3])
    return _turning(_held(_bits(random, count) - 0.5, rate, count) * index * rate)


def _four_tones(random: Random, rate: float, count: int) -> Values:
    return _turning(_held(random.integers(4, size=count) - 1.5, rate, count) * 0.27 * rate)


def _psk8(random: Random, rate: float, count: int) -> Values:
    return _held(np.exp(0.25j * np.pi * random.integers(8, size=count)), rate, count)


def _qam16(random: Random, rate: float, count: int) -> Values:
    return _held((random.integers(4, size=(count, 2)) - 1.5) @ [1, 1j], rate, count)


def _on_off(random: Random, rate: float, count: int) -> Values:
    return _held(_bits(random, count), rate, count)


def _am(random: Random, rate: float, count: int) -> Values:
    return np.asarray(1 + random.uniform(0.3, 0.9) * _sound(random, rate, count))


def _fm(random: Random, rate: float, count: int) -> Values:
    return _turning(random.uniform(0.2, 2) * rate * _sound(random, rate, count))


def _tones(random: Random, rate: float, count: int) -> Values:
    hertz = random.uniform(-3 * rate, 3 * rate, random.integers(1, 5))
    return np.asarray(sum(random.uniform(0.3, 1) * _turning(np.full(count, x)) for x in hertz))


def _sweep(_: Random, rate: float, count: int) -> Values:
    return _turning((np.arange(count) * rate / SAMPLE_RATE / 128 % 1 - 0.5) * rate)


_OTHERS: dict[str, Callable[[Random, float, int], Values]] = {
    "fsk": _fsk,
    "4fsk": _four_tones,
    "8psk": _psk8,
    "16qam": _qam16,
    "on-off": _on_off,
    "am": _am,
    "fm": _fm,
    "tones": _tones,
    "sweep": _sweep,
}
KINDS = (*_OTHERS, "bpsk", "qpsk", "oqpsk", "gmsk", "pcm/pm")


def draw(seed: int, count: int = 100_000) -> Foreign:
    """The kinds come in turn. Our own modulations carry data without frames."""
    random, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    rate, offset = float(random.integers(1000, 6000)), random.uniform(-5000, 5000)
    es_n0_db = random.uniform(10, 30)
    if kind not in _OTHERS:
        pulses = 2.0 * _bits(random, int(count * rate / SAMPLE_RATE) // 2 * 2) - 1
        wave = FilteredWave(SAMPLE_RATE, rate, kind, offset=offset)
        names = ("oqpsk", "gmsk") if kind in ("oqpsk", "gmsk") else (kind,)
        return Foreign(kind, wave.samples(pulses, es_n0_db, seed), rate, names)
    values = _OTHERS[kind](random, rate, count) * _turning(np.full(count, offset))
    spread = np.sqrt(np.mean(np.abs(values) ** 2) * SAMPLE_RATE / rate / 10 ** (es_n0_db / 10) / 2)
    noise = spread * random.standard_normal(2 * count).view(complex)
    return Foreign(kind, (values + noise).astype(np.complex64), rate, ())
