"""QPSK, OQPSK, GMSK and shaped BPSK, on signals made in NumPy."""

from dataclasses import replace

import ccsds
import numpy as np
import pdus
import pytest
from gnuradio import deepspace, gr
from gnuradio.deepspace.bindings import native
from receiving import receive

from benchmarks.filtered_waves import FilteredWave, rail_error_rate
from benchmarks.waves import loss_db, random_levels

QPSK = FilteredWave(43e3, 20e3, "qpsk", offset=789, drift=3, clock_ppm=80)
WAVES = {
    "qpsk": QPSK,
    "qpsk-rrc": replace(QPSK, rolloff=0.35),
    "oqpsk": replace(QPSK, modulation="oqpsk"),
    "oqpsk-rrc": replace(QPSK, modulation="oqpsk", rolloff=0.5),
    "gmsk-0.5": replace(QPSK, modulation="gmsk", bt=0.5),
    "gmsk-0.25": replace(QPSK, modulation="gmsk", bt=0.25),
    "bpsk-rrc": replace(QPSK, modulation="bpsk", rolloff=0.35, symbol_rate=10e3),
}
SHORT = {"randomized": True, "reed_solomon": "dual", "frame_length": 60, "convolutional": "ccsds"}
CODES = {
    "none": {"frame_length": 100},
    "short marker": {"frame_length": 100, "marker": "EDE2"},
    "reed-solomon": {"reed_solomon": "dual", "randomized": True},
    "concatenated": SHORT | {"time_tag": "last"},
    "differential": SHORT | {"waveform": "nrz-m", "descrambler": "iess-308"},
    "punctured": SHORT | {"puncture": "5/6"},
    "turbo": {"turbo": "1/3", "frame_length": 223, "randomized": True},
    "ldpc": {"ldpc": "1/2", "frame_length": 128, "randomized": True},
    "sliced": {"ldpc": "1/2", "ldpc_block": 128, "frame_length": 70, "crc": True},
}


def padded(levels):
    """The ends of a filtered wave join, so the frames are kept from them."""
    return np.r_[random_levels(32), levels, random_levels(32 + len(levels) % 2)]


def coded(count, **keys):
    link = deepspace.Link(**keys)
    frames = ccsds.random_frames(count, link.frame_bytes)
    frames = [ccsds.with_crc(frame[:-2]) for frame in frames] if link.crc else frames
    encoder = native.FramesToSymbols(link.coding())
    sent = encoder.push(np.frombuffer(b"".join(frames), np.uint8))[0]
    return frames, padded(np.r_[sent, encoder.flush()[0]])


def turned(symbols, quarters, is_mirrored=False):
    pairs = (symbols[::2] + 1j * symbols[1::2]) * 1j**quarters
    return (pairs.conj() if is_mirrored else pairs).astype(np.complex64).view(np.float32)


def decoded(symbols, **keys):
    decoder = native.SymbolsToFrames(deepspace.Link(modulation="qpsk", **keys).coding())
    pieces = np.array_split(np.asarray(symbols, np.float32), 23)
    found = [frame for piece in pieces for frame in decoder.push(piece)] + decoder.flush()
    return [frame.data for frame in found if frame.good]


@pytest.mark.parametrize("name", WAVES)
def test_the_loss_at_two_samples_in_a_channel_symbol(name):
    wave, levels = replace(WAVES[name], sample_rate=20e3, delay=1e-5), random_levels(240_000)
    received = receive(wave.samples(levels, 6), wave)
    loss = loss_db(rail_error_rate(received.symbols, levels), 6)
    assert -0.15 < loss <= (0.5 if wave.bt else 0.3)
    assert received.locks == [True]
    assert received.median("es_n0_db") == pytest.approx(6, abs=0.9 if wave.bt else 0.3)


@pytest.mark.parametrize("name", WAVES)
@pytest.mark.parametrize("is_mirrored", [False, True])
def test_every_frame_comes_with_its_time_from_any_phase_and_either_sense(name, is_mirrored):
    wave, frames = WAVES[name], ccsds.random_frames(12, 60)
    levels = padded(ccsds.encode(frames, **SHORT))
    for seed in range(4):
        samples = wave.samples(levels, 1.5, seed)
        start = native.Time(1_800_000_000)
        received = receive(samples.conj() if is_mirrored else samples, wave, start, **SHORT)
        assert received.data == frames
        rate = len(levels) / len(samples) * wave.sample_rate
        places = [(frame.earth_received_time - start) * rate for frame in received.frames]
        assert places == pytest.approx(32 + 64 + 1536 * np.arange(12), abs=0.15)


