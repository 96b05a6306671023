"""gr_deepspace doctor"""

import click

from ..installation.checks import doctor
from .flags import subcommand
from .terminal import FAULTY, say_table


@subcommand("doctor", "Check the installation.")
@click.option("--register", is_flag=True, help="Tell GNU Radio Companion where the blocks are.")
def command(register: bool) -> None:
    """Check the installation. The exit status is 1 if something is broken.

    \b
    Examples:
      gr_deepspace doctor
      gr_deepspace doctor --register
    """
    say_table(found := doctor(register))
    raise click.exceptions.Exit(FAULTY if any(check.status == "FAIL" for check in found) else 0)
