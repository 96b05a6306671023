"""Rays past a sphere.

A state is a position in km and a velocity in km/s, from the body's centre and in its rest frame.
States come as arrays with six columns.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...predicts.curve import LIGHT_KM_PER_S

Leg = tuple[Any, Any]
"""The states of a transmitter and of its receiver."""
_STEP_RADIANS, _ROUNDS = 1e-7, 6


def _dot(first: Any, second: Any) -> Any:
    return (first * second).sum(axis=-1)


def _unit(vectors: Any) -> Any:
    return vectors / np.sqrt(_dot(vectors, vectors))[..., None]


def vacuum_shift(legs: Sequence[Leg], gm: float = 0.0) -> Any:
    """The received frequency over the transmitted one, less one, along straight rays.

    Each leg is a pair of a transmitter's states and a receiver's. Their clocks are slowed by their
    speed, and by the body's gravity if `gm` is given.
    """
    logarithm = 0.0
    for transmitter, receiver in legs:
        direction = _unit(receiver[:, :3] - transmitter[:, :3])
        for sign, state in ((1, receiver), (-1, transmitter)):
            position, speed = state[:, :3], state[:, 3:] / LIGHT_KM_PER_S
            potential = gm / LIGHT_KM_PER_S**2 / np.sqrt(_dot(position, position))
            slowing = _dot(speed, speed) / 2 + potential
            logarithm = logarithm + sign * (np.log1p(-_dot(direction, speed)) + slowing)
    return np.expm1(logarithm)


class Plane:
    """That of a leg's two ends and the centre. A ray is the same from either end."""

    def __init__(self, leg: Leg) -> None:
        near, far = sorted(leg, key=lambda x: float(np.abs(x[:, :3]).max(initial=0)))
        self._ranges = [np.sqrt(_dot(x[:, :3], x[:, :3])) for x in (near, far)]
        outward = _unit(near[:, :3]), _unit(far[:, :3])
        normal = np.cross(*outward)
        sine = np.sqrt(_dot(normal, normal))
        onward = [np.cross(normal / (sine[:, None] + 1e-300), each) for each in outward]
        self._axes = outward[0], onward[0]
        self._straight = np.arctan2(sine, -_dot(*outward))
        self._speeds = [
            (_dot(x[:, 3:], outward[n]), _dot(x[:, 3:], onward[n]))
            for n, x in enumerate((near, far))
        ]

    def _angles(self, bending: Any) -> tuple[Any, Any]:
        """Between the ray and the line to the centre, at each end."""
        (near, far), total = self._ranges, self._straight + bending
        first = np.arctan2(far * np.sin(total), near + far * np.cos(total))
        return first, total - first

    def impact_km(self, bending: Any) -> Any:
        return self._ranges[0] * np.sin(self._angles(bending)[0])

    def closest_km(self) -> Any:
        """How near the straight ray comes to the centre between its ends."""
        return self._ranges[0] * np.sin(np.minimum(self._angles(0.0)[0], np.pi / 2))

    def shift(self, bending: Any) -> Any:
        (first, second), ((out, on), (far_out, far_on)) = self._angles(bending), self._speeds
        near = on * np.sin(first) - out * np.cos(first)
        return (near - far_out * np.cos(second) - far_on * np.sin(second)) / LIGHT_KM_PER_S

    def limb(self, bending: Any) -> Any:
        """The direction from the centre to the ray's lowest point."""
        angle = (np.pi / 2 - self._angles(bending)[0] + bending / 2)[:, None]
        return self._axes[0] * np.cos(angle) + self._axes[1] * np.sin(angle)


class Rays(NamedTuple):
    bending_rad: Any
    """It is positive towards the body."""
    impact_km: Any


def bent_rays(residual: Any, legs: Sequence[Leg]) -> Rays:
    """The bending angles and the impact parameters that explain residual frequencies.

    A residual is a share of the frequency, and counts from that of a vacuum. With two legs both
    bend alike, and the impact parameter is their mean. It is NaN where no ray explains it.
    """
    planes = [*map(Plane, legs)]

    def shift(bending: Any) -> Any:
        return sum(each.shift(bending) for each in planes)

    bending = np.zeros(len(residual))
    wanted = shift(bending) + residual
    with np.errstate(divide="ignore", invalid="ignore"):
        for _ in range(_ROUNDS):
            slope = (shift(bending + _STEP_RADIANS) - (now := shift(bending))) / _STEP_RADIANS
            bending = bending + (wanted - now) / slope
        bending[~(np.abs(shift(bending) - wanted) < 1e-16)] = np.nan
    return Rays(bending, np.mean([each.impact_km(bending) for each in planes], axis=0))
