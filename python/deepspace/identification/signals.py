"""Finds a recording's carrier, modulation and symbol rate, by trying guesses in the receiver."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..bindings import native
from ..core.errors import ArgumentError
from ..dsp.spectra import Complexes, Lobe, lines, lobes
from ..pipeline.chunk import CHUNK, Chunk, Chunker
from ..pipeline.stage import Runner
from ..telemetry.decoding.loops import LoopHistory, Loops
from ..telemetry.decoding.steps import carrier_step, demodulation_steps
from ..telemetry.link.link import Link
from .bursts import burst_in, keying_of
from .codes import MOST_SYMBOLS, identify_codes
from .findings import Findings
from .guesses import Guess, is_in_quadrature, on_residual_carrier, on_suppressed_carrier
from .levels import clarity_of, look_like_data
from .spike import with_and_without_spike

# The pulses in which lines are looked for, and the Es/N0 that the receiver is then told to expect.
# A short stretch bears a drift, and a long one shows a weak signal.
_SEARCHES = ((2_000, -1.0), (16_000, -3.0), (130_000, -8.0))
_MOST_TRIALS = 24
_BRIEF_SAMPLES = 1 << 17
_MOST_DECODED = 4
_STRONG = 0.75
"""Symbols of this clarity leave nothing for a longer search to find."""
_MSK_BT = 2.0
_CLEARLY = 1.1
_SHAPES: dict[str, list[dict[str, Any]]] = {
    "bpsk": [{"rolloff": each} for each in (None, 0.35, 0.5)],
    "qpsk": [{"rolloff": each} for each in (None, 0.2, 0.35, 0.5, 0.7)],
    "oqpsk": [{"rolloff": each} for each in (None, 0.2, 0.35, 0.5, 0.7, 1.0)]
    + [{"modulation": "gmsk", "rolloff": None, "bt": each} for each in (0.25, 0.5, _MSK_BT)],
}


@dataclass
class Trial:
    """What the receiver made of a guess."""

    guess: Guess
    symbols: NDArray[np.float32]
    """Those that came in lock."""
    carrier: LoopHistory
    clock: LoopHistory

    @cached_property
    def clarity(self) -> float:
        """How near the symbols lie to two levels: 1 if they are exact, and 0 for noise."""
        is_locked = self.clock.locked_seconds >= 0.15 * self.clock.seconds
        return clarity_of(self.symbols) if is_locked else 0

    @cached_property
    def shows_data(self) -> bool:
        return bool(self.clarity) and look_like_data(self.symbols)

    def rivals(self, clarity: float) -> bool:
        """Whether it is about as good. A clock at twice or half the rate is clearly worse."""
        return self.clarity > 0.8 * clarity and 1 - self.clarity < 1.5 * (1 - clarity)


@dataclass
class _Recording:
    samples: Complexes
    rate: float
    threshold: float = 0.0

    def chunks(self, first: int, end: int, size: int) -> Iterator[Chunk]:
        chunker, marks = Chunker(), [(0, native.Marks(sample_rate=self.rate))]
        for at in range(first, end, size):
            yield from chunker.chunks(self.samples[at : at + size], marks if at == first else [])

    def receive(self, guess: Guess, count: int, is_central: bool = True) -> Trial:
        """Demodulates about so many symbols: from the middle, or else the first that lock."""
        try:
            link = Link(**guess.keys)
            signal = link.signal(self.rate)
            signal.threshold_es_n0_db = self.threshold
            # A guess that does not fit the rate is refused here, and not at the first sample.
            native.Demodulation(signal, link.loops(), native.StatusLog())
            loops = Loops(demodulation_steps(link, signal), keeps_locks=True)
        except ArgumentError:
            return Trial(guess, np.zeros(0, np.float32), LoopHistory(), LoopHistory())
        size = round(count * self.rate / link.first_rate)
        first = max(len(self.samples) - size, 0) // 2
        chunks = self.chunks(
            *(first, first + 1, size) if is_central else (0, len(self.samples), size // 4)
        )
        made = [np.zeros(0, np.float32)]
        wanted = itertools.takewhile(lambda chunk: sum(map(len, made)) <= 4 * count, chunks)
        made.extend(chunk.samples for chunk in Runner(loops).run(wanted))
        # Symbols beside a line that shows no data are those of another line, or of a beat.
        if link.scheme.has_residual_carrier and not loops.carrier.locked_seconds:
            return Trial(guess, made[0], loops.carrier, loops.symbols)
        locks = np.array(loops.locks or [(False, 0)]).T
        symbols = np.concatenate(made)[np.repeat(*locks).astype(bool)]
        return Trial(guess, symbols, loops.carrier, loops.symbols)


class _Line(NamedTuple):
    """A spectral line that may be a residual carrier."""

    loop: LoopHistory
    quadrature: NDArray[np.float32]
    lobes: list[Lobe]


def _tracked(recording: _Recording, **keys: Any) -> _Line:
    link = Link(**keys)
    loops = Loops([carrier_step(link, link.signal(recording.rate))])
    tracked = Runner(loops).run(recording.chunks(0, len(recording.samples), CHUNK))
    arms = [(chunk.samples.real.copy(), chunk.samples.imag.copy()) for chunk in tracked]
    in_phase, quadrature = (np.concatenate(arm) for arm in zip(*arms, strict=True))
    arms.clear()
    found = lobes(quadrature, 3, 0) if loops.carrier.locked_seconds else []
    kept = [lobe for lobe in found if is_in_quadrature(lobe, in_phase, quadrature)]
    return _Line(loops.carrier, quadrature, kept)


def _spectral_lines(recording: _Recording) -> list[_Line]:
    """The likeliest line may be a spur, so the next two are taken as well."""
    found, rate = [_tracked(recording)], recording.rate
    middle = len(recording.samples) // 2
    for size in (1 << 12, 1 << 16):
        for line in lines(recording.samples[max(middle - size, 0) : middle + size], 3):
            hertz, reach = line.frequency * rate, rate / 200
            is_new = not any(abs(each.loop.median("residual_hz") - hertz) < reach for each in found)
            if is_new and len(found) < 3:
                found.append(_tracked(recording, carrier_offset=hertz, carrier_range=reach))
    return found


def _shaped(recording: _Recording, trial: Trial, count: int) -> list[Trial]:
    keys = trial.guess.keys
    shapes = _SHAPES.get(keys["modulation"], []) if keys.get("waveform") != "biphase-l" else []
    trials = [recording.receive(trial.guess._replace(keys=keys | each), count) for each in shapes]
    return [*trials, trial]


def _clearest(trials: list[Trial], doubts_gmsk: bool = False) -> Trial:
    """The shapes differ little, so one that says more must be clearly better."""

    def blur(each: Trial) -> float:
        bt = each.guess.keys.get("bt")
        doubts = (bt == _MSK_BT) + (bt is not None and doubts_gmsk)
        return (1 - each.clarity) * _CLEARLY**doubts

    return min(trials, key=blur)


def _described(trial: Trial) -> Findings:
    keys, clock, found = trial.guess.keys, trial.clock, Findings()
    link = Link(**keys)
    loop = trial.carrier if link.scheme.has_residual_carrier else clock
    hertz = loop.median("residual_hz")
    found.add(
        "Carrier",
        f"{'residual' if link.scheme.has_residual_carrier else 'suppressed'}, at {hertz:.1f} Hz",
        f"its loop locks for {loop.locked_seconds / loop.seconds:.0%} of the time, at "
        f"{loop.median('cn0_dbhz'):.1f} dB-Hz",
    )
    found.sky_frequency = found.offset_hz = hertz
    shape = {name: keys[name] for name in ("rolloff", "bt") if keys.get(name)}
    es_n0_db = clock.median("es_n0_db")
    found.add(
        "Modulation",
        ", ".join(
            [link.modulation.upper(), *(f"{name} about {value}" for name, value in shape.items())]
        ),
        "of those tried, its symbols lie closest to two levels"
        + (f", with an Es/N0 of {es_n0_db:.1f} dB" if np.isfinite(es_n0_db) else ""),
        modulation=link.modulation,
        **shape,
    )
    if link.subcarrier:
        subcarrier = float(f"{clock.median('subcarrier_hz'):.6g}")
        found.add("Subcarrier", f"{subcarrier:.7g} Hz", "its loop locks", subcarrier=subcarrier)
    symbol_rate = float(f"{clock.median('symbol_rate'):.6g}")
    found.add("Symbol rate", f"{symbol_rate:.7g}", trial.guess.reason, symbol_rate=symbol_rate)
    return found


def _decoded(recording: _Recording, trial: Trial) -> Findings:
    """Decodes with the link as it will be written, or else with the carrier's place too."""
    found, link = _described(trial), Link(**trial.guess.keys)
    place = {"carrier_offset": round(found.sky_frequency or 0.0, 1)}
    best = found.then(Findings(stopped="The symbol loop did not stay in lock."))
    for more in ({}, place):
        keys = found.keys | more | {"waveform": link.waveform}
        symbols = recording.receive(Guess(keys, ""), MOST_SYMBOLS // 2, is_central=False).symbols
        if len(symbols) >= len(trial.symbols) // 2:
            pulse = "biphase" if link.biphase else "nrz"
            coded = identify_codes(symbols, link.scheme.rails, pulse, modulation=link.modulation)
            if "precoded" in coded.keys and link.modulation != "gmsk":
                as_gmsk = trial.guess.keys | {"modulation": "gmsk", "rolloff": None}
                found = _described(replace(trial, guess=trial.guess._replace(keys=as_gmsk)))
            coded.keys = {"waveform": link.waveform} | coded.keys | more
            best = max(found.then(coded), best, key=lambda each: each.progress)
        # Once the symbols are as good as the trial's, the carrier's place can add nothing.
        if (
            best.frames
            or Trial(trial.guess, symbols, trial.carrier, trial.clock).clarity > 0.9 * trial.clarity
        ):
            break
    return best


def _explained(recording: _Recording, trial: Trial, count: int) -> Findings | None:
    """Returns None unless a marker shows, or the symbols are data."""
    shapes = _shaped(recording, trial, count)
    found = _decoded(recording, clearest := _clearest(shapes))
    if found.has_marker:
        return found
    # GMSK is OQPSK with a certain pulse, so OQPSK is the name that claims less.
    if (plainer := _clearest(shapes, doubts_gmsk=True)) is not clearest:
        found = _decoded(recording, plainer)
    return found if found.has_marker or plainer.shows_data else None


def _new(guesses: Iterator[Guess], tried: list[Guess]) -> list[Guess]:
    fresh: list[Guess] = []
    for guess in guesses:
        if len(fresh) < _MOST_TRIALS and not any(map(guess.is_like, tried + fresh)):
            fresh.append(guess)
    return fresh


def _unexplained(carrier: LoopHistory, bands: list[Lobe], rate: float) -> Findings:
    found = Findings(stopped="No carrier and no modulated signal stand out of the noise.")
    if carrier.locked_seconds:
        found.add(
            "Carrier",
            f"a line at {carrier.median('residual_hz'):.1f} Hz",
            f"a loop locks on it at {carrier.median('cn0_dbhz'):.1f} dB-Hz",
        )
        found.stopped = (
            "No symbols were found on that line. It may be a spur, a bare carrier, or a "
            "modulation that we do not have."
        )
    elif bands:
        found.stopped = (
            f"There is power in about {bands[0].width * rate:.3g} Hz around "
            f"{bands[0].centre * rate:.3g} Hz, but none of our modulations fits it."
        )
    return found


def _of_a_burst(samples: Complexes, rate: float) -> Findings | None:
    """Describes the strongest burst by itself, since a spur may outlast it."""
    if not (burst := burst_in(samples)):
        return None
    loop = _tracked(_Recording(samples[burst], rate)).loop
    if loop.locked_seconds < loop.seconds / 2:
        return None
    hertz, found = loop.median("residual_hz"), _unexplained(loop, [], rate)
    span = f"from {burst.start / rate:.3f} to {burst.stop / rate:.3f} s"
    if keying := keying_of(samples[burst], rate, hertz):
        found = Findings(sky_frequency=hertz, offset_hz=hertz)
        found.add("Carrier", f"residual, at {hertz:.1f} Hz", f"its loop locks on a burst {span}")
        reason = f"the phase steps to and fro, with an index of {keying.index:.1f} rad"
        found.add("Modulation", "PCM/PM", reason, modulation="pcm/pm")
        symbol_rate = float(f"{keying.symbol_rate:.3g}")
        reason = f"{keying.steps} steps keep to its clock"
        found.add("Symbol rate", f"{symbol_rate:g}", reason, symbol_rate=symbol_rate)
        if keying.is_biphase:
            found.add("Waveform", "BIPHASE", "every symbol has a step in its middle")
        found.stopped = (
            f"The burst has only {keying.symbols} symbols, which show no framing that we know."
        )
    return found


def _rank(trial: Trial) -> float:
    """BPSK locks on most residual carriers too, so those are preferred a little. A subcarrier with
    one cycle in a symbol is most likely bi-phase.
    """
    keys = trial.guess.keys
    if abs(keys.get("subcarrier", 0) / keys["symbol_rate"] - 1) < 0.01:
        return -0.85 * trial.clarity
    return -trial.clarity * (1.03 if trial.carrier.locked_seconds else 1)


def _is_clearly_on_two_rails(trial: Trial) -> bool:
    """There is then no need to try residual carriers, which is slow."""
    return trial.guess.keys["modulation"] != "bpsk" and trial.clarity > 0.95 and trial.shows_data


def _in_order(trials: list[Trial]) -> list[Trial]:
    """Returns the trials that locked, the likeliest first.

    Staggered rails also lock a loop for BPSK, a quarter of the symbol rate to either side, and
    one for QPSK at twice the rate. Those may be as clear, but they are not the signal.
    """
    trials = sorted((each for each in trials if each.clarity), key=_rank)
    for staggered in (each for each in trials if each.guess.has_twin_lines and each.shows_data):
        if staggered.clarity > 0.8 * trials[0].clarity:
            rate = staggered.guess.keys["symbol_rate"]
            aliases = [
                {"bpsk": rate, "qpsk": 2 * rate}.get(x.guess.keys["modulation"]) for x in trials
            ]
            others = [
                each
                for each, alias in zip(trials, aliases, strict=True)
                if each is not staggered
                and not (alias and abs(each.guess.keys["symbol_rate"] / alias - 1) < 0.01)
            ]
            return [staggered, *others]
    return trials


def _bands(samples: Complexes) -> list[Lobe]:
    """A sweep smears a band, so the middle of the samples is looked at by itself first."""
    first = max(len(samples) - _BRIEF_SAMPLES, 0) // 2
    brief = lobes(samples[first : first + _BRIEF_SAMPLES], 1) if first else []
    others = lobes(samples, 2)
    return brief + [each for each in others if not any(each.is_near(other) for other in brief)]


def identify_signal(samples: Complexes, rate: float) -> Findings:
    """The findings' sky_frequency is the carrier's frequency in the samples."""
    likelier, *others = with_and_without_spike(samples, rate)
    found = _identified(likelier, rate)
    for each in others if not found.frames else ():
        if (other := _identified(each, rate)).is_sure:
            return other
    return found if found.keys else _of_a_burst(likelier, rate) or found


def _identified(samples: Complexes, rate: float) -> Findings:
    recording = _Recording(samples, rate)
    carriers, around = _spectral_lines(recording), _bands(samples)
    best = _unexplained(carriers[0].loop, around, rate)
    spent: list[Guess] = []
    clearest = 0.0
    for length, recording.threshold in _SEARCHES:
        count = max(2 * length, 8000)
        guesses = _new(on_suppressed_carrier(samples, around, rate, length), spent)
        suppressed = [recording.receive(guess, count) for guess in guesses]
        guesses = []
        for each in () if any(map(_is_clearly_on_two_rails, suppressed)) else carriers:
            guesses += _new(
                on_residual_carrier(each.quadrature, each.lobes, rate, length), spent + guesses
            )
        for trial in _in_order([recording.receive(guess, count) for guess in guesses] + suppressed):
            if not trial.rivals(clearest):
                continue
            found = _explained(recording, trial, max(count, 20_000))
            # Without a marker, only the first trial whose symbols are data describes the signal.
            if found and (found.has_marker or not best.keys):
                best = max(best, found, key=lambda each: each.progress)
            spent.append(trial.guess)
            clearest = max(clearest, trial.clarity)
            if best.is_sure or len(spent) == _MOST_DECODED:
                return best
        if clearest > _STRONG:
            break
    return best
