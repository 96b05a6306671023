"""Draws the error rates in the docs beside theory. Usage: error_rates.py coding docs/coding.png"""

import sys
from typing import Any

import numpy as np
from gnuradio import deepspace
from gnuradio.deepspace.bindings import native
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.special import erfc

Floats = NDArray[np.float64]
RANDOM = np.random.default_rng(1)
# Bit errors on the k=7, r=1/2 code's paths of weight 10, 12, 14 and so on.
PATH_ERRORS = (36, 211, 1404, 11633, 77433, 502690)


def uncoded_ber(eb_n0_db: Floats) -> Floats:
    return np.asarray(erfc(np.sqrt(10 ** (eb_n0_db / 10))) / 2)


def union_bound(eb_n0_db: Floats) -> Floats:
    terms = [n * uncoded_ber(eb_n0_db + 10 * np.log10(5 + k)) for k, n in enumerate(PATH_ERRORS)]
    return np.asarray(np.sum(terms, 0))


def through_noise(link: Any, frames: NDArray[np.uint8], es_n0_db: float) -> NDArray[np.float32]:
    """Inverted, and one symbol late."""
    symbols = np.append(
        np.float32(0), -native.FramesToSymbols(link.coding()).push(frames.ravel())[0]
    )
    deviation = np.float32((2 * 10 ** (es_n0_db / 10)) ** -0.5)
    return np.asarray(symbols + deviation * RANDOM.standard_normal(len(symbols), np.float32))


def viterbi_ber(eb_n0_db: float) -> float:
    link = deepspace.Link(convolutional="ccsds", marker="none", frame_length=1000)
    data = RANDOM.integers(0, 256, 2_500_000, np.uint8)
    decoder = native.SymbolsToBits(link.coding())
    bits = decoder.push(through_noise(link, data, eb_n0_db - 10 * np.log10(2)))[0]
    return float(np.mean(bits == np.unpackbits(data)[: len(bits)]))


def frame_loss(eb_n0_db: float, interleave: int, count: int = 4000) -> float:
    link = deepspace.Link(
        convolutional="ccsds", randomized=True, reed_solomon="dual", interleave=interleave
    )
    frames = RANDOM.integers(0, 256, (count, link.frame_bytes), np.uint8)
    decoder = native.SymbolsToFrames(link.coding())
    symbols = through_noise(link, frames, eb_n0_db + 10 * np.log10(223 / 255 / 2))
    good = [frame.data for frame in decoder.push(symbols) + decoder.flush() if frame.good]
    wrong = set(good) - {frame.tobytes() for frame in frames}
    print(f"I={interleave}, {eb_n0_db:.1f} dB: {count - len(good)} lost, {len(wrong)} wrong")
    return 1 - len(good) / count


def coding(figure: Any) -> None:
    bits, frames = figure.subplots(1, 2)
    curve, levels = np.linspace(1, 10, 91), np.arange(1.5, 4.6, 0.5)
    bits.semilogy(curve, uncoded_ber(curve), "k--", label="Uncoded, theory")
    bits.semilogy(curve[12:], union_bound(curve[12:]), "k-", label="k=7, r=1/2: union bound")
    bits.semilogy(levels, [viterbi_ber(level) for level in levels], "o", label="viterbi_decoder")
    bits.set(ylabel="Bit error rate", ylim=(1e-6, 0.1))
    ideal = {1: ([2.3, 2.5], [0.028, 0.0055]), 5: ([2.0, 2.2, 2.3], [0.19, 0.01, 0.0015])}
    for interleave, top in ((1, 2.85), (5, 2.35)):
        levels = np.arange(1.8, top, 0.1)
        losses = [frame_loss(level, interleave) or np.nan for level in levels]
        frames.semilogy(levels, losses, "o-", label=f"Concatenated, I={interleave}")
        label = "libfec, ideal synchronisation" if interleave == 5 else None
        frames.semilogy(*ideal[interleave], "kx", label=label)
    frames.set(ylabel="Frames lost")


def main(subject: str, output: str) -> None:
    figure = Figure(figsize=(11, 4.5), layout="constrained")
    {"coding": coding}[subject](figure)
    for axes in figure.axes:
        axes.set_xlabel("Eb/N0, dB")
        axes.grid(alpha=0.3)
        axes.legend(loc="lower left" if subject != "coding" else "upper right")
    figure.savefig(output, dpi=90)


if __name__ == "__main__":
    main(*sys.argv[1:])
