from dataclasses import replace

import ccsds
import numpy as np
import pdus
import pytest
from ccsds import CONCATENATED
from flow import Stream, post, run
from gnuradio import blocks, deepspace, gr
from pdus import data

from benchmarks.waves import Wave, error_rate, loss_db, random_levels

DIRECT = Wave(160e3, 10e3, offset=3456.7)
SINE = replace(DIRECT, modulation="pcm/psk/pm", subcarrier=30e3)
SQUARE = replace(SINE, subcarrier=20e3, subcarrier_waveform="square")
BPSK = replace(DIRECT, modulation="bpsk")
WAVES = {"direct": DIRECT, "sine": SINE, "square": SQUARE, "bpsk": BPSK}
SHORT = {"randomized": True, "reed_solomon": "dual", "frame_length": 60, "convolutional": "ccsds"}
T0 = 1_800_000_000


def receive(samples, wave, *ports, tags=None, most_items=10**8, **link):
    """The soft symbols, and the messages of the ports."""
    tags = {0: {"rx_rate": float(wave.sample_rate)}} if tags is None else tags
    link = wave.link() | {"frame_length": 60} | link
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    receiver = deepspace.telemetry_receiver(link, symbols=True)
    graph.connect(pdus.source(samples, tags), receiver, sink)
    messages = pdus.collect(graph, receiver, *ports, most_items=most_items)
    assert receiver.error() is None
    return np.array(sink.data()), *messages


def framed(wave, count, es_n0_db, link=SHORT):
    frames = ccsds.random_frames(count, link.get("frame_length", 1115))
    return frames, wave.samples(ccsds.encode(frames, **link, waveform=wave.waveform), es_n0_db)


def track(samples, rate, tags=None, **link):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    tracker = deepspace.carrier_tracker(input_rate=rate, **link)
    graph.connect(pdus.source(np.asarray(samples, np.complex64), tags), tracker, sink)
    (statuses,) = pdus.collect(graph, tracker, "status")
    return np.array(sink.data()), statuses


def noise(count, density, rate, seed=0):
    values = np.random.default_rng(seed).standard_normal(2 * count).view(complex)
    return values * np.sqrt(density * rate / 2)


@pytest.mark.parametrize("waveform", ["nrz-l", "biphase-l"])
@pytest.mark.parametrize("name", ["direct", "sine", "square"])
@pytest.mark.slow
def test_the_loss_is_within_0_3_db_at_a_loop_snr_of_25_db(name, waveform):
    wave, levels = replace(WAVES[name], waveform=waveform), random_levels(400_000)
    bandwidth = wave.shares()[0] / wave.noise_density(7.0) / 10**2.5
    (symbols,) = receive(wave.samples(wave.pulses(levels), 7.0), wave, carrier_bandwidth=bandwidth)
    assert -0.15 < loss_db(error_rate(symbols, levels), 7.0) <= 0.3


@pytest.mark.parametrize(
    "wave",
    [
        replace(DIRECT, sample_rate=64e3, symbol_rate=8e3),
        replace(DIRECT, sample_rate=100e3, symbol_rate=8e3, waveform="biphase-l"),
        replace(SINE, sample_rate=64e3, symbol_rate=4e3, subcarrier=12e3),
    ],
    ids=["direct", "biphase", "sine"],
)
def test_the_concatenated_code_loses_no_frame_at_2_8_db_from_8_bit_rdef(tmp_path, wave):
    wave = replace(wave, drift=8, clock_ppm=20, delay=1e-4)
    frames, samples = framed(wave, 25, 2.8 + 10 * np.log10(223 / 255 / 2), CONCATENATED)
    options = {"sample_rate": wave.sample_rate, "frequency": 8.4e9, "start_time": "2026-039"}
    with deepspace.create(
        tmp_path / "pass.prd", bits=8, gain=0.2 / np.std(samples), **options
    ) as recording:
        recording.write(samples)
    graph, receiver = gr.top_block(), deepspace.telemetry_receiver(wave.link() | CONCATENATED)
    graph.connect(deepspace.rdef_source(tmp_path / "pass.prd"), receiver)
    assert data(pdus.collect(graph, receiver, "frames")[0]) == frames


