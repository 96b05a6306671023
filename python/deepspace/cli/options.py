"""Types and flags that several subcommands have, and that no table of options gives."""

from typing import Any

import click

from ..core.errors import ArgumentError, warn
from ..core.options import kinds
from ..formats.destination import Destination
from ..formats.request import Request
from ..science.options import STEER
from .flags import FILE, Decorator


class Checked(click.ParamType):
    """A flag's value, checked as an option of this kind is."""

    def __init__(self, kind: kinds.Kind) -> None:
        self._kind = kind
        self.name = kind.metavar or ""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._kind.parse("the value", value)
        except ArgumentError as error:
            self.fail(str(error), param, ctx)


HERTZ, RATE, NUMBER, TIME = map(Checked, (kinds.HERTZ, kinds.RATE, kinds.NUMBER, kinds.TIME))

overwrite = click.option("--overwrite", is_flag=True, help=Destination.option("overwrite").help)
overwrite_other = click.option(
    "--overwrite",
    is_flag=True,
    help="Replace any file that exists. Without it, only an earlier output of the same kind is "
    "replaced.",
)
steer = click.option("--steer", type=FILE, help=STEER.help)
remove_spike = click.option(
    "--remove-spike",
    is_flag=True,
    help="First remove the steady line that many radios have at 0 Hz, with all that lies within "
    "about 5 Hz of it.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")


def plot(subject: str) -> Decorator:
    """Gives a command the argument `plot`: None, a file's name, or an empty name for a window."""
    help_text = f"Draw {subject}. The plot goes to FILE, or to a window if none is named."
    return click.option("--plot", is_flag=False, flag_value="", metavar="[FILE]", help=help_text)


def warn_of_unused_site(request: Request, predicts: object, flag: str) -> None:
    """A site serves only to turn an orbit into predicts, so those have been forgotten."""
    if request.site is not None and not predicts:
        warn(f"--site is not used, and nothing is steered, since no orbit is given as {flag}")
