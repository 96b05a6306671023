"""Runs the receiver without a flowgraph, for tests that need many signals."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from gnuradio import deepspace
from gnuradio.deepspace.bindings import native
from gnuradio.deepspace.telemetry.decoding.steps import chain_of, demodulation_steps

_PIECE = 30_011


@dataclass
class Received:
    symbols: np.ndarray
    frames: list
    statuses: list
    """The demodulator's."""
    carrier_hz: list
    """The frequency in each interval for which a residual carrier was in lock."""

    @property
    def data(self):
        return [frame.data for frame in self.frames]

    @property
    def locks(self):
        """Each change of the lock."""
        states = [False, *(status.locked for status in self.statuses)]
        return [after for before, after in pairwise(states) if before != after]

    def median(self, name):
        return np.nanmedian([getattr(status, name) for status in self.statuses])


def receive(samples, wave, start=None, **keys):
    link, log = deepspace.Link(**{"frame_length": 60} | wave.link() | keys), native.StatusLog()
    stage = chain_of(demodulation_steps(link, link.signal(wave.sample_rate)), log)
    decoder = native.SymbolsToFrames(link.after_demodulation().decoding())
    samples, marks = np.asarray(samples, np.complex64), start and native.Marks(time=start)
    made = [
        stage.push(samples[at : at + _PIECE], None if at else marks)
        for at in range(0, len(samples), _PIECE)
    ]
    made.append(stage.flush())
    frames = []
    for symbols, placed in made:
        runs = {0: None} | dict(placed)
        for first, end in pairwise([*runs, len(symbols)]):
            frames += decoder.push(symbols[first:end], runs[first])
    statuses = log.take()
    return Received(
        np.concatenate([symbols for symbols, _ in made]),
        [frame for frame in frames + decoder.flush() if frame.good],
        [status for status in statuses if not status.of_carrier],
        [status.residual_hz for status in statuses if status.of_carrier and status.locked],
    )
