"""Streams of files and arrays, and stages of a user's own."""

import pickle
import signal
import subprocess
import sys
import threading

import flow
import numpy as np
import pytest
import spec
from gnuradio import blocks, deepspace
from stages import Blank, EveryFourth, Halve, Keep, Late, Recut, SumAndDifference, traced

RATE, NOON = 1000, np.datetime64("2026-02-08T12:00:00", "ns")
GIVEN = {"sample_rate": RATE, "frequency": 8.42e9, "start_time": NOON}
RAMP = (np.arange(5000) / 8192 * (1 - 1j)).astype(np.complex64)
MILLISECONDS = NOON + np.arange(6000).astype("timedelta64[ms]")


@pytest.fixture
def steered(tmp_path):
    """Its tuning rises by 20 Hz each second, and its third second is missing."""
    with deepspace.create(path := tmp_path / "a.prd", sample_rate=RATE, bits=8, station=24) as out:
        sweep = {"epoch": NOON, "lo": 8.42e9, "phase": [0.25, 100, 10]}
        out.write(RAMP[:2000], time=NOON, downconversion=sweep)
        out.write(RAMP[2000:], time=MILLISECONDS[3000])
    return path


KEPT = np.r_[:2000, 3000:6000]


def test_every_chunk_knows_its_time_and_tuning_though_no_mark_fell_on_it(steered):
    chunks = list(deepspace.stream(steered).apply(Recut(77)))
    found = traced(chunks)
    np.testing.assert_array_equal(found.times, MILLISECONDS[KEPT])
    np.testing.assert_allclose(found.frequencies, 8.42e9 + 100 + KEPT / 50, rtol=0, atol=1e-5)
    assert chunks[1].frequency == pytest.approx(8.42e9 + 100 + 77 / 50, abs=1e-5)
    assert [chunk.gap for chunk in chunks if chunk.gap] == [1000]


def test_a_stage_keeps_time_tuning_and_station_in_the_file(steered, tmp_path):
    written = deepspace.stream(steered).apply(Halve()).write(tmp_path / "b.prd")
    stored = spec.read(*written.files)
    assert [record.second - spec.T0 for record in stored] == [0, 1, 3, 4, 5]
    assert [record.frequency() - 8.42e9 for record in stored] == [100, 120, 160, 180, 200]
    with deepspace.open(steered) as before, deepspace.open(*written.files) as after:
        assert (after.bits, after.headers()["station"][0]) == (16, 24)
        np.testing.assert_allclose(after[:], before[:] / 2, rtol=0, atol=2**-15)


def test_the_designs_own_line_runs(steered, tmp_path):
    deepspace.stream(steered).apply(Halve()).resample(2000).write(tmp_path / "half.prd")
    with deepspace.open(tmp_path / "half.prd") as made:
        assert (made.sample_rate, len(made), made.gaps) == (2000, 10_000, [(4000, 2000)])


def test_samples_may_be_kept_and_changed_without_harm_to_the_array():
    class InPlace(deepspace.Stage):
        def push(self, chunk):
            chunk.samples *= 2
            return chunk

    long = np.arange(900_000, dtype=np.complex64)
    stream = deepspace.stream(long, **GIVEN).apply(InPlace()).apply(Late())
    for _ in range(2):
        np.testing.assert_array_equal(stream.read(), 2 * np.arange(900_000))
    np.testing.assert_array_equal(long, np.arange(900_000))


def test_the_stage_that_was_given_sees_each_sample_once():
    keep, stream = Keep(), deepspace.stream(RAMP, **GIVEN)
    results = stream.apply(keep)
    assert list(results) == list(results) == []
    np.testing.assert_array_equal(traced(keep.chunks).samples, RAMP)


def test_what_a_stage_leaves_out_is_a_gap_and_what_it_flags_is_invalid(tmp_path):
    deepspace.stream(RAMP, **GIVEN).apply(Blank()).write(tmp_path / "a.sigmf-meta")
    found = traced(deepspace.stream(tmp_path / "a.sigmf-meta"))
    kept = np.r_[:1500, 2700:5000]
    np.testing.assert_array_equal(found.times, MILLISECONDS[kept])
    np.testing.assert_array_equal(kept[~found.valid], np.arange(3000, 3100))


def test_a_stage_may_change_the_rate_if_it_says_so(steered, tmp_path):
    deepspace.stream(steered).apply(Recut(77)).apply(EveryFourth()).write(tmp_path / "b.prd")
    with deepspace.open(tmp_path / "b.prd") as made:
        np.testing.assert_array_equal(made.time(np.arange(len(made))), MILLISECONDS[KEPT[::4]])
        assert made.frequency(-1) == pytest.approx(8.42e9 + 100 + 5996 / 50, abs=1e-5)


