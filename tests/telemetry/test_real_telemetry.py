import hashlib
import json

import ccsds
import numpy as np
import pytest
from command import gr_deepspace
from flow import run
from gnuradio import blocks, deepspace
from pdus import decode, source

DUAL = {"randomized": True, "reed_solomon": "dual"}
SYMBOLS = {
    "trisat": DUAL | {"convolutional": "dsn", "crc": True},
    "ks_1q": DUAL | {"convolutional": "ccsds"},
    "astrocast_9k6": DUAL | {"interleave": 5, "crc": True},
    "by701": {"waveform": "nrz-m", "convolutional": "ccsds", "randomized": True}
    | {"reed_solomon": "conventional", "frame_length": 114},
}
FLAGS = {
    "stereo_a.frames": ["--crc"],
    "change5.frames": ["--insert-zone", 8],
    "euclid.frames": [],
    "mars2020.frames": ["--crc"],
    "lucy.frames": [],
    "snpp.cadu": ["--randomized", "--reed-solomon", "dual", "--interleave", 4],
}


def listed(path):
    return [bytes.fromhex(line) for line in path.read_text().split()]


@pytest.mark.parametrize("name", SYMBOLS)
@pytest.mark.parametrize("most_items", [101, 10**8])
def test_real_symbols_give_their_frames(data, name, most_items):
    symbols = np.fromfile(data / f"telemetry/{name}.f32", np.float32)
    found = decode(symbols, most_items=most_items, **SYMBOLS[name])
    assert [frame.data for frame in found] == listed(data / f"telemetry/{name}.frames.hex")


def test_voyager_s_frames_begin_at_the_first_of_two_markers(data):
    symbols = np.fromfile(data / "telemetry/voyager1_2020.f32", np.float32)
    found = decode(symbols, convolutional="dsn", marker="03915ED3", frame_length=956)
    for ours, theirs in zip(
        found, listed(data / "telemetry/voyager1_2020.frames.hex"), strict=True
    ):
        assert np.mean(ccsds.bits_of(ours.data) != ccsds.bits_of(theirs[4:])) < 0.005


@pytest.mark.parametrize("name", FLAGS)
def test_real_frames_give_their_channels_and_packets(data, tmp_path, name):
    expected = json.loads((data / "telemetry/expected.json").read_text())[name]
    flags = [
        "--frame-length",
        expected["record_bytes"],
        *FLAGS[name],
        "--packets",
        tmp_path / "out",
    ]
    report = json.loads(gr_deepspace("decode", data / "telemetry" / name, *flags, "--json").stdout)
    assert hashlib.sha256((tmp_path / "out").read_bytes()).hexdigest() == expected["packets_sha256"]
    assert report["good_frames"] == (expected["crc_ok"] or expected["frames"])
    assert report["foreign_frames"] + report["unrecognised_frames"] == expected["foreign_frames"]
    channels = report["channels"]
    assert {str(c["virtual_channel"]): c["frames"] for c in channels} == expected["vc_frames"]
    assert {(c["version"], c["spacecraft"]) for c in channels} == {
        (expected["version"], expected["scid"])
    }
    for apid, count in expected["packets_per_apid"].items():
        rows = [row for c in channels for row in c["apids"] if row["apid"] == int(apid)]
        assert sum(row["packets"] for row in rows) == count


def test_integral_gives_channels_and_says_why_it_gives_no_packets(data):
    result = gr_deepspace(
        "decode", data / "telemetry/integral.frames", "--frame-length=890", "--json"
    )
    report = json.loads(result.stdout)
    assert {c["virtual_channel"]: c["frames"] for c in report["channels"]} == {0: 25, 7: 294}
    assert report["packets"] == 0
    assert "not version 1" in result.stderr


def test_queqiao_s_faulty_codewords_all_fail(data):
    link = ["--from=cadus", "--marker=none", "--reed-solomon=dual", "--frame-length=220"]
    result = gr_deepspace("decode", data / "telemetry/queqiao.codewords", *link, status=1)
    assert "100 frame(s) failed Reed-Solomon. No other" in result.stderr


def test_the_audio_of_by701_gives_every_frame_that_is_known(data, tmp_path):
    link = SYMBOLS["by701"] | {"modulation": "bpsk", "symbol_rate": 9600}
    (tmp_path / "link.yml").write_text("".join(f"{key}: {value}\n" for key, value in link.items()))
    gr_deepspace(
        "decode", data / "telemetry/by701.wav", "--link=link.yml", "--frames=out", cwd=tmp_path
    )
    stored = (tmp_path / "out").read_bytes()
    assert all(frame in stored for frame in listed(data / "telemetry/by701.wav.frames.hex"))


