import re
import subprocess
import sys
from pathlib import Path

import ccsds
import pytest
from command import gr_deepspace
from gnuradio import deepspace
from manual import run_shell, samples

ROOT = Path(__file__).parents[2]
PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "CHANGELOG.md",
    *sorted((ROOT / "docs").glob("*.md")),
]
# These need a new machine, a compiler's minutes or a package index.
INSTALLS = re.compile(
    r"^(scripts/|source build/|cmake |/usr/bin/python3 |~/radio|conda |pip |rattler-build )",
    re.MULTILINE,
)
# What the commands of a page take for granted.
GIVEN = {
    "command.md": "rtl_sdr() { head -c 5000000 /dev/urandom; }",
    "links.md": f"cp {ROOT}/examples/link.yml craft.yml",
    "predicts.md": """printf '%s\\n' \\
        '1 99999U 26001A   26039.50000000  .00000000  00000-0  00000-0 0  9999' \\
        '2 99999  97.5000  10.0000 0010000  20.0000 340.0000 15.10000000    17' > sat.tle""",
    "steering.md": """gr_deepspace simulate ifms_folder --to ifms --sample-rate 49.7k
        gr_deepspace simulate wide.prd
        printf '12:0%s:00 8420001600 0 0 0 0\\n' 0 1 > pass.dlf""",
    "telemetry.md": f"cp {ROOT}/examples/link.yml craft.yml",
    "README.md": "gr_deepspace simulate pass.prd",
}


def commands(page):
    return [sample for sample in samples(page, "sh") if not INSTALLS.search(sample)]


@pytest.mark.parametrize("page", [*filter(commands, PAGES)], ids=lambda page: page.name)
@pytest.mark.slow
def test_the_commands_run(tmp_path, page):
    frames = ccsds.carry([ccsds.packet(7, 100, n) for n in range(9)], 217)
    ccsds.encode(frames, **ccsds.CONCATENATED | {"interleave": 1}).tofile(tmp_path / "pass.f32")
    run_shell("\n".join([GIVEN.get(page.name, ""), *commands(page)]), tmp_path)


def test_the_link_files_read(tmp_path):
    (sample,) = samples(ROOT / "docs/links.md", "yaml")
    (tmp_path / "link.yml").write_text(sample)
    assert deepspace.read_link(tmp_path / "link.yml").frame_bytes == 1115


def test_each_message_in_troubleshooting_is_one_that_the_code_has():
    files = (p for part in ("lib", "python", "cmake") for p in (ROOT / part).rglob("*.*"))
    code = "".join(p.read_text() for p in files if p.suffix in (".cc", ".h", ".py", ".cmake"))
    code = re.sub(r'"\s+f?"', "", code)
    page = (ROOT / "docs/troubleshooting.md").read_text().partition("## From other programs")[0]
    cells = re.findall(r"^\| (`[^|]*) \|", page, re.MULTILINE)
    parts = [part for cell in cells for part in re.findall(r"`([^`]*)`", cell)]
    assert len(parts) > 30
    assert [part for part in parts if part not in code] == []


@pytest.mark.parametrize("page", [p for p in PAGES if samples(p, "python")], ids=lambda p: p.name)
def test_the_python_samples_run(tmp_path, page):
    (tmp_path / "build/demo").mkdir(parents=True)
    gr_deepspace("simulate", tmp_path / ("build/demo/pass.rsr" if page == PAGES[0] else "pass.prd"))
    # A sample that imports nothing goes on from the one before, as in a notebook.
    programs = []
    for sample in samples(page, "python"):
        programs.append(sample if "import " in sample else programs.pop() + sample)
    for sample in programs:
        result = subprocess.run(
            [sys.executable, "-c", sample], cwd=tmp_path, capture_output=True, text=True
        )
        assert (result.returncode, result.stderr) == (0, "")
        assert " :error: " not in result.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub("[',`]", "", heading.lower().replace(" ", "-")) for heading in headings
            ], anchor