@pytest.mark.parametrize("order", [2, 3])
def test_a_100_hz_loop_at_13_db_holds_500_hz_a_second_for_a_minute(order):
    rate = 40_000
    time = np.arange(60 * rate) / rate
    carrier = np.exp(2j * np.pi * (250 * time**2 - 15_000 * time + 0.3))
    samples = (carrier + noise(len(time), 1 / (100 * 10**1.3), rate)).astype(np.complex64)
    turned, statuses = track(samples, rate, carrier_bandwidth=100, carrier_order=order)
    error = np.unwrap(np.angle(carrier * turned / samples))
    assert np.abs(error).max() < np.pi / 2
    assert np.var(error) == pytest.approx(10**-1.3, rel=0.2)
    assert {status["locked"] for status in statuses} == {True}


def test_the_tracker_reports_sky_frequency_and_cn0():
    time = np.arange(200_000) / 20e3
    samples = np.exp(2j * np.pi * (1234.5 * time - 1.5 * time**2)) + noise(len(time), 1e-4, 20e3)
    _, statuses = track(samples, 20e3, {0: {"rx_time": (T0, 0.0), "rx_freq": 8.4e9}})
    assert len(statuses) > 50
    for status in statuses:
        seconds = status["time"][0] - T0 + status["time"][1]
        assert status["sky_frequency_hz"] == pytest.approx(8.4e9 + 1234.5 - 3 * seconds, abs=5)
    assert np.median([status["cn0_dbhz"] for status in statuses]) == pytest.approx(40, abs=0.4)


@pytest.mark.parametrize("es_n0_db", [-3, 10, 40])
@pytest.mark.parametrize(
    ("wave", "pattern"),
    [(replace(SQUARE, index=1.35), [1]), (replace(SINE, index=1.9), [1]), (DIRECT, [1, -1])],
    ids=["square", "sine", "alternating"],
)
def test_lines_that_are_stronger_than_the_carrier_do_not_fool_it(wave, pattern, es_n0_db):
    _, statuses = track(wave.samples(np.resize(pattern, 30_000), es_n0_db), wave.sample_rate)
    assert max(abs(status["residual_hz"] - 3456.7) for status in statuses) < 200


def test_a_range_keeps_it_from_a_stronger_tone():
    time = np.arange(100_000) / 20e3
    samples = 3 + np.exp(2j * np.pi * 4000 * time) + noise(len(time), 1e-4, 20e3)
    _, statuses = track(samples, 20e3, carrier_offset=4100)
    assert statuses[-1]["residual_hz"] == pytest.approx(4000, abs=5)


@pytest.mark.parametrize("name", WAVES)
@pytest.mark.slow
def test_noise_gives_no_lock_and_no_frames(name):
    samples = noise(2_000_000, 1, 1).astype(np.complex64)
    symbols, *ports = receive(
        samples, WAVES[name], "frames", "carrier_status", "symbol_status", **SHORT
    )
    assert len(symbols) == 125_000
    assert ports[0] == []
    assert [{status["locked"] for status in port} for port in ports[1:]] == [{False}] * 2


@pytest.mark.parametrize("name", WAVES)
@pytest.mark.parametrize("gap", [False, True])
def test_it_reacquires_after_a_fade_or_a_gap_and_loses_no_frame(name, gap):
    wave = WAVES[name]
    frames, first = framed(wave, 10, 4)
    second = framed(replace(wave, offset=-7000, delay=3e-5), 10, 4)[1]
    fade = noise(0 if gap else 333_333, wave.noise_density(4), wave.sample_rate)
    tags = {0: {"rx_rate": wave.sample_rate}} | ({len(first): {"gap": 1000}} if gap else {})
    samples = np.concatenate([fade, first, fade, second, fade]).astype(np.complex64)
    _, found, locks = receive(samples, wave, "frames", "symbol_lock", tags=tags, **SHORT)
    assert data(found) == frames * 2
    assert locks == ([True] if gap else [False, True] * 2 + [False])


