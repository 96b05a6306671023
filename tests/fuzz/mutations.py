"""Changes that know where a format's headers and fields are, beside the fuzzer's blind ones."""

import itertools
import math
import re
import struct

INTEGERS = (0, 1, 2, 4, 8, 16, 255, 366, 1900, 2262, 3000, 86399, 86400, 86401, 2**31, -1, -2)
REALS = (math.nan, math.inf, -math.inf, 1e308, -1e30, 1e18, 1e12, 999e9, 86400.5, -0.0, 5e-324)


def _new_value(chance, old, order):
    if len(old) == 8 and chance.random() < 0.8:
        return struct.pack(f"{'<' if order == 'little' else '>'}d", chance.choice(REALS))
    value = int.from_bytes(old, order)
    near = (
        value + 1,
        value - 1,
        value * 2,
        value // 2,
        value ^ 1 << chance.randrange(8 * len(old)),
    )
    return (chance.choice(chance.choice((near, INTEGERS))) % 256 ** len(old)).to_bytes(
        len(old), order
    )


def among_records(label, lead, offsets, order, data, chance):
    """Sets a field in one header or in all, or drops, repeats, cuts or moves a record.

    A record begins `lead` bytes before its label.
    """
    starts = [found.start() for found in re.finditer(re.escape(label), data)]
    if not starts:
        return data
    if chance.random() < 0.75:
        offset, end = chance.choice(list(itertools.pairwise(offsets)))
        size, changed = min(end - offset, 8), bytearray(data)
        value = _new_value(chance, data[chance.choice(starts) + offset :][:size].ljust(size), order)
        for start in chance.sample(starts, chance.choice((1, len(starts)))):
            changed[start + offset : start + offset + size] = value
        return bytes(changed)
    cuts = [0, *(max(start - lead, 0) for start in starts), len(data)]
    opening, *records = (data[first:end] for first, end in itertools.pairwise(cuts))
    record = records.pop(at := chance.randrange(len(records)))
    cut = chance.randrange(len(record) + 1)
    records.insert(
        chance.choice((at, chance.randrange(len(records) + 1))),
        chance.choice((b"", record, record * 2, record[:cut], record[cut:])),
    )
    return opening + b"".join(records)


WORDS = (
    *("0", "-1", "1e308", "1e-320", "1e18", "4294967296", "0.5", "9" * 30, "NaN", "Infinity"),
    *("null", "true", "[]", "{}", '""', "none", "1900", "2999", "0001", "366", "60", "23:59:60"),
)


def among_words(data, chance):
    """Puts an awkward value, or another of the text's own words, in the place of one."""
    words = list(re.finditer(rb'"[^"\n]*"|[\d.]+|[a-zA-Z_/]+', data))
    if not words:
        return data
    old = chance.choice(words)
    new = chance.choice(WORDS).encode() if chance.random() < 0.8 else chance.choice(words)[0]
    return data[: old.start()] + new + data[old.end() :]
