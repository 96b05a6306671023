"""Makes a subcommand of a function: a flag for each of its options, and help that can be read."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import click

from ..core.options.signatures import options_of
from ..core.options.table import Option
from ..formats.read_options import ReadOptions
from ..formats.registry import INPUT_FORMATS
from ..predicts.options import PredictOptions
from ..telemetry.link.file import keys_of
from ..telemetry.link.link import Link
from .wording import use_flags_of, worded

Groups = Mapping[str, str]
"""The title of each group in the help, and the names of its options with spaces between them."""

as_json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
PART = {"Part of the input": "start stop duration channel"}
CAPTURE = {"An input that does not describe itself": "format sample_rate frequency start_time"}

_ONLY_IN_PYTHON = ("executor", "keep", "subchannels", "gaps", "max_gap", "scale", "strict")
_USUAL_NOTE = "These are the usual options. --help-all lists every one, and says more of each."
_LINK_FILE = "A YAML file that describes the link. A flag wins over it."


def _help(option: Option) -> str:
    text, default = option.help, option.default
    if option.name == "format":
        text = text.replace("show it.", f"show it. Choose from {', '.join(INPUT_FORMATS)}.")
    if option.repeats:
        text += " It may be given several times."
    if default in (None, ()) or isinstance(default, bool) or "efault" in text:
        return text
    return f"{text} The default is {f'{default:g}' if isinstance(default, float) else default}."


def _spellings(option: Option) -> list[str]:
    names = [{"format": "from"}.get(option.name, option.name)]
    # These two describe the input, and convert needs that word to tell them from the output's.
    if option in ReadOptions.options() and option.name in ("sample_rate", "frequency"):
        names.append(f"input_{option.name.removeprefix('sample_')}")
    return [f"--{name.replace('_', '-')}" for name in names] + ["-o"] * (option.name == "output")


def _flag(option: Option, spellings: Sequence[str], is_key: bool) -> click.Option:
    settings: dict[str, Any] = {"metavar": option.kind.metavar, "multiple": option.repeats}
    if option.kind.metavar is None:
        settings = {"is_flag": True, "default": None}
        if is_key or option.default is True:
            spellings = [f"{each}/--no-{each[2:]}" for each in spellings]
    elif option.kind.metavar.startswith("["):
        settings |= {"is_flag": False, "flag_value": ""}
    return click.Option([option.name, *spellings], help=_help(option), **settings)


def _subject(name: str | None) -> str:
    subjects = {"Predicts": PredictOptions, "The link": Link, "Reading": ReadOptions}
    holders = (
        title for title, table in subjects.items() if name in vars(table)["__dataclass_fields__"]
    )
    return next(holders, "Other options")


class Subcommand(click.Command):
    """Its callback gets the options of its function that were given, as text, in `options`."""

    def __init__(
        self,
        *arguments: Any,
        function: object = None,
        usual: Groups | None = None,
        takes_link: bool = False,
        without: Iterable[str] = (),
        spelt: Mapping[str, Sequence[str]] | None = None,
        **named: Any,
    ) -> None:
        super().__init__(*arguments, **named)
        self._usual = usual
        own = [x for x in options_of(function) if x.name not in (*_ONLY_IN_PYTHON, *without)]
        names = {each.name for each in own}
        self._keys = [each for each in Link.options() if takes_link and each.name not in names]
        self._options = own + self._keys
        self.params[:0] = [
            _flag(each, (spelt or {}).get(each.name) or _spellings(each), each in self._keys)
            for each in self._options
        ]
        if takes_link:
            self.params.append(click.Option(["--link"], metavar="FILE", help=_LINK_FILE))
        self.params.append(
            click.Option(
                ["--help-all"],
                is_flag=True,
                is_eager=True,
                expose_value=False,
                callback=self._show_all,
                help="Show every option, and exit.",
            )
        )

    def invoke(self, ctx: click.Context) -> Any:
        use_flags_of(self)
        values = {each.name: ctx.params.pop(each.name) for each in self._options}
        given = {name: value for name, value in values.items() if value not in (None, ())}
        if self._keys:
            # A flag can take back a key that a link file or a mission has given.
            unset = [
                x.name
                for x in self._keys
                if x.default is None and str(given.get(x.name)).lower() == "none"
            ]
            given |= {name: None for name in unset if name in given}
            given["link"] = keys_of(ctx.params.pop("link"))
        if self._options:
            ctx.params["options"] = given
        return super().invoke(ctx)

    def _show_all(self, context: click.Context, flag: click.Parameter, is_given: bool) -> None:
        if is_given:
            click.echo(self.whole_help(context))
            context.exit()

    def whole_help(self, context: click.Context) -> str:
        context.meta["shows_all"] = True
        return self.get_help(context)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        use_flags_of(self)
        is_brief = self._usual and not ctx.meta.get("shows_all")
        flags = {each.name: each for each in self.get_params(ctx) if isinstance(each, click.Option)}
        groups = {
            title: [flags.pop(name) for name in names.split()]
            for title, names in (self._usual or {}).items()
        }
        for name, flag in () if is_brief else flags.items():
            groups.setdefault(_subject(name) if self._usual else "Options", []).append(flag)
        for title, members in groups.items():
            records = filter(None, (each.get_help_record(ctx) for each in members))
            rows = [(names, worded(text)) for names, text in records]
            if is_brief:
                rows = [(names, re.split(r"(?<=\.) (?=[A-Z])", text)[0]) for names, text in rows]
            with formatter.section(title):
                formatter.write_dl(rows, col_max=24)
        if is_brief:
            formatter.write_paragraph()
            formatter.write_text(_USUAL_NOTE)


def subcommand(
    name: str, summary: str, function: object = None, **settings: Any
) -> Callable[[Callable[..., Any]], click.Command]:
    """Takes the settings of `Subcommand`."""
    return click.command(name, cls=Subcommand, short_help=summary, function=function, **settings)
