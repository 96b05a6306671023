"""Finds the short bursts that radars, switches and lightning leave in samples."""

import numpy as np

from ..pipeline.chunk import Samples
from .spectra import filters
from .tones import Flags

_TIMES_THE_MEDIAN = 25
"""Gaussian noise has so much power in one sample of 30 million."""
_BLOCK_SECONDS, _BLOCKS_AROUND = 0.005, 41
"""What lasts for more than half of these blocks is a signal, and no impulse."""


def impulses(samples: Samples, present: Flags | None, rate: float) -> Flags | None:
    """Marks the samples that are far stronger than those around them; None if there is none."""
    powers = samples.real**2 + samples.imag**2
    some = powers if present is None else powers[present]
    some = some[:: len(some) // 512 | 1]
    if not len(some):
        return None
    usual = np.partition(some, len(some) // 2)[len(some) // 2]
    if not powers.max() > _TIMES_THE_MEDIAN * usual > 0:
        return None
    block = max(round(_BLOCK_SECONDS * rate), 1)
    means = np.add.reduceat(powers, np.arange(0, len(powers), block)) / block
    around = filters().median_filter(means, _BLOCKS_AROUND, mode="wrap")
    # Longer bursts are noise too if their power scatters as that of noise does.
    is_loud = (means > _TIMES_THE_MEDIAN / 2 * usual).repeat(block)[: len(powers)]
    loud = powers[is_loud]
    is_loud &= len(loud) > 100 and loud.std() > 0.8 * loud.mean()
    levels = np.maximum(np.log(2) * around, usual).repeat(block)[: len(powers)]
    found: Flags = filters().binary_dilation(is_loud | (powers > _TIMES_THE_MEDIAN * levels))
    return found if found.any() else None
