"""The reader's recovery. Whatever befalls the other records, each intact one must be played.

An input is a byte that picks the format, then three bytes for each record: its fate, and details.
"""

import itertools
from functools import cache

import numpy as np
import spec
from gnuradio.deepspace.formats.read_options import ReadOptions

from .harness import Harness, refusable, stored
from .reading import piped, streamed

RECORDS = 12
INTACT, MISSING, REPEATED, CUT, HEADLESS, JUNK, CHANGED, ECHO = FATES = range(8)


@cache
def clean(name):
    """Each record, with the first output's samples."""
    if name == "ifms":
        codes = spec.ifms_codes(RECORDS, 16)
        records, codes = spec.ifms_records(codes, 16), codes[0]
    else:
        codes = spec.random_codes(RECORDS * 100, 16, seed=2)
        records = spec.records(
            name, codes, 16, *((100,) if name == "rdef" else (1000, spec.T0, 10))
        )
    # One that did, before a record that lost that byte, could not be told from one cut by a byte.
    assert all(record[-1] != record[0] for record in records), "a record ends as a label begins"
    return list(zip(records, np.split(spec.values(codes, 16), RECORDS), strict=True))


def befall(record, header_size, fate, where, value):
    place = (where << 8 | value) % len(record)
    if fate == CHANGED:
        at = where % header_size
        return record[:at] + bytes([value]) + record[at + 1 :]
    return {
        INTACT: record,
        MISSING: b"",
        REPEATED: record * 2,
        CUT: record[:place],
        HEADLESS: record[place:],
        JUNK: bytes([value]) * where + record,
        ECHO: record[:place] + record,
    }[fate]


def has_other_layout(changed, record):
    """Whether an IFMS header now gives another rate, depth or subchannel, and a lawful one."""
    depth, subchannel = changed[11] >> 3 & 7, changed[26] >> 3 & 15
    lawful = changed[:8] == record[:8] and depth in (0, 1, 2, 4, 5) and subchannel <= 4
    return lawful and (changed[8:10], depth, subchannel) != (record[8:10], 5, 0)


def check(data, folder):
    choice, *fates = data[: 1 + 3 * RECORDS].ljust(1 + 3 * RECORDS, b"\0")
    name = ("rdef", "rsr", "ifms")[choice % 3]
    file, intact, damaged = b"", [], []
    for n, (record, samples) in enumerate(clean(name)):
        fate, where, value = fates[3 * n] % len(FATES), *fates[3 * n + 1 : 3 * n + 3]
        stored_as = befall(record, spec.HEADER[name], fate, where, value)
        # What follows a cut header completes it.
        damaged += [(len(file), record)] if stored_as and fate in (CHANGED, CUT, ECHO) else []
        file += stored_as
        intact += [(n, samples)] if fate in (INTACT, REPEATED, JUNK, ECHO) else []

    played = b""
    with refusable(), piped(file) as pipe:
        request = ReadOptions(
            path=pipe if choice & 0x80 else stored(folder, "pass", file),
            format=name,
            channel=1 if name == "rsr" else None,
            date="2026-039" if name == "ifms" else None,
        )
        played = streamed(request)[0].tobytes()
    lost = [n for n, samples in intact if samples.tobytes() not in played]
    strays = name == "ifms" and sum(
        has_other_layout(file[at:], record)
        for at, record in damaged
        if at + spec.HEADER[name] <= len(file)
    )
    # Such headers can outvote the intact ones, as docs/damaged-files.md says.
    mostly_intact = sum(fate % len(FATES) == INTACT for fate in fates[::3]) > RECORDS // 2
    assert strays > mostly_intact or not lost, (
        f"{name}: records {lost} are intact, and were not played"
    )


def seeds():
    for choice, fate in itertools.product((0, 1, 2, 0x81, 0x82, 0x83), FATES):
        yield bytes([choice, *[INTACT] * 9, fate, 1, 50])


HARNESSES = {"resynchronisation": Harness(check, seeds, 1 + 3 * RECORDS)}
