"""Each detected row is within five sigma of the true mean frequency, on carriers as they are."""

import re

import numpy as np
import pytest
from carriers import chirp, line, measured, noisy, swing, with_linewidth
from command import gr_deepspace
from flow import messages
from gnuradio import blocks, deepspace, gr
from gnuradio.deepspace import Quality
from scipy.special import j0

both_ways = pytest.mark.parametrize("connect", [False, True])
BITS = np.random.default_rng(1).integers(0, 2, 100_000) * 2.0 - 1


@both_ways
@pytest.mark.parametrize(
    ("cycles", "cn0", "rate", "integration"),
    [
        (swing(1000, -100, 8, 0.7), 25, 8000, 1),
        (swing(-900, 60, 15, 0.5), 28, 4000, 1),
        (swing(50, 0, 0.3, 0.2), 35, 1000, 2),
        (with_linewidth(chirp(50), 1, 1000, 30), 40, 1000, 1),
        (with_linewidth(chirp(-321, 1), 0.1, 1000, 30), 30, 1000, 1),
    ],
    ids=["swinging", "swinging widely", "spinning", "linewidth", "narrow linewidth"],
)
def test_a_wandering_carrier_gives_its_mean_frequency(cycles, cn0, rate, integration, connect):
    result = measured(lambda t: line(cn0, cycles(t)), rate, 30, integration, connect=connect)
    result.assert_honest(cycles, 30 // integration, cn0)
    assert result.said == []
    assert (result.rows["quality"] & Quality.WANDERING).mean() > 0.8


@both_ways
@pytest.mark.parametrize("cn0", [27, 60])
def test_a_row_in_which_the_carrier_rises_or_sets_is_left_out(cn0, connect):
    cycles, ends = chirp(-200, 2), np.random.default_rng(2).uniform(0.3, 0.85, (2, 8))

    def make(t):
        rise, end = ends[:, (t // 5).astype(int)]
        return line(cn0, cycles(t)) * (t % 5 > rise) * (t % 5 < 3 + end)

    result = measured(make, 2000, 40, connect=connect)
    result.assert_honest(cycles, 16, cn0)
    assert set(result.seconds % 5) == {1.5, 2.5}
    assert len(result.said) == connect
    assert not connect or "8 times" in result.said[0]


@both_ways
def test_an_occultation_has_its_end_and_its_power_to_the_row(connect):
    def depth(t):
        return np.exp((t - 21.03) / 3).clip(max=1)

    def cycles(t):
        return 7 * t - 20 * depth(t)

    def make(t):
        return line(45, cycles(t)) * np.where(t < 14.5, 1, 0.5) * (t < 21.03)

    result = measured(make, 1000, 28, 0.1, connect=connect)
    result.assert_honest(cycles, 210)
    powers = result.found["power_db"] - np.median(result.found["power_db"][:100])
    np.testing.assert_allclose(powers, np.where(result.seconds < 14.5, 0, -6.02), atol=0.9)


@both_ways
@pytest.mark.parametrize("cn0", [30, 60])
def test_impulses_and_bursts_of_noise_are_blanked(cn0, connect):
    def make(t):
        hiss = 1500 * np.random.default_rng(4).standard_normal(len(t)) * (abs(t % 7 - 3.2) < 0.03)
        return line(cn0, chirp(300, 1)(t)) + hiss + 4000 * (abs(t % 5 - 1.03) < 0.001)

    result = measured(make, 4000, 20, connect=connect)
    result.assert_honest(chirp(300, 1), 20, cn0)
    assert result.said == []
    assert result.rows["quality"][1] & Quality.BLANKED


@both_ways
def test_the_real_carrier_of_dcf77_is_measured_through_its_dips(data, connect):
    rows = deepspace.measure_carrier(
        data / "real/dipping_carrier.cs16", sample_rate=12001, near=0, connect=connect
    )
    assert (len(rows), rows["detected"].all()) == (20, True)
    # The receiver's phase steps by an eighth of a cycle as the recording opens.
    assert np.abs(rows["residual_hz"][1:]).max() < 0.03
    assert (rows["quality"] & Quality.FADING).all()


@both_ways
@pytest.mark.parametrize(
    ("angle", "loss_db"),
    [
        (lambda t: BITS[(2000 * t).astype(int)], 20 * np.log10(np.cos(1))),
        (lambda t: 0.7 * np.sin(2 * np.pi * 2 ** (8 - t // 3) * t), 20 * np.log10(j0(0.7))),
        (lambda t: 1.6 * np.sin(2 * np.pi * 2000 * t), 20 * np.log10(j0(1.6))),
        (lambda t: 2.0 * np.sin(2 * np.pi * 20 * t + 1), 20 * np.log10(j0(2.0))),
    ],
    ids=["data", "ranging tones", "folded sidebands", "near sidebands"],
)
def test_modulation_is_neither_noise_nor_the_carrier(angle, loss_db, connect):
    def make(t):
        return line(48, chirp(700, 1)(t)) * np.exp(1j * angle(t))

    result = measured(make, 8000, 24, connect=connect)
    result.assert_honest(chirp(700, 1), 24, 48 + loss_db)
    assert result.said == []


def two_spacecraft(t):
    return line(30, chirp(-100, 0.1)(t)) + (0.9 + 0.3 * np.sin(t / 3)) * line(
        30, chirp(90, -0.2)(t)
    )


@both_ways
def test_it_stays_with_one_of_two_spacecraft_and_its_advice_picks_the_other(connect):
    first = measured(two_spacecraft, 1000, 40, connect=connect)
    (said,) = first.said
    (near,) = re.findall(r"a moving line of \d+ dB-Hz \(`near=(-?\d+)`\)", said)
    second = measured(two_spacecraft, 1000, 40, connect=connect, **said.advice)
    assert (said.cause, said.advice, second.said) == ("rivals", {"near": int(near)}, [])
    lower, upper = sorted((first, second), key=lambda x: x.found["residual_hz"][0])
    lower.assert_honest(chirp(-100, 0.1), 40)
    upper.assert_honest(chirp(90, -0.2), 40)


@both_ways
@pytest.mark.parametrize("rate", [4000, pytest.param(300_000, marks=pytest.mark.slow)])
def test_a_pass_that_rises_late_is_preferred_to_stronger_spurs(rate, connect):
    def make(t):
        spurs = line(55, 1300 * t) + line(50, 0 * t) + line(45, -777.7 * t)
        return spurs + line(38, chirp(400, -1.5)(t)) * (t >= 8) * (t < 20)

    result = measured(make, rate, 24, connect=connect)
    result.assert_honest(chirp(400, -1.5), 12, 38)
    (said,) = result.said
    assert set(re.findall(r"`near=(-?\d+)`", said)) == {"1300", "0", "-778"}


@both_ways
@pytest.mark.parametrize(("spur_hz", "drift"), [(130, 1), (0, 5)])
def test_a_carrier_is_followed_through_a_stronger_spur(spur_hz, drift, connect):
    cycles = chirp(spur_hz - 14.3 * drift, drift)
    result = measured(
        lambda t: line(33, cycles(t)) + line(48, spur_hz * t), 1000, 28, connect=connect
    )
    result.assert_honest(cycles, 28, 33)
    assert result.rows["quality"][14] & Quality.CROSSING


def test_a_line_that_does_not_move_is_measured_with_a_doubt():
    result = measured(lambda t: line(40, -300 * t) + line(35, 200 * t), 1000, 10)
    result.assert_honest(chirp(-300), 10)
    (said,) = result.said
    assert "does not move in the sky, and may be a spur" in said
    assert (result.rows["quality"] == Quality.UNSURE).all()


def test_a_carrier_is_followed_out_of_the_window_in_which_it_was_found():
    result = measured(lambda t: line(30, chirp(100, 10)(t)), 1000, 20, near=110)
    result.assert_honest(chirp(100, 10), 20)


def test_the_block_passes_over_a_spur_and_a_spike_from_its_first_row():
    samples = noisy(lambda t: line(35, chirp(400, 2)(t)) + line(50, 130 * t) + 500, 2000, 6)
    graph, debug = gr.top_block(), blocks.message_debug()
    meter = deepspace.carrier_meter(input_rate=2000)
    graph.connect(blocks.vector_source_c(samples), meter)
    graph.msg_connect(meter, "measurement", debug, "store")
    graph.run()
    found = [row["residual_hz"] for row in messages(debug)]
    assert found == pytest.approx(401 + 2 * np.arange(6), abs=0.05)


def test_a_spike_costs_a_suppressed_carrier_nothing():
    def make(t):
        return line(45, chirp(300, 1)(t)) * BITS[(1000 * t).astype(int)] + line(65, 0 * t)

    measured(make, 4000, 12, suppressed="bpsk").assert_honest(chirp(300, 1), 12)


@pytest.mark.parametrize(("mode", "legs"), [(1, 1), (2, 2)])
def test_the_residual_against_predicts_is_a_range_rate_too(tmp_path, mode, legs):
    """A frequency that is 0.28 Hz high at 8.4 GHz is a path that shrinks by 10 mm/s."""
    tuning = {"epoch": "2026-039T12:00", "lo": 8_400_000_000, "phase": [0, 0, 0.5]}
    with deepspace.create(tmp_path / "a.rsr", sample_rate=1000, header={"track_mode": mode}) as out:
        samples = noisy(lambda t: line(60, 0.28019 * t), 1000, 3)
        out.write(samples, time="2026-039T12:00", downconversion=tuning)
    heading, *rows = gr_deepspace("doppler", tmp_path / "a.rsr").stdout.split()
    speeds = [float(row.split(",")[heading.split(",").index("residual_mm_s")]) for row in rows]
    assert speeds == pytest.approx([-10 / legs] * 3, abs=0.06)
    assert np.isnan(
        measured(lambda t: line(40, chirp(5, 1)(t)), 1000, 2).rows["residual_mm_s"]
    ).all()


@pytest.mark.parametrize("gain", [0, 40])
def test_pulses_or_zeros_that_recur_cost_no_row(gain):
    samples = noisy(lambda t: line(40, 300 * t), 64_000, 4)
    samples[::50] *= gain
    rows = deepspace.measure_carrier(samples, sample_rate=64_000)
    assert rows["residual_hz"] == pytest.approx([300] * 4, abs=0.02)
    assert rows["cn0_dbhz"].mean() == pytest.approx(40, abs=1)
