"""Recordings that are compressed, in archives, behind labels, on servers, or open already."""

import gzip
import io
import json
import lzma
import os
import pickle
import subprocess
import sys
import zipfile

import captures
import fsspec
import numpy as np
import pytest
import spec
import zstandard
from captures import opened, tarred, zipped
from command import gr_deepspace, refusal
from flow import play
from gnuradio import deepspace
from gnuradio.deepspace.files import remote
from server import serving

CODES = spec.random_codes(600_000, 8)
RDEF = b"".join(spec.records("rdef", CODES, 8, 20_000))
RSR = b"".join(spec.records("rsr", CODES[:8000], 8, 1000))
SAMPLES = spec.values(CODES, 8)
PACKED = {
    "a.prd.gz": gzip.compress(RDEF[:1000]) + gzip.compress(RDEF[1000:], 1),
    "no_extension": gzip.compress(RDEF, 1),
    "a.prd.zst": zstandard.compress(RDEF[:1000]) + zstandard.compress(RDEF[1000:]),
    "a.prd.xz": lzma.compress(RDEF[:1000]) + lzma.compress(RDEF[1000:], preset=0),
    "deflated.zip": zipped({"day/a.prd": RDEF, "README": b"text", "__MACOSX/._a.prd": b"x"}),
    "stored.zip": zipped({"renamed": RDEF, "README": b"text"}, zipfile.ZIP_STORED),
    "a.tar.gz": gzip.compress(tarred({"./a.prd": RDEF}), 1),
}


@pytest.mark.parametrize("name", PACKED)
def test_a_packed_recording_plays_and_seeks(save, name):
    path = save(PACKED[name], name=name)
    np.testing.assert_array_equal(
        play(deepspace.rdef_source(path, start=20.0)).samples, SAMPLES[400_000:]
    )
    with deepspace.open(path) as recording:
        np.testing.assert_array_equal(pickle.loads(pickle.dumps(recording))[::-7], SAMPLES[::-7])


def test_a_compressed_capture_keeps_the_meaning_of_its_name(save):
    name = "2026-02-08_12-00-00_2000SPS_2200000000Hz.cs16.zst"
    assert opened(save(zstandard.compress(captures.SHORTS), name=name)).is_the_signal()


@pytest.mark.parametrize("name", ["a.prd.gz", "a.prd.zst"])
def test_a_compressed_file_that_was_cut_gives_what_it_has(save, name):
    read = opened(save(PACKED[name][:700_000], name=name))
    assert (len(read.samples) > 250_000, "ends early" in read.said) == (True, True)
    np.testing.assert_array_equal(read.samples, SAMPLES[: len(read.samples)])


def test_damaged_compression_is_refused(save):
    for name in ("a.prd.gz", "deflated.zip"):
        data = bytearray(PACKED[name])
        data[500_000] ^= 1
        with pytest.raises(deepspace.FormatError, match=r"damaged|cannot be unpacked"):
            deepspace.open(save(data, name=name))


def test_an_archive_of_several_recordings_lists_them(save):
    half = len(RDEF) // 2
    path = save(zipped({"1.prd": RDEF[:half], "2.prd": RDEF[half:], "b.rsr": RSR}), name="a.zip")
    assert "3 recordings: 1.prd, 2.prd, b.rsr" in refusal("info", path)
    assert "has no member 'c'" in refusal("info", path, "--member=c")
    np.testing.assert_array_equal(opened(path, member="*.prd").samples, SAMPLES)
    np.testing.assert_array_equal(opened(path / "b.rsr").samples, SAMPLES[:8000])
    assert "is the input" in refusal(
        "convert", path, path, "--member=b", "--to=rdef", "--overwrite"
    )


IFMS_CODES = spec.ifms_codes(6, 16)
IFMS = {
    "NNO1_TEST_2026_039_OP_E1_120000_0000": spec.IFMS_CONFIGURATION.encode(),
    "NNO1_TEST_2026_039_OP_E1_120000_0001": b"".join(spec.ifms_records(IFMS_CODES, 16)[:3]),
    "NNO1_TEST_2026_039_OP_E1_120000_0002": b"".join(spec.ifms_records(IFMS_CODES, 16)[3:]),
}