@pytest.mark.parametrize("ppm", [-200, 200])
@pytest.mark.parametrize(
    "wave",
    [
        Wave(20e6, 10e6, offset=1e5, averaged=16),
        Wave(2.37e6, 1e6, "bpsk", offset=-1e5),
        Wave(43e3, 10e3, waveform="biphase-m", offset=900),
        Wave(250, 100, "bpsk", offset=3),
        Wave(1e3, 100, waveform="biphase-s", offset=-60),
        Wave(100e3, 100, waveform="biphase-l", offset=20e3),
        Wave(64e3, 160, "pcm/psk/pm", "nrz-l", 22.5e3, "sine", offset=200),
    ],
    ids=lambda wave: f"{wave.symbol_rate:g}-at-{wave.sample_rate:g}",
)
def test_rates_and_clock_errors_at_the_limits(wave, ppm):
    frames, samples = framed(replace(wave, clock_ppm=ppm), 3 if wave.symbol_rate < 200 else 30, 7)
    assert data(receive(samples, wave, "frames", **SHORT)[1]) == frames


@pytest.mark.parametrize("waveform", ["nrz-l", "biphase-l"])
@pytest.mark.parametrize("name", WAVES)
def test_earth_received_time_is_true_to_a_tenth_of_a_symbol(name, waveform):
    wave = replace(WAVES[name], waveform=waveform, clock_ppm=150, delay=0.01234, sample_rate=171e3)
    frames, samples = framed(wave, 20, 4)
    tags = {0: {"rx_time": (T0, 0.5), "rx_rate": wave.sample_rate}}
    _, found, statuses = receive(samples, wave, "frames", "symbol_status", tags=tags, **SHORT)
    assert data(found) == frames
    for index, frame in enumerate(found):
        symbols = (float(frame.time - T0) - 0.5 - wave.delay) * wave.symbol_rate * (1 + 150e-6)
        assert symbols == pytest.approx(64 + 1536 * index, abs=0.1)
    assert np.median([status["es_n0_db"] for status in statuses[1:]]) == pytest.approx(4, abs=1)
    assert statuses[-1]["symbol_rate"] == pytest.approx(10_001.5, abs=0.3)


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_scale_cuts_and_values_that_are_no_numbers_do_not_matter(scale):
    frames, samples = framed(SINE, 5, 6)
    samples *= np.float32(scale)
    samples[5::9000], samples[77::9000] = np.nan, np.inf
    whole, found = receive(samples, SINE, "frames", **SHORT)
    assert data(found) == frames
    assert np.allclose(receive(samples, SINE, most_items=1001, **SHORT)[0], whole, atol=0.02)


def test_table_3_s_bandwidths_work_but_lose_more():
    wave, levels = replace(SQUARE, waveform="biphase-l"), random_levels(100_000)
    samples = wave.samples(wave.pulses(levels), 3)
    auto, dsn = (
        error_rate(receive(samples, wave, bandwidths=b)[0], levels) for b in ("auto", "dsn")
    )
    assert 0.2 < loss_db(dsn, 3) - loss_db(auto, 3) < 2


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ({"symbol_rate": 6000, "input_rate": 10e3}, "two samples a pulse"),
        (
            {"symbol_rate": 100, "input_rate": 10e3, "subcarrier": 2e3},
            "needs modulation pcm/psk/pm",
        ),
        ({"symbol_rate": 100, "modulation": "pcm/psk/pm"}, "needs subcarrier"),
        (SINE.link() | {"input_rate": 50e3}, "subcarrier is 30000 Hz"),
        ({"symbol_rate": 10, "input_rate": 1e6, "modulation": "bpsk"}, "resample"),
        ({}, "needs symbol_rate"),
    ],
)
def test_a_signal_that_cannot_be_received_is_refused(link, words):
    with pytest.raises(deepspace.ArgumentError, match=words):
        deepspace.telemetry_receiver(frame_length=60, **link)


def test_a_stream_with_no_rate_stops_the_block_with_a_message():
    run(
        pdus.source(np.ones(100, np.complex64)),
        receiver := deepspace.telemetry_receiver(SHORT, symbol_rate=9),
    )
    assert "input_rate must be given" in receiver.error()


