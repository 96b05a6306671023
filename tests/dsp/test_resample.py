from fractions import Fraction

import numpy as np
import pytest
import spec
from command import gr_deepspace, refusal
from flow import SINKS, Stream, model, run, tagged
from gnuradio import blocks, deepspace
from spec import T0

IFMS_RATE = 17.5e6 / 352
RATES = [
    (16_000, 1000),
    (48_000, 44_100),
    (1000, 16_000),
    (IFMS_RATE, 48_000),
    (IFMS_RATE, 50_000),
    (1e6, 2000),
    (8000, 333.25),
]


def resampled(block, samples, tags, **options):
    sink = blocks.vector_sink_c()
    run(tagged(samples, tags), block, sink, **options)
    assert block.error() is None
    return Stream.of(sink)


def opening(rate, fraction=0.0, **more):
    return {0: {"rx_time": (T0, fraction), "rx_rate": float(rate), **more}}


def times_of(stream, first=0):
    return (
        float(stream.time(first) - T0)
        + np.arange(len(stream.samples) - first) / stream.tags("rx_rate")[0]
    )


@pytest.mark.parametrize(("before", "after"), RATES)
def test_a_pulse_keeps_its_time(before, after):
    time = 0.1234567 + np.arange(int(before)) / before
    pulse = np.exp(-(((time - 0.6) * min(before, after) / 6) ** 2))
    stream = resampled(
        deepspace.resample(after), pulse, opening(before, 0.1234567), most_items=5000
    )
    centre = np.average(times_of(stream), weights=np.abs(stream.samples) ** 2)
    assert abs(centre - 0.6) * max(before, after) < 0.01
    assert stream.tags("rx_rate") == {0: after}
    assert abs(len(stream.samples) - int(before) / before * after) <= 1


