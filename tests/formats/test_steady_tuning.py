"""A steered recording, written in a format that holds one tuning."""

import numpy as np
import pytest
from command import gr_deepspace, refusal
from flow import run, tagged
from gnuradio import deepspace
from scipy.io import wavfile
from spec import T0

RATE, SKY = 8000, 2_200_000_000
TIME = np.arange(10 * RATE) / RATE
TAGS = {0: {"rx_time": (T0, 0.0), "rx_rate": float(RATE), "rx_freq": float(SKY)}}


def steered(path, drift, samples):
    """Records samples that were taken at a steady tuning, through a steering of `drift` Hz/s."""
    predicts = [(np.datetime64(T0 + n, "s"), SKY + drift * n) for n in range(-2, 13)]
    run(tagged(samples, TAGS), deepspace.steer(predicts=predicts), deepspace.rdef_sink(path))
    return path


def test_a_wav_holds_the_samples_as_they_were_before_the_steering(tmp_path):
    chirp = 0.5 * np.exp(2j * np.pi * (300 * TIME + 10 * TIME**2))
    gr_deepspace("convert", steered(tmp_path / "a.prd", 20.0, chirp), tmp_path / "a.wav")
    with pytest.warns(wavfile.WavFileWarning):
        stored = wavfile.read(tmp_path / "a.wav")[1] @ [1, 1j] / 32768
    np.testing.assert_allclose(stored, chirp, atol=1e-3)
    assert deepspace.open(tmp_path / "a.wav").frequency(0) == SKY


@pytest.mark.parametrize("name", ["a.wav", "a.vdif"])
def test_the_sky_frequency_of_a_carrier_is_kept(tmp_path, name):
    noise = np.random.default_rng(0).normal(0, 0.05, (len(TIME), 2)) @ [1, 1j]
    chirp = 0.3 * np.exp(2j * np.pi * (300 * TIME + 10 * TIME**2)) + noise
    gr_deepspace("convert", steered(tmp_path / "a.prd", 20.0, chirp), tmp_path / name)
    rows = deepspace.measure_carrier(tmp_path / name, frequency=SKY)
    np.testing.assert_allclose(rows["sky_frequency_hz"] - SKY, 310 + 20 * np.arange(10), atol=0.05)


@pytest.mark.parametrize("name", ["a.wav", "a.vdif"])
@pytest.mark.parametrize(("drift", "offset"), [(390.0, 0), (200.0, 3000)], ids=["far", "aliased"])
def test_a_steering_that_the_band_cannot_undo_is_refused(tmp_path, name, drift, offset):
    chirp = 0.5 * np.exp(2j * np.pi * (offset * TIME + drift / 2 * TIME**2))
    assert "RDEF" in refusal("convert", steered(tmp_path / "a.prd", drift, chirp), tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == ["a.prd"]
