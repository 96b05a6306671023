"""Finds the length and the type of frames, and where their packets lie."""

from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from ..bindings import native
from ..telemetry.assembler import PacketAssembler
from ..telemetry.channels import Demultiplexer
from ..telemetry.link.keys import LONGEST_FRAME
from ..telemetry.link.link import Link
from ..telemetry.transfer_frames import FRAME_TYPES, TransferFrame, parse_frame
from .findings import Findings

_ANY_LINK = Link()


def carry_information(frames: list[bytes]) -> bool:
    """Silence passes every linear code, and so proves nothing."""
    return any(len(set(frame)) > 2 for frame in frames)


def _of_one_spacecraft(frames: list[bytes]) -> list[TransferFrame]:
    parsed = [parts for frame in frames if (parts := parse_frame(native.Frame(frame), _ANY_LINK))]
    commonest = dict(Counter(parts[:2] for parts in parsed).most_common(1))
    return [parts for parts in parsed if parts[:2] in commonest]


def header_share(frames: list[bytes]) -> float:
    """Returns the share of the frames that are of one spacecraft, and are counted in order."""
    parsed = _of_one_spacecraft(frames)
    counts: dict[int, list[int]] = {}
    for parts in parsed:
        counts.setdefault(parts.virtual_channel, []).append(parts.frame_count)
    steps = [(b - a) % 256 for each in counts.values() for a, b in pairwise(each)]
    if not any(steps):
        # Where those counts are stuck, the master count may run.
        steps = [(b - a) % 256 for a, b in pairwise(each[2] for each in frames if each[2:])]
    moves = [step for step in steps if step]
    in_order = sum(step <= 4 for step in moves) / max(len(moves), 1)
    return len(parsed) / len(frames) * (1 if in_order > 0.6 or len(frames) == 1 else in_order)


def _assembled(frames: list[bytes], link: Link) -> tuple[PacketAssembler, int, int]:
    """Also returns the number of packets, and the bytes of the fields that should hold them."""
    demultiplexer, assembler = Demultiplexer(link), PacketAssembler(link)
    routed = [each for frame in frames for each in demultiplexer.push(native.Frame(frame))]
    count = sum(len(assembler.push(each)) for each in routed) + len(assembler.flush())
    fields = (x.parts for x in routed if not (x.repeated or x.parts.idle))
    return assembler, count, sum(len(x.data) for x in fields if x.first_header_pointer is not None)


def _layout_keys(frames: list[bytes], link: Link) -> tuple[dict[str, Any], int]:
    """Returns the keys under which the packets join up, and how many there then are."""
    assembler, count, _ = _assembled(frames, link)
    changes = {
        name.virtual_channel: assembler.found[name]
        ._replace(crc=link.crc)
        .changes_from(link.layout(0))
        if name in assembler.found
        else {}
        for name, counts in assembler.counts.items()
        if counts.packets
    }
    first = next(iter(changes.values()), {})
    is_one = all(each == first for each in changes.values())
    own = {number: keys for number, keys in changes.items() if keys}
    return first if is_one else {"channel_keys": Link.option("channel_keys").parse(own)}, count


def hold_packets(frames: list[bytes], link: Link) -> bool:
    """Whether nearly all of their data is in packets that join up."""
    assembler, count, offered = _assembled(frames[:200], link)
    counts = assembler.counts.values()
    unused = sum(x.unused_bytes - x.unpacketed * len(frames[0]) for x in counts)
    return unused < 0.2 * offered and count > 3


def identify_contents(frames: list[bytes], has_crc: bool) -> Findings:
    found, frames = Findings(frames=frames), frames[:200]
    if header_share(frames) < 0.7:
        reason = "the frames have no CCSDS header with one spacecraft and a running count"
        found.add("Frame type", "not CCSDS", reason, frame_type="tdm")
        return found
    parsed = _of_one_spacecraft(frames)
    kind, found.spacecraft = FRAME_TYPES[parsed[0].version], parsed[0].spacecraft
    channels = ", ".join(map(str, sorted({parts.virtual_channel for parts in parsed})))
    reason = f"{len(parsed)} of {len(frames)} headers agree, on virtual channels {channels}"
    found.add(
        "Frame type", f"{kind.upper()}, spacecraft {found.spacecraft}", reason, frame_type=kind
    )
    keys, packets = _layout_keys(frames, Link(frame_type=kind, crc=has_crc))
    if keys:
        layout = ", ".join(f"{name} {str(value).lower()}" for name, value in keys.items())
        found.add("Packets", layout, f"only then do {packets} packets join up", **keys)
    return found


def first_frames(data: bytes, size: int, most: int) -> list[bytes]:
    """Cuts frames that lie back to back."""
    return [data[at : at + size] for at in range(0, min(len(data) - size + 1, most * size), size)]


def passing_crc(frames: list[bytes]) -> list[bytes]:
    """The frames whose CRC holds."""
    checked = [native.Frame(frame) for frame in frames]
    return [frame.data for frame in checked if native.apply_crc(frame) and frame.good]


def _has_crc(frames: list[bytes]) -> bool:
    passed = passing_crc(frames)
    return 2 * len(passed) > len(frames) > 1 and carry_information(passed)


def identify_frames(data: bytes) -> Findings:
    """Takes frames back to back."""
    octets, found = np.frombuffer(data, np.uint8), Findings()
    for size in range(8, min(len(data) // 2, LONGEST_FRAME) + 1):
        openings = octets[: len(data) // size * size : size][:64]
        is_steady = len(openings) > 2 and np.bincount(openings).max() > 0.7 * len(openings)
        if is_steady and header_share(first_frames(data, size, 64)) > 0.7:
            reason = "the headers are that far apart"
        elif size <= 4096 and _has_crc(first_frames(data, size, 2)):
            reason = "the CRC holds with it"
        else:
            continue
        frames = first_frames(data, size, 200)
        has_crc = _has_crc(frames)
        found.add("Frame length", f"{size} bytes", reason, frame_length=size)
        found.add(
            "CRC",
            "yes" if has_crc else "no",
            "it holds in most frames" if has_crc else "it fails",
            crc=has_crc,
        )
        contents = identify_contents(frames, has_crc)
        contents.is_checked = has_crc
        return found.then(contents)
    found.stopped = "No frame length gives CCSDS headers or a CRC that holds."
    return found
