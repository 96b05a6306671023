"""Makes a real signal analytic: it keeps the positive frequencies, and removes their mirror image.

I is the stored signal, and Q is its Hilbert transform by a Kaiser-windowed filter with no delay.
The image is 80 dB down, except within 0.13% of the sample rate from 0 Hz and from half the rate.
"""

import bisect
import functools
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ...bindings import native
from ...files.location import Computed, Location
from ...pipeline.chunk import Samples

SAMPLE_TYPE = native.SampleType(native.Number.floating, 4)
_REACH = 1024
"""The samples that the filter reads on each side."""
_TRANSFORM_SIZE = 1 << 15
_BLOCK = _TRANSFORM_SIZE - 2 * _REACH


@functools.cache
def _response() -> Any:
    distances = np.arange(-_REACH, _REACH + 1)
    taps = 2 / np.pi * (distances % 2) / np.where(distances, distances, 1)
    return np.fft.rfft(taps * np.kaiser(len(taps), 7.9), _TRANSFORM_SIZE).astype(np.complex64)


def _analytic(padded: Samples) -> bytes:
    """Takes at most a block of samples, with _REACH more at each end."""
    from scipy import fft

    with np.errstate(all="ignore"):
        finite = np.where(np.isfinite(padded.real), padded.real, 0)
        transformed = fft.irfft(fft.rfft(finite, _TRANSFORM_SIZE) * _response())
    samples = padded[_REACH:-_REACH].copy()
    samples.imag = transformed[2 * _REACH : len(padded)]
    return samples.tobytes()


def analytic_stream(chunks: Iterable[Samples]) -> Iterator[bytes]:
    """Yields complex floats for a signal that is read once, from its start."""
    held = silence = np.zeros(_REACH, np.complex64)
    for chunk in (each for part in (chunks, [silence]) for each in part):
        held = np.concatenate([held, chunk])
        while (count := min(len(held) - 2 * _REACH, _BLOCK)) > 0:
            yield _analytic(held[: count + 2 * _REACH])
            held = held[count:]


class AnalyticFile:
    """Shows the real samples of a file as one run of complex floats."""

    def __init__(self, stored: Location, unit_scale: bool) -> None:
        self._stored, self._unit_scale = stored, unit_scale
        self._parts: list[tuple[int, native.SampleType]] = []
        self._starts = [0]

    def append(self, offset: int, samples: int, sample_type: native.SampleType) -> int:
        """Adds the samples at this byte of the file. Returns their byte among the complex ones."""
        self._parts.append((offset, sample_type))
        self._starts.append(self._starts[-1] + samples)
        return self._starts[-2] * SAMPLE_TYPE.stride

    def _block(self, number: int) -> bytes:
        origin = number * _BLOCK - _REACH
        end = min(origin + _REACH + _BLOCK, self._starts[-1]) + _REACH
        padded = np.zeros(end - origin, np.complex64)
        at, end = max(origin, 0), min(end, self._starts[-1])
        while at < end:
            part = bisect.bisect_right(self._starts, at) - 1
            offset, form = self._parts[part]
            count = min(end, self._starts[part + 1]) - at
            offset += (at - self._starts[part]) * form.stride
            samples = form.decode(self._stored.read(offset, count * form.stride), self._unit_scale)
            if len(samples) < count:
                return b""
            padded[at - origin : at - origin + count] = samples
            at += count
        return _analytic(padded)

    def location(self) -> Location:
        stride = SAMPLE_TYPE.stride
        return Computed(self._stored, self._starts[-1] * stride, _BLOCK * stride, self._block)
