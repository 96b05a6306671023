"""Downconverters that invert the spectrum."""

import ccsds
import numpy as np
import pdus
import pytest
import spec
from command import gr_deepspace, refusal
from flow import SINKS, SOURCES, Stream, messages, play, record, run, tagged
from gnuradio import blocks, deepspace, gr
from spec import T0

from benchmarks.waves import Wave

CODES = spec.random_codes(20_000, 8)
SWAPPED = CODES[:, ::-1]
TAGS = {0: {"rx_time": (T0, 0.0), "rx_rate": 4000.0, "rx_freq": 8.42e9}}


def inverted(samples):
    return (samples.imag + 1j * samples.real).astype(np.complex64)


def stored_codes(path):
    return np.concatenate([piece.codes for piece in spec.read(path)])


@pytest.mark.parametrize("kind", SOURCES)
def test_sources_and_open_exchange_i_and_q(save, kind):
    path = save(*spec.records(kind, CODES, 8, 4000))
    for source in (SOURCES[kind], deepspace.recording_source):
        stream = play(source(path, swap_iq=True))
        np.testing.assert_array_equal(stream.samples, spec.values(SWAPPED, 8))
        assert stream.tags("rx_freq") == play(source(path)).tags("rx_freq")
    with deepspace.open(path, swap_iq=True) as recording:
        np.testing.assert_array_equal(recording[5:9000], spec.values(SWAPPED[5:9000], 8))


@pytest.mark.parametrize("kind", SINKS)
def test_sinks_and_create_exchange_i_and_q(tmp_path, kind):
    record(SINKS[kind](tmp_path / "a", bits=8, swap_iq=True), spec.values(CODES, 8), TAGS)
    options = {"format": kind, "sample_rate": 4000, "start_time": "2026-02-08", "frequency": 8.42e9}
    with deepspace.create(tmp_path / "b", bits=8, swap_iq=True, **options) as recorder:
        recorder.write(spec.values(CODES, 8))
    for name in "ab":
        np.testing.assert_array_equal(stored_codes(tmp_path / name), SWAPPED)


def tone(hertz):
    noise = np.random.default_rng(0).standard_normal(16_000).view(complex) / 1e4
    return np.exp(2j * np.pi * hertz * np.arange(8000) / 4000) + noise


def test_steer_exchanges_them_before_it_shifts():
    sink = blocks.vector_sink_c()
    run(tagged(inverted(tone(300)), TAGS), deepspace.steer(offset=300, swap_iq=True), sink)
    np.testing.assert_allclose(Stream.of(sink).samples, 1, atol=1e-3)


def test_the_meter_finds_the_carrier_on_its_true_side():
    graph, debug = gr.top_block(), blocks.message_debug()
    meter = deepspace.carrier_meter(swap_iq=True)
    graph.connect(tagged(inverted(tone(300)), TAGS), meter)
    graph.msg_connect(meter, "measurement", debug, "store")
    graph.run()
    assert messages(debug)[0]["residual_hz"] == pytest.approx(300, abs=0.01)


@pytest.mark.parametrize("modulation", ["pcm/pm", "bpsk"])
def test_the_receiver_finds_the_carrier_on_its_true_side(modulation):
    link = {"randomized": True, "reed_solomon": "dual", "frame_length": 60}
    wave = Wave(160e3, 10e3, offset=3456.7, modulation=modulation)
    frames = ccsds.random_frames(30, 60)
    samples = inverted(wave.samples(ccsds.encode(frames, **link), 15))
    link |= wave.link() | {"carrier_offset": 3456.7, "carrier_range": 500}
    graph = gr.top_block()
    receiver = deepspace.telemetry_receiver(link, input_rate=160e3, swap_iq=True)
    graph.connect(pdus.source(samples), receiver)
    decoded, statuses = pdus.collect(graph, receiver, "frames", "carrier_status")
    assert pdus.data(decoded) == frames
    assert statuses[-1]["residual_hz"] == pytest.approx(3456.7, abs=2)


def test_the_flag_serves_records_and_bare_samples(tmp_path, save):
    path = save(*spec.records("rdef", CODES, 8, 4000))
    gr_deepspace("convert", path, tmp_path / "a.prd", "--swap-iq")
    bare = [save(spec.values(CODES, 8).tobytes(), name="a.cf32"), tmp_path / "b.prd"]
    described = ["--sample-rate", "4k", "--start-time", "2026-02-08", "--bits", "8"]
    gr_deepspace("convert", *bare, *described, "--swap-iq")
    for name in ("a.prd", "b.prd"):
        np.testing.assert_array_equal(stored_codes(tmp_path / name), SWAPPED)


def test_doppler_undoes_what_simulate_inverts(tmp_path):
    gr_deepspace(
        "simulate", tmp_path / "a.prd", "--offset", "900", "--doppler-rate", "0", "--swap-iq"
    )
    for flags, hertz in (([], -900), (["--swap-iq"], 900)):
        names, row = gr_deepspace("doppler", tmp_path / "a.prd", *flags).stdout.splitlines()[:2]
        found = dict(zip(names.split(","), row.split(","), strict=True))
        assert float(found["residual_hz"]) == pytest.approx(hertz, abs=0.1)


def test_it_is_refused_for_what_has_no_i_and_q(save):
    assert "complex samples" in refusal("decode", save(bytes(800), name="a.f32"), "--swap-iq")
