"""How long work tells its progress to a front that shows it."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

Progress = Callable[[int], object]
"""Takes the count of samples, rows or files that were just done."""
Display = Callable[[str, int | None], contextlib.AbstractContextManager[Progress]]

_display: ContextVar[Display | None] = ContextVar("display", default=None)


def unwatched(done: int) -> None:
    """Ignores progress, for work that nobody is watching."""


def progress(title: str, total: int | None) -> contextlib.AbstractContextManager[Progress]:
    display = _display.get()
    return display(title, total) if display else contextlib.nullcontext(unwatched)


@contextlib.contextmanager
def shown_by(display: Display | None) -> Iterator[None]:
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)
