"""A radio's spike at 0 Hz beside a satellite's carrier, steered or not."""

import numpy as np
import pytest
from command import gr_deepspace
from gnuradio import deepspace

TUNING, START = 437e6, "2026-02-08T12:00"


def write_pass(folder, drift, spike, seconds=8, rate=4000, first_hz=900.0):
    """The carrier lies 25 Hz above its predicts. Returns its sky frequency in each second."""
    time = np.arange(seconds * rate) / rate
    cycles = first_hz * time + np.polyval(np.polyint(drift, 2), time)
    noise = np.random.default_rng(1).normal(0, np.sqrt(rate / 2e5), (len(time), 2)) @ [1, 1j]
    (np.exp(2j * np.pi * cycles) + spike + noise).astype("c8").tofile(folder / "in.cf32")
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
def test_the_spike_is_not_measured_once_the_carrier_has_set(tmp_path, rate):
    wanted = write_pass(tmp_path, [-30], 3, rate=rate)
    samples = np.fromfile(tmp_path / "in.cf32", "c8")
    noise = np.random.default_rng(2).normal(0, np.sqrt(rate / 2e5), (4 * rate, 2)) @ [1, 1j]
    samples[4 * rate :] = 3 + noise
    samples.tofile(tmp_path / "in.cf32")
    with pytest.warns(deepspace.RecordingWarning, match="radio's spike"):
        rows = measure(tmp_path, rate)
    assert rows["detected"].tolist() == [True] * 4 + [False] * 4
    assert rows["sky_frequency_hz"][:4] == pytest.approx(wanted[:4], abs=0.02)


def test_a_spike_that_was_steered_into_a_recording_is_pointed_out(tmp_path):
    write_pass(tmp_path, [-30], 3)
    run("convert", tmp_path, "steered.prd", "--predicts=predicts.csv", "--gain=0.1")
    assert "stays at 437000000 Hz" in gr_deepspace("doppler", tmp_path / "steered.prd").stderr
    assert gr_deepspace("doppler", tmp_path / "steered.prd", "--near=25").stderr == ""


def test_rows_lost_to_a_fast_sweep_name_the_cure(tmp_path):
    write_pass(tmp_path, [-6, 0], 0, seconds=20)
    assert "Raise --max-drift" in run("doppler", tmp_path)
    assert run("doppler", tmp_path, "--max-drift=150") == ""


def test_flags_that_would_steer_nothing_say_so(tmp_path):
    write_pass(tmp_path, [-30], 0)
    assert "as steer (--steer)" in run("doppler", tmp_path, "--predicts=predicts.csv")
    assert "no orbit is given as --steer" in run("doppler", tmp_path, "--site=52,6,0")
    assert "no orbit is given as --predicts" in run("convert", tmp_path, "a.prd", "--site=52,6,0")
