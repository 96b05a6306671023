"""Delays from the phases of channels that lie far apart, whose own phases a quasar tells."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

_DOUBT = 14
"""Another peak whose chi-square is higher by less may be the true one."""
_WORST_MISFIT = 30


class Phases(NamedTuple):
    """One scan's, in cycles, for each channel of the session. One that it lacks is NaN."""

    cycles: Any
    sigmas: Any


class Difference(NamedTuple):
    delay_s: float
    sigma_s: float
    is_ambiguous: bool
    cycles: Any
    """Each channel's calibrated phase, with its whole cycles."""


def _unwrapped(hertz: Any, cycles: Any, sigmas: Any, reach: float) -> tuple[Any, bool]:
    """Gives phases their whole cycles, and tells whether another choice fits about as well.

    The narrowest pair of channels bounds the delay, unless `reach` is wider. Each delay within
    that bound that the widest pair allows is then tried on all the channels.
    """
    ordered = np.sort(hertz)
    limit, step = max(0.5 / np.diff(ordered).min(), reach), 0.1 / np.ptp(hertz)
    delays = step * np.arange(-(count := min(int(limit / step), 100_000)), count + 1)
    weights, offsets = sigmas**-2.0, hertz - hertz.mean()
    turns = cycles + np.outer(delays, offsets)
    common = np.angle(np.exp(2j * np.pi * turns) @ weights)[:, None] / (2 * np.pi)
    wholes = np.rint(common - turns)
    choices = cycles + np.unique(wholes - wholes[:, :1], axis=0)
    line = np.stack([np.ones(len(hertz)), -offsets * step], axis=1)
    terms = np.linalg.lstsq(line / sigmas[:, None], (choices / sigmas).T, rcond=None)[0]
    misfits, found = ((choices - (line @ terms).T) ** 2) @ weights, np.abs(terms[1] * step)
    # Of those that fit alike, the one nearest to the model is the likeliest.
    best = int(np.argmin(misfits + (found / reach) ** 2 + 1e9 * (found > limit + step)))
    rivals = (misfits < misfits[best] + _DOUBT) & (found < max(reach, 1.2 * found[best]))
    rivals[best] = False
    return choices[best], bool(rivals.any() or misfits[best] > _WORST_MISFIT + len(hertz))


def difference(
    hertz: Any, own: Phases, references: Sequence[Phases], shares: Sequence[float], reach: float
) -> Difference | None:
    """The delay of a scan, less a weighted mean of those of one or two others.

    Each channel has one unknown phase, and each scan a phase and a delay. All are fitted at once,
    so a channel that a scan lacks costs only its share. None if too few channels are shared.
    """
    base = references[0]
    known, scans, is_ambiguous = Phases(base.cycles.copy(), base.sigmas.copy()), [base], False
    offsets = (hertz - hertz.mean()) / (np.ptp(hertz) or 1)
    for scan in (*references[1:], own):
        both = np.isfinite(scan.cycles + known.cycles)
        if both.sum() < 2:
            return None
        sigmas = np.hypot(scan.sigmas, known.sigmas)[both]
        apart, is_unsure = _unwrapped(
            hertz[both], (scan.cycles - known.cycles)[both], sigmas, reach
        )
        cycles, new = scan.cycles.copy(), np.isfinite(scan.cycles) & ~np.isfinite(known.cycles)
        cycles[both] = known.cycles[both] + apart
        calibrated = cycles - known.cycles
        line = np.polyval(np.polyfit(offsets[both], apart, 1, w=1 / sigmas), offsets)
        known.cycles[new], known.sigmas[new] = (cycles - line)[new], 1.5 * scan.sigmas[new]
        scans, is_ambiguous = [*scans, Phases(cycles, scan.sigmas)], is_ambiguous or is_unsure
    rows, values = [], []
    for number, scan in enumerate(scans):
        for channel in np.flatnonzero(np.isfinite(scan.cycles)):
            row = np.zeros(len(hertz) + 2 * len(scans))
            row[channel], row[len(hertz) + 2 * number :][:2] = 1, (1, -offsets[channel])
            rows.append(row / scan.sigmas[channel])
            values.append(scan.cycles[channel] / scan.sigmas[channel])
    wanted = np.zeros(len(rows[0]))
    wanted[len(hertz) + 1 :: 2] = [*(-each for each in shares), 1]
    weights = wanted @ np.linalg.pinv(np.array(rows), rcond=1e-10) / np.ptp(hertz)
    return Difference(
        float(weights @ values), float(np.linalg.norm(weights)), is_ambiguous, calibrated
    )
