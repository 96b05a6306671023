"""Sends the warnings of Python code to a block's log."""

import os

from ..bindings import native
from ..core.errors import Note


def log(block_name: str, message: str) -> None:
    write = native.log_note if isinstance(message, Note) else native.log_warning
    write(block_name, os.fsencode(message))
