"""This package's exceptions, and how it issues warnings."""

import contextlib
import itertools
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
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
    """Something that the user should know, and that did not stop the work.

    Its first argument is the message, which may be a `Diagnosis`.
    """


class Note(str):
    """A message that only informs. It travels as warnings do, but Python does not issue it."""


class Shortfall(str):
    """A warning that the result lacks part of what was asked for. The command then fails."""


class Diagnosis(str):
    """A sentence on what went wrong, with fields for programs.

    `cause` is a fixed word for the kind of trouble. `advice` has options that are known to help.
    """

    cause: str
    advice: Mapping[str, object]

    def __new__(cls, text: str, cause: str = "", **advice: object) -> "Diagnosis":
        made = super().__new__(cls, shown(text))
        made.cause, made.advice = cause, advice
        return made


class NothingDecodedError(Error):
    """The input was read, but holds no frame that can be delivered. `diagnoses` says why."""

    def __init__(self, message: str = "", diagnoses: Iterable[Diagnosis] = ()) -> None:
        super().__init__(message)
        self.diagnoses = tuple(diagnoses)

    @property
    def advice(self) -> dict[str, object]:
        """The options with which the input does decode, if any were found."""
        return {name: value for each in self.diagnoses for name, value in each.advice.items()}


class NoCommonSignalError(Error):
    """The inputs were read, but share no signal or no time."""


def as_options(values: Mapping[str, object]) -> str:
    """Spells options for a message. There an option stands in backticks, as Python takes it.

    The command turns what is between those into its own flags.
    """
    spelt = (
        f"{value:.14g}" if isinstance(value, float) else repr(value) for value in values.values()
    )
    return f"`{', '.join(map('='.join, zip(values, spelt, strict=True)))}`" if values else ""


_listeners: ContextVar[tuple[Callable[[str], None], ...]] = ContextVar("listeners", default=())


def warn(message: str) -> None:
    """Issue a RecordingWarning, unless warnings are redirected."""
    listeners = _listeners.get()
    if (safe := shown(message)) != message:
        message = type(message)(safe)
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


def silenced() -> contextlib.AbstractContextManager[None]:
    """Drops warnings, for work that will be done again or is only a trial."""
    return redirected(lambda message: None)


def each_redirected(items: Iterator[T], listener: Callable[[str], None]) -> Iterator[T]:
    """Redirects the warnings of an iterator, and not those of the code that takes its items."""
    while True:
        with redirected(listener):
            taken = [*itertools.islice(items, 1)]
        if not taken:
            return
        yield taken[0]
