"""The channelizer is held to signals whose phase in the sky is known exactly."""

from fractions import Fraction

import numpy as np
import pytest
import spec
from command import gr_deepspace, refusal
from flow import Stream, cycles, finish, model, tagged
from gnuradio import blocks, deepspace, gr
from spec import T0

RATE, CENTRE = 2_000_000, 8_420_000_000
OFFSETS = [-912_345.25, -300_000, 17.5, 250_001, 555_555, 880_000]
START = 0.75


def tags_at(second, fraction, centre=CENTRE):
    tuning = model(T0, centre, [0, 0, 0, 0])
    return {"rx_time": (T0 + second, fraction), "rx_rate": float(RATE), "downconversion": tuning}


def cut(block, samples, tags, outputs, most_items=10**8):
    graph, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in range(outputs)]
    graph.connect(tagged(samples, tags), block)
    for port, sink in enumerate(sinks):
        graph.connect((block, port), sink)
    graph.start(most_items)
    finish(graph)
    assert block.error() is None
    return [Stream.of(sink) for sink in sinks]


def sky_phase(stream, index):
    """The cycles that a sample and its tags give together, less those of CENTRE; and its time."""
    models, time = stream.tags("downconversion"), stream.time(index)
    tuning = models[max(at for at in models if at <= index)]
    removed = cycles(tuning, time) + (Fraction(tuning["lo"]) - CENTRE) * time
    return float(removed % 1) + np.angle(stream.samples[index]) / (2 * np.pi), float(time - T0)


def worst_error(stream, truth, indices):
    pairs = (sky_phase(stream, int(index)) for index in indices)
    return max(abs((phase - truth(time) + 0.5) % 1 - 0.5) for phase, time in pairs)


def ramp(time):
    return 4000 * time**2


