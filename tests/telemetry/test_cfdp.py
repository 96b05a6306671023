"""Files that were sent by CFDP."""

import hashlib
import struct

import numpy as np
import pytest
from ccsds import packet
from command import gr_deepspace
from gnuradio import deepspace
from gnuradio.deepspace.telemetry.cfdp.checksums import PROXIMITY, checksum
from senders import in_packets, pdus_of

pytestmark = pytest.mark.filterwarnings("ignore::gnuradio.deepspace.RecordingWarning")
DATA = np.random.default_rng(0).bytes(1001)


def rebuilt(folder, *contents, **options):
    paths = [folder / f"{n}.pkt" for n in range(len(contents))]
    for path, each in zip(paths, contents, strict=True):
        path.write_bytes(each)
    return deepspace.cfdp(paths, output=folder / "out", **options)


def test_a_real_file_comes_out_whole_between_two_parts(data, tmp_path):
    flags = "--mission=lunar-flashlight", "--output", tmp_path
    result = gr_deepspace("cfdp", data / "real/lunar_flashlight.frames", *flags)
    whole = (tmp_path / "0113_00100_0724106435-00001").read_bytes()
    assert hashlib.sha256(whole).hexdigest()[:16] == "c0cab177ff88aced"
    assert (len([*tmp_path.glob("*.partial")]), result.stderr.count("lacks the bytes")) == (2, 2)


@pytest.mark.parametrize(
    ("kind", "has_crc", "status"),
    [(0, False, "whole"), (2, True, "whole"), (3, False, "whole"), (15, False, "no-checksum")],
)
def test_pieces_may_come_in_any_order_twice_and_in_several_inputs(tmp_path, kind, has_crc, status):
    pdus = 2 * pdus_of(DATA, checksum=kind, has_crc=has_crc)
    np.random.default_rng(1).shuffle(pdus)
    others = b"".join(packet(3, 90, n) for n in range(300))
    (file,) = rebuilt(tmp_path, in_packets(pdus[:7]) + others, in_packets(pdus[7:]))
    assert (file.path.name, file.path.read_bytes(), file.status) == ("a.bin", DATA, status)


def test_proximity_s_checksum_is_the_remainder_of_its_polynomial():
    rest = int.from_bytes(DATA, "big") << 32
    while rest >> 32:
        rest ^= sum(1 << n for n in (32, 23, 21, 11, 2, 0)) << rest.bit_length() - 33
    assert checksum(PROXIMITY, [DATA[:7], DATA[7:]]) == rest


def test_encapsulation_packets_carry_files_too(tmp_path):
    (file,) = rebuilt(tmp_path, b"".join(bytes([0xED, len(x) + 2]) + x for x in pdus_of(DATA)))
    assert file.path.read_bytes() == DATA


def test_holes_and_a_bad_checksum_are_in_the_name(tmp_path):
    lacking, spoilt = pdus_of(DATA), pdus_of(DATA, "b.bin", sequence=2)
    del lacking[3]
    spoilt[3] = spoilt[3][:-1] + bytes([spoilt[3][-1] ^ 1])
    first, second = rebuilt(tmp_path, in_packets(lacking + spoilt))
    assert (first.path.name, second.path.name) == ("a.bin.partial", "b.bin.bad-checksum")
    assert first.path.read_bytes() == DATA[:202] + bytes(101) + DATA[303:]
    assert (tmp_path / "out/a.bin.partial.holes").read_text() == "202 to 303\n"


def test_a_name_leads_neither_out_of_the_folder_nor_over_a_file(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/x").symlink_to(tmp_path / "outside")
    names = "../x", str(tmp_path / "x"), "..", "a\\..\\x", ".profile", "a\nb"
    pdus = [x for n, name in enumerate(names) for x in pdus_of(DATA, name, sequence=n)]
    files = rebuilt(tmp_path, in_packets(pdus))
    assert [x.path.name for x in files] == ["x_2", "x_3", "transfer_1_2", "x_4", "profile", "a_b"]
    assert all(x.path.read_bytes() == DATA for x in files)
    assert sorted(x.name for x in tmp_path.iterdir()) == ["0.pkt", "out"]


def test_a_claimed_size_takes_no_room_and_has_a_limit(tmp_path):
    bodies = (
        (0, struct.pack(">BBQ", 7, 0, 2**60) + b"\1a\1a"),
        *((0x10, struct.pack(">Q", at) + b"data") for at in (0, 2**31, 2**50)),
    )
    pdus = [struct.pack(">BHBBBB", 0x25 | kind, len(x), 0, 1, 1, 2) + x for kind, x in bodies]
    (file,) = rebuilt(tmp_path, in_packets(pdus), offset=10)
    assert (file.holes, file.path.stat().st_blocks < 100) == (
        ((4, 2**31), (2**31 + 4, 2**60)),
        True,
    )


def test_other_packets_hold_no_file(tmp_path):
    with pytest.raises(deepspace.NothingDecodedError, match="no packet holds a file"):
        rebuilt(tmp_path, b"".join(packet(n % 5, 200, n) for n in range(5000)))
