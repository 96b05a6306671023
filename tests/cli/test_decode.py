import json

import ccsds
import numpy as np
import pytest
from command import gr_deepspace, refusal
from gnuradio import deepspace

LINK = {"convolutional": "ccsds", "randomized": True, "reed_solomon": "dual", "interleave": 2}
PACKETS = {vc: [ccsds.packet(10 * vc + n % 2, 300, n) for n in range(14)] for vc in (1, 2)}
CARRIED = [ccsds.carry(packets, 438, vc=vc) for vc, packets in PACKETS.items()]
FRAMES = [ccsds.with_crc(frame) for pair in zip(*CARRIED, strict=True) for frame in pair]


@pytest.fixture
def decode(tmp_path):
    ccsds.noisy(ccsds.encode(FRAMES, **LINK), 4, 0.44).tofile(tmp_path / "in.f32")
    (tmp_path / "in.cadu").write_bytes(ccsds.cadus(FRAMES, **LINK))
    (tmp_path / "in.frames").write_bytes(b"".join(FRAMES))
    (tmp_path / "link.yml").write_text("".join(f"{k}: {v}\n" for k, v in LINK.items()) + "crc: on")

    def decode(*arguments, **options):
        return gr_deepspace("decode", "--link=link.yml", *arguments, cwd=tmp_path, **options)

    return decode


@pytest.mark.parametrize("name", ["in.f32", "in.cadu", "in.frames"])
def test_each_input_gives_the_frames_the_packets_and_a_table(decode, tmp_path, name):
    result = decode(name, "--frames=frames", "--packets=vc{vc}")
    assert (tmp_path / "frames").read_bytes() == b"".join(FRAMES)
    for vc, packets in PACKETS.items():
        assert (tmp_path / f"vc{vc}").read_bytes() == b"".join(packets)
    assert "TM 42 2 10 0 0 0 20 7 2100" in " ".join(result.stdout.split())
    assert result.stderr == ""


def test_channels_and_apids_select_what_is_written(decode, tmp_path):
    decode("in.cadu", "--vc=2", "--apid=21", "--apid=10", "--frames=frames", "--packets=packets")
    assert (tmp_path / "frames").read_bytes() == b"".join(FRAMES[1::2])
    assert (tmp_path / "packets").read_bytes() == b"".join(PACKETS[2][1::2])


def test_sfdus_have_times_and_decode_with_no_link(decode, tmp_path):
    timing = "--start-time=2026-039T12:00", "--symbol-rate=8k", "--station-delay=1e-3"
    decode("in.f32", "--sfdu=out", "--station=63", *timing)
    second = list(deepspace.read_sfdus(tmp_path / "out"))[1]
    assert (second.station, second.spacecraft, second.frame.data) == (63, 42, FRAMES[1])
    assert str(second.frame.earth_received_time) == "2026-02-08T12:00:01.035"
    assert json.loads(gr_deepspace("decode", tmp_path / "out", "--json").stdout)["packets"] == 28


def test_it_reads_a_pipe(decode, tmp_path):
    result = decode("-", "--from=symbols", input=(tmp_path / "in.f32").read_bytes() + b"\0")
    assert "Frames: 20 good" in result.stdout
    assert "not a whole float32" in result.stderr


@pytest.mark.parametrize(
    ("name", "mistake", "words"),
    [
        (
            "in.f32",
            "--convolutional=dsn",
            "was not found with this code and waveform. Try --convolutional ccsds",
        ),
        ("in.f32", "--waveform=nrz-m --no-randomized", "Try --waveform nrz-l --randomized"),
        ("in.f32", "--reed-solomon=conventional", "failed Reed-Solomon. Try --reed-solomon dual"),
        ("in.f32", "--no-randomized", "Try --randomized"),
        ("in.f32", "--marker=03915ED3", "The marker 03915ED3 was not found"),
        ("in.cadu", "--interleave=1", "4080 bits (510 bytes) between markers"),
        ("in.cadu", "--interleave=1", "--interleave 2"),
        ("in.frames", "--frame-length=400", "failed the CRC. Try --frame-length 446"),
    ],
)
@pytest.mark.slow
def test_when_nothing_decodes_it_says_where_and_what_would_work(
    decode, tmp_path, name, mistake, words
):
    assert words in decode(name, *mistake.split(), "--frames=out", status=1).stderr
    assert not (tmp_path / "out").exists()


def test_a_forgotten_randomiser_is_noticed_where_no_check_fails(save):
    path = save(ccsds.cadus(FRAMES, randomized=True), name="in.cadu")
    assert "with --randomized" in gr_deepspace("decode", path, "--frame-length=446").stderr


def test_nothing_is_overwritten_unasked_and_never_the_input(decode):
    assert "already exists" in decode("in.cadu", "--frames=in.frames", status=2).stderr
    assert "is the input" in decode("in.cadu", "--frames=in.cadu", "--overwrite", status=2).stderr


def test_an_empty_or_missing_input_is_named(save, tmp_path):
    result = gr_deepspace("decode", save(name="in.f32"), "--frame-length=10", status=1)
    assert "holds nothing" in result.stderr
    assert "cannot open" in refusal("decode", tmp_path / "no.f32", "--frame-length=10")
    save(np.full(5000, np.nan, np.float32).tobytes(), name="in.f32")
    gr_deepspace("decode", tmp_path / "in.f32", "--frame-length=10", status=1)
