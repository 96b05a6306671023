"""The captures of other programs, and what they may be packed in. Each reads, or is refused."""

import gzip
import lzma
import struct
import zipfile
import zlib
from pathlib import Path

import captures
import dpkt
import observatory
import spec
import vita
import zstandard
from gnuradio.deepspace.formats.plain.file_names import read_name
from gnuradio.deepspace.formats.read_options import ReadOptions

from .harness import Harness, refusable, stored
from .mutations import among_words
from .reading import streamed

RDEF = b"".join(spec.records("rdef", spec.random_codes(32, 8), 8, 16))
SHORTS = captures.SHORTS[:64]


def reading(name, repair=bytes, **options):
    def check(data, folder):
        stored(folder, "a.prd", RDEF)
        with refusable():
            streamed(ReadOptions(path=stored(folder, name, repair(data)), **options))

    return check


def with_crc(data):
    return data[:28] + struct.pack("<I", zlib.crc32(data[:28])) + data[32:]


def check_name(data, folder):
    named = read_name(data.decode(errors="surrogateescape"))
    assert named is None or named.hints.time is None or named.hints.local_time is None


def of_baseband(name, size):
    def seeds():
        import baseband.data

        return [Path(getattr(baseband.data, name)).read_bytes()[:size]]

    return seeds


PACKETS = [vita.context(12), *vita.packets_of(vita.codes(100, 12), 12, 10, trailer=0)]


def packet_captures():
    frames = [vita.ethernet(vita.ip(each)) for each in PACKETS]
    whole = bytes(vita.ip(PACKETS[-1]).data)
    halves = [dpkt.ip.IP(p=17, mf=1, data=whole[:16]), dpkt.ip.IP(p=17, offset=2, data=whole[16:])]
    frames[-1:] = map(vita.ethernet, halves)
    return [vita.capture(frames, writer) for writer in (dpkt.pcap.Writer, dpkt.pcapng.Writer)]


def kiwi():
    stamps = (struct.pack("<2xII", 43_218, n * 10**6) for n in range(6))
    chunks = (captures.chunk(b"kiwi", x) + captures.chunk(b"data", SHORTS[:48]) for x in stamps)
    return [captures.wav(b"", 12_000)[:-8] + b"".join(chunks)]


def vdif():
    frames = observatory.vdif_frames(spec.random_codes(48, 8), 4, per_second=3)
    return [b"".join(frames), *of_baseband("SAMPLE_MWA_VDIF", 2176)()]


def guppi():
    codes = spec.random_codes(32, 4).reshape(2, 8, 2, 2)
    return [b"".join(observatory.guppi_block(codes, 4, PKTIDX=n, PIPERBLK=1) for n in (0, 2))]


def archives():
    members = {"d/a.prd": RDEF, "note": b"text"}
    return [
        captures.zipped(members),
        captures.zipped(members, zipfile.ZIP_STORED),
        captures.tarred(members)[:2560],
    ]


LABELS = [
    b'PDS_VERSION_ID = PDS3\n^TABLE = ("A.PRD", 1)\nNOTE = "text"\nEND\n',
    b'<Product_Observational xmlns="a"><File_Area_Observational><File><file_name>a.prd'
    b"</file_name></File></File_Area_Observational></Product_Observational>",
]
NAMES = [
    b"HDSDR_20260208_120000Z_2200000kHz_RF.wav",
    b"baseband_2200000000Hz_13-00-00_08-02-2026.wav",
    b"2026-02-08_12-00-00-000_8000SPS_2200000000Hz.cs16",
    b"08-Feb-2026 130000.838 2200.000MHz 000.wav",
    b"sigdigger_20260208_120000Z_8000_2200000000_float32_iq.raw",
    b"20171127T104156Z_77500_DF0KL_iq.wav",
    b"gqrx_20260208_120000_2200000000_8000_fc.raw",
]
COLLECTION = b'{"collection": {"core:streams": [{"name": "a", "hash": ""}, ["b", ""]]}}'
MARK5B = {"stored_channels": 8, "date": "2014-01-01", "sample_rate": 32e6}

HARNESSES = {
    "sdriq": Harness(reading("a.sdriq", with_crc), lambda: [captures.sdriq(SHORTS, spec.T0)], 200),
    "ziq": Harness(reading("a.ziq"), lambda: [captures.ziq(SHORTS, 16, z) for z in (0, 1)], 300),
    "auxi": Harness(
        reading("SDRuno_20260208_120000Z_2200000kHz.wav", timezone="Europe/Berlin"),
        lambda: [captures.wav(SHORTS, 2000, before=captures.auxi(stop=stop)) for stop in (0, 1)],
        500,
    ),
    "names": Harness(check_name, lambda: NAMES, 120),
    "compressed": Harness(
        reading("a"), lambda: [each.compress(RDEF) for each in (gzip, lzma, zstandard)], 600
    ),
    "archives": Harness(reading("a"), archives, 3000),
    "labels": Harness(reading("a.lbl"), lambda: LABELS, 400, among_words),
    "collection": Harness(reading("a.sigmf-collection"), lambda: [COLLECTION], 300, among_words),
    "vdif": Harness(reading("a.vdif", sample_rate=1.28e6), vdif, 3000),
    "vita49": Harness(reading("a.vita49"), lambda: [b"".join(PACKETS)], 1500),
    "pcap": Harness(reading("a.pcap"), packet_captures, 3000),
    "kiwi": Harness(reading("20260208T120000Z_77500_A_iq.wav"), kiwi, 600),
    "mark5b": Harness(reading("a.m5b", **MARK5B), of_baseband("SAMPLE_MARK5B", 20_032), 21_000),
    "guppi": Harness(reading("a", format="guppi"), guppi, 3000),
}
