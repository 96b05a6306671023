"""GMSK and MSK in which each symbol is simply the higher or the lower frequency."""

import ccsds
import numpy as np
import pytest
from gnuradio import deepspace
from gnuradio.deepspace.bindings import native
from gnuradio.deepspace.identification.signals import identify_signal
from scipy.ndimage import gaussian_filter1d

from benchmarks.waves import random_levels

RATE, SYMBOL_RATE, STEP = 48_000, 9600, 5
FRAMES = ccsds.carry([ccsds.packet(7, 170, n) for n in range(10)], 217)
CODED = {"convolutional": "ccsds", "randomized": True, "reed_solomon": "dual"}
GMSK = {"modulation": "gmsk", "precoded": False, "symbol_rate": SYMBOL_RATE}


def keyed(levels, bt, es_n0_db=12):
    """Frequency-shift keying with an index of a half. Without `bt` it has no filter."""
    turns = np.repeat(np.r_[random_levels(301), levels, random_levels(300)], STEP) / STEP
    if bt:
        turns = gaussian_filter1d(turns, STEP * np.sqrt(np.log(2)) / (2 * np.pi * bt))
    noise = np.random.default_rng(0).standard_normal(2 * len(turns)).view(complex)
    noise *= np.sqrt(STEP / 2 / 10 ** (es_n0_db / 10))
    return (np.exp(0.5j * np.pi * np.cumsum(turns + 0.05)) + noise).astype(np.complex64)


def decoded(samples, link):
    return [x.data for x in deepspace.decode(samples, link, sample_rate=RATE).frames() if x.good]


@pytest.mark.parametrize("is_mirrored", [False, True])
@pytest.mark.parametrize("bt", [None, 0.3, 0.5])
def test_frames_come_from_the_turns_of_the_phase(bt, is_mirrored):
    samples = keyed(ccsds.encode(FRAMES, **CODED), bt, 6)
    link = deepspace.Link(**GMSK, **CODED, bt=bt or 2, frame_length=len(FRAMES[0]))
    assert decoded(samples.conj() if is_mirrored else samples, link) == FRAMES


def test_the_transmitter_sends_a_one_as_the_higher_frequency():
    levels = random_levels(400)
    modulator = native.SymbolsToSamples(deepspace.Link(**GMSK, bt=2).signal(RATE))
    samples = np.r_[modulator.push(levels)[0], modulator.flush()[0]][::STEP][:401]
    assert np.angle(samples[1:] * samples[:-1].conj()) == pytest.approx(levels * np.pi / 2, abs=0.2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("bt", "keys"), [(None, CODED), (0.5, {"randomized": True, "reed_solomon": "dual"})]
)
def test_identify_finds_that_there_is_no_precoder(bt, keys):
    samples = keyed(ccsds.encode(FRAMES, **keys), bt)
    link = identify_signal(samples, RATE).link()
    assert (link.modulation, link.precoded, link.waveform) == ("gmsk", False, "nrz-l")
    assert decoded(samples, link) == FRAMES


def test_the_marker_of_a_real_burst_is_in_the_symbols(data, tmp_path):
    """The Unified SPUTNIX Protocol's, from Orbicraft-Zorkiy."""
    keys = {"marker": "5072F64B2D90B1F5", "frame_length": 8, "check_frames": 0, "frame_type": "tdm"}
    link = deepspace.Link(**GMSK, **keys, flywheel_frames=0)
    frames = list(deepspace.decode(data / "real/orbicraft_first_burst.wav", link).frames())
    assert len(frames) == 1
