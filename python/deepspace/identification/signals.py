"""Finds a recording's carrier, modulation and symbol rate, by trying guesses in the receiver."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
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
from .codes import MOST_SYMBOLS, identify_codes
from .findings import Findings
from .guesses import Guess, on_residual_carrier, on_suppressed_carrier
from .spike import with_and_without_spike

# The pulses in which lines are looked for, and the Es/N0 that the receiver is then told to expect.
# A short stretch bears a drift, and a long one shows a weak signal.
_SEARCHES = ((2_000, -1.0), (16_000, -3.0), (130_000, -8.0))
_MOST_TRIALS = 24
_BRIEF_SAMPLES = 1 << 17
_MOST_DECODED = 4
_SHAPES: dict[str, list[dict[str, Any]]] = {
    "bpsk": [{"rolloff": each} for each in (None, 0.35, 0.5)],
    "qpsk": [{"rolloff": each} for each in (None, 0.2, 0.35, 0.5, 0.7)],
    "oqpsk": [{"rolloff": each} for each in (None, 0.2, 0.35, 0.5, 0.7)]
    + [{"modulation": "gmsk", "rolloff": None, "bt": each} for each in (0.25, 0.5)],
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
        squares = np.square(self.symbols[: len(self.symbols) // 256 * 256]).reshape(-1, 256)
        if not len(squares) or self.clock.locked_seconds < 0.15 * self.clock.seconds:
            return 0
        kurtosis = np.mean(np.mean(squares**2, 1) / (np.mean(squares, 1) ** 2 + 1e-30))
        return math.sqrt(max(3 - kurtosis, 0) / 2)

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
    quadrature = np.concatenate([chunk.samples.imag.copy() for chunk in tracked])
    loop = loops.carrier
    return _Line(loop, quadrature, lobes(quadrature, 3, 0) if loop.locked_seconds else [])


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


def _best_shape(recording: _Recording, trial: Trial, count: int) -> Trial:
    keys = trial.guess.keys
    shapes = _SHAPES.get(keys["modulation"], []) if keys.get("waveform") != "biphase-l" else []
    trials = [recording.receive(trial.guess._replace(keys=keys | each), count) for each in shapes]
    return max([*trials, trial], key=lambda each: each.clarity)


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
    found.sky_frequency = hertz
    shape = {name: keys[name] for name in ("rolloff", "bt") if keys.get(name)}
    found.add(
        "Modulation",
        ", ".join(
            [link.modulation.upper(), *(f"{name} about {value}" for name, value in shape.items())]
        ),
        "of those tried, its symbols lie closest to two levels, with an Es/N0 of "
        f"{clock.median('es_n0_db'):.1f} dB",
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
            coded = identify_codes(symbols, link.scheme.rails, "biphase" if link.biphase else "nrz")
            coded.keys = {"waveform": link.waveform} | coded.keys | more
            best = max(found.then(coded), best, key=lambda each: each.progress)
        # Once the symbols are as good as the trial's, the carrier's place can add nothing.
        if (
            best.frames
            or Trial(trial.guess, symbols, trial.carrier, trial.clock).clarity > 0.9 * trial.clarity
        ):
            break
    return best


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
        found.stopped = "No symbols were found on that line. It may be a spur or a bare carrier."
    elif bands:
        found.stopped = (
            f"There is power in about {bands[0].width * rate:.3g} Hz around "
            f"{bands[0].centre * rate:.3g} Hz, but none of our modulations locks on it."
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
    return found


def _identified(samples: Complexes, rate: float) -> Findings:
    recording = _Recording(samples, rate)
    carriers, around = _spectral_lines(recording), _bands(samples)
    best = _unexplained(carriers[0].loop, around, rate)
    spent: list[Guess] = []
    clearest = 0.0
    for length, recording.threshold in _SEARCHES:
        count = max(2 * length, 8000)
        guesses: list[Guess] = []
        for each in carriers:
            guesses += _new(
                on_residual_carrier(each.quadrature, each.lobes, rate, length), spent + guesses
            )
        guesses += _new(on_suppressed_carrier(samples, around, rate, length), spent)
        for trial in sorted((recording.receive(guess, count) for guess in guesses), key=_rank):
            if not trial.rivals(clearest):
                continue
            found = _decoded(recording, _best_shape(recording, trial, max(count, 20_000)))
            best = max(best, found, key=lambda each: each.progress)
            spent.append(trial.guess)
            clearest = max(clearest, trial.clarity)
            if best.is_sure or len(spent) == _MOST_DECODED:
                return best
    return best
