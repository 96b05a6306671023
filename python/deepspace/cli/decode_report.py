"""What gr_deepspace decode prints at the end."""

from dataclasses import asdict
from typing import Any

from ..telemetry.delivery import Delivery
from ..telemetry.packets import IDLE_APID
from .terminal import say, say_table


def summary(delivery: Delivery) -> dict[str, Any]:
    tally, packets = delivery.tally, delivery.assembler.counts
    channels = [
        {
            **channel._asdict(),
            **asdict(counts),
            "cut_packets": packets[channel].cut,
            "bad_pointers": packets[channel].bad_pointers,
            "apids": [
                {"apid": apid, "packets": count, "bytes": packets[channel].sizes[apid]}
                for apid, count in sorted(packets[channel].packets.items())
            ],
        }
        for channel, counts in sorted(delivery.demultiplexer.channels.items())
    ]
    return {
        "good_frames": tally.good,
        "failed_reed_solomon": tally.failed_reed_solomon,
        "failed_crc": tally.failed_crc,
        "corrected_symbols": tally.corrected,
        "unrecognised_frames": delivery.demultiplexer.unrecognised,
        "foreign_frames": delivery.demultiplexer.foreign,
        "first_time": tally.first_time and str(tally.first_time),
        "last_time": tally.last_time and str(tally.last_time),
        "packets": sum(
            row["packets"] for each in channels for row in each["apids"] if row["apid"] != IDLE_APID
        ),
        "channels": channels,
    }


def _headline(report: dict[str, Any]) -> str:
    extras = {
        "failed_reed_solomon": "failed Reed-Solomon",
        "failed_crc": "failed the CRC",
        "corrected_symbols": "symbols corrected",
        "foreign_frames": "of another spacecraft",
    }
    parts = [f"{report[key]} {words}" for key, words in extras.items() if report[key]]
    return ", ".join([f"Frames: {report['good_frames']} good", *parts])


def say_summary(report: dict[str, Any]) -> None:
    say(_headline(report))
    if report["first_time"]:
        say(f"Received from {report['first_time']} to {report['last_time']}")
    if not report["channels"]:
        return
    say(f"Packets: {report['packets']}")
    say()
    rows: list[tuple[object, ...]] = [
        ("Type", "Spacecraft", "VC", "Frames", "Idle", "Lost", "Cut", "APID", "Packets", "Bytes")
    ]
    for channel in report["channels"]:
        keys = ("spacecraft", "virtual_channel", "frames", "idle", "lost", "cut_packets")
        opening = ("TM" if channel["version"] == 1 else "AOS", *(channel[key] for key in keys))
        for row in channel["apids"] or [{"apid": "", "packets": "", "bytes": ""}]:
            apid = "idle" if row["apid"] == IDLE_APID else row["apid"]
            rows.append((*opening, apid, row["packets"], row["bytes"]))
            opening = ("",) * len(opening)
    say_table(rows)
