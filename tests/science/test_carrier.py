import csv
import io

import numpy as np
import pytest
import spec
from ccsds_ndm.ndm_io import NdmIo
from command import gr_deepspace, refusal
from flow import chain, finish, messages, record
from gnuradio import blocks, deepspace
from spec import T0

pytestmark = pytest.mark.filterwarnings("ignore::gnuradio.deepspace.RecordingWarning")
NOON = np.datetime64("2026-02-08T12:00:00", "ns")
TUNING = 8_400_001_234.5


def noisy_tones(random, cn0_dbhz, count, rate, seconds):
    """Each interval has its own frequency, anywhere in the band, and its own drift."""
    frequency, drift = (
        random.uniform(-0.48, 0.48, (count, 1)) * rate,
        random.uniform(-50, 50, (count, 1)),
    )
    time = np.arange(round(rate * seconds)) / rate - seconds / 2
    tones = np.exp(
        2j * np.pi * (random.random((count, 1)) + frequency * time + drift * time**2 / 2)
    ).ravel()
    noise = random.normal(0, np.sqrt(rate / 10 ** (cn0_dbhz / 10) / 2), (len(tones), 2)) @ [1, 1j]
    scale = 0.2 / np.std(tones + noise)
    return frequency[:, 0], (tones + noise) * scale, 20 * np.log10(scale)


def saved(save, samples, rate, **options):
    return save(*spec.records("rdef", spec.codes_of(samples, 16), 16, rate), **options)


@pytest.mark.parametrize(
    ("cn0", "count", "rate", "seconds"),
    [
        (20, 2000, 1000, 1),
        (30, 600, 1000, 1),
        (50, 600, 1000, 1),
        (75, 600, 1000, 1),
        (20, 300, 25_000, 1),
        (20, 200, 2000, 5),
        (35, 1000, 4000, 0.1),
    ],
)
@pytest.mark.slow
def test_the_error_is_at_the_cramer_rao_bound_with_an_honest_sigma(save, cn0, count, rate, seconds):
    truth, samples, power_db = noisy_tones(
        np.random.default_rng(cn0 + rate), cn0, count, rate, seconds
    )
    rows = deepspace.measure_carrier(saved(save, samples, rate), seconds)
    assert (len(rows), rows["detected"].all()) == (count, True)
    error = rows["sky_frequency_hz"] - TUNING - truth
    bound = np.sqrt(6 / ((2 * np.pi) ** 2 * 10 ** (cn0 / 10) * seconds**3))
    assert np.sqrt(np.mean(error**2)) < 1.2 * bound
    assert abs(error.mean()) < 3.5 * bound / np.sqrt(count)
    assert np.std(error / rows["sigma_hz"]) == pytest.approx(1, abs=0.15)
    assert rows["cn0_dbhz"].mean() == pytest.approx(cn0, abs=0.2)
    assert rows["power_db"].mean() == pytest.approx(power_db, abs=0.2)
    np.testing.assert_array_equal(
        rows["time"], NOON + np.rint((np.arange(count) + 0.5) * seconds * 1e9).astype(int)
    )


@pytest.mark.parametrize("seconds", [1, 0.02])
def test_noise_alone_gives_no_frequency(save, seconds):
    noise = np.random.default_rng(1).normal(0, 0.1, (int(5e6 * seconds) + 1000, 2)) @ [1, 1j]
    rows = deepspace.measure_carrier(saved(save, noise, 1000), seconds)
    assert (len(rows) > 5000, rows["detected"].any()) == (True, False)
    assert np.isnan(
        [rows[name] for name in ("sky_frequency_hz", "residual_hz", "sigma_hz", "cn0_dbhz")]
    ).all()


TONE = 0.3 * np.exp(2j * np.pi * 37.25 * np.arange(8000) / 1000) + np.random.default_rng(2).normal(
    0, 0.01, (8000, 2)
) @ [1, 1j]
CODES = spec.codes_of(TONE, 16).reshape(8, 1000, 2)


