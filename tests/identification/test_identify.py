import hashlib
import json

import ccsds
import numpy as np
import pytest
from command import gr_deepspace
from gnuradio.deepspace.identification.codes import identify_codes
from gnuradio.deepspace.identification.signals import identify_signal

from benchmarks.identification import count_decoded, draw, send
from benchmarks.waves import Wave, random_levels

CODED = {"convolutional": "ccsds", "randomized": True, "reed_solomon": "dual"}
FRAMES = ccsds.carry([ccsds.packet(7, 170, n) for n in range(26)], 217, spacecraft=680)


def identify(path, *flags, status=0):
    return json.loads(gr_deepspace("identify", path, "--json", *flags, status=status).stdout)


@pytest.mark.parametrize("seed", [2, 3, 4, 10, 11, 14, 17, 24, 27, 29, 31, 34, 38, 41, 46, 56])
@pytest.mark.slow
def test_a_link_drawn_at_random_is_found_2_db_above_its_threshold(seed):
    link, wave = draw(seed)
    sent, samples = send(link, wave, seed)
    found = identify_signal(samples, wave.sample_rate).link()
    # The convolutional code alone still spoils a frame now and then at this level.
    known = count_decoded(link, samples, wave.sample_rate, sent)
    assert count_decoded(found, samples, wave.sample_rate, sent) >= max(known, len(sent) - 1)
    assert (found.crc, found.frame_type) == (link.crc, link.frame_type)
    assert found.symbol_rate == pytest.approx(link.symbol_rate, rel=2e-4)


@pytest.mark.parametrize(
    "wave",
    [
        Wave(
            64e3,
            4000,
            "pcm/psk/pm",
            subcarrier=16e3,
            subcarrier_waveform="square",
            offset=900,
            drift=8,
        ),
        Wave(80e3, 2000, "pcm/psk/pm", subcarrier=25e3, offset=-4000),
        Wave(200e3, 4000, waveform="biphase-l", offset=61e3, drift=-5),
        Wave(200e3, 4000, "bpsk", offset=-33e3, drift=5),
    ],
    ids=["square", "sine", "biphase", "bpsk"],
)
@pytest.mark.slow
def test_a_narrow_signal_is_found_beside_a_spike_at_0_hz(wave):
    samples = wave.samples(ccsds.encode(FRAMES, **CODED, waveform=wave.waveform), 1.5) + 0.7
    link = identify_signal(samples, wave.sample_rate).link()
    assert (link.modulation, link.waveform) == (wave.modulation, wave.waveform)
    assert count_decoded(link, samples, wave.sample_rate, FRAMES) == len(FRAMES)


def test_the_command_writes_a_link_that_decodes_and_names_the_mission(tmp_path):
    wave = Wave(64e3, 4606, "pcm/psk/pm", subcarrier=18424.5, offset=500)
    wave.samples(ccsds.encode(FRAMES, **CODED), 3).tofile(path := tmp_path / "pass.cf32")
    result = gr_deepspace("identify", path, "--sample-rate=64k", "-o", tmp_path / "link.yml")
    shown = " ".join(result.stdout.split())
    assert "TM, spacecraft 680" in shown
    assert "euclid:low-rate spacecraft id, symbol rate" in shown
    for flags in (["--link", tmp_path / "link.yml"], ["--auto", "--overwrite"]):
        gr_deepspace("decode", path, "--sample-rate=64k", *flags, "--frames", tmp_path / "out")
        assert (tmp_path / "out").read_bytes() == b"".join(FRAMES)


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("telemetry/trisat.f32", {"convolutional": "dsn", "reed_solomon": "dual", "crc": True}),
        ("telemetry/by701.wav", {"modulation": "bpsk", "waveform": "nrz-m", "frame_length": 114}),
        ("telemetry/voyager1_2020.f32", {"marker": "03915ED3", "frame_length": 956}),
        ("telemetry/snpp.cadu", {"randomized": True, "interleave": 4, "frame_type": "aos"}),
        ("telemetry/change5.frames", {"frame_type": "aos", "insert_zone": 8}),
        ("codes/meteor_qpsk.wav", {"modulation": "qpsk", "reed_solomon": "conventional"}),
        ("codes/meteor_oqpsk.f32", {"waveform": "nrz-m", "interleave": 4}),
        ("missions/poes_tip.wav", {"waveform": "biphase-l", "marker": "EDE2", "frame_length": 102}),
        ("missions/lilacsat1.wav", {"waveform": "nrz-m", "randomized": True, "frame_length": 116}),
    ],
)
@pytest.mark.slow
def test_real_data_is_identified(data, name, keys):
    link = identify(data / name)["link"]
    assert {key: link.get(key) for key in keys} == keys


