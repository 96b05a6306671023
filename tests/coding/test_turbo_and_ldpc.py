"""The turbo and LDPC codes in a stream: noise, synchronisation, times and false frames."""

import json
from dataclasses import replace

import ccsds
import numpy as np
import pytest
import spec
from command import gr_deepspace
from gnuradio import deepspace
from gnuradio.deepspace.bindings import native
from gnuradio.deepspace.telemetry.link.budget import Budget, detector_bandwidths

from benchmarks.modern_codes import (
    PUBLISHED,
    Code,
    count_lost,
    losses,
    random_frames,
    received,
    with_noise,
)
from benchmarks.waves import Wave

TURBO, LOWEST = Code("turbo", "1/2", 223), Code("turbo", "1/6", 223)
AR4JA, C2 = Code("ldpc", "1/2", 128), Code("ldpc", "7/8", 892)
FOUR = pytest.mark.parametrize("code", [TURBO, LOWEST, AR4JA, C2], ids=str)


def decoded(symbols, marks=None, **keys):
    decoder = native.SymbolsToFrames(deepspace.Link(**keys).decoding())
    return decoder.push(np.asarray(symbols, np.float32), marks) + decoder.flush()


def numbers(found, frames):
    """Which of the frames that were sent are good. Any other good frame raises KeyError."""
    sent = {frame[:-2].tobytes(): number for number, frame in enumerate(frames)}
    return [sent[each.data[:-2]] for each in found if each.good]


def strong(code, count):
    frames, levels = random_frames(code, count)
    return frames, with_noise(levels, code.es_n0_db(PUBLISHED[code] + 1.5)), len(levels) // count


@pytest.mark.parametrize("code", PUBLISHED, ids=str)
def test_the_threshold_is_within_015_db_of_the_published_one(code):
    count = 100 if code.frame_bytes > 1000 else 600
    assert losses(code, [PUBLISHED[code] + 0.15], count)[0] <= 0.01
    assert losses(code, [PUBLISHED[code] - 0.8], 20)[0] > 0.1


@FOUR
def test_each_frame_comes_with_its_last_symbol_and_has_its_exact_time(code):
    frames, symbols, period = strong(code, 5)
    link = deepspace.Link(symbol_rate=80, station_delay=0.25, **code.keys())
    decoder = native.SymbolsToFrames(link.decoding())
    decoder.push(symbols[:777], native.Marks(time=native.Time(spec.T0)))
    for number, piece in enumerate(symbols[777:].reshape(5, period)):
        (frame,) = decoder.push(1e-4 * piece)
        assert (numbers([frame], frames), frame.inverted) == ([number], True)
        due = (777 + number * period + link.marker_length) / 80 - 0.25
        assert frame.earth_received_time - native.Time(spec.T0) == pytest.approx(due, abs=1e-9)


