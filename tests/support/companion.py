"""GNU Radio Companion, which a conda environment may lack."""

import importlib.util
import inspect
import os
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import gr

INSTALLED = Path(sys.prefix) / "share/gnuradio/grc/blocks"
DEFINITIONS = sorted(INSTALLED.glob("deepspace_*"))


def has(component):
    """Such as grc or uhd."""
    found = importlib.util.find_spec(f"gnuradio.{component}")
    return bool(found and found.origin)


def require(*components):
    for component in components:
        if not has(component):
            pytest.skip(f"GNU Radio's component {component} is not installed")


def grcc(folder, *flowgraphs):
    require("grc")
    environment = os.environ | {"GRC_BLOCKS_PATH": str(INSTALLED), "HOME": str(folder)}
    return subprocess.run(
        ["grcc", "-o", folder, *flowgraphs], env=environment, capture_output=True, text=True
    )


def platform():
    """Companion's own model, with its library of blocks."""
    require("grc")
    from gnuradio.grc.core.Config import Config
    from gnuradio.grc.core.platform import Platform

    needs_prefix = "install_prefix" in inspect.signature(Config).parameters
    prefix = {"install_prefix": gr.prefix()} if needs_prefix else {}
    made = Platform(version=gr.version(), prefs=gr.prefs(), **prefix)
    made.build_library()
    return made


def components(example):
    """Those that it needs, and that conda-forge packages apart from GNU Radio's core."""
    return [name for name in ("qtgui", "soapy", "uhd") if f"id: {name}_" in example.read_text()]


def run_example(compiled, name, *arguments, folder, driver=()):
    """Runs it in a folder of its own, and returns what it prints."""
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(compiled)}
    command = [sys.executable, *driver, compiled / f"{name}.py", *arguments]
    result = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=120
    )
    assert result.returncode == 0, result.stdout + result.stderr
    assert "Traceback" not in result.stderr, result.stderr
    return result.stdout + result.stderr


def in_window(compiled, name, folder, script="", *arguments):
    """Starts an example off screen, runs the script on its `graph`, and returns what it prints."""
    require("qtgui")
    driver = [Path(__file__).with_name("display.py")]
    return run_example(compiled, name, script, *arguments, folder=folder, driver=driver)
