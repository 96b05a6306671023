"""Radios whose clock dividers miss the rate that was asked for."""

from fractions import Fraction

import numpy as np
import pytest
import spec
from command import gr_deepspace, refusal
from flow import SINKS, SOURCES, logged, play, record, run, tagged
from gnuradio import blocks, deepspace, gr
from spec import T0

B200_RATE = 2047999.9991
# The largest error that is allowed, so that the drift reaches 2 samples within the test.
RATE, SLOW, FAST = 1_000_000, 999_999.901, 1_000_000.099
LONG = 21 * RATE

pytestmark = pytest.mark.parametrize("kind", list(SINKS))


def tags_at(sample, rate, lost=0):
    """What UHD sends with a sample, by a clock that keeps to the reported rate."""
    seconds = (sample + lost) / Fraction(rate)
    time = (T0 + int(seconds), float(seconds % 1))
    return {sample: {"rx_time": time, "rx_rate": rate, "rx_freq": 8.42e9}}


@pytest.mark.parametrize("given", [None, 2_048_000, B200_RATE])
def test_a_rate_that_is_nearly_whole_is_recorded_as_whole(tmp_path, kind, given):
    codes = spec.random_codes(2_048_000, 8)
    sink = SINKS[kind](tmp_path / "a", bits=8, sample_rate=given)
    record(sink, spec.values(codes, 8), tags_at(0, B200_RATE) | tags_at(10**6, B200_RATE))
    stored = spec.read(tmp_path / "a")
    assert {piece.rate for piece in stored} == {2_048_000}
    np.testing.assert_array_equal(np.concatenate([piece.codes for piece in stored]), codes)
    assert sink.error() is None


def errors_of(records, rate):
    """How far each record's time lies from its first sample's, in samples."""
    firsts = np.cumsum([0, *(len(record.codes) for record in records)]).tolist()
    times = (record.second - T0 + Fraction(record.fraction) for record in records)
    return np.array(
        [float(time * Fraction(rate) - n) for time, n in zip(times, firsts, strict=False)]
    )


@pytest.mark.parametrize("rate", [SLOW, FAST])
@pytest.mark.slow
def test_the_stored_time_stays_true_to_a_sample(tmp_path, kind, rate):
    # By the whole rate, the end would be 3 samples off.
    source = tagged(np.zeros(RATE), {}, repeat=True)
    given = {"sample_rate": rate, "start_time": np.datetime64(T0, "s"), "frequency": 8.42e9}
    sink = SINKS[kind](tmp_path / "a", bits=1, **given)
    run(source, blocks.head(gr.sizeof_gr_complex, 30 * RATE), sink)
    assert np.abs(errors_of(spec.read(tmp_path / "a"), rate)).max() < 1
    with deepspace.open(tmp_path / "a") as recording:
        assert list(recording.gaps) == []
        assert len(recording) >= 30 * RATE
        late = (recording.time(29 * RATE) - given["start_time"]) / np.timedelta64(1, "s")
    assert late * rate == pytest.approx(29 * RATE, abs=1)
    gr_deepspace("verify", tmp_path / "a")

    gr_deepspace("convert", tmp_path / "a", tmp_path / "b", "--to", kind)
    assert np.abs(errors_of(spec.read(tmp_path / "b"), rate)).max() < 1


@pytest.mark.parametrize("rate", [SLOW, FAST])
@pytest.mark.parametrize("clock", ["reported", "whole"])
@pytest.mark.slow
def test_a_later_time_that_fits_makes_no_gap_and_no_new_file(tmp_path, kind, rate, clock):
    later = tags_at(LONG, rate if clock == "reported" else RATE)
    later[LONG]["rx_rate"] = rate
    samples = np.zeros(LONG + RATE, np.complex64)
    sink = record(SINKS[kind](tmp_path / "a", bits=1), samples, tags_at(0, rate) | later)
    made = sink.statistics()
    assert (made.files, made.missing) == ((tmp_path / "a",), 0)
    with deepspace.open(tmp_path / "a") as recording:
        assert (len(recording), list(recording.gaps)) == (len(samples), [])
    # A clock that belies the reported rate shows only at its next tag.
    assert 0 < abs(made.drift) * RATE < (1 if clock == "reported" else 2.2)


