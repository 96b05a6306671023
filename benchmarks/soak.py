"""Long runs, which fail unless every sample and frame arrives at its exact time."""

import faulthandler
import os
import time
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pmt
from gnuradio import deepspace, gr
from numpy.typing import NDArray

from .measure import Rows, heading, resident_mib
from .telemetry import CONCATENATED, FRAME_BYTES, encoded, noisy
from .waves import Wave

START = (1_770_552_000, 0.123_456_789)
PERIOD = 1_000_003
"""The period of the test pattern, in samples. It is prime, so that any loss shows."""
FRAMES = 101
FRAME_SYMBOLS = 2 * 8 * (4 + 255 * 5)
SYMBOL_RATE = 999_983


class Outcome(NamedTuple):
    items: int
    wrong: int
    time_error: float | None
    """The largest error of a time tag, in seconds; None if the run checks no times."""
    early_mib: float
    peak_mib: float


def _watched(graph: Any, share: Callable[[], float]) -> tuple[float, float]:
    """Runs the graph. Gives the most memory in the first tenth of the work, and in all of it."""
    early = peak = done = 0.0
    graph.start()
    while done < 1:
        if (now := share()) > done:
            faulthandler.dump_traceback_later(120, exit=True)
        done, peak = now, max(peak, resident_mib())
        early = peak if done < 0.1 or not early else early
        time.sleep(0.02)
    graph.wait()
    faulthandler.cancel_dump_traceback_later()
    return early, peak


class _Repeater(gr.sync_block):  # type: ignore[misc]
    """Gives so many items of a pattern, over and over, with one time tag on the first."""

    def __init__(self, pattern: NDArray[Any], count: int) -> None:
        super().__init__("repeater", None, [pattern.dtype])
        self.set_min_output_buffer(0, 1 << 18)
        self._pattern, self._count = pattern, count
        self.items = 0

    def work(self, inputs: list[Any], outputs: list[Any]) -> int:
        if not self.items:
            first = pmt.make_tuple(pmt.from_uint64(START[0]), pmt.from_double(START[1]))
            self.add_item_tag(0, 0, pmt.intern("rx_time"), first)
        most = min(len(outputs[0]), self._count - self.items)
        piece = self._pattern[self.items % len(self._pattern) :][:most]
        outputs[0][: len(piece)] = piece
        self.items += len(piece)
        return len(piece) or -1


def _time_error(seconds: int, fraction: float, item: int, rate: int) -> float:
    expected = START[0] + Fraction(START[1]) + Fraction(item, rate)
    return abs(float(seconds + Fraction(fraction) - expected))


class _Judge(gr.sync_block):  # type: ignore[misc]
    def __init__(self, pattern: NDArray[np.complex64], rate: int) -> None:
        super().__init__("judge", [np.complex64], None)
        self._twice, self._rate = np.tile(pattern, 2).view(np.uint64), rate
        self.items = self.wrong = 0
        self.time_error = 0.0

    def work(self, inputs: list[Any], outputs: list[Any]) -> int:
        samples = inputs[0][:PERIOD].view(np.uint64)
        expected = self._twice[self.items % PERIOD :][: len(samples)]
        self.wrong += int(np.count_nonzero(samples != expected))
        for tag in self.get_tags_in_window(0, 0, len(samples), pmt.intern("rx_time")):
            seconds, fraction = pmt.to_python(tag.value)
            error = _time_error(seconds, fraction, tag.offset, self._rate)
            self.time_error = max(self.time_error, error)
        self.items += len(samples)
        return len(samples)


def record_and_replay(path: Path, rate: int, bits: int, size: int) -> tuple[Outcome, Outcome]:
    count = size * 4 // bits
    codes = np.random.default_rng(0).integers(-(2 ** (bits - 1)), 2 ** (bits - 1), 2 * PERIOD)
    pattern = ((2 * codes + 1) / 2**bits).astype(np.float32).view(np.complex64)
    make = deepspace.rsr_sink if path.suffix == ".rsr" else deepspace.rdef_sink
    graph, sink = gr.top_block(), make(path, sample_rate=rate, bits=bits, frequency=8.42e9)
    source = _Repeater(pattern, count)
    graph.connect(source, sink)
    memory = _watched(graph, lambda: 1 if sink.error() else sink.statistics().samples / count)
    written = sink.statistics().samples
    recorded = Outcome(written, count - written, None, *memory)

    graph, judge = gr.top_block(), _Judge(pattern, rate)
    graph.connect(deepspace.recording_source(path, strict=True), judge)
    memory = _watched(graph, lambda: judge.items / count)
    path.unlink()
    wrong = judge.wrong + abs(count - judge.items)
    return recorded, Outcome(judge.items, wrong, judge.time_error, *memory)


