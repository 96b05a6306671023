"""The demonstration, and the parts of installing that need no second build."""

import subprocess
import sys
import tarfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_demonstration_recovers_what_it_recorded(tmp_path):
    output = subprocess.check_output(
        [sys.executable, ROOT / "scripts/demo.py", tmp_path], text=True
    )
    assert output.count("2026-02-08T12:00:04.000") == 2
    assert output.count("8419877727.77") == 4


def test_a_wrong_pybind11_stops_the_configure_step_with_the_cure(tmp_path):
    (tmp_path / "pybind11Config.cmake").write_text("")
    (tmp_path / "pybind11ConfigVersion.cmake").write_text("set(PACKAGE_VERSION 9.9.0)")
    command = ["cmake", "-S", ROOT, "-B", tmp_path / "build", f"-Dpybind11_DIR={tmp_path}"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode != 0
    assert "apt install pybind11-dev" in " ".join(result.stderr.split())


def test_the_sdist_holds_all_that_a_build_needs(tmp_path):
    command = [sys.executable, "-m", "build", "--sdist", "--no-isolation", "-o", tmp_path, ROOT]
    subprocess.run(command, check=True, capture_output=True)
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as archive:
        packed = {name.partition("/")[2] for name in archive.getnames()}
    folders = ("cmake", "grc", "include", "lib", "python")
    files = (path for folder in folders for path in (ROOT / folder).rglob("*") if path.is_file())
    needed = {str(path.relative_to(ROOT)) for path in files if path.suffix != ".pyc"}
    assert needed | {"CMakeLists.txt", "README.md", "LICENSE"} <= packed
    assert not any(name.startswith("build/") for name in packed)
