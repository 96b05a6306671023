"""A radio's spike at 0 Hz beside a satellite's carrier, steered or not."""

import subprocess

import numpy as np
import pytest
from command import gr_deepspace, refusal
from gnuradio import deepspace

TUNING, START = 437e6, "2026-02-08T12:00"


def write_pass(folder, drift, spike, seconds=8, rate=4000, first_hz=900.0, level=1):
    """The carrier lies 25 Hz above its predicts. Returns its sky frequency in each second."""
    time = np.arange(seconds * rate) / rate
    cycles = first_hz * time + np.polyval(np.polyint(drift, 2), time)
    noise = np.random.default_rng(1).normal(0, np.sqrt(rate / 2e5), (len(time), 2)) @ [1, 1j]
    (level * np.exp(2j * np.pi * cycles) + spike + noise).astype("c8").tofile(folder / "in.cf32")
    hertz = TUNING + first_hz + np.polyval(np.polyint(drift), np.arange(2 * seconds + 3) / 2)
    rows = (f"{START}:{n / 2:04.1f},{each - 25}\n" for n, each in enumerate(hertz))
    (folder / "predicts.csv").write_text("".join(rows))
    return hertz[1 : 2 * seconds : 2]


def measure(folder, rate=4000, **options):
    given = {"sample_rate": rate, "frequency": TUNING, "start_time": START}
    return deepspace.measure_carrier(folder / "in.cf32", **given, **options)


def run(command, folder, *words):
    given = ["--input-rate=4k", f"--input-frequency={TUNING}", f"--start-time={START}"]
    return gr_deepspace(command, "in.cf32", *words, *given, cwd=folder).stderr


@pytest.mark.parametrize("rate", [4000, 400_000])
@pytest.mark.parametrize("connect", [False, True])
def test_a_spike_is_removed_before_steering(tmp_path, rate, connect):
    wanted = write_pass(tmp_path, [-30], 20 - 10j, rate=rate)
    with pytest.warns(deepspace.RecordingWarning, match="removed before steering"):
        rows = measure(tmp_path, rate, steer=tmp_path / "predicts.csv", connect=connect)
    assert rows["sky_frequency_hz"] == pytest.approx(wanted, abs=0.02)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("drift", "first_hz"), [(0, 0.0), (0.05, -0.2), (-30, 15.0)])
def test_a_carrier_at_or_through_0_hz_is_no_spike(tmp_path, drift, first_hz):
    wanted = write_pass(tmp_path, [drift], 0, first_hz=first_hz)
    rows = measure(tmp_path, steer=tmp_path / "predicts.csv")
    assert rows["sky_frequency_hz"] == pytest.approx(wanted, abs=0.01)


@pytest.mark.parametrize("rate", [4000, 400_000])
@pytest.mark.parametrize("steered", [False, True])
def test_a_wandering_spike_is_not_measured_while_the_carrier_is_away(tmp_path, rate, steered):
    present = np.array([0, 0, 1, 1, 0, 0, 1, 0], bool)
    spike = 3 + 0.2 * np.exp(1j * np.arange(8 * rate) / rate)
    wanted = write_pass(tmp_path, [-30], spike, rate=rate, level=present.repeat(rate))
    with pytest.warns(deepspace.RecordingWarning, match="radio's spike"):
        rows = measure(tmp_path, rate, steer=tmp_path / "predicts.csv" if steered else None)
    assert rows["detected"].tolist() == present.tolist()
    assert rows["sky_frequency_hz"][present] == pytest.approx(wanted[present], abs=0.02)


def test_a_spike_that_was_steered_into_a_recording_is_passed_over(tmp_path):
    write_pass(tmp_path, [-30], 3)
    steering = ["--predicts=predicts.csv", "--gain=0.1"]
    assert "--remove-spike" in run("convert", tmp_path, "steered.prd", *steering)
    with pytest.warns(deepspace.RecordingWarning, match="a steady line"):
        rows = deepspace.measure_carrier(tmp_path / "steered.prd")
    assert rows["residual_hz"] == pytest.approx(25, abs=0.02)
    assert gr_deepspace("doppler", tmp_path / "steered.prd", "--near=25").stderr == ""
    assert run("convert", tmp_path, "clean.prd", *steering, "--remove-spike") == ""
    rows = deepspace.measure_carrier(tmp_path / "clean.prd")
    assert rows["residual_hz"] == pytest.approx(25, abs=0.02)


def test_a_removed_spike_does_not_come_back_by_rounding(tmp_path):
    write_pass(tmp_path, [-30], 0.3)
    run("convert", tmp_path, "coarse.prd", "--bits=4", "--gain=0.25")
    gr_deepspace("convert", "coarse.prd", "clean.prd", "--remove-spike", cwd=tmp_path)
    with deepspace.open(tmp_path / "clean.prd") as clean:
        assert abs(clean[:].mean()) < 1e-4


@pytest.mark.filterwarnings("error")
def test_a_strong_carrier_is_followed_beyond_the_drift_that_is_searched(tmp_path):
    write_pass(tmp_path, [-6, 0], 0, seconds=20)
    wanted = 900 - np.diff(np.arange(21.0) ** 3)
    assert measure(tmp_path)["residual_hz"] == pytest.approx(wanted, abs=0.03)


def test_flags_that_would_steer_nothing_say_so(tmp_path):
    write_pass(tmp_path, [-30], 0)
    for name, flag in (("doppler", "--steer"), ("convert", "--predicts")):
        output = [tmp_path / "a.prd"] * (name == "convert")
        said = refusal(name, tmp_path / "in.cf32", *output, "--site=52,6,0")
        assert f"--site has no effect, since no predicts are given as {flag}" in said


def test_idle_predicts_take_no_samples_from_a_stream_that_cannot_seek(tmp_path):
    wanted = write_pass(tmp_path, [-3], 0, seconds=50)
    with subprocess.Popen(["cat", tmp_path / "in.cf32"], stdout=subprocess.PIPE) as sender:
        given = {"sample_rate": 4000, "frequency": TUNING, "start_time": START}
        rows = deepspace.measure_carrier(
            sender.stdout, format="cf32", input_predicts=tmp_path / "predicts.csv", **given
        )
    assert rows["sky_frequency_hz"] == pytest.approx(wanted, abs=0.02)
