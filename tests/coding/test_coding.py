import ctypes
from fractions import Fraction
from itertools import pairwise

import ccsds
import numpy as np
import pdus
import pmt
import pytest
from ccsds import CONCATENATED
from flow import post, run
from gnuradio import blocks, deepspace, gr
from pdus import data, decode, feed

WAVEFORMS = [f"{pulse}-{letter}" for pulse in ("nrz", "biphase") for letter in "lms"]
SHORT = {"randomized": True, "reed_solomon": "dual", "frame_length": 60}


def encoded(frames, **link):
    sink = blocks.vector_sink_f()
    source = pdus.source(np.frombuffer(b"".join(frames), np.uint8))
    run(source, deepspace.telemetry_encoder(stream=True, **link), sink)
    return np.array(sink.data())


def damaged(block, places):
    wrong = bytearray(block)
    for place in places:
        wrong[place] ^= 1 + place % 255
    return bytes(wrong)


def test_the_randomiser_has_the_published_sequence():
    ((found,),) = feed([pdus.pdu(bytes(600), note=5)], deepspace.derandomizer(), "frames")
    assert found.data[:5] == bytes.fromhex("FF480EC09A")
    assert (found.data, found.note) == (ccsds.randomize(bytes(600)), 5)


def test_the_crc_is_ccitt_false():
    frames = [b"123456789\x29\xb1", b"123456788\x29\xb1"]
    good, failed = feed(frames, checker := deepspace.crc_checker(), "frames", "failed")
    assert (data(good), data(failed)) == (frames[:1], frames[1:])
    assert checker.counts() == (1, 1, 0)


@pytest.mark.parametrize("basis", ["dual", "conventional"])
@pytest.mark.parametrize("interleave", range(1, 9))
@pytest.mark.parametrize("word", [223, 41])
def test_reed_solomon_corrects_16_errors_a_word_and_refuses_17(basis, interleave, word):
    frame = ccsds.random_frames(1, word * interleave)[0]
    block = ccsds.codeblock(frame, basis, interleave)
    worst = damaged(block, range(len(frame) - 8 * interleave, len(frame) + 8 * interleave))
    hopeless = damaged(block, range(interleave - 1, 17 * interleave, interleave))
    decoder = deepspace.reed_solomon_decoder(basis, interleave=interleave)
    good, failed = feed([block, worst, hopeless], decoder, "frames", "failed")
    assert [(f.data, f.corrected) for f in good] == [(frame, 0), (frame, 16 * interleave)]
    assert data(failed) == [hopeless[: len(frame)]]
    assert decoder.counts() == (2, 1, 16 * interleave)


def test_a_correction_in_the_virtual_fill_is_a_failure():
    block = ccsds.codeblock(b"\1" + bytes(22) + ccsds.random_frames(1, 200)[0])[23:]
    good, failed = feed([block], deepspace.reed_solomon_decoder(), "frames", "failed")
    assert (len(good), len(failed)) == (0, 1)


def test_the_crc_is_reported_before_and_after_correction():
    frames = [ccsds.with_crc(f) for f in ccsds.random_frames(3, 58)] + [bytes(range(60))]
    stream = damaged(ccsds.cadus(frames, **SHORT), [96 + 10, 2 * 96 + 80])
    decoder = deepspace.telemetry_decoder(SHORT, crc=True)
    good, failed = pdus.through(ccsds.symbols(ccsds.bits_of(stream)), decoder, "frames", "failed")
    assert [(f.crc_ok_before, f.crc_ok, f.corrected) for f in good + failed] == [
        (True, True, 0),
        (False, True, 1),
        (True, True, 1),
        (False, False, 0),
    ]
    assert decoder.counts() == (3, 1, 2)


@pytest.mark.parametrize("waveform", WAVEFORMS)
@pytest.mark.parametrize("code", [None, "ccsds", "dsn-uninverted"])
def test_each_waveform_is_encoded_and_decoded_as_the_standard_says(waveform, code):
    link = SHORT | {"waveform": waveform, "convolutional": code}
    frames = ccsds.random_frames(6, 60)
    symbols = ccsds.encode(frames, **link)
    assert np.array_equal(encoded(frames, **link), symbols)
    for lead in range(4):
        assert data(decode(np.append([0.5] * lead, -symbols), **link)) == frames


