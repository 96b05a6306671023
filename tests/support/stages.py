"""Stages that a user might write, and a way to see all that a stream says of each sample."""

from typing import NamedTuple

import numpy as np
from gnuradio import deepspace


class Halve(deepspace.Stage):
    def push(self, chunk):
        yield chunk.with_samples(chunk.samples / 2)


class Late(deepspace.Stage):
    """It keeps three chunks back."""

    def __init__(self):
        self.held = []

    def push(self, chunk):
        self.held.append(chunk)
        while len(self.held) > 3:
            yield self.held.pop(0)

    def flush(self):
        return self.held


class Recut(deepspace.Stage):
    """It cuts the stream at every multiple of a size."""

    def __init__(self, size):
        self.size, self.count = size, 0

    def push(self, chunk):
        while len(chunk):
            room = self.size - self.count % self.size
            part, chunk = chunk[:room], chunk[room:]
            self.count += len(part)
            yield part


class EveryFourth(deepspace.Stage):
    def __init__(self):
        self.skip = 0

    def push(self, chunk):
        part, self.skip = chunk[self.skip :], (self.skip - len(chunk)) % 4
        yield part.with_samples(part.samples[::4], sample_rate=chunk.sample_rate / 4)


class Blank(deepspace.Stage):
    """It leaves out the samples from 1500 up to 2700, and flags those from 3000 up to 3100."""

    def __init__(self):
        self.count = 0

    def push(self, chunk):
        a, b, c, d = (max(at - self.count, 0) for at in (1500, 2700, 3000, 3100))
        self.count += len(chunk)
        flagged = chunk[c:d]
        return [
            chunk[:a],
            chunk[b:c],
            flagged.with_samples(flagged.samples, valid=False),
            chunk[d:],
        ]


class SumAndDifference(deepspace.Stage):
    inputs = outputs = 2

    def push(self, a, b):
        yield a.with_samples(a.samples + b.samples), b.with_samples(a.samples - b.samples)


class Traced(NamedTuple):
    samples: np.ndarray
    times: np.ndarray
    frequencies: np.ndarray
    valid: np.ndarray


def traced(chunks):
    """Each sample's value, nanosecond, tuning and validity."""
    parts = []
    for chunk in chunks:
        seconds, model = np.arange(len(chunk)) / chunk.sample_rate, chunk.downconversion
        hertz = np.zeros(len(chunk))
        if model:
            slope = np.polynomial.Polynomial(model["phase"]).deriv()
            hertz = model["lo"] + slope(chunk.time - model["epoch"] + seconds)
        parts.append((chunk.samples, chunk.times(), hertz, np.full(len(chunk), chunk.valid)))
    return Traced(*map(np.concatenate, zip(*parts, strict=True)))


def assert_alike(found, wanted, tolerance=0):
    np.testing.assert_allclose(found.samples, wanted.samples, rtol=0, atol=tolerance)
    assert np.abs(found.times - wanted.times).max() <= np.timedelta64(1, "ns")
    np.testing.assert_allclose(found.frequencies, wanted.frequencies, rtol=0, atol=1e-5)
    np.testing.assert_array_equal(found.valid, wanted.valid)


class Keep(deepspace.Stage):
    outputs = 0

    def __init__(self):
        self.chunks = []

    def push(self, chunk):
        self.chunks.append(chunk)
