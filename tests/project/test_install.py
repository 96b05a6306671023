"""The demonstration, and the parts of installing that need no second build."""

import importlib.metadata
import re
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pytest
import scipy
import yaml
from gnuradio import deepspace
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]


def test_the_demonstration_recovers_what_it_recorded(tmp_path):
    output = subprocess.check_output(
        [sys.executable, ROOT / "scripts/demo.py", tmp_path], text=True
    )
    assert output.count("2026-02-08T12:00:04.000") == 2
    assert output.count("8419877727.77") == 4


@pytest.mark.slow
def test_a_wrong_pybind11_stops_the_configure_step_with_the_cure(tmp_path):
    (tmp_path / "pybind11").mkdir()
    (tmp_path / "pybind11/pybind11.h").write_text(
        '#define PYBIND11_INTERNALS_ID "__pybind11_internals_v99" PYBIND11_COMPILER_TYPE "__"'
    )
    (tmp_path / "pybind11Config.cmake").write_text(f"set(pybind11_INCLUDE_DIR {tmp_path})")
    (tmp_path / "pybind11ConfigVersion.cmake").write_text("set(PACKAGE_VERSION 9.9.0)")
    command = ["cmake", "-S", ROOT, "-B", tmp_path / "build", f"-Dpybind11_DIR={tmp_path}"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode != 0
    message = " ".join(result.stderr.split())
    assert "9.9.0 (__pybind11_internals_v99" in message
    assert "apt install pybind11-dev" in message


@pytest.mark.slow
def test_a_packagers_library_folder_lies_in_the_prefix(tmp_path):
    """conda-forge's builds pass this flag."""
    given = ["-DCMAKE_INSTALL_LIBDIR=lib", f"-DPython_EXECUTABLE={sys.executable}"]
    subprocess.run(["cmake", "-S", ROOT, "-B", ".", *given], cwd=tmp_path, check=True)
    script = (tmp_path / "lib/cmake_install.cmake").read_text()
    assert 'DESTINATION "${CMAKE_INSTALL_PREFIX}/lib" TYPE SHARED_LIBRARY' in script


def test_pip_is_told_to_keep_the_installed_numpy(tmp_path):
    hook = (
        "import sys, scikit_build_core.build as b; b.prepare_metadata_for_build_wheel(sys.argv[1])"
    )
    subprocess.run([sys.executable, "-c", hook, tmp_path], cwd=ROOT, check=True)
    (folder,) = tmp_path.glob("*.dist-info")
    required = [*map(Requirement, importlib.metadata.Distribution.at(folder).requires)]

    def admits(name, version):
        return all(version in each.specifier for each in required if each.name == name)

    major, minor = map(int, np.__version__.split(".")[:2])
    assert admits("numpy", np.__version__)
    assert admits("scipy", scipy.__version__)
    assert not any(admits("numpy", f"{major}.{minor + step}.0") for step in (-1, 1))


def test_the_library_has_a_version_in_its_name():
    loaded = Path("/proc/self/maps").read_text()
    assert f"libgnuradio-deepspace.so.{deepspace.__version__}\n" in loaded


def test_the_conda_recipe_has_this_version_and_what_the_environment_needs_to_run():
    recipe = yaml.safe_load((ROOT / "conda/recipe.yaml").read_text())
    assert recipe["package"]["version"] == deepspace.__version__
    to_run = (ROOT / "environment.yml").read_text().partition("# To run")[2]
    assert set(re.findall(r"- (\S+)", to_run)) < set(recipe["requirements"]["run"])


@pytest.mark.slow
def test_the_sdist_holds_all_that_a_build_needs(tmp_path):
    command = [sys.executable, "-m", "build", "--sdist", "--no-isolation", "-o", tmp_path, ROOT]
    subprocess.run(command, check=True, capture_output=True)
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as archive:
        packed = {name.partition("/")[2] for name in archive.getnames()}
    folders = ("cmake", "grc", "include", "lib", "python")
    files = (path for folder in folders for path in (ROOT / folder).rglob("*") if path.is_file())
    needed = {str(path.relative_to(ROOT)) for path in files if path.suffix != ".pyc"}
    assert needed | {"CMakeLists.txt", "README.md", "LICENSE", "scripts/requirements.py"} <= packed
    assert not any(name.startswith("build/") for name in packed)
