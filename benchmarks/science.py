"""Steering, resampling and measuring a carrier."""

import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from gnuradio import blocks, deepspace, filter, gr

from . import files
from .measure import PROGRAM, Rows, heading, medians, seconds

SAMPLES = 1 << 25
RATE = 1_000_000


def block_rate(path: Path, make: Callable[[], Any]) -> float:
    graph = gr.top_block()
    graph.connect(deepspace.rdef_source(path), make(), blocks.null_sink(gr.sizeof_gr_complex))
    return SAMPLES / seconds(graph.run) / 1e6


def speeds(folder: Path) -> Rows:
    files.record(path := folder / "in.prd", RATE, 8, SAMPLES)
    ramp = [("2026-039T12:00", 8.42e9), ("2026-039T12:01", 8.42e9 + 480e3)]
    yield from heading("Work", "Speed", "Beside", "Speed")
    for name, ours, other, theirs in (
        (
            "`steer` onto a ramp",
            partial(deepspace.steer, predicts=ramp),
            "`rotator_cc`",
            partial(blocks.rotator_cc, 0.1),
        ),
        (
            "`resample` by 1/20",
            partial(deepspace.resample, RATE / 20),
            "`rational_resampler_ccf`",
            partial(filter.rational_resampler_ccf, 1, 20),
        ),
    ):
        rates = medians(partial(block_rate, path, ours), partial(block_rate, path, theirs))
        yield (name, f"{rates[0]:.0f} MS/s", other, f"{rates[1]:.0f} MS/s")

    duration, narrow = 2 * 3600, str(folder / "narrow.rsr")
    run = partial(subprocess.run, check=True, capture_output=True)
    run([PROGRAM, "simulate", narrow, f"--duration={duration}", "--sample-rate=1k", "--steered"])
    for integration in (1, 10, 60):
        command = [PROGRAM, "doppler", narrow, f"--integration={integration}"]
        (elapsed,) = medians(partial(seconds, partial(run, command)))
        name = f"`doppler` on two hours of 1 kHz, {integration} s rows"
        yield (name, f"{duration / elapsed:.0f}", "Real time", "1")
