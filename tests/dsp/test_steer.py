import datetime as dt
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
import spec
from flow import SINKS, Stream, cycles, model, run, tagged
from gnuradio import blocks, deepspace
from spec import T0

KA = 32_000_000_000


def at(seconds):
    return dt.datetime.fromtimestamp(T0 + seconds, dt.timezone.utc)


def steered(block, samples, tags, **options):
    sink = blocks.vector_sink_c()
    run(tagged(samples, tags), block, sink, **options)
    return Stream.of(sink)


def total(tag, time):
    return Fraction(tag["lo"]) * (time - T0) + cycles(tag, time)


def phase_error(stream, input_model, indices):
    """Of a stream of ones, against the polynomials in its tags, in cycles."""
    tags, errors = stream.tags("downconversion"), []
    times, rate = stream.tags("rx_time"), Fraction(stream.tags("rx_rate")[0])
    offsets = np.array(list(tags))
    for index in indices:
        first = int(offsets[np.searchsorted(offsets, index, "right") - 1])
        time = times[first][0] + Fraction(times[first][1]) + (int(index) - first) / rate
        wanted = total(input_model, time) - total(tags[first], time)
        errors.append(
            (np.angle(stream.samples[index]) / (2 * np.pi) - float(wanted % 1) + 0.5) % 1 - 0.5
        )
    return np.abs(errors).max()


def opening(rate, start=(T0, 0.0), **more):
    return {0: {"rx_time": start, "rx_rate": float(rate), **more}}


def test_a_fixed_frequency_undoes_the_receivers_steering():
    time = np.arange(3500) / 1000 + 0.25
    # The sky is steady, 40 Hz above the oscillator, and the receiver chased a drift.
    samples = np.exp(2j * np.pi * (40 * time - (7 * time + 5 * time**2)))
    tags = opening(1000, (T0, 0.25), downconversion=model(T0, KA, [0, 7, 5, 0]), note="kept")
    stream = steered(deepspace.steer(output_frequency=KA + 30.5), samples, tags, most_items=333)
    np.testing.assert_allclose(stream.samples, np.exp(2j * np.pi * 9.5 * time), atol=2e-5)
    assert stream.tags("rx_freq") == dict.fromkeys([0, 750, 1750, 2750], KA + 30.5)
    assert stream.tags("note") == {0: "kept"}


def test_an_offset_moves_the_tuning_up_and_the_signal_down():
    stream = steered(deepspace.steer(offset=100.25), np.ones(2500), opening(1000, rx_freq=2.2e9))
    np.testing.assert_allclose(
        stream.samples, np.exp(-2j * np.pi * 100.25 * np.arange(2500) / 1000), atol=2e-5
    )
    assert set(stream.tags("rx_freq").values()) == {2.2e9 + 100.25}


def test_the_phase_holds_during_a_ramp_of_8_kilohertz_a_second():
    table = [(at(t), KA + 0.1 - 20_000 + 8000 * t) for t in (0, 10)]
    stream = steered(
        deepspace.steer(predicts=table), np.ones(500_000), opening(100_000, rx_freq=float(KA))
    )
    assert phase_error(stream, model(T0, KA, [0] * 4), range(0, 500_000, 499)) < 1e-5
    assert stream.tags("rx_freq")[300_000] == pytest.approx(KA + 4000.1, abs=1e-5)


@pytest.mark.slow
def test_the_phase_holds_after_a_day_at_ka_band():
    source = model(T0, KA, [0.3, 654_321.123, 0.011, 0])
    table = [
        (at(t), KA + 654_321 + 0.022 * t + 3 * np.sin(t / 9000)) for t in range(0, 87_001, 1000)
    ]
    stream = steered(
        deepspace.steer(predicts=table), np.ones(86_401 * 20), opening(20, downconversion=source)
    )
    assert phase_error(stream, source, range(86_390 * 20, 86_401 * 20)) < 1e-5


