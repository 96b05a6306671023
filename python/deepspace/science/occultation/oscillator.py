"""Fits the oscillator's baseline, and finds how its frequency wanders about that."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.errors import ArgumentError
from ...core.optional import require

FEWEST_ROWS = 16
_MOST_MEANS = 300
_CURVED_SIGMAS = 3.5
_LEAST_GAIN = 2.0
"""Each further kind of noise must raise the logarithm of the likelihood by so much."""


def _slots(seconds: Any) -> Any:
    return np.rint(np.abs(seconds - seconds[0]) / np.median(np.abs(np.diff(seconds)))).astype(int)


def _covariances(seconds: Any, sizes: Any, means: Any) -> list[Any]:
    """Those of the means, for white phase, white frequency, and a frequency that walks."""
    slots, weighted = _slots(seconds), means * sizes
    ends = np.zeros((slots[-1] + 2, len(means)))
    np.add.at(ends, slots + 1, weighted.T)
    np.add.at(ends, slots, -weighted.T)
    steps = np.sqrt(np.abs(np.diff(seconds, prepend=seconds[0])))
    walk = np.cumsum(means[:, ::-1], axis=1)[:, ::-1] * steps
    return [ends.T @ ends, weighted @ weighted.T, walk @ walk.T]


def _variances(values: Any, design: Any, covariances: list[Any]) -> Any:
    """Of each kind of noise, by restricted maximum likelihood."""
    free = np.linalg.qr(design, mode="complete")[0][:, design.shape[1] :]
    phase, white, walk = (free.T @ each @ free for each in covariances)
    phases, modes = require("scipy.linalg", "an occultation").eigh(phase, white)
    walks, powers = (modes * (walk @ modes)).sum(axis=0), (values @ free @ modes) ** 2 + 1e-40
    levels = np.append(0, np.logspace(-5, 5, 31))
    shares = np.array([(1, x, y / walks.max()) for x in levels for y in levels])
    spectra = shares @ [np.maximum(phases, 1e-12), np.ones(len(phases)), walks]
    scales = (powers / spectra).mean(axis=1)
    costs = (np.log(spectra).sum(axis=1) + len(powers) * np.log(scales)) / 2
    best = np.argmin(costs + _LEAST_GAIN * (shares > 0).sum(axis=1))
    return shares[best] * scales[best]


@dataclass(frozen=True)
class OscillatorFit:
    values: Any
    """The baseline at every row."""
    degree: int
    _seconds: Any
    _sizes: Any
    _variances: Any
    _design: Any
    _solver: Any

    def errors(self, trials: int, random: np.random.Generator) -> Any:
        """Random errors such as the rows have once the baseline is out, in a column a trial."""
        slots, (phase, white, walk) = _slots(self._seconds), np.sqrt(self._variances)
        places = np.unique([slots, slots + 1], return_inverse=True)[1].reshape(2, -1)
        ends = random.standard_normal((places.max() + 1, trials))
        own, steps = random.standard_normal((2, len(slots), trials))
        steps *= np.sqrt(np.abs(np.diff(self._seconds, prepend=self._seconds[0])))[:, None]
        made = self._sizes[:, None] * (phase * (ends[places[1]] - ends[places[0]]) + white * own)
        made += walk * steps.cumsum(axis=0)
        return made - self._design @ (self._solver @ made[: self._solver.shape[1]])


def fit_oscillator(
    seconds: Any, values: Any, count: int, sigmas: Any = None, degree: int | None = None
) -> OscillatorFit:
    """Fits a polynomial to the first `count` rows. Times may run forwards or backwards.

    Without a degree it is a line, or a parabola if the rows need one. The sigmas only say how the
    rows' noise compares; its size and its colour come from their scatter.
    """
    seconds, values = np.asarray(seconds, float), np.asarray(values, float)
    if not FEWEST_ROWS <= count <= len(seconds):
        raise ArgumentError(f"a baseline needs {FEWEST_ROWS} rows, and has {count}")
    sizes = np.ones(len(seconds)) if sigmas is None else sigmas / np.median(sigmas[:count])
    groups = np.arange(count) // -(-count // _MOST_MEANS)
    means = (groups == np.arange(groups[-1] + 1)[:, None]) / np.bincount(groups)[:, None]
    covariances = _covariances(seconds[:count], sizes[:count], means)
    scaled = (seconds - seconds[:count].mean()) / np.ptp(seconds[:count])
    for tried in (2, 1) if degree is None else (degree,):
        design = np.vander(scaled, tried + 1)
        own = means @ design[:count]
        variances = _variances(means @ values[:count], own, covariances)
        weighted = np.linalg.solve(np.tensordot(variances, covariances, 1), own).T
        spread = np.linalg.inv(weighted @ own)
        terms = (solver := spread @ weighted @ means) @ values[:count]
        if terms[0] ** 2 > _CURVED_SIGMAS**2 * spread[0, 0]:
            break
    return OscillatorFit(design @ terms, tried, seconds, sizes, variances, design, solver)
