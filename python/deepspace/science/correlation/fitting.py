"""Finds the delay and the fringe rate in visibilities, and each channel's phase.

The channels share those two, and each has a phase of its own.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.optional import require
from ...dsp.fringes import FALSE_FRINGE
from ...dsp.spectra import fourier
from .visibilities import Visibilities

_GROUPS = 32


class Peak(NamedTuple):
    delay_s: float
    hertz: float
    """The fringe rate."""
    is_detected: bool


class ChannelFit(NamedTuple):
    """At the fit's time, and at the mean frequency of the channel's signal."""

    sky_hz: float
    offset_hz: float
    cycles: float
    sigma_cycles: float
    correlation: float


class Fit(NamedTuple):
    seconds: float
    delay_s: float
    hertz: float
    delay_sigma_s: float
    sigma_hz: float
    channels: list[ChannelFit]
    sky_hz: float
    """The frequency at which the fringe rate holds."""


class Plane:
    """The power against fringe rate and delay, summed over channels with the same frequencies."""

    def __init__(self, period: float, periods: int, longest_delay: float) -> None:
        self._period, self._points, self._longest = period, 2 * periods + 2, longest_delay
        self.powers: Any = 0
        self.delays: Any = np.zeros(1)
        self.hertz, self._count = np.fft.fftfreq(self._points, period), 0

    def add(self, channel: Visibilities, delay_step: float) -> None:
        """`delay_step` is the same for all channels."""
        offsets, values = channel.offsets_hz, channel.values
        if len(offsets) > 1:
            steps = int(self._longest / delay_step)
            self.delays = np.arange(-steps, steps + 1) * delay_step
            spacing = offsets[1] - offsets[0]
            size = fourier().next_fast_len(round(1 / (spacing * delay_step)))
            lags = np.rint(self.delays * spacing * size).astype(int)
            values = np.array([fourier().ifft(row, size, norm="forward")[lags] for row in values])
        rows = np.rint((channel.seconds - channel.seconds[0]) / self._period).astype(int)
        grid = np.zeros((self._points, values.shape[1]), np.complex64)
        np.add.at(grid, rows % self._points, values)
        sizes = np.abs(fourier().fft(grid, axis=0, overwrite_x=True))
        self.powers = self.powers + sizes**2 / np.float32(2 * channel.variances.sum() + 1e-30)
        self._count += 1

    def peak(self) -> Peak:
        row, column = np.unravel_index(self.powers.argmax(), self.powers.shape)
        special = require("scipy.special", "a correlation")
        least = special.gammainccinv(self._count, FALSE_FRINGE / (2 * self.powers.size))
        is_detected = bool(self.powers[row, column] > 1.05 * least)
        return Peak(float(self.delays[column]), float(self.hertz[row]), is_detected)


def plane_of(channels: Sequence[Visibilities], longest_delay: float) -> Plane:
    steps = np.concatenate([np.diff(each.seconds) for each in channels])
    period = float(np.median(steps)) if len(steps) else 1.0
    span = max(np.ptp(each.seconds) for each in channels)
    plane = Plane(period, round(span / period) + 1, longest_delay)
    for each in channels:
        plane.add(each, 0.5 / (max(np.ptp(x.offsets_hz) for x in channels) + 1e-9))
    return plane


def turned(channel: Visibilities, seconds: float, delay_s: float, hertz: float) -> Any:
    """The values with this delay and this fringe rate taken out."""
    in_time = np.exp(-2j * np.pi * hertz * (channel.seconds - seconds))
    return channel.values * in_time[:, None] * np.exp(2j * np.pi * delay_s * channel.offsets_hz)


class _Moments(NamedTuple):
    total: complex
    offset_hz: float
    slopes: Any
    curvatures: Any
    spreads: Any
    misfit: float


def _misfit(across: Any, variances: Any) -> float:
    """By how much the variance along the band exceeds what was expected, if it surely does."""
    groups = min(len(across), _GROUPS)
    own, expected = (
        x[: len(x) // groups * groups].reshape(groups, -1).sum(1) for x in (across, variances)
    )
    count = np.count_nonzero(is_used := expected > 1e-3 * expected.max())
    ratio = float(np.mean(own[is_used] ** 2 / expected[is_used]))
    return ratio if ratio > 1 + 4 / math.sqrt(count) else 1.0


def _moments(channel: Visibilities, values: Any, seconds: float, scale: float) -> _Moments:
    total = complex(values.sum())
    values, variances = values * (total.conjugate() / (abs(total) or 1)), channel.variances
    parts = []
    for axis, places in ((0, -channel.offsets_hz), (1, scale * (channel.seconds - seconds))):
        sums, spread = values.sum(axis=axis), variances.sum(axis=axis)
        # The expected amplitudes are steadier than the measured ones, and go with the variances.
        mean = float(spread @ places / spread.sum())
        angles = 2 * np.pi * (places - mean)
        squares = float(spread @ angles**2)
        parts.append((mean, sums.imag @ angles, abs(total) * squares / spread.sum(), squares))
    means, slopes, curvatures, spreads = np.array(parts).T
    misfit = _misfit(values.sum(axis=0).imag, variances.sum(axis=0)) if values.shape[1] > 1 else 1
    return _Moments(total, -means[0], slopes, curvatures, spreads * misfit, misfit)


def fit(channels: Sequence[Visibilities], start: Peak) -> Fit:
    """Climbs from a peak by Newton's method. A fringe rate goes with the sky frequency."""
    weights = [each.variances.sum(axis=1) / each.variances.sum() for each in channels]
    seconds = float(np.mean([x.seconds @ own for x, own in zip(channels, weights, strict=True)]))
    sky_hz = float(np.mean([each.sky_hz for each in channels]))
    scales = [each.sky_hz / sky_hz if sky_hz else 1 for each in channels]
    found = np.array([start.delay_s, start.hertz])
    for _ in range(12):
        moments = [
            _moments(x, turned(x, seconds, found[0], found[1] * scale), seconds, scale)
            for x, scale in zip(channels, scales, strict=True)
        ]
        shares = np.array(
            [abs(m.total) / x.variances.sum() for x, m in zip(channels, moments, strict=True)]
        )
        curvatures = shares @ [each.curvatures for each in moments]
        curvatures = np.where(curvatures > 0, curvatures, np.inf)
        sigmas = np.sqrt(shares**2 @ [each.spreads for each in moments]) / curvatures
        steps = shares @ [each.slopes for each in moments] / curvatures
        if (np.abs(steps) <= 0.02 * sigmas).all():
            break
        found += steps
    fits = [
        ChannelFit(
            x.sky_hz + m.offset_hz,
            m.offset_hz,
            float(np.angle(m.total) / (2 * np.pi) - found[0] * m.offset_hz),
            math.sqrt(x.variances.sum() * m.misfit) / (2 * np.pi * abs(m.total) + 1e-30),
            abs(m.total) / x.scale,
        )
        for x, m in zip(channels, moments, strict=True)
    ]
    sigmas = np.where(sigmas > 0, sigmas, np.inf)
    return Fit(seconds, found[0], found[1], sigmas[0], sigmas[1], fits, sky_hz)