def decode(folder: Path, symbols: int, from_samples: bool) -> Outcome:
    data = np.random.default_rng(0).integers(0, 256, (FRAMES, FRAME_BYTES), np.uint8)
    # The second of two rounds, so that the encoder's state runs on from the end to the start.
    levels = np.split(encoded(folder, np.tile(data, (2, 1)), **CONCATENATED), 2)[1]
    count = -(-symbols // FRAME_SYMBOLS)
    pattern: NDArray[Any]
    if from_samples:
        # A whole number of the carrier's cycles, and pulses that change between two samples.
        offset, delay = 20_000 * SYMBOL_RATE / len(levels), -0.125 / SYMBOL_RATE
        wave = Wave(4 * SYMBOL_RATE, SYMBOL_RATE, offset=offset, delay=delay)
        pattern = wave.samples(levels, 2.0)[: 4 * len(levels)]
        decoder = deepspace.telemetry_receiver(
            wave.link(), input_rate=wave.sample_rate, **CONCATENATED
        )
    else:
        pattern, delay = noisy(levels, 3.5, 223 / 255 / 2), 0.0
        decoder = deepspace.telemetry_decoder(CONCATENATED, symbol_rate=SYMBOL_RATE)
    graph, sink = gr.top_block(), deepspace.sfdu_sink(folder / "out.sfdu", overwrite=True)
    items = count * len(pattern) // FRAMES
    source = _Repeater(pattern, items)
    graph.connect(source, decoder)
    graph.msg_connect(decoder, "frames", sink, "in")
    graph.msg_connect(decoder, "frames", deepspace.packet_extractor(), "in")
    memory = _watched(graph, lambda: source.items / items)

    right, error = 0, 0.0
    for number, sfdu in enumerate(deepspace.read_sfdus(folder / "out.sfdu")):
        right += sfdu.frame.data == data[number % FRAMES].tobytes()
        when, place = sfdu.frame.earth_received_time, number * FRAME_SYMBOLS + 64
        error = max(error, _time_error(when.seconds, when.fraction - delay, place, SYMBOL_RATE))
    return Outcome(count * FRAME_SYMBOLS, count - right, error, *memory)


def _row(name: str, outcome: Outcome, tolerance: float = 1e-9) -> tuple[str, ...]:
    if outcome.wrong or (outcome.time_error or 0) > tolerance:
        raise SystemExit(f"{name} failed: {outcome}")
    memory = (f"{outcome.early_mib:.0f}", f"{outcome.peak_mib:.0f}")
    error = "" if outcome.time_error is None else f"{outcome.time_error:.0e}"
    return (name, f"{outcome.items:.3g}", str(outcome.wrong), error, *memory)


def long_runs(folder: Path) -> Rows:
    if (free := os.statvfs(folder)).f_bavail * free.f_frsize < 21e9:
        raise SystemExit(f"{folder} has under 21 GB free; set TMPDIR to another disk")
    yield from heading(
        "Work",
        "Samples or symbols",
        "Lost or wrong",
        "Worst time error, s",
        "MiB at 10%",
        "Peak MiB",
    )
    for title, name, rate, bits in (("RDEF", "a.prd", 9_999_991, 16), ("RSR", "a.rsr", 10**6, 8)):
        recorded, replayed = record_and_replay(folder / name, rate, bits, 20 * 10**9)
        yield _row(f"Record 20 GB of {title}", recorded)
        yield _row("Replay it", replayed)
    yield _row("Symbols to SFDUs", decode(folder, 10**9, False))
    yield _row("Samples to SFDUs", decode(folder, 10**9, True), 0.1 / SYMBOL_RATE)
