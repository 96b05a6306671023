"""Finds a signal that inputs share, and the delay and the frequency at which each has it.

Data is sought before lines, since the inputs may share a spur, and a line tells no delay.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from .. import profiles
from ..fringes import Fringe, find_fringe
from ..profiles import Line
from ..whitening import AVERAGED, Whitener
from .feeds import Feed
from .gains import unit
from .model import Model

_MOST_ANCHORS, _MOST_LINES = 3, 3


class Limits(NamedTuple):
    """In samples and in cycles per sample."""

    delay: int
    frequency: float
    near: float | None
    near_reach: float
    has_spike: bool
    """A line at 0 Hz is the radio's own."""


class Search:
    """Looks at the samples from `first` on."""

    def __init__(self, feeds: Sequence[Feed], first: int, count: int, limits: Limits) -> None:
        self._feeds, self._first, self._count, self._limits = feeds, first, count, limits
        self._bins = count // AVERAGED
        self._present = [n for n, x in enumerate(feeds) if x.held.shares(first, count) > 0.05]
        self.rivals: list[Line] = []
        """The lines that were passed over."""
        self.has_spike = False
        if self._present:
            self._means = profiles.Spectra.of(self._excerpt(n).spectra() for n in self._present)
            self._usable = self._means.beside_lines()

    def _excerpt(self, number: int) -> Whitener:
        return Whitener(self._feeds[number].held.take(self._first, self._count))

    def _shapes(self) -> Iterator[Any]:
        """Yields what the spectrum of the data may be."""
        excess, near = self._means.excess(self._usable), self._limits.near
        if (excess := excess if near is None else profiles.even_part(excess, near)).any():
            yield excess
        if near is None:
            yield 0.1 * self._usable

    def _lines(self) -> list[Line]:
        near, ratios = self._limits.near, self._means.ratios
        found = profiles.lines_of(ratios.mean(axis=0), AVERAGED * len(ratios))
        found = found or profiles.lines_of(ratios.max(axis=0), AVERAGED / 1.5)
        if near is not None:
            found = [x for x in found if x.apart(near) <= self._limits.near_reach]
            return sorted(found, key=lambda x: x.apart(near))[:1]
        kept = [x for x in found if not self._limits.has_spike or abs(x.centre) > 1 / self._bins]
        self.has_spike = len(kept) < len(found)
        return sorted(kept, key=lambda x: -x.strength)

    def _fringes(
        self, base: Whitener, shape: Any, numbers: list[int], has_data: bool
    ) -> dict[int, Fringe]:
        limits = self._limits
        reference = base.filtered(shape / (1 + shape)) if numbers else np.zeros(0, np.complex64)
        response = self._usable if has_data else np.ones(self._bins)
        others = ((n, self._excerpt(n).filtered(response)) for n in numbers)
        found = (
            (n, find_fringe(reference, x, limits.delay * has_data, limits.frequency))
            for n, x in others
        )
        return {number: fringe for number, fringe in found if fringe.is_detected}

    def _join(self, model: Model, fringes: dict[int, Fringe], has_data: bool, base: float) -> None:
        """`base` is the fraction of a sample by which the reference lay after its places."""
        strongest = max(each.strength for each in fringes.values())
        for number, fringe in fringes.items():
            model.frequencies[number], model.is_joined[number] = fringe.frequency, True
            if has_data:
                model.delays[number] = fringe.delay + self._feeds[number].fraction - base
                model.delay_rates[number], model.has_delay[number] = 0, True
            model.gains[number] = math.sqrt(
                fringe.strength / strongest / (model.is_joined.sum() + 3)
            )
        model.gains = unit(model.gains)

    def _from_anchors(self, places: Any, shape: Any, has_data: bool) -> Model | None:
        """The inputs that seem to have most of the signal are each tried against all others."""
        levels = self._means.powers / (np.median(self._means.powers, axis=1, keepdims=True) + 1e-35)
        order = [self._present[n] for n in np.argsort(-(levels @ shape), kind="stable")]
        for tried, anchor in enumerate(order[:_MOST_ANCHORS], 1):
            if fringes := self._fringes(self._excerpt(anchor), shape, order[tried:], has_data):
                model = Model.of_one(len(self._feeds), anchor, places)
                model.has_delay[anchor] = has_data
                self._join(model, fringes, has_data, self._feeds[anchor].fraction)
                return model
        return None

    def begin(self, places: Any, with_lines: bool = True) -> Model | None:
        """Returns a model of the inputs that share a signal, if any do."""
        if len(self._present) < 2:
            return None
        lines = self._lines()[:_MOST_LINES]
        for shape in self._shapes():
            if model := self._from_anchors(places, shape, has_data=True):
                model.profile = shape
                return model
        for line in lines if with_lines else ():
            shape = 1.0 * line.covers(profiles.frequencies_of(self._bins))
            if model := self._from_anchors(places, shape, has_data=False):
                model.line, self.rivals = line, [x for x in lines if x is not line]
                return model
        return None

    def extend(self, model: Model) -> bool:
        """Seeks the inputs that do not show the signal, in the sum of those that do."""
        seen = (
            model.is_seen
            if model.is_seen.any()
            else np.abs(model.gains).sum(1) == np.abs(model.gains).sum(1).max()
        )
        if not (numbers := [n for n in self._present if not seen[n]]):
            return False
        part = model.moved_to(model.places)
        part.is_joined = seen
        base = Whitener(part.sum(self._feeds, self._first, self._count))
        shapes = [(profiles.resized(model.profile, self._bins) * self._usable, True)]
        if model.line:
            shapes.append((1.0 * model.line.covers(profiles.frequencies_of(self._bins)), False))
        has_changed = False
        for shape, has_data in shapes:
            fringes = self._fringes(base, shape, numbers, has_data) if shape.any() else {}
            numbers = [n for n in numbers if n not in fringes]
            if new := {n: x for n, x in fringes.items() if self._is_new(model, n, x, has_data)}:
                self._join(model, new, has_data, 0.0)
                has_changed = True
        return has_changed

    def _is_new(self, model: Model, number: int, fringe: Fringe, has_data: bool) -> bool:
        """Whether the fringe is beyond what following the input would reach."""
        window = model.places[-1] - model.places[0]
        is_shifted = abs(fringe.frequency - model.frequencies[number]) * window > 8
        is_delayed = has_data and abs(fringe.delay - model.delays[number]) > self._bins / 16
        return bool(is_shifted or is_delayed or not model.is_joined[number])
