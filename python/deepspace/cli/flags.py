"""Turns options from the tables into a subcommand's flags."""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from ..core.errors import warn
from ..core.options.table import Option
from ..formats.registry import INPUT_FORMATS
from ..formats.request import Request
from ..telemetry.link import Link
from ..telemetry.link_file import keys_of, read_link

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]
Requester = Callable[..., Request]
"""Takes a path and any further options, and returns what the flags ask to read from it."""

FILE = click.Path(path_type=Path, readable=False)


def _help(option: Option) -> str:
    default = option.default
    if default is None or isinstance(default, bool) or "efault" in option.help:
        return option.help
    return (
        f"{option.help} The default is {f'{default:g}' if isinstance(default, float) else default}."
    )


def _flag(option: Option, names: Sequence[str], negatable: bool) -> Decorator:
    spellings = [f"--{name.replace('_', '-')}" for name in names]
    if option.kind.metavar is None:
        spellings = [f"{each}/--no-{each[2:]}" if negatable else each for each in spellings]
        return click.option(option.name, *spellings, is_flag=True, default=None, help=_help(option))
    return click.option(option.name, *spellings, metavar=option.kind.metavar, help=_help(option))


def flags(
    into: str,
    options: Iterable[Option],
    make: Callable[..., Any] = dict,
    spelt: Mapping[str, Sequence[str]] | None = None,
    negatable: bool = False,
) -> Decorator:
    """Gives a command a flag for each option, and the argument `into`.

    That argument is `make` called with the text of the flags that were given. The tables check it.
    `spelt` replaces an option's names, and `negatable` gives each switch a --no- form, as one that
    is on by default always has.
    """
    options = list(options)
    negated = {each.name for each in options if negatable or each.default is True}

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gathered(**arguments: Any) -> Any:
            values = {each.name: arguments.pop(each.name) for each in options}
            given = {
                name: value
                for name, value in values.items()
                if value is not None and (value is not False or name in negated)
            }
            return command(**{into: make(**given)}, **arguments)

        for each in reversed(options):
            _flag(each, (spelt or {}).get(each.name, each.names), each.name in negated)(gathered)
        return gathered

    return decorate


def reading(
    *more: str,
    without: Sequence[str] = (),
    other_formats: Sequence[str] = (),
    spelt: Mapping[str, Sequence[str]] | None = None,
) -> Decorator:
    """Gives a command the flags for reading a recording, and the argument `request`.

    `more` names options, or uses of them, beyond those that every such command has.
    """

    def requester(**given: Any) -> Requester:
        if "start" in given and given.get("stop", "").startswith("+"):
            warn(
                f"--stop {given['stop']} counts from the start of the recording, and not from "
                f"--start; to count from there, use --duration {given['stop'][1:]}"
            )
        return lambda path, **others: Request(
            path=path, channel_picks_output=True, **(given | others)
        )

    options = [
        each
        for each in Request.options()
        if ({each.name} | each.uses) & {"command", *more} and each.name not in without
    ]
    choices = ", ".join([*other_formats, *INPUT_FORMATS])
    options = [
        each.with_changes(help=f"{each.help} Choose from {choices}.")
        if each.name == "format"
        else each
        for each in options
    ]
    return flags("request", options, requester, {"format": ["from"], **(spelt or {})})


def link(without: Sequence[str] = (), **helps: str) -> Decorator:
    """Gives a command `--mission`, `--link`, a flag for each of a link's keys, and `link`.

    `helps` has the help of the keys that mean something special to this command.
    """

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def linked(mission: str | None, link_keys: dict[str, object], **others: Any) -> Any:
            return command(link=read_link(link_keys, mission=mission), **others)

        return link_keys(without, **helps)(linked)

    return decorate


def link_keys(without: Sequence[str] = (), **helps: str) -> Decorator:
    """The same flags, for a command that makes the link from `mission` and `link_keys` itself."""
    keys = [
        each.with_changes(help=helps.get(each.name, each.help))
        for each in Link.options()
        if each.name not in without
    ]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def joined(link_file: Path | None, link_keys: dict[str, object], **others: Any) -> Any:
            unset = [
                each.name
                for each in keys
                if each.default is None
                and str(link_keys.get(each.name)).lower() == "none"
                and each.name in link_keys
            ]
            return command(
                link_keys=keys_of(link_file) | link_keys | dict.fromkeys(unset), **others
            )

        file_help = (
            "A YAML file that describes the link. Its keys are the flags below, with underscores. "
            "A flag wins over the file."
        )
        mission_help = (
            "Take the link of a mission that 'gr_deepspace missions' lists. A file or a flag wins "
            "over it."
        )
        with_keys = flags("link_keys", keys, negatable=True)(joined)
        with_file = click.option("--link", "link_file", type=FILE, help=file_help)(with_keys)
        return click.option("--mission", metavar="NAME[:MODE]", help=mission_help)(with_file)

    return decorate


def reading_telemetry(kinds: Sequence[str]) -> Decorator:
    """Like `reading`, for a command that takes a recording or any of these `kinds` of file."""
    return reading(
        "format",
        "sample_rate",
        "frequency",
        "span",
        "input_predicts",
        "predicts",
        other_formats=kinds,
        spelt={"input_predicts": ["input_predicts"]},
    )
