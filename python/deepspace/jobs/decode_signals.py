"""Decodes all the signals of one input side by side, each with its own link and in its own time."""

import copy
from collections.abc import Iterator, Mapping
from typing import Any

from ..bindings import native
from ..core.errors import Diagnosis, Shortfall, warn
from ..identification.link_choice import links_of_all, nothing_decoded
from ..pipeline.chunk import Chunk, Relay
from ..pipeline.stage import Runner
from ..telemetry.decoding.inputs import TelemetryInput
from ..telemetry.decoding.receiver import Receiver
from ..telemetry.delivery.delivery import FrameTally
from ..telemetry.link.link import Link
from .decode_inputs import Began, Ended


class _Signal:
    def __init__(self, link: Link, first: float, end: float) -> None:
        self.link, self._first, self._end = link, first, end
        self.receiver, self.tally, self.frames = Receiver(link), FrameTally(), list[native.Frame]()
        self._runner, self._relay = Runner(self.receiver), Relay()

    def push(self, chunk: Chunk | None, at: int) -> None:
        if chunk is None or (at < self._end and at + len(chunk) > self._first):
            for frame in self._runner.push(0, chunk and self._relay.take(chunk)):
                self.tally.add(frame)
                self.frames += [frame] if frame.good else []


class AllSignals:
    """`sources` has the input once for each signal, so that each can have outputs of its own."""

    def __init__(self, source: TelemetryInput, keys: Mapping[str, object]) -> None:
        source.require_samples_for(all=True)
        band, links = links_of_all(source, keys)
        self._source, self.sources = source, [copy.copy(source) for _ in links]
        self._signals = [_Signal(link, *band.span(target.signal)) for target, link in links]
        for each, (target, _) in zip(self.sources, links, strict=True):
            each.signal = target.number

    def items(self) -> Iterator[Any]:
        """Reads the input once. Then yields Began, the good frames and Ended for each signal."""
        at = 0
        for chunk in self._source.stream().watched("Decoding"):
            for each in self._signals:
                each.push(chunk, at)
            at += len(chunk)
        for place, each in enumerate(self._signals):
            each.push(None, at)
            if not each.frames:
                warn(Shortfall(f"signal {self.sources[place].signal} gave no frame with its link"))
                continue
            yield Began(place, each.link, self._source.station)
            yield from each.frames
            yield Ended(each.tally, each.receiver.report())
        if not any(each.frames for each in self._signals):
            raise nothing_decoded(self._source, [Diagnosis("No signal gave a frame.", "no_link")])