@pytest.mark.parametrize("waveform", ["nrz-l", "biphase-l"])
@pytest.mark.parametrize("name", WAVES)
def test_the_transmitter_makes_the_textbook_signal(name, waveform):
    wave = replace(WAVES[name], waveform=waveform, sample_rate=1.2e6)
    frames, sink = ccsds.random_frames(2, 60), blocks.vector_sink_c()
    link = wave.link() | SHORT | {"carrier_offset": 5e3, "modulation_index": "60deg"}
    transmitter = deepspace.telemetry_transmitter(link, output_rate=1.2e6, stream=True)
    run(pdus.source(np.frombuffer(b"".join(frames), np.uint8)), transmitter, sink)
    made = Stream.of(sink)
    assert made.tags("rx_rate") == {0: 1.2e6}
    pulses = ccsds.encode(frames, **SHORT, waveform=waveform)
    levels = np.repeat(pulses, len(made.samples) // len(pulses))
    time = np.arange(len(levels)) / 1.2e6
    if wave.subcarrier:
        subcarrier = np.sin(2 * np.pi * wave.subcarrier * time)
        levels = levels * (np.sign(subcarrier.round(9)) if name == "square" else subcarrier)
    ideal = (levels if name == "bpsk" else np.exp(1j * np.pi / 3 * levels)) * np.exp(
        1e4j * np.pi * time
    )
    assert np.mean(np.abs(made.samples[: len(ideal)] - ideal) ** 2) < 0.03


def test_the_transmitter_takes_pdus_and_the_receiver_gives_them_back():
    link, frames = SINE.link() | SHORT, ccsds.random_frames(6, 60)
    transmitter = deepspace.telemetry_transmitter(link, output_rate=200e3)
    graph, before, receiver = (
        gr.top_block(),
        deepspace.derandomizer(),
        deepspace.telemetry_receiver(link),
    )
    for frame in frames:
        post(before, "in", pdus.pdu(ccsds.randomize(frame)))
    post(before, "system", pdus.DONE)
    graph.msg_connect(before, "frames", transmitter, "in")
    graph.connect(transmitter, receiver)
    assert data(pdus.collect(graph, receiver, "frames")[0]) == frames


@pytest.mark.parametrize(
    ("symbol_rate", "drift", "es_n0_db", "link"),
    [
        (100, -2, 10, {}),
        (500, 8, 2, {}),
        (1000, 40, 20, {}),
        (2000, 500, 8.2, {"carrier_bandwidth": 100}),
    ],
)
def test_nrz_on_the_carrier_bears_a_drift_at_low_rates(symbol_rate, drift, es_n0_db, link):
    wave = Wave(16e3, symbol_rate, drift=drift, offset=-1000)
    frames, samples = framed(wave, 4, es_n0_db)
    assert data(receive(samples, wave, "frames", **SHORT, **link)[1]) == frames


@pytest.mark.parametrize("name", WAVES)
def test_close_bursts_on_different_frequencies_are_all_received(name):
    bursts = [framed(replace(WAVES[name], offset=3000 + 100 * n), 2, 12) for n in range(5)]
    pause = noise(16_000, WAVES[name].noise_density(12), 160e3)
    samples = np.concatenate([piece for _, burst in bursts for piece in (burst, pause)])
    found = receive(samples.astype(np.complex64), WAVES[name], "frames", **SHORT)[1]
    assert data(found) == bursts[0][0] * 5


@pytest.mark.parametrize("name", ["direct", "sine", "square"])
def test_a_radio_s_spike_at_0_hz_is_not_taken_for_the_carrier(name):
    wave = replace(WAVES[name], offset=-40e3, sample_rate=320e3)
    frames, samples = framed(wave, 8, 6)
    assert data(receive(samples + np.complex64(1), wave, "frames", **SHORT)[1]) == frames


def test_the_convolutional_code_alone_gives_unrandomised_frames_their_transitions():
    link, frames = (
        {"convolutional": "ccsds", "reed_solomon": "dual", "frame_length": 223},
        ccsds.random_frames(8, 26),
    )
    frames = [frame + bytes(197) for frame in frames]
    samples = DIRECT.samples(ccsds.encode(frames, **link), 8)
    assert data(receive(samples, DIRECT, "frames", **link)[1]) == frames
