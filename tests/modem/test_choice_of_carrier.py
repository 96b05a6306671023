"""Among spurs, harmonics and sidebands, the receiver follows and reports the carrier."""

from dataclasses import replace

import numpy as np
import pdus
import pytest
from gnuradio import deepspace, gr
from hard_signals import (
    DIRECT,
    FRAMES,
    LINK,
    RESIDUAL,
    SINE,
    WAVES,
    clean,
    heard,
    noisy,
    seconds_of,
)

FEW = FRAMES[:4]


def spur(hertz, signal, wave):
    return np.exp(2j * np.pi * hertz * seconds_of(signal, wave))


@pytest.mark.parametrize("index", [1.2, 1.5])
@pytest.mark.parametrize("spur_level", [0, 1])
def test_a_rising_carrier_is_not_left_for_its_folded_harmonic(index, spur_level):
    wave = replace(SINE, subcarrier=8000, index=index, offset=700)
    signal = clean(wave)
    signal *= 10 ** ((0.8 * seconds_of(signal, wave) - 14) / 20)
    received = heard(signal + spur_level * spur(-3333, signal, wave), wave, 2)
    assert received.data[-5:] == FRAMES[-5:]
    assert np.percentile(received.carrier_hz, [0, 100]) == pytest.approx(700, abs=10)


@pytest.mark.parametrize("name", ["direct", "square"])
@pytest.mark.parametrize(("hertz", "spur_level"), [(0, 1), (700, 0), (700, 1)])
def test_data_that_begins_late_is_not_taken_from_a_ranging_sideband(name, hertz, spur_level):
    wave = replace(RESIDUAL[name], offset=hertz)
    data = clean(wave, FEW)
    bare = np.cos(wave.index) * wave.samples(np.zeros(14_000), 200)[:-1]
    signal = np.r_[bare, data] * np.exp(1.1j * spur(11e3, np.r_[bare, data], wave).imag)
    received = heard(signal + spur_level * spur(-7777, signal, wave), wave, 9)
    assert received.data[-3:] == FEW[-3:]
    assert np.median(received.carrier_hz) == pytest.approx(hertz, abs=3)


def test_a_spur_that_has_captured_the_loop_is_left_again():
    before, after = clean(DIRECT, FEW), clean(replace(DIRECT, offset=-5000), FRAMES[4:12])
    signal = np.r_[before, after]
    # It goes on from the carrier without a step in phase, so that the loop stays in lock.
    line = spur(DIRECT.offset, signal, DIRECT)
    line *= np.mean(before * line[: len(before)].conj()) * (np.arange(len(line)) >= len(before))
    assert heard(signal + line, DIRECT, 8).data[-4:] == FRAMES[8:12]


@pytest.mark.parametrize("name", ["bpsk", "oqpsk"])
def test_a_suppressed_carrier_s_loop_does_not_hold_a_spur_between_passes(name):
    wave = WAVES[name]
    pause, data = np.zeros(round(8 * wave.sample_rate)), clean(wave, FRAMES[:5])
    signal = np.r_[pause, data, pause, data, pause]
    received = heard(signal + 3 + 0.25 * spur(-3000, signal, wave), wave, 7)
    assert received.data == 2 * FRAMES[:5]
    assert received.locks == [True, False] * 2


def two_passes():
    pause = np.zeros(5 * 32_000)
    signal = np.r_[pause, clean(SINE, FEW), pause, clean(SINE, FEW), pause]
    return noisy(signal + 3 + spur(13_000, signal, SINE), SINE)


@pytest.mark.slow
def test_decode_reports_the_carrier_of_the_passes_and_not_the_spur_between_them():
    link = SINE.link() | LINK | {"frame_type": "tdm"}
    decoded = deepspace.decode(two_passes(), link, sample_rate=SINE.sample_rate)
    assert [frame.data for frame in decoded.frames()] == 2 * FEW
    loops = decoded.reports[0].loops
    assert loops.residual_hz == pytest.approx(SINE.offset, abs=1)
    assert loops.carrier_locked == pytest.approx(6.2 / 21.2, abs=0.04)


@pytest.mark.slow
def test_the_block_reports_a_lock_on_the_carrier_and_a_bare_line_at_the_spur():
    graph = gr.top_block()
    receiver = deepspace.telemetry_receiver(SINE.link() | LINK, input_rate=SINE.sample_rate)
    graph.connect(pdus.source(two_passes()), receiver)
    (statuses,) = pdus.collect(graph, receiver, "carrier_status")
    locked = [each["residual_hz"] for each in statuses if each["locked"]]
    assert np.percentile(locked, [0, 100]) == pytest.approx(SINE.offset, abs=30)
    bare = [each["bare_line_hz"] for each in statuses if "bare_line_hz" in each]
    assert np.median(bare) == pytest.approx(13_000, abs=1)


@pytest.mark.slow
def test_a_spur_alone_is_said_to_carry_no_data():
    silence = np.zeros(2 * 32_000)
    samples = noisy(spur(-10_000, silence, SINE), SINE)
    with pytest.raises(deepspace.NothingDecodedError, match=r"-10000 Hz carries no data.* a spur"):
        deepspace.decode(samples, SINE.link() | LINK, sample_rate=SINE.sample_rate)
