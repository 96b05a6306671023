"""What gr_deepspace decode prints at the end."""

import math
from typing import Any

from ..core.times import rounded, time_text
from ..telemetry.decoding.receiver import LoopReport
from ..telemetry.delivery.report import ChannelReport, DecodeReport
from ..telemetry.packets import IDLE_APID
from ..telemetry.transfer_frames import FRAME_TYPES
from .terminal import fields_of, say, say_table

_REMARKS = {
    "repeated": "Frames that came again, whose packets are given once",
    "stuck": "Frames whose count is stuck, which are joined by their pointers",
    "resets": "Resets of a frame count",
    "held_back_packets": "Packets that the stream does not bear out, which are held back",
    "encapsulation_packets": "Encapsulation packets, which are written only with --encapsulation",
    "bad_pointers": "Frames whose pointer lies outside them",
    "unknown_headers": "Packet headers of no known kind",
    "frames_without_packets": "Frames that say that they hold no packets",
    "unused_bytes": "Bytes of data fields that are in no whole packet",
}

_FAULTS = {
    "failed_reed_solomon": "failed Reed-Solomon",
    "failed_code": "failed the block code",
    "failed_crc": "failed the CRC",
    "corrected_symbols": "symbols corrected",
    "foreign_frames": "of another spacecraft",
}


def as_json_value(report: DecodeReport) -> dict[str, Any]:
    values = fields_of(report) | (fields_of(report.loops) if report.loops else {})
    return {name: value for name, value in values.items() if name not in ("link", "loops")}


def _say_loops(loops: LoopReport) -> None:
    sky = f" ({loops.sky_frequency_hz:.1f} Hz in the sky)" * math.isfinite(loops.sky_frequency_hz)
    say(
        f"Carrier: locked {loops.carrier_locked:.0%}, at {loops.residual_hz:.1f} Hz{sky}, "
        f"{loops.cn0_dbhz:.1f} dB-Hz"
    )
    snr = f", Es/N0 {loops.es_n0_db:.1f} dB" * math.isfinite(loops.es_n0_db)
    say(f"Symbols: locked {loops.symbols_locked:.0%}, {loops.symbol_rate:.2f} a second{snr}")
    if loops.locks > 1:
        say(f"The signal came {loops.locks} times, for {loops.signal_seconds:.4g} s in all")
    for each in loops.passes if loops.passes[1:] else ():
        say(
            f"  From {time_text(rounded(each.start, 1))} for {each.stop - each.start:.1f} s,"
            f" at {each.residual_hz:.1f} Hz, {each.cn0_dbhz:.1f} dB-Hz"
        )


def _say_channels(channels: tuple[ChannelReport, ...]) -> None:
    rows: list[tuple[object, ...]] = [
        ("Type", "Spacecraft", "VC", "Frames", "Idle", "Lost", "Cut", "APID", "Packets", "Bytes")
    ]
    for channel in channels:
        keys = ("spacecraft", "virtual_channel", "frames", "idle", "lost", "cut_packets")
        opening = (FRAME_TYPES[channel.version].upper(), *(getattr(channel, key) for key in keys))
        apids: list[tuple[object, ...]] = [
            ("idle" if x.apid == IDLE_APID else x.apid, x.packets, x.bytes) for x in channel.apids
        ]
        for row in apids or [("", "", "")]:
            rows.append((*opening, *row))
            opening = ("",) * len(opening)
    say_table(rows)
    totals = {
        words: sum(getattr(each, key) for each in channels) for key, words in _REMARKS.items()
    }
    for line in [""] * any(totals.values()) + [f"{words}: {n}" for words, n in totals.items() if n]:
        say(line)


def say_report(report: DecodeReport) -> None:
    if report.loops and report.loops.signal_seconds:
        _say_loops(report.loops)
    faults = [f"{n} {words}" for key, words in _FAULTS.items() if (n := getattr(report, key))]
    say(", ".join([f"Frames: {report.good_frames} good", *faults]))
    if certainty := report.least_certainty:
        percent = math.floor(1e3 * certainty) / 10
        say(f"No CRC proves them. The decoder is at least {percent}% sure of each.")
    if report.first_time:
        say(f"Received from {report.first_time} to {report.last_time}")
    if report.channels:
        say(f"Packets: {report.packets}")
        say()
        _say_channels(report.channels)
