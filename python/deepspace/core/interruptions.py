"""What Ctrl-C, a termination and a hang-up do to the command.

A live input is meant to end by a signal. So it then simply ends, between two readings, and all that
follows is completed as usual. Any other work is given up, by KeyboardInterrupt.
"""

import contextlib
import os
import signal
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")
_DRAINING_SECONDS = 0.25
"""A live input is read for so much longer, to take what is already on its way."""
_SAME_REQUEST_SECONDS = 2.0
"""One hang-up or termination often comes as several signals, which must not cut the ending."""


class _EndOfInput(BaseException):
    pass


@dataclass
class _State:
    has_live_input: bool = False
    is_reading: bool = False
    has_ended: bool = False
    asked_at: float | None = None


_state = _State()


def _end_input(*_: object) -> None:
    _state.has_ended = True
    if _state.is_reading:
        _state.is_reading = False
        raise _EndOfInput


def handle_signals() -> None:
    """A signal that the caller ignores, as nohup does, stays ignored."""
    terminals = [number for number in (1, 2) if os.isatty(number)]

    def take(number: int, frame: object) -> None:
        # Printing to a terminal that is gone would fail the work that is left.
        for terminal in terminals if number == signal.SIGHUP else ():
            os.dup2(os.open(os.devnull, os.O_WRONLY), terminal)
        is_first, now = _state.asked_at is None, time.monotonic()
        if _state.asked_at is not None and now - _state.asked_at < _SAME_REQUEST_SECONDS:
            return
        _state.asked_at = now
        if not (is_first and _state.has_live_input):
            raise KeyboardInterrupt
        signal.signal(signal.SIGALRM, _end_input)
        signal.setitimer(signal.ITIMER_REAL, _DRAINING_SECONDS)

    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, take)


def was_interrupted() -> bool:
    return _state.asked_at is not None


def until_interrupted(readings: Iterator[T]) -> Iterator[T]:
    """Yields the readings of a live input, until it ends or the command gets a signal."""
    _state.has_live_input = True
    with contextlib.suppress(_EndOfInput, StopIteration):
        while not _state.has_ended:
            try:
                _state.is_reading = True
                reading = next(readings)
            finally:
                _state.is_reading = False
            yield reading


def cancel_ending() -> None:
    """To be called before the interpreter exits, when it can no longer take the timer's signal."""
    signal.setitimer(signal.ITIMER_REAL, 0)
