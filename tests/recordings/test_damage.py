import bz2
import os
import struct
import threading

import numpy as np
import pytest
import spec
from flow import SOURCES, Stream, chain, finish, play, until
from gnuradio import blocks, deepspace
from hypothesis import given, settings
from hypothesis import strategies as st
from spec import T0

CODES = spec.random_codes(12_000, 16)
SAMPLES = spec.values(CODES, 16)
both = pytest.mark.parametrize("kind", SOURCES)

FAULTS = {
    "rdef": {
        "label": (1, b"?"),
        "end label": (172, b"\0"),
        "length": (4, b"\xff\xff\xff\xff"),
        "zero length": (4, bytes(4)),
        "rate": (16, b"\xff\xff\xff\x7f"),
        "zero rate": (16, bytes(4)),
        "depth": (14, b"\x07"),
        "day": (42, b"\xff\xff"),
        "year": (40, struct.pack("<H", 2999)),
        "fraction": (48, struct.pack("<d", np.nan)),
    },
    "rsr": {
        "label": (1, b"?"),
        "end label": (21, b"\x09"),
        "length": (12, b"\xff" * 8),
        "zero length": (12, bytes(8)),
        "rate": (70, b"\xff\xff"),
        "zero rate": (70, bytes(2)),
        "depth": (68, b"\x07"),
        "day": (78, b"\xff\xff"),
        "year": (76, struct.pack(">H", 2999)),
        "fraction": (80, struct.pack(">d", np.nan)),
    },
}


def pieces_of(kind, count=6):
    return spec.records(kind, CODES[: count * 1000], 16, 1000)


def patched(piece, offset, replacement):
    return piece[:offset] + replacement + piece[offset + len(replacement) :]


def recover(kind, path, expected_slots, **options):
    """Plays the file, checks its samples and their times, and returns its problems."""
    source = SOURCES[kind](path, **options)
    stream = play(source)
    np.testing.assert_array_equal(stream.slots(T0, 1000), expected_slots)
    np.testing.assert_array_equal(stream.samples, SAMPLES[expected_slots])
    assert source.error() is None
    return [(problem.kind, problem.offset) for problem in source.problems()]


@both
def test_junk_before_between_and_after_records_is_skipped(save, kind):
    a, b, c = pieces_of(kind, 3)
    label, junk = b"PDS_VERSION_ID = PDS3\r\nEND\r\n", a[:9] * 700
    problems = recover(kind, save(label, a, junk, b, c, b"\n"), np.r_[:3000])
    offsets = np.cumsum([0, len(label + a), len(junk + b + c)])
    assert problems == [("junk", offset) for offset in offsets]


@both
@pytest.mark.parametrize("filler", [b"\0", b"RNP\xe8"], ids=["hole", "bytes of the labels"])
def test_a_record_is_found_wherever_a_long_stretch_of_junk_ends(save, kind, filler):
    first, second = pieces_of(kind, 2)
    for length in (*range(1020, 1028), *range(65_532, 65_540)):
        junk = (filler * length)[:length]
        recover(kind, save(junk, first, junk, second), np.r_[:2000])


@both
@pytest.mark.parametrize("kept", [0, 1, 1203, 3999])
def test_a_record_that_is_cut_gives_its_whole_samples(save, kind, kept):
    a, b, c = pieces_of(kind, 3)
    cut, end = b[: spec.HEADER[kind] + kept], 1000 + kept // 4
    assert recover(kind, save(a, cut), np.r_[:end]) == [("cut", len(a))]
    assert recover(kind, save(a, cut, c), np.r_[:end, 2000:3000])[0] == ("cut", len(a))


