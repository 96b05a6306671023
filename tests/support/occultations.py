"""Occultations made from an atmosphere by the forward integral, with none of our inversion."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from gnuradio import deepspace
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline

START, LIGHT, BOLTZMANN = np.datetime64("2026-02-08T12:00:00", "ns"), 299792.458, 1.380649e-23
BODIES = {
    "mars": (3389.5, 42828.37, 1.805e-29, 7.221e-26),
    "venus": (6051.8, 324858.59, 1.7953e-29, 7.21e-26),
}
PEAK = 1.2e11


def times(seconds):
    return START + np.rint(np.asarray(seconds) * 1e9).astype("m8[ns]")


@dataclass(frozen=True)
class Air:
    body: str = "mars"
    top: float = 160.0
    layer: float = 0.0
    """A sudden warming at 20 km above the bottom, in K."""

    @property
    def bottom(self):
        return BODIES[self.body][0] + 45 * (self.body == "venus")

    def temperature(self, radius):
        height, below = radius - self.bottom, 385 if self.body == "venus" else 215
        waves = 3 * np.sin(height / 4) + self.layer * (1 + np.tanh((height - 20) / 0.2)) / 2
        return self.top + (below - self.top) * np.exp(-height / 22) + waves * np.exp(-height / 60)

    def pressure(self, radius):
        fine = self.bottom + np.arange(-3, 900, 0.02)
        _, gm, _, mass = BODIES[self.body]
        fall = cumulative_trapezoid(
            1e6 * gm * mass / (BOLTZMANN * self.temperature(fine) * fine**2), fine, initial=0
        )
        ground = 2e5 if self.body == "venus" else 610
        return ground * np.exp(fall[150] - CubicSpline(fine, fall)(radius))

    def electrons(self, radius):
        z = np.maximum(radius - BODIES[self.body][0] - 135, -80) / 11
        return PEAK * np.exp((1 - z - np.exp(-z)) / 2)


@cache
def bending(air, hertz):
    """Returns the bending against the impact parameter, its integral, and the lowest ray's."""
    radius = air.bottom + np.append(np.arange(-2, 110, 0.04), np.arange(110, 800, 0.5))
    gas = BODIES[air.body][2] * air.pressure(radius) / (BOLTZMANN * air.temperature(radius))
    index = gas - 40.3082 * air.electrons(radius) / hertz**2
    x = radius * (1 + index)
    slope, u = CubicSpline(x, np.log1p(index)).derivative(), np.linspace(0, 1, 401)[:, None]
    a = x[:-1]
    reach = np.arccosh(x[-1] / a)
    spline = CubicSpline(
        a, -2 * a * reach * (slope(a * np.cosh(reach * u)) * np.where(u, 1, 0.5)).sum(0) / 400
    )
    return spline, spline.antiderivative(), x[50]


def excess_path(air, hertz, spacecraft, station):
    """Returns the path less the straight one in km, and the amplitude, for the highest ray."""
    spline, integral, lowest = bending(air, hertz)
    near, far = (np.linalg.norm(x, axis=1) for x in (spacecraft, station))
    straight = np.linalg.norm(np.cross(spacecraft, station), axis=1) / np.linalg.norm(
        station - spacecraft, axis=1
    )
    top, a = spline.x[-1], straight.copy()

    def turning(a):
        return sum(np.arcsin(a / r) - np.arcsin(straight / r) for r in (near, far))

    low, high = np.minimum(np.maximum(straight - 1, spline.x[0]), top), np.full(len(a), top)
    for _ in range(45):
        a = (low + high) / 2
        is_low = turning(a) < spline(a)
        low, high = np.where(is_low, a, low), np.where(is_low, high, a)
    a = np.where(straight < top, a, straight)
    lengths = sum(
        (straight**2 - a**2) / (np.sqrt(r**2 - a**2) + np.sqrt(r**2 - straight**2))
        for r in (near, far)
    )
    path = lengths + a * turning(a) + integral(top) - integral(np.minimum(a, top))
    spread = np.abs(1 - np.sqrt(near**2 - a**2) * spline(np.minimum(a, top), 1))
    return path, (a > lowest) / np.sqrt(spread)


