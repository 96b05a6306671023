"""The stages that steer, resample and cut channels. The blocks run the same C++."""

from collections.abc import Iterator, Sequence
from typing import Any

from ..bindings import native
from ..core.errors import warn_all
from ..pipeline.chunk import CHUNK, Chunk, Chunker
from ..pipeline.native_stage import NativeChain, NativeStage
from .options import Resampling, Steering


class Steerer(NativeStage):
    def __init__(self, steering: Steering) -> None:
        self._native = native.Steerer(steering.steer_options())
        super().__init__(NativeChain([self._native]), steering)

    def _given(self, made: Any) -> Iterator[Chunk]:
        warn_all(self._native.take_warnings())
        return super()._given(made)


class Channelizer(NativeStage):
    """Each channel is steered, unless it has no steering, and then resampled."""

    def __init__(self, channels: Sequence[tuple[Steering | None, Resampling]], mutes: bool) -> None:
        """With `mutes`, a channel that leaves the input's band gives zeros."""
        self._native = native.Channelizer([channel_options(*each, mutes) for each in channels])
        super().__init__(NativeChain([self._native]), channels, mutes)
        self.outputs = len(channels)
        self._resamplings = [resampling for _, resampling in channels]
        self._chunkers = [self._chunker, *(Chunker() for _ in channels[1:])]

    def push(self, chunk: Chunk) -> Iterator[Any]:
        growth = max(each.ratio(chunk.sample_rate) for each in self._resamplings)
        size = max(int(CHUNK / growth), 1) if growth > 1 else CHUNK
        for at in range(0, len(chunk), size):
            yield from super().push(chunk[at : at + size])

    def _given(self, made: Any) -> Iterator[Any]:
        warn_all(self._native.take_warnings())
        for place, (chunker, marked) in enumerate(zip(self._chunkers, made, strict=True)):
            for chunk in chunker.chunks(*marked):
                row = tuple(chunk if n == place else None for n in range(self.outputs))
                yield row if self.outputs > 1 else chunk


class Resampler(Channelizer):
    """Chunks that have the rate already pass unchanged."""

    def __init__(self, resampling: Resampling) -> None:
        super().__init__([(None, resampling)], False)
        self._arguments = (resampling,)

    def push(self, chunk: Chunk) -> Iterator[Chunk]:
        if self._resamplings[0].ratio(chunk.sample_rate) == 1:
            yield from self.flush()
            yield from self._chunker.chunks(chunk.samples, [(0, chunk.marks)])
        else:
            yield from super().push(chunk)


def channel_options(
    steering: Steering | None, resampling: Resampling, mutes: bool
) -> native.ChannelOptions:
    steers = steering.steer_options(silent_outside_band=mutes) if steering else None
    return native.ChannelOptions(steers, resampling.resample_options())