@pytest.mark.parametrize("code", CODES)
def test_all_eight_rotations_are_resolved_from_either_rail(code):
    frames, symbols = coded(8, **CODES[code])
    for case in range(16):
        read = turned(np.roll(symbols, case // 4 % 2), case % 4, case >= 8)
        assert decoded(read[case % 3 :], **CODES[code]) == frames, case


@pytest.mark.parametrize("code", CODES)
def test_a_slip_costs_only_the_frames_around_it(code):
    frames, symbols = coded(40, **CODES[code])
    cuts = 2 * (len(symbols) * np.array([0.262, 0.513, 0.738]) // 2).astype(int)
    noisy = ccsds.noisy(symbols, 12, 1)
    pieces = [turned(*each) for each in zip(np.split(noisy, cuts), (0, 1, 0, 3), strict=True)]
    found = decoded(np.concatenate(pieces), **CODES[code])
    whole = [frame for frame in found if frame in frames]
    assert whole == [frame for frame in frames if frame in whole]
    assert len(whole) >= 40 - 3 * (3 if code == "sliced" else 1)
    # Without a check, the frame in which a slip falls is passed on as it is.
    assert len(found) - len(whole) <= (3 if code in ("none", "short marker") else 0)


@pytest.mark.parametrize("name", ["qpsk-rrc", "oqpsk-rrc", "gmsk-0.5"])
@pytest.mark.parametrize("degrees", [90, 180, 270])
def test_a_step_in_the_carrier_s_phase_costs_one_frame(name, degrees):
    wave, frames = WAVES[name], ccsds.random_frames(20, 60)
    samples = wave.samples(padded(ccsds.encode(frames, **SHORT)), 6)
    samples[round(len(samples) * 8.4 / 20) :] *= np.exp(1j * np.radians(degrees))
    found = receive(samples, wave, **SHORT).data
    assert [frame for frame in found if frame != frames[8]] == frames[:8] + frames[9:]


@pytest.mark.parametrize("name", ["qpsk-rrc", "oqpsk-rrc", "gmsk-0.25"])
@pytest.mark.parametrize(("rate", "es_n0_db"), [("1/2", -0.8), ("1/6", -6.5)])
@pytest.mark.slow
def test_turbo_frames_are_received_near_their_threshold(name, rate, es_n0_db):
    keys = {"turbo": rate, "frame_length": 223, "randomized": True, "crc": True}
    wave = replace(WAVES[name], sample_rate=2.1e6, symbol_rate=2e6, offset=1e4, drift=0)
    frames, levels = coded(30, **keys)
    assert receive(wave.samples(levels, es_n0_db), wave, **keys).data == frames


@pytest.mark.parametrize("name", WAVES)
def test_noise_and_a_tone_give_no_lock(name):
    noise = np.random.default_rng(0).standard_normal(1_000_000).view(complex)
    tone = 2 * np.exp(0.1j * np.arange(len(noise))) * (np.arange(len(noise)) > 250_000)
    received = receive(noise + tone, WAVES[name], **SHORT)
    assert (received.locks, received.frames) == ([], [])


@pytest.mark.parametrize("name", WAVES)
def test_the_transmitter_makes_the_textbook_signal(name):
    wave = replace(WAVES[name], sample_rate=250e3, offset=5e3, drift=0, clock_ppm=0)
    levels = random_levels(2000)
    link = deepspace.Link(**wave.link(), carrier_offset=wave.offset)
    modulator = native.SymbolsToSamples(link.signal(wave.sample_rate))
    pieces = [modulator.push(piece)[0] for piece in np.array_split(levels, 37)]
    ideal = wave.samples(levels, 200)[500:-500]
    made = np.concatenate([*pieces, modulator.flush()[0]])[500:][: len(ideal)]
    assert np.mean(np.abs(made) ** 2) == pytest.approx(1, abs=0.03)
    likeness = abs(np.vdot(ideal, made)) / np.linalg.norm(ideal) / np.linalg.norm(made)
    assert likeness > (0.9999 if wave.rolloff or wave.bt else 0.995)


def test_qpsk_has_the_points_of_the_standard():
    link = deepspace.Link(modulation="qpsk", symbol_rate=2)
    bits = np.array([0, 0, 1, 0, 1, 1, 0, 1, 0, 0, 0, 0, 0, 0], np.float32)
    samples = native.SymbolsToSamples(link.signal(8)).push(2 * bits - 1)[0]
    assert np.angle(samples[4:32:8], deg=True) % 360 == pytest.approx([45, 135, 225, 315], abs=0.1)


@pytest.mark.parametrize("name", ["qpsk-rrc", "oqpsk", "gmsk-0.25"])
def test_the_blocks_send_and_receive(name):
    link, frames = WAVES[name].link() | SHORT, ccsds.random_frames(6, 60)
    graph, receiver = gr.top_block(), deepspace.telemetry_receiver(link)
    graph.connect(
        pdus.source(np.frombuffer(b"".join(frames), np.uint8)),
        deepspace.telemetry_transmitter(link, output_rate=47e3, stream=True),
        receiver,
    )
    assert pdus.data(pdus.collect(graph, receiver, "frames")[0]) == frames


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"rolloff": 0.5}, "rolloff needs modulation bpsk or qpsk or oqpsk"),
        ({"modulation": "qpsk", "bt": 0.5}, "bt needs modulation gmsk"),
        ({"modulation": "oqpsk", "precoded": False}, "precoded is only for modulation gmsk"),
        ({"modulation": "qpsk", "rolloff": 35}, "from 0.05 to 1"),
        ({"modulation": "gmsk", "waveform": "biphase-l"}, "needs an NRZ waveform"),
        ({"modulation": "qpsk", "input_rate": 900}, "two samples a pair"),
    ],
)
def test_a_link_that_makes_no_sense_is_refused(keys, words):
    with pytest.raises(deepspace.ArgumentError, match=words):
        deepspace.telemetry_receiver(frame_length=60, symbol_rate=1000, **keys)
