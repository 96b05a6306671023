"""Captures as radios make them: odd starts, overflows and retunes."""

import datetime as dt
import struct
import time
from fractions import Fraction

import numpy as np
import pmt
import pytest
import spec
from flow import SINKS, SOURCES, chain, model, play, post, record, run, running, tagged, until
from gnuradio import deepspace
from hypothesis import given
from hypothesis import strategies as st
from spec import T0

pytestmark = pytest.mark.parametrize("kind", SINKS)
SAMPLES = spec.values(spec.random_codes(6000, 8), 8)


def at(seconds, **more):
    return {"rx_time": (T0 + int(seconds), seconds % 1), **more}


def opening(seconds=0.0):
    return at(seconds, rx_rate=1000.0, rx_freq=8.42e9)


def capture(tmp_path, kind, tags, samples=SAMPLES, **arguments):
    sink = record(SINKS[kind](tmp_path / "pass.dat", **{"bits": 8} | arguments), samples, tags)
    assert sink.error() is None
    return sink.statistics()


@given(
    bits=st.sampled_from(spec.DEPTHS),
    rate=st.sampled_from([2000, 16000, 50000]),
    first=st.integers(0, 10**6),
    offset=st.sampled_from([0, Fraction(1, 3), Fraction(999, 1000)]),
    bursts=st.lists(
        st.tuples(st.integers(1, 20000), st.integers(0, 30000)), min_size=1, max_size=3
    ),
    most_items=st.integers(11, 30000),
)
@pytest.mark.slow
def test_a_capture_with_overflows_comes_back_exactly(
    tmp_path, kind, bits, rate, first, offset, bursts, most_items
):
    tags, slots, gaps = {}, [], {}
    for count, lost in bursts:
        instant = (first + offset) / Fraction(rate)
        tags[len(slots)] = {"rx_time": (T0 + int(instant), float(instant % 1))}
        gaps |= {len(slots): first - slots[-1] - 1} if slots else {}
        slots += range(first, first + count)
        first += count + rate + lost
    samples = spec.values(spec.random_codes(len(slots), bits), bits)
    path = tmp_path / "pass.dat"
    sink = SINKS[kind](path, sample_rate=rate, bits=bits, frequency=1e9, overwrite=True)
    record(sink, samples, tags, most_items=most_items)
    assert spec.read(path), "other readers see whole records"
    stream = play(SOURCES[kind](path))
    np.testing.assert_array_equal(stream.samples, samples)
    assert (stream.tags("gap"), stream.tags("invalid")) == (gaps, {})
    for index in stream.tags("rx_time"):
        assert abs(stream.time(index) - T0 - (slots[index] + offset) / Fraction(rate)) < 1e-10

    run(SOURCES[kind](path), SINKS[kind](tmp_path / "copy", overwrite=True))
    assert (tmp_path / "copy").read_bytes() == path.read_bytes()


def test_padding_is_small_flagged_and_noted_in_the_spare_bytes(tmp_path, kind):
    capture(tmp_path, kind, {0: opening(0.25)}, SAMPLES[:2000])
    first, middle, last = spec.read(tmp_path / "pass.dat")
    padding = np.concatenate([first.codes[:250], last.codes[250:]])
    assert set(padding.flat) == {-1, 0}
    assert padding.mean() == pytest.approx(-0.5, abs=0.05)
    assert (first.flag, middle.flag, last.flag) == (1, 0, 1)
    layout, offset = {"rdef": ("<2s2B2I", 160), "rsr": (">2s2B2I", 244)}[kind]
    assert [
        struct.unpack_from(layout, piece.header, offset) for piece in (first, middle, last)
    ] == [
        (b"GD", 1, 0, 250, 0),
        (b"\0\0", 0, 0, 0, 0),
        (b"GD", 1, 0, 0, 750),
    ]


def test_an_offset_of_less_than_a_sample_goes_into_the_time_tag(tmp_path, kind):
    capture(tmp_path, kind, {0: opening(0.25000002)})
    assert all(abs(piece.fraction - 2e-8) < 1e-11 for piece in spec.read(tmp_path / "pass.dat"))


def test_an_overflow_across_a_boundary_is_one_gap(tmp_path, kind):
    statistics = capture(tmp_path, kind, {0: opening(), 1900: at(2.125)})
    stream = play(SOURCES[kind](tmp_path / "pass.dat"))
    np.testing.assert_array_equal(stream.samples, SAMPLES)
    assert (stream.tags("gap"), stream.tags("invalid"), statistics.missing) == (
        {1900: 225},
        {},
        225,
    )


