"""The harnesses on their seeds, and what fuzzing has found."""

import json
import random
import struct

import numpy as np
import pytest
import spec
from command import gr_deepspace, refusal
from flow import play_all
from gnuradio import deepspace
from gnuradio.deepspace.bindings import native

from fuzz import resynchronisation, texts
from fuzz.harnesses import HARNESSES
from fuzz.resynchronisation import CHANGED, CUT, ECHO, HEADLESS, JUNK, MISSING


@pytest.mark.parametrize("name", HARNESSES)
def test_a_harness_passes_its_seeds_and_their_mutations(tmp_path, name):
    harness, chance = HARNESSES[name], random.Random(0)
    seeds = list(harness.seeds())
    assert 0 < max(map(len, seeds)) <= harness.most_bytes
    for seed in seeds:
        harness.check(seed, tmp_path)
        if harness.mutate:
            harness.check(harness.mutate(seed, chance), tmp_path)


FOUND = {
    "a record that starts again, and then junk": {1: (ECHO, 1, 190), 2: (JUNK, 50, 0)},
    "a record before one that lost the start of its label": {3: (HEADLESS, 0, 4)},
    "a record after part of a header, and then junk": {3: (CUT, 0, 39), 5: (JUNK, 184, 0)},
    "the records after a first that names another subchannel": {0: (CHANGED, 26, 156)},
    "those after a later one, with a cut behind it": {7: (CHANGED, 26, 156), 8: (CUT, 1, 99)},
    "those around one that names another, and so spans the missing ones": {
        2: (CHANGED, 26, 30),
        **dict.fromkeys((1, 3, 4, 5), (MISSING, 0, 0)),
    },
    "a first record that would span the gap to one that names another": {
        **dict.fromkeys((1, 2, 3), (MISSING, 0, 0)),
        4: (CHANGED, 26, 8),
    },
    "those after a first that names another, and a cut": {0: (CHANGED, 26, 145), 1: (CUT, 1, 136)},
    "those after a first that borrows another": {0: (CHANGED, 11, 227), 1: (CHANGED, 26, 36)},
    "a first record that would span the gap to one of another depth": {
        1: (MISSING, 0, 0),
        2: (CHANGED, 11, 38),
        4: (MISSING, 0, 0),
    },
    "a last record, after one of another depth and a gap": {
        9: (CHANGED, 11, 166),
        10: (MISSING, 0, 0),
    },
    "a record before a gap, and after a first that names another": {
        0: (CHANGED, 26, 12),
        1: (CHANGED, 11, 47),
        3: (MISSING, 0, 0),
    },
    "a record between junk, within the span of a cut header that the junk completes": {
        0: (CUT, 0, 14),
        1: (HEADLESS, 5, 75),
        3: (HEADLESS, 1, 99),
    },
    "a first record before a gap, and one of another depth that spans a damaged one": {
        1: (MISSING, 0, 0),
        2: (CHANGED, 11, 102),
        3: (CHANGED, 26, 86),
    },
}


@pytest.mark.parametrize("piped", [False, True], ids=["file", "pipe"])
@pytest.mark.parametrize("kind", range(3), ids=["rdef", "rsr", "ifms"])
@pytest.mark.parametrize("fates", FOUND.values(), ids=FOUND)
def test_an_intact_record_is_played_beside_two_kinds_of_damage(tmp_path, fates, kind, piped):
    script = b"".join(bytes(fates.get(n, (0, 0, 0))) for n in range(resynchronisation.RECORDS))
    resynchronisation.check(bytes([kind + 129 * piped]) + script, tmp_path)


def test_an_ifms_record_with_a_stray_subchannel_and_time_is_skipped_and_reported(save):
    codes = spec.ifms_codes(6, 16)
    records = spec.ifms_records(codes, 16)
    records[0] = records[0][:26] + bytes([156]) + records[0][27:]
    source = deepspace.ifms_source(save(*records), date="2026-039", plan=8e9)
    for stream, expected in zip(play_all(source, 4), codes, strict=True):
        np.testing.assert_array_equal(stream.samples, spec.values(expected[87:], 16))
    assert [(problem.kind, problem.offset) for problem in source.problems()] == [("header", 0)]


