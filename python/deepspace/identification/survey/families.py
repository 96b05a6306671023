"""Gives each signal its sidebands, harmonics and sidelobes."""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np

from .lobes import is_noise, with_halves_joined
from .motion import moves, slope_of, with_sweeps_joined
from .traces import Trace
from .waterfall import Waterfall

_HARMONICS = 25


@dataclass(eq=False)
class Family:
    head: Trace
    members: list[Trace] = field(default_factory=list)
    is_modulated: bool = False
    leak: Trace | None = None
    """What is left of a suppressed carrier."""
    evidence: float = 0.0
    """The energy that lies evenly about the head."""
    reach: float = 0.0
    """How far from the head its main sidebands go, in bins."""


class _Relations:
    def __init__(self, waterfall: Waterfall) -> None:
        self._bins = waterfall.bins

    def offset(self, trace: Trace, head: Trace) -> float | None:
        """Its distance from the head, if it is there only with the head, and moves with that."""
        rows = trace.shared_rows(head)
        shared = min(trace.end, head.end) - max(trace.first, head.first)
        if not len(rows) or shared + 2 * trace.step < 0.8 * (trace.end - trace.first):
            return None
        offsets = trace.at(rows) - head.at(rows)
        if not trace.usual.width and not head.usual.width:
            (own, sigma), (other, other_sigma) = slope_of(trace), slope_of(head)
            is_alike = trace.end - trace.first > 0.8 * (head.end - head.first)
            if is_alike and abs(own - other) > 6 * math.hypot(sigma, other_sigma) + 0.1 * abs(
                other
            ):
                return None
        if (
            trace.step <= 4 * head.step
            and np.ptp(offsets) > 4 + trace.usual.width + head.usual.width
        ):
            return None
        return float(np.median(offsets))

    def _wrapped(self, bins: float) -> float:
        return (bins + self._bins / 2) % self._bins - self._bins / 2

    def sidebands(self, head: Trace, others: list[Trace]) -> Family:
        """Returns what lies evenly about a line, or on it, with the harmonics of that."""
        family, usual = Family(head), head.usual
        offsets = {x: at for x in others if (at := self.offset(x, head)) is not None}
        pairs = []
        for (one, low), (other, high) in itertools.combinations(
            sorted(offsets.items(), key=lambda x: x[1]), 2
        ):
            a, b = one.usual, other.usual
            is_alike = 0.25 < a.power / b.power < 4 and 0.4 < (a.width + 1) / (b.width + 1) < 2.5
            if low < 0 < high and is_alike and abs(low + high) < 1 + (a.width + b.width) / 6:
                pairs.append((min(a.power, b.power), (high - low) / 2, (a.width + b.width) / 2))
                family.members += [one, other]
                rows = min(one.end - one.first, other.end - other.first)
                family.evidence += rows * min(a.power, b.power) ** 2 / max(a.power, b.power)
        is_spike = abs(usual.place - self._bins / 2) < 1 and not moves(head)
        for trace, at in offsets.items():
            width = trace.usual.width
            if (
                abs(at) < width / (8 if moves(head) else 30)
                and not is_spike
                and trace.usual.power < 15 * usual.power
            ):
                pairs.append((trace.usual.power, 0.0, width))
                # A line that far outlasts the data on it may be a spur that lies there by chance.
                rows = trace.end - trace.first
                family.evidence += rows**2 / (head.end - head.first) * trace.usual.power / 2
                family.members.append(trace)
        if not pairs or (is_spike and not any(x.usual.width for x in family.members)):
            return Family(head)
        most = max(pairs)[0]
        family.is_modulated = True
        spacings = [(at, width) for power, at, width in pairs if at and power > most / 5]
        family.reach = max(at + width for at, width in spacings or [x[1:] for x in pairs])
        for trace, at in offsets.items():
            # A harmonic's power falls with the square of its number, unless it is that of a tone.
            is_tone = not trace.usual.width and moves(head) and moves(trace)
            is_harmonic = any(
                abs(self._wrapped(at - n * spacing))
                < 1
                + trace.usual.width * (0.25 if abs(n) < 5 else 0.6)
                + abs(n) * (0.3 + width / 20)
                and (is_tone or trace.usual.power * max(n * n, 2) < 4 * most)
                for (spacing, width), n in itertools.product(
                    spacings, range(-_HARMONICS, _HARMONICS + 1)
                )
            )
            # Beside a head that does not move, a steady line may well be a spur.
            if is_harmonic and (
                trace.usual.width or moves(head) or trace.usual.power < usual.power
            ):
                family.members.append(trace)
        family.members = [*dict.fromkeys(family.members)]
        return family

    def leaks(self, line: Trace, lobe: Trace) -> bool:
        """Whether the line is what is left of a suppressed carrier."""
        at, own = self.offset(line, lobe), line.usual
        is_spike = abs(own.place - self._bins / 2) < 1 and not moves(line)
        is_central = at is not None and abs(at) < lobe.usual.width / 30
        return is_central and not (own.width or is_spike) and lobe.usual.power > 15 * own.power

    def is_part(self, trace: Trace, family: Family) -> bool:
        """Whether it is too weak to be more than a sidelobe, or a pattern in the data."""
        own, head = trace.usual, family.head
        is_weak_line = not own.width and own.power < head.usual.power / 3
        is_brief = trace.end - trace.first < 0.5 * (head.end - head.first)
        rows = trace.shared_rows(head)
        if (
            is_weak_line
            and is_brief
            and len(rows)
            and np.abs(trace.at(rows) - head.at(rows)).max() < family.reach
        ):
            return True
        if (at := self.offset(trace, head)) is None:
            return False
        if self.leaks(trace, head):
            family.leak = family.leak or trace
            return True
        if is_weak_line and not head.usual.width and moves(head) and moves(trace):
            return True
        spill = 0.0
        for lobe in (x for x in (head, *family.members) if x.usual.width):
            apart = abs(self._wrapped(at - (self.offset(lobe, head) or 0))) / lobe.usual.width
            # The envelope of the spectrum of rectangular pulses.
            spill += lobe.usual.power / lobe.usual.width / max(math.pi * apart, 1) ** 2
        if own.width:
            is_smear = (
                not head.usual.width
                and abs(at) < own.width + 8 < 200
                and own.power < head.usual.power
            )
            return (
                is_smear
                or (
                    own.power < head.usual.power
                    and own.power / own.width < (30 if is_brief else 6) * spill
                )
                or own.power / own.width < 2 * spill
            )
        is_skirt = not head.usual.width and abs(at) < 16 and own.power < head.usual.power / 30
        return is_skirt or own.power < (300 if is_brief or moves(trace) else 12) * spill


