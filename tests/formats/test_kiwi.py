"""A KiwiSDR's WAV, with its stamps of GPS time."""

import struct

import captures
import numpy as np
import pytest
import spec
from captures import NOON, opened
from command import gr_deepspace, refusal
from gnuradio import deepspace

NAME = "20260208T120000Z_77500_HOME_iq.wav"
RATE = 12001.145
WEEK = 7 * 86400


def kiwi(times, lost=(), age=0):
    """Takes the time of each sample from noon, and holds a tone at 1 kHz."""
    samples = 0.5 * np.exp(2j * np.pi * 1000 * times)
    seconds = (spec.T0 + 18 - 315_964_800) % WEEK + times[::512]
    seconds[:2] = [0, seconds[1] - 900]
    chunks = [
        captures.chunk(b"kiwi", struct.pack("<BxII", age, int(x % WEEK), int(x % 1 * 1e9)))
        + captures.chunk(b"data", captures.interleaved(samples[512 * n :][:512], "<i2", 2**15))
        for n, x in enumerate(seconds)
        if n not in lost
    ]
    return captures.wav(b"", 12001)[:-8] + b"".join(chunks)


def errors(recording, times):
    found = recording.time(np.arange(len(recording))) - NOON
    return abs(found / np.timedelta64(1, "s") - times)


@pytest.mark.parametrize("start", [0.129236, -43_200 - 19], ids=["noon", "a new week"])
def test_the_stamps_give_the_time_and_the_rate(save, start):
    times = start + np.arange(60 * 512) / RATE
    recording = deepspace.open(save(kiwi(times), name=NAME))
    assert (recording.frequency(0), recording.gaps) == (77_500, [])
    assert float(recording.sample_rate) == pytest.approx(RATE, abs=1e-4)
    assert errors(recording, times).max() < 1e-8
    np.testing.assert_allclose(recording[:], 0.5 * np.exp(2j * np.pi * 1000 * times), atol=1e-4)


@pytest.mark.parametrize("lost", [[3], [30], [30, 33], [58], [*range(5, 59, 3)]], ids=str)
def test_a_lost_chunk_is_a_gap(save, lost):
    times = np.arange(60 * 512) / RATE
    recording = deepspace.open(save(kiwi(times, lost), name=NAME))
    assert [*map(tuple, recording.gaps)] == [((x - n) * 512, 512) for n, x in enumerate(lost)]
    assert errors(recording, np.delete(times.reshape(-1, 512), lost, 0).ravel()).max() < 1e-7


@pytest.mark.parametrize("number", [0, 9])
def test_a_missing_stamp_or_junk_costs_no_other_chunk(save, number):
    times = np.arange(60 * 512) / RATE
    whole, at, later = kiwi(times), 36 + 2074 * number, 36 + 2074 * 40
    path = save(whole[:at], whole[at + 18 : later], bytes(77), whole[later:], name=NAME)
    with pytest.warns(deepspace.RecordingWarning, match="damaged at byte"):
        assert errors(deepspace.open(path), times).max() < 1e-8


@pytest.mark.parametrize("wander", [0, 2e-8])
def test_resampling_keeps_the_time_as_the_crystal_wanders(save, tmp_path, wander):
    times = 0.3 + np.arange(1500 * 512) / RATE
    times += wander * times**2
    recording = deepspace.open(path := save(kiwi(times), name=NAME))
    assert (errors(recording, times).max() < 2e-6, recording.gaps) == (True, [])
    gr_deepspace("convert", path, tmp_path / "a.prd", "--output-rate=12k")
    assert len([*tmp_path.glob("*.prd")]) == 1
    made = deepspace.open(tmp_path / "a.prd")
    seconds = (made.time(np.arange(len(made))) - NOON) / np.timedelta64(1, "s")
    turned = (made[:] * np.exp(-2j * np.pi * 1000 * seconds))[100:-100]
    assert abs(np.angle(turned)).max() / (2 * np.pi * 1000) < 2e-6


def test_without_a_fix_or_a_date_no_exact_time_is_claimed(save):
    times = 0.5 + np.arange(20 * 512) / RATE
    found = opened(save(kiwi(times, age=255), name=NAME))
    assert (found.start, len(found.samples), "only rough" in found.said) == (NOON, len(times), True)
    renamed = save(kiwi(times), name="a.wav")
    assert "lack the week" in refusal("convert", renamed, renamed.with_suffix(".prd"))
    assert errors(deepspace.open(renamed, date="2026-02-10"), times).max() < 1e-8


@pytest.mark.parametrize(
    ("station", "count", "rate", "start"),
    [
        ("DF0KL", 351_744, 12_001.145, "56.129236"),
        ("F1JEK", 348_160, 12_001.202, "56.361851"),
        ("HB9RYZ", 353_792, 12_001.132, "55.952797"),
    ],
)
def test_real_recordings(data, station, count, rate, start):
    recording = deepspace.open(data / f"real/20171127T104156Z_77500_{station}_iq.wav")
    assert (len(recording), recording.gaps) == (count, [])
    assert float(recording.sample_rate) == pytest.approx(rate, abs=1e-3)
    assert abs(recording.start - np.datetime64(f"2017-11-27T10:41:{start}")) < np.timedelta64(
        1, "us"
    )
    rows = deepspace.measure_carrier(recording, 10, near=77_500, width=20)
    assert rows["sky_frequency_hz"][rows["detected"]] == pytest.approx(77_500, abs=0.02)
