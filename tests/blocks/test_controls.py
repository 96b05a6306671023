"""Each setter is judged by its effect on the stream."""

import functools
from fractions import Fraction

import numpy as np
import pmt
import pytest
import spec
from flow import Stream, chain, cycles, logged, messages, model, play, post, running, tagged, until
from gnuradio import blocks, deepspace, gr
from stepping import stepped as stepped_with

from benchmarks.waves import Wave, random_levels

RATE = 1000
TAGS = {0: {"rx_time": (spec.T0, 0.0), "rx_rate": float(RATE), "rx_freq": 8.4e9}}


stepped = functools.partial(stepped_with, tags=TAGS)


def recording(save, seconds, name="pass.prd", start=spec.T0, rate=RATE, **fields):
    codes = spec.random_codes(seconds * rate, 8, seed=start % 100)
    return save(*spec.records("rdef", codes, 8, rate, start, **fields), name=name), spec.values(
        codes, 8
    )


def test_a_paused_source_emits_nothing_and_then_loses_nothing(save):
    path, values = recording(save, 3)
    source, sink, debug = (
        deepspace.rdef_source(path, paused=True),
        blocks.vector_sink_c(),
        blocks.message_debug(),
    )
    graph = chain(source, sink)
    graph.msg_connect(source, "position", debug, "store")
    with running(graph):
        until(lambda: debug.num_messages() >= 2)
        assert (len(sink.data()), source.position()) == (0, deepspace.Time(spec.T0))
        source.seek(1.5)
        assert source.position() == deepspace.Time(spec.T0 + 1, 0.5)
        source.set_paused(False)
        until(lambda: len(sink.data()) == 1500)
    np.testing.assert_array_equal(sink.data(), values[1500:])
    first = messages(debug)[0]
    assert (first["paused"], first["start"], first["stop"]) == (
        True,
        (spec.T0, 0),
        (spec.T0 + 3, 0),
    )


@pytest.mark.parametrize("speed", [None, 1e6])
def test_a_replay_that_would_take_days_ends_once_its_speed_is_raised(save, speed):
    path, values = recording(save, 3)
    source, sink = deepspace.rdef_source(path, speed=1e-5), blocks.vector_sink_c()
    with running(chain(source, sink)):
        until(lambda: len(sink.data()) == 1)
        source.set_speed(speed)
        until(lambda: len(sink.data()) == 3000)
    np.testing.assert_array_equal(sink.data(), values)


def test_a_source_goes_on_with_another_file_and_tags_it(save):
    (first, old), (second, new) = (
        recording(save, 1),
        recording(save, 1, "b.prd", spec.T0 + 50, 2000),
    )
    source, sink, debug = (
        deepspace.rdef_source(first, hold=True),
        blocks.vector_sink_c(),
        blocks.message_debug(),
    )
    graph = chain(source, sink)
    graph.msg_connect(source, "bw", debug, "store")
    with running(graph):
        until(lambda: len(sink.data()) == 1000)
        with pytest.raises(deepspace.FileError):
            source.set_path(first.with_name("absent.prd"))
        source.set_path(second)
        until(lambda: len(sink.data()) == 3000 and debug.num_messages() == 2)
    stream = Stream.of(sink)
    np.testing.assert_array_equal(stream.samples, np.concatenate([old, new]))
    assert (stream.time(1000), stream.tags("rx_rate")[1000]) == (spec.T0 + 50, 2000)
    assert messages(debug) == [("bw", 1000), ("bw", 2000)]


def test_repeat_can_be_turned_on_after_the_source_is_made(save):
    path, values = recording(save, 1)
    source = deepspace.rdef_source(path)
    source.set_repeat(True)
    np.testing.assert_array_equal(play(source, limit=2500).samples, np.tile(values, 3)[:2500])


def test_a_value_that_is_refused_is_raised_or_for_a_slider_logged(save, capfd):
    source = deepspace.rdef_source(recording(save, 1)[0])
    with pytest.raises(deepspace.ArgumentError, match="above zero"):
        source.set_speed(0)
    source.set_speed(0, forgiving=True)
    assert "nothing was changed: speed is 0" in logged(capfd)


