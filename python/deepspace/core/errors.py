"""This package's exceptions, and how it issues warnings."""

import contextlib
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import TypeVar

from .safe_text import shown

T = TypeVar("T")


class Error(Exception):
    """The base of everything that this package raises."""

    def __init__(self, message: str = "") -> None:
        super().__init__(shown(message))


class ArgumentError(Error, ValueError):
    """An argument asks for what cannot be done."""


class SampleRateError(ArgumentError):
    """A format cannot hold a sample rate. `reason` is the message without its advice."""

    def __init__(self, message: str, reason: str = "", sample_rate: float = 0.0) -> None:
        super().__init__(message)
        self.reason = reason
        self.sample_rate = sample_rate


class SeveralChannelsError(ArgumentError):
    """One stream was asked of files that hold several channels."""


class FileError(Error, OSError):
    """The system refused to open, read or write."""


class FormatError(Error, ValueError):
    """A file does not hold what its format requires."""


class SampleIndexError(ArgumentError, IndexError):
    """A recording has no such sample."""


class RecordingWarning(UserWarning):
    """Something that the user should know, and that did not stop the work."""


class Note(str):
    """A message that only informs. It travels as warnings do, but Python does not issue it."""


class Shortfall(str):
    """A warning that the result lacks part of what was asked for. The command then fails."""


_listeners: ContextVar[tuple[Callable[[str], None], ...]] = ContextVar("listeners", default=())


def warn(message: str) -> None:
    """Issue a RecordingWarning, unless warnings are redirected."""
    listeners, message = _listeners.get(), type(message)(shown(message))
    if not listeners:
        if not isinstance(message, Note):
            warnings.warn(message, RecordingWarning, stacklevel=2)
        return
    token = _listeners.set(listeners[:-1])
    try:
        listeners[-1](message)
    finally:
        _listeners.reset(token)


def current_listener() -> Callable[[str], None]:
    """Returns a function that warns as `warn` does here and now, but later and on any thread."""
    listeners = _listeners.get()

    def later(message: str) -> None:
        token = _listeners.set(listeners)
        try:
            warn(message)
        finally:
            _listeners.reset(token)

    return later


@contextlib.contextmanager
def ending_at_failure(items: Iterable[T]) -> Iterator[Iterator[T]]:
    """Lets an input that fails end instead, so that its work is completed. It then raises."""
    failures: list[Error] = []

    def until_failure() -> Iterator[T]:
        try:
            yield from items
        except Error as error:
            failures.append(error)

    yield until_failure()
    if failures:
        raise failures[0]


def warn_all(messages: Iterable[str]) -> None:
    for message in messages:
        warn(message)


@contextlib.contextmanager
def redirected(listener: Callable[[str], None]) -> Iterator[None]:
    """Give warnings to a function. If it warns, that goes where warnings went before."""
    token = _listeners.set((*_listeners.get(), listener))
    try:
        yield
    finally:
        _listeners.reset(token)