def test_the_encoder_s_output_decodes_in_libfec():
    frames = ccsds.random_frames(3, 1113)
    encoder, sink = deepspace.telemetry_encoder(CONCATENATED, crc=True), blocks.vector_sink_f()
    for frame in frames:
        post(encoder, "in", pdus.pdu(frame))
    post(encoder, "system", pdus.DONE)
    run(encoder, sink)
    bits = ccsds.libfec_viterbi(ccsds.noisy(np.array(sink.data(), np.float32), 3, 0.44))
    for frame, cadu in zip(frames, np.packbits(bits).reshape(3, -1), strict=True):
        block = ccsds.randomize(cadu[4:].tobytes())
        for word in range(5):
            buffer = ctypes.create_string_buffer(block[word::5], 255)
            assert ccsds.libfec().decode_rs_ccsds(buffer, None, 0, 0) >= 0
            assert buffer.raw[:223] == ccsds.with_crc(frame)[word::5]


def test_the_concatenated_code_loses_under_one_percent_at_2_3_db():
    frames = ccsds.random_frames(600, 1115)
    symbols = ccsds.noisy(-ccsds.encode(frames, **CONCATENATED), 2.3, 223 / 255 / 2)
    found = data(decode(np.append(np.float32(0.2), symbols), **CONCATENATED))
    assert len(found) >= 594
    assert found == [frame for frame in frames if frame in set(found)]


def test_lone_frames_between_noise_are_delivered():
    link = SHORT | {"convolutional": "ccsds"}
    frames, random = ccsds.random_frames(40, 60), np.random.default_rng(3)
    pieces = [
        piece
        for frame in frames
        for piece in (random.normal(0, 1, random.integers(5000)), ccsds.encode([frame], **link))
    ]
    assert data(decode(np.concatenate(pieces), **link)) == frames


@pytest.mark.parametrize("crc", [False, True])
def test_a_crc_proves_a_doubtful_frame_that_was_corrected_at_its_edge(crc):
    frame = ccsds.with_crc(ccsds.random_frames(1, 221)[0])
    block = ccsds.codeblock(frame)
    damaged, shifted = bytes(b ^ 1 for b in block[:3]) + block[3:], b"abc" + block[:-3]
    doubtful = [pdus.pdu(each, confidence="doubtful", lock="search") for each in (damaged, shifted)]
    (passed,) = feed(doubtful, deepspace.reed_solomon_decoder(crc=crc), "frames")
    assert data(passed) == [frame] * crc


@pytest.mark.parametrize("shift", [1, 5, 16])
def test_a_codeblock_that_is_bytes_off_its_place_does_not_pass(shift):
    link = {"reed_solomon": "dual", "randomized": True}
    frames = ccsds.random_frames(9, 223)
    stream = ccsds.cadus(frames[:4], **link) + ccsds.MARKER[:3] + bytes(shift)
    stream += ccsds.cadus(frames[4:], **link)
    assert data(decode(ccsds.symbols(ccsds.bits_of(stream)), **link)) == frames


@pytest.mark.parametrize("randomized", [False, True])
def test_silence_is_not_a_frame_though_it_is_a_codeblock(randomized):
    link = {"reed_solomon": "dual", "randomized": randomized}
    frames = ccsds.random_frames(8, 223)
    symbols = ccsds.encode(frames, **link)
    symbols[4 * 2072 : 5 * 2072] = 0
    assert data(decode(symbols, **link)) == frames[:4] + frames[5:]


@pytest.mark.parametrize("waveform", ["nrz-l", "biphase-m"])
@pytest.mark.parametrize("code", [None, "ccsds"])
@pytest.mark.parametrize(("tag", "bit"), [("marker", 0), ("first", 32), ("last", 767)])
def test_earth_received_time_is_true_through_slips_and_new_tags(waveform, code, tag, bit):
    link = SHORT | {"waveform": waveform, "convolutional": code}
    frames, rate = ccsds.random_frames(12, 60), 30_000
    symbols = ccsds.encode(frames, **link)
    period = len(symbols) // 12
    symbols = np.append([0.1] * 3, np.insert(symbols, 5 * period - 40, 1))
    retag = 3 + 8 * period - 21
    tags = {0: {"rx_time": (1_800_000_000, 0.75), "rx_rate": float(rate)}}
    tags[retag] = {"rx_time": (1_800_000_100, 0.5)}
    found = decode(symbols, tags, most_items=999, **link, time_tag=tag, station_delay=2e-3)
    assert len(found) >= 11
    for each in found:
        if (index := frames.index(each.data)) == 4 and tag == "last":
            continue  # It lies among the bits that the slip garbled.
        item = 3 + (index >= 5) + index * period + bit * period // 768
        origin, first = (Fraction(3, 4), 0) if item < retag else (Fraction(201, 2), retag)
        true = 1_800_000_000 + origin + Fraction(item - first, rate) - Fraction(2, 1000)
        assert abs(each.time - true) < 1e-9


