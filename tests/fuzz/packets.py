"""Files of packets, KISS, definitions in XTCE, and CFDP."""

import shutil
import struct

from definitions import POWER
from gnuradio import deepspace
from senders import in_packets, pdus_of

from .harness import Harness, refusable, stored

PACKETS = b"".join(struct.pack(">HHHH", 100, 0xC000 | n, 1, 0xC0DB) for n in range(5))


def check_values(data, folder):
    definition = stored(folder, "craft.xml", POWER.encode())
    for name in ("in.pkt", "in.kiss"):
        with refusable():
            found = deepspace.packets(stored(folder, name, data), xtce=definition)
            assert sum(each.bytes for each in found.apids) <= len(data)


def value_seeds():
    yield PACKETS
    escaped = PACKETS[:8].replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc")
    yield 3 * (b"\xc0\x09" + struct.pack(">Q", 10**12) + b"\xc0\xc0\x00" + escaped + b"\xc0")


def check_definition(data, folder):
    with refusable():
        outputs = {"csv": folder / "a.csv", "jsonl": folder / "a.jsonl", "overwrite": True}
        path = stored(folder, "in.pkt", PACKETS)
        found = deepspace.packets(path, xtce=stored(folder, "craft.xml", data), **outputs)
        assert 0 < sum(map(len, found.tables.values())) <= 5


def check_files(data, folder):
    shutil.rmtree(output := folder / "out", ignore_errors=True)
    with refusable():
        for file in deepspace.cfdp(stored(folder, "in.pkt", data), output=output, max_size=1 << 20):
            assert file.path is None or (file.path.parent == output and file.path.is_file())
            assert file.status != "whole" or file.path.stat().st_size == file.size <= len(data)


def file_seeds():
    yield from (in_packets(pdus_of(bytes(range(250)), "../a", kind)) for kind in (0, 3))


HARNESSES = {
    "values": Harness(check_values, value_seeds, 400),
    "xtce": Harness(check_definition, lambda: [POWER.encode()], 3000),
    "cfdp": Harness(check_files, file_seeds, 900),
}
