import datetime as dt
import struct
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
import spec
from flow import SINKS, SOURCES, model, play, record, run
from gnuradio import blocks, deepspace, gr
from hypothesis import given
from hypothesis import strategies as st
from spec import T0

TABLE_3_1 = {
    8: {1: 1, 2: 1, 4: 1, 8: 1, 16: 2, 25: 2, 50: 4, 100: 10, 250: 20, 500: 40, 1000: 100},
    16: {1: 1, 2: 1, 4: 1, 8: 2, 16: 4, 25: 4, 50: 10, 100: 20},
    1: {250: 5, 500: 5, 1000: 10, 2000: 20, 4000: 40, 8000: 100, 16000: 200},
    2: {250: 5, 500: 10, 1000: 20, 2000: 40, 4000: 100, 8000: 200},
    4: {250: 10, 500: 20, 1000: 40, 2000: 100},
}
AT_T0 = {"rx_time": (T0, 0.0), "rx_rate": 1000.0, "rx_freq": 8.42e9}


@pytest.mark.parametrize(
    ("bits", "khz", "split"),
    [(bits, khz, split) for bits, rows in TABLE_3_1.items() for khz, split in rows.items()],
)
def test_each_row_of_table_3_1_is_written_and_read(tmp_path, capfd, bits, khz, split):
    rate, size = khz * 1000, khz * 1000 // split
    codes = spec.random_codes(3 * size, bits)
    start = (T0, (split - 1) / split)
    tags = {0: AT_T0 | {"rx_rate": float(rate), "rx_time": start}}
    record(deepspace.rsr_sink(tmp_path / "a", bits=bits), spec.values(codes, bits), tags)
    stored = spec.read(tmp_path / "a")
    np.testing.assert_array_equal([piece.codes for piece in stored], codes.reshape(3, size, 2))
    assert [struct.unpack_from(">H", piece.header, 40)[0] for piece in stored] == [0, 1, 2]
    times = [piece.second - T0 + piece.fraction for piece in stored]
    np.testing.assert_allclose(times, np.arange(split - 1, split + 2) / split, atol=1e-11, rtol=0)
    stream = play(deepspace.rsr_source(tmp_path / "a"))
    np.testing.assert_array_equal(stream.samples, spec.values(codes, bits))
    assert stream.tags("rx_time")[0] == start
    assert capfd.readouterr().out == ""


@given(
    kind=st.sampled_from(list(SINKS)),
    bits=st.sampled_from(spec.DEPTHS),
    size=st.integers(1, 12),
    start=st.integers(40_000_000, 4_000_000_000),
    gain=st.sampled_from([1, 0.25, 4]),
    most_items=st.integers(5, 50_000),
)
def test_the_codes_are_the_floor_of_the_samples_at_any_depth_rate_time_and_buffer(
    tmp_path, kind, bits, size, start, gain, most_items
):
    rate = size * (2000 if kind == "rsr" else 48)
    samples = (np.random.default_rng(start).normal(0, 0.4, (2 * rate, 2)) @ [1, 1j]).astype("c8")
    sink = SINKS[kind](tmp_path / "a", bits=bits, gain=gain, overwrite=True)
    tags = {0: AT_T0 | {"rx_time": (start, 0.0), "rx_rate": float(rate)}}
    record(sink, samples, tags, most_items=most_items)
    stored, half = spec.read(tmp_path / "a"), 2 ** (bits - 1)
    levels = spec.codes_of(gain * samples, bits)
    codes = levels.clip(-half, half - 1)
    np.testing.assert_array_equal(np.concatenate([piece.codes for piece in stored]), codes)
    assert (stored[0].second, stored[-1].second, stored[0].fraction) == (start, start + 1, 0)
    assert {(piece.rate, piece.bits, piece.flag) for piece in stored} == {(rate, bits, 0)}
    assert sink.statistics().clipped == (levels != codes).any(axis=1).sum()