@pytest.mark.parametrize("name", ["noise.cf32", "noise.f32", "noise.cadu", "noise.frames"])
def test_nothing_is_claimed_of_noise(save, name):
    noise = np.random.default_rng(0).standard_normal(400_000, np.float32)
    data = noise.tobytes() if name.endswith("32") else np.packbits(noise > 0).tobytes()
    report = identify(save(data, name=name), *["--sample-rate=48k"] * (".cf" in name), status=1)
    assert (report["link"], report["evidence"], report["missions"]) == (None, [], [])


def test_it_says_how_far_it_got(save):
    samples = Wave(48e3, 9600, "bpsk", offset=700).samples(random_levels(30_000), 8)
    path = save(samples.tobytes(), name="pass.cf32")
    said = gr_deepspace("decode", path, "--sample-rate=48k", "--auto", status=1).stderr
    assert all(words in said for words in ("modulation: BPSK", "symbol rate: 9600", "No marker"))


def test_a_marker_that_is_not_known_is_found_by_its_period():
    frames = ccsds.random_frames(40, 120)
    found = identify_codes(
        ccsds.encode(frames, marker=bytes.fromhex("930B51DE"), convolutional="ccsds")
    )
    assert (found.keys["marker"], found.keys["frame_length"]) == ("930B51DE", 120)


def test_sparse_frames_are_not_taken_for_reed_solomon(data, tmp_path):
    tip = [data / "missions/poes_tip.wav", "--waveform=biphase-l", "--symbol-rate=8320"]
    tip += ["--marker=EDE2", "--frame-type=tdm"]
    said = gr_deepspace("decode", *tip, "--frame-length=104", status=1).stderr
    assert said.endswith("Try --frame-length 102\n")
    wrong = "--frame-length=38", "--reed-solomon=dual", "--interleave=2"
    gr_deepspace("decode", *tip, *wrong, "--frames", tmp_path / "out", status=1)
    assert not (tmp_path / "out").exists()


def test_eight_bit_symbols_need_no_description(data, tmp_path):
    expected = json.loads((data / "missions/expected.json").read_text())["soft.s8"]
    gr_deepspace("decode", data / "missions/soft.s8", "--auto", "--packets", tmp_path / "out")
    assert hashlib.sha256((tmp_path / "out").read_bytes()).hexdigest() == expected["packets_sha256"]


def test_a_wrong_modulation_is_told_the_flags_that_work(save):
    wave = Wave(48e3, 9600, "bpsk", "nrz-m", offset=700)
    path = save(
        wave.samples(ccsds.encode(FRAMES, **CODED, waveform="nrz-m"), 5).tobytes(), name="in.cf32"
    )
    flags = [path, "--sample-rate=48k", "--symbol-rate=4800", "--reed-solomon=dual"]
    advice = gr_deepspace("decode", *flags, status=1).stderr.rpartition("Try ")[2].split()
    assert "nrz-m" in advice
    assert f"Frames: {len(FRAMES)} good" in gr_deepspace("decode", *flags, *advice).stdout


@pytest.mark.parametrize("count", [6, 23])
def test_a_satellite_s_sweep_and_a_radio_s_spike_do_not_mislead_it(count):
    wave = Wave(48e3, 4800, "bpsk", offset=4500, drift=-110)
    frames = (FRAMES * 3)[: 3 * count]
    samples = wave.samples(ccsds.encode(frames, **CODED), 5) + np.float32(0.1)
    link = identify_signal(samples, wave.sample_rate).link()
    assert (link.modulation, round(link.symbol_rate), link.reed_solomon) == ("bpsk", 4800, "dual")