def test_an_ifms_record_half_a_day_off_is_read_from_any_place(save):
    codes = spec.ifms_codes(4, 16)
    records = spec.ifms_records(codes, 16)
    records[3] = records[3][:24] + bytes(2) + records[3][26:]
    with deepspace.open(save(*records), date="2026-039", plan=8e9, subchannels=0) as recording:
        np.testing.assert_array_equal(recording[232:], spec.values(codes[0, 232:], 16))


def test_a_stream_and_an_array_give_a_stray_ifms_time_the_same_day(save):
    records = spec.ifms_records(spec.ifms_codes(16, 1), 1)
    # At 00:25, and among cut records, so that no neighbour mends it. The file is long enough
    # for the stream to take the records before it in bulk.
    stray = records[2][:18] + bytes([0, 1, 3, 2]) * 362 + bytes(2)
    path = save(*records[:6], records[6][:58], stray, records[3][:64], *records[4:])
    options = {"date": "2026-039", "plan": 8e9}
    play_all(source := deepspace.ifms_source(path, **options), 4)
    with deepspace.open(path, **options) as recording:
        assert recording.problems == source.problems()
    assert any("2026-02-08T00:25" in problem.message for problem in source.problems())


def test_an_infinite_polynomial_converts_to_sigmf_without_a_word(save, tmp_path):
    path = save(*spec.records("rdef", spec.random_codes(32, 8), 8, 16, phase=(0, 0, 0, np.inf)))
    assert "Warning" not in gr_deepspace("convert", path, tmp_path / "out.sigmf-meta").stderr


def sigmf(save, **core):
    metadata = json.loads(next(texts.sigmf_seeds()))
    metadata["global"] |= {f"core:{key}": value for key, value in core.items()}
    save(bytes(250), name="in.sigmf-data")
    return save(json.dumps(metadata).encode(), name="in.sigmf-meta")


def test_a_sigmf_offset_that_is_no_integer_is_refused(save, tmp_path):
    assert "wrong type" in refusal("convert", sigmf(save, offset=0.5), tmp_path / "out.prd")


def test_a_sigmf_dataset_that_ends_within_a_sample_gets_a_warning(save, tmp_path):
    path = sigmf(save)
    said = gr_deepspace("convert", path, tmp_path / "out.prd").stderr
    assert "in.sigmf-data: the last 2 byte(s) are not a whole sample" in said


def test_the_difference_of_two_absurd_times_does_not_wrap():
    assert deepspace.Time(2**63 - 1) - deepspace.Time(-5) > 1e15


@pytest.mark.parametrize("name", ["in.cf32", "in.sigmf-meta"])
def test_samples_that_are_no_numbers_are_counted_and_raise_no_other_warning(save, tmp_path, name):
    save(b"\x01\x00\x80\x7f" * 8, name="in.cf32")
    sigmf(save, datatype="cf64_le")
    save(np.full(32, 1e300).tobytes(), name="in.sigmf-data")
    flags = "--sample-rate=1k", "--start-time=2026-039"
    said = gr_deepspace("convert", name, "out.prd", *flags, cwd=tmp_path).stderr
    assert ("samples held NaN or infinity" in said, "RuntimeWarning" in said) == (True, False)


@pytest.mark.parametrize("size", [b"\x04" + struct.pack(">d", 32), b"\x0d" + b"\xff" * 8])
def test_a_metadata_header_whose_size_is_no_count_is_refused(save, tmp_path, size):
    file = next(texts.grmeta_seeds()).replace(
        b"bytes\x0b" + (32).to_bytes(8, "big"), b"bytes" + size
    )
    assert "no valid GNU Radio metadata" in refusal("convert", save(file), tmp_path / "out.prd")


def test_a_series_plays_on_when_a_first_sfdu_has_a_negative_length(save):
    codes = spec.random_codes(4000, 8)
    records = spec.records("rsr", codes, 8, 1000)
    damaged = records[0][:12] + b"\xff" * 6 + records[0][18:]
    paths = [save(damaged, records[1], name="a.rsr"), save(*records[2:], name="b.rsr")]
    with deepspace.open(paths) as recording:
        np.testing.assert_array_equal(recording[-3000:], spec.values(codes[1000:], 8))


def test_frames_that_are_shorter_than_a_header_are_explained(save):
    sfdus = [deepspace.SFDU(native.Frame(b"xy"), 24, 7, n).to_bytes() for n in range(3)]
    assert "3 frame(s) are not TM" in gr_deepspace("decode", save(*sfdus)).stderr