@both
def test_two_cut_records_that_add_up_to_one_are_told_apart(save, kind):
    a, b, c = pieces_of(kind, 3)
    recover(
        kind,
        save(a[:-1000], b[:1000], c),
        np.r_[:750, 1000 : 1250 - spec.HEADER[kind] // 4, 2000:3000],
    )


@both
def test_the_remains_of_a_header_do_not_come_out_as_samples(save, kind):
    a, b, c = pieces_of(kind, 3)
    recover(kind, save(a[:-2000], b[:100], c), np.r_[:500, 2000:3000])
    recover(kind, save(a[:-2000], b[100:], c), np.r_[:475, 2000:3000])


@both
@pytest.mark.parametrize("fault", FAULTS["rdef"])
@pytest.mark.parametrize("place", [0, 2, 5])
def test_a_header_with_one_absurd_field_is_mended_from_its_neighbours(save, kind, fault, place):
    pieces = pieces_of(kind)
    pieces[place] = patched(pieces[place], *FAULTS[kind][fault])
    assert recover(kind, save(*pieces), np.r_[:6000]) == [("header", place * len(pieces[0]))]


@both
def test_a_time_that_only_one_neighbour_gives_is_flagged(save, kind):
    a, b = pieces_of(kind, 2)
    stream = play(SOURCES[kind](save(a, patched(b, *FAULTS[kind]["day"]))))
    assert stream.tags("invalid") == {1000: 1000}


@both
def test_a_missing_record_is_a_gap_and_time_going_back_a_negative_one(save, kind):
    a, b, c, d = pieces_of(kind, 4)
    assert recover(kind, save(a, d), np.r_[:1000, 3000:4000]) == [("gap", len(a))]
    assert play(SOURCES[kind](save(a, c, b, d))).tags("gap") == {
        1000: 1000,
        2000: -2000,
        3000: 1000,
    }


@both
def test_repeated_records_are_dropped(save, kind):
    a, b, c, d = pieces_of(kind, 4)
    problems = recover(kind, save(a, b, b, c, a, b, d), np.r_[:4000])
    assert problems == [("repeat", n * len(a)) for n in (2, 4, 5)]
    recover(kind, save(a, b[:2000], b, c), np.r_[:3000])
    recover(kind, [save(a, b, name="1"), save(b, c, name="2")], np.r_[:3000])


@both
def test_a_record_with_the_same_time_but_other_samples_is_kept(save, kind):
    a, b, c = pieces_of(kind, 3)
    stream = play(SOURCES[kind](save(a, b, b[:-1] + bytes([b[-1] ^ 1]), c)))
    assert (len(stream.samples), stream.tags("gap")) == (4000, {2000: -1000})


@both
@pytest.mark.parametrize("size", [12, 260])
def test_a_label_or_a_whole_header_among_the_samples_is_samples(save, kind, size):
    pieces = [patched(piece, 1000, pieces_of(kind)[0][:size]) for piece in pieces_of(kind, 4)]
    source = SOURCES[kind](save(pieces[0], pieces[1], b"junk", pieces[2], pieces[3]))
    payload = b"".join(piece[spec.HEADER[kind] :] for piece in pieces)
    np.testing.assert_array_equal(
        play(source).samples, spec.values(spec.unpack(kind, payload, 16), 16)
    )


@both
def test_a_change_of_rate_and_depth_is_followed_and_tagged(save, kind):
    codes = spec.random_codes(8000, 2)
    source = SOURCES[kind](save(*pieces_of(kind, 2), *spec.records(kind, codes, 2, 4000, T0 + 2)))
    stream = play(source)
    np.testing.assert_array_equal(stream.samples, np.r_[SAMPLES[:2000], spec.values(codes, 2)])
    assert stream.tags("rx_rate") == {0: 1000, 1000: 1000, 2000: 4000, 6000: 4000}
    assert ([problem.kind for problem in source.problems()], stream.tags("gap")) == (["change"], {})


def test_a_sequence_number_that_resets_is_no_damage(save):
    pieces = [
        spec.rsr_record(CODES[n * 1000 :][:1000], 16, 1000, T0 + n, sequence=n % 2)
        for n in range(4)
    ]
    assert recover("rsr", save(*pieces), np.r_[:4000], strict=True) == []


@pytest.mark.parametrize("interleaved", [True, False])
def test_one_of_several_subchannels_must_be_chosen(save, interleaved):
    ours = spec.records("rsr", CODES, 16, 1000, channel=3)
    other = spec.records("rsr", spec.random_codes(24000, 8), 8, 2000, channel=0)
    path = save(*(sum(zip(other, ours, strict=True), ()) if interleaved else other + ours))
    with pytest.raises(deepspace.ArgumentError, match="sub-channels 0, 3"):
        deepspace.rsr_source(path)
    with pytest.raises(deepspace.ArgumentError, match="no sub-channel 2; it holds 0, 3"):
        deepspace.rsr_source(path, channel=2)
    assert recover("rsr", path, np.r_[:12000], channel=3) == []
    assert recover("rsr", path, np.r_[7500:12000], channel=3, start=7.5) == []


def test_one_damaged_subchannel_id_loses_no_record(save):
    pieces = pieces_of("rsr")
    pieces[1] = patched(pieces[1], 45, b"\x09")
    assert recover("rsr", save(*pieces), np.r_[:6000]) == [("header", len(pieces[0]))]


@both
def test_a_file_that_shrinks_ends_cleanly_and_says_so(save, kind):
    path = save(*pieces_of(kind, 12))
    source, sink = SOURCES[kind](path, speed=20, follow=True), blocks.vector_sink_c()
    graph = chain(source, sink)
    graph.start()
    until(sink.data)
    os.truncate(path, 0)
    finish(graph)
    samples = Stream.of(sink).samples
    np.testing.assert_array_equal(samples, SAMPLES[: len(samples)])
    assert "shrank" in [problem.kind for problem in source.problems()]


@both
def test_a_file_cut_after_opening_gives_what_is_left(save, kind):
    pieces = pieces_of(kind)
    source = SOURCES[kind](path := save(*pieces))
    os.truncate(path, 2 * len(pieces[0]) + spec.HEADER[kind] + 400)
    np.testing.assert_array_equal(play(source).samples, SAMPLES[:2100])
    assert "shrank" in [problem.kind for problem in source.problems()]


@both
def test_strict_stops_at_the_first_problem(save, kind):
    a, b, c = pieces_of(kind, 3)
    source = SOURCES[kind](path := save(a, b, b"junk", c), strict=True)
    np.testing.assert_array_equal(play(source).samples, SAMPLES[:2000])
    assert source.error().startswith(f"{path}: byte {2 * len(a)}: 4 bytes are no")


@both
def test_many_problems_do_not_flood_the_log(save, capfd, kind):
    pieces = spec.records(kind, spec.random_codes(600_000, 1), 1, 2000)
    source = SOURCES[kind](save(b"\x1b[2Jjunk".join(pieces)))
    assert len(play(source).samples) == 600_000
    log = capfd.readouterr().out
    assert (len(source.problems()), log.count("\n"), "299 problems" in log) == (299, 11, True)
    assert "\x1b[2J" not in log


@both
@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda stored: b"", "is empty"),
        (lambda stored: stored[:100], "cut short"),
        (bz2.compress, "compressed with bzip2"),
        (lambda stored: b"PDS_VERSION_ID = PDS3\r\n^TABLE = X.RSR\r\n", "PDS label"),
        (lambda stored: b'<?xml?><Product_Observational xmlns="">', "PDS label"),
        (lambda stored: b"RIFF\x1b" + bytes(200_000), r"is not an R.* begins 'RIFF\\x1b"),
    ],
)
def test_the_constructor_names_why_a_file_is_no_recording(save, kind, make, cause):
    path = save(make(b"".join(pieces_of(kind))))
    for source in (SOURCES[kind], deepspace.recording_source):
        with pytest.raises(deepspace.FormatError, match=f"^{path}: .*{cause}"):
            source(path)


