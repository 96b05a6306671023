"""The turbo and LDPC codes: frames lost in noise."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import deepspace
from gnuradio.deepspace.bindings import native
from gnuradio.deepspace.telemetry.decoding.steps import chain_of, demodulation_steps
from numpy.typing import NDArray

from .waves import Wave


@dataclass(frozen=True)
class Code:
    family: str
    rate: str
    frame_bytes: int

    def __str__(self) -> str:
        family = "Turbo" if self.family == "turbo" else "LDPC"
        return f"{family} {self.rate}, {8 * self.frame_bytes}"

    def keys(self) -> dict[str, Any]:
        crc = self.family == "turbo"
        return {
            self.family: self.rate,
            "frame_length": self.frame_bytes,
            "randomized": True,
            "crc": crc,
        }

    def es_n0_db(self, eb_n0_db: float) -> float:
        return eb_n0_db + 10 * float(np.log10(deepspace.Link(**self.keys()).code_rate))


# The Eb/N0 in dB at which 1 frame in 100 is lost with ideal synchronisation, from published curves.
PUBLISHED = {
    Code("turbo", "1/2", 1115): 0.92,
    Code("turbo", "1/3", 1115): 0.29,
    Code("turbo", "1/4", 1115): 0.06,
    Code("turbo", "1/6", 1115): -0.21,
    Code("turbo", "1/2", 223): 1.19,
    Code("turbo", "1/3", 223): 0.54,
    Code("turbo", "1/4", 223): 0.31,
    Code("turbo", "1/6", 223): 0.03,
    Code("ldpc", "1/2", 128): 1.36,
    Code("ldpc", "2/3", 128): 2.20,
    Code("ldpc", "4/5", 128): 3.20,
    Code("ldpc", "1/2", 512): 1.10,
    Code("ldpc", "7/8", 892): 3.65,
}


def random_frames(
    code: Code, count: int, seed: int = 0
) -> tuple[NDArray[np.uint8], NDArray[np.float32]]:
    """Returns the frames, and their symbols."""
    frames = np.random.default_rng(seed).integers(0, 256, (count, code.frame_bytes), np.uint8)
    encoder = native.FramesToSymbols(deepspace.Link(**code.keys()).coding())
    return frames, encoder.push(frames.ravel())[0]


def with_noise(levels: NDArray[np.float32], es_n0_db: float, seed: int = 0) -> NDArray[np.float32]:
    """The symbols are inverted too, and follow some noise alone."""
    noise = np.random.default_rng([seed, 1]).standard_normal(len(levels) + 777, np.float32)
    noise *= np.float32((2 * 10 ** (es_n0_db / 10)) ** -0.5)
    noise[777:] -= levels
    return noise


def received(
    wave: Wave, code: Code, samples: NDArray[np.complex64]
) -> tuple[NDArray[np.float32], float]:
    """Returns the receiver's symbols, and the share of its reports that were in lock."""
    link, log = deepspace.Link(**wave.link() | code.keys()), native.StatusLog()
    stage = chain_of(demodulation_steps(link, link.signal(wave.sample_rate)), log)
    symbols = np.concatenate([stage.push(samples)[0], stage.flush()[0]])
    return symbols, float(np.mean([each.locked for each in log.take() if not each.of_carrier]))


def count_lost(code: Code, frames: NDArray[np.uint8], symbols: NDArray[np.float32]) -> int:
    """Raises an error if a wrong frame passes. The last two bytes may have become the CRC."""
    decoder = native.SymbolsToFrames(deepspace.Link(**code.keys()).coding())
    good = [each.data[:-2] for each in decoder.push(symbols) + decoder.flush() if each.good]
    if not set(good) <= {frame[:-2].tobytes() for frame in frames}:
        raise AssertionError(f"{code}: a wrong frame passed")
    return len(frames) - len(set(good))


def losses(code: Code, levels_db: list[float], count: int, wave: Wave | None = None) -> list[float]:
    """Returns the share of the frames that is lost at each Eb/N0; with a wave, from its samples."""
    at_once = max(round(4e6 / len(random_frames(code, 1)[1])), 1)
    lost = np.zeros(len(levels_db))
    for seed, first in enumerate(range(0, count, at_once)):
        frames, levels = random_frames(code, min(at_once, count - first), seed)
        for place, es_n0_db in enumerate(map(code.es_n0_db, levels_db)):
            if wave is None:
                symbols = with_noise(levels, es_n0_db, seed)
            else:
                symbols = received(wave, code, wave.samples(wave.pulses(levels), es_n0_db, seed))[0]
            lost[place] += count_lost(code, frames, symbols)
    return list(lost / count)
