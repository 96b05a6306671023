"""The fields of a recording's headers, as tables."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import numpy.typing as npt

from ...core.errors import ArgumentError, warn
from ...core.options import kinds
from ...core.options.signatures import takes
from ...core.options.table import Option
from ...formats.read_options import ReadOptions
from ..recording import Recording, read_options

_LISTED_PROBLEMS = 10


def _names(name: str, value: Any) -> list[str]:
    given = value.split(",") if isinstance(value, str) else value
    return [*dict.fromkeys(str(each).strip() for each in given)]


_FIELDS = Option(
    name="fields",
    kind=kinds.Kind(_names, "A,B"),
    label="Fields",
    help="Give only these fields, in this order.",
)
_OPTIONS = (_FIELDS, *(each for each in ReadOptions.options("command") if each.name != "swap_iq"))


@takes(*_OPTIONS)
def header_pages(source: Any, **options: Any) -> Iterator[npt.NDArray[np.void]]:
    """Yields what `headers` returns, a bounded number of rows at a time."""
    wanted, problems = options.pop("fields", None), 0
    with Recording(read_options(source, **options)) as recording:
        for batch in recording.header_batches():
            for problem in batch.problems:
                problems += problem.kind != "gap"
                if problem.kind != "gap" and problems <= _LISTED_PROBLEMS:
                    warn(str(problem))
            known = list(batch.table.dtype.names or ())
            if unknown := [name for name in wanted or () if name not in known]:
                raise ArgumentError(
                    f"there is no field {unknown[0]!r}; choose from {', '.join(known)}"
                )
            yield batch.table[wanted or known]


@takes(*_OPTIONS)
def headers(source: Any, **options: Any) -> npt.NDArray[np.void]:
    """Returns each record's file number, byte offset, time and stored fields, and warns of damage.

    `source` is a path or an open recording.
    """
    return np.concatenate([*header_pages(source, **options)])
