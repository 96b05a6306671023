"""GNU Radio's own decimators and mixers, which pass tags on with their old values."""

import ccsds
import numpy as np
import pdus
import pmt
import pytest
import spec
from flow import SINKS, SOURCES, Stream, logged, messages, play, record, run, tagged
from gnuradio import blocks, deepspace, gr
from gnuradio import filter as filters
from spec import T0

from benchmarks.waves import Wave

RADIO = {0: {"rx_time": (T0, 0.0), "rx_rate": 100_000.0, "rx_freq": 8.42e9}}
SIZE = gr.sizeof_gr_complex

TENTHS = {
    "fir_filter": lambda: [filters.fir_filter_ccf(10, [1.0])],
    "fft_filter": lambda: [filters.fft_filter_ccf(10, [1.0])],
    "keep_m_in_n": lambda: [blocks.keep_m_in_n(SIZE, 1, 10, 0)],
    "rational_resampler": lambda: [filters.rational_resampler_ccc(2, 20)],
    "freq_xlating_fir_filter": lambda: [filters.freq_xlating_fir_filter_ccf(10, [1.0], 0, 1e5)],
    "pfb_arb_resampler": lambda: [filters.pfb.arb_resampler_ccf(0.1)],
    "mmse_resampler": lambda: [filters.mmse_resampler_cc(0, 10)],
    "integrate": lambda: [blocks.integrate_cc(2), blocks.copy(SIZE), blocks.integrate_cc(5)],
}


class Passing(gr.sync_block):
    """A user's own block. With `tags`, it adds those to its first sample."""

    def __init__(self, tags=(), signed=False):
        super().__init__("mine", [np.complex64], [np.complex64])
        self.tags, self.signed = dict(tags), signed

    def work(self, inputs, outputs):
        while self.tags:
            key, value = self.tags.popitem()
            signature = pmt.intern(self.alias()) if self.signed else pmt.PMT_F
            self.add_item_tag(0, 0, pmt.intern(key), pmt.to_pmt(value), signature)
        outputs[0][:] = inputs[0]
        return len(outputs[0])


def radio(seconds=2.2):
    return tagged(np.full(round(100_000 * seconds), 0.01), RADIO)


def output_of(*members):
    sink = blocks.vector_sink_c()
    run(*members, sink)
    return Stream.of(sink)


@pytest.mark.parametrize("name", TENTHS)
def test_a_decimated_radio_is_recorded_at_its_true_rate(tmp_path, capfd, name):
    sink = deepspace.rdef_sink(tmp_path / "a")
    run(radio(), *TENTHS[name](), sink)
    assert sink.error() is None
    assert [(piece.rate, piece.second) for piece in spec.read(tmp_path / "a")][-3:] == [
        (10_000, T0 + n) for n in range(3)
    ]
    log = logged(capfd)
    assert f"100000 Hz is stale behind {name}" in log
    assert "sky frequency" not in log


def test_a_decimator_that_hides_its_ratio_is_an_error_unless_it_keeps_everything(tmp_path):
    sinks = {n: deepspace.rdef_sink(tmp_path / str(n)) for n in (1, 10)}
    decimators = {n: blocks.keep_one_in_n(SIZE, n) for n in sinks}
    for n, sink in sinks.items():
        run(radio(), decimators[n], sink)
    assert (sinks[1].error(), spec.read(tmp_path / "1")[0].rate) == (None, 100_000)
    if decimators[10].relative_rate() == 1:
        assert "100000 Hz is stale behind keep_one_in_n" in sinks[10].error()
    else:
        assert spec.read(tmp_path / "10")[0].rate == 10_000


@pytest.mark.parametrize("kind", SINKS)
def test_a_decimated_replay_has_no_overflows(tmp_path, save, kind):
    codes = spec.random_codes(5 * 8000, 8)
    source = SOURCES[kind](save(*spec.records(kind, codes, 8, 8000)))
    sink = SINKS[kind](tmp_path / "a", bits=8)
    run(source, filters.fir_filter_ccf(4, [1.0]), sink)
    assert (sink.statistics().missing, len(sink.statistics().files)) == (0, 1)
    stream = play(SOURCES[kind](tmp_path / "a"))
    np.testing.assert_array_equal(stream.samples, spec.values(codes[::4], 8))
    assert stream.tags("rx_rate")[0] == 2000


def test_an_interpolated_stream_is_recorded_at_its_true_rate(tmp_path):
    run(radio(1), blocks.repeat(SIZE, 3), deepspace.rdef_sink(tmp_path / "a"))
    assert [piece.rate for piece in spec.read(tmp_path / "a")] == [300_000]


def test_interleaved_shorts_keep_the_rate_of_their_samples(tmp_path):
    there, back = blocks.complex_to_interleaved_short(), blocks.interleaved_short_to_complex()
    run(radio(1), there, back, deepspace.rdef_sink(tmp_path / "a"))
    assert spec.read(tmp_path / "a")[0].rate == 100_000


def test_steer_shifts_by_true_hertz_behind_a_decimator():
    stream = output_of(radio(), *TENTHS["fir_filter"](), deepspace.steer(offset=1000))
    assert stream.tags("rx_rate")[0] == 10_000
    assert list(stream.tags("rx_time")) == [0, 10_000, 20_000]
    expected = 0.01 * np.exp(-2j * np.pi * 0.1 * np.arange(22_000))
    np.testing.assert_allclose(stream.samples, expected, atol=1e-6)


