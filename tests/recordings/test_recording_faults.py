"""Stopping, reconfiguring, dying and running out of disk."""

import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
import spec
from flow import SINKS, SOURCES, chain, finish, play, running, tagged, until
from gnuradio import blocks, deepspace, gr
from spec import T0

pytestmark = pytest.mark.parametrize("kind", SINKS)
SAMPLES = spec.values(spec.random_codes(1009, 2), 2)
START = "2026-039T12:00:00.25"


def test_stop_flushes_all_that_the_sink_took(tmp_path, kind):
    sink = SINKS[kind](tmp_path / "a", sample_rate=1e6, bits=2, start_time=START)
    with running(chain(tagged(SAMPLES, repeat=True), sink)):
        until(lambda: sink.nitems_read(0) > 0)
    assert spec.read(tmp_path / "a")
    replay = SOURCES[kind](tmp_path / "a")
    chain(replay, blocks.null_sink(gr.sizeof_gr_complex)).run()
    assert replay.nitems_written(0) == sink.nitems_read(0)


def test_lock_and_unlock_lose_nothing(tmp_path, save, kind):
    codes = spec.random_codes(500_000, 2)
    pieces = spec.records(kind, codes, 2, 250_000, split=5 if kind == "rsr" else 1)
    source, sink = SOURCES[kind](save(*pieces), speed=4), SINKS[kind](tmp_path / "a")
    graph = chain(source, sink)
    graph.start()
    stored = 0
    for _ in range(8):
        until(lambda before=stored: sink.statistics().samples > min(before, 499_999))
        graph.lock()
        stored = sink.statistics().samples
        graph.unlock()
    finish(graph)
    assert (tmp_path / "a").read_bytes() == b"".join(pieces)


RECORDER = """
import resource, signal, sys
from gnuradio import blocks, deepspace, gr
kind, path, limit = sys.argv[1:]
signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
graph = gr.top_block()
sink = getattr(deepspace, kind + "_sink")(
    path, sample_rate=1000, bits=8, frequency=1e9, start_time="2026-039T12:00:00.25")
graph.connect(blocks.file_descriptor_source(8, 0), sink)
graph.start()
if int(limit):
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(limit), int(limit)))
print("ready", flush=True)
graph.wait()
print(sink.error(), file=sys.stderr)
"""
RAMP = spec.values(spec.random_codes(7300, 8), 8)


def recorder(kind, path, limit=0):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    child = subprocess.Popen([sys.executable, "-c", RECORDER, kind, path, str(limit)], **pipes)
    assert child.stdout.readline() == b"ready\n"
    return child


def test_after_kill_9_at_most_the_last_second_is_gone(tmp_path, kind):
    path = tmp_path / "a"
    with recorder(kind, path) as child:
        try:
            child.stdin.write(RAMP.tobytes())
            child.stdin.flush()
            until(lambda: path.exists() and path.stat().st_size > 7 * (2000 + spec.HEADER[kind]))
        finally:
            child.kill()
    assert child.returncode == -signal.SIGKILL
    stream = play(SOURCES[kind](path))
    assert len(stream.samples) >= len(RAMP) - 1000
    np.testing.assert_array_equal(stream.samples, RAMP[: len(stream.samples)])
    assert stream.time(0) == T0 + 0.25


def test_a_file_size_limit_ends_the_flowgraph_and_what_was_written_reads(tmp_path, kind):
    with recorder(kind, tmp_path / "a", limit=8000) as child:
        error = child.communicate(RAMP.tobytes(), timeout=60)[1].decode()
    assert child.returncode == 0
    assert f"{tmp_path / 'a'}: byte 8000: cannot write: File too large" in error
    kept = (8000 - 4 * spec.HEADER[kind]) // 2 - 250
    np.testing.assert_array_equal(play(SOURCES[kind](tmp_path / "a")).samples, RAMP[:kept])


def test_a_full_disk_ends_an_endless_flowgraph(kind):
    sink = SINKS[kind]("/dev/full", sample_rate=1000, frequency=1e9, start_time=START)
    graph = chain(blocks.null_source(gr.sizeof_gr_complex), sink)
    graph.start()
    finish(graph)
    assert "/dev/full" in sink.error()
    assert "No space left" in sink.error()


def test_a_second_of_20_megasamples_is_taken_while_the_disk_stalls(tmp_path, kind):
    os.mkfifo(tmp_path / "disk")
    sink = SINKS[kind](tmp_path / "disk", sample_rate=20e6, frequency=1e9, start_time="2026-039")
    head = blocks.head(gr.sizeof_gr_complex, 22_000_000)
    graph = chain(blocks.null_source(gr.sizeof_gr_complex), head, sink)
    graph.start()
    replay = deepspace.recording_source(tmp_path / "disk")
    try:
        until(lambda: sink.nitems_read(0) == 22_000_000)
    finally:
        drain = threading.Thread(target=chain(replay, blocks.null_sink(gr.sizeof_gr_complex)).run)
        drain.start()
        finish(graph)
        drain.join()
    assert (replay.nitems_written(0), replay.problems(), sink.error()) == (22_000_000, [], None)
