"""Draws links at random, and counts those that `identify` finds.

Usage: python -m benchmarks.identification [COUNT [FIRST_SEED]]
"""

import itertools
import sys
import time
import warnings
from typing import Any

import numpy as np
from gnuradio import deepspace
from gnuradio.deepspace.bindings import native
from gnuradio.deepspace.simulation import downlink as simulated_downlink
from gnuradio.deepspace.telemetry.link.file import changed_keys
from numpy.typing import NDArray

from .filtered_waves import FilteredWave
from .waves import Wave, random_levels

FRAMES = 20
MARGIN_DB = 2


def _pick(random: np.random.Generator, *choices: Any) -> Any:
    return choices[random.integers(len(choices))]


def _draw_coding(random: np.random.Generator) -> dict[str, Any]:
    keys: dict[str, Any] = {"crc": _pick(random, True, False), "randomized": True}
    family = _pick(random, "crc", "reed_solomon", "reed_solomon", "turbo", "turbo", "ldpc", "ldpc")
    if family == "turbo":
        rate = _pick(random, "1/2", "1/3", "1/4", "1/6")
        return keys | {"turbo": rate, "frame_length": _pick(random, 223, 446, 892, 1115)}
    if family == "ldpc":
        rate = _pick(random, "1/2", "2/3", "4/5", "7/8")
        length = 892 if rate == "7/8" else _pick(random, 128, 512, 2048)
        if random.random() < 0.2:
            sliced = {"ldpc_block": length, "ldpc_codewords": int(random.integers(1, 4))}
            return keys | sliced | {"ldpc": rate, "frame_length": int(random.integers(600, 1200))}
        return keys | {"ldpc": rate, "frame_length": length}
    keys["convolutional"] = _pick(random, "none", "ccsds", "ccsds", "dsn", "ccsds-uninverted")
    if keys["convolutional"] == "ccsds" and random.random() < 0.5:
        keys["puncture"] = _pick(random, "2/3", "3/4", "5/6", "7/8")
    keys["descrambler"] = _pick(random, *["none"] * 7, "iess-308")
    keys["waveform"] = _pick(random, "nrz-l", "nrz-l", "nrz-l", "nrz-m", "nrz-s")
    if family == "crc":
        return keys | {"crc": True, "frame_length": int(random.integers(64, 500))}
    errors, depth = _pick(random, 16, 16, 8), _pick(random, 1, 2, 3, 4, 5, 8)
    return keys | {
        "reed_solomon": _pick(random, "dual", "conventional"),
        "reed_solomon_errors": errors,
        "interleave": depth,
        "frame_length": depth * _pick(random, 255 - 2 * errors, int(random.integers(100, 223))),
    }


def _draw_wave(random: np.random.Generator, letter: str) -> Wave:
    modulation = _pick(random, "pcm/pm", "pcm/psk/pm", "bpsk", "qpsk", "oqpsk", "gmsk")
    rate = float(round(10 ** random.uniform(3.5, 6)))
    rolloff = _pick(random, None, 0.35, 0.5) if modulation.endswith(("qpsk", "bpsk")) else None
    is_biphase = (
        modulation in ("pcm/pm", "pcm/psk/pm", "bpsk") and not rolloff and random.random() < 0.35
    )
    subcarrier = rate * random.uniform(2, 4) if modulation == "pcm/psk/pm" else None
    pulses = rate * (2 if is_biphase else 1)
    half_width = (
        pulses / 2 if modulation in ("qpsk", "oqpsk", "gmsk") else pulses + (subcarrier or 0)
    )
    sample_rate = float(round(half_width * random.uniform(2.6, 3.4 if subcarrier else 7)))
    keys: dict[str, Any] = {
        "waveform": f"{'biphase' if is_biphase else 'nrz'}-{letter}",
        "subcarrier": subcarrier,
        "subcarrier_waveform": _pick(random, "sine", "square"),
        "index": random.uniform(0.9, 1.3),
        "offset": random.uniform(-0.1, 0.1) * sample_rate,
        "drift": random.uniform(-1, 1) * (rate / 1e5) ** 2 / 10,
        "clock_ppm": random.uniform(-50, 50),
    }
    if modulation in ("pcm/pm", "pcm/psk/pm", "bpsk") and not rolloff:
        return Wave(sample_rate, rate, modulation, averaged=2, **keys)
    bt = _pick(random, 0.25, 0.5) if modulation == "gmsk" else None
    return FilteredWave(sample_rate, rate, modulation, rolloff=rolloff, bt=bt, **keys)


def draw(seed: int) -> tuple[Any, Wave]:
    random = np.random.default_rng(seed)
    coding = _draw_coding(random)
    coding["randomizer_period"] = _pick(random, 255, 255, 131071)
    coding["frame_type"] = _pick(random, "tm", "aos", "uslp")
    wave = _draw_wave(random, coding.pop("waveform", "l")[-1])
    return deepspace.Link(**coding | wave.link()), wave


def send(link: Any, wave: Wave, seed: int) -> tuple[list[bytes], NDArray[np.complex64]]:
    """Returns the frames without any CRC, and their signal."""
    frames = list(itertools.islice(simulated_downlink.frames(link), FRAMES))
    encoder = native.FramesToSymbols(link.coding())
    # The end of an earlier frame comes first, so that a descrambler has its state.
    earlier = encoder.push(np.frombuffer(frames[-1], np.uint8))[0]
    pulses = np.r_[encoder.push(np.frombuffer(b"".join(frames), np.uint8))[0], encoder.flush()[0]]
    pulses = np.r_[earlier if link.ldpc_block else earlier[-200:], pulses]
    pulses = np.r_[random_levels(200), pulses, random_levels(200 + len(pulses) % 2)]
    es_n0_db = link.threshold_db + MARGIN_DB + 10 * np.log10(link.code_rate)
    return [frame[: len(frame) - 2 * link.crc] for frame in frames], wave.samples(
        pulses, es_n0_db, seed
    )


def count_decoded(link: Any, samples: NDArray[np.complex64], rate: float, sent: list[bytes]) -> int:
    try:
        frames = deepspace.decode(samples, link, sample_rate=rate).frames()
    except deepspace.NothingDecodedError:
        return 0
    return len({frame.data[: len(sent[0])] for frame in frames if frame.good} & set(sent))


def main(count: int = 100, first_seed: int = 0) -> None:
    warnings.simplefilter("ignore")
    whole, right, slowest = 0, 0, (0.0, 0)
    for seed in range(first_seed, first_seed + count):
        link, wave = draw(seed)
        sent, samples = send(link, wave, seed)
        began = time.perf_counter()
        found = deepspace.identify(samples, sample_rate=wave.sample_rate)
        slowest = max(slowest, (elapsed := time.perf_counter() - began, len(samples)))
        decoded = count_decoded(found.link, samples, wave.sample_rate, sent) if found.link else 0
        known = count_decoded(link, samples, wave.sample_rate, sent)
        whole += decoded == FRAMES
        right += decoded >= max(known, 1)
        print(
            f"{seed}: {decoded} frames, {len(samples) / 1e6:.1f} million samples, {elapsed:.1f} s",
            flush=True,
        )
        if decoded < FRAMES:
            own = found.link and changed_keys(found.link)
            print(f"  {known} with {changed_keys(link)}\n  found {own}")
    size = f"{slowest[1] / 1e6:.1f} million samples"
    print(f"Of {count}, {whole} gave every frame, and {right} as many as the true link")
    print(f"The slowest took {slowest[0]:.1f} s, for {size}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