@pytest.mark.parametrize("count", [1, 6], ids=["alone", "sharing"])
@pytest.mark.parametrize("rate", [50_000, 7777])
def test_tones_from_one_delayed_source_keep_their_phases_on_a_ramp(count, rate):
    delay, offsets = 1.234567e-6, OFFSETS[:count]
    time = START + np.arange(RATE // 2) / RATE

    def truth(offset):
        return lambda t: (
            (offset + 0.3 * rate) * (t - delay) + ramp(t - delay) * (1 + offset / CENTRE)
        )

    samples = sum(np.exp(2j * np.pi * (truth(offset)(time) % 1)) for offset in offsets)
    table = [("2026-039T12:00:00", CENTRE), ("2026-039T12:00:10", CENTRE + 80_000)]
    block = deepspace.channelizer(
        [CENTRE + each for each in offsets], rate, predicts=table, rest_frequency=CENTRE
    )
    for offset, stream in zip(
        offsets, cut(block, samples, {0: tags_at(0, START)}, count), strict=True
    ):
        inner = np.arange(30, len(stream.samples) - 30)
        assert abs(len(stream.samples) - rate / 2) <= 1
        assert worst_error(stream, truth(offset), inner[::23]) < 1e-5
        np.testing.assert_allclose(np.abs(stream.samples[inner]), 1, atol=3e-4)
        on_the_second = stream.tags("rx_freq")[max(stream.tags("rx_freq"))]
        assert on_the_second == pytest.approx(
            (CENTRE + 8000) * (1 + offset / CENTRE), abs=1e-4, rel=0
        )


@pytest.mark.parametrize("count", [1, 6], ids=["alone", "sharing"])
@pytest.mark.parametrize("rate", [2000, 20_000, 125_000])
def test_all_else_is_80_db_down(count, rate):
    images = [side * RATE / factor for side in (-1, 1) for factor in (4, 8, 16, 32, 64)]
    aliases = [image + near * rate for image in images for near in (-0.45, -0.2, 0, 0.2, 0.45)]
    outside = [hz for hz in [*np.arange(0.5, 0.6, 0.01) * rate, *aliases] if abs(hz) >= rate / 2]
    time = np.arange(80 * RATE // rate) / RATE
    samples = np.concatenate([np.exp(2j * np.pi * (123_456 + hz) * time) for hz in outside])
    block = deepspace.channelizer([CENTRE + 123_456] * count, rate)
    stream = cut(block, samples, {0: tags_at(0, 0.0)}, count)[-1]
    assert np.abs(stream.samples.reshape(len(outside), -1)[:, 28:-28]).max() < 1e-4


@pytest.mark.parametrize("count", [1, 6], ids=["alone", "sharing"])
def test_it_follows_a_retune_and_a_gap_of_the_radio(count):
    size, step = 200_003, 54_321
    time = START + np.r_[np.arange(2 * size), 3 * RATE + np.arange(size)] / RATE
    centres = np.repeat([0, step, step], size)
    samples = sum(
        np.exp(2j * np.pi * ((each + 100 - centres) * time % 1)) for each in OFFSETS[:count]
    )
    retune = {"downconversion": tags_at(0, 0, CENTRE + step)["downconversion"]}
    tags = {0: tags_at(0, START), size: retune, 2 * size: tags_at(3, START, CENTRE + step)}
    streams = cut(
        deepspace.channelizer([CENTRE + f for f in OFFSETS[:count]], 10_000),
        samples,
        tags,
        count,
        5000,
    )
    for offset, stream in zip(OFFSETS, streams, strict=False):
        assert stream.tags("gap") == {2001: 30_000 - 2001}
        indices = [*range(30, 1970, 7), *range(995, 1005), *range(2031, 2970, 7)]
        assert worst_error(stream, lambda t, offset=offset: (offset + 100) * t, indices) < 1e-5


def test_each_channel_may_have_its_own_rate_and_predicts(save):
    table = save(b"time,doppler_hz\n2026-039T12:00,10\n2026-039T12:01,70")
    block = deepspace.channelizer(
        [CENTRE + 1e5, CENTRE - 1e5], [1_000_000, 3000], predicts=[None, table]
    )
    wide, narrow = cut(block, np.zeros(RATE), {0: tags_at(0, 0.5)}, 2)
    assert (len(wide.samples), wide.tags("rx_freq")) == (
        1_000_000,
        {0: CENTRE + 1e5, 500_000: CENTRE + 1e5},
    )
    assert (len(narrow.samples), narrow.tags("rx_freq")) == (
        3000,
        {0: CENTRE - 1e5 + 10.5, 1500: CENTRE - 1e5 + 11},
    )


def test_a_channel_outside_the_band_gives_invalid_zeros_and_not_an_alias():
    (stream,) = cut(
        deepspace.channelizer([CENTRE + RATE], 10_000), np.ones(RATE // 10), {0: tags_at(0, 0.0)}, 1
    )
    flagged = {at + n for at, count in stream.tags("invalid").items() for n in range(count)}
    assert (np.abs(stream.samples).max(), flagged >= set(range(1000))) == (0, True)


@pytest.mark.parametrize(
    ("piped", "output", "names"),
    [
        (False, "scan", [f"scan/M000n001tSsDS24r01c0{n}-26039120000.prd" for n in (1, 2)]),
        (True, "scan", [f"scan/M000n001tSsDS24r01c0{n}-26039120000.prd" for n in (1, 2)]),
        (False, "tone{channel}.rsr", ["tone01.rsr", "tone02.rsr"]),
        (False, "tone.sigmf-meta", ["tone_c01.sigmf-meta", "tone_c02.sigmf-meta"]),
    ],
)
def test_convert_cuts_a_channel_for_each_frequency(save, tmp_path, piped, output, names):
    time = np.arange(500_000) / 250_000
    samples = 0.3 * (np.exp(2j * np.pi * 50_011 * time) + np.exp(-2j * np.pi * 70_022 * time))
    path = save(samples.astype("c8").tobytes(), name="a.cf32")
    flags = (
        "--from=cf32",
        "--input-rate=250k",
        "--input-frequency=8.42G",
        "--start-time=2026-039T12:00",
    )
    flags += ("--frequency=8420.05M", "--frequency=8419.93M", "--output-rate=2k", "--station=24")
    gr_deepspace(
        "convert",
        "-" if piped else path,
        output,
        *flags,
        cwd=tmp_path,
        input=path.read_bytes() * piped,
    )
    for name, hertz in zip(names, (50_011, -70_022), strict=True):
        rows = deepspace.measure_carrier(tmp_path / name)
        np.testing.assert_allclose(
            rows["sky_frequency_hz"], [CENTRE + hertz] * 2, rtol=0, atol=0.01
        )
    if output == "scan":
        (observation,) = tmp_path.glob("scan/*.obs")
        assert "clean (4 records" in gr_deepspace("verify", observation).stdout


def test_convert_refuses_a_channel_outside_the_band(save, tmp_path):
    path = save(*spec.records("rdef", spec.random_codes(8000, 8), 8, 8000))
    flags = ("--frequency=8.4G", "--frequency=8.5G", "--output-rate=1k")
    assert "8500000000 Hz is outside its band" in refusal(
        "convert", path, tmp_path / "scan", *flags
    )
