"""A survey lists each signal once, and nothing else. Its signals are made in NumPy."""

import json

import numpy as np
import pytest
import sigmf
from carriers import chirp, line, noisy
from command import gr_deepspace, refusal
from gnuradio import deepspace

RATE, SECONDS = 64_000, 12
BITS = np.random.default_rng(1).integers(0, 2, 200_000) * 2.0 - 1


def bits(t, rate):
    return BITS[(rate * t).astype(int)]


def band(t):
    on_subcarrier = np.exp(1.2j * bits(t, 500) * np.sin(2 * np.pi * 4000 * t))
    return (
        line(46, chirp(-18_000, -3)(t)) * on_subcarrier
        + line(48, 0 * t)
        + line(55, -3333 * t)
        + line(45, 10_000 * t) * bits(t, 2400) * (t > 3) * (t < 9)
        + line(38, chirp(20_000, 40)(t))
        + line(50, 27_000 * t) * bits(t, 1200) * (abs(t - 7) < 0.4)
    )


def surveyed(samples, **options):
    given = {"sample_rate": RATE, "frequency": 437e6, "start_time": "2026-02-08T12:00"}
    return deepspace.survey(samples, **given, **options).signals


def test_each_signal_is_listed_with_its_kind_its_frequency_and_its_times():
    carrier, spur, spike, data, sweep, burst = found = surveyed(noisy(band, RATE, SECONDS))
    assert [x.kind for x in found] == ["carrier", "steady", "steady", "data", "carrier", "burst"]
    lines = [x.offset_hz for x in (carrier, spur, spike, sweep)]
    assert lines == pytest.approx([-18_018, -3333, 0, 20_240], abs=12)
    assert [data.offset_hz, burst.offset_hz] == pytest.approx([10_000, 27_000], abs=100)
    assert spur.sky_frequency_hz == pytest.approx(437e6 - 3333, abs=1)
    assert [carrier.drift_hz_per_s, sweep.drift_hz_per_s] == pytest.approx([-3, 40], rel=0.05)
    # The carrier keeps J0(1.2)² of the power, which is 3.5 dB less.
    assert [x.cn0_dbhz for x in (carrier, spur, data)] == pytest.approx([42.5, 55, 45], abs=1.5)
    assert (data.width_hz, carrier.width_hz) == pytest.approx((2400, 9000), rel=0.25)
    times = [x - spur.start for each in (data, burst) for x in (each.start, each.stop)]
    assert times == pytest.approx([3, 9, 6.6, 7.4], abs=0.6)


@pytest.mark.parametrize(
    "response",
    [
        lambda f: 1,
        lambda f: 10**f,
        lambda f: (abs(f) < 0.4) + 1e-3,
        lambda f: 1 / np.sqrt(1 + (f / 0.2) ** 8),
        lambda f: (abs(f - 0.15) < 0.12) + 1e-2,
    ],
    ids=["white", "sloping", "steep edges", "soft edges", "one sideband"],
)
def test_noise_has_no_signal_whatever_its_passband_or_its_gain(response):
    noise = noisy(lambda t: 0, RATE, 6)
    shaped = np.fft.ifft(np.fft.fft(noise) * response(np.fft.fftfreq(len(noise))))
    assert surveyed(shaped) == ()
    assert surveyed(shaped * np.where(np.arange(len(noise)) > 150_000, 3, 1)) == ()
    spur = np.exp(0.7j * np.arange(len(noise))) / 10
    assert [each.kind for each in surveyed(shaped + spur)] == ["steady"]


@pytest.mark.parametrize(
    ("make", "kind"),
    [
        (lambda t: bits(t, 1200), "data"),
        (lambda t: np.exp(1.6j * np.sin(2 * np.pi * 8000 * t)), "carrier"),
        (lambda t: np.exp(1.1j * bits(t, 500) * np.sign(np.sin(2 * np.pi * 5000 * t))), "carrier"),
        (lambda t: bits(t, 1200) * np.sign(np.sin(2 * np.pi * 1200 * t)), "data"),
    ],
    ids=["sidelobes", "strong sidebands", "square subcarrier", "bi-phase"],
)
def test_a_strong_signal_is_one_signal(make, kind):
    (found,) = surveyed(noisy(lambda t: line(65, chirp(3000, 2)(t)) * make(t), RATE, 8))
    assert (found.kind, found.offset_hz) == (kind, pytest.approx(3008, abs=20))


def test_two_like_channels_side_by_side_are_two_signals():
    def make(t):
        return line(45, 5000 * t) * bits(t, 1200) + line(45, 7400 * t) * bits(t + 20, 1200)

    offsets = [each.offset_hz for each in surveyed(noisy(make, RATE, 8))]
    assert offsets == pytest.approx([5000, 7400], abs=100)


@pytest.mark.parametrize("cn0", [25, 40])
def test_a_fast_carrier_is_one_signal(cn0):
    samples = noisy(lambda t: line(cn0, chirp(3000, -100)(t)), 8000, 60)
    (found,) = deepspace.survey(samples, sample_rate=8000).signals
    assert (found.kind, found.drift_hz_per_s) == ("carrier", pytest.approx(-100, rel=0.03))


def test_a_long_recording_gets_longer_rows_and_keeps_its_times():
    samples = noisy(lambda t: line(30, chirp(200, 0.01)(t)) * (t > 700), 2000, 1200)
    found = deepspace.survey(samples, sample_rate=2000)
    (signal,) = found.signals
    assert found.resolution_s > 0.55
    assert (signal.first_sample / 2000, signal.offset_hz) == pytest.approx((700, 209.5), abs=2)


def test_the_real_meteor_stands_beside_its_neighbour(data):
    found = deepspace.survey(data / "real/meteor_with_neighbour.cu8.gz", sample_rate=300e3).signals
    offsets = [x.offset_hz for x in found if x.kind == "data"]
    assert offsets == pytest.approx([-101_600, 3441], abs=100)


def test_the_command_gives_json_a_plot_and_annotations_that_sigmf_reads(tmp_path):
    given = {"sample_rate": RATE, "frequency": 437e6, "start_time": "2026-02-08T12:00"}
    deepspace.stream(noisy(band, RATE, SECONDS), **given).write(path := tmp_path / "a.sigmf-meta")
    metadata = json.loads(path.read_text())
    metadata["annotations"] = [{"core:sample_start": 5, "core:label": "mine"}]
    path.write_text(json.dumps(metadata))
    deepspace.survey(path, annotate=True)
    said = gr_deepspace("survey", path, "--json", "--annotate", "--plot", tmp_path / "a.svg")
    assert ([x["kind"] for x in json.loads(said.stdout)["signals"]][3], said.stderr) == ("data", "")
    assert "6 burst" in (tmp_path / "a.svg").read_text()
    recording = sigmf.sigmffile.fromfile(path)
    recording.validate()
    notes = {each["core:label"]: each for each in recording.get_annotations()}
    assert (len(recording.get_annotations()), "mine" in notes) == (7, True)
    own = notes["4 data"]
    assert own["core:sample_start"] / RATE == pytest.approx(3, abs=0.6)
    assert own["core:freq_lower_edge"] < 437_009_500 < 437_010_500 < own["core:freq_upper_edge"]
    assert "needs a SigMF recording" in refusal("survey", "example:pass.prd", "--annotate")
