"""`identify` says what the evidence shows, and no more."""

import json

import ccsds
import numpy as np
import pytest
from command import gr_deepspace
from gnuradio import deepspace
from gnuradio.deepspace.identification.codes import identify_codes
from gnuradio.deepspace.identification.findings import Findings
from gnuradio.deepspace.identification.search import missions_that_fit
from gnuradio.deepspace.identification.signals import identify_signal

from benchmarks import foreign_signals
from benchmarks.waves import Wave, random_levels

CODED = {"convolutional": "ccsds", "randomized": True, "reed_solomon": "dual"}
FRAMES = ccsds.carry([ccsds.packet(7, 170, n) for n in range(8)], 217)
OF_THE_SIGNAL = {"Carrier", "Modulation", "Symbol rate"}


def said(found):
    return {each.subject: each.finding for each in found.evidence}


def levels_of(digits):
    return 2 * np.unpackbits(np.frombuffer(bytes.fromhex(digits), np.uint8)).astype("f4") - 1


def either_polarity(digits):
    return digits, f"{int(digits, 16) ^ 16 ** len(digits) - 1:0{len(digits)}X}"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(foreign_signals.KINDS)), ids=foreign_signals.KINDS)
def test_a_signal_without_our_frames_gives_no_link_and_no_wrong_modulation(seed):
    made = foreign_signals.draw(seed, 30_000)
    found = identify_signal(made.samples, foreign_signals.SAMPLE_RATE)
    assert not found.frames
    assert set(said(found)) <= OF_THE_SIGNAL
    assert found.keys.get("modulation") in (None, *made.modulations)


def test_a_short_marker_among_many_steady_bits_is_no_marker():
    rows = random_levels(20 * 1200).reshape(20, -1)
    rows[:, :400] = rows[0, :400]
    rows[:, 200:216] = levels_of("EDE2")
    found = identify_codes(rows.ravel(), rails=1, pulse="nrz")
    assert (set(said(found)), found.frames) == ({"Recurring word"}, [])


def test_a_word_of_any_value_is_found_through_slips_and_gives_no_frames():
    frames = [np.r_[levels_of("B7D2914C"), random_levels(800, seed)] for seed in range(16)]
    symbols = np.r_[np.ravel(frames[:8]), random_levels(3), -np.ravel(frames[8:])]
    found = identify_codes(symbols, rails=1, pulse="nrz")
    assert said(found)["Recurring word"] in either_polarity("B7D2914C")
    assert (len(found.evidence), found.frames) == (1, [])
    assert "no known framing" in found.stopped


def test_a_word_of_any_value_gives_a_link_where_a_code_bears_it_out():
    symbols = ccsds.encode(FRAMES * 3, marker=bytes.fromhex("930B51DE"), **CODED)
    assert set(identify_codes(symbols, rails=1, pulse="nrz").frames) >= set(FRAMES[1:-1])


def test_a_frequency_alone_names_no_mission():
    bepicolombo_hz = 8420.44e6
    assert (
        missions_that_fit(Findings({"symbol_rate": 20_000.2}, sky_frequency=bepicolombo_hz)) == []
    )


def test_a_capture_that_is_shorter_than_a_frame_is_called_so(save):
    symbols = ccsds.encode(FRAMES, **CODED)[:3000].astype("f4")
    assert "shorter than a frame" in identify_codes(symbols, rails=1, pulse="nrz").stopped
    path = save(symbols.tobytes(), name="short.f32")
    with pytest.raises(deepspace.NothingDecodedError, match="shorter than a frame"):
        list(deepspace.decode(path, deepspace.Link(**CODED)).frames())


@pytest.mark.slow
def test_a_neighbour_s_link_is_not_offered_as_the_cure():
    samples = Wave(96e3, 4800, "bpsk", offset=-25e3).samples(ccsds.encode(FRAMES, **CODED), 8)
    link = deepspace.Link(
        modulation="bpsk", symbol_rate=1200, carrier_offset=30e3, carrier_range=2e3, **CODED
    )
    with pytest.raises(deepspace.NothingDecodedError, match="signal at -25000 Hz") as raised:
        list(deepspace.decode(samples, link, sample_rate=96e3).frames())
    assert "4800" not in str(raised.value)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "modulation", "rate", "word"),
    [
        ("aero_msk", "GMSK", 600, "E15AE893"),
        ("aero_oqpsk", "OQPSK", 10_500, "E15AE893"),
        ("orbicraft_first_burst", "GMSK", 9600, None),
        ("argos_packet", "PCM/PM", 400, None),
    ],
)
def test_a_real_signal_of_another_system_is_described_without_a_link(
    data, name, modulation, rate, word
):
    result = gr_deepspace("identify", data / f"real/{name}.wav", "--json", status=1)
    report = json.loads(result.stdout)
    found = {each["subject"]: each["finding"] for each in report["evidence"]}
    assert (report["link"], report["missions"]) == (None, [])
    assert found["Modulation"].split(",")[0] == modulation
    assert float(found["Symbol rate"]) == pytest.approx(rate, rel=2e-3)
    assert found.get("Recurring word") in (either_polarity(word) if word else [None])
    assert not {"Marker", "Scrambler"} & set(found)


def test_a_spur_after_a_real_burst_does_not_take_its_last_bit(data, tmp_path):
    flags = "--waveform=biphase-l --symbol-rate=400 --marker=FFFE --frame-length=8 --check-frames=0"
    path, out = data / "real/argos_packet.wav", tmp_path / "out"
    result = gr_deepspace("decode", path, *flags.split(), "--frame-type=tdm", "--frames", out)
    assert out.read_bytes() == bytes.fromhex("2F 00 1D 81 00 55 AA FF")
    assert -500 < float(result.stdout.split(", at ")[1].split()[0]) < -450
    assert "Es/N0" not in result.stdout
