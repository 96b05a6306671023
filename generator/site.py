"""Hooks for MkDocs, which add the pages that do not lie in docs/, and adjust the search."""

import re
import sys
from pathlib import Path
from typing import Any

from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File

ROOT = Path(__file__).parents[1]
_OUTSIDE = {
    "README.md": "index.md",
    "CHANGELOG.md": "changelog.md",
    "CONTRIBUTING.md": "contributing.md",
}


def _relinked(text: str) -> str:
    for name, page in _OUTSIDE.items():
        text = re.sub(rf"\]\((\.\./)?{name}", f"]({page}", text)
    return text.replace("](docs/", "](").replace("](LICENSE)", "](LICENSE.txt)")


def on_files(files: Any, config: Any) -> Any:
    # MkDocs loads this file by its path, and not as a part of its package.
    sys.path.insert(0, str(ROOT))
    from generator import reference

    pages = {page: (ROOT / name).read_text() for name, page in _OUTSIDE.items()} | {
        "LICENSE.txt": (ROOT / "LICENSE").read_text(),
        "reference/blocks.md": reference.blocks_page(),
        "reference/python.md": reference.python_page(),
        "reference/command.md": reference.command_page(),
    }
    for name, text in pages.items():
        files.append(File.generated(config, name, content=text))
    return files


def on_page_markdown(markdown: str, **others: Any) -> str:
    return _relinked(markdown)


def on_post_build(config: Any) -> None:
    """Makes the search take words such as SDR++ and --timezone, whose signs are its operators."""
    worker = Path(config.site_dir, "search", "worker.js")
    before, call, after = worker.read_text().partition("index.search(query)")
    if not call:
        raise PluginError(f"{worker}: no longer searches in the way that generator/site.py expects")
    worker.write_text(before + 'index.search(query.replace(/[-+:^~]/g, " "))' + after)