def test_a_steered_recording_does_not_clear_the_waterfall_every_second(save):
    codes = spec.random_codes(RATE, 8)
    records = [spec.rdef_record(codes, 8, spec.T0 + n, phase=(0, 2.0 * n, 1, 0)) for n in range(40)]
    source, debug = deepspace.rdef_source(save(*records), hold=True), blocks.message_debug()
    graph = chain(source, blocks.null_sink(gr.sizeof_gr_complex))
    graph.msg_connect(source, "freq", debug, "store")
    with running(graph):
        until(lambda: source.nitems_written(0) == 40 * RATE and debug.num_messages() >= 2)
    assert messages(debug) == [("freq", 8.4e9), ("freq", 8.4e9 + 50)]


def sky_cycles(stream, index):
    """The phase in the sky that the samples and their tags give together, but for 8.4 GHz."""
    models = stream.tags("downconversion")
    tuning, time = models[max(at for at in models if at <= index)], stream.time(index)
    removed = cycles(tuning, time) + (Fraction(tuning["lo"]) - 8_400_000_000) * time
    return float(removed % 1) + np.angle(stream.samples[index]) / (2 * np.pi)


@pytest.mark.parametrize(
    ("options", "change", "tuning"),
    [
        ({"offset": 10}, lambda steer: steer.set_offset(77.7), 77.7),
        ({"output_frequency": 8.4e9 + 10}, lambda steer: steer.set_frequency(8.4e9 + 77.7), 77.7),
        ({"output_frequency": 8.4e9 + 10}, lambda steer: steer.set_offset(5.5), 15.5),
        ({"offset": 10}, lambda steer: steer.set_frequency(8.4e9 - 40), -30),
        (
            {"predicts": [("2026-02-08T11:00", 8.4e9 + 10), ("2026-02-08T13:00", 8.4e9 + 10)]},
            lambda steer: steer.set_offset(-33.3),
            -23.3,
        ),
    ],
)
def test_steer_retunes_with_continuous_phase_and_true_tags(options, change, tuning):
    tone = np.exp(2j * np.pi * 100 * np.arange(4 * RATE) / RATE)
    tags = {0: TAGS[0] | {"downconversion": model(spec.T0, 8.4e9, [0, 0, 0, 0])}}
    steer, sink = deepspace.steer(**options), blocks.vector_sink_c()
    with stepped(tone, steer, sink, tags=tags) as (run_to, _):
        run_to(1337)
        change(steer)
        run_to(3900)
        until(lambda: len(sink.data()) == 3900)
    stream = Stream.of(sink)
    hertz = np.angle(stream.samples[1:] * stream.samples[:-1].conj()) * RATE / (2 * np.pi)
    np.testing.assert_allclose(hertz[:1337], 90, atol=1e-2)
    np.testing.assert_allclose(hertz[1337:], 100 - tuning, atol=1e-2)
    assert stream.tags("rx_freq")[1337] == pytest.approx(8.4e9 + tuning, abs=1e-5)
    errors = [sky_cycles(stream, n) - 100 * n / RATE for n in (0, 1336, 1337, 1999, 2000, 3899)]
    np.testing.assert_allclose((np.array(errors) + 0.5) % 1, 0.5, atol=1e-5)


@pytest.mark.parametrize("clicked", [8.4e9 + 120, 120.0])
def test_a_click_on_a_spectrum_tunes_steer(clicked):
    sink, debug = blocks.vector_sink_c(), blocks.message_debug()
    steer = deepspace.steer(input_rate=RATE, input_frequency=8.4e9, start_time="2026-02-08")
    graph = chain(tagged(np.ones(RATE), repeat=True), blocks.throttle(8, 1e5), steer, sink)
    graph.msg_connect(steer, "freq", debug, "store")
    with running(graph):
        until(debug.num_messages)
        post(steer, "freq", pmt.cons(pmt.intern("freq"), pmt.from_double(clicked)))
        until(lambda: debug.num_messages() == 2)
        count = steer.nitems_written(0)
        until(lambda: sink.nitems_read(0) > count + 2)
    assert messages(debug) == [("freq", 8.4e9), ("freq", 8.4e9 + 120)]
    last, before = sink.data()[-1], sink.data()[-2]
    assert np.angle(last / before) * RATE / (2 * np.pi) == pytest.approx(-120, abs=0.01)


