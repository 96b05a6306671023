"""The downlinks, made in NumPy, on which the receiver's hard cases are built."""

from dataclasses import replace

import ccsds
import numpy as np
from receiving import receive

from benchmarks.filtered_waves import FilteredWave
from benchmarks.waves import Wave, random_levels

DIRECT = Wave(32e3, 2000, offset=1234)
SINE = replace(DIRECT, modulation="pcm/psk/pm", subcarrier=6e3)
RESIDUAL = {
    "direct": DIRECT,
    "biphase": replace(DIRECT, waveform="biphase-l"),
    "sine": SINE,
    "square": replace(SINE, subcarrier=4e3, subcarrier_waveform="square"),
}
QPSK = FilteredWave(8e3, 2000, "qpsk", offset=234, rolloff=0.35)
WAVES = RESIDUAL | {
    "bpsk": replace(DIRECT, modulation="bpsk"),
    "qpsk": QPSK,
    "oqpsk": replace(QPSK, modulation="oqpsk", rolloff=None),
    "gmsk": replace(QPSK, modulation="gmsk", rolloff=None, bt=0.5),
}
LINK = {"randomized": True, "reed_solomon": "dual", "frame_length": 60, "convolutional": "ccsds"}
FRAMES = ccsds.random_frames(24, 60)
FRAME_SECONDS = 1536 / 2000


def clean(wave, frames=FRAMES, seed=0):
    pulses = ccsds.encode(frames, **LINK, waveform=wave.waveform)
    return wave.samples(np.r_[random_levels(16), pulses, random_levels(16)], 200, seed)


def seconds_of(samples, wave):
    return np.arange(len(samples)) / wave.sample_rate


def noisy(signal, wave, es_n0_db=5):
    noise = np.random.default_rng(1).standard_normal(2 * len(signal)).view(complex)
    noise *= np.sqrt(wave.noise_density(es_n0_db) * wave.sample_rate / 2)
    return (signal + noise).astype(np.complex64)


def heard(signal, wave, es_n0_db=5, start=None, **keys):
    return receive(noisy(signal, wave, es_n0_db), wave, start, **LINK | keys)


def lost(received):
    assert received.data == [frame for frame in FRAMES if frame in received.data]
    return len(FRAMES) - len(received.data)
