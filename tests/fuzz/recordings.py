"""The four binary formats. A stream and an array must agree on every sample of any file.

An input is a byte of options, a byte that picks further work, and the file.
"""

import struct
from dataclasses import replace
from functools import partial

import flow
import numpy as np
import spec
import spektr
from gnuradio import blocks, deepspace, gr
from gnuradio.deepspace.bindings import native
from gnuradio.deepspace.formats.read_options import ReadOptions
from gnuradio.deepspace.recordings.inspection.overview import overview
from gnuradio.deepspace.recordings.inspection.summary import summarise
from gnuradio.deepspace.recordings.inspection.verify import verify

from .harness import Harness, refusable, stored
from .mutations import among_records
from .reading import MOST_SAMPLES, piped, streamed

SPARSE, FILLED, STRICT, PIPED, LIMITED, TWO_FILES = (1 << n for n in range(6))
RUN = struct.Struct("<HI")
FILLER = bytes([0, 1, 3, 2]) * (1 << 16)


def expanded(script, most):
    """Runs of bytes, each followed by filler, so that mutations fall on a long file's headers."""
    file, at = bytearray(), 0
    while at + RUN.size <= len(script) and len(file) < most:
        size, fill = RUN.unpack_from(script, at)
        at += RUN.size + size
        file += script[at - size : at] + FILLER[: fill % (most // 2)]
    return bytes(file[:most])


def sparse(records, kept):
    """The script that keeps the start of each record."""
    return b"".join(RUN.pack(kept, len(each) - kept) + each[:kept] for each in records)


def convert(recording, folder, name):
    # A record is padded to its whole length, which may be gigabytes.
    sizes = [batch.samples.max(initial=0) for batch in recording.header_batches()]
    if max(*sizes, *(part.rate[0] / part.rate[1] for part in recording.segments())) <= 100_000:
        deepspace.convert(recording, folder / "out", to=name, overwrite=True)


def draw(recording, folder):
    overview(deepspace.Recording(replace(recording.request, subchannels=0)), 0, len(recording))


WORK = {
    0xA0: lambda recording, folder: summarise(recording),
    0xA1: lambda recording, folder: verify(recording),
    0xA2: lambda recording, folder: verify(recording, dsn=True),
    0xA3: partial(convert, name="rdef"),
    0xA4: partial(convert, name="rsr"),
    0xA5: partial(convert, name="sigmf"),
    0xA6: draw,
    0xA7: lambda recording, folder: (recording.headers(), recording.time([0, len(recording)])),
}


def agree(recording, samples):
    assert len(samples) == min(len(recording), MOST_SAMPLES)
    for first in (len(samples) * 2 // 3, 0):
        part = recording[first : len(samples)].reshape(-1, recording.channels)[:, 0]
        assert np.array_equal(part, samples[first:])


def deframe(file):
    deframer = deepspace.radioastron_deframer("dibits", output="sidebands")
    source = blocks.vector_source_b(np.frombuffer(file, np.uint8))
    flow.run(source, deframer, blocks.null_sink(gr.sizeof_float))
    assert deframer.error() is None
    assert deframer.counts().frames <= len(file) // spektr.DIBITS + 1


def check(name, data, folder):
    options, work = data[:2].ljust(2, b"\0")
    most = 400_000 if name == "radioastron" else 24_000
    file = expanded(data[2:], most) if options & SPARSE else data[2:]
    if name == "radioastron" and work == 0xD0:
        deframe(file)
        return
    parts = [file[: len(file) // 2], file[len(file) // 2 :]] if options & TWO_FILES else [file]
    request = ReadOptions(
        path=[stored(folder, f"part{n}", part) for n, part in enumerate(parts)],
        format=name,
        date="2026-039" if name == "ifms" else None,
        start_time="2026-039" if name == "radioastron" and file[:3] != b"RDF" else None,
        gaps="zero" if options & FILLED else "skip",
        strict=bool(options & STRICT),
    )
    with refusable():
        if options & PIPED:
            with piped(file) as path:
                streamed(replace(request, path=path, start=0.5 if options & LIMITED else None))
            return
        if options & LIMITED:
            streamed(replace(request, start=work / 100, stop=3.0))
            return
        samples, _ = streamed(request)
        recording = deepspace.Recording(request, thorough=True)
        try:
            agree(recording, samples)
        except deepspace.Error as error:
            # A later record may lack a subchannel that is not in the stream.
            if "cannot give subchannel" not in str(error):
                raise AssertionError("it streams, but cannot be read as an array") from error
        if work in WORK and len(recording) <= MOST_SAMPLES:
            WORK[work](recording, folder)


def varied(files, scripts):
    for option, each in [(0, file) for file in files] + [(SPARSE, script) for script in scripts]:
        for other in (0, FILLED, STRICT, PIPED, LIMITED, TWO_FILES):
            yield bytes([option | other, 0]) + each
    for work in WORK:
        yield bytes([0 if files else SPARSE, work]) + (files or scripts)[0]


def rdef_seeds():
    files = []
    for bits in spec.DEPTHS:
        a, b, c, d = spec.records("rdef", spec.random_codes(64, bits), bits, 16)
        files += [a + b + c + d, a + b + b + d]
    codes = spec.random_codes(16, 8)
    days = [(2016, 366, 86399), (2016, 366, 86400), (2017, 1, 0)]
    files.append(b"".join(spec.rdef_record(codes, 8, day=day) for day in days))
    padded = bytearray(spec.rdef_record(codes, 8, validity=1, agency=3))
    padded[160:172] = b"GD\1\0" + struct.pack("<2I", 3, 2)
    files.append(bytes(padded) + spec.rdef_record(codes, 8, spec.T0 + 1))
    long = spec.records("rdef", spec.random_codes(120_000, 1), 1, 40_000)
    return varied(files, [sparse(long, 176)])


def rsr_seeds():
    files = []
    for bits in spec.DEPTHS:
        a, b, c, d = spec.records("rsr", spec.random_codes(64, bits), bits, 2000, split=125)
        files += [a + b + c + d, a + b + b + d]
    codes = spec.random_codes(16, 8)
    files.append(b"".join(spec.rsr_record(codes, 8, 1000, channel=n) for n in (1, 2, 1)))
    files.append(spec.rsr_record(codes, 8, 1000, day=(2016, 366, 86400), errors=1))
    long = spec.records("rsr", spec.random_codes(60_000, 1), 1, 250_000, split=25)
    return varied(files, [sparse(long[:6], 260)])


def ifms_seeds():
    scripts = [
        sparse(spec.ifms_records(spec.ifms_codes(4, bits, 4), bits, **fields), 76)
        for bits, fields in (
            (16, {}),
            (8, {"swapped": True, "sweep": 5000, "change": 20}),
            (4, {"ticks": 86_400 * 17_500_000 - 70_000, "delay": 90}),
            (2, {"reset": (400_000, 3), "offset": -5}),
        )
    ]
    scripts.append(sparse(spec.ifms_records(spec.ifms_codes(3, 16, 1), 16, single=2), 76))
    scripts.append(sparse(spec.ifms_records(spec.ifms_codes(12, 1, 4), 1), 76))
    return varied([], scripts)


def radioastron_seeds():
    signs = spektr.random_signs(2)
    scripts = []
    for version in (1, 2):
        file = spektr.rdf(spektr.rdf_samples(signs), version)
        frames = [file[at : at + 40_000] for at in range(256, len(file), 40_000)]
        scripts.append(sparse([file[:256]], 90) + sparse(frames[:version], 60))
    dibits = sparse([each.tobytes() for each in spektr.dibits(signs).reshape(2, -1)], 270)
    return [*varied([], [*scripts, dibits]), bytes([SPARSE, 0xD0]) + dibits]


def mutation(name, label, lead, order):
    offsets = sorted({field.offset for field in native.fields(name)} | {spec.HEADER[name]})
    # With our own note of the padding.
    note = {"rdef": 160, "rsr": 244}.get(name)
    offsets += [note + at for at in (0, 2, 3, 4, 8)] if note else []
    return partial(among_records, label, lead, sorted(offsets), order)


HARNESSES = {
    name: Harness(partial(check, name), seeds, 2500, mutate)
    for name, seeds, mutate in (
        ("rdef", rdef_seeds, mutation("rdef", b"RDEF", 0, "little")),
        ("rsr", rsr_seeds, mutation("rsr", b"NJPL", 0, "big")),
        ("ifms", ifms_seeds, mutation("ifms", bytes.fromhex("a3c725b6"), RUN.size, "big")),
        ("radioastron", radioastron_seeds, None),
    )
}
