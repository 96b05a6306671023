"""A pulse of known time and sky frequency, recorded behind each of GNU Radio's own blocks."""

import numpy as np
import pytest
import spec
from flow import Stream, chain, finish, logged, messages, run, tagged, until
from gnuradio import analog, blocks, deepspace, gr
from gnuradio import filter as filters
from spec import T0
from stepping import stepped

RATE, TUNING, SIZE = 48_000, 8.42e9, gr.sizeof_gr_complex
RADIO = {0: {"rx_time": (T0, 0.0), "rx_rate": float(RATE), "rx_freq": TUNING}}
NOON = np.datetime64(T0, "s")
TAPS = filters.firdes.low_pass(1, RATE, 4000, 1000)
SECONDS = np.arange(3 * RATE) / RATE


def pulse(hz=500, at=1.5):
    return 0.1 * np.exp(-(((SECONDS - at) / 0.01) ** 2) + 2j * np.pi * hz * SECONDS)


def found(path):
    """The seconds after T0 and the hertz above TUNING of the pulse, and the rate."""
    with deepspace.open(path) as recording:
        samples, rate = recording[:].astype(complex), float(recording.sample_rate)
        power = np.maximum(np.abs(samples) ** 2 - np.abs(samples).max() ** 2 / 100, 0)
        index = np.average(np.arange(len(samples)), weights=power)
        seconds = (recording.time(int(index)) - NOON) / np.timedelta64(1, "s") + index % 1 / rate
        turns = np.angle(np.vdot(samples[:-1] * power[1:], samples[1:])) / (2 * np.pi)
        return seconds, recording.frequency(int(index)) - TUNING + turns * rate, rate


def declared(block, delay):
    block.declare_sample_delay(delay)
    return block


def mixed(kind, hz, swapped=False):
    """A block that has a signal source on its other input."""
    ports = gr.io_signature(1, 1, SIZE)
    whole, product = gr.hier_block2("mixer", ports, ports), kind()
    whole.tone = analog.sig_source_c(RATE, analog.GR_COS_WAVE, hz, 1)
    whole.connect(whole, (product, int(swapped)))
    whole.connect(whole.tone, (product, 1 - swapped))
    whole.connect(product, whole)
    return whole


def channel(number, oversampling=1):
    ports = gr.io_signature(1, 1, SIZE)
    whole = gr.hier_block2("bank", ports, ports)
    bank = filters.pfb.channelizer_ccf(4, TAPS, oversampling)
    whole.connect(whole, bank)
    for output in range(4):
        whole.connect((bank, output), whole if output == number else blocks.null_sink(SIZE))
    return whole


def rails(first, second):
    ports = gr.io_signature(1, 1, SIZE)
    whole = gr.hier_block2("rails", ports, ports)
    apart, together = blocks.complex_to_float(), blocks.float_to_complex()
    whole.connect(whole, apart)
    whole.connect((apart, first), (together, 0))
    whole.connect((apart, second), (together, 1))
    whole.connect(together, whole)
    return whole


def second_of_two():
    ports = gr.io_signature(1, 1, SIZE)
    whole, apart = gr.hier_block2("second", ports, ports), blocks.stream_to_streams(SIZE, 2)
    whole.connect(whole, apart, blocks.null_sink(SIZE))
    whole.connect((apart, 1), whole)
    return whole


def rejoined(join):
    """The first input of the block is the stream itself, and the second is shifted by 9 kHz."""
    ports = gr.io_signature(1, 1, SIZE)
    whole = gr.hier_block2("rejoined", ports, ports)
    whole.connect(whole, join, whole)
    whole.connect(whole, filters.freq_xlating_fir_filter_ccf(1, TAPS, 9e3, RATE), (join, 1))
    return whole


