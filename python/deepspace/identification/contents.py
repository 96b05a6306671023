"""Finds the length and the type of frames, and where their packets lie."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product
from typing import Any

import numpy as np

from ..bindings import native
from ..core.errors import ArgumentError
from ..telemetry.channels import Demultiplexer
from ..telemetry.link.file import changed_keys
from ..telemetry.link.keys import LONGEST_FRAME
from ..telemetry.link.link import Link
from ..telemetry.packets import PacketAssembler
from ..telemetry.transfer_frames import AOS, FRAME_TYPES, TM, TransferFrame, parse_frame
from .findings import Findings

_ANY_LINK = Link()
_LONGEST_INSERT_ZONE = 32
_LEAST_FRAMES = 4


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


def _waste(frames: list[native.Frame], link: Link) -> tuple[float, int]:
    """Returns the share of the data fields that is in no packet, and the number of packets."""
    demultiplexer, assembler = Demultiplexer(link), PacketAssembler(link.first_header_pointer)
    offered = zeros = count = 0
    for routed in (each for frame in frames for each in demultiplexer.push(frame)):
        if not (routed.repeated or routed.parts.idle or routed.parts.first_header_pointer is None):
            offered += len(routed.parts.data)
        for packet in assembler.push(routed):
            # Any seven zeros read as a packet.
            zeros += len(packet.data) * (not any(packet.data[:6]))
            count += 1
    unused = sum(
        counts.unused_bytes - counts.unpacketed * len(frames[0].data)
        for counts in assembler.counts.values()
    )
    return max(unused + zeros, 0) / offered if offered else 1, count


def _layouts(version: int, has_secondary_header: bool) -> Iterator[dict[str, Any]]:
    plain = {"insert_zone": 0, "ocf": False, "secondary_header": None, "first_header_pointer": True}
    zones = range(_LONGEST_INSERT_ZONE + 1)
    for has_pointer in (True, False):
        if version == TM:
            changes = [
                {"secondary_header": n} for n in (None, *range(1, 65 * has_secondary_header))
            ]
        else:
            ocfs = (False, True) if version == AOS else (False,)
            changes = [{"insert_zone": n, "ocf": ocf} for n, ocf in product(zones, ocfs)]
        yield from (plain | each | {"first_header_pointer": has_pointer} for each in changes)


def best_layout(frames: list[bytes], link: Link) -> tuple[Link, int]:
    """Returns the link under which the packets join up, and how many there then are.

    It is the given one, unless another is clearly better.
    """
    parsed, received = _of_one_spacecraft(frames), [native.Frame(frame) for frame in frames]
    best, (least, packets) = link, _waste(received, link)
    if len(parsed) < _LEAST_FRAMES or least < 0.03:
        return best, packets
    least = 0.4 * least
    for keys in _layouts(parsed[0].version, any(parts.secondary_header for parts in parsed)):
        try:
            trial = replace(link, **keys)
        except ArgumentError:
            continue
        waste, count = _waste(received, trial)
        if waste < least and count > 3:
            best, least, packets = trial, waste, count
    return best, packets


def hold_packets(frames: list[bytes], link: Link) -> bool:
    """Whether nearly all of their data is in packets that join up."""
    waste, count = _waste([native.Frame(frame) for frame in frames[:200]], link)
    return waste < 0.2 and count > 3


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
    plain = Link(frame_type=kind, crc=has_crc)
    link, packets = best_layout(frames, plain)
    if keys := changed_keys(link, plain):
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
