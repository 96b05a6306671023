import re
import subprocess
import sys
from pathlib import Path

import pytest
from command import gr_deepspace

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SAMPLE = re.compile(r"```python\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if SAMPLE.search(p.read_text())], ids=lambda p: p.name
)
def test_the_python_samples_run(tmp_path, page):
    (tmp_path / "build/demo").mkdir(parents=True)
    gr_deepspace("simulate", tmp_path / ("build/demo/pass.rsr" if page == PAGES[0] else "pass.prd"))
    for sample in SAMPLE.findall(page.read_text()):
        result = subprocess.run(
            [sys.executable, "-c", sample], cwd=tmp_path, capture_output=True, text=True
        )
        assert (result.returncode, result.stderr) == (0, "")
        assert " :error: " not in result.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings], anchor
