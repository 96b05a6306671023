"""Keeps outputs off the files that are read. Whatever opens a file to read it says so here."""

import contextlib
import os
from collections.abc import Iterator
from contextvars import ContextVar

from ..bindings import native

Claims = dict[bytes, native.Claim]
"""No output can take these files while this is kept."""

_claims: ContextVar[tuple[Claims, ...]] = ContextVar("claims", default=())


def note_read(path: str | bytes | os.PathLike[str]) -> None:
    """ "-" is standard input, which may be a file too."""
    name = os.fsencode(path)
    for claims in _claims.get():
        if name not in claims:
            claims[name] = native.Claim.to_read(name)


def release(path: os.PathLike[str]) -> None:
    """Lets an input be replaced, once it has been read and the user has asked for that."""
    for claims in _claims.get():
        for name in [
            x for x in claims if os.path.realpath(x) == os.fsencode(os.path.realpath(path))
        ]:
            del claims[name]


@contextlib.contextmanager
def claiming_inputs() -> Iterator[Claims]:
    """Claims each file that is read within this block."""
    claims: Claims = {}
    token = _claims.set((*_claims.get(), claims))
    try:
        yield claims
    finally:
        _claims.reset(token)
