"""Finds the link of each signal that a survey shows, from its own time and its own band."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..core.errors import ArgumentError, silenced
from ..core.progress import progress
from ..dsp.options import Resampling, Steering
from ..dsp.tuning import Channelizer
from ..pipeline.chunk import Chunk, Relay
from ..pipeline.stage import Runner
from ..telemetry.decoding.inputs import TelemetryInput
from ..telemetry.decoding.receiver import Receiver
from .findings import Findings
from .search import find_link
from .survey.signals import Signal, signals_in
from .survey.waterfall import WaterfallMaker

_OPENING = 1 << 24
_MOST_TRIED = 6
_SAMPLES_PER_WIDTH = {"data": 5.0, "carrier": 2.5}
_LEAST_PER_WIDTH = 2.8
_CHECKED_FRAMES = 8
_COUNTS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]


class Target(NamedTuple):
    """A signal, with its number in the survey and what has been found out about it."""

    number: int
    signal: Signal
    found: Findings


def during(chunks: Iterable[Chunk], first: float, end: float) -> Iterator[Chunk]:
    """Yields the samples between two places, as the stream counts them."""
    at, relay = 0, Relay()
    for chunk in chunks:
        if at >= end:
            return
        if at + len(chunk) > first:
            own = slice(max(math.ceil(first - at), 0), math.ceil(min(end - at, len(chunk))))
            yield relay.take(chunk[own])
        at += len(chunk)


@dataclass
class _Cut:
    """Stands for the input in a search. It has a part of its time, and perhaps of its band."""

    source: TelemetryInput
    first: float
    end: float
    centre_hz: float = 0.0
    decimation: int = 2
    """Of twice the sample rate."""
    kind: str = "recording"

    def peek(self) -> Iterator[Any]:
        chunks = during(self.source.peek(), self.first, self.end)
        if self.decimation == 2:
            return chunks
        plan = (
            Steering(offset=self.centre_hz),
            Resampling(interpolation=2, decimation=self.decimation),
        )
        return Runner(Channelizer([plan], mutes=False)).run(chunks)


def _overlap(one: Signal, other: Signal) -> bool:
    return one.stop - other.start > 0 and other.stop - one.start > 0


class Band:
    """The signals of a recording, or of its opening."""

    def __init__(self, source: TelemetryInput, most: float) -> None:
        self._source, size = source, source.stream().size
        self.is_whole = size is not None and size <= most
        length = None if size is None else int(min(size, most))
        maker, waterfalls = Runner(WaterfallMaker(length)), []
        with progress("Surveying", length) as advance, silenced():
            for chunk in during(source.peek(), 0, most):
                waterfalls += maker.push(0, chunk)
                advance(len(chunk))
            waterfalls += maker.push(0, None)
        self.signals = signals_in(waterfalls[0]) if waterfalls else []
        self.rate = waterfalls[0].rate if waterfalls else 0.0
        self._samples = waterfalls[0].end.index if waterfalls else 0
        self._margin = 2 * waterfalls[0].spectra * waterfalls[0].bins if waterfalls else 0

    def _neighbours(self, signal: Signal) -> list[Signal]:
        return [x for x in self.signals if x is not signal and _overlap(x, signal)]

    def _room(self, signal: Signal) -> float:
        """The distance to the nearest other signal that is no spur."""
        others = (x for x in self._neighbours(signal) if x.kind != "steady")
        return min((abs(x.offset_hz - signal.offset_hz) for x in others), default=math.inf)

    def span(self, signal: Signal) -> tuple[float, float]:
        """The samples that have the signal. It may go on beyond those that were surveyed."""
        end = signal.first_sample + signal.samples + self._margin
        return max(signal.first_sample - self._margin, 0), end if end < self._samples else math.inf

    def _cut(self, signal: Signal) -> _Cut:
        swept = signal.highest_hz - signal.lowest_hz
        wanted = _SAMPLES_PER_WIDTH["carrier" if signal.has_sidebands else "data"] * signal.width_hz
        # The sidebands of a weak carrier may be too faint for the survey.
        is_bare = not signal.has_sidebands and signal.kind != "data"
        wanted = max(wanted, min(self.rate, 2 * self._room(signal))) if is_bare else wanted
        # A signal by itself needs all of its spectrum, unless its band is far too wide.
        wanted *= 1 if self._neighbours(signal) else 8
        least = wanted if is_bare else _LEAST_PER_WIDTH * signal.width_hz
        decimation = int(2 * self.rate / (wanted + 1.25 * swept))
        # A neighbour is shut out if that leaves enough samples for each symbol.
        while (
            self.rate / max(decimation, 2) > self._room(signal)
            and 2 * self.rate / (decimation + 1) > least + 1.25 * swept
        ):
            decimation += 1
        centre = (signal.lowest_hz + signal.highest_hz) / 2
        return _Cut(
            self._source, *self.span(signal), *((centre, decimation) if decimation > 2 else ())
        )

    def place_keys(self, signal: Signal) -> dict[str, float]:
        """The keys that keep a receiver on this signal."""
        reach = max(0.6 * (signal.highest_hz - signal.lowest_hz) + 100, signal.width_hz / 10)
        centre = (signal.lowest_hz + signal.highest_hz) / 2
        return {"carrier_offset": round(centre, 1), "carrier_range": float(f"{reach:.2g}")}

    def identify(self, signal: Signal, marker: str | None, is_placed: bool) -> Findings:
        cut = self._cut(signal)
        with silenced():
            found = find_link(cut, marker)
            if found.is_sure and "symbol_rate" in found.keys:
                _add_other_rate(found, cut, signal.samples, self.rate, marker)
        # A receiver finds a residual carrier among spurs, and its later passes, by itself.
        is_found = signal.has_sidebands and math.isinf(self._room(signal))
        is_alone = not self._neighbours(signal) and "carrier_offset" not in found.keys
        if found.frames and (
            is_placed
            or not (is_found or is_alone)
            or (cut.centre_hz and "carrier_offset" in found.keys)
        ):
            found.keys |= self.place_keys(signal)
        return found

    def candidates(self, hertz: float | None) -> list[Signal]:
        """The signals that may have a link, the likeliest first; or the one at a frequency."""
        if hertz is None:
            moving = (x for x in self.signals if x.kind != "steady")
            return sorted(
                moving,
                key=lambda x: (
                    x.kind == "carrier" and not x.has_sidebands,
                    -x.width_hz
                    * x.samples
                    * min(x.cn0_dbhz - 10 * math.log10(x.width_hz) + 10, 15),
                ),
            )

        def apart(signal: Signal) -> float:
            is_sky = abs(hertz) > self.rate / 2 and signal.sky_frequency_hz
            offset = hertz - (signal.sky_frequency_hz or 0) + signal.offset_hz if is_sky else hertz
            return max(signal.lowest_hz - offset, offset - signal.highest_hz, 0)

        near = (x for x in self.signals if apart(x) < max(self.rate / 20, x.width_hz / 2))
        return sorted(near, key=lambda x: (x.kind == "steady", apart(x)))[:1]


def _decodes(found: Findings, cut: _Cut) -> bool:
    try:
        return any(frame.good for frame in Runner(Receiver(found.link())).run(cut.peek()))
    except ArgumentError:
        return True


def _add_other_rate(
    found: Findings, cut: _Cut, samples: int, rate: float, marker: str | None
) -> None:
    """If either end of the signal gives no frames, it may have another symbol rate."""
    symbols = 2 * (found.block_bits or 8 * len(found.frames[0]))
    length = _CHECKED_FRAMES * symbols / found.keys["symbol_rate"] * rate
    if samples < 2.5 * length:
        return
    ends = (cut.first, cut.first + samples - length)
    for first in ends:
        part = _Cut(cut.source, first, first + length, cut.centre_hz, cut.decimation)
        if _decodes(found, part):
            continue
        part.first, part.end = max(first - length, cut.first), first + 2 * length
        other = find_link(part, marker, is_brief=True)
        own, new = found.keys["symbol_rate"], other.keys.get("symbol_rate")
        if other.is_sure and new and abs(new / own - 1) > 0.02:
            trial = Findings(found.keys | {"symbol_rate": new})
            if _decodes(trial, part):
                rates = tuple(sorted((own, new)))
                found.add(
                    "Change of rate",
                    f"{new:.7g}",
                    "that rate gives frames where the other gives none",
                    symbol_rate=rates,
                )
                return


def _without_signals(band: Band) -> Findings:
    count = len(band.signals)
    lines = f"{_COUNTS[count] if count < 10 else count} steady line{'s' * (count > 1)}"
    places = ", ".join(f"{x.offset_hz:.0f}" for x in band.signals[:8])
    return Findings(stopped=f"The band has {lines} and no modulation, at {places} Hz.")


def find_best_link(source: TelemetryInput, marker: str | None, hertz: float | None) -> Findings:
    """Tries the signals of the opening, and then those of all the input, until one gives frames."""
    if source.kind != "recording":
        return find_link(source, marker)
    best: Findings | None = None
    tried: list[Signal] = []
    for most in (_OPENING, math.inf):
        band = Band(source, most)
        new = [x for x in band.candidates(hertz) if x.first_sample > _OPENING or not tried]
        for signal in new[:_MOST_TRIED]:
            found = band.identify(signal, marker, hertz is not None)
            best = max(best or found, found, key=lambda each: each.progress)
            if best.is_sure:
                return best
        tried += new
        if band.is_whole:
            break
    if hertz is not None and not tried and band.candidates(None):
        return Findings(
            stopped=f"No signal is near {hertz:.10g} Hz; a survey lists those that are."
        )
    if best and (best.frames or len(band.signals) > 1):
        return best
    # The data may be too weak for the survey, or fill the band.
    with_all = (
        find_link(source, marker)
        if (len(band.signals) < 3 and hertz is None) or not band.signals
        else None
    )
    if band.signals and not tried and not (with_all and with_all.frames):
        return _without_signals(band)
    return max(filter(None, (best, with_all)), key=lambda each: each.progress, default=Findings())


def find_all_links(source: TelemetryInput, marker: str | None) -> tuple[Band, list[Target]]:
    """Numbers the signals as a survey does. Steady lines are left out."""
    band = Band(source, math.inf)
    numbered = enumerate(band.signals, 1)
    return band, [
        Target(n, x, band.identify(x, marker, True)) for n, x in numbered if x.kind != "steady"
    ]
