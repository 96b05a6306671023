"""The frame synchroniser with its codes, the frame and packet parsers, and telemetry SFDUs."""

import ccsds
import numpy as np
from gnuradio import deepspace
from gnuradio.deepspace.bindings import native
from gnuradio.deepspace.identification.advice import explain_contents
from gnuradio.deepspace.identification.contents import identify_frames
from gnuradio.deepspace.telemetry.delivery.delivery import Delivery

from .harness import Harness, refusable, stored

CHOICES = {
    "frame_length": (16, 8, 40, 223),
    "reed_solomon": ("none", "dual", "conventional"),
    "interleave": (1, 2),
    "randomized": (False, True),
    "crc": (False, True),
    "marker": ("1ACFFC1D", "EB90", "034776C7272895B0", "none", "7"),
    "marker_errors": (None, 0, 1, 7),
    "check_frames": (None, 0, 1, 7),
    "flywheel_frames": (3, 0, 7),
    "slip": (1, 0, 3),
    "convolutional": ("none", "ccsds", "dsn"),
    "waveform": ("nrz-l", "nrz-m", "biphase-l", "biphase-s"),
    "time_tag": ("first", "last", "marker"),
}
SOFT = np.arange(-128, 128, dtype=np.float32)
SOFT[[0, 1, 2, 127, 129, 254, 255]] = np.nan, -np.inf, -3e38, -1e-42, 1e-42, 3e38, np.inf


def decoded(link, items, cut, gap):
    """Symbols are pushed in two parts, with so many missing between them."""
    make = native.SymbolsToFrames if items.dtype == np.float32 else native.BitsToFrames
    decoder = make(link.coding())
    frames = decoder.push(items[:cut], native.Marks(time=native.Time(10**9), sample_rate=1e3))
    frames += decoder.push(items[cut:], native.Marks(gap=gap)) + decoder.flush()
    assert all(0 < len(frame.data) <= link.frame_bytes for frame in frames)
    return [(frame.position, frame.data) for frame in frames if frame.good]


def check_frames(data, folder):
    """A byte for each key of the link, two for a cut, one for a gap, and then the signal."""
    opening, signal = data[:16].ljust(16, b"\0"), np.frombuffer(data[16:], np.uint8)
    keys = zip(CHOICES.items(), opening, strict=False)
    with refusable():
        link = deepspace.Link(**{key: values[n % len(values)] for (key, values), n in keys})
        plain = link.convolutional == "none" and link.waveform == "nrz-l"
        items = np.unpackbits(signal) if plain else SOFT[signal]
        cut = max(int.from_bytes(opening[13:15], "big") % (len(items) + 1), 1)
        in_parts = decoded(link, items, cut, opening[15])
        assert opening[15] or in_parts == decoded(link, items, len(items), 0), "the cut matters"


CODES = (
    {"turbo": "1/2", "frame_length": 223},
    {"ldpc": "4/5", "frame_length": 128, "randomized": True},
    {"ldpc": "4/5", "ldpc_block": 128, "ldpc_codewords": 2, "frame_length": 40},
    {"puncture": "7/8", "descrambler": "iess-308", "frame_length": 100, "crc": True},
)


def check_codes(data, folder):
    """A byte for the code, two for a cut, one for a gap, and then the symbols."""
    opening, items = data[:4].ljust(4, b"\0"), SOFT[np.frombuffer(data[4:], np.uint8)]
    link = deepspace.Link(**CODES[opening[0] % len(CODES)])
    cut = max(int.from_bytes(opening[1:3], "big") % (len(items) + 1), 1)
    in_parts = decoded(link, items, cut, opening[3])
    assert opening[3] or in_parts == decoded(link, items, len(items), 0), "the cut matters"


def code_seeds():
    for number, keys in enumerate(CODES):
        encoder = native.FramesToSymbols(deepspace.Link(**keys).coding())
        frames = np.random.default_rng(0).integers(0, 256, 450, np.uint8)
        whole = frames[: len(frames) - len(frames) % keys["frame_length"]]
        levels = np.r_[encoder.push(whole)[0], encoder.flush()[0]]
        yield bytes([number, 9, 0, 0]) + (128 + 40 * levels).astype(np.uint8).tobytes()