@FOUR
def test_slips_flips_fades_spikes_and_lost_markers_cost_only_their_own_frames(code):
    frames, symbols, period = strong(code, 14)
    blocks, size = (
        list(symbols[777:].reshape(14, period)),
        deepspace.Link(**code.keys()).marker_length,
    )
    blocks[0][:size] = blocks[2][:size] = 0
    blocks[3][500:503] = np.nan, 1e9, -np.inf
    blocks[4] = np.delete(blocks[4], period // 3)
    blocks[6] = np.delete(blocks[6], np.s_[200:700])
    blocks[8] *= -1000
    blocks[9][size:] = np.random.default_rng(0).normal(size=period - size)
    blocks[11] = np.r_[blocks[11], symbols[:777]]
    blocks[13] = blocks[13][:-2]
    found = decoded(np.concatenate(blocks), **code.keys())
    assert set(range(14)) - {4, 6, 9} <= set(good := numbers(found, frames))
    assert good == sorted(set(good))
    assert any(not each.good for each in found)


@FOUR
@pytest.mark.parametrize("randomized", [False, True])
def test_noise_and_silence_give_no_good_frame(code, randomized):
    keys = code.keys() | {"crc": False, "randomized": randomized}
    link, frame = deepspace.Link(**keys), ccsds.random_frames(1, code.frame_bytes)[0]
    block = native.FramesToSymbols(link.coding()).push(np.frombuffer(frame, np.uint8))[0]
    marker, random = block[: link.marker_length], np.random.default_rng(1)
    size = len(block) - len(marker)
    marked = [np.r_[marker, random.normal(size=size) * scale] for scale in [0, 1e-9] + [1] * 40]
    levels = [np.r_[block, np.full(4 * size, level)] for level in (0, 1, -1)]
    found = decoded(np.concatenate([*marked, *levels, random.normal(size=500_000)]), **keys)
    assert [each.data for each in found if each.good] == [frame] * 3


def test_without_a_crc_a_turbo_frame_says_how_sure_it_is():
    keys = TURBO.keys() | {"crc": False}
    frames = np.random.default_rng(0).integers(0, 256, (300, 223), np.uint8)
    levels = native.FramesToSymbols(deepspace.Link(**keys).coding()).push(frames.ravel())[0]
    found = decoded(with_noise(levels, TURBO.es_n0_db(0.8)), **keys)
    assert 150 < len(numbers(found, frames)) < 290
    assert all((each.certainty > 0.9) == each.good for each in found)


@pytest.mark.parametrize(
    ("rate", "block", "words"), [("1/2", 128, 1), ("4/5", 512, 3), ("7/8", 892, 8)]
)
def test_a_sliced_stream_gives_timed_frames_and_a_failed_codeword_spoils_its_own(
    rate, block, words
):
    frames = ccsds.random_frames(120, 301)
    stream = ccsds.cadus(frames)
    stream += b"\x55" * (-len(stream) % (block * words))
    # The slices are put together here from plain codewords, which the reference vectors hold.
    plain = deepspace.Link(ldpc=rate, frame_length=block)
    coded = native.FramesToSymbols(plain.coding()).push(np.frombuffer(stream, np.uint8))[0]
    coded, size = coded.reshape(len(stream) // block, -1), plain.marker_length
    length = coded.shape[1] - size
    signs = 1 - 2.0 * np.resize(np.unpackbits(ccsds.SEQUENCE), length * words)
    bodies = coded[:, size:].reshape(-1, length * words) * signs
    symbols = np.c_[coded[::words, :size], bodies].ravel()
    keys = {"ldpc": rate, "ldpc_block": block, "ldpc_codewords": words, "randomized": True}
    keys |= {"frame_length": 301, "symbol_rate": 1e4}
    encoder = native.FramesToSymbols(deepspace.Link(**keys).coding())
    ours = encoder.push(np.frombuffer(b"".join(frames), np.uint8))[0]
    np.testing.assert_array_equal(np.r_[ours, encoder.flush()[0]], symbols)

    def symbol_of(byte):
        word, within = divmod(byte, block)
        return (word // words + 1) * size + word * length + 8 * within

    symbols[symbol_of(20 * block) :][:length] = np.random.default_rng(0).normal(size=length)
    found = decoded(-symbols, native.Marks(time=native.Time(spec.T0)), **keys)
    whole = [n for n in range(120) if 305 * n + 305 <= 20 * block or 305 * n + 4 >= 21 * block]
    good = [each for each in found if each.good]
    assert [each.data for each in good] == [frames[n] for n in whole]
    times = [each.earth_received_time - native.Time(spec.T0) for each in good]
    assert times == pytest.approx([symbol_of(305 * n + 4) / 1e4 for n in whole], abs=1e-9)


DIRECT = Wave(80.3e3, 10e3, offset=1234.5, drift=1, clock_ppm=20)
SUBCARRIER = replace(DIRECT, modulation="pcm/psk/pm", subcarrier=10e3, sample_rate=320.3e3)


@pytest.mark.parametrize(
    "wave",
    [
        DIRECT,
        replace(DIRECT, waveform="biphase-l", sample_rate=160.3e3),
        replace(SUBCARRIER, sample_rate=80.3e3),
        replace(SUBCARRIER, subcarrier_waveform="square"),
        replace(DIRECT, modulation="bpsk"),
    ],
    ids=["NRZ", "bi-phase", "sine", "square", "BPSK"],
)
def test_the_loops_hold_at_the_threshold_of_rate_one_sixth(wave):
    frames, levels = random_frames(LOWEST, 20)
    samples = wave.samples(wave.pulses(levels), LOWEST.es_n0_db(PUBLISHED[LOWEST] + 0.45))
    symbols, locked = received(wave, LOWEST, samples)
    assert locked == 1
    assert count_lost(LOWEST, frames, symbols) == 0


@pytest.mark.parametrize(
    "code",
    [
        "--turbo 1/3 --frame-length 446 --crc",
        "--ldpc 7/8",
        "--ldpc 2/3 --ldpc-block 128 --ldpc-codewords 2 --frame-length 200 --randomizer-period "
        "131071",
        "--puncture 5/6 --reed-solomon dual --reed-solomon-errors 8 --descrambler iess-308",
    ],
)
def test_what_simulate_sends_decode_receives_and_link_budgets(tmp_path, code):
    flags = ["--symbol-rate", "20k", "--waveform", "biphase-l", "--randomized", *code.split()]
    gr_deepspace("simulate", path := tmp_path / "a.prd", "--duration", 3, *flags)
    report = json.loads(gr_deepspace("decode", path, "--json", *flags).stdout)
    assert report["good_frames"] >= 5
    assert report["packets"] > 10
    assert report["failed_code"] == report["channels"][0]["lost"] == 0
    assert "Eb/N0" in gr_deepspace("link", "--pt-n0", 50, *flags).stdout


def test_the_budget_has_the_rate_and_the_threshold_of_the_code():
    link = deepspace.Link(symbol_rate=20e3, **LOWEST.keys())
    assert link.bit_rate == pytest.approx(20e3 * 1784 / 10728)
    assert Budget(link, 40).threshold_db == pytest.approx(PUBLISHED[LOWEST], abs=0.05)
    assert detector_bandwidths(link)[0] == pytest.approx(40e3)


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        ("--reed-solomon dual", "--randomized --reed-solomon none --turbo 1/6 --crc"),
        ("--turbo 1/2 --frame-length 1115 --randomized --crc", "--frame-length 223 --turbo 1/6"),
        ("--turbo 1/6 --frame-length 223 --crc", "--randomized"),
    ],
)
def test_a_wrong_link_is_told_the_right_code(tmp_path, given, advice):
    strong(LOWEST, 6)[1].tofile(path := tmp_path / "a.f32")
    assert f"Try {advice}\n" in gr_deepspace("decode", path, *given.split(), status=1).stderr


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"turbo": "1/2", "frame_length": 1000}, "only 223 or 446 or 892 or 1115 bytes"),
        ({"turbo": "1/2"}, "needs frame_length, the bytes in a frame: 223 or"),
        ({"ldpc": "7/8", "ldpc_block": 128}, "ldpc_block is 128"),
        ({"ldpc": "7/8", "ldpc_codewords": 2}, "needs ldpc_block"),
        ({"ldpc": "7/8", "puncture": "3/4"}, "cannot go with a convolutional code"),
        ({"ldpc": "7/8", "turbo": "1/2"}, "one block code"),
        ({"randomizer_period": 131071}, "needs randomized"),
        ({"descrambler": "x^17+x^12"}, "a polynomial such as"),
    ],
)
def test_a_link_that_cannot_be_is_refused(keys, message):
    with pytest.raises(deepspace.ArgumentError, match=message):
        deepspace.telemetry_decoder(**keys)
