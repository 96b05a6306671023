"""No false packet, and no silent loss."""

import hashlib
import warnings

import numpy as np
import pytest
from ccsds import aos_frame, carry, packet, tm_frame, with_crc
from command import gr_deepspace, refusal
from gnuradio import deepspace
from pdus import data as data_of
from pdus import feed

PACKETS = [packet(100 + n % 2, 20 + 37 * n % 170, n) for n in range(60)]


def decoded(frames, **keys):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        array = np.frombuffer(b"".join(frames), np.uint8)
        result = deepspace.decode(array, format="frames", frame_length=len(frames[0]), **keys)
    return [each.data for each in result.packets()], " ".join(str(x.message) for x in said)


@pytest.mark.parametrize(
    ("name", "flags", "digest", "words"),
    [
        ("count_reset.frames", "256", "df2751fb1023733b", "Resets of a frame count: 1"),
        ("zero_fill.frames", "256", "328d5576a64a2b35", "1 30 0 0 0 194 30"),
        ("ocf_on_one_channel.frames", "446 --crc", "54a3781cf0151070", "join up with --ocf"),
        ("ocf_on_one_channel.frames", "446 --crc --ocf", "54a3781cf0151070", "with --no-ocf"),
        ("long_pointer.frames", "4096 --crc", "5b8d71ac6d589048", "Packets: 60"),
        ("ten_bit_id.frames", "892 --crc --spacecraft 341", "36f51fe5b9076aef", "AOS 341"),
        ("sdls_encrypted.frames", "256 --crc", "e3b0c44298fc1c14", "may be encrypted"),
        ("frames.kiss", "128", "a0a1dba4d56dfa32", "12:00:00 to 2026-02-08T12:00:06.8"),
    ],
)
def test_each_stream_gives_its_true_packets(data, tmp_path, name, flags, digest, words):
    flags = "--frame-length", *flags.split(), "--packets", tmp_path / "a.pkt"
    result = gr_deepspace("decode", data / "faults" / name, *flags)
    assert hashlib.sha256((tmp_path / "a.pkt").read_bytes()).hexdigest()[:16] == digest
    assert words in " ".join((result.stdout + result.stderr).split())


@pytest.mark.parametrize("flags", [[], ["--security-header=14", "--security-trailer=16"]])
def test_a_security_header_and_trailer_are_skipped(data, tmp_path, flags):
    flags = *flags, "--frame-length=256", "--crc", "--packets", tmp_path / "a.pkt"
    gr_deepspace("decode", data / "faults/sdls_authenticated.frames", *flags)
    assert (tmp_path / "a.pkt").read_bytes() == (data / "faults/sdls_expected.pkt").read_bytes()


def test_a_dump_may_keep_its_codewords_interleaved(data):
    result = deepspace.decode(data / "real/blue_ghost_as_sent.frames", mission="blue-ghost-1")
    assert result.reports[0].good_frames == 100


@pytest.mark.parametrize("make", [tm_frame, aos_frame])
def test_noise_under_true_pointers_gives_no_packet(make):
    random = np.random.default_rng(0)
    frames = [make(random.bytes(1000), count=n, pointer=n % 200) for n in range(5000)]
    found, said = decoded(frames)
    assert (found, "may be encrypted" in said) == ([], True)


@pytest.mark.parametrize("fill", [b"\0", b"\x55", b"\xff"])
def test_fill_of_any_length_is_no_packet(fill):
    packets = [packet(5, size, size) for size in range(20, 41)]
    frames = [tm_frame(x.ljust(40, fill), count=n) for n, x in enumerate(packets)]
    assert decoded(frames) == (packets, "")


def test_each_channel_may_have_its_layout_which_is_found_or_given(tmp_path):
    first = carry(PACKETS, 96, aos_frame, vc=1, ocf=b"CLCW")
    second = carry(PACKETS, 97, aos_frame, vc=2, secondary=b"abc")
    frames = [*first[:5], *second, *first[5:]]
    (link := tmp_path / "a.yml").write_text("channel_keys: {1: {ocf: true}, 2: {insert_zone: 3}}")
    (given, unsaid), (found, said) = decoded(frames, link=link), decoded(frames)
    assert (sorted(given), unsaid) == (sorted(2 * PACKETS), "")
    assert (found, "ocf=True" in said, "insert_zone=3" in said) == (given, True, True)
    assert data_of(feed(frames, deepspace.packet_extractor(), "packets")[0]) == given
    (tmp_path / "a.frames").write_bytes(b"".join(frames))
    assert (
        deepspace.identify(tmp_path / "a.frames").link.channel_keys == "1:ocf=true;2:insert_zone=3"
    )
    with pytest.raises(deepspace.ArgumentError, match="a channel may have"):
        deepspace.Link(channel_keys="1:turbo=none")


def test_a_crc_that_was_not_declared_is_not_read_as_data():
    found, said = decoded([*map(with_crc, carry(PACKETS, 100))])
    assert (found, "crc=True" in said) == (PACKETS, True)


def test_kiss_keeps_the_times_of_frames_and_of_packets(data, tmp_path):
    frames, packets = tmp_path / "f.kiss", tmp_path / "p.kiss"
    first = deepspace.decode(data / "faults/frames.kiss", frames=frames, packets=packets)
    assert frames.read_bytes() == (data / "faults/frames.kiss").read_bytes()
    times = [row["earth_received_time"] for row in deepspace.packets(packets).tables["packet"]]
    assert times == [each.earth_received_time for each in first.packets()]
    assert "use the subcommand packets" in refusal(
        "decode", frames, "--packets", tmp_path / "p.csv"
    )
