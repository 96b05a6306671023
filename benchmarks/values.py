"""Values by XTCE, beside the library that reads them."""

import struct
import sys
from functools import partial
from pathlib import Path

import numpy as np

from .measure import PROGRAM, Rows, heading, medians, seconds
from .science import peak_mb, run

PARAMETERS, PACKETS = 24, 50_000
_ALONE = """
import sys, space_packet_parser as library
definition = library.load_xtce(sys.argv[2])
for packet in library.ccsds_generator(open(sys.argv[1], "rb")):
    definition.parse_bytes(packet)
"""


def _definition() -> str:
    """A header of six bytes, and then integers and floats in turn."""
    names = [
        ("HEADER", "Header"),
        *((f"P{n}", ("Count", "Level")[n % 2]) for n in range(PARAMETERS)),
    ]
    integer = '<IntegerParameterType name="{}"><IntegerDataEncoding sizeInBits="{}"/>'
    integer += "</IntegerParameterType>"
    parameters = "".join(f'<Parameter name="{x}" parameterTypeRef="{kind}"/>' for x, kind in names)
    entries = "".join(f'<ParameterRefEntry parameterRef="{x}"/>' for x, _ in names)
    return f"""<SpaceSystem name="a" xmlns="http://www.omg.org/spec/XTCE/20180204">
        <TelemetryMetaData><ParameterTypeSet>
        {integer.format("Header", 48)}{integer.format("Count", 16)}
        <FloatParameterType name="Level"><FloatDataEncoding sizeInBits="32"/></FloatParameterType>
        </ParameterTypeSet><ParameterSet>{parameters}</ParameterSet><ContainerSet>
        <SequenceContainer name="CCSDSPacket"><EntryList>{entries}</EntryList></SequenceContainer>
        </ContainerSet></TelemetryMetaData></SpaceSystem>"""


def speeds(folder: Path) -> Rows:
    """A run on a tenth of the packets is subtracted, to leave out the start."""
    (definition := folder / "a.xml").write_text(_definition())
    levels = np.random.default_rng(0).normal(size=(PACKETS, PARAMETERS // 2))
    packets = [
        struct.pack(">HHH", 1, 0xC000 | n % 0x4000, 3 * PARAMETERS - 1)
        + b"".join(struct.pack(">Hf", n, each) for each in row)
        for n, row in enumerate(levels)
    ]
    paths = [folder / "short.pkt", folder / "long.pkt"]
    for path, count in zip(paths, (PACKETS // 10, PACKETS), strict=True):
        path.write_bytes(b"".join(packets[:count]))
    yield from heading(
        "`packets`", "A second", "The library alone", "Ratio", "MB for 5,000", "MB for 50,000"
    )
    for flag in ("--csv", "--jsonl"):
        ours = [
            [PROGRAM, "packets", x, "--xtce", definition, flag, folder / flag[2:]] for x in paths
        ]
        theirs = [[sys.executable, "-c", _ALONE, x, definition] for x in paths]
        times = medians(*(partial(seconds, partial(run, x)) for x in ours + theirs), rounds=3)
        own, other = 0.9 * PACKETS / np.diff(times)[::2]
        yield (
            f"`{flag}`",
            f"{own:.0f}",
            f"{other:.0f}",
            f"{own / other:.2f}",
            *(peak_mb(*x) for x in ours),
        )