def families_of(traces: list[Trace], waterfall: Waterfall) -> list[Family]:
    """Returns them with the strongest first."""
    relations = _Relations(waterfall)
    left = sorted(traces, key=lambda x: -x.usual.power * (x.end - x.first))[:400]
    left = with_halves_joined(with_sweeps_joined(left), waterfall)
    for lobe in [x for x in left if x.usual.width][:20]:
        if lobe in left:
            weaker = (x for x in left if 8 * x.usual.power < lobe.usual.power and x.usual.width)
            sidelobes = [x for x in weaker if relations.is_part(x, Family(lobe))]
            left = [x for x in left if x not in sidelobes]
    families, heads = [], [x for x in left if not x.usual.width][:40]
    heads = [x for x in heads if not any(relations.leaks(x, lobe) for lobe in left)]
    while heads := [x for x in heads if x in left]:
        tried = (relations.sidebands(head, [x for x in left if x is not head]) for head in heads)
        best = max(tried, key=lambda x: x.evidence)
        if not best.is_modulated:
            break
        families.append(best)
        left = [x for x in left if x is not best.head and x not in best.members]
    for trace in left:
        if owner := next((x for x in families if relations.is_part(trace, x)), None):
            owner.members.append(trace)
        elif not is_noise(trace, waterfall):
            families.append(
                Family(trace, is_modulated=bool(trace.usual.width), reach=trace.usual.width)
            )
    return sorted(families, key=lambda x: -sum(y.usual.power for y in (x.head, *x.members)))