BAND = filters.firdes.complex_band_pass(1, RATE, 11_000, 14_000, 1000)
# Each has the blocks, the pulse's offset before them, and the rate after them.
CASES = {
    "fir": (lambda: [filters.fir_filter_ccf(1, TAPS)], 500, RATE),
    "fir by 4": (lambda: [filters.fir_filter_ccc(4, TAPS)], 500, 12_000),
    "declared": (lambda: [declared(filters.fir_filter_ccf(4, TAPS), 57)], 500, 12_000),
    "declared too long": (lambda: [declared(filters.fir_filter_ccf(1, TAPS), 900)], 500, RATE),
    "fft": (lambda: [filters.fft_filter_ccf(3, TAPS)], 500, 16_000),
    "fft declared": (lambda: [declared(filters.fft_filter_ccc(1, TAPS), 57)], 500, RATE),
    "interpolator": (lambda: [filters.interp_fir_filter_ccf(3, TAPS)], 500, 144_000),
    "rational": (lambda: [filters.rational_resampler_ccc(2, 3)], 500, 32_000),
    "rational up": (lambda: [filters.rational_resampler_ccf(5, 2, TAPS)], 500, 120_000),
    "arbitrary": (lambda: [filters.pfb.arb_resampler_ccf(0.25)], 500, 12_000),
    "fractional": (lambda: [filters.mmse_resampler_cc(0.3, 2.5)], 500, 19_200),
    "polyphase": (lambda: [filters.pfb.decimator_ccf(4, TAPS)], 500, 12_000),
    "polyphase fir": (lambda: [filters.pfb.decimator_ccf(4, TAPS, 1, 100, 0, 0)], 12_500, 12_000),
    "polyphase low": (lambda: [filters.pfb.decimator_ccf(4, TAPS, 3)], -11_500, 12_000),
    "polyphase up": (lambda: [filters.pfb.interpolator_ccf(3, TAPS)], 500, 144_000),
    "bank": (lambda: [channel(1)], 12_500, 12_000),
    "bank low": (lambda: [channel(3)], -11_500, 12_000),
    "bank oversampled": (lambda: [channel(1, 2)], 12_500, 24_000),
    "delay": (lambda: [blocks.delay(SIZE, 20_000)], 500, RATE),
    "dc blocker": (lambda: [filters.dc_blocker_cc(1024, True)], 5000, RATE),
    "average": (lambda: [blocks.moving_average_cc(10, 0.1)], 500, RATE),
    "integrate": (lambda: [blocks.integrate_cc(4)], 500, 12_000),
    "translating": (lambda: [filters.freq_xlating_fir_filter_ccf(4, TAPS, 9e3, RATE)], 9500, 12e3),
    "misinformed": (lambda: [filters.freq_xlating_fir_filter_ccc(4, TAPS, 0.25, 1)], 12_500, 12e3),
    "fft translating": (
        lambda: [filters.freq_xlating_fft_filter_ccc(4, TAPS, 4000, RATE)],
        4500,
        12_000,
    ),
    "fft translating far": (
        lambda: [filters.freq_xlating_fft_filter_ccc(4, TAPS, -15_000, RATE)],
        -14_500,
        12_000,
    ),
    "rotator": (lambda: [blocks.rotator_cc(-0.9)], 7000, RATE),
    "product": (lambda: [mixed(blocks.multiply_cc, -7000.25)], 7500, RATE),
    "product swapped": (lambda: [mixed(blocks.multiply_cc, 3000, True)], 500, RATE),
    "conjugate product": (lambda: [mixed(blocks.multiply_conjugate_cc, 7000)], 7500, RATE),
    "quotient": (lambda: [mixed(blocks.divide_cc, 7000)], 7500, RATE),
    "second of two": (lambda: [second_of_two()], 500, 24_000),
    "band, then fewer": (
        lambda: [filters.fir_filter_ccc(1, BAND), filters.fir_filter_ccf(4, [1])],
        12_500,
        12_000,
    ),
    "straight rails": (lambda: [rails(0, 1)], 500, RATE),
    "several": (
        lambda: [
            blocks.rotator_cc(-0.5),
            declared(filters.fir_filter_ccf(2, TAPS), 57),
            blocks.delay(SIZE, 77),
            blocks.multiply_const_cc(2),
            filters.rational_resampler_ccc(2, 3),
            blocks.rotator_cc(0.2),
        ],
        4000,
        16_000,
    ),
}


