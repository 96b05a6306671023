"""Finds roughly how a line's frequency moves within an excerpt, and takes that motion out."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...bindings import native
from ...dsp.paths import Grid, Path, PathSearch, stretches, turned_back
from ...dsp.spectra import fourier
from ...dsp.tones import FALSE_ALARM, Blocks, Chirp, Excerpt, Flags, Floats

_REACH_HZ, _REACH_HZ_PER_SECOND = 256.0, 150.0
"""How far from its guess a line is followed: the first, or the second for each second."""
_DRIFT_STEPS = 4
_SHORTEST_SECONDS, _USUAL_SECONDS = 0.012, 0.07
"""In frames shorter than the first, data looks like a line, and two lines like one."""
_SURE_SNR = 10


class Straightened(NamedTuple):
    """Sums of blocks in which the line is nearly steady."""

    sums: Any
    blocks: Blocks
    cycles: Floats
    """The phase that was taken out of each."""
    frame: int
    """The blocks for which the line stays steady."""
    energies: Floats
    """Those of the frames that have the line."""
    is_near: Flags
    """Tells the blocks in those frames, or beside one."""


class _Ridge(NamedTuple):
    length: int
    paths: list[Path]
    snr: float
    gain: float


def _usual_snr(snrs: Floats) -> float:
    """A frame counts by its power, so that those without the line count for little."""
    return float(snrs @ snrs / snrs.sum()) - 2


def _ridge(values: Any, length: int, band: float) -> _Ridge | None:
    grid, frames = Grid(length, _DRIFT_STEPS, band), len(values) // length
    threshold = math.log(8 * grid.states * frames / FALSE_ALARM)
    search = PathSearch(grid, threshold, frames + 1)
    search.push(values[: frames * length], 1.0)
    paths, powers = [], []
    for path in search.finish():
        own = path.powers(values[path.first * length : path.end * length])
        for first, end in stretches(own):
            paths.append(path.part(first, end))
            powers.append(own[first:end])
    if not paths:
        return None
    snrs = np.concatenate(powers)
    gain = native.path_gain(snrs).sum() - 1.5 * len(snrs) - threshold * len(paths)
    return _Ridge(length, paths, _usual_snr(snrs), float(gain))


def _best_ridge(values: Any, band: float, rate: float) -> _Ridge | None:
    """Takes the longest frames that lose little of the line, since they shut out most else."""
    best, most, size = None, 0.0, len(values)
    length = 1 << max(math.ceil(math.log2(min(_SHORTEST_SECONDS * rate, size / 16))), 2)
    while 3 * length <= size:
        if ridge := _ridge(values, length, band):
            if ridge.snr < 0.8 * most * length:
                break
            most = max(most, ridge.snr / length if ridge.snr > _SURE_SNR else 0)
            best = ridge if most or not best or ridge.gain > best.gain else best
            if ridge.snr > 1.5 * _SURE_SNR and length > _USUAL_SECONDS * min(rate, size):
                break
        elif best:
            break
        length *= 2
    return best


def _frequencies(ridge: _Ridge, size: int) -> Floats:
    """Returns the frequency in each block. Beyond its paths, the line keeps its drift a while."""
    places, values = [], []
    for path in ridge.paths:
        middles = (np.arange(path.first, path.end) + 0.5) * ridge.length - 0.5
        before = 0.499 * ridge.length
        after = before + ridge.length * (path.end == size // ridge.length)
        places += [middles[:1] - before, middles, middles[-1:] + after]
        values += [
            path.frequencies[:1] - before * path.drifts[:1],
            path.frequencies,
            path.frequencies[-1:] + after * path.drifts[-1:],
        ]
    return np.interp(np.arange(size), np.concatenate(places), np.concatenate(values))


def _level_beside(turned: Any, counts: Floats, length: int) -> float:
    """The noise just beside the line, which may be far above that of the band."""
    window = np.hanning(len(turned) + 2)[1:-1]
    powers = np.abs(fourier().fft(turned * window)) ** 2 / (window**2 @ counts)
    reach = min(max(8 * len(turned) // length, 16), len(turned) // 2)
    return float(np.median(np.concatenate([powers[:reach], powers[-reach:]]))) / math.log(2)


def straightened(excerpt: Excerpt, guess: Chirp, rate: float) -> Straightened | None:
    """Returns None unless a line near the guess stands out for sure."""
    reach = max(_REACH_HZ, _REACH_HZ_PER_SECOND * excerpt.size / rate) / rate
    block = max(1, min(int(1 / (4 * reach)), excerpt.size // 128))
    _, counts, places = excerpt.blocks_of(block)
    if np.count_nonzero(counts) < 32:
        return None
    sums = excerpt.summed(guess, block)
    floor = native.noise_beside_tone(sums.astype(complex), counts, 0).floor
    # Without noise, rounding would set the level.
    floor = max(floor, 1e-10 * float(np.vdot(sums, sums).real) / excerpt.size)
    scaled = sums / np.float32(math.sqrt(floor * block))
    if not (ridge := _best_ridge(scaled, min(2 * reach * block, 1), rate / block)):
        return None
    frequencies = _frequencies(ridge, len(sums))
    cycles = np.cumsum(frequencies) - frequencies / 2
    turned = sums * turned_back(cycles) / (np.sinc(frequencies) if block > 1 else 1.0)
    frames = np.concatenate([np.arange(x.first, x.end) for x in ridge.paths])
    totals = np.add.reduceat(turned, np.arange(0, len(turned), ridge.length))[frames]
    energies = np.abs(totals) ** 2 / (block * ridge.length)
    if _usual_snr(energies / (_level_beside(turned, counts, ridge.length) + 1e-60)) < _SURE_SNR:
        return None
    _, slope, bend, _ = excerpt.phase_of(guess)
    cycles += places * (slope + places * bend)
    # The noise is to be measured near the line, so few blocks are kept.
    join = max(min(excerpt.blocks.length // (2 * block), ridge.length // 8), 1)
    starts, weights = np.arange(0, len(sums), join), counts + 1e-9
    places, cycles = (
        np.add.reduceat(x * weights, starts) / np.add.reduceat(weights, starts)
        for x in (places, cycles)
    )
    blocks = Blocks(join * block, np.add.reduceat(counts, starts), places)
    is_near = np.zeros(len(sums), bool)
    for path in ridge.paths:
        is_last = path.end >= len(sums) // ridge.length - 1
        is_near[max(path.first - 1, 0) * ridge.length : (path.end + 1 + is_last) * ridge.length] = (
            True
        )
    return Straightened(
        np.add.reduceat(turned, starts),
        blocks,
        cycles,
        ridge.length // join,
        energies,
        is_near[starts],
    )