def test_a_hole_inside_a_record_stays_and_flags_it(tmp_path, kind):
    capture(tmp_path, kind, {0: opening(0.125), 100: at(0.5)})
    stream = play(SOURCES[kind](tmp_path / "pass.dat"))
    np.testing.assert_array_equal(np.delete(stream.samples, np.s_[100:375]), SAMPLES)
    assert (stream.tags("gap"), stream.tags("invalid")) == ({}, {0: 875})


def test_a_tag_within_a_sample_is_no_gap(tmp_path, kind):
    capture(tmp_path, kind, {0: opening(), 1500: at(1.501), 2500: at(2.499, rx_freq=8.42e9)})
    assert [piece.flag for piece in spec.read(tmp_path / "pass.dat")] == [0] * 6


def test_invalid_samples_flag_their_records(tmp_path, kind):
    capture(tmp_path, kind, {0: opening(), 1990: {"invalid": 20}})
    assert [piece.flag for piece in spec.read(tmp_path / "pass.dat")] == [0, 1, 1, 0, 0, 0]


@pytest.mark.parametrize(("tags", "start"), [({}, None), ({"rx_time": (3, 0.5)}, "now")])
def test_the_system_clock_serves_when_there_is_no_time(tmp_path, capfd, kind, tags, start):
    before = time.time()
    capture(tmp_path, kind, {0: tags}, sample_rate=1000, start_time=start)
    assert (
        before - 0.001 <= play(SOURCES[kind](tmp_path / "pass.dat")).time(0) <= time.time() + 0.001
    )
    assert ("system clock" in capfd.readouterr().out) == (start is None)


def test_under_start_the_tags_still_show_overflows(tmp_path, kind):
    capture(tmp_path, kind, {0: opening(0.3), 1000: at(3.3)}, start_time="2030-001")
    stream = play(SOURCES[kind](tmp_path / "pass.dat"))
    assert (stream.time(0), stream.tags("gap")) == (1_893_456_000, {1000: 2000})


@pytest.mark.parametrize(
    ("change", "seconds", "rate", "frequency"),
    [
        (at(2.5, rx_freq=8.43e9), 2.5, 1000, 8.43e9),
        ({"downconversion": model(T0 + 2, 8.42e9, [0, 5, 0, 0])}, 2.5, 1000, 8.42e9 + 5),
        ({"rx_rate": 2000.0}, 2.5, 2000, 8.42e9),
        (at(1.25), 1.25, 1000, 8.42e9),
    ],
)
def test_a_change_that_a_header_cannot_hold_goes_on_in_the_next_file(
    tmp_path, kind, change, seconds, rate, frequency
):
    files = capture(tmp_path, kind, {0: opening(), 2500: change}).files
    assert [file.name for file in files] == ["pass.dat", "pass_0001.dat"]
    first, second = (play(SOURCES[kind](file)) for file in files)
    np.testing.assert_array_equal(first.samples, SAMPLES[:2500])
    np.testing.assert_array_equal(second.samples, SAMPLES[2500:])
    assert set(first.tags("rx_freq").values()) == {8.42e9}
    assert set(second.tags("rx_freq").values()) == {frequency}
    assert (second.time(0), second.tags("rx_rate")[0]) == (T0 + seconds, rate)


def test_a_retune_between_two_records_of_one_second_also_starts_a_file(tmp_path, kind):
    tags = {0: opening(), 8000: {"rx_freq": 8.43e9}}
    assert len(capture(tmp_path, kind, tags, np.zeros(16000), sample_rate=16000).files) == 2


@pytest.mark.parametrize("index", [1999, 2000, 2001])
def test_a_new_polynomial_within_a_sample_of_its_second_stays_in_the_file(tmp_path, kind, index):
    capture(
        tmp_path, kind, {0: opening(), index: {"downconversion": model(T0 + 2, 8.43e9, [0] * 4)}}
    )
    frequencies = [piece.frequency() for piece in spec.read(tmp_path / "pass.dat")]
    assert frequencies == [8.42e9] * 2 + [8.43e9] * 4


@pytest.mark.parametrize(
    ("bits", "best_db"), [(1, 4.40), (2, 9.25), (4, 19.38), (8, 40.3), (16, 83)]
)
@pytest.mark.parametrize("level", [1e-4, 300])
def test_automatic_gain_reaches_the_best_uniform_quantiser(tmp_path, kind, bits, best_db, level):
    noise = np.random.default_rng(1).normal(0, level, (200_000, 2)) @ [1, 1j]
    samples = np.concatenate([np.zeros(60_000), noise])
    gain = capture(
        tmp_path, kind, {0: opening()}, samples, sample_rate=100_000, bits=bits, gain="auto"
    ).gain
    error = play(SOURCES[kind](tmp_path / "pass.dat")).samples[60_000:] / gain - noise
    assert 10 * np.log10(noise.var() / error.var()) == pytest.approx(best_db, abs=0.5)


