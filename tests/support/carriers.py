"""Made carriers whose true phase is known, and what a measurement makes of them."""

import warnings
from typing import NamedTuple

import numpy as np
from gnuradio import deepspace

START = np.datetime64("2026-02-08T12:00", "ns")


def line(db_hz, cycles):
    """The noise that `measured` adds has a density of 1, so a power is a C/N0."""
    return 10 ** (db_hz / 20) * np.exp(2j * np.pi * cycles)


def chirp(hertz, drift=0.0):
    return lambda time: hertz * time + drift * time**2 / 2


def swing(hertz, drift, deviation, rate):
    return lambda t: (
        chirp(hertz, drift)(t) + deviation / (2 * np.pi * rate) * np.sin(2 * np.pi * rate * t)
    )


def with_linewidth(cycles, hertz, rate, seconds):
    steps = np.random.default_rng(3).normal(
        0, np.sqrt(hertz / (2 * np.pi * rate)), rate * seconds + 1
    )
    return lambda time: cycles(time) + np.cumsum(steps)[np.rint(time * rate).astype(int)]


def noisy(make, rate, seconds, seed=0):
    time = np.arange(rate * seconds) / rate
    noise = np.random.default_rng(seed).standard_normal(2 * len(time)).view(complex)
    samples = make(time) + np.sqrt(rate / 2) * noise
    return (samples / (5 * np.abs(samples).mean())).astype("c8")


class Measured(NamedTuple):
    rows: np.ndarray
    said: list
    integration: float

    @property
    def found(self):
        return self.rows[self.rows["detected"]]

    @property
    def seconds(self):
        return (self.found["time"] - START) / np.timedelta64(1, "s")

    def errors(self, cycles):
        half = self.integration / 2
        truth = (cycles(self.seconds + half) - cycles(self.seconds - half)) / self.integration
        return self.found["residual_hz"] - truth

    def assert_honest(self, cycles, count, cn0_dbhz=None):
        scores = self.errors(cycles) / self.found["sigma_hz"]
        assert len(scores) == count
        assert np.abs(scores).max() < 5
        assert 0.5 < np.sqrt(np.mean(scores**2)) < 2
        assert cn0_dbhz is None or abs(np.median(self.found["cn0_dbhz"]) - cn0_dbhz) < 1


def measured(make, rate, seconds, integration=1.0, seed=0, **options):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        rows = deepspace.measure_carrier(
            noisy(make, rate, seconds, seed),
            integration,
            sample_rate=rate,
            frequency=8.4e9,
            start_time="2026-02-08T12:00",
            **options,
        )
    return Measured(rows, [each.message.args[0] for each in said], integration)
