"""Keeps a flowgraph's outputs off the files that its blocks read."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

from ..bindings import native
from ..files.inputs_in_use import claiming_inputs

Method = TypeVar("Method", bound=Callable[..., None])


def claims_its_inputs(method: Method) -> Method:
    """Decorates a block's method. The files that it reads are claimed until the block is done."""

    @functools.wraps(method)
    def claiming(block: Any, *arguments: Any, **named: Any) -> None:
        with claiming_inputs() as claims:
            method(block, *arguments, **named)
            native.claim_for(block.to_basic_block(), list(claims))

    return cast(Method, claiming)
