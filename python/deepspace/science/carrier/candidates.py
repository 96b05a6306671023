"""Joins the lines of one interval to those before it, and ranks them as the carrier.

Frequencies are in hertz. For a suppressed carrier they are those of the samples' power.
"""

import itertools
import math
from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...bindings import native
from ...dsp.smoothing import WanderMemory
from ...dsp.tones import drift_sigma

_MOVED_HZ = 0.1
_FAST_HZ_PER_SECOND = 0.01
"""A spur that warms up is seldom faster, and a spacecraft seen from the turning Earth is."""
_SURE_SECONDS = 10.0
_FORGOTTEN_SECONDS = 120.0
_MOST_CANDIDATES = 64
SPIKE, STEADY, SLOW, FAST = range(4)


class Moment(NamedTuple):
    """An interval's middle, in seconds from the start, its length and its tuning."""

    time: float
    seconds: float
    rate: float
    tuning: float
    tuning_drift: float
    is_steered: bool


class Sighting(NamedTuple):
    moment: Moment
    hertz: float
    drift: float
    sigma: float
    spread: float
    """How far the frequency strays from a straight line."""
    power: float
    noise_density: float
    near: float
    """The value of that option which picks it."""
    is_sound: bool
    is_named: bool
    """It lies just where the user has said that the carrier is."""

    @property
    def sky(self) -> float:
        return self.moment.tuning + self.hertz

    @property
    def drift_sigma(self) -> float:
        return drift_sigma(self.sigma, self.moment.seconds)

    def apart(self, hertz: float) -> float:
        rate = self.moment.rate
        return (self.hertz - hertz + rate / 2) % rate - rate / 2

    def is_same(self, other: "Sighting") -> bool:
        seconds = self.moment.seconds
        return (
            abs(self.apart(other.hertz)) + abs(self.drift - other.drift) * seconds / 4
            < 1 / seconds + self.spread
        )


@dataclass
class Habits:
    """What the earlier rows of a line have shown."""

    wander: WanderMemory = field(default_factory=WanderMemory)
    imbalance: float = 0.0
    """The evidence that its noise in quadrature differs from that in phase."""


@dataclass
class Breaks:
    """Those of a connected phase."""

    count: int = 0
    first: tuple[native.Time, native.Time | None] | None = None
    """When the phase was lost, and when it was found again."""

    def add(self, lost: native.Time, found: native.Time | None, count: int = 1) -> None:
        self.count, self.first = self.count + count, self.first or (lost, found)