@dataclass(frozen=True)
class Pass:
    """A circular orbit, seen from far away at rest. The signal sets at about 265 s."""

    air: Air = Air()
    hertz: float = 8.42e9
    cn0_dbhz: float = 55
    seconds: tuple = (0, 290)
    sense: int = 1
    tilt: float = 0.0
    legs: int = 1
    wander: float = 0.0
    """The oscillator's Allan deviation at 1 s, as white frequency noise."""

    def states(self, seconds):
        radius, gm = BODIES[self.air.body][:2]
        orbit = radius + 3100
        rate = (gm / orbit**3) ** 0.5
        limb = np.arccos(np.sqrt(1 - (self.air.bottom / orbit) ** 2) / np.cos(self.tilt))
        angle = limb + rate * (265 - (seconds if self.sense > 0 else 290 - seconds))
        axes = np.array([[-np.cos(self.tilt), 0, np.sin(self.tilt)], [0, 1, 0]])
        position = orbit * np.stack([np.cos(angle), np.sin(angle)], 1) @ axes
        velocity = self.sense * orbit * rate * np.stack([np.sin(angle), -np.cos(angle)], 1) @ axes
        return np.hstack([position, velocity]), np.tile([2e8, 0, 0, 0, 0, 0.0], (len(seconds), 1))

    def geometry(self, path):
        seconds = np.arange(self.seconds[0] - 10, self.seconds[1] + 11, 5.0)
        parts = ["x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s"]
        lines = [
            ",".join(["time", *(f"{x}_{y}" for x in ("transmitter", "receiver") for y in parts)])
        ]
        for time, row in zip(times(seconds), np.hstack(self.states(seconds)), strict=True):
            lines.append(",".join([str(time), *(f"{x:.12f}" for x in row)]))
        path.write_text("\n".join(lines) + "\n")
        return path

    def signal(self, rate, seed):
        """Returns the seconds, the cycles of a vacuum, the others, and the amplitude."""
        coarse = np.arange(self.seconds[0], self.seconds[1] + 0.05, 0.05)
        spacecraft, station = (x[:, :3] for x in self.states(coarse))
        path, amplitude = excess_path(self.air, self.hertz, spacecraft, station)
        if self.legs > 1:
            path += excess_path(self.air, self.hertz * 749 / 880, spacecraft, station)[0]
        vacuum = self.legs * (-spacecraft[:, 0] + (spacecraft[:, 1:] ** 2).sum(1) / 4e8)
        seconds = np.arange(self.seconds[0] * rate, self.seconds[1] * rate + 1) / rate
        cycles = [CubicSpline(coarse, -x * self.hertz / LIGHT)(seconds) for x in (vacuum, path)]
        steps = np.random.default_rng([seed, 1]).standard_normal(len(seconds))
        own = (
            0.8 * seconds
            + 1e-4 * seconds**2
            + steps.cumsum() * self.wander * self.hertz / rate**0.5
        )
        return (
            seconds,
            cycles[0],
            cycles[1] + own,
            np.interp(seconds, coarse, amplitude) ** self.legs,
        )

    def rows(self, seed=0):
        """Half seconds, from phases that have the noise of a mean over as long."""
        seconds, vacuum, others, amplitude = self.signal(2, seed)
        sigma = 1 / (2 * np.pi * 10 ** (self.cn0_dbhz / 20) * np.maximum(amplitude, 1e-3))
        cycles = vacuum + others + sigma * np.random.default_rng(seed).standard_normal(len(sigma))
        is_lit = np.where(amplitude[1:] * amplitude[:-1] > 0, 1, np.nan)
        return {
            "time": times(seconds[1:] - 0.25),
            "sky_frequency_hz": self.hertz + 2 * np.diff(cycles) * is_lit,
            "sigma_hz": 8**0.5 * sigma[1:],
            "power_db": 20 * np.log10(amplitude[1:] * is_lit),
        }

    def record(self, path, seed=0, rate=1000, steered=1.0):
        """The receiver follows this share of the change of a vacuum's Doppler, as a parabola."""
        seconds, vacuum, others, amplitude = (x[:-1] for x in self.signal(rate, seed))
        terms = np.polynomial.polynomial.polyfit(seconds[::rate], vacuum[::rate], 2)
        terms[1:] += (1 - steered) * terms[2] * np.array([2 * seconds.mean(), -1])
        cycles = vacuum + others - np.polynomial.polynomial.polyval(seconds, terms)
        noise = np.random.default_rng(seed).standard_normal(2 * len(seconds)).view(complex)
        samples = (
            amplitude * np.exp(2j * np.pi * cycles)
            + noise * (rate / 2 / 10 ** (self.cn0_dbhz / 10)) ** 0.5
        )
        tuning = {"epoch": START, "lo": round(self.hertz), "phase": [0, *terms[1:]]}
        with deepspace.create(path, sample_rate=rate, bits=16, overwrite=True) as out:
            out.write(
                (0.2 * samples).astype("c8"), time=times(self.seconds[0])[()], downconversion=tuning
            )
        return path


def errors(rows, air, heights=(2, 12)):
    """The worst of the temperature in K and the pressure as a share, and that of the peak."""
    own = rows[
        (rows["radius_km"] > air.bottom + heights[0])
        & (rows["radius_km"] < air.bottom + heights[1])
    ]
    assert len(own) > 2
    return (
        np.abs(own["temperature_k"] - air.temperature(own["radius_km"])).max(),
        np.abs(own["pressure_pa"] / air.pressure(own["radius_km"]) - 1).max(),
        abs(np.fmax.reduce(rows["electron_density_m3"]) / PEAK - 1),
    )
