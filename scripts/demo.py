"""Records a simulated Doppler-shifted downlink to RDEF and RSR, then measures and decodes it."""

import datetime as dt
import struct
import sys
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import pmt
from gnuradio import blocks, deepspace, gr

RATE = 16_000
SECONDS = 5
START = dt.datetime(2026, 2, 8, 12, tzinfo=dt.timezone.utc)
LO_HZ = 8_420_000_000
DOPPLER_HZ = -123_456.789
DOPPLER_HZ_PER_S = -12.5
PREDICT_ERROR_HZ = 1_234.567
LINK = deepspace.Link(
    modulation="pcm/psk/pm",
    subcarrier=4000,
    symbol_rate=2000,
    modulation_index=1.0,
    convolutional="ccsds",
    randomized=True,
    reed_solomon="dual",
    frame_length=60,
)
TEXTS = [f"Packet {n} says hello from deep space".ljust(48) for n in range(7)]


def downlink() -> npt.NDArray[np.complex128]:
    """One packet in each TM frame."""
    frames = b"".join(
        struct.pack(">HBBH3H", 1 << 4, n, n, 0x1800, 100, 0xC000 | n, len(text) - 1) + text.encode()
        for n, text in enumerate(TEXTS)
    )
    transmitter = deepspace.telemetry_transmitter(LINK, output_rate=RATE, stream=True)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_b(list(frames)), transmitter, sink)
    graph.run()
    return np.array(sink.data())[: RATE * SECONDS]


def true_frequency(seconds: float) -> float:
    return LO_HZ + DOPPLER_HZ + DOPPLER_HZ_PER_S * seconds + PREDICT_ERROR_HZ


def record(folder: Path) -> list[Path]:
    """A receiver follows the predicted Doppler, and the carrier is off by the predict's error."""
    time = np.arange(RATE * SECONDS) / RATE
    noise = np.random.default_rng(1).normal(0, 0.05, (len(time), 2)) @ [1, 1j]
    samples = 0.4 * downlink() * np.exp(2j * np.pi * PREDICT_ERROR_HZ * time) + noise
    epoch = (int(START.timestamp()), 0.0)
    phase = np.array([0, DOPPLER_HZ, DOPPLER_HZ_PER_S / 2, 0])
    model = {"epoch": epoch, "lo": float(LO_HZ), "turns": 0.0, "phase": phase}
    tags = [
        gr.tag_utils.python_to_tag((0, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F))
        for key, value in {
            "rx_time": epoch,
            "rx_rate": float(RATE),
            "downconversion": model,
        }.items()
    ]
    paths = [folder / "pass.prd", folder / "pass.rsr"]
    source = blocks.vector_source_c(samples, False, 1, tags)
    graph = gr.top_block()
    graph.connect(source, deepspace.rdef_sink(paths[0], bits=8, overwrite=True))
    graph.connect(source, deepspace.rsr_sink(paths[1], bits=8, overwrite=True))
    graph.run()
    return paths


def residual(samples: npt.NDArray[np.complex128]) -> float:
    """The carrier's frequency in one second of samples: an FFT, then the slope of the phase."""
    time = np.arange(RATE) / RATE
    coarse = np.fft.fftfreq(RATE, 1 / RATE)[np.abs(np.fft.fft(samples)).argmax()]
    # Sums of 50 ms leave the data out.
    sums = (samples * np.exp(-2j * np.pi * coarse * time)).reshape(20, -1).sum(1)
    slope = np.polyfit(np.arange(20) / 20, np.unwrap(np.angle(sums)), 1)[0]
    return float(coarse + slope / (2 * np.pi))


def replay(path: Path) -> bool:
    """Prints what each second holds beside the truth, and returns whether they agree."""
    sink = blocks.vector_sink_c()
    graph = gr.top_block()
    graph.connect(deepspace.recording_source(path), sink)
    graph.run()
    samples = np.array(sink.data())
    tags: dict[int, dict[str, Any]] = {}
    for tag in sink.tags():
        tags.setdefault(tag.offset, {})[str(tag.key)] = pmt.to_python(tag.value)
    print(f"\n{path}")
    print(f"{'time read':27}{'true time':15}{'sky frequency, Hz':19}{'true, Hz':17}error, Hz")
    agree = len(samples) == RATE * SECONDS
    for second in range(SECONDS):
        first = second * RATE
        time = dt.datetime.fromtimestamp(sum(tags[first]["rx_time"]), dt.timezone.utc)
        true_time = START + dt.timedelta(seconds=second)
        sky = tags[first]["rx_freq"] + residual(samples[first : first + RATE])
        error = sky - true_frequency(second)
        agree = agree and time == true_time and abs(error) < 0.01
        read, true = f"{time:%Y-%m-%dT%H:%M:%S.%f}"[:-3], f"{true_time:%H:%M:%S.%f}"[:-3]
        print(f"{read:27}{true:15}{sky:<19.4f}{true_frequency(second):<17.4f}{error:+.4f}")
    return agree


def decode(path: Path) -> bool:
    """Prints the packets, and returns whether they are those of the six whole frames."""
    receiver, extractor = deepspace.telemetry_receiver(LINK), deepspace.packet_extractor()
    output = path.with_suffix(".packets")
    graph = gr.top_block()
    graph.connect(deepspace.recording_source(path), receiver)
    graph.msg_connect(receiver, "frames", extractor, "in")
    graph.msg_connect(extractor, "packets", deepspace.pdu_sink(output, overwrite=True), "in")
    graph.run()
    texts = [text.decode() for (text,) in struct.iter_unpack("6x48s", output.read_bytes())]
    print(f"\n{output}", *map(str.strip, texts), sep="\n")
    return texts == TEXTS[:6]


def main(folder: Path) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    print(f"Recording {SECONDS} s of an X-band downlink that drifts by {DOPPLER_HZ_PER_S} Hz/s")
    paths = record(folder)
    results = [*map(replay, paths), decode(paths[0])]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