def test_flagged_samples_give_no_detection_and_missing_ones_no_row(save):
    pieces = [
        spec.rdef_record(CODES[n], 16, T0 + n, validity=int(n == 1), phase=(0, 10, 3, 1))
        for n in (0, 1, 5)
    ]
    rows = deepspace.measure_carrier(
        deepspace.open(save(*pieces, spec.rdef_record(CODES[6, :1], 16, T0 + 9)[:176]))
    )
    assert ((rows["time"] - NOON).astype(int).tolist(), rows["detected"].tolist()) == (
        [5e8, 15e8, 55e8],
        [True, False, True],
    )
    np.testing.assert_allclose(rows["tuning_hz"], 8.4e9 + 14, rtol=0, atol=2e-6)
    np.testing.assert_allclose(rows["residual_hz"], [37.25, np.nan, 37.25], atol=2e-3)


def test_an_interval_is_measured_across_a_hole_and_on_what_there_is_of_it(save):
    rows = deepspace.measure_carrier(
        save(*(spec.rdef_record(CODES[n], 16, T0 + n) for n in (0, 1, 3, 4, 6, 7))), 5
    )
    assert (rows["time"] - NOON).astype(int).tolist() == [2.5e9, 7e9]
    assert (np.abs(rows["residual_hz"] - 37.25) < 4 * rows["sigma_hz"]).all()
    np.testing.assert_allclose(rows["cn0_dbhz"], 10 * np.log10(0.09 / 2e-4 * 1000), atol=1)


def test_a_leap_second_has_a_row_of_its_own(save):
    days = [(2016, 366, 86399), (2016, 366, 86400), (2017, 1, 0)]
    path = save(*(spec.rdef_record(CODES[n], 16, day=day) for n, day in enumerate(days)))
    rows = list(csv.DictReader(io.StringIO(gr_deepspace("doppler", path).stdout)))
    assert [row["time"][11:] for row in rows] == ["23:59:59.5", "23:59:60.5", "00:00:00.5"]


@pytest.mark.parametrize("near", [-200, TUNING - 200])
def test_it_can_be_told_where_to_look(save, near):
    path = saved(save, TONE + 0.05 * np.exp(-2j * np.pi * 0.21 * np.arange(8000)), 1000)
    np.testing.assert_allclose(deepspace.measure_carrier(path)["residual_hz"], 37.25, atol=0.01)
    np.testing.assert_allclose(
        deepspace.measure_carrier(path, near=near)["residual_hz"], -210, atol=0.1
    )


def test_maven_gives_its_tuning_plus_37_hertz(data, tmp_path):
    path = data / "recordings/maven.rsr"
    gr_deepspace("doppler", path, "--integration", 1, "--csv", tmp_path / "a.csv")
    rows = np.genfromtxt(tmp_path / "a.csv", delimiter=",", names=True)
    means = [float(piece.cycles(1) - piece.cycles(0)) for piece in spec.read(path)]
    assert len(rows) == 75
    np.testing.assert_allclose(rows["tuning_hz"], means, rtol=0, atol=3e-6)
    assert (np.abs(rows["sky_frequency_hz"] - means - 37) < 4 * rows["sigma_hz"]).all()
    assert rows["sigma_hz"].max() < 0.01


def test_the_block_sends_the_same_rows(save):
    path, meter, debug = saved(save, TONE, 1000), deepspace.carrier_meter(2), blocks.message_debug()
    graph = chain(deepspace.rdef_source(path), meter)
    graph.msg_connect(meter, "measurement", debug, "store")
    graph.start(777)
    finish(graph)
    sent = messages(debug)
    assert [(row["time"], row["detected"]) for row in sent] == [
        ((T0 + n, 0.0), True) for n in (1, 3, 5, 7)
    ]
    assert [row["sky_frequency_hz"] for row in sent] == pytest.approx(
        [TUNING + 37.25] * 4, abs=1e-3, rel=0
    )
    assert "input_rate" in record(deepspace.carrier_meter(), TONE).error()


