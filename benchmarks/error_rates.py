"""Draws the docs' error rates.

Usage: python -m benchmarks.error_rates coding|codes|receiver OUT.png
"""

import sys
from dataclasses import replace
from typing import Any

import numpy as np
from gnuradio import blocks, deepspace
from gnuradio.deepspace.bindings import native
from gnuradio.deepspace.telemetry.decoding.steps import chain_of, demodulation_steps
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.special import erfc

from .filtered_waves import FilteredWave, rail_error_rate
from .modern_codes import PUBLISHED, losses
from .telemetry import run, stock_loops
from .waves import Wave, error_rate, loss_db, random_levels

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
    """Returns the frames' symbols with noise added, inverted and one symbol late."""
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


def codes(figure: Any) -> None:
    """Prints where each curve crosses 1 in 100, too."""
    long, short, ldpc = figure.subplots(1, 3, sharey=True)
    wave = Wave(481.8e3, 60e3, offset=3456.7, drift=1, clock_ppm=20)
    for code, published in PUBLISHED.items():
        is_long = code.frame_bytes > 500
        axes = ldpc if code.family == "ldpc" else long if is_long else short
        levels = list(published + np.linspace(-2, 1, 4) * (0.06 if is_long else 0.12))
        count = round(1.2e7 / (8 * code.frame_bytes + 2000))
        lost = losses(code, levels, count)
        (line,) = axes.semilogy(levels, [each or np.nan for each in lost], ".-", label=str(code))
        axes.semilogy(published, 0.01, "x", color=line.get_color(), markersize=9)
        crossing = np.interp(2, -np.log10(np.maximum(lost, 0.5 / count)), levels)
        (received,) = losses(code, [published + 0.3], count // 4, wave)
        print(
            f"| {code} | {published:.2f} | {crossing:.2f} | {round(received * (count // 4))} of "
            f"{count // 4} |",
            flush=True,
        )
    long.set_ylabel("Frames lost")


def demodulated(
    wave: Wave, levels: NDArray[Any], es_n0_db: float, **link: Any
) -> NDArray[np.float32]:
    """Returns the demodulated symbols, at a carrier loop SNR of 25 dB unless the link sets it."""
    bandwidth = wave.shares()[0] / wave.noise_density(es_n0_db) / 10**2.5
    keys = deepspace.Link(**wave.link() | {"carrier_bandwidth": bandwidth or None} | link)
    stage = chain_of(demodulation_steps(keys, keys.signal(wave.sample_rate)), native.StatusLog())
    samples = wave.samples(wave.pulses(levels), es_n0_db)
    return np.concatenate([stage.push(samples)[0], stage.flush()[0]])


def stock_symbols(wave: Wave, levels: NDArray[Any], es_n0_db: float) -> NDArray[Any]:
    """PCM/PM through GNU Radio's own loops, with the same carrier bandwidth and no offset."""
    steps = round(wave.sample_rate / wave.symbol_rate)
    hertz = wave.shares()[0] / wave.noise_density(es_n0_db) / 10**2.5
    sink = blocks.vector_sink_f()
    source = blocks.vector_source_c(replace(wave, offset=0).samples(levels, es_n0_db))
    run(source, *stock_loops(steps, hertz / wave.sample_rate), sink)
    return np.array(sink.data(), np.float32)


def print_rail_losses(levels: NDArray[Any]) -> None:
    def loss(wave: FilteredWave, steps: float, es_n0_db: float) -> str:
        rate = steps * wave.symbol_rate / (1 if wave.modulation == "bpsk" else 2)
        code = "ccsds" if es_n0_db < 0 else "none"
        symbols = demodulated(replace(wave, sample_rate=rate), levels, es_n0_db, convolutional=code)
        return f"{loss_db(rail_error_rate(symbols, levels), es_n0_db):.2f}"

    print("| Signal | 2 | 4.37 | 2, at -0.8 dB |")
    for name, keys in (
        ("QPSK, square", {}),
        ("QPSK, roll-off 0.35", {"rolloff": 0.35}),
        ("OQPSK, square", {}),
        ("OQPSK, roll-off 0.5", {"rolloff": 0.5}),
        ("BPSK, roll-off 0.35", {"rolloff": 0.35}),
        ("GMSK, BT 0.5", {"bt": 0.5}),
        ("GMSK, BT 0.25", {"bt": 0.25}),
    ):
        wave = FilteredWave(0, 10e3, name.split(",")[0].lower(), offset=321, clock_ppm=50)
        wave = replace(wave, rolloff=keys.get("rolloff"), bt=keys.get("bt"))
        cells = loss(wave, 2, 6.9), loss(wave, 4.37, 6.9), loss(wave, 2, -0.8)
        print("|", " | ".join([name, *cells]), "|", flush=True)


def print_losses(waves: dict[str, Wave]) -> None:
    levels = random_levels(600_000)

    def loss(wave: Wave, es_n0_db: float = 6.9, **link: Any) -> str:
        rate = error_rate(demodulated(wave, levels, es_n0_db, **link), levels)
        return f"{loss_db(rate, es_n0_db):.2f}"

    def beside_ideal(wave: Wave, passed: str) -> str:
        """At the fewest samples, and at an odd ratio, so that edges fall all between them."""
        pulses = wave.pulses(levels[:300_000])
        steps = 8 if wave.subcarrier else 2 * len(pulses) // 300_000
        keys: dict[str, Any] = {
            "sample_rate": 1.0037 * steps * wave.symbol_rate,
            "offset": 123,
            "passed": passed,
        }
        filtered = FilteredWave(**vars(wave) | keys)
        ideal = error_rate(filtered.matched(filtered.samples(pulses, 6.9), len(pulses)), levels)
        ours = error_rate(demodulated(filtered, levels[:300_000], 6.9), levels)
        return f"{loss_db(ours, 6.9) - loss_db(ideal, 6.9):.2f}"

    print("| Signal | Sharp | Table 3 | At -0.8 dB | Table 3 | Band | Mean | Lobe |")
    for name, wave in waves.items():
        cells = (
            loss(wave),
            loss(wave, bandwidths="dsn"),
            loss(wave, -0.8, carrier_bandwidth=None),
            loss(wave, -0.8, carrier_bandwidth=None, bandwidths="dsn"),
            *(beside_ideal(wave, passed) for passed in ("band", "mean", "lobe")),
        )
        print("|", " | ".join([name, *cells]), "|", flush=True)
    print_rail_losses(levels)
    direct = waves["PCM/PM, NRZ-L"]
    stock = stock_symbols(direct, levels[:200_000], 6.9)
    pieces = [
        error_rate(stock[at:][:5000], levels[at:][:5000], 40) for at in range(0, 190_000, 5000)
    ]
    stock_loss = loss_db(float(np.median(pieces)), 6.9)
    print(f"GNU Radio's loops: {stock_loss:.2f} dB")


def receiver(figure: Any) -> None:
    direct = Wave(160e3, 10e3, offset=3456.7)
    sine = replace(direct, modulation="pcm/psk/pm", subcarrier=20e3)
    kinds = {
        "PCM/PM": direct,
        "Sine subcarrier": sine,
        "Square subcarrier": replace(sine, subcarrier_waveform="square"),
    }
    waves = {
        f"{kind}, {name}": replace(wave, waveform=waveform)
        for kind, wave in (kinds | {"BPSK": replace(direct, modulation="bpsk")}).items()
        for name, waveform in (("NRZ-L", "nrz-l"), ("bi-phase-L", "biphase-l"))
    }
    panels = figure.subplots(1, 3, sharey=True)
    curve, levels = np.linspace(1, 9.5, 86), random_levels(400_000)
    link = deepspace.Link(convolutional="ccsds", marker="none", frame_length=1000)
    coded = native.FramesToSymbols(link.coding()).push(np.packbits(levels > 0))[0]
    for (name, wave), marker in zip(list(waves.items())[:6], "o+o+x1", strict=True):
        points = np.arange(2.0, 9, 1.5)
        rates = [error_rate(demodulated(wave, levels, point), levels) for point in points]
        panels[0 if wave.subcarrier else 1].semilogy(points, rates, marker, label=name)
        if not wave.subcarrier:
            points = np.arange(2.0, 4.1, 0.5)
            soft = (demodulated(wave, coded, point - 3.01) for point in points)
            rates = [
                error_rate(native.SymbolsToBits(link.coding()).push(each)[0], levels)
                for each in soft
            ]
            panels[2].semilogy(points, rates, marker, label=name)
    for axes, title in zip(
        panels, ("Uncoded, subcarrier", "Uncoded, direct", "k=7, r=1/2, direct"), strict=True
    ):
        axes.semilogy(curve, uncoded_ber(curve), "k--", linewidth=0.8, label="Uncoded, theory")
        axes.set(title=title, ylim=(1e-5, 0.1))
    panels[2].semilogy(
        curve[12:], union_bound(curve[12:]), "k-", linewidth=0.8, label="Union bound"
    )
    panels[0].set_ylabel("Bit error rate")
    print_losses(waves)


def main(subject: str, output: str) -> None:
    figure = Figure(figsize=(11, 4.5), layout="constrained")
    {"coding": coding, "codes": codes, "receiver": receiver}[subject](figure)
    for axes in figure.axes:
        axes.set_xlabel("Eb/N0, dB")
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    figure.savefig(output, dpi=90)


if __name__ == "__main__":
    main(*sys.argv[1:])
