"""Says why decoding gave nothing or too little, and which flags would work."""

from dataclasses import replace
from itertools import islice
from typing import Any

from ..bindings import native
from ..core.errors import ArgumentError, redirected, warn
from ..telemetry.decoders import make_decoder
from ..telemetry.delivery import Delivery
from ..telemetry.inputs import Input
from ..telemetry.link import Link
from ..telemetry.link_file import as_text, changed_keys
from ..telemetry.reception import Reception
from ..telemetry.transfer_frames import AOS
from .contents import (
    best_layout,
    carry_information,
    first_frames,
    header_share,
    identify_frames,
    passing_crc,
)
from .findings import Findings
from .identify import identify
from .outer_codes import unmarked_code

_OF_THE_SIGNAL = ("modulation", "rolloff", "bt", "subcarrier", "symbol_rate", "carrier_offset")
_OF_THE_SYMBOLS = ("waveform", "convolutional", "puncture", "descrambler")
_OF_THE_FRAMES = ("frame_length", "frame_words", "word_bits", "crc")
_OF_THE_CODEBLOCKS = (
    *("marker", "marker_bits", "randomized", "randomizer_period", "turbo", "ldpc", "ldpc_block"),
    *(
        "ldpc_codewords",
        "reed_solomon",
        "reed_solomon_errors",
        "interleave",
        "sequential_codewords",
    ),
)
_KEYS_BY_KIND = {
    "frames": _OF_THE_FRAMES,
    "cadus": _OF_THE_FRAMES + _OF_THE_CODEBLOCKS,
    "symbols": _OF_THE_FRAMES + _OF_THE_CODEBLOCKS + _OF_THE_SYMBOLS,
    "recording": _OF_THE_FRAMES + _OF_THE_CODEBLOCKS + _OF_THE_SYMBOLS + _OF_THE_SIGNAL,
}
_CONFIRMING_PIECES = 64


def flags_between(given: Link, better: Link) -> str:
    words = []
    for name, value in changed_keys(better, given).items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
        elif name != "frame_length" or given.frame_bits != better.frame_bits:
            words.append(f"--{flag} {'none' if value is None else as_text(value)}")
    return " ".join(words)


def _mended(kind: str, given: Link, found: Findings) -> Link | None:
    """Returns the user's link with the findings in it, but not their small differences."""
    keys: dict[str, Any] = {name: Link.option(name).default for name in _KEYS_BY_KIND[kind]}
    keys |= {name: value for name, value in found.keys.items() if name in (*keys, "modulation")}
    for name in ("subcarrier", "symbol_rate") if kind == "recording" else ():
        rates = given.symbol_rates if name == "symbol_rate" else filter(None, [given.subcarrier])
        if keys[name] and any(abs(keys[name] / rate - 1) < 1e-3 for rate in rates):
            del keys[name]
    if keys.get("modulation") == given.modulation and "symbol_rate" not in keys:
        keys = {name: value for name, value in keys.items() if name not in ("rolloff", "bt")}
    try:
        return replace(given, **keys)
    except ArgumentError:
        return None


def _is_confirmed(source: Input, link: Link) -> bool:
    decoder = make_decoder(source.kind, link)
    with redirected(lambda message: None):
        for items, marks, _ in islice(source.peek(), _CONFIRMING_PIECES):
            if carry_information(
                [frame.data for frame in decoder.push(items, marks) if frame.good]
            ):
                return True
        return carry_information([frame.data for frame in decoder.flush() if frame.good])


def _faults(given: Link, better: Link | None, found: Findings) -> list[str]:
    """Says which stage the findings show to have failed."""
    marker, known = given.marker_digits, better or given
    if (known.modulation, known.symbol_rate) != (given.modulation, given.symbol_rate):
        return ["The signal has another modulation or symbol rate."]
    if not given.marker_length or (given.code.needs_soft_symbols() and found.evidence):
        return []
    if known.marker_digits != marker or not any(
        each.subject == "Marker" for each in found.evidence
    ):
        return [f"The marker {marker} was not found."]
    if any(getattr(known, name) != getattr(given, name) for name in _OF_THE_SYMBOLS):
        return [f"The marker {marker} was not found with this code and waveform."]
    expected, bits = given.frame_bits + given.parity_bits, found.block_bits
    if bits and abs(bits - expected) > given.slip:
        return [
            f"There are {bits} bits ({bits / 8:g} bytes) between markers, but frame and parity "
            f"have {expected}."
        ]
    return []


