"""Chooses among a mission's modes, by trying them all on the input."""

import itertools

from ..core.errors import ArgumentError, silenced
from ..pipeline.stage import Runner
from ..telemetry.decoding.decoders import make_decoder
from ..telemetry.decoding.inputs import TelemetryInput
from ..telemetry.link.link import Link
from .contents import carry_information, header_share


def _merit(kind: str, frames: list[bytes]) -> float:
    """Any bytes can be cut into frames, so in a dump it is their headers that count."""
    if not carry_information(frames):
        return 0
    return header_share(frames[:64]) > 0.5 if kind == "frames" else len(frames)


def first_to_decode(source: TelemetryInput, links: list[Link]) -> Link | None:
    """Returns the link that is the first to give frames, and None if none does."""
    decoders = {n: Runner(make_decoder(source.kind, link)) for n, link in enumerate(links)}
    for chunk in itertools.chain(source.peek(), [None]):
        merits = {}
        for number, decoder in list(decoders.items()):
            try:
                with silenced():
                    frames = [*decoder.push(0, chunk)]
            except ArgumentError:
                # This mode does not fit the recording's sample rate.
                if len(decoders) == 1:
                    raise
                del decoders[number]
                continue
            merits[number] = _merit(source.kind, [frame.data for frame in frames if frame.good])
        if any(merits.values()):
            return links[max(merits, key=merits.__getitem__)]
    return None