def frame_seeds():
    for link in (
        {},
        {"crc": True},
        {"reed_solomon": "dual", "randomized": True},
        {"reed_solomon": "conventional", "interleave": 2, "crc": True},
        {"reed_solomon": "dual", "frame_length": 223},
        {"convolutional": "ccsds", "waveform": "nrz-m"},
        {"waveform": "biphase-l"},
    ):
        frames = ccsds.random_frames(4, link.get("frame_length", 16) - 2)
        frames = [ccsds.with_crc(frame) for frame in frames]
        opening = [values.index(link.get(key, values[0])) for key, values in CHOICES.items()]
        soft = "waveform" in link
        signal = (ccsds.encode(frames, **link) * 40 + 128).astype(np.uint8).tobytes()
        yield bytes([*opening, 1, 7, 0]) + (signal if soft else ccsds.cadus(frames, **link))


def check_packets(data, folder):
    """A byte for the frames' length and one for the link, and then the frames."""
    size, flags = data[:2].ljust(2, b"\0")
    frames = [data[at : at + size + 1] for at in range(2, len(data), size + 1)]
    written = []

    class Kept:
        def write(self, packet, vc, apid):
            written.append(packet)

    with refusable():
        link = deepspace.Link(
            frame_type=("auto", "tm", "aos", "uslp")[flags % 4],
            crc=bool(flags & 4),
            ocf=bool(flags & 8),
            spacecraft=42 if flags & 16 else None,
            insert_zone=flags >> 5,
        )
        delivery = Delivery(link, packets=[Kept()])
        for frame in frames:
            delivery.push(native.Frame(frame))
        delivery.flush()
        # These try hundreds of layouts, so they would leave little time for the parsers.
        if len(data) % 8 == 0:
            explain_contents(delivery, frames[:200])
            identify_frames(data)
    assert all(len(packet) == 7 + int.from_bytes(packet[4:6], "big") for packet in written)
    assert all(packet[0] >> 5 == 0 for packet in written)
    assert sum(map(len, written)) <= len(data)


def packet_seeds():
    packets = [ccsds.packet(7 + n % 2, size, n) for n, size in enumerate((7, 30, 9, 50, 12))]
    for make, header, flags in (
        (ccsds.tm_frame, {}, 0),
        (ccsds.tm_frame, {"secondary": b"abc", "ocf": b"1234"}, 1),
        (ccsds.aos_frame, {}, 16),
        (ccsds.aos_frame, {"secondary": b"ab", "ocf": b"1234"}, 2 | 8 | 2 << 5),
    ):
        frames = ccsds.carry(packets, 20, make, **header)
        yield bytes([len(frames[0]) - 1, flags]) + b"".join(frames)


def check_sfdus(data, folder):
    found = []
    with refusable():
        found += deepspace.read_sfdus(stored(folder, "in.sfdu", data))
    assert all(sfdu.frame.data in data for sfdu in found)
    for sfdu in found:
        if time := sfdu.frame.earth_received_time:
            assert time.seconds.to_bytes(8, "big", signed=True) in data
            assert 0 <= time.fraction < 1
    again = b"".join(sfdu.to_bytes() for sfdu in found)
    assert len(again) <= len(data)


def sfdu_seeds():
    frames = [native.Frame(data) for data in (b"a frame", b"GRDS2I00T001 within", b"xy")]
    frames[0].earth_received_time = native.Time(10**9, 0.25)
    yield b"".join(deepspace.SFDU(frame, 24, 7, n).to_bytes() for n, frame in enumerate(frames))


HARNESSES = {
    "codes": Harness(check_codes, code_seeds, 8000),
    "frames": Harness(check_frames, frame_seeds, 3000),
    "packets": Harness(check_packets, packet_seeds, 600),
    "sfdus": Harness(check_sfdus, sfdu_seeds, 600),
}