class Candidate:
    """One line through the pass."""

    def __init__(self, first: Sighting) -> None:
        self.first = first
        self.recent: deque[Sighting] = deque(maxlen=8)
        self.count = self.misses = self.sideband_votes = self._moves = 0
        self.centre_votes = self.in_step = self.wobbles = 0
        self._power = self._sky = self._speed = 0.0
        self.beside: Counter[Candidate] = Counter()
        """How often it has been seen beside each other line."""
        self.is_chosen = False
        """One of its rows has been given out."""
        self.habits, self.breaks = Habits(), Breaks()
        self.add(first)

    @property
    def last(self) -> Sighting:
        return self.recent[-1]

    def add(self, seen: Sighting) -> None:
        drift = seen.drift + seen.moment.tuning_drift
        swept = (abs(drift) - 5 * seen.drift_sigma) * seen.moment.seconds / 2
        # Where a radio is retuned, its own spurs go along.
        goes_along = (
            self.count
            and not seen.moment.is_steered
            and self.is_like(seen, seen.hertz - self.last.hertz)
        )
        if goes_along:
            self._sky += self.count * (seen.moment.tuning - self.last.moment.tuning)
        left = abs(seen.sky - self._sky / self.count) - 5 * seen.sigma if self.count else 0
        self.wobbles += max(swept, left) > _MOVED_HZ / 5
        self._moves += max(swept, left, seen.spread / 4) > _MOVED_HZ
        if self.count:
            elapsed = seen.moment.time - self.first.moment.time
            drift = (seen.sky - self.first.sky) / elapsed if elapsed > 0 else drift
        self._speed = max(
            abs(drift), swept / seen.moment.seconds, 0.9 * self._speed * bool(self._moves)
        )
        self.count, self.misses = self.count + 1, 0
        self._power, self._sky = self._power + seen.power, self._sky + seen.sky
        self.recent.append(seen)

    @staticmethod
    def is_like(seen: Sighting, difference: float) -> bool:
        return abs(difference) < _MOVED_HZ + 6 * seen.sigma

    @property
    def rivals(self) -> list["Candidate"]:
        """One line may pass for two in a single row, so that alone makes no rival."""
        return [x for x, n in self.beside.items() if n >= 3 or 2 * n > min(x.count, self.count)]

    @property
    def power(self) -> float:
        return self._power / self.count

    @property
    def moves(self) -> bool:
        """Whether it moves in the sky."""
        return self._moves >= 3 or 2 * self._moves > self.count

    @property
    def is_still(self) -> bool:
        """Whether it keeps its place in the samples."""
        return not self.moves and not self.last.moment.tuning_drift

    @property
    def kind(self) -> int:
        if self.moves:
            return FAST if self.is_chosen or self._speed > _FAST_HZ_PER_SECOND else SLOW
        is_at_zero = self.is_like(self.last, self.last.hertz) and not self.last.moment.is_steered
        return SPIKE if is_at_zero else STEADY

    @property
    def is_sideband(self) -> bool:
        return 2 * self.sideband_votes > self.count

    @property
    def is_sound(self) -> bool:
        return self.count > 2 or self.last.is_sound

    @property
    def is_centre(self) -> bool:
        return 2 * self.centre_votes > self.count

    @property
    def is_spike(self) -> bool:
        return self.kind == SPIKE and not self.first.is_named

    @property
    def is_doubtful(self) -> bool:
        """Whether nothing shows that it is the carrier, although there is a reason to ask."""
        if self.moves or self.is_centre or self.first.is_named:
            return False
        return self.is_spike or any(
            x.is_sound and not x.is_spike and 2 * x.count >= self.count for x in self.rivals
        )

    @property
    def has_lasted(self) -> bool:
        return self.count >= 3 and self.count * self.last.moment.seconds >= _SURE_SECONDS

    def is_credible(self, intervals: int) -> bool:
        """A line that came and went at once takes nothing from one that stays."""
        if self.is_spike and sum(x.count for x in self.beside if not x.is_spike) > 1:
            return False
        return self.has_lasted or self.count * (20 if self.count >= 3 else 2) >= intervals

    def expected(self, moment: Moment) -> tuple[float, float]:
        """Returns the frequency and the drift that it should have then."""
        first, last = self.recent[0], self.last
        if self.is_still and self.count > 1:
            is_same = self.is_like(last, last.hertz - first.hertz)
            return sum(x.hertz for x in self.recent) / len(
                self.recent
            ) if is_same else last.hertz, 0.0
        drift, elapsed = last.drift, last.moment.time - first.moment.time
        if (
            elapsed > 0
            and abs((slope := last.apart(first.hertz) / elapsed) - drift) < 3 * last.drift_sigma
        ):
            drift = slope
        return last.hertz + drift * (moment.time - last.moment.time), drift

    def distance(self, seen: Sighting) -> float:
        """It is under 1 if the sighting may be this line."""
        last, seconds = self.last, seen.moment.seconds
        elapsed = abs(seen.moment.time - last.moment.time)
        hertz, drift = self.expected(seen.moment)
        error = abs(seen.apart(hertz + (seen.drift - drift) * min(elapsed, seconds) / 2))
        if not seen.moment.tuning_drift and (step := seen.moment.tuning - last.moment.tuning):
            error = min(error, abs(seen.apart(hertz - step)))
        room = 2 / seconds + 8 * (seen.sigma + last.sigma) + 2 * (seen.spread + last.spread)
        if self.moves or self.count < 3:
            room += elapsed * (
                0.2
                + 0.25 * max(abs(drift), abs(seen.drift))
                + 3 * last.drift_sigma * (elapsed > 1.5 * seconds)
            )
        if error > room:
            return math.inf
        # Where two lines cross, each keeps its drift and its power.
        unlike = (
            abs(seen.drift - drift) * seconds / room + abs(math.log(seen.power / last.power)) / 4
        )
        return 0.5 * error / room + 0.5 * unlike / (1 + unlike)


def _sidebands(centre: Sighting, others: Sequence[Sighting]) -> tuple[float, float]:
    """Returns the power of the pairs that lie evenly about a line, and the nearest one's offset."""
    power, spacing = 0.0, math.inf
    for lower, upper in itertools.combinations(sorted(others, key=lambda x: x.hertz), 2):
        if not lower.hertz < centre.hertz < upper.hertz:
            continue
        room = (
            5 * math.hypot(lower.sigma, upper.sigma, 2 * centre.sigma)
            + 0.02 / centre.moment.seconds
        )
        weak, strong = sorted((lower.power, upper.power))
        if abs(lower.hertz + upper.hertz - 2 * centre.hertz) < room and 3 * weak > strong:
            power += weak * weak / strong
            spacing = min(spacing, (upper.hertz - lower.hertz) / 2)
    return power, spacing


def moves_with(one: Sighting, other: Sighting) -> bool:
    room = 5 * math.hypot(one.drift_sigma, other.drift_sigma) + 0.1 / one.moment.seconds**2
    return abs(one.drift - other.drift) < room