def test_sequence_numbers_wrap(tmp_path):
    first = spec.rsr_record(spec.random_codes(1000, 16), 16, 1000, sequence=65534)
    tags = {0: AT_T0 | {"record": {"format": "rsr", "header": np.frombuffer(first[:260], "u1")}}}
    record(deepspace.rsr_sink(tmp_path / "a"), np.zeros(4000), tags)
    numbers = [int.from_bytes(piece.header[40:42], "big") for piece in spec.read(tmp_path / "a")]
    assert numbers == [65534, 65535, 0, 1]


@pytest.mark.parametrize(
    ("frequency", "oscillators"),
    [
        (2_295_123_456.7, (2000, 295)),
        (8_420_432_098.25, (8100, 320)),
        (32_028_600_000.5, (31700, 329)),
        (2_210_000_000, (1945, 265)),
        (1_420_405_751.768, (1120, 300)),
        (145_800_000, (0, 146)),
    ],
)
def test_the_rsr_oscillators_are_whole_megahertz_and_the_nco_takes_the_rest(
    tmp_path, frequency, oscillators
):
    record(deepspace.rsr_sink(tmp_path / "a", frequency=frequency), np.zeros(3000), {0: AT_T0})
    stored = spec.read(tmp_path / "a")
    assert struct.unpack_from(">2H", stored[0].header, 72)[::-1] == oscillators
    assert all(abs(piece.frequency() - Fraction(frequency)) < 1e-9 for piece in stored)
    for before, after in pairwise(stored):
        assert abs(before.cycles(1) - before.lo - after.cycles(0)) < 1e-9


def test_rsr_frequency_points_and_polynomials_follow_section_2_4(tmp_path):
    tags = {0: AT_T0 | {"downconversion": model(T0, 8427e6, [0.25, -8, -2, -4], turns=5.0)}}
    record(deepspace.rsr_sink(tmp_path / "a"), np.zeros(1000), tags)
    assert struct.unpack_from(">14d", spec.read(tmp_path / "a")[0].header, 128) == (
        *(8427e6 - 8, 8427e6 - 13, 8427e6 - 24, 8, 13, 24),
        *(8, 4, 12, -5, -0.25, 8, 2, 4),
    )


@pytest.mark.parametrize("kind", SINKS)
def test_a_polynomial_that_is_given_once_runs_on_exactly_for_a_day(tmp_path, kind):
    phase = [0.125, 654_321.123, 0.0123, 1e-9]
    tags = {0: AT_T0 | {"downconversion": model(T0 - 86400, 32e9, phase)}}
    record(SINKS[kind](tmp_path / "a"), np.zeros(3000), tags)
    for n, piece in enumerate(spec.read(tmp_path / "a")):
        tau = 86400 + n + Fraction(1, 4)
        true = 32 * 10**9 * tau + sum(Fraction(c) * tau**power for power, c in enumerate(phase))
        assert abs((piece.cycles(0.25) - true + 0.5) % 1 - 0.5) < 1e-9


@pytest.mark.parametrize("kind", SINKS)
@pytest.mark.parametrize(
    "start",
    [
        "2030-01-02T03:04:05",
        "2030-002T03:04:05Z",
        "20300102t050405+02:00",
        dt.datetime(2030, 1, 2, 3, 4, 5),
        dt.datetime(2030, 1, 1, 22, 4, 5, tzinfo=dt.timezone(dt.timedelta(hours=-5))),
        np.datetime64("2030-01-02T03:04:05.000000000"),
    ],
)
def test_arguments_win_over_tags(tmp_path, kind, start):
    tags = {0: AT_T0, 2000: {"rx_time": (T0 + 1, 0.0), "rx_freq": 1e9}}
    sink = SINKS[kind](tmp_path / "a", sample_rate=2000, frequency=2.3e9, start_time=start)
    record(sink, np.zeros(4000), tags)
    assert [
        (piece.second, piece.rate, piece.frequency()) for piece in spec.read(tmp_path / "a")
    ] == [
        (1_893_553_445, 2000, 2.3e9),
        (1_893_553_446, 2000, 2.3e9),
    ]


@pytest.mark.parametrize("kind", SINKS)
def test_with_no_frequency_it_writes_zero_and_warns(tmp_path, capfd, kind):
    record(SINKS[kind](tmp_path / "a", sample_rate=1000, start_time="2026-039"), np.zeros(2000))
    assert [piece.frequency() for piece in spec.read(tmp_path / "a")] == [0, 0]
    assert capfd.readouterr().out.count("no frequency") == 1


