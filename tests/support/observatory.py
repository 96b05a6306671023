"""VDIF frames and GUPPI blocks, built with none of our code."""

import struct

import numpy as np
import spec

EPOCH, EPOCH_START = 52, 1_767_225_600


def vdif_frame(codes, number, per_second=10, thread=0, invalid=False):
    """Takes signed codes of 8 bits, as I and Q."""
    second, frame = divmod(number, per_second)
    words = [
        invalid << 31 | spec.T0 - EPOCH_START + second,
        EPOCH << 24 | frame,
        4 + codes.size // 8,
        1 << 31 | 7 << 26 | thread << 16 | 0x5858,
    ]
    return struct.pack("<8I", *words, 0, 0, 0, 0) + (codes + 128).astype("u1").tobytes()


def vdif_frames(codes, each=200, **options):
    return [vdif_frame(part, n, **options) for n, part in enumerate(codes.reshape(-1, each, 2))]


def guppi_block(codes, bits, **cards):
    """Takes codes by channel, sample, polarisation, and I or Q."""
    if bits < 8:
        groups = (codes.reshape(-1, 8 // bits) % 2**bits) << np.arange(8 - bits, -1, -bits)
        body = groups.sum(1).astype("u1").tobytes()
    else:
        body = codes.astype(f"<i{bits // 8}").tobytes()
    usual = {"BACKEND": "'GUPPI'", "OBSFREQ": 8420.0, "OBSBW": 0.004, "TBIN": 0.001, "PKTSIZE": 64}
    usual |= {"OBSNCHAN": len(codes), "NPOL": 4, "NBITS": bits, "BLOCSIZE": len(body)}
    cards = usual | {"STT_IMJD": 61079, "STT_SMJD": 43200} | cards
    header = "".join(
        f"{key:8}= {value:>20}".ljust(80) for key, value in cards.items()
    ) + "END".ljust(80)
    unit = 512 if cards.get("DIRECTIO") else 1
    return b"".join(part + bytes(-len(part) % unit) for part in (header.encode(), body))