@pytest.mark.parametrize(("before", "after"), RATES)
def test_a_tone_keeps_its_sky_frequency_and_phase_and_an_alias_is_removed(before, after):
    time, wanted = 0.9 + np.arange(int(2 * before)) / before, -0.39 * min(before, after)
    alias = np.exp(2j * np.pi * 0.51 * after * time) * (before > 1.05 * after)
    stream = resampled(
        deepspace.resample(after),
        np.exp(2j * np.pi * wanted * time) + alias,
        opening(before, 0.9, rx_freq=8.4e9),
    )
    inner = slice(len(stream.samples) // 10, -len(stream.samples) // 10)
    turned = (stream.samples * np.exp(-2j * np.pi * wanted * times_of(stream)))[inner]
    assert np.abs(turned - 1).max() < 5e-4
    assert abs(np.polyfit(times_of(stream)[inner], np.angle(turned), 1)[0]) / (2 * np.pi) < 1e-4
    assert stream.tags("rx_freq")[0] == 8.4e9


def test_it_starts_afresh_at_a_gap_and_carries_the_other_tags():
    tags = opening(8000) | {
        4000: {"rx_time": (T0 + 3, 0.0)},
        6000: {"invalid": 800, "note": "kept"},
    }
    stream = resampled(
        deepspace.resample(decimation=8), np.r_[np.ones(4000), np.zeros(4000)], tags, most_items=70
    )
    assert (len(stream.samples), np.abs(stream.samples[500:]).max()) == (1000, 0)
    assert stream.tags("rx_time") == {0: (T0, 0.0), 500: (T0 + 3, 0.0)}
    assert (stream.tags("gap"), stream.tags("invalid"), stream.tags("note")) == (
        {500: 2500},
        {750: 100},
        {750: "kept"},
    )


def test_a_stream_with_no_tags_takes_a_ratio():
    stream = resampled(deepspace.resample(interpolation=3, decimation=2), np.ones(1000), {})
    assert (len(stream.samples), stream.all_tags) == (1500, [])
    np.testing.assert_allclose(stream.samples[100:-100], 1, atol=3e-4)


@pytest.mark.parametrize("kind", SINKS)
@pytest.mark.parametrize("rate", [1000, 16_000])
def test_each_seconds_polynomial_reaches_its_own_record(tmp_path, kind, rate):
    tags = opening(2500, 0.00013)
    for n in range(3):
        tags.setdefault(2500 * n, {})["downconversion"] = model(T0 + n, 8.4e9, [0, n, 0, 0])
    sink = SINKS[kind](tmp_path / "a")
    run(tagged(np.zeros(7499), tags), deepspace.resample(rate), sink)
    assert len(sink.statistics().files) == 1
    assert {
        (piece.second - T0, piece.frequency() - Fraction(8.4e9))
        for piece in spec.read(tmp_path / "a")
    } == {(0, 0), (1, 1), (2, 2)}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"decimation": 0}, "from 1 up"),
        ({"output_rate": -1}, "rate"),
        ({"decimation": 10**6}, "at most"),
        ({"output_rate": 1, "decimation": 2}, "either"),
    ],
)
def test_an_impossible_ratio_is_refused(arguments, message):
    with pytest.raises(deepspace.ArgumentError, match=message):
        deepspace.resample(**arguments)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.prd", ["--sample-rate", "50k"]),
        ("a.rsr", ["--sample-rate", "16k", "--frequency", "8420.003M"]),
    ],
)
def test_ifms_whose_sweep_changes_becomes_valid_with_its_sky_frequency(
    save, tmp_path, name, options
):
    step, change, start = 35e6 / 2**32, 1000 * 87 + 40, 0.3
    time = np.arange(2400 * 87) / IFMS_RATE
    after = np.maximum(time - time[change], 0)
    rates = np.array([20_000, -50_000]) * 35e6**2 / 2**58
    nco = rates[0] * time + (rates[1] - rates[0]) * after
    swept = (rates[0] * time**2 + (rates[1] - rates[0]) * after**2) / 2
    codes = spec.codes_of(0.5 * np.exp(2j * np.pi * (5000.125 * time - swept)), 16)
    pieces = [
        spec.ifms_record(
            spec.ifms_payload([codes[87 * n : 87 * n + 87]] * 4, 16),
            16,
            int((43_200 + start) * 17_500_000) + n * 87 * 352,
            divisor=352,
            frame=n,
            offset=round(nco[87 * n] / step),
            sweep=20_000 if n < 1000 else -50_000,
            change=40 * (n == 1000),
        )
        for n in range(2400)
    ]
    save(spec.IFMS_CONFIGURATION.encode(), name=f"{spec.IFMS_NAME}_0000")
    path = save(*pieces, name=f"{spec.IFMS_NAME}_0001")
    assert "--sample-rate 50000" in refusal("convert", path, tmp_path / name)
    gr_deepspace("convert", path, tmp_path / name, "--channel", 0, *options)
    gr_deepspace("verify", tmp_path / name, *["--dsn", "--delta-dor"] * name.endswith("prd"))
    assert [file.name for file in tmp_path.glob("a*")] == [name]
    gr_deepspace("convert", tmp_path / name, tmp_path / "fixed.prd", "--frequency", "8420M")
    rows = deepspace.measure_carrier(tmp_path / "fixed.prd")[1:4]
    np.testing.assert_allclose(
        rows["sky_frequency_hz"], spec.IFMS_PLAN[0] + 5000.125, rtol=0, atol=step / 2
    )


def test_convert_steers_bare_samples_onto_predicts(save, tmp_path):
    time = np.arange(24_000) / 8000
    path = save(
        (0.5 * np.exp(2j * np.pi * (1000 * time + 200 * time**2))).astype("c8").tobytes(),
        name="in.cf32",
    )
    table = save(b"2026-039T12:00:00;2200000990\n2026-039T12:00:10;2200004990\n", name="table.csv")
    bare = ["--input-rate", "8k", "--input-frequency", "2.2G", "--start-time", "2026-039T12:00"]
    gr_deepspace(
        "convert", path, tmp_path / "a.rsr", *bare, "--predicts", table, "--sample-rate", "1k"
    )
    rows = deepspace.measure_carrier(tmp_path / "a.rsr")
    np.testing.assert_allclose(rows["residual_hz"], 10, atol=1e-3)
    np.testing.assert_allclose(rows["sky_frequency_hz"] - 2.2e9, [1200, 1600, 2000], atol=1e-3)
