"""A recording's phase, and new recordings that are like another."""

from fractions import Fraction

import numpy as np
import pytest
import spec
from gnuradio import deepspace

RATE = 4000


@pytest.fixture
def steered(tmp_path):
    """A tone at 8420000150 Hz in the sky, under a tuning that sweeps, with a second missing."""
    seconds = np.r_[: 2 * RATE, 3 * RATE : 5 * RATE] / RATE
    samples = 0.5 * np.exp(2j * np.pi * (150 * seconds - (0.25 + 100 * seconds + 10 * seconds**2)))
    sweep = {"epoch": "2026-039T12:00", "lo": 8.42e9, "phase": [0.25, 100, 10]}
    options = {"sample_rate": RATE, "bits": 8, "station": 24, "spacecraft": 7}
    with deepspace.create(path := tmp_path / "a.prd", **options) as out:
        out.write(samples[: 2 * RATE], time="2026-039T12:00", downconversion=sweep)
        out.write(samples[2 * RATE :], time="2026-039T12:00:03")
    with deepspace.open(path) as recording:
        yield recording


def test_the_phase_is_the_polynomials_and_the_oscillators(tmp_path):
    lo, terms = (
        8_420_000_123,
        [Fraction(1, 8), Fraction(4001, 4), Fraction(-11, 2), Fraction(1, 64)],
    )
    model = {"epoch": "2026-039T12:00", "lo": lo, "phase": [*map(float, terms)]}
    with deepspace.create(path := tmp_path / "a.prd", sample_rate=1024) as out:
        out.write(np.zeros(50 * 1024), time="2026-039T12:00", downconversion=model)
    indices = [51_199, 0, 1, 1024, 30_001]
    times = [Fraction(index, 1024) for index in indices]
    wanted = [float((lo * t + sum(c * t**n for n, c in enumerate(terms))) % 1) for t in times]
    with deepspace.open(path) as recording:
        assert recording.phase(indices) == pytest.approx(wanted, abs=1e-9)
        assert recording.phase(-1) == pytest.approx(wanted[0], abs=1e-9)


def test_the_phase_restores_the_signal_in_the_sky(steered):
    indices = np.arange(len(steered))
    seconds = (steered.time(indices) - steered.start) / np.timedelta64(1, "s")
    restored = steered[:] * np.exp(2j * np.pi * steered.phase(indices))
    np.testing.assert_allclose(restored, 0.5 * np.exp(2j * np.pi * 150 * seconds), atol=0.01)


def test_the_phase_of_an_untuned_capture_is_not_known(save):
    path = save(bytes(800), name="a.cf32")
    assert np.isnan(deepspace.open(path, sample_rate=10, start_time="2026-039").phase(3))


@pytest.mark.parametrize("size", [10**6, 777])
def test_a_copy_like_the_original_is_the_original(steered, tmp_path, size):
    with deepspace.create(tmp_path / "b.prd", like=steered) as out:
        for at in range(0, len(steered), size):
            out.write(steered[at : at + size])
    assert (tmp_path / "b.prd").read_bytes() == (tmp_path / "a.prd").read_bytes()


@pytest.mark.filterwarnings("ignore::gnuradio.deepspace.RecordingWarning")
@pytest.mark.parametrize(
    "suffix", ["prd", "rsr", "sigmf-meta", "wav", "vdif", "cf32", "cs16", "cs8"]
)
def test_every_format_gets_what_convert_would_write(steered, tmp_path, suffix):
    (written,) = deepspace.convert(steered, tmp_path / f"b.{suffix}").channels
    with deepspace.create(tmp_path / f"c.{suffix}", like=steered) as out:
        out.write(steered[:])
    assert [x.read_bytes() for x in out.statistics().files] == [
        x.read_bytes() for x in written.files
    ]
    assert out.statistics().samples == 4 * RATE


def test_another_rate_keeps_the_times_and_the_tuning(steered, tmp_path):
    with deepspace.create(tmp_path / "b.prd", like=steered, sample_rate=RATE / 4) as out:
        out.write(steered[::4])
    stored = spec.read(tmp_path / "b.prd")
    assert [(x.second - spec.T0, x.frequency() - 8.42e9, len(x.codes)) for x in stored] == [
        (second, 100 + 20 * second, 1000) for second in (0, 1, 3, 4)
    ]


def test_no_steering_is_invented_beyond_the_original(steered, tmp_path):
    with (
        deepspace.create(tmp_path / "b.prd", like=steered) as out,
        pytest.raises(deepspace.ArgumentError, match="not known beyond"),
    ):
        out.write(np.zeros(len(steered) + 1))


@pytest.mark.parametrize("suffix", ["sigmf-meta", "wav"])
def test_a_plain_format_takes_the_options_of_create(tmp_path, suffix):
    options = {"sample_rate": 1000, "frequency": 2.2e9, "start_time": "2026-039T12:00:00.5"}
    with deepspace.create(tmp_path / f"a.{suffix}", **options) as out:
        out.write(np.full(10, 0.25j))
        out.write(np.full(10, 0.5))
    with deepspace.open(tmp_path / f"a.{suffix}") as made:
        assert (made.stop, made.frequency(-1)) == (np.datetime64("2026-02-08T12:00:00.52"), 2.2e9)
        np.testing.assert_allclose(made[9:11], [0.25j, 0.5], atol=1e-4)