def test_an_ifms_dataset_is_whole_in_an_archive_and_on_a_server(save, tmp_path):
    paths = [save(data, name=name) for name, data in IFMS.items()]
    frequency = deepspace.open(paths[1], subchannels=2).frequency(0)
    with serving(tmp_path) as server:
        for path in (save(zipped(IFMS), name="a.zip"), f"{server.url}/{paths[1].name}"):
            read = opened(path, subchannels=2)
            np.testing.assert_array_equal(read.samples, spec.values(IFMS_CODES[2], 16))
            assert read.frequency == frequency


PDS3 = """PDS_VERSION_ID = PDS3
RECORD_TYPE    = FIXED_LENGTH
/* ^TABLE = "OLD.RSR" */
DESCRIPTION    = "See also
  ^TABLE = OTHER.RSR"
^TABLE         = {}
OBJECT         = TABLE
  ^STRUCTURE   = "RSR.FMT"
END_OBJECT     = TABLE
END
"""
PDS4 = """<?xml version="1.0" encoding="UTF-8"?>
<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1">
  <File_Area_Observational><File><file_name>
    6039120a.rsr </file_name></File></File_Area_Observational>
  <File_Area_Observational_Supplemental><File><file_name>other.rsr</file_name></File>
  </File_Area_Observational_Supplemental>
</Product_Observational>
"""
LABELS = [
    PDS3.format('"6039120A.RSR"'),
    PDS3.format('("6039120A.RSR", 1 <BYTES>)').replace("\n", "\r\n"),
    PDS3.format("6039120A.RSR"),
    PDS4,
]


@pytest.mark.parametrize("label", LABELS, ids=range(4))
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_pds_label_opens_the_file_that_it_points_to(save, label, encoding):
    path = save(label.encode(encoding), name="6039120A.LBL")
    save(RDEF, name="other.rsr")
    with pytest.raises(deepspace.FormatError, match=r"(?i)PDS label.*6039120a\.rsr"):
        deepspace.open(path)
    save(RSR, name="6039120a.rsr")
    np.testing.assert_array_equal(play(deepspace.rsr_source(path)).samples, SAMPLES[:8000])


def test_data_after_an_attached_label_is_read(save):
    np.testing.assert_array_equal(
        opened(save(PDS3.format(2).encode(), RSR)).samples, SAMPLES[:8000]
    )


@pytest.fixture
def no_pauses(monkeypatch):
    monkeypatch.setattr(remote, "_FIRST_PAUSE_SECONDS", 0)


@pytest.mark.parametrize("ranges", [True, False], ids=["ranges", "no ranges"])
@pytest.mark.parametrize("every", [10**9, 3], ids=["steady", "dropping"])
@pytest.mark.parametrize("name", ["a b.prd", "stored.zip", "a.prd.gz"])
def test_a_url_reads_whatever_the_server_does(save, tmp_path, no_pauses, name, ranges, every):
    save(PACKED.get(name, RDEF), name=name)
    with serving(tmp_path, ranges, lambda request: request % every == 0) as server:
        url = f"{server.url}/{name.replace(' ', '%20')}?token=1"
        read = opened(url)
        np.testing.assert_array_equal(read.samples, SAMPLES)
        assert ("all of it is fetched" in read.said) != ranges
        np.testing.assert_array_equal(
            play(deepspace.recording_source(url, start=29.0)).samples, SAMPLES[580_000:]
        )


@pytest.mark.parametrize("chain", ["", "simplecache::", "filecache::", "blockcache::"])
def test_a_signed_url_is_sent_as_it_is_written(save, tmp_path, chain):
    save(RDEF, name="a b.prd")
    query = "?signature=a%2Fb%3D%7E&time=1%3A2"
    with serving(tmp_path) as server:
        url = f"{chain}{server.url.upper()}/a b.prd{query}"
        np.testing.assert_array_equal(opened(url).samples, SAMPLES)
    assert {*server.seen} == {(f"/a%20b.prd{query}", "identity")}


def test_a_length_of_zero_in_answer_to_head_is_not_believed(save, tmp_path):
    save(RDEF, name="a.prd")
    with serving(tmp_path) as server:
        server.sizes = False
        np.testing.assert_array_equal(opened(f"{server.url}/a.prd").samples, SAMPLES)


@pytest.mark.parametrize("end", ["", "/", "/*.prd"])
def test_a_folder_on_a_server_is_read(tmp_path, end):
    (tmp_path / "day").mkdir()
    (tmp_path / "day/a.prd").write_bytes(RDEF)
    with serving(tmp_path) as server:
        server.lists = True
        np.testing.assert_array_equal(opened(f"{server.url}/day{end}").samples, SAMPLES)