@pytest.mark.parametrize(
    ("push", "words"),
    [
        (lambda self, chunk: chunk.with_samples(chunk.samples[::2]), "give their sample_rate"),
        (lambda self, c: c.with_samples(c.samples[::2], sample_rate=100), "do not cover the times"),
        (lambda self, chunk: chunk[::2], "no step"),
        (lambda self, chunk: chunk.samples, "type ndarray, and not a chunk"),
        (lambda self, chunk: chunk.with_samples([chunk.samples]), "one row of numbers"),
    ],
    ids=range(5),
)
def test_samples_whose_times_cannot_be_known_are_refused(tmp_path, push, words):
    stage = type("Own", (deepspace.Stage,), {"push": push})()
    with pytest.raises(deepspace.ArgumentError, match=words):
        deepspace.stream(RAMP, **GIVEN).apply(stage).write(tmp_path / "a.prd")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (lambda s: deepspace.stream(RAMP), "does not say its rate"),
        (lambda s: deepspace.stream(np.ones((4, 2)), sample_rate=1), "one row"),
        (lambda s: s.apply(Halve), "is not a stage"),
        (lambda s: s.apply(SumAndDifference()), "has 2 input"),
        (lambda s: deepspace.measure_carrier(s, start=1), "is a stream already"),
        (lambda s: s.apply(Keep()).read(), "gives results"),
        (lambda s: deepspace.measure_carrier(s.apply(SumAndDifference(), s)), "has 2 channels"),
        (
            lambda s: (
                deepspace.stream(RAMP, sample_rate=1).apply(SumAndDifference(), s).channel(0).read()
            ),
            "UTC",
        ),
    ],
    ids=range(8),
)
def test_a_mistake_is_named(action, words):
    with pytest.raises(deepspace.ArgumentError, match=words):
        action(deepspace.stream(RAMP, **GIVEN))


def test_an_array_with_no_time_gets_none(tmp_path):
    stream = deepspace.stream(RAMP, sample_rate=RATE)
    assert not next(iter(stream)).has_utc
    with pytest.raises(deepspace.ArgumentError, match="UTC is not known"):
        stream.write(tmp_path / "a.prd")


def test_a_stream_is_not_written_over_its_own_input(steered):
    before = steered.read_bytes()
    with pytest.raises(deepspace.Error):
        deepspace.stream(steered).apply(Halve()).write(steered, overwrite=True)
    assert steered.read_bytes() == before


def test_steering_moves_a_tone_by_the_change_of_tuning():
    tone = np.exp(2j * np.pi * 100 * np.arange(3000) / RATE)
    moved = deepspace.stream(tone, **GIVEN).steer(output_frequency=8.42e9 + 100)
    np.testing.assert_allclose(moved.read(), 1, atol=1e-5)


def test_a_stream_can_be_sent_to_another_process(steered):
    stream = deepspace.stream(steered).apply(Halve()).steer(offset=5).resample(500)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(stream)).read(), stream.read())


def test_a_stage_that_cannot_be_copied_is_read_once():
    stage = Halve()
    stage.lock = threading.Lock()
    stream = deepspace.stream(RAMP, **GIVEN).apply(stage)
    np.testing.assert_array_equal(stream.read(), RAMP / 2)
    with pytest.raises(deepspace.ArgumentError, match="has been read already"):
        stream.read()


def test_what_stages_hold_comes_out_before_the_inputs_error(steered):
    made = []
    with pytest.raises(deepspace.FormatError):
        made.extend(deepspace.stream(steered, strict=True).apply(Late()))
    assert sum(map(len, made)) == 2000


LIVE = """
import signal, sys
from gnuradio import deepspace
class Hold(deepspace.Stage):
    held = []
    def push(self, chunk):
        self.held.append(chunk)
        if sum(map(len, self.held)) == 5000:
            print("all has come", flush=True)
    def flush(self):
        return self.held
live = deepspace.stream("-", format="cf32", sample_rate=1000, start_time="2026-039")
live.apply(Hold()).write(sys.argv[1])
assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
"""


def test_ctrl_c_ends_a_programs_live_stream_and_loses_nothing(tmp_path):
    command = [sys.executable, "-c", LIVE, tmp_path / "a.sigmf-meta"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as program:
        program.stdin.write(RAMP.tobytes())
        program.stdin.flush()
        assert program.stdout.readline() == b"all has come\n"
        program.send_signal(signal.SIGINT)
        assert program.wait(60) == 0
    np.testing.assert_array_equal(np.fromfile(tmp_path / "a.sigmf-data", np.complex64), RAMP)


def test_an_array_of_real_numbers_has_no_mirror_image():
    tone = 0.5 * np.cos(2 * np.pi * 37 * np.arange(8000) / 1000)
    for given in (tone, list(tone)):
        rows = deepspace.measure_carrier(given, sample_rate=1000)[1:-1]
        assert list(rows["residual_hz"]) == pytest.approx([37] * 6, abs=1e-3)
        assert list(rows["power_db"]) == pytest.approx([-6.02] * 6, abs=0.02)


def test_a_stage_may_use_its_array_again():
    class Doubler(deepspace.Stage):
        room = np.zeros(1000, np.complex64)

        def push(self, chunk):
            yield chunk.with_samples(np.multiply(chunk.samples, 2, out=self.room))

    samples = np.arange(5000) + 1j
    made = deepspace.stream(samples, sample_rate=1000).apply(Doubler()).read()
    np.testing.assert_array_equal(made, 2 * samples)


def test_results_of_numpy_become_messages():
    class Reporter(deepspace.Stage):
        outputs = 0

        def push(self, chunk):
            yield np.complex64(1j)
            yield {
                "power": np.float32(2),
                "time": np.datetime64(3, "s"),
                "rows": np.eye(2, dtype=int),
            }

    block, debug = deepspace.stage_block(Reporter(), input_rate=1000), blocks.message_debug()
    graph = flow.chain(flow.tagged([1]), block)
    graph.msg_connect(block, "results", debug, "store")
    graph.run()
    assert flow.messages(debug) == [1j, {"power": 2, "time": (3, 0), "rows": [[1, 0], [0, 1]]}]