@pytest.mark.parametrize("ours", ["sink", "steer", "resample"])
@pytest.mark.parametrize("name", CASES)
def test_a_pulse_keeps_its_time_and_sky_frequency(tmp_path, capfd, name, ours):
    make, hz, rate = CASES[name]
    after = {"steer": [deepspace.steer(offset=100)], "resample": [deepspace.resample(decimation=2)]}
    sink = deepspace.rdef_sink(tmp_path / "a.prd")
    run(tagged(pulse(hz), RADIO), *make(), *after.get(ours, []), sink)
    assert found(tmp_path / "a.prd") == (
        pytest.approx(1.5, abs=1e-6),
        pytest.approx(hz, abs=0.2),
        rate / 2 if ours == "resample" else rate,
    )
    assert "passes through" not in logged(capfd)


@pytest.mark.parametrize("name", ["fir", "declared", "polyphase", "delay", "several"])
def test_a_steered_replay_stays_one_file_with_its_gap_and_its_station(tmp_path, name):
    make, hz, rate = CASES[name]
    samples = pulse(hz, 2.5)
    with deepspace.create(tmp_path / "in.prd", sample_rate=RATE, station=24) as out:
        for second in (0, 2):
            tuning = {"epoch": NOON + second, "lo": TUNING, "phase": [0, 10 * (second - 2.5), 5]}
            out.write(samples[second * RATE :][:RATE], time=NOON + second, downconversion=tuning)
    sink = deepspace.rdef_sink(tmp_path / "a.prd")
    run(deepspace.rdef_source(tmp_path / "in.prd"), *make(), sink)
    assert (len(sink.statistics().files), sink.statistics().missing) == (1, rate)
    if name != "delay":
        assert found(tmp_path / "a.prd")[:2] == (
            pytest.approx(2.5, abs=1 / rate),
            pytest.approx(hz, abs=0.2),
        )
    if rate == RATE:
        assert set(deepspace.open(tmp_path / "a.prd").headers()["station"]) == {24}


def test_no_sample_is_lost_while_declared_tags_are_awaited(tmp_path):
    sink = deepspace.rdef_sink(tmp_path / "a.prd")
    run(tagged(pulse(), RADIO), declared(filters.fir_filter_ccf(1, [1]), 30_000), sink)
    np.testing.assert_allclose(deepspace.open(tmp_path / "a.prd")[:], pulse(), atol=1e-4)
    assert deepspace.open(tmp_path / "a.prd").start == NOON


def test_predicts_that_begin_with_the_recording_serve_behind_a_filter(tmp_path):
    steer = deepspace.steer(predicts=[(NOON, TUNING), (NOON + 10, TUNING + 100)])
    sink = deepspace.rdef_sink(tmp_path / "a.prd")
    run(tagged(pulse(), RADIO), filters.fir_filter_ccf(4, TAPS), steer, sink)
    assert found(tmp_path / "a.prd")[:2] == pytest.approx((1.5, 500), abs=0.2)


def test_the_meter_gives_the_sky_frequency_behind_a_mixer():
    noise = np.random.default_rng(0).standard_normal(6 * RATE).view(complex) / 100
    source = tagged(np.exp(2j * np.pi * 9500 * SECONDS) + noise, RADIO)
    meter, debug = deepspace.carrier_meter(), blocks.message_debug()
    graph = chain(source, *CASES["translating"][0](), meter)
    graph.msg_connect(meter, "measurement", debug, "store")
    graph.start()
    finish(graph)
    assert messages(debug)[1]["sky_frequency_hz"] == pytest.approx(TUNING + 9500, abs=0.01)


