"""VITA 49 from a file and from a socket, and the other formats of frames."""

import multiprocessing
import os
import socket
import struct
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import deepspace, gr

from . import files
from .blocks import drain_rate, drain_rate_of_new
from .measure import PROGRAM, Rows, heading, medians, seconds
from .science import peak_mb

SAMPLES, RATE = 1 << 27, 31_250_000
NOON = 1_770_552_000
LIVE_SECONDS = 10
KIWI_HEADER = struct.pack("<4s4x8sIHHIIHH", b"RIFF", b"WAVEfmt ", 16, 1, 2, 12000, 48000, 4, 16)


def context(bits: int, rate: int) -> bytes:
    fields = (0x08208000, 8_420_000_000 << 20, rate << 20, 0xA0000000 | (bits - 1) * 65, 0)
    return struct.pack(">IIIQIQQII", 0x40E0000C, 0, NOON, 0, *fields)


def packets(first: int, count: int, words: int, bits: int, rate: int) -> Any:
    """Returns rows of big-endian words, whose payloads count the packets."""
    numbers = np.arange(first, first + count)
    whole, part = np.divmod(numbers * (16 * words // bits), rate)
    picoseconds = part * (10**12 // rate)
    rows = np.empty((count, 7 + words), ">u4")
    rows[:, 7:] = numbers[:, None]
    heads = (0x18E00007 + words | numbers % 16 << 16, 0, 0x6A621E, 0, NOON + whole)
    for column, value in enumerate((*heads, picoseconds >> 32, picoseconds % 2**32)):
        rows[:, column] = value
    return rows


def vita49(path: Path, samples: int, words: int, bits: int, is_captured: bool = False) -> Path:
    def stored(rows: Any) -> bytes:
        size = rows[0].nbytes
        before = struct.pack("<4I", 0, 0, size + 28, size + 28)
        before += struct.pack(">BxH5xB10x2xHH2x", 0x45, size + 28, 17, 4991, size + 8)
        heads = np.tile(np.frombuffer(before * is_captured, ">u4"), (len(rows), 1))
        return bytes(np.hstack([heads, rows]).astype(">u4"))

    with path.open("wb") as file:
        file.write(struct.pack("<IHH4I", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 101) * is_captured)
        file.write(stored(np.frombuffer(context(bits, RATE), ">u4")[None]))
        count = samples * bits // (16 * words)
        for first in range(0, count, 4096):
            file.write(stored(packets(first, min(4096, count - first), words, bits, RATE)))
    os.sync()
    return path


def _with_opening(make: Callable[[], Any]) -> float:
    return SAMPLES / seconds(lambda: drain_rate(make())) / 1e6


def replays(folder: Path) -> Rows:
    yield from heading("File", "Bits", "MS/s", "`rdef_source`", "Ratio", "With the opening")
    for title, words, bits in (
        ("Packets of 1,468 bytes", 360, 16),
        ("Packets of 8,956 bytes", 2232, 16),
        ("Packets of 8,956 bytes", 2232, 12),
        ("Packets of 1,468 bytes", 360, 8),
        ("pcap, 1,468 bytes", 360, 16),
    ):
        files.record(rdef := folder / "a.prd", 1 << 24, 8 if bits == 8 else 16, SAMPLES)
        path = vita49(folder / "a.vrt", SAMPLES, words, bits, "pcap" in title)
        source = partial(deepspace.recording_source, path)
        ours, whole, theirs = medians(
            partial(drain_rate_of_new, source),
            partial(_with_opening, source),
            partial(drain_rate_of_new, partial(deepspace.rdef_source, rdef)),
        )
        yield (
            title,
            str(bits),
            f"{ours:.0f}",
            f"{theirs:.0f}",
            f"{ours / theirs:.2f}",
            f"{whole / theirs:.2f}",
        )


def _send(port: int, words: int, bits: int, count: int) -> None:
    rate = 10**9 // (2 * bits)
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.connect(("127.0.0.1", port))
        sender.send(context(bits, rate))
        began = time.perf_counter()
        for first in range(0, count, 128):
            time.sleep(max(began + first * 32 * words / 1e9 - time.perf_counter(), 0))
            for row in packets(first, min(128, count - first), words, bits, rate):
                sender.send(row)


def _live(path: Path, words: int, bits: int) -> tuple[str, ...]:
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    count = LIVE_SECONDS * 10**9 // (32 * words)
    source = deepspace.recording_source(f"udp://{port}")
    sink = deepspace.rdef_sink(path, bits=bits, overwrite=True)
    graph = gr.top_block()
    graph.connect(source, sink)
    graph.start()
    sender = multiprocessing.get_context("spawn").Process(
        target=_send, args=(port, words, bits, count)
    )
    sender.start()
    while not sink.nitems_read(0) and sender.is_alive():
        time.sleep(0.001)
    began, used = time.perf_counter(), time.process_time()
    sender.join()
    elapsed, used = time.perf_counter() - began, time.process_time() - used
    time.sleep(1)
    graph.stop()
    graph.wait()
    each, right = 16 * words // bits, 0
    with deepspace.open(path) as recording:
        while len(samples := recording.read(4096 * each)):
            codes = np.floor(samples.view(np.float32) * 2 ** (bits - 1)).astype(f">i{bits // 8}")
            rows = codes.view(">u4").reshape(-1, words)
            right += int((rows == right + np.arange(len(rows))[:, None]).all(1).sum())
    sent = count * 32 * words / max(elapsed, LIVE_SECONDS) / 1e9
    return (
        f"{28 + 4 * words:,}",
        str(bits),
        f"{sent:.2f}",
        str(count),
        str(count - right),
        f"{used / elapsed:.2f}",
    )


def live(folder: Path) -> Rows:
    yield from heading(
        "Bytes in a packet", "Bits", "Gbit/s", "Packets", "Lost or wrong", "Cores used"
    )
    for words, bits in ((360, 16), (2232, 16), (360, 8)):
        yield _live(folder / "live.prd", words, bits)


def _vdif(path: Path, size: int) -> Path:
    """Four threads, whose frames come in no regular order."""
    random, count = np.random.default_rng(0), 4000
    with path.open("wb") as file:
        for second in range(size // (1032 * count)):
            frames = np.zeros((count, 258), "<u4")
            numbers, threads = np.divmod(
                np.argsort(np.arange(count) + random.uniform(0, 20, count)), 4
            )
            for column, value in enumerate(
                (second, 52 << 24 | numbers, 129, 0x9C000000 | threads << 16)
            ):
                frames[:, column] = value
            file.write(frames.tobytes())
    return path


def _guppi(path: Path, size: int) -> Path:
    cards = {
        "OBSNCHAN": 4,
        "NPOL": 4,
        "NBITS": 8,
        "TBIN": 1e-6,
        "BLOCSIZE": 1 << 20,
        "STT_IMJD": 61079,
    }
    header = "".join(f"{key:8}= {value}".ljust(80) for key, value in cards.items()) + "END".ljust(
        80
    )
    with path.open("wb") as file:
        file.writelines([header.encode() + bytes(1 << 20)] * (size >> 20))
    return path


def _kiwi(path: Path, size: int) -> Path:
    with path.open("wb") as file:
        file.write(KIWI_HEADER)
        for chunk in range(size // 2074):
            stamp = divmod(43_218 * 10**9 + chunk * 512 * 10**9 // 12_001, 10**9)
            file.write(struct.pack("<4sI2xII4sI2048x", b"kiwi", 10, *stamp, b"data", 2048))
    return path


def memory(folder: Path) -> Rows:
    makers: dict[str, Callable[[int], Path]] = {
        "VITA 49 in pcap": lambda size: vita49(folder / "a.pcap", size // 4, 360, 16, True),
        "VDIF, four threads out of order": partial(_vdif, folder / "a.vdif"),
        "GUPPI": partial(_guppi, folder / "a.raw"),
        "KiwiSDR": partial(_kiwi, folder / "20260208T120000Z_77500_A_iq.wav"),
    }
    yield from heading("`convert` from", "MB for 100 MB", "MB for 1 GB", "Seconds to open 1 GB")
    for title, make in makers.items():
        peaks = []
        for size in (10**8, 10**9):
            path = make(size)
            peaks.append(
                peak_mb(PROGRAM, "convert", path, folder / "a.cs8", "--overwrite", "--channel=0")
            )
        yield title, *peaks, f"{seconds(partial(deepspace.open, path, channel=0)):.2f}"
        path.unlink()
