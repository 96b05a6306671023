"""Signals as they come off a real dish, made in NumPy and received with default settings."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import deepspace
from gnuradio.deepspace.bindings import native
from hard_signals import (
    DIRECT,
    FRAME_SECONDS,
    FRAMES,
    RESIDUAL,
    WAVES,
    clean,
    heard,
    lost,
    seconds_of,
)
from receiving import receive

from benchmarks.filtered_waves import FilteredWave
from benchmarks.waves import error_rate, loss_db, random_levels


@pytest.mark.parametrize("name", RESIDUAL)
@pytest.mark.parametrize(("hertz", "lead"), [(-9000, 0), (0, 0), (2500, 0), (-11_000, 9)])
def test_a_spur_6_db_above_the_carrier_is_passed_over(name, hertz, lead):
    wave = WAVES[name]
    signal = np.r_[np.zeros(round(lead * wave.sample_rate)), clean(wave)]
    spur = 2 * np.sqrt(wave.shares()[0]) * np.exp(2j * np.pi * hertz * seconds_of(signal, wave))
    assert heard(signal + spur, wave).data == FRAMES


def test_a_carrier_is_kept_until_its_data_begins():
    signal = np.r_[DIRECT.samples(np.zeros(20_000), 200)[:-1] * np.cos(1.2), clean(DIRECT)]
    spur = np.exp(-2j * np.pi * 7000 * seconds_of(signal, DIRECT))
    assert heard(signal + spur, DIRECT).data == FRAMES


@pytest.mark.parametrize("name", WAVES)
def test_the_loop_widens_for_a_noisy_oscillator(name):
    wave = WAVES[name]
    linewidth = 6 if name in RESIDUAL else 2 if name == "bpsk" else 0.2
    signal = clean(wave)
    steps = np.random.default_rng(2).standard_normal(len(signal))
    phase = np.cumsum(steps) * np.sqrt(2 * np.pi * linewidth / wave.sample_rate)
    assert heard(signal * np.exp(1j * phase), wave, 7).data == FRAMES


@pytest.mark.parametrize("name", WAVES)
@pytest.mark.slow
def test_each_burst_has_one_lock_and_the_statistics_of_its_signal(name):
    wave = WAVES[name]
    pause = np.zeros(round(3 * wave.sample_rate))
    bursts = [clean(wave, FRAMES[4 * n : 4 * n + 4], n) for n in range(6)]
    received = heard(np.concatenate([pause, *(np.r_[each, pause] for each in bursts)]), wave, 7)
    assert received.data == FRAMES
    assert received.locks == [True, False] * 6
    assert received.median("es_n0_db") == pytest.approx(7, abs=0.7)
    in_lock = sum(status.duration for status in received.statuses if status.locked)
    assert in_lock == pytest.approx(24 * FRAME_SECONDS, rel=0.25)


@pytest.mark.parametrize("name", WAVES)
@pytest.mark.parametrize("covered", [1, 7])
def test_a_fade_costs_at_most_two_more_frames(name, covered):
    wave = WAVES[name]
    signal = clean(wave)
    place = seconds_of(signal, wave) / FRAME_SECONDS
    assert lost(heard(signal * ((place < 8.3) | (place > 7.8 + covered)), wave)) <= covered + 2


@pytest.mark.parametrize("name", WAVES)
@pytest.mark.parametrize("hertz", [20, 150, -2500])
def test_a_jump_to_the_two_way_frequency_costs_at_most_two_more_frames(name, hertz):
    wave = WAVES[name]
    signal = clean(wave)
    time = seconds_of(signal, wave)
    assert lost(heard(signal * np.exp(2j * np.pi * hertz * time * (time > 8)), wave)) <= 3


@pytest.mark.parametrize("name", WAVES)
def test_an_inverted_spectrum_costs_no_frame(name):
    assert heard(clean(WAVES[name]).conj(), WAVES[name]).data == FRAMES


@pytest.mark.parametrize("name", RESIDUAL)
@pytest.mark.parametrize(("hertz", "index"), [(11e3, 0.9), (2500, 0.4)])
def test_a_ranging_tone_costs_no_frame(name, hertz, index):
    wave = WAVES[name]
    signal = clean(wave)
    ranging = np.exp(1j * index * np.sin(2 * np.pi * hertz * seconds_of(signal, wave)))
    assert heard(signal * ranging, wave).data == FRAMES


@pytest.mark.parametrize("name", WAVES)
@pytest.mark.parametrize("other", [1000, 1500])
def test_the_symbol_rate_may_change_between_those_listed(name, other):
    wave, start = WAVES[name], native.Time(1_800_000_000)
    slow = clean(replace(wave, symbol_rate=other), FRAMES[12:])
    signal = np.r_[fast := clean(wave, FRAMES[:12]), slow]
    received = heard(signal, wave, start=start, symbol_rate=[other, 2000])
    assert lost(received) <= 2
    last = len(fast) / wave.sample_rate + (16 / (1 + (name == "biphase")) + 64 + 11 * 1536) / other
    assert received.frames[-1].earth_received_time - start == pytest.approx(last, abs=0.2 / other)


@pytest.mark.parametrize(
    ("text", "rates"),
    [
        ("[2k, 500]", (2000, 500)),
        ("2000, 500", (2000, 500)),
        ("2000,4000", (2000, 4000)),
        ("2511,125", 2511.125),
        ("\n  - 2000\n  - 4000", (2000, 4000)),
        ("[2000]", 2000),
        ("2511,5", 2511.5),
    ],
)
def test_a_link_file_may_list_symbol_rates(save, text, rates):
    path = save(f"symbol_rate: {text}\n".encode(), name="link.yml")
    assert deepspace.read_link(path).symbol_rate == rates


@pytest.mark.parametrize("text", ["144,000", "500,250"])
def test_a_comma_that_may_be_within_a_number_is_refused(text):
    with pytest.raises(deepspace.ArgumentError, match="one number"):
        deepspace.Link(symbol_rate=text)


@pytest.mark.parametrize("passed", ["band", "mean", "lobe"])
@pytest.mark.parametrize(
    ("name", "samples"),
    [("direct", 2), ("bpsk", 4), ("biphase", 4), ("sine", 6.2), ("square", 16)],
)
@pytest.mark.slow
def test_filtered_pulses_lose_at_most_0_3_db_to_the_ideal_matched_filter(name, samples, passed):
    keys = vars(WAVES[name]) | {"sample_rate": 2007.4 * samples, "offset": 123, "passed": passed}
    wave = FilteredWave(**keys | ({"subcarrier": 4e3} if name == "sine" else {}))
    levels = random_levels(2**15)
    pulses = wave.pulses(levels)
    signal = wave.samples(pulses, 4)
    ideal = loss_db(error_rate(wave.matched(signal, len(pulses)), levels), 4)
    assert loss_db(error_rate(receive(signal, wave).symbols, levels), 4) - ideal <= 0.3