def test_a_rate_outside_table_3_1_is_written_with_a_warning(tmp_path, capfd):
    record(deepspace.rsr_sink(tmp_path / "a", sample_rate=48000), np.zeros(48000), {0: AT_T0})
    stored = spec.read(tmp_path / "a")
    assert sum(len(piece.codes) for piece in stored) == 48000
    assert max(len(piece.codes) for piece in stored) * 4 + 240 < 31_000
    assert capfd.readouterr().out.count("Table 3-1") == 1


@pytest.mark.parametrize(
    ("kind", "rate", "bits", "nearest"),
    [
        ("rdef", 49715.909, 16, 49716),
        ("rdef", 1001, 1, 1008),
        ("rdef", 2e9, 16, 1073741779),
        ("rsr", 44100, 8, 44000),
        ("rsr", 3000, 1, 4000),
        ("rsr", 70e6, 8, 65535000),
    ],
)
def test_a_rate_that_cannot_be_held_is_refused_with_the_nearest(
    tmp_path, kind, rate, bits, nearest
):
    with pytest.raises(deepspace.ArgumentError, match=f"nearest .* {nearest} Hz"):
        SINKS[kind](tmp_path / "a", sample_rate=rate, bits=bits)
    sink = record(SINKS[kind](tmp_path / "a", bits=bits), [0] * 9, {0: {"rx_rate": float(rate)}})
    assert f"{nearest} Hz" in sink.error()
    assert not (tmp_path / "a").exists()


@pytest.mark.parametrize(
    ("tags", "message"),
    [
        ({}, "sample_rate must be given"),
        (AT_T0 | {"rx_time": 1.5}, "rx_time tag holds"),
        (AT_T0 | {"rx_time": (2**60, 0.0)}, "1900 to 3000"),
        (AT_T0 | {"rx_rate": float("nan")}, "above zero"),
        (AT_T0 | {"downconversion": {"lo": 1.0}}, "downconversion tag holds"),
    ],
)
def test_a_bad_tag_ends_the_flowgraph_with_its_cause(tmp_path, tags, message):
    assert message in record(deepspace.rdef_sink(tmp_path / "a"), [0] * 9, {0: tags}).error()


@pytest.mark.parametrize(
    "arguments",
    [
        {"bits": 3}, {"bits": "eight"}, {"gain": 0}, {"gain": "loud"}, {"sample_rate": -1},
        {"frequency": float("nan")}, {"start_time": "yesterday"}, {"start_time": "2026-02-30"},
        {"start_time": 5.0}, {"rotate": 0.5}, {"header": [1]},
    ],
)  # fmt: skip
def test_a_bad_argument_is_named(tmp_path, arguments):
    with pytest.raises(deepspace.ArgumentError, match=next(iter(arguments)).replace("_", ".")):
        deepspace.rdef_sink(tmp_path / "a", **arguments)


@pytest.mark.parametrize("kind", SINKS)
def test_a_copy_keeps_an_unusual_split_flags_and_unknown_bytes(save, tmp_path, kind):
    flag = {"validity": 7, "olr": b"private"} if kind == "rdef" else {"errors": 7}
    pieces = spec.records(
        kind, spec.random_codes(8000, 2), 2, 4000, split=1 + 4 * (kind == "rsr"), **flag
    )
    run(SOURCES[kind](save(*pieces)), SINKS[kind](tmp_path / "copy"))
    assert (tmp_path / "copy").read_bytes() == b"".join(pieces)


def test_record_tags_that_disagree_with_the_stream_are_ignored(save, tmp_path):
    source = deepspace.rdef_source(save(*spec.records("rdef", spec.random_codes(8000, 2), 2, 4000)))
    decimator = blocks.keep_one_in_n(gr.sizeof_gr_complex, 4)
    run(source, decimator, deepspace.rdef_sink(tmp_path / "a", sample_rate=1000))
    assert [(piece.bits, piece.rate, piece.second) for piece in spec.read(tmp_path / "a")] == [
        (16, 1000, T0),
        (16, 1000, T0 + 1),
    ]
