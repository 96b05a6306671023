"""Times of day and durations."""

import datetime as dt

import numpy as np
import pytest
import spec
from command import gr_deepspace, refusal
from flow import play
from gnuradio import deepspace

CODES = spec.random_codes(2000, 8)
SAMPLES = spec.values(CODES, 8)


@pytest.fixture
def midnight(save):
    """Twenty seconds from 23:59:50."""
    return save(*spec.records("rdef", CODES, 8, 100, spec.T0 + 43_190), name="a.prd")


@pytest.mark.parametrize(
    ("limits", "first", "end"),
    [
        ({"start": "23:59:55.5"}, 550, 2000),
        ({"start": "0:00:05"}, 1500, 2000),
        ({"start": "23:59", "stop": "00:00:01Z"}, 0, 1100),
        ({"start": dt.time(0, 0, 1), "stop": "00:30"}, 1100, 2000),
        ({"start": "23:59:55", "duration": 10}, 500, 1500),
        ({"start": 2.0, "duration": 0.5}, 200, 250),
        ({"duration": dt.timedelta(seconds=3)}, 0, 300),
    ],
)
def test_a_time_of_day_is_on_the_day_of_the_recording(midnight, limits, first, end):
    played = play(deepspace.rdef_source(midnight, **limits))
    np.testing.assert_array_equal(played.samples, SAMPLES[first:end])


def test_a_seek_takes_a_time_of_day(midnight):
    assert deepspace.open(midnight).seek("00:00:02") == 1200
    source = deepspace.rdef_source(midnight)
    source.seek("00:00:02")
    np.testing.assert_array_equal(play(source).samples, SAMPLES[1200:])


def test_a_stop_with_a_plus_counts_from_the_start(midnight, tmp_path):
    result = gr_deepspace("convert", midnight, tmp_path / "b.prd", "--start=4", "--stop=+10")
    assert ("Wrote 1000 samples" in result.stdout, result.stderr) == (True, "")
    assert deepspace.stream(midnight, start=4, stop="+10").size == 1000
    assert deepspace.stream(midnight, start="23:59:54", stop="+10").size == 1000
    assert len(play(deepspace.recording_source(midnight, start=4, stop="+10")).samples) == 1000
    assert deepspace.stream(midnight, start=4, stop="10").size == 600
    result = gr_deepspace("convert", midnight, tmp_path / "c.prd", "--start=4", "--duration=10")
    assert ("Wrote 1000 samples" in result.stdout, result.stderr) == (True, "")
    gr_deepspace("plot", midnight, "-o", tmp_path / "a.png", "--start=00:00:01", "--duration=3")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(["--stop=5", "--duration=1"], "not both"), (["--start=25:00"], "not a time of day")],
)
def test_limits_that_cannot_be_are_refused(midnight, flags, cause):
    assert cause in refusal("doppler", midnight, *flags)
