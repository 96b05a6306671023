"""The PDUs of a file, from cfdp-py."""

import struct
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import MagicMock

from cfdppy import mib
from cfdppy.filestore import NativeFilestore
from cfdppy.handler.source import SourceHandler
from cfdppy.request import PutRequest
from spacepackets.cfdp import ChecksumType, TransmissionMode
from spacepackets.util import ByteFieldU16


def pdus_of(data, name="a.bin", checksum=3, sequence=1, has_crc=False):
    craft, ground, mode = ByteFieldU16(1), ByteFieldU16(2), TransmissionMode.UNACKNOWLEDGED
    remote = mib.RemoteEntityConfig(
        entity_id=ground,
        max_file_segment_len=101,
        max_packet_len=512,
        closure_requested=False,
        crc_on_transmission=has_crc,
        default_transmission_mode=mode,
        crc_type=ChecksumType(checksum),
    )
    counter = MagicMock(max_bit_width=16, get_and_increment=lambda: sequence)
    sender = SourceHandler(
        mib.LocalEntityConfig(craft, mib.IndicationConfig(), MagicMock()),
        MagicMock(vfs=NativeFilestore()),
        mib.RemoteEntityConfigTable([remote]),
        MagicMock(),
        counter,
    )
    with TemporaryDirectory() as folder:
        (path := Path(folder, "sent")).write_bytes(data)
        sender.put_request(PutRequest(ground, path, Path(name), mode, False))
        pdus = []
        for _ in range(len(data) // 101 + 5):
            sender.state_machine_no_packet()
            while held := sender.get_next_packet():
                pdus.append(bytes(held.pack()))
    return pdus


def in_packets(pdus, lead=4, apid=9):
    return b"".join(
        struct.pack(">HHH", apid, 0xC000 | n, lead + len(x) - 1) + b"\x7f" * lead + x
        for n, x in enumerate(pdus)
    )