@pytest.mark.parametrize(("given", "true"), [(TUNING, 9000), (TUNING + 5, 5)])
def test_only_a_frequency_from_before_the_mixer_is_overruled(tmp_path, given, true):
    sink = deepspace.rdef_sink(tmp_path / "a", frequency=given, sample_rate=RATE)
    run(tagged(pulse(), RADIO), *CASES["translating"][0](), sink)
    assert {(each.frequency(), each.rate) for each in spec.read(tmp_path / "a")} == {
        (TUNING + true, 12_000)
    }


class Late(gr.sync_block):
    """A user's block that delays by 480 samples, and does not say so."""

    def __init__(self):
        super().__init__("late", [np.complex64], [np.complex64])
        self.held = np.zeros(480, np.complex64)

    def work(self, inputs, outputs):
        outputs[0][:], self.held = np.split(np.append(self.held, inputs[0]), [len(inputs[0])])
        return len(outputs[0])


@pytest.mark.parametrize("ours", ["sink", "steer", "resample", "channelizer"])
def test_the_delay_option_covers_a_block_that_cannot_be_asked(tmp_path, capfd, ours):
    between = {
        "sink": list,
        "steer": lambda: [deepspace.steer(delay=0.01)],
        "resample": lambda: [deepspace.resample(8000, delay=0.01)],
        "channelizer": lambda: [deepspace.channelizer([TUNING], 8000, delay=0.01)],
    }[ours]()
    late, sink = Late(), deepspace.rdef_sink(tmp_path / "a", delay=None if between else 0.01)
    run(tagged(pulse(), RADIO), late, *between, sink)
    assert found(tmp_path / "a")[0] == pytest.approx(1.5, abs=1e-6)
    assert "passes through" not in logged(capfd)


def test_blocks_that_are_not_known_are_named_in_one_warning_and_the_samples_kept(tmp_path, capfd):
    late, unknown = Late(), [blocks.conjugate_cc(), rails(1, 0), filters.iir_filter_ccf([1], [1])]
    source, sink = tagged(pulse(), RADIO), deepspace.rdef_sink(tmp_path / "a")
    run(source, *unknown, late, sink)
    (warning,) = logged(capfd).splitlines()
    assert "conjugate_cc and float_to_complex and iir_filter_ccf and late" in warning
    np.testing.assert_allclose(deepspace.open(tmp_path / "a")[480:], 1j * pulse()[:-480], atol=1e-4)


@pytest.mark.parametrize("by", ["block", "option"])
def test_an_inversion_that_is_undone_after_a_mixer_turns_its_shift_round(tmp_path, by):
    undoing = [blocks.conjugate_cc()] * (by == "block")
    sink = deepspace.rdef_sink(tmp_path / "a", swap_iq=by == "option")
    run(tagged(pulse(-7000), RADIO), blocks.rotator_cc(0.9), *undoing, sink)
    assert found(tmp_path / "a")[1] == pytest.approx(7000, abs=0.2)


SLIDERS = {
    "translating": (
        lambda: filters.freq_xlating_fir_filter_ccf(1, [1], 1000, RATE),
        lambda block: block.set_center_freq(3000),
    ),
    "rotator": (lambda: blocks.rotator_cc(0.1), lambda block: block.set_phase_inc(-0.3)),
    "product": (
        lambda: mixed(blocks.multiply_cc, 1000),
        lambda block: block.tone.set_frequency(-2000),
    ),
}


