"""Finds the other symbol rates of a signal, in the stretches where its link gives few frames."""

import itertools
from dataclasses import replace

import numpy as np

from .cuts import Cut
from .findings import Findings

_PROBED_FRAMES = 8
_MOST_PROBES = 24
_MOST_SEARCHES = 4


def add_other_rates(
    found: Findings, cut: Cut, samples: int, rate: float, marker: str | None
) -> None:
    """`samples` is the length of the signal, and `rate` that of the input."""
    link = found.link()
    own = link.first_rate
    length = _PROBED_FRAMES * link.frame_symbols / own * rate
    count = min(int(samples / length), _MOST_PROBES)
    firsts = cut.first + np.linspace(0, samples - length, count if count > 1 else 0)
    probes = [replace(cut, first=first, end=first + length) for first in firsts]
    fails = [probe.good_frames(found.keys, 4) < 4 for probe in probes]
    rates, searched = [own], set[tuple[int, ...]]()
    for _ in range(_MOST_SEARCHES):
        groups = itertools.groupby(range(len(probes)), fails.__getitem__)
        runs = {tuple(run) for is_failing, run in groups if is_failing} - searched
        if not runs:
            break
        searched.add(run := max(sorted(runs), key=len))
        stretch = replace(cut, first=probes[run[0]].first, end=probes[run[-1]].end)
        other = stretch.find_link(marker, is_brief=True)
        new = other.keys.get("symbol_rate") if other.is_sure else None
        if not new or any(abs(new / each - 1) < 0.02 for each in rates):
            continue
        keys = found.keys | {"symbol_rate": new}
        if stretch.good_frames(keys, 1):
            rates.append(new)
            reason = "that rate gives frames where the other gives none"
            found.add("Change of rate", f"{new:.7g}", reason, symbol_rate=tuple(sorted(rates)))
            longer = (replace(x, end=x.first + length * max(own / new, 1)) for x in probes)
            fails = [a and not b.good_frames(keys, 1) for a, b in zip(fails, longer, strict=True)]