def test_a_file_that_the_server_fails_to_give_is_not_taken_to_be_absent(tmp_path, no_pauses):
    captures.sigmf(tmp_path / "a", bytes(80), "cf32_le", 1000, [])
    with serving(tmp_path) as server:
        server.failing = ["a.sigmf-data"]
        with pytest.raises(deepspace.FileError, match="503"):
            deepspace.open(f"{server.url}/a.sigmf-meta")


def test_a_server_that_fails_for_good_gives_an_error(save, tmp_path, no_pauses):
    save(RDEF, name="a.prd")
    with serving(tmp_path) as server:
        assert "404" in refusal("info", f"{server.url}/b.prd")
        source = deepspace.recording_source(f"{server.url}/a.prd")
        server.drops = lambda request: True
        played = play(source).samples
        assert f"{server.url}/a.prd: cannot read" in source.error()
        np.testing.assert_array_equal(played, SAMPLES[: len(played)])


@pytest.mark.parametrize("kind", ["rdef", "rsr"])
@pytest.mark.slow
def test_info_on_a_large_remote_file_takes_a_few_requests(tmp_path, kind):
    path, rate, seconds = tmp_path / f"large.{kind}", 50_000, 4000
    codes = spec.random_codes(rate, 8)
    with path.open("wb") as file:
        for second in range(seconds):
            for record in spec.records(
                kind, codes, 8, rate, spec.T0 + second, *[2] * (kind == "rsr")
            ):
                file.write(record[:260])
                file.seek(len(record) - 260, os.SEEK_CUR)
        file.truncate()
    with serving(tmp_path) as server:
        facts = json.loads(gr_deepspace("info", f"{server.url}/{path.name}", "--json").stdout)
    assert (facts["samples"], facts["files"]) == (rate * seconds, [f"{server.url}/{path.name}"])
    assert (server.requests <= 12, server.sent < 2e6) == (True, True), (
        server.requests,
        server.sent,
    )


def test_a_remote_gap_is_found(save, tmp_path):
    records = spec.records("rdef", CODES, 8, 2000)
    save(*records[:200], *records[203:], name="a.prd")
    with serving(tmp_path) as server:
        assert deepspace.open(f"{server.url}/a.prd").gaps == [(400_000, 6000)]


def test_a_dask_worker_needs_only_the_url(save, tmp_path):
    save(RDEF, name="a.prd")
    (tmp_path / "elsewhere").mkdir()
    program = "import pickle, sys; sys.stdout.buffer.write(pickle.load(sys.stdin.buffer).compute())"
    with serving(tmp_path) as server:
        array = pickle.dumps(deepspace.open(f"{server.url}/a.prd").to_dask(100_000))
        found = subprocess.check_output(
            [sys.executable, "-c", program], input=array, cwd=tmp_path / "elsewhere"
        )
    assert found == SAMPLES.tobytes()


def test_an_open_file_is_read(save):
    path = save(RDEF)
    fsspec.filesystem("memory").pipe("a.prd", RDEF)
    with path.open("rb") as plain, gzip.open(save(PACKED["a.prd.gz"], name="a.gz")) as packed:
        for file in (
            io.BytesIO(RDEF),
            plain,
            packed,
            fsspec.open("memory://a.prd"),
            "memory://a.prd",
        ):
            np.testing.assert_array_equal(opened(file).samples, SAMPLES)
            assert len(play(deepspace.rdef_source(file)).samples) == len(SAMPLES)
    with pytest.raises(deepspace.ArgumentError, match="not open for reading"):
        deepspace.open(plain)
    with path.open() as text, pytest.raises(deepspace.ArgumentError, match="'rb'"):
        deepspace.open(text)


def test_an_open_file_that_cannot_seek_plays_as_a_pipe(save):
    with subprocess.Popen(["cat", save(RDEF)], stdout=subprocess.PIPE) as program:
        np.testing.assert_array_equal(
            play(deepspace.recording_source(program.stdout)).samples, SAMPLES
        )


@pytest.mark.parametrize(
    ("module", "path", "extra"),
    [
        ("zstandard", "a.prd.zst", "zstd"),
        ("fsspec", "memory://a", "remote"),
    ],
)
def test_a_missing_extra_is_named(save, monkeypatch, module, path, extra):
    path = path if "://" in path else save(PACKED.get(path, b"data"), name=path)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(deepspace.Error, match=f"extra '{extra}'"):
        deepspace.open(path)
