"""The sources and the sinks."""

import os
import statistics
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from gnuradio import blocks, deepspace, gr

from . import files
from .measure import Rows, heading, medians, seconds

SAMPLES = 1 << 28
DEPTHS = (1, 2, 4, 8, 16)
RSR_TOP_RATES = {1: 16_000_000, 2: 8_000_000, 4: 2_000_000, 8: 1_000_000, 16: 100_000}


def drain_rate(source: Any, outputs: int = 1) -> float:
    """Returns the speed into null sinks, in MS/s over all the outputs."""
    graph = gr.top_block()
    sink = blocks.null_sink(gr.sizeof_gr_complex)
    for output in range(outputs):
        graph.connect((source, output), (sink, output))
    elapsed = seconds(graph.run)
    return float(source.nitems_written(0) * outputs / elapsed / 1e6)


def yardstick(path: Path, bits: int) -> float:
    """The fastest that stock GNU Radio turns a file into complex samples, in MS/s.

    It has converters for 8 and 16 bits, and the first stands in for fewer.
    """
    size = 4 if bits == 16 else 2
    source = blocks.file_source(size, str(path))
    make = blocks.interleaved_short_to_complex if bits == 16 else blocks.interleaved_char_to_complex
    convert = make(True)
    for block in (source, convert):
        block.set_min_output_buffer(0, files.BUFFER_ITEMS)
    graph = gr.top_block()
    graph.connect(source, convert, blocks.null_sink(gr.sizeof_gr_complex))
    return path.stat().st_size / size / seconds(graph.run) / 1e6


def sources(folder: Path) -> Rows:
    stock = folder / "stock.prd"
    files.record(stock, 1 << 24, 8, SAMPLES)

    def row(name: str, bits: int, make: Callable[[], Any], outputs: int = 1) -> tuple[str, ...]:
        ours, theirs = medians(lambda: drain_rate(make(), outputs), partial(yardstick, stock, bits))
        return (f"`{name}`", str(bits), f"{ours:.0f}", f"{theirs:.0f}", f"{ours / theirs:.2f}")

    yield from heading("Block", "Bits", "MS/s", "Yardstick", "Ratio")
    for bits in DEPTHS:
        files.record(path := folder / "noise.prd", 1 << 24, bits, SAMPLES)
        yield row("rdef_source", bits, partial(deepspace.rdef_source, path))
    for bits, rate in RSR_TOP_RATES.items():
        files.record(path := folder / "noise.rsr", rate, bits, SAMPLES)
        yield row("rsr_source", bits, partial(deepspace.rsr_source, path))
    for bits in DEPTHS:
        path = files.ifms_dataset(folder, bits, SAMPLES * bits // (4 * 1392))
        yield row("ifms_source", bits, partial(deepspace.ifms_source, path, plan=8.35e9), 4)


def captures(folder: Path) -> Rows:
    """Plain samples in a container, beside RDEF of the same depth."""
    yield from heading("`recording_source` on", "Bits", "MS/s", "`rdef_source`", "Ratio")
    for bits in (8, 16):
        files.record(rdef := folder / "noise.prd", 1 << 24, bits, SAMPLES)
        for title, make in (("SigMF", files.sigmf), ("WAV", files.wav)):
            path = make(folder, 1 << 24, bits, SAMPLES)
            source = partial(deepspace.recording_source, path, start_time="2026-039T12:00")
            ours, theirs = medians(
                partial(drain_rate_of_new, source),
                partial(drain_rate_of_new, partial(deepspace.rdef_source, rdef)),
            )
            yield (title, str(bits), f"{ours:.0f}", f"{theirs:.0f}", f"{ours / theirs:.2f}")


def drain_rate_of_new(make: Callable[[], Any]) -> float:
    return drain_rate(make())


def _intake_rate(*chain: Any) -> float:
    """MS/s into the chain's last block, without any sync at the end."""
    graph = gr.top_block()
    graph.connect(*chain)
    start = time.perf_counter()
    graph.start()
    has_failed = getattr(chain[-1], "error", bool)
    while (taken := chain[-1].nitems_read(0)) < SAMPLES and not has_failed():
        time.sleep(0.005)
    elapsed = time.perf_counter() - start
    graph.stop()
    graph.wait()
    return float(taken / elapsed / 1e6)


def write_rate(path: Path, rate: int, bits: int) -> float:
    """MS/s from a null source into our sink, with no tuning of the buffer."""
    path.unlink(missing_ok=True)
    return _intake_rate(blocks.null_source(gr.sizeof_gr_complex), files.make_sink(path, rate, bits))


def stock_write_rate(path: Path, bits: int) -> float:
    """The fastest that stock GNU Radio stores integers. It has none of fewer than 8 bits."""
    path.unlink(missing_ok=True)
    make = blocks.complex_to_interleaved_short if bits == 16 else blocks.complex_to_interleaved_char
    source, convert = blocks.null_source(gr.sizeof_gr_complex), make(True)
    for block in (source, convert):
        block.set_min_output_buffer(0, files.BUFFER_ITEMS)
    return _intake_rate(source, convert, blocks.file_sink(4 if bits == 16 else 2, str(path)))


def plain_write_rate(path: Path, bits: int) -> float:
    """The MS/s that the page cache would allow if packing cost nothing."""
    path.unlink(missing_ok=True)
    piece = os.urandom(1 << 19)

    def write() -> None:
        with path.open("wb", buffering=0) as file:
            for _ in range(SAMPLES * bits // 4 // len(piece)):
                file.write(piece)

    return SAMPLES / seconds(write) / 1e6


def sinks(folder: Path) -> Rows:
    yield from heading("Block", "Bits", "MS/s", "Stock blocks", "Ratio", "Plain `write()`")
    for name, suffix in (("rdef_sink", ".prd"), ("rsr_sink", ".rsr")):
        path = folder / f"noise{suffix}"
        for bits in DEPTHS:
            rate = RSR_TOP_RATES[bits] if suffix == ".rsr" else 1 << 24
            ours, stock, plain = medians(
                partial(write_rate, path, rate, bits),
                partial(stock_write_rate, path, bits),
                partial(plain_write_rate, path, bits),
            )
            speeds = f"{ours:.0f}", f"{stock:.0f}", f"{ours / stock:.2f}", f"{plain:.0f}"
            yield (f"`{name}`", str(bits), *speeds)
        path.unlink()


def pacing(folder: Path) -> Rows:
    rate = 1_000_000
    files.record(path := folder / "paced.prd", rate, 8, 20 * rate)
    source, watch = deepspace.rdef_source(path, speed=1.0), blocks.tag_debug(8, "", "rx_time")
    watch.set_display(False)
    watch.set_save_all(True)
    graph = gr.top_block()
    graph.connect(source, watch)
    graph.start()
    origin, lags = time.perf_counter(), []
    for _ in range(100):
        time.sleep(0.1)
        lags.append(time.perf_counter() - origin - watch.nitems_read(0) / rate)

    def seek() -> None:
        seen = watch.num_tags()
        source.seek(1.25)
        while watch.num_tags() == seen:
            time.sleep(0.0005)

    delays = [seconds(seek) for _ in range(50)]
    graph.stop()
    graph.wait()
    drift = statistics.median(lags[-20:]) - statistics.median(lags[:20])
    yield from heading("At `speed=1.0`", "ms")
    yield ("Change in the lag behind the clock over 10 s", f"{drift * 1e3:.1f}")
    yield ("Longest of 50 seeks, to its tag downstream", f"{max(delays) * 1e3:.1f}")