def test_voyager_s_signal_gives_its_bits(data):
    samples = np.fromfile(data / "telemetry/voyager1_2015.cf32", np.complex64)
    expected = np.fromfile(data / "telemetry/voyager1_2015.bits", np.uint8) * 2.0 - 1
    demodulator = deepspace.symbol_demodulator(
        modulation="bpsk", symbol_rate=320, input_rate=2929687.5 / 1750
    )
    run(
        source(samples),
        demodulator,
        deepspace.viterbi_decoder("dsn"),
        sink := blocks.vector_sink_b(),
    )
    agreement = np.abs(np.correlate(np.array(sink.data()) * 2.0 - 1, expected, "full")).max()
    assert (1 + agreement / len(expected)) / 2 >= 0.99


METEOR = [
    "--symbol-rate",
    "144k",
    "--randomized",
    "--reed-solomon",
    "conventional",
    "--interleave",
    "4",
]


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("meteor_qpsk.wav", "qpsk --rolloff 0.6"),
        ("meteor_qpsk.f32", "qpsk"),
        ("meteor_oqpsk_hard.f32", "oqpsk --waveform nrz-m"),
        ("meteor_oqpsk.f32", "oqpsk --waveform nrz-m"),
    ],
)
def test_meteor_m_gives_its_frames(data, tmp_path, name, flags):
    path, out = data / "codes" / name, tmp_path / "out"
    flags = [*METEOR, "--convolutional", "ccsds", "--modulation", *flags.split()]
    gr_deepspace("decode", path, *flags, "--frames", out)
    (frames,) = path.parent.glob(f"{path.stem}{'.wav' * (path.suffix == '.wav')}.frames.hex")
    assert out.read_bytes() == b"".join(listed(frames))


def mission_case(data, name):
    expected = json.loads((data / "missions/expected.json").read_text())[name]
    return data / "missions" / name, expected["flags"].split(), expected


@pytest.mark.parametrize("suffix", ["f32", "s8"])
def test_poes_gives_its_frames_and_so_do_the_symbols_written_from_it(data, tmp_path, suffix):
    path, flags, expected = mission_case(data, "poes_tip.wav")
    symbols, first, second = tmp_path / f"soft.{suffix}", tmp_path / "first", tmp_path / "second"
    gr_deepspace("decode", path, *flags, "--frames", first, "--symbols", symbols)
    assert hashlib.sha256(first.read_bytes()).hexdigest() == expected["frames_sha256"]
    size = 4 if suffix == "f32" else 1
    assert symbols.stat().st_size == pytest.approx(5 * 8320 * size, rel=0.01)
    gr_deepspace("decode", symbols, *flags, "--frames", second)
    assert second.read_bytes() == first.read_bytes()


@pytest.mark.parametrize("name", ["pass.s8", "pass.soft", "pass.bin"])
def test_eight_bit_symbols_are_read(data, save, tmp_path, name):
    path, flags, expected = mission_case(data, "soft.s8")
    flags += ["--from", "symbols8"] * name.endswith("bin")
    gr_deepspace("decode", save(path.read_bytes(), name=name), *flags, "--frames", tmp_path / "out")
    assert hashlib.sha256((tmp_path / "out").read_bytes()).hexdigest() == expected["frames_sha256"]


def test_an_s8_file_that_satdump_named_as_a_recording_holds_samples(data, save):
    samples = np.frombuffer((data / "codes/meteor_qpsk.wav").read_bytes()[-120_000:], np.int16)
    eight = np.rint(samples * (120 / np.abs(samples).max())).astype(np.int8)
    path = save(eight.tobytes(), name="2024-03-01_10-20-30_222222SPS_137100000Hz.s8")
    flags = [*METEOR, "--convolutional", "ccsds", "--modulation", "qpsk"]
    assert "Frames: 1 good" in gr_deepspace("decode", path, *flags).stdout


def test_lilacsat_has_one_lock_and_one_loss(data):
    flags = "--modulation bpsk --symbol-rate 9600 --waveform nrz-m --convolutional ccsds "
    flags += "--randomized --frame-length 116 --frame-type tdm --json"
    result = gr_deepspace("decode", data / "missions/lilacsat1.wav", *flags.split())
    report = json.loads(result.stdout)
    assert report["locks"] == 1
    # These frames have no check, so one in which the signal starts or ends may count.
    assert report["good_frames"] == pytest.approx(100, abs=2)
    assert report["symbols_locked"] == pytest.approx(0.84, abs=0.01)