def test_a_sinks_frequency_and_gain_change_at_the_next_sample(tmp_path):
    sink = deepspace.rdef_sink(tmp_path / "a.prd", bits=8, frequency=2.2e9)
    with stepped(np.full(4 * RATE, 0.1 + 0j), sink) as (run_to, _):
        run_to(1000)
        sink.set_frequency(2.3e9)
        run_to(2500)
        sink.set_gain(4)
        run_to(3000)
    stored = spec.read(tmp_path / "a.prd")
    assert [each.frequency() for each in stored] == [2.2e9, 2.3e9, 2.3e9]
    codes = np.concatenate([each.codes[:, 0] for each in stored])
    np.testing.assert_array_equal(codes, [12] * 2500 + [51] * 500)


def test_the_meters_search_and_integration_change_while_it_runs():
    seconds = np.arange(6 * RATE) / RATE
    noise = np.random.default_rng(0).normal(0, 0.01, 2 * len(seconds)).view(complex)
    tones = np.exp(2j * np.pi * 100 * seconds) + 0.3 * np.exp(-2j * np.pi * 250 * seconds) + noise
    meter = deepspace.carrier_meter()
    with stepped(tones, meter, port="measurement") as (run_to, debug):
        run_to(1000)
        meter.set_near(-240)
        run_to(2000)
        meter.set_width(900)
        meter.set_integration(0.5)
        with pytest.raises(deepspace.ArgumentError, match="samples"):
            meter.set_integration(1e-3)
        run_to(3000)
        until(lambda: debug.num_messages() == 4)
    rows = messages(debug)
    assert [round(row["residual_hz"]) for row in rows] == [100, -250, 100, 100]
    assert [row["time"][0] - spec.T0 + row["time"][1] for row in rows] == [0.5, 1.5, 2.25, 2.75]


def test_the_meters_limit_on_drift_changes_while_it_runs():
    seconds = np.arange(3 * RATE) / RATE
    noise = np.random.default_rng(0).normal(0, 1, 2 * len(seconds)).view(complex)
    meter = deepspace.carrier_meter(max_drift=0)
    chirp = 0.5 * np.exp(2j * np.pi * 100 * seconds**2) + noise
    with stepped(chirp, meter, port="measurement") as (run_to, debug):
        run_to(1000)
        meter.set_max_drift(250)
        run_to(2000)
        until(lambda: debug.num_messages() == 2)
    assert [row["detected"] for row in messages(debug)] == [False, True]


@pytest.mark.parametrize("loop", ["carrier", "symbol"])
def test_a_loops_bandwidth_changes_without_a_loss_of_lock(loop):
    wave = Wave(160e3, 10e3, offset=345.6, modulation="bpsk" if loop == "symbol" else "pcm/pm")
    samples = wave.samples(wave.pulses(random_levels(60_000)), 10.0)
    make = deepspace.symbol_demodulator if loop == "symbol" else deepspace.carrier_tracker
    block = make(wave.link(), input_rate=160e3, carrier_bandwidth=20)
    sink = blocks.null_sink(4 if loop == "symbol" else 8)
    with stepped(samples, block, sink, tags=None, port="status") as (run_to, debug):
        run_to(400_000)
        block.set_carrier_bandwidth(60)
        run_to(900_000)
        until(lambda: messages(debug)[-1]["bandwidth_hz"] == pytest.approx(60))
    rows = messages(debug)
    locked = rows[[row["locked"] for row in rows].index(True) :]
    assert all(row["locked"] for row in locked)
    assert {round(row["bandwidth_hz"]) for row in locked} >= {20, 60}


@pytest.mark.parametrize("loop", ["subcarrier", "symbol"])
def test_a_wider_loop_of_the_demodulator_lets_more_noise_into_the_symbols(loop):
    wave = Wave(160e3, 10e3, modulation="pcm/psk/pm", subcarrier=30e3)
    levels = random_levels(60_000)
    samples = wave.samples(wave.pulses(levels), 0.0)

    def mean_level(widen):
        tracker = deepspace.carrier_tracker(wave.link(), input_rate=160e3)
        block, sink = deepspace.symbol_demodulator(wave.link()), blocks.vector_sink_f()
        with stepped(samples, tracker, block, sink, tags=None) as (run_to, _):
            run_to(400_000)
            until(lambda: len(sink.data()) > 15_000)
            if widen:
                getattr(block, f"set_{loop}_bandwidth")(400)
            run_to(900_000)
            until(lambda: len(sink.data()) > 50_000)
        symbols = np.array(sink.data()[30_000:50_000])
        return np.mean(np.abs(symbols)) / np.std(np.abs(symbols))

    assert mean_level(widen=True) < 0.99 * mean_level(widen=False)