def test_the_command_writes_csv_a_tdm_and_a_plot_from_several_processes(save, tmp_path):
    files = [
        save(
            *(spec.rdef_record(CODES[n], 16, T0 + n, validity=int(n == 1)) for n in part),
            name=str(part[0]),
        )
        for part in ((0, 1, 2), (5, 6))
    ]
    outputs = [
        "--csv",
        tmp_path / "a.csv",
        "--tdm",
        tmp_path / "a.tdm",
        "--plot",
        tmp_path / "a.png",
    ]
    gr_deepspace("doppler", *files, "--jobs", 2, *outputs)
    text = (tmp_path / "a.csv").read_text()
    assert text == gr_deepspace("doppler", *files).stdout
    rows = list(csv.DictReader(io.StringIO(text)))
    assert list(rows[0])[:7] == [
        "time",
        "sky_frequency_hz",
        "residual_hz",
        "tuning_hz",
        "sigma_hz",
        "cn0_dbhz",
        "power_db",
    ]
    segments = NdmIo().from_path(tmp_path / "a.tdm").body.segment
    parsed = [
        (
            seen.epoch,
            pytest.approx(segment.metadata.freq_offset + seen.receive_freq_2, abs=2e-6, rel=0),
        )
        for segment in segments
        for seen in segment.data.observation
        if seen.receive_freq_2
    ]
    assert parsed == [
        (row["time"], float(row["sky_frequency_hz"])) for row in rows if row["detected"] == "1"
    ]
    assert (len(parsed), segments[0].metadata.participant_2) == (4, "STATION-24")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_the_command_refuses_bad_arguments_and_keeps_its_input(save, tmp_path):
    path = saved(save, TONE, 1000)
    assert "is the input" in refusal("doppler", path, "--csv", path)
    assert "above zero" in refusal("doppler", path, "--integration", 0)
    assert "is 1 samples" in refusal(
        "doppler", path, "--integration", 0.001, "--csv", tmp_path / "a.csv"
    )
    assert list(tmp_path.iterdir()) == [path]


def test_a_retune_divides_its_interval(save):
    shifted = spec.codes_of(TONE * np.exp(-2j * np.pi * 0.1 * np.arange(8000)), 16).reshape(
        8, 1000, 2
    )
    pieces = [
        spec.rdef_record((CODES if n < 3 else shifted)[n], 16, T0 + n, lo=(8.4e9, 100.0 * (n >= 3)))
        for n in range(4)
    ]
    rows = deepspace.measure_carrier(save(*pieces), 4)
    np.testing.assert_allclose(rows["sky_frequency_hz"], [TUNING + 37.25] * 2, rtol=0, atol=2e-3)


def test_another_line_is_not_noise(save):
    rows = deepspace.measure_carrier(
        saved(save, TONE + 0.25 * np.exp(2j * np.pi * 0.08 * np.arange(8000)), 1000),
        near=37,
        width=10,
    )
    assert rows["cn0_dbhz"].mean() == pytest.approx(10 * np.log10(0.09 / 2e-4 * 1000), abs=1.5)


@pytest.mark.parametrize(("band", "seconds"), [(10, 1), (25, 1), (100, 0.1), (400, 0.1)])
def test_narrow_noise_is_no_carrier(save, band, seconds):
    size = 200_000 if seconds == 1 else 60_000
    spectrum = np.random.default_rng(band).normal(0, 1, (size, 2)) @ [1, 1j]
    noise = np.fft.ifft(spectrum * (np.abs(np.fft.fftfreq(size, 1e-3)) < band))
    assert (
        deepspace.measure_carrier(saved(save, 0.1 * noise / noise.std(), 1000), seconds)[
            "detected"
        ].mean()
        < 0.01
    )


def test_a_carrier_that_vanishes_within_the_interval_is_not_overrated(save):
    truth, samples, _ = noisy_tones(np.random.default_rng(5), 50, 200, 1000, 1)
    noise = np.random.default_rng(6).normal(0, 0.014, (len(samples), 2)) @ [1, 1j]
    rows = deepspace.measure_carrier(
        saved(save, np.where(np.arange(len(samples)) % 1000 < 500, samples, noise), 1000)
    )
    assert not (np.abs(rows["residual_hz"] - truth) > 5 * rows["sigma_hz"]).any()


def test_no_output_replaces_a_file_that_is_read(save):
    saved(save, TONE, 1000, name="a.prd")
    session = save(
        b"S 1 X 2026-039T12:00 2026-039T12:01 999 999 0\nD a.prd F 0 0 0\n", name="a.obs"
    )
    assert "is the input" in refusal("doppler", session, "--csv", session)


@pytest.mark.parametrize(("level", "words"), [(0.2, "stays at 0 Hz"), (0, "in only 0 of 5 rows")])
def test_the_command_warns_of_a_spike_or_of_no_detection(save, level, words):
    noise = np.random.default_rng(0).standard_normal(80_000, np.float32).view(np.complex64)
    path = save((noise + np.float32(level)).tobytes(), name="in.cf32")
    given = "--sample-rate=8k", "--frequency=437M", "--start-time=2026-039"
    said = gr_deepspace("doppler", path, *given).stderr
    assert words in said
    assert "--suppressed" in said
