"""Files as other programs write them, built with none of our code."""

import io
import json
import struct
import tarfile
import zipfile
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pmt
import zstandard
from flow import run, tagged
from gnuradio import blocks, deepspace, gr
from gnuradio.deepspace.core.errors import redirected


def interleaved(samples, dtype, scale=1, offset=0):
    values = np.asarray(samples, np.complex64).view(np.float32).astype(float) * scale + offset
    return (values if np.dtype(dtype).kind == "f" else np.round(values)).astype(dtype).tobytes()


def chunk(name, body):
    return name + struct.pack("<I", len(body)) + body + bytes(len(body) % 2)


def wav(data, rate, bits=16, channels=2, before=b"", after=b"", size=None, floating=False):
    """`before` and `after` are chunks around the data, and `size` replaces its true size."""
    stride = channels * bits // 8
    form = struct.pack("<HHIIHH", 3 if floating else 1, channels, rate, rate * stride, stride, bits)
    stated = struct.pack("<I", len(data) if size is None else size)
    body = b"WAVE" + chunk(b"fmt ", form) + before + b"data" + stated + data + after
    return b"RIFF" + struct.pack("<I", len(body) if size is None else size) + body


def sigmf_metadata(datatype, rate, captures, **more):
    keys = {"core:datatype": datatype, "core:sample_rate": rate, "core:version": "1.0.0"}
    return json.dumps({"global": keys | more, "captures": captures, "annotations": []})


def sigmf(path, data, datatype, rate, captures, **more):
    Path(f"{path}.sigmf-data").write_bytes(data)
    meta = Path(f"{path}.sigmf-meta")
    meta.write_text(sigmf_metadata(datatype, rate, captures, **more))
    return meta


def file_meta_sink(path, samples, rate, tags, segment=1_000_000, detached=False, relative=1):
    """Records with GNU Radio's own block."""
    sink = blocks.file_meta_sink(
        gr.sizeof_gr_complex,
        str(path),
        rate,
        relative,
        blocks.GR_FILE_FLOAT,
        True,
        segment,
        pmt.make_dict(),
        detached,
    )
    run(tagged(samples, tags), sink)
    sink.close()
    return path


RATE, FREQUENCY = 2000, 2.2e9
NOISE = np.random.default_rng(1).normal(0, 3, (3 * RATE, 2)) @ [1, 1j]
CODES = np.round(60 * np.exp(2j * np.pi * 125 / RATE * np.arange(3 * RATE)) + NOISE)
SAMPLES = (CODES / 128 + 0j).astype(np.complex64)
"""Three seconds of a tone at 125 Hz, which every format holds exactly."""
SHORTS = interleaved(SAMPLES, "<i2", 2**15)
NOON = np.datetime64("2026-02-08T12:00:00")


def auxi(hour=12, frequency=2_200_000_000, stop=True, millisecond=0):
    start = (2026, 2, 0, 8, hour, 0, 0, millisecond)
    end = (2026, 2, 0, 8, hour, 0, 3, 0) if stop else (0,) * 8
    return chunk(b"auxi", struct.pack("<16HI", *start, *end, frequency).ljust(164, b"\0"))


def sdriq(data, stamp, bits=16, rate=RATE):
    header = struct.pack("<IQQII", rate, int(FREQUENCY), stamp, bits, 0)
    return header + struct.pack("<I", zlib.crc32(header)) + data


def ziq(data, bits=16, compressed=False, annotation=b""):
    if compressed:
        # SatDump's recorder never ends its frame.
        packer = zstandard.ZstdCompressor(write_checksum=True).compressobj()
        data = packer.compress(data) + packer.flush(zstandard.COMPRESSOBJ_FLUSH_BLOCK)
    return (
        b"ZIQ_" + struct.pack("<?BQQ", compressed, bits, RATE, len(annotation)) + annotation + data
    )


def zipped(members, method=zipfile.ZIP_DEFLATED):
    made = io.BytesIO()
    with zipfile.ZipFile(made, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return made.getvalue()


def tarred(members):
    made = io.BytesIO()
    with tarfile.open(fileobj=made, mode="w") as archive:
        for name, data in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return made.getvalue()


def opened(path, **options):
    """The samples, the time and the frequency of a capture, and what was said of it."""
    said = []
    with redirected(said.append), deepspace.open(path, **options) as recording:
        return Read(recording[:], recording.start, recording.frequency(0), "\n".join(said))


class Read(NamedTuple):
    samples: np.ndarray
    start: np.datetime64
    frequency: float
    said: str

    def is_the_signal(self):
        np.testing.assert_array_equal(self.samples, SAMPLES)
        return (self.start, self.frequency) == (NOON, FREQUENCY)