@pytest.mark.filterwarnings("ignore::gnuradio.deepspace.RecordingWarning")
@pytest.mark.parametrize("rate", [SLOW, FAST])
def test_an_overflow_shorter_than_the_drift_is_still_a_gap_of_its_own_size(tmp_path, kind, rate):
    options = {"format": kind, "bits": 1, "frequency": 8.42e9, "start_time": np.datetime64(T0, "s")}
    with deepspace.create(tmp_path / "a", sample_rate=rate, **options) as sink:
        second = np.zeros(RATE, np.complex64)
        sink.write(second, time=options["start_time"])
        for _ in range(59):
            sink.write(second)
        # The drift is 6 samples by now, and 2 are lost.
        late = np.timedelta64(round((60 * RATE + 2) * 10**9 / Fraction(rate)), "ns")
        sink.write(second, time=options["start_time"] + late)
    assert (len(sink.statistics().files), sink.statistics().missing) == (1, 2)


@pytest.mark.parametrize("rate", [SLOW, FAST])
@pytest.mark.slow
def test_a_steered_stream_stays_in_one_file_as_the_time_drifts(tmp_path, kind, rate):
    predicts = [(np.datetime64(T0 + n, "s"), 8.42e9 + 3.0 * n**3) for n in range(-2, 30)]
    sink = SINKS[kind](tmp_path / "a", bits=1)
    source = tagged(np.zeros(LONG + 2 * RATE, np.complex64), tags_at(0, rate))
    run(source, deepspace.steer(predicts=predicts, input_rate=RATE), sink)
    assert (len(sink.statistics().files), sink.statistics().missing) == (1, 0)
    with deepspace.open(tmp_path / "a") as recording:
        middle = recording.frequency(22 * RATE + RATE // 2)
    assert middle == pytest.approx(8.42e9 + 3.0 * 22.5**3, abs=0.01)


def test_resample_makes_such_a_rate_exactly_whole(tmp_path, capfd, kind):
    source = tagged(np.ones(2_048_000), tags_at(0, B200_RATE))
    run(source, deepspace.resample(16_000, input_rate=2_048_000), SINKS[kind](tmp_path / "a"))
    assert len(play(SOURCES[kind](tmp_path / "a")).samples) in (16_000, 16_001)
    assert "drift" not in logged(capfd)


def test_a_rate_that_cannot_be_held_names_resample_and_a_rate_that_works(tmp_path, kind):
    nearest = {"rdef": 333_333, "rsr": 333_000}[kind]
    with pytest.raises(deepspace.ArgumentError, match=rf"resample\(output_rate={nearest}\)"):
        SINKS[kind](tmp_path / "a", sample_rate=1e6 / 3)
    samples, tags = np.ones(10_000), tags_at(0, 1e6 / 3)
    assert (
        f"resample(output_rate={nearest})"
        in record(SINKS[kind](tmp_path / "a"), samples, tags).error()
    )
    run(tagged(samples, tags), deepspace.resample(output_rate=nearest), SINKS[kind](tmp_path / "a"))
    assert spec.read(tmp_path / "a")[0].rate == nearest


def test_one_part_in_a_million_is_too_far_from_whole(tmp_path, kind):
    with pytest.raises(deepspace.ArgumentError, match="cannot hold"):
        SINKS[kind](tmp_path / "a", sample_rate=1_000_001.4 if kind == "rdef" else 1_000_001)


def test_the_advice_of_convert_works_for_bare_samples(tmp_path, save, kind):
    arguments = ["convert", save(bytes(8000)), tmp_path / "a", "--to", kind, "--from", "cf32"]
    arguments.append("--start-time=2026-039")
    advice = refusal(*arguments, "--sample-rate", 1e6 / 3).partition("for example ")[2].split()
    gr_deepspace(*arguments, *advice)
    assert spec.read(tmp_path / "a")[0].rate == 334_000
