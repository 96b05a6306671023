"""A radio's spike at 0 Hz costs no frame, and a signal's own line there is left alone."""

from dataclasses import replace

import ccsds
import numpy as np
import pdus
import pytest
from command import gr_deepspace
from gnuradio import deepspace, gr
from hard_signals import FRAMES, LINK, RESIDUAL, WAVES, clean, heard, noisy, seconds_of
from receiving import receive

from benchmarks.waves import random_levels

FEW = FRAMES[:5]


def with_spike(wave, db, wander=0.2):
    signal = clean(wave, FEW)
    shape = 1j + wander * np.exp(2j * np.pi * 0.3 * seconds_of(signal, wave))
    return signal + 10 ** (db / 20) * shape


@pytest.mark.parametrize("name", WAVES)
@pytest.mark.parametrize(("hertz", "db"), [(15, 30), (40, -10), (1234, 10)])
def test_a_wandering_spike_costs_no_frame(name, hertz, db):
    wave = replace(WAVES[name], offset=hertz)
    assert heard(with_spike(wave, db), wave, 4).data == FEW


@pytest.mark.parametrize("name", [name for name in WAVES if name not in RESIDUAL])
def test_a_spike_on_a_suppressed_carrier_costs_no_frame(name):
    wave = replace(WAVES[name], offset=0)
    assert heard(with_spike(wave, 20), wave, 4).data == FEW


@pytest.mark.parametrize("name", ["direct", "sine"])
def test_a_carrier_is_found_5_hz_from_a_steady_spike(name):
    wave = replace(WAVES[name], offset=5)
    assert heard(with_spike(wave, 30, wander=0), wave, 4).data == FEW


@pytest.mark.parametrize("name", RESIDUAL)
@pytest.mark.parametrize(("drift", "db"), [(0, -200), (1, -200), (30, -200), (10, 10)])
def test_a_carrier_at_or_through_0_hz_is_kept(name, drift, db):
    wave = replace(WAVES[name], offset=-2 * drift, drift=drift)
    assert heard(with_spike(wave, db, wander=0), wave, 4).data == FEW


@pytest.mark.parametrize("name", ["bpsk", "oqpsk", "gmsk"])
@pytest.mark.parametrize("hertz", [0, 2])
def test_the_mean_of_data_that_is_mostly_zeros_is_no_spike(name, hertz):
    wave, link = replace(WAVES[name], offset=hertz), {"frame_length": 200}
    frames = [bytes(np.packbits(np.random.default_rng(n).random(1600) > 0.9)) for n in range(4)]
    levels = np.r_[random_levels(16), ccsds.encode(frames, **link), random_levels(16)]
    assert receive(wave.samples(levels, 13), wave, **link).data == frames


@pytest.mark.parametrize("name", ["bpsk", "sine"])
def test_the_block_removes_a_spike_from_a_stream_in_small_pieces(name):
    wave = replace(WAVES[name], offset=300)
    graph = gr.top_block()
    receiver = deepspace.telemetry_receiver(wave.link() | LINK, input_rate=wave.sample_rate)
    graph.connect(pdus.source(noisy(with_spike(wave, 30), wave)), receiver)
    assert pdus.data(pdus.collect(graph, receiver, "frames", most_items=500)[0]) == FEW


@pytest.mark.slow
@pytest.mark.parametrize(("name", "hertz", "db"), [("qpsk", 300, 30), ("square", 0, -200)])
def test_identify_tells_a_spike_from_a_carrier(name, hertz, db):
    wave = replace(WAVES[name], offset=hertz)
    found = deepspace.identify(noisy(with_spike(wave, db), wave, 7), sample_rate=wave.sample_rate)
    assert (found.link.modulation, found.frames) == (wave.modulation, len(FEW))


@pytest.mark.slow
def test_the_command_decodes_beside_a_spike_and_gives_no_warning(tmp_path):
    wave = replace(WAVES["bpsk"], offset=300)
    noisy(with_spike(wave, 20), wave, 7).tofile(tmp_path / "in.cf32")
    link = [
        f"--{key.replace('_', '-')}={value}" for key, value in LINK.items() if value is not True
    ]
    link += ["--randomized", "--modulation=bpsk", "--symbol-rate=2k", "--frame-type=tdm"]
    given = ["decode", "in.cf32", "--sample-rate=32k", "--frames=out", *link]
    assert gr_deepspace(*given, cwd=tmp_path).stderr == ""
    assert (tmp_path / "out").read_bytes() == b"".join(FEW)
