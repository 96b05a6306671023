"""What the suites share."""

import statistics
import time
from collections.abc import Callable, Iterator

Rows = Iterator[tuple[str, ...]]
ROUNDS = 7


def heading(*names: str) -> Rows:
    yield names
    yield ("---",) * len(names)


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def medians(*trials: Callable[[], float]) -> list[float]:
    """Runs the trials in turn, so that a change in the machine's load falls on all alike."""
    rounds = [[trial() for trial in trials] for _ in range(ROUNDS + 1)]
    return [statistics.median(results) for results in zip(*rounds[1:], strict=True)]