def explain_failure(source: Input, delivery: Delivery, reception: Reception | None) -> list[str]:
    """Why there is no good frame."""
    given, tally = delivery.link, delivery.tally
    counts = {
        "Reed-Solomon": tally.failed_reed_solomon,
        "the block code": tally.failed_code,
        "the CRC": tally.failed_crc,
    }
    unlocked = reception.explain_failure() if reception else []
    lines = unlocked + [f"{n} frame(s) failed {stage}." for stage, n in counts.items() if n]
    if source.kind == "sfdus":
        return lines or ["The input holds nothing to decode."]
    found = Findings()
    if source.kind == "cadus" and not given.marker_length and (piece := next(source.peek(), None)):
        found = unmarked_code(piece.items, (given.frame_bits + given.parity_bits) // 8)
    if not found.frames:
        found = identify(source, given.marker_digits, is_brief=True)
    # A marker that is only a guess is no ground for advice.
    better = _mended(source.kind, given, found) if found.is_sure else None
    if better and not _is_confirmed(source, better):
        better = None
    if source.kind != "frames" and not unlocked and "holds nothing" not in found.stopped:
        lines += _faults(given, better, found)
    if better and (flags := flags_between(given, better)):
        is_proved = found.is_checked or source.kind == "frames"
        return [
            *lines,
            *["No check proves the frames that this gives."] * (not is_proved),
            f"Try {flags}",
        ]
    if given.code.needs_soft_symbols() and tally.failed_code:
        return [
            *lines,
            f"The signal may be too weak; this code needs an Eb/N0 of {given.threshold_db:.1f} dB.",
        ]
    if any(counts.values()):
        return [*lines, "No other code, length or CRC setting gives a good frame."]
    return [*lines, *([] if unlocked else filter(None, [found.stopped]))]


def explain_frame_length(source: Input, link: Link) -> str | None:
    """Says so if a dump's headers show that its frames have another length."""
    if source.kind != "frames" or link.crc or link.frame_type == "tdm":
        return None
    data = b""
    for piece in source.peek():
        if len(data := data + bytes(piece.items)) >= min(64 * link.frame_bytes, 1 << 18):
            break
    size = link.frame_bytes
    frames = first_frames(data, size, 64)
    found = identify_frames(data[: 1 << 18])
    length = found.keys.get("frame_length", size)
    fits = bool(frames) and header_share(frames) > 0.5
    if length != size and (not fits or size % length == 0):
        crc = " --crc" * found.keys["crc"]
        return f"Its frames have {length} bytes, and not {size}. Try --frame-length {length}{crc}"
    if not fits and data and source.size and source.size % size:
        return (
            f"It is no whole number of frames of {size} bytes, and those have no CCSDS headers. If "
            "the length is right even so, give --frame-type tdm"
        )
    return None


def explain_contents(delivery: Delivery) -> list[str]:
    """Why good frames gave fewer packets than they might."""
    link, sample, lines = delivery.link, delivery.tally.sample, []
    if link.frame_type == "tdm" or not sample:
        return []
    if unrecognised := delivery.demultiplexer.unrecognised:
        wanted = "TM, AOS or USLP" if link.frame_type == "auto" else link.frame_type.upper()
        lines.append(f"{unrecognised} frame(s) are not {wanted} transfer frames.")
    # The sequence is itself a codeword, so Reed-Solomon may pass frames that still have it.
    toggled = [native.randomized(frame, link.randomizer_period) for frame in sample]
    if header_share(sample) < 0.7 < header_share(toggled):
        other = replace(link, randomized=not link.randomized, randomizer_period=255)
        lines.append(
            f"Their headers would be those of transfer frames with {flags_between(link, other)}"
        )
    elif not link.crc and len(set(passing_crc(sample))) > max(len(sample) / 2, 2):
        lines.append("The frames end in a CRC, which was read as data. Packets join up with --crc")
    elif flags := flags_between(link, best_layout(sample, link)[0]):
        lines.append(f"The packets are wrong or missing. They join up with {flags}")
    seen = {channel.virtual_channel for channel in delivery.demultiplexer.channels}
    lines += [
        f"There is no frame of channel {vc}." for vc in delivery.virtual_channels if vc not in seen
    ]
    for channel, counts in (
        () if any("join up" in line for line in lines) else delivery.assembler.counts.items()
    ):
        name, found = f"Channel {channel.virtual_channel}", counts.packets.total()
        if counts.other_versions.total() > found + counts.encapsulated:
            (version, _), *_ = counts.other_versions.most_common(1)
            hint = "; is insert_zone right?" if channel.version == AOS else "."
            lines.append(
                f"{name}: its packets are not version 1 space packets: their version field is "
                f"{version:03b}, not 000{hint}"
            )
        elif counts.unpacketed:
            lines.append(f"{name}: {counts.unpacketed} frame(s) say that they hold no packets.")
        elif counts.cut + counts.bad_pointers > max(found, 4) and channel.version == AOS:
            lines.append(f"{name}: packets do not join up; are crc, ocf and insert_zone right?")
    return lines[:10]


def shows_losses(delivery: Delivery, reception: Reception) -> bool:
    """Whether frames are known to be lost, or the signal came and went."""
    tally, channels = delivery.tally, delivery.demultiplexer.channels.values()
    failed = tally.failed_reed_solomon + tally.failed_code + tally.failed_crc
    return bool(failed or any(each.lost for each in channels) or reception.symbols.locks > 1)


def warn_of_spike(source: Input) -> None:
    """The line is not removed unasked, since a carrier that was made or tracked lies there too."""
    if source.may_have_spike():
        warn(
            f"{source.path}: has a steady line at 0 Hz. If that is the radio's spike and not the "
            "carrier, it costs frames; give --remove-spike"
        )
