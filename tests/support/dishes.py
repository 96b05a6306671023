"""One made signal as several inputs have it, and how near a sum comes to the best."""

from typing import Any, NamedTuple

import numpy as np
from gnuradio import deepspace

GIVEN = {"frequency": 8.42e9, "start_time": "2026-02-08T12:00"}


class Dish(NamedTuple):
    """Its noise has a density of 1 before `level` scales all."""

    cn0_dbhz: float
    delay: float = 0.0
    """In samples."""
    turning: Any = 1
    """A complex gain, or a function of the time that gives one."""
    level: float = 1.0


def spinning(hertz, phase=0.0):
    return lambda t: np.exp(1j * (2 * np.pi * hertz * t + phase))


def delayed(samples, delay):
    turns = np.exp(-2j * np.pi * np.fft.fftfreq(len(samples)) * delay)
    return np.fft.ifft(np.fft.fft(samples) * turns) if delay else samples


class Array:
    """`make` gives a signal of unit power from the time."""

    def __init__(self, make, dishes, rate, seconds, seed=0, extra=lambda t, number: 0):
        self.rate, self.time = rate, np.arange(round(rate * seconds)) / rate
        self.signal, random = make(self.time), np.random.default_rng(seed)
        self.inputs, self.gains, self.best = [], [], 0
        for number, dish in enumerate(dishes):
            turning = dish.turning(self.time) if callable(dish.turning) else dish.turning
            gain = 10 ** (dish.cn0_dbhz / 20) / rate**0.5 * turning + 0 * self.time
            noise = random.standard_normal(2 * len(self.time)).view(complex) / 2**0.5
            own = gain * delayed(self.signal, dish.delay) + noise + extra(self.time, number)
            self.inputs.append((0.05 * dish.level * own).astype("c8"))
            self.best = self.best + delayed(np.conj(gain) * own, -dish.delay)
            self.gains.append(gain)
        self.best /= np.linalg.norm(self.gains, axis=0) + 1e-30

    def streams(self):
        return [deepspace.stream(x, sample_rate=self.rate, **GIVEN) for x in self.inputs]

    def summed(self, **options):
        first, *others = self.streams()
        return first.apply(deepspace.Combiner(len(self.inputs), **options), *others).read()

    def products(self, samples, seconds=0.5):
        size = int(seconds * self.rate)
        own, signal = (x[: len(x) // size * size].reshape(-1, size) for x in (samples, self.signal))
        products = np.sum(own * signal.conj(), axis=1) / np.linalg.norm(signal, axis=1)
        return products, (np.sum(np.abs(own) ** 2, axis=1) - np.abs(products) ** 2) / (size - 1)

    def snr_db(self, samples, seconds=0.5):
        products, noises = self.products(samples, seconds)
        return 10 * np.log10(np.mean(np.abs(products) ** 2 / noises - 1))

    def loss_db(self, samples):
        """Against the sum with the true weights."""
        return self.snr_db(self.best) - self.snr_db(samples)
