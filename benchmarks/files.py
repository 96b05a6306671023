"""Large recordings. No kernel's speed depends on the values, so they are zeros or noise."""

import json
import os
import struct
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, deepspace, gr

BUFFER_ITEMS = 1 << 18
IFMS_RECORD = 1468


def make_sink(path: Path, rate: int, bits: int) -> Any:
    sink = deepspace.rsr_sink if path.suffix == ".rsr" else deepspace.rdef_sink
    return sink(
        path,
        sample_rate=rate,
        bits=bits,
        frequency=8.42e9,
        start_time="2026-039T12:00",
        overwrite=True,
    )


def record(path: Path, rate: int, bits: int, samples: int) -> None:
    source = blocks.null_source(gr.sizeof_gr_complex)
    source.set_min_output_buffer(0, BUFFER_ITEMS)
    graph = gr.top_block()
    graph.connect(source, blocks.head(gr.sizeof_gr_complex, samples), make_sink(path, rate, bits))
    graph.run()
    os.sync()


def _write_zeros(path: Path, header: bytes, size: int) -> None:
    with path.open("wb") as file:
        file.write(header)
        for _ in range(size >> 20):
            file.write(bytes(1 << 20))
    os.sync()


def sigmf(folder: Path, rate: int, bits: int, samples: int) -> Path:
    _write_zeros(folder / "plain.sigmf-data", b"", samples * bits // 4)
    keys = {"core:datatype": "ci8" if bits == 8 else "ci16_le", "core:sample_rate": rate}
    (path := folder / "plain.sigmf-meta").write_text(json.dumps({"global": keys, "captures": []}))
    return path


def wav(folder: Path, rate: int, bits: int, samples: int, channels: int = 2) -> Path:
    stride = channels * bits // 8
    size = samples * stride
    header = struct.pack("<4sI4s4sI", b"RIFF", size + 36, b"WAVE", b"fmt ", 16)
    header += struct.pack(
        "<HHIIHH4sI", 1, channels, rate, rate * stride, stride, bits, b"data", size
    )
    _write_zeros(path := folder / "plain.wav", header, size)
    return path


def ifms_dataset(folder: Path, bits: int, records: int) -> Path:
    """Four subchannels at the ICD's top rate of 4.5 MB/s."""
    divisor = 4 * bits if bits > 1 else 8
    ticks = np.arange(records) * (1392 // bits * divisor)
    words = np.random.default_rng(1).integers(0, 2**32, (records, IFMS_RECORD // 4), np.uint32)
    words[:, :19] = 0
    words[:, 0] = 0xA3C725B6
    words[:, 1] = 0x05BC4C10
    words[:, 2] = divisor << 16 | {1: 0, 2: 1, 4: 2, 8: 4, 16: 5}[bits] << 3 | 6
    words[:, 3] = np.arange(records)
    words[:, 4] = 3 << 25 | ticks % 17_500_000
    words[:, 6] = (43_200 + ticks // 17_500_000) << 15
    path = folder / "NNO1_TEST_2026_039_OP_E1_120000_0001"
    words.byteswap(inplace=True).tofile(path)
    os.sync()
    return path
