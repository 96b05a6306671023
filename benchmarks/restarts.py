"""Starts, seeks, reconfigures and stops one flowgraph, over and over."""

import faulthandler
import random
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from gnuradio import blocks, deepspace, gr

from .measure import PROGRAM, Rows, heading, resident_mib

LINK = {"symbol_rate": 2000, "frame_length": 32, "randomized": True, "crc": True}


class Resources(NamedTuple):
    frames: int
    mib: float
    threads: int
    descriptors: int


def cycles(folder: Path, count: int) -> Iterator[Resources]:
    """Yields the resources in use after each round. A hang ends the process with a stack dump."""
    flags = [
        f"--{key.replace('_', '-')}={value}".removesuffix("=True") for key, value in LINK.items()
    ]
    command = [PROGRAM, "simulate", str(folder / "in.prd"), "--sample-rate=16k", *flags]
    subprocess.run(command, check=True, capture_output=True)

    source = deepspace.rdef_source(folder / "in.prd", repeat=True, speed=300)
    steer, resample = deepspace.steer(offset=10), deepspace.resample(8000)
    receiver, extractor = deepspace.telemetry_receiver(LINK), deepspace.packet_extractor()
    sink = deepspace.rsr_sink(folder / "out.rsr", bits=8, gain=0.5)
    packets, meter = deepspace.pdu_sink(folder / "packets"), deepspace.carrier_meter(0.1)
    others = [meter, blocks.null_sink(gr.sizeof_gr_complex)]
    graph = gr.top_block()
    graph.connect(source, steer, resample, sink)
    graph.connect(source, receiver)
    graph.connect(steer, others[0])
    graph.msg_connect(receiver, "frames", extractor, "in")
    graph.msg_connect(extractor, "packets", packets, "in")

    chance = random.Random(0)

    def pause() -> None:
        time.sleep(chance.choice((0, 0.001, 0.02)))

    for done in range(count):
        faulthandler.dump_traceback_later(60, exit=True)
        graph.start()
        # A block that first joins a stream between its tags would not know the rate.
        while not done and not meter.nitems_read(0):
            time.sleep(0.001)
        pause()
        source.seek(chance.uniform(0, 9))
        pause()
        graph.lock()
        graph.disconnect(steer, others[0])
        others.reverse()
        graph.connect(steer, others[0])
        graph.unlock()
        sink.set_recording(chance.random() < 0.8)
        pause()
        graph.stop()
        graph.wait()
        faulthandler.cancel_dump_traceback_later()
        for block in (source, steer, resample, receiver, extractor, sink, packets, meter):
            if block.error():
                raise SystemExit(f"{block.name()} failed: {block.error()}")
        tasks, files = (len(list(Path("/proc/self", name).iterdir())) for name in ("task", "fd"))
        yield Resources(receiver.counts().good, resident_mib(), tasks, files)


def thousand(folder: Path) -> Rows:
    # Each seek back in time starts a new file, and is logged.
    gr.logging().set_default_level(gr.log_levels.err)
    yield from heading("After round", "Frames received", "MiB", "Threads", "Open files")
    for done, (frames, mib, *counts) in enumerate(cycles(folder, 1000), 1):
        if done in (100, 1000):
            yield (str(done), str(frames), f"{mib:.0f}", *map(str, counts))
