"""Gives a function or a block its options as arguments."""

import functools
import inspect
import textwrap
from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

from .table import Option

Function = TypeVar("Function", bound=Callable[..., Any])
_Parameter = inspect.Parameter


@functools.cache
def _entry(name: str, help: str) -> str:
    return textwrap.fill(f"{name}: {help}", 96, initial_indent=" " * 4, subsequent_indent=" " * 8)


def _describe(options: Iterable[Option]) -> str:
    return "\n".join(["Options:", *(_entry(each.name, each.help) for each in options)])


def takes(
    *options: Option, positional: str = "", any_key: bool = False
) -> Callable[[Function], Function]:
    """Decorates a function that ends in `**options`.

    The function gets the options that its caller gave, checked. Those
    named in `positional` may also be given by position, after the function's own arguments. Any
    other keyword is a TypeError, unless `any_key` lets the function judge it.
    """

    def decorate(function: Function) -> Function:
        plain = inspect.signature(function)
        *own, rest = plain.parameters.values()
        keywords = [
            _Parameter(each.name, _Parameter.KEYWORD_ONLY, default=each.default) for each in options
        ]
        first = [
            p.replace(kind=p.POSITIONAL_OR_KEYWORD)
            for p in keywords
            if p.name in positional.split()
        ]
        others = [each for each in keywords if each.name not in positional.split()]
        signature = plain.replace(parameters=[*own, *first, *others, *([rest] if any_key else [])])

        @functools.wraps(function)
        def checked(*arguments: Any, **named: Any) -> Any:
            try:
                given = dict(signature.bind(*arguments, **named).arguments)
            except TypeError as error:
                raise TypeError(f"{function.__qualname__}() {error}") from None
            given |= given.pop(rest.name, {})
            fixed = [given.pop(each.name, each.default) for each in own]
            parsed = {x.name: x.parse(given[x.name]) for x in options if x.name in given}
            return function(*fixed, **given | parsed)

        checked.__doc__ = "\n\n".join(filter(None, [inspect.getdoc(function), _describe(options)]))
        vars(checked).update(__signature__=signature, options=options)
        return cast(Function, checked)

    return decorate


def options_of(taker: object) -> tuple[Option, ...]:
    """Returns the options of a function or a block that `takes` has decorated."""
    function = inspect.getattr_static(taker, "__init__") if inspect.isclass(taker) else taker
    return cast(tuple[Option, ...], getattr(function, "options", ()))