def test_the_link_s_symbol_rate_replaces_a_stale_tag():
    tags = {0: {"rx_time": (50, 0.0), "rx_rate": 48000.0}}
    found = decode(ccsds.encode([bytes(range(60))] * 2, **SHORT), tags, **SHORT, symbol_rate="1k")
    assert [float(f.time) for f in found] == pytest.approx([50.032, 50.8], abs=1e-9)


def test_the_stages_one_by_one_do_what_the_decoder_does():
    link = CONCATENATED | {"waveform": "biphase-s", "crc": True}
    frames = [ccsds.with_crc(frame) for frame in ccsds.random_frames(20, 1113)]
    symbols = ccsds.noisy(ccsds.encode(frames, **link), 2.6, 223 / 255 / 4)
    tags = {0: {"rx_time": (9, 0.0), "rx_rate": 1e6}}
    streams = (
        deepspace.biphase_decoder(),
        deepspace.viterbi_decoder(),
        deepspace.nrz_decoder("nrz-s"),
    )
    steps = (
        deepspace.frame_synchronizer(link),
        deepspace.derandomizer(),
        deepspace.reed_solomon_decoder(interleave=5, crc=True),
        deepspace.crc_checker(),
    )
    graph = gr.top_block()
    graph.connect(pdus.source(symbols, tags), *streams, steps[0])
    for before, after in pairwise(steps):
        graph.msg_connect(before, "frames", after, "in")
    (found,) = pdus.collect(graph, steps[-1], "frames")
    assert data(found) == frames
    assert found == decode(symbols, tags, **link)


@pytest.mark.parametrize(
    ("message", "words"),
    [(pmt.intern("text"), "must be a PDU"), (pdus.pdu(bytes(300)), "up to 223 bytes")],
)
def test_a_wrong_message_stops_a_block_with_its_cause(message, words):
    assert feed([message], block := deepspace.reed_solomon_decoder(), "frames") == [[]]
    assert words in block.error()


def test_the_encoder_says_when_its_input_ends_within_a_frame():
    encoder, sink = (
        deepspace.telemetry_encoder(frame_length=10, stream=True),
        blocks.vector_sink_f(),
    )
    run(pdus.source(np.zeros(25, np.uint8)), encoder, sink)
    assert len(sink.data()) == 2 * (32 + 80)
    assert "5 bytes into a frame of 10" in encoder.error()


@pytest.mark.parametrize("place", [3, 20, 70])
def test_a_slip_of_half_a_cycle_early_in_a_frame_does_not_invert_it(place):
    frames = ccsds.random_frames(6, 1115)
    symbols = ccsds.encode(frames, **CONCATENATED)
    symbols[16 * (3 * 1279 + 4 + place) :] *= -1
    assert data(decode(symbols, **CONCATENATED)) == frames


@pytest.mark.parametrize("change", [-5, -1, 1, 5])
def test_a_frame_that_lost_or_gained_bytes_near_its_start_does_not_pass(change):
    link, frames = {"reed_solomon": "dual", "randomized": True}, ccsds.random_frames(9, 223)
    stream, cut = ccsds.cadus(frames, **link), 4 * 259 + 9
    bits = ccsds.bits_of(stream[:cut] + stream[cut - change :])
    assert data(decode(ccsds.symbols(bits), **link)) == frames[:4] + frames[5:]


@pytest.mark.parametrize(("basis", "name"), [("dual", "ccsds"), ("conventional", "8")])
@pytest.mark.parametrize("size", [1, 114, 223])
def test_the_encoder_that_these_tests_use_agrees_with_libfec(basis, name, size):
    for frame in ccsds.random_frames(20, size):
        parity = ctypes.create_string_buffer(32)
        getattr(ccsds.libfec(), f"encode_rs_{name}")(frame, parity, 223 - size)
        assert ccsds.codeblock(frame, basis) == frame + parity.raw
