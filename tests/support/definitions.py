"""A definition in XTCE, for packets of eight bytes."""

from pathlib import Path

from manual import samples

_PAGE = Path(__file__).parents[2] / "docs/tutorial-decode.md"
POWER = next(x for x in samples(_PAGE, "sh") if "<<END" in x).split("END\n")[1]