def _vote_on_families(seen: dict[Candidate, Sighting]) -> None:
    """A carrier's sidebands drift with it, and lie evenly on both sides."""
    left = dict(seen)
    while len(left) > 2:
        families = {
            candidate: _sidebands(
                own, [x for x in left.values() if x is not own and moves_with(x, own)]
            )
            for candidate, own in left.items()
        }
        best = max(families, key=lambda each: families[each][0])
        if not families[best][0]:
            return
        centre, spacing = left.pop(best), families[best][1]
        best.centre_votes += 1
        for candidate, own in list(left.items()):
            offset, room = (
                own.hertz - centre.hertz,
                10 * (own.sigma + centre.sigma) + 0.02 / own.moment.seconds,
            )
            # A harmonic may have been folded into the band.
            is_harmonic = any(
                abs(own.apart(centre.hertz + n * spacing)) < room * abs(n) for n in range(-6, 7)
            )
            if moves_with(own, centre) and (
                is_harmonic
                or any(abs(x.hertz - centre.hertz + offset) < room for x in seen.values())
            ):
                candidate.sideband_votes += 1
                del left[candidate]


class Candidates:
    def __init__(self) -> None:
        self.known: list[Candidate] = []
        self._intervals = 0

    def rank(self, candidate: Candidate) -> tuple[float, ...]:
        return (
            candidate.first.is_named,
            candidate.is_credible(self._intervals),
            candidate.is_sound,
            not candidate.is_sideband,
            candidate.kind,
            candidate.is_chosen,
            candidate.is_centre,
            candidate.power,
        )

    def is_beaten(self, candidate: Candidate) -> bool:
        """Whether it has been seen beside a better line, which is not beaten itself."""
        if not candidate.beside:
            return False
        own = self.rank(candidate)
        better = sorted((x for x in candidate.rivals if self.rank(x) > own), key=self.rank)
        return any(not self.is_beaten(x) for x in reversed(better))

    def is_sure(self, candidate: Candidate) -> bool:
        """Whether nothing that comes later should take its rows."""
        is_good = candidate.first.is_named or (candidate.kind == FAST and candidate.has_lasted)
        return is_good and not candidate.is_sideband and not self.is_beaten(candidate)

    @property
    def carrier(self) -> Candidate | None:
        """The line that is sure to be the carrier, if it was there when it was last sought."""
        return next((x for x in self.known if not x.misses and self.is_sure(x)), None)

    def expected(self, moment: Moment) -> list[Candidate]:
        """Those that are worth seeking where they should be, best first."""
        return sorted(
            (
                x
                for x in self.known
                if x.misses < min(x.count, 8)
                and 0 < moment.time - x.last.moment.time < 60 * max(moment.seconds, 1)
                and x.last.moment.rate == moment.rate
            ),
            key=self.rank,
            reverse=True,
        )

    def matched(self, sightings: Sequence[Sighting]) -> list[Candidate | None]:
        pairs = sorted(
            (
                distance + 0.2 * min(candidate.misses, 3) + 0.2 * (candidate.count == 1),
                number,
                place,
            )
            for number, candidate in enumerate(self.known)
            for place, seen in enumerate(sightings)
            if (distance := candidate.distance(seen)) < 1
        )
        owners: list[Candidate | None] = [None] * len(sightings)
        for _, number, place in pairs:
            if owners[place] is None and self.known[number] not in owners:
                owners[place] = self.known[number]
        return owners

    def note(
        self,
        sightings: Sequence[tuple[Sighting, Candidate | None]],
        sought: set[Candidate],
        moment: Moment,
    ) -> list[Candidate]:
        """Returns each sighting's candidate. Any other that was `sought` has been missed."""
        for candidate in sought:
            candidate.misses += 1
        seen = {}
        for sighting, owner in sightings:
            if owner:
                owner.add(sighting)
            else:
                self.known.append(owner := Candidate(sighting))
            seen[owner] = sighting
        self._intervals += 1
        if len(seen) > 1:
            _vote_on_families(seen)
            best = seen[max(seen, key=self.rank)]
            for candidate, own in seen.items():
                candidate.in_step += moves_with(own, best)
        # A weak spur is there all the time, whether or not it is detected.
        spurs = {x for x in self.known if x.count >= 5 and not x.moves and x.misses < 10}
        for candidate in seen:
            others = (spurs if candidate.moves and candidate.count >= 3 else set()) | set(seen)
            for other in others - {candidate}:
                candidate.beside[other] += 1
                other.beside[candidate] += other not in seen
        self._forget(moment)
        return list(seen)

    def _forget(self, moment: Moment) -> None:
        def is_kept(candidate: Candidate) -> bool:
            unseen = moment.time - candidate.last.moment.time
            if candidate.count < 3:
                return unseen < max(_SURE_SECONDS, 4 * moment.seconds) and candidate.misses < 4
            return not candidate.moves or unseen < max(_FORGOTTEN_SECONDS, 10 * moment.seconds)

        kept = sorted(filter(is_kept, self.known), key=lambda x: -x.last.moment.time)
        for gone in set(self.known).difference(kept[:_MOST_CANDIDATES]):
            self.known.remove(gone)
            for other in gone.beside:
                if self.rank(gone) < self.rank(other) or not gone.is_credible(self._intervals):
                    del other.beside[gone]