def test_automatic_gain_keeps_the_tags_and_samples_that_it_held(tmp_path, kind):
    capture(tmp_path, kind, {0: opening(0.9), 50: at(5)}, SAMPLES[:80], gain="auto")
    stream = play(SOURCES[kind](tmp_path / "pass.dat"))
    assert (len(stream.samples), stream.tags("gap")) == (80, {50: 4050})


def test_clipping_nan_and_infinity_are_stored_as_defined_codes_and_counted(tmp_path, capfd, kind):
    samples = np.zeros(1000, complex)
    samples[:4] = [complex(np.nan, 0.5), complex(np.inf, -np.inf), 1 - 2j, -1]
    statistics = capture(tmp_path, kind, {0: opening()}, samples)
    codes = spec.read(tmp_path / "pass.dat")[0].codes
    assert codes[:4].tolist() == [[0, 64], [127, -128], [127, -128], [-128, 0]]
    assert (statistics.nonfinite, statistics.clipped_share) == (2, 0.001)
    assert "(0.1%) were clipped" in capfd.readouterr().out


def test_files_rotate_under_their_own_times_and_play_as_one(tmp_path, kind):
    sink = SINKS[kind](tmp_path / "%Y-%j/100%_%H%M%S.dat", bits=8, rotate=dt.timedelta(seconds=3))
    files = record(sink, SAMPLES, {0: opening(0.5)}).statistics().files
    assert files == tuple(tmp_path / f"2026-039/100%_12000{n}.dat" for n in (0, 3, 6))
    stream = play(SOURCES[kind](files[::-1]))
    np.testing.assert_array_equal(stream.samples, SAMPLES)
    assert not stream.tags("gap")


def test_a_file_can_take_the_standard_name(tmp_path, kind):
    path = deepspace.rdef_name(tmp_path, mission="M010", station="DS24", scan=3, receiver="02")
    record(SINKS[kind](path), SAMPLES, {0: opening()})
    assert [file.name for file in tmp_path.iterdir()] == ["M010n003tSsDS24r02c01-26039120000.prd"]


def test_an_existing_file_is_never_replaced_unasked(tmp_path, save, kind):
    with pytest.raises(deepspace.FileError, match=r"already exists.*overwrite"):
        SINKS[kind](save(b"precious", name="old.dat"))
    taken = save(b"precious", name="pass_0001.dat")
    files = capture(tmp_path, kind, {0: opening(5), 100: at(0)}).files
    assert (files[1].name, taken.read_bytes()) == ("pass_0002.dat", b"precious")


def test_overwriting_the_file_that_is_being_played_loses_nothing(save, kind):
    pieces = spec.records(kind, spec.random_codes(50_000, 8), 8, 1000)
    path = save(*pieces)
    run(SOURCES[kind](path), SINKS[kind](path, overwrite=True), most_items=500)
    assert path.read_bytes() == b"".join(pieces)


def test_a_missing_folder_is_refused_at_once(tmp_path, kind):
    with pytest.raises(deepspace.FileError, match="No such file"):
        SINKS[kind](tmp_path / "nowhere/pass.dat")


def test_recording_starts_and_stops_by_message_at_true_times(tmp_path, kind):
    sink = SINKS[kind](
        tmp_path / "pass.dat", bits=8, sample_rate=1e6, start_time="2026-039T12:00", recording=False
    )
    with running(chain(tagged(SAMPLES, repeat=True), sink)):
        until(lambda: sink.nitems_read(0) > 0)
        assert not list(tmp_path.iterdir())
        post(sink, "command", pmt.intern("start"))
        until(lambda: sink.statistics().files)
        post(sink, "command", pmt.cons(pmt.intern("value"), pmt.PMT_F))
        post(sink, "command", pmt.PMT_T)
        until(lambda: len(sink.statistics().files) == 2)
    for file in sink.statistics().files:
        stream = play(SOURCES[kind](file), limit=50_000)
        slots = stream.slots(T0, 10**6)
        assert slots[0] > 0
        np.testing.assert_array_equal(stream.samples, SAMPLES[slots % len(SAMPLES)])


def test_a_stale_invalid_count_is_scaled_to_the_true_rate(tmp_path, kind):
    capture(
        tmp_path,
        kind,
        {0: opening() | {"rx_rate": 4000.0}, 2000: {"invalid": 4000}},
        sample_rate=1000,
    )
    assert [piece.flag for piece in spec.read(tmp_path / "pass.dat")] == [0, 0, 1, 0, 0, 0]
