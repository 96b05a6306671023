"""Steering, resampling, channelizing and measuring a carrier."""

import math
import shutil
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, deepspace, fft, filter, gr

from . import files
from .measure import PROGRAM, Rows, heading, medians, seconds
from .recordings import PEAK_OF_CHILD

RATE, CENTRE = 8_000_000, 8.42e9
SAMPLES = 16 * RATE
WIDE_RATE, CHANNEL_RATE, CHANNELS = 100_000_000, 50_000, 16
RAMP = [("2026-039T12:00", CENTRE), ("2026-039T12:10", CENTRE + 4.8e6)]
run = partial(subprocess.run, check=True, capture_output=True)


def chain_rate(path: Path, make: Callable[[], list[Any]], samples: int = SAMPLES) -> float:
    """Returns the MS/s of input. Each block has a large buffer, as ours give themselves."""
    members = make()
    for block in members:
        if "deepspace" not in type(block).__module__:
            block.set_min_output_buffer(0, files.BUFFER_ITEMS)
    graph = gr.top_block()
    source = deepspace.rdef_source(path, stop=samples / RATE)
    graph.connect(source, *members, blocks.null_sink(gr.sizeof_gr_complex))
    return samples / seconds(graph.run) / 1e6


def low_pass(passed: float, stopped: float) -> list[float]:
    """Returns Kaiser taps for 80 dB between these frequencies, in cycles per sample."""
    length = math.ceil(72 / (14.36 * (stopped - passed))) | 1
    window = np.array(fft.window.kaiser(length, 7.86))
    taps = np.sinc((passed + stopped) * (np.arange(length) - length // 2)) * window
    return list(taps / taps.sum())


def stock_decimator(*factors: int, by_fft: bool = False) -> list[Any]:
    """Returns stages that keep the band that `resample` keeps. Only the last is sharp."""
    stages, left = [], math.prod(factors)
    for factor in factors:
        taps = low_pass(0.4 / left, 1 / factor - 0.5 / left)
        left //= factor
        stages.append((filter.fft_filter_ccf if by_fft else filter.fir_filter_ccf)(factor, taps))
    return stages


def _resampler(factor: int) -> list[Any]:
    return [deepspace.resample(decimation=factor)]


STOCK_CHAINS = {
    20: [((20,), True), ((10, 2), False), ((5, 4), False)],
    4000: [((200, 10, 2), False), ((1000, 4), False), ((50, 20, 4), False)],
}


def _row(work: str, ours: float, other: str, theirs: float) -> tuple[str, ...]:
    return (
        work,
        f"{ours:.0f}",
        other,
        f"{theirs:.3g}" if theirs < 10 else f"{theirs:.0f}",
        f"{ours / theirs:.2f}",
    )


class _Idle(deepspace.Stage):  # type: ignore[misc]
    def push(self, chunk: deepspace.Chunk) -> Iterator[deepspace.Chunk]:
        yield chunk


def _stream_rate(path: Path, *stages: deepspace.Stage) -> float:
    stream = deepspace.stream(path)
    for stage in stages:
        stream = stream.apply(stage)
    return (stream.size or 0) / seconds(partial(deque, stream, maxlen=0)) / 1e6


def stages(folder: Path) -> Rows:
    yield from heading("Recording", "Stream, MS/s", "With the stage", "Ratio")
    for name, rate, count in (
        ("a.prd", RATE, SAMPLES),
        ("b.rsr", 10**6, 10**8),
        ("c.rsr", 1000, 10**7),
    ):
        files.record(path := folder / name, rate, 8, count)
        plain, staged = medians(partial(_stream_rate, path), partial(_stream_rate, path, _Idle()))
        title = f"{'RSR' if name.endswith('rsr') else 'RDEF'} at {rate // 1000:,} kHz"
        yield title, f"{plain:.0f}", f"{staged:.0f}", f"{staged / plain:.2f}"


def speeds(folder: Path) -> Rows:
    files.record(path := folder / "in.prd", RATE, 8, SAMPLES)
    rotator = partial(chain_rate, path, lambda: [blocks.rotator_cc(0.1)])
    yield from heading("Work", "MS/s", "Beside", "MS/s", "Ratio")
    ours, theirs = medians(
        partial(chain_rate, path, lambda: [deepspace.steer(predicts=RAMP)]), rotator
    )
    yield _row("`steer` onto a ramp", ours, "`rotator_cc`", theirs)
    for factor, chains in STOCK_CHAINS.items():
        trials = [
            partial(chain_rate, path, partial(stock_decimator, *each, by_fft=by_fft))
            for each, by_fft in chains
        ]
        best = max(range(len(trials)), key=lambda place: trials[place]())
        own = partial(chain_rate, path, partial(_resampler, factor))
        ours, theirs = medians(own, trials[best])
        name = "`fft_filter_ccf`" if chains[best][1] else "`fir_filter_ccf`"
        yield _row(
            f"`resample` by 1/{factor}",
            ours,
            f"{name} by {', '.join(map(str, chains[best][0]))}",
            theirs,
        )


def peak_mb(*command: object) -> str:
    peak = subprocess.check_output([sys.executable, "-c", PEAK_OF_CHILD, *map(str, command)])
    return f"{float(peak) * 2**20 / 1e6:.0f}"


def _wide_carrier(path: Path, duration: int) -> None:
    """A carrier at 50 dB-Hz. One second is repeated, which is seamless at a whole frequency."""
    noise = np.random.default_rng(0).standard_normal(2 * RATE, np.float32).view(np.complex64)
    tone = np.sqrt(2e5 / RATE) * np.exp(2j * np.pi * 123_456 * np.arange(RATE) / RATE)
    second = (0.15 * (noise + tone)).astype(np.complex64)
    with deepspace.create(
        path, sample_rate=RATE, bits=8, frequency=CENTRE, start_time="2026-039T12:00"
    ) as out:
        for _ in range(duration):
            out.write(second)


def commands(folder: Path) -> Rows:
    """A run of four seconds is subtracted, to leave out the start, as the flowgraph's time does."""
    duration = 100
    _wide_carrier(path := folder / "wide.prd", duration)
    rotator = partial(chain_rate, path, lambda: [blocks.rotator_cc(0.1)])
    narrow = f"{folder}/out.prd --overwrite --output-rate 2k --output-frequency 8420.123M"
    yield from heading("Command", "MS/s", "`rotator_cc`", "Ratio", "MB for 10 s", "MB for 100 s")
    for name, arguments in {
        "`convert` to 2 kS/s, shifted": f"convert {path} {narrow}",
        "`survey`": f"survey {path}",
        "`doppler`, 1 s rows": f"doppler {path}",
        "`doppler`, one row": f"doppler {path} --integration {duration}",
        "`doppler --connect`, 10 s rows": f"doppler {path} --connect --integration 10",
    }.items():
        command = [PROGRAM, *arguments.split()]
        short = partial(seconds, partial(run, [*command, "--duration", "4"]))
        whole, opening, theirs = medians(
            partial(seconds, partial(run, command)), short, rotator, rounds=3
        )
        ours = (duration - 4) * RATE / (whole - opening) / 1e6
        peaks = (peak_mb(*command, "--duration", length) for length in (10, duration))
        yield (name, f"{ours:.0f}", f"{theirs:.0f}", f"{ours / theirs:.2f}", *peaks)


def _centres() -> list[float]:
    return [(number - 7.5) * 5e6 for number in range(CHANNELS)]


def _wide_source(samples: float) -> list[Any]:
    source, head = (
        blocks.null_source(gr.sizeof_gr_complex),
        blocks.head(gr.sizeof_gr_complex, int(samples)),
    )
    for block in (source, head):
        block.set_min_output_buffer(0, files.BUFFER_ITEMS)
    return [source, head]


def channelizer_rate(folder: Path, duration: float = 2) -> float:
    shutil.rmtree(folder, ignore_errors=True)
    described = {"input_rate": WIDE_RATE, "input_frequency": CENTRE, "start_time": "2026-039T12:00"}
    frequencies = [CENTRE + each for each in _centres()]
    block = deepspace.channelizer(
        frequencies, CHANNEL_RATE, predicts=RAMP, rest_frequency=CENTRE, **described
    )
    graph, sink = gr.top_block(), deepspace.scan_sink(folder, channels=CHANNELS)
    graph.connect(*_wide_source(duration * WIDE_RATE), block)
    for channel in range(CHANNELS):
        graph.connect((block, channel), (sink, channel))
    return duration * WIDE_RATE / seconds(graph.run) / 1e6


def stock_channels_rate() -> float:
    factor, samples = WIDE_RATE // CHANNEL_RATE, 4e6
    taps, graph = low_pass(0.4 / factor, 0.5 / factor), gr.top_block()
    graph.connect(*(source := _wide_source(samples)))
    for centre in _centres():
        block = filter.freq_xlating_fir_filter_ccf(factor, taps, centre, WIDE_RATE)
        graph.connect(source[-1], block, blocks.null_sink(gr.sizeof_gr_complex))
    return samples / seconds(graph.run) / 1e6


def channels(folder: Path) -> Rows:
    yield from heading("Work", "MS/s", "Beside", "MS/s", "Ratio", "MB for 1 s", "MB for 10 s")
    ours, theirs = medians(
        partial(channelizer_rate, folder / "scan"), stock_channels_rate, rounds=3
    )
    code = f"from benchmarks.science import *; channelizer_rate(Path({str(folder / 'scan')!r}), %d)"
    peaks = (peak_mb(sys.executable, "-c", code % length) for length in (1, 10))
    yield (
        *_row("`channelizer` into `scan_sink`", ours, "16 `freq_xlating_fir_filter_ccf`", theirs),
        *peaks,
    )


def long_passes(folder: Path) -> Rows:
    duration, narrow = 2 * 3600, str(folder / "narrow.rsr")
    run([PROGRAM, "simulate", narrow, f"--duration={duration}", "--sample-rate=1k", "--steered"])
    yield from heading("`doppler` on two hours of 1 kHz", "Times real time")
    for flags in ("--integration 1", "--integration 60", "--integration 60 --connect"):
        (elapsed,) = medians(
            partial(seconds, partial(run, [PROGRAM, "doppler", narrow, *flags.split()])), rounds=1
        )
        yield (f"`{flags}`", f"{duration / elapsed:.0f}")