def test_the_constructor_names_a_missing_file_and_the_wrong_format(tmp_path, save):
    with pytest.raises(deepspace.FileError, match="No such file"):
        deepspace.rdef_source(tmp_path / "caf\udce9")
    with pytest.raises(deepspace.FileError, match="no file matches"):
        deepspace.rdef_source(tmp_path / "*.prd")
    with pytest.raises(deepspace.FormatError, match="use rsr_source"):
        deepspace.rdef_source(save(*pieces_of("rsr"), name="caf\udce9"))


DAMAGE = st.one_of(
    st.tuples(st.sampled_from(["missing", "repeated", "wrecked"]), st.none()),
    st.tuples(st.just("junk"), st.binary(min_size=1, max_size=600)),
    st.tuples(st.just("cut"), st.integers(4, 4100)),
    st.tuples(st.just("fault"), st.sampled_from(list(FAULTS["rdef"]))),
)


def damaged(kind, piece, how, detail):
    if how == "junk":
        return detail + piece
    if how == "cut":
        return piece[:detail]
    if how == "fault":
        return patched(piece, *FAULTS[kind][detail])
    return {"missing": b"", "repeated": piece * 2, "wrecked": patched(piece, 0, b"\xa5" * 260)}[how]


@both
@settings(max_examples=300)
@given(damage=st.dictionaries(st.sampled_from([0, 3, 5, 7, 9, 11]), DAMAGE), piped=st.booleans())
@pytest.mark.slow
def test_random_damage_loses_no_intact_record_and_invents_no_sample(
    save, tmp_path, kind, damage, piped
):
    pieces = pieces_of(kind, 12)
    path = save(*(damaged(kind, p, *damage[n]) if n in damage else p for n, p in enumerate(pieces)))
    if piped:
        stored, path = path.read_bytes(), tmp_path / "pipe"
        path.unlink(missing_ok=True)
        os.mkfifo(path)
        threading.Thread(target=path.write_bytes, args=[stored], daemon=True).start()
    source = SOURCES[kind](path)
    stream = play(source)
    slots = stream.slots(T0, 1000)
    np.testing.assert_array_equal(stream.samples, SAMPLES[slots])
    assert (np.diff(slots) > 0).all()
    intact = [n for n in range(12) if damage.get(n, ("junk",))[0] in ("junk", "repeated")]
    assert (np.bincount(slots // 1000, minlength=12)[intact] == 1000).all()
    assert source.error() is None
    if not piped:
        source = SOURCES[kind](path)
        source.seek(len(slots) * 2 // 3)
        np.testing.assert_array_equal(play(source).samples, stream.samples[len(slots) * 2 // 3 :])


@both
def test_a_repeat_after_a_gap_is_not_taken_for_the_missing_record(save, kind):
    a, b, _, d, e = pieces_of(kind, 5)
    problems = recover(kind, save(a, b, d, d, e), np.r_[:2000, 3000:5000])
    assert [name for name, _ in problems] == ["gap", "repeat"]


@both
def test_an_absurd_year_beside_another_damaged_header_is_mended(save, kind):
    pieces = pieces_of(kind)
    pieces[2:4] = (
        patched(pieces[2], *FAULTS[kind]["year"]),
        patched(pieces[3], *FAULTS[kind]["label"]),
    )
    recover(kind, save(*pieces), np.r_[:6000])


def test_a_time_is_mended_among_the_records_of_another_subchannel(save):
    ours, other = (spec.records("rsr", CODES[:5000], 16, 1000, channel=n) for n in (1, 2))
    ours[3] = patched(ours[3], *FAULTS["rsr"]["year"])
    recover("rsr", save(*sum(zip(ours, other, strict=True), ())), np.r_[:5000], channel=1)


@both
def test_a_series_keeps_its_order_and_outlives_a_file_with_no_record(save, kind):
    pieces = pieces_of(kind, 12)
    pieces[4] = patched(pieces[4], *FAULTS[kind]["year"])
    parts = [pieces[:4], pieces[4:8], pieces[8:], [pieces[0][:50]]]
    files = [save(*part, name=str(n)) for n, part in enumerate(parts)]
    assert recover(kind, files, np.r_[:12000]) == [("header", 0), ("junk", 0)]