def test_resample_gives_the_whole_duration_behind_a_decimator():
    stream = output_of(radio(), *TENTHS["fir_filter"](), deepspace.resample(1000))
    assert len(stream.samples) == 2200


def test_tags_that_resample_has_made_true_are_not_corrected_twice(tmp_path):
    sink = deepspace.rdef_sink(tmp_path / "a")
    run(radio(), *TENTHS["fir_filter"](), deepspace.resample(decimation=5), deepspace.steer(), sink)
    assert spec.read(tmp_path / "a")[0].rate == 2000


def test_carrier_meter_measures_true_hertz_behind_a_decimator():
    noise = np.random.default_rng(0).standard_normal(400_000).view(complex) / 100
    samples = np.exp(2j * np.pi * 1234 * np.arange(200_000) / 1e5) + noise
    graph, meter, debug = gr.top_block(), deepspace.carrier_meter(), blocks.message_debug()
    graph.connect(tagged(samples, RADIO), filters.fir_filter_ccf(10, [1.0]), meter)
    graph.msg_connect(meter, "measurement", debug, "store")
    graph.run()
    assert messages(debug)[0]["residual_hz"] == pytest.approx(1234, abs=0.01)


def test_the_receiver_decodes_behind_a_decimator():
    link = {"randomized": True, "reed_solomon": "dual", "frame_length": 60}
    wave, frames = Wave(320e3, 10e3, offset=3456.7), ccsds.random_frames(30, 60)
    samples = wave.samples(ccsds.encode(frames, **link), 15)
    graph, receiver = gr.top_block(), deepspace.telemetry_receiver(wave.link() | link)
    source = pdus.source(samples, {0: {"rx_rate": 320e3}})
    graph.connect(source, filters.fir_filter_ccf(4, [0.25] * 4), receiver)
    (decoded,) = pdus.collect(graph, receiver, "frames")
    assert pdus.data(decoded)[-20:-1] == frames[-21:-2] or pdus.data(decoded)[-20:] == frames[-20:]


@pytest.mark.parametrize("signed", [False, True])
def test_a_tag_that_was_made_after_the_decimator_is_left_alone(tmp_path, capfd, signed):
    tagger = Passing({"rx_rate": 10_000.0}, signed)
    run(tagged(np.ones(1000)), *TENTHS["fir_filter"](), tagger, deepspace.rdef_sink(tmp_path / "a"))
    assert spec.read(tmp_path / "a")[0].rate == 10_000
    assert ("does not say which block made it" in logged(capfd)) != signed


def test_a_signed_tag_is_corrected_through_a_user_s_own_block(tmp_path, save):
    source = deepspace.rdef_source(save(*spec.records("rdef", spec.random_codes(8000, 8), 8, 8000)))
    passing = Passing()
    run(source, filters.fir_filter_ccf(4, [1.0]), passing, deepspace.rdef_sink(tmp_path / "a"))
    assert spec.read(tmp_path / "a")[0].rate == 2000


def test_a_rate_that_is_given_from_before_the_decimator_is_overruled(tmp_path, capfd):
    run(radio(), *TENTHS["fir_filter"](), deepspace.rdef_sink(tmp_path / "a", sample_rate=100_000))
    assert "that is the rate before fir_filter" in logged(capfd)
    assert spec.read(tmp_path / "a")[0].rate == 10_000


def test_a_gate_for_one_key_does_not_hide_a_decimator():
    gate = blocks.tag_gate(SIZE, False)
    gate.set_single_key("rx_time")
    steer = deepspace.steer(start_time="2026-039T12:00")
    assert output_of(radio(), gate, *TENTHS["fir_filter"](), steer).tags("rx_rate")[0] == 10_000


def decimated_elsewhere(step=10_000):
    """As from another program: the time tags are a second apart, and the rate tag is stale."""
    return {n * step: RADIO[0] | {"rx_time": (T0 + n, 0.0)} for n in range(4)}


@pytest.mark.parametrize("name", ["rdef_sink", "steer", "resample", "carrier_meter", "tracker"])
def test_time_tags_show_a_rate_that_went_stale_in_another_program(tmp_path, name):
    block = {
        "rdef_sink": lambda: deepspace.rdef_sink(tmp_path / "a"),
        "steer": deepspace.steer,
        "resample": lambda: deepspace.resample(1000),
        "carrier_meter": deepspace.carrier_meter,
        "tracker": deepspace.carrier_tracker,
    }[name]()
    ending = [blocks.null_sink(SIZE)] * block.output_signature().min_streams()
    run(tagged(np.ones(40_000), decimated_elsewhere()), block, *ending)
    assert "rx_rate tag of 100000 Hz is stale: the rx_time tags show 10000 samples" in block.error()


def test_irregular_overflows_are_not_taken_for_a_stale_rate(tmp_path):
    tags = {at: RADIO[0] | {"rx_time": (T0 + n, 0.0)} for n, at in enumerate([0, 5000, 25_000])}
    sink = record(deepspace.rdef_sink(tmp_path / "a"), np.ones(40_000), tags)
    assert (sink.error(), sink.statistics().missing) == (None, 175_000)
