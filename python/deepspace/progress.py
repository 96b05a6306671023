"""How long work tells how far it has got."""

from collections.abc import Callable

Progress = Callable[[int], object]
"""Takes the count of samples or bytes that were just done."""


def unwatched(done: int) -> None:
    """The progress of work that nobody follows."""