@pytest.mark.parametrize("kind", SINKS)
def test_a_radio_a_steer_and_a_sink_are_an_open_loop_receiver(tmp_path, kind):
    def sky(time):
        return 2.2e9 - 900 + 300 * time + 4 * time**2

    slots = np.r_[1000:20_000, 40_000:56_000]
    time = slots / 8000
    samples = 0.5 * np.exp(2j * np.pi * ((37 - 900) * time + 150 * time**2 + 4 / 3 * time**3))
    tags = opening(8000, (T0, 0.125), rx_freq=2.2e9) | {19_000: {"rx_time": (T0 + 5, 0.0)}}
    run(
        tagged(samples, tags),
        deepspace.steer(predicts=[(at(t), sky(t)) for t in range(0, 10, 3)]),
        SINKS[kind](tmp_path / "a"),
    )
    stored = {piece.second - T0: piece for piece in spec.read(tmp_path / "a")}
    assert all(
        abs(piece.frequency(0.5) - Fraction(sky(n + 0.5))) < 1e-5 for n, piece in stored.items()
    )
    for before, after in ((0, 1), (1, 2), (5, 6)):
        assert abs(stored[before].cycles(1) - stored[before].lo - stored[after].cycles(0)) < 1e-9
    np.testing.assert_allclose(
        deepspace.open(tmp_path / "a")[:], 0.5 * np.exp(2j * np.pi * 37 * time), atol=1e-4
    )


def test_with_no_target_steps_within_a_second_wait_for_the_next():
    first, second = model(T0, KA, [0, 5, 0, 0]), model(T0, KA, [-0.25, 5.5, 0, 0])
    tags = opening(1000, downconversion=first) | {500: {"downconversion": second}}
    stream = steered(deepspace.steer(), np.ones(3000), tags)
    assert stream.tags("rx_freq") == {0: KA + 5, 1000: KA + 5.5, 2000: KA + 5.5}
    assert phase_error(stream, second, range(500, 3000, 7)) < 1e-5
    for (_, before), (index, after) in pairwise(stream.tags("downconversion").items()):
        assert abs(cycles(before, stream.time(index)) - cycles(after, stream.time(index))) < 1e-12


def test_a_time_outside_the_table_is_an_error_after_the_last_sample_inside():
    block = deepspace.steer(predicts=[(at(0), 1e9), (at(1.5), 1e9)])
    assert len(steered(block, np.ones(3000), opening(1000, rx_freq=1e9)).samples) == 1501
    assert "12:00:01.501 is outside the table" in block.error()


@pytest.mark.parametrize(
    ("tags", "message"),
    [
        ({}, "input_rate"),
        (opening(1000), "input_frequency"),
        (
            opening(1000, downconversion=model(T0, KA, [0, np.nan, np.nan, np.nan])),
            "tuning .* is unknown",
        ),
    ],
)
def test_a_stream_that_says_too_little_is_an_error(tags, message):
    block = deepspace.steer(output_frequency=1e9)
    assert len(steered(block, np.ones(9), tags).samples) == 0
    with pytest.raises(deepspace.Error, match=message):
        raise deepspace.Error(block.error())


def test_arguments_describe_a_radio_that_sends_no_tags():
    block = deepspace.steer(
        output_frequency=1e9 + 250,
        input_rate=1000,
        input_frequency=1e9,
        start_time="2026-039T12:00",
    )
    stream = steered(block, np.ones(4), {})
    np.testing.assert_allclose(stream.samples, [1, -1j, -1, 1j], atol=1e-6)
    assert stream.time(0) == T0


def test_samples_that_are_steered_beyond_the_band_are_tagged_invalid():
    # The predicts leave the band, 4,000 Hz wide on either side, after 4 s.
    predicts = [(at(n), KA + 1000.0 * n) for n in range(-2, 10)]
    tags = opening(8000, rx_freq=float(KA))
    stream = steered(deepspace.steer(predicts=predicts), np.ones(7 * 8000), tags)
    flagged = {first + n for first, count in stream.tags("invalid").items() for n in range(count)}
    assert set(range(4 * 8000 + 1, 7 * 8000)) <= flagged <= set(range(3 * 8000, 7 * 8000))
