"""A track through the whole pass, for carriers that no one row shows."""

import numpy as np
import pytest
from carriers import chirp, line, measured, noisy, swing
from command import gr_deepspace, refusal
from gnuradio import deepspace
from gnuradio.deepspace.bindings import native

FAINT = swing(-60, 0.6, 6, 1 / 120)


def faint(t):
    return line(3, FAINT(t)) * (t >= 40) * (t < 280)


@pytest.mark.slow
@pytest.mark.parametrize("spur", [0, 100])
def test_3_db_hz_is_found_from_where_it_begins_to_where_it_ends(spur):
    def make(t):
        return faint(t) + spur * (1 + 0.1 * line(0, 211.3 * t))

    result = measured(make, 500, 320, track=True)
    assert 40 <= result.seconds.min() < result.seconds.max() < 280
    assert np.sum(np.abs(result.errors(FAINT)) < 0.5) > 0.9 * 240
    result.assert_honest(FAINT, len(result.found), 3)
    assert (result.found["quality"] == deepspace.Quality.TRACKED).all()


@pytest.mark.slow
def test_a_landing_is_followed_through_its_sweep_and_its_swing_but_not_its_blackout():
    time = np.arange(8000 * 40 + 1) / 8000
    hertz = np.cumsum(900 * np.exp(-(((time - 10) / 4.5) ** 2))) / 8000 - 3600
    phase = np.cumsum(hertz + 25 * np.sin(np.pi * (time - 28) / 2) * (time > 28)) / 8000

    def cycles(t):
        return np.interp(t, time, phase)

    result = measured(lambda t: line(16, cycles(t)) * (abs(t - 18) > 2), 8000, 40, 0.25, track=True)
    assert np.sum(np.abs(result.errors(cycles)) < 4) > 0.9 * 144
    assert np.abs(result.seconds - 18).min() > 2


def test_a_strong_carrier_is_kept_beside_another_and_measured_as_well_as_without_a_track():
    def make(t):
        return line(32, chirp(-100, 0.2)(t)) + (1 + 0.3 * np.sin(t / 2)) * line(31, chirp(99, 1)(t))

    result = measured(make, 1000, 30, track=True, near=-100)
    result.assert_honest(chirp(-100, 0.2), 30, 32)
    assert np.median(result.found["sigma_hz"]) < 1.1 * np.sqrt(6 / 10**3.2) / (2 * np.pi)


def test_noise_gives_no_track():
    for seed in range(10):
        result = measured(lambda t: 0 * t, 500, 20, seed=seed, track=True)
        assert not result.rows["detected"].any()
    assert "`track`" not in result.said[0]


def test_the_gain_of_noise_keeps_the_bound_on_false_tracks():
    """The bound holds if the likelihood ratio has a mean of at most 1 in noise."""
    powers = (np.arange(100_000) + 0.5) / 1000
    assert 0.9 < np.sum(np.exp(native.path_gain(powers) - powers)) / 1000 <= 1


@pytest.mark.slow
def test_the_advice_finds_the_track_and_the_track_serves_as_predicts(tmp_path):
    noisy(faint, 500, 320).tofile(tmp_path / "a.cf32")
    given = [
        "doppler",
        "a.cf32",
        "--sample-rate=500",
        "--frequency=8.4G",
        "--start-time=2026-039T12:00",
    ]
    assert "give --track" in gr_deepspace(*given, cwd=tmp_path).stderr
    assert gr_deepspace(*given, "--track", "--csv=track.csv", cwd=tmp_path).stderr == ""
    steered = ["--steer=track.csv", "--integration=20", "--near=0", "--width=1", "--max-drift=0.01"]
    gr_deepspace(*given, *steered, "--csv=rows.csv", cwd=tmp_path)
    rows = np.genfromtxt(tmp_path / "rows.csv", delimiter=",", names=True)
    truth = np.diff(FAINT(np.arange(17) * 20.0)) / 20
    assert rows["detected"][3:13].sum() >= 9
    assert np.nanmax(np.abs(rows["sky_frequency_hz"] - 8.4e9 - truth)[3:13]) < 0.05


def test_what_a_track_cannot_do_is_refused(tmp_path):
    assert "not both" in refusal("doppler", "example:pass.prd", "--track", "--connect")
    with pytest.raises(deepspace.ArgumentError, match="give `near` and `width`"):
        deepspace.measure_carrier(np.ones(100, "c8"), sample_rate=1e6, track=True)