@pytest.mark.parametrize("name", SLIDERS)
def test_no_valid_sample_has_a_wrong_frequency_when_a_slider_moves_a_mixer(name):
    make, move = SLIDERS[name]
    mixer, sink = make(), blocks.vector_sink_c()
    tone = np.exp(2j * np.pi * 500 * np.arange(10 * RATE) / RATE)
    with stepped(tone, mixer, deepspace.steer(), sink, tags=RADIO) as (run_to, _):
        run_to(RATE)
        move(mixer)
        for second in range(2, 10):
            run_to(second * RATE)
            until(lambda second=second: sink.nitems_read(0) > (second - 0.1) * RATE)
    stream = Stream.of(sink)
    hertz = np.angle(stream.samples[1:] * stream.samples[:-1].conj()) / (2 * np.pi) * RATE
    tunings = stream.tags("rx_freq")
    latest = np.searchsorted(sorted(tunings), np.arange(len(hertz)), "right") - 1
    hertz = hertz + np.array([tunings[at] - TUNING for at in sorted(tunings)])[latest]
    for at, count in stream.tags("invalid").items():
        hertz[max(at - 1, 0) : at + count] = np.nan
    assert np.nanmax(np.abs(hertz - 500)) < 1
    assert np.isnan(hertz).sum() < 2.5 * RATE


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("add", lambda: [rejoined(blocks.add_cc())]),
        ("keep_m_in_n", lambda: [blocks.keep_m_in_n(SIZE, 1, 4, 3)]),
        (
            "interleaved_short_to_complex",
            lambda: [
                blocks.complex_to_interleaved_short(False, 1e4),
                blocks.interleaved_short_to_complex(False, True, 1e4),
            ],
        ),
    ],
)
def test_a_block_that_only_seems_harmless_is_named(tmp_path, capfd, name, make):
    run(tagged(pulse(), RADIO), *make(), deepspace.rdef_sink(tmp_path / "a"))
    assert f"passes through {name}" in logged(capfd)


def test_a_selector_is_followed_to_its_chosen_input(tmp_path):
    choice = rejoined(blocks.selector(SIZE, 1, 0))
    run(tagged(pulse(9500), RADIO), choice, deepspace.rdef_sink(tmp_path / "a"))
    assert found(tmp_path / "a") == pytest.approx((1.5, 9500, RATE), rel=1e-6)


def test_tags_that_were_moved_to_the_start_of_a_vector_make_no_gap(tmp_path):
    run(tagged(pulse(), RADIO), deepspace.rdef_sink(tmp_path / "a"))
    vectors = blocks.stream_to_vector(SIZE, 1024), blocks.vector_to_stream(SIZE, 1024)
    run(deepspace.rdef_source(tmp_path / "a"), *vectors, deepspace.rdef_sink(tmp_path / "b"))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "b"]
    assert found(tmp_path / "b") == pytest.approx((1.5, 500, RATE), rel=1e-6)


def test_what_a_disabled_copy_drops_is_a_gap(tmp_path):
    valve, sink = blocks.copy(SIZE), deepspace.rdef_sink(tmp_path / "a.prd")
    with stepped(pulse(at=2.5), valve, sink, tags=RADIO) as (run_to, _):
        for sample, is_open in ((RATE // 2, False), (2 * RATE, True), (3 * RATE - 5000, True)):
            run_to(sample)
            until(lambda: sink.nitems_read(0) >= valve.nitems_written(0) - 1)
            valve.set_enabled(is_open)
        until(lambda: sink.statistics().samples >= 1.5 * RATE - 5001)
    assert sink.statistics().missing == 1.5 * RATE
    assert found(sink.statistics().files)[0] == pytest.approx(2.5, abs=1e-6)


def test_a_delay_that_is_changed_moves_the_time(tmp_path):
    delay, sink = blocks.delay(SIZE, 100), deepspace.rdef_sink(tmp_path / "a.prd")
    with stepped(pulse(at=2.5), delay, sink, tags=RADIO) as (run_to, _):
        run_to(RATE)
        delay.set_dly(4000)
        run_to(3 * RATE - 5000)
    assert found(sink.statistics().files[-1])[0] == pytest.approx(2.5, abs=1e-6)
