import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from command import gr_deepspace, refusal
from companion import INSTALLED
from gnuradio import deepspace, gr


@pytest.mark.parametrize(
    "before", [None, "# mine\n[grc]\nlocal_blocks_path = /other\n[log]\nlog_level = info\n"]
)
@pytest.mark.slow
def test_doctor_registers_the_blocks_and_keeps_other_settings(tmp_path, before):
    folder = ".config/gnuradio" if hasattr(gr, "paths") else ".gnuradio"
    settings, environment = tmp_path / folder / "config.conf", {"HOME": str(tmp_path)}
    if before:
        settings.parent.mkdir(parents=True)
        settings.write_text(before)
    beside_gnu_radio = INSTALLED.parents[3] == Path(gr.prefix())
    verdict = "it finds the blocks" if beside_gnu_radio else "doctor --register"
    assert verdict in gr_deepspace("doctor", env=environment).stdout
    gr_deepspace("doctor", "--register", env=environment)
    assert "it finds the blocks" in gr_deepspace("doctor", env=environment).stdout
    expected = (
        before.replace("/other", f"/other:{INSTALLED}")
        if before
        else f"[grc]\nlocal_blocks_path = {INSTALLED}\n"
    )
    assert settings.read_text() == expected


@pytest.mark.parametrize(
    "before",
    [
        "[grc]\nlocal_blocks_path = /other  # mine\n",
        "[grc]\nlocal_blocks_path = /old\n\n[log]\na = b\n [grc]\nlocal_blocks_path = /other",
    ],
)
def test_gnu_radio_reads_the_path_that_doctor_registers(tmp_path, before):
    (tmp_path / "config.conf").write_text(before)
    environment = {"GR_PREFS_PATH": str(tmp_path)}
    gr_deepspace("doctor", "--register", env=environment)
    ask = "from gnuradio import gr; print(gr.prefs().get_string('grc', 'local_blocks_path', ''))"
    read = subprocess.check_output([sys.executable, "-c", ask], env=os.environ | environment)
    assert read.decode().strip() == f"/other:{INSTALLED}"


@pytest.mark.skipif(INSTALLED.parents[3] == Path(gr.prefix()), reason="the blocks are always found")
def test_doctor_knows_that_companion_drops_a_path_with_a_tilde(tmp_path):
    (tmp_path / "blocks").symlink_to(INSTALLED)
    environment = {"HOME": str(tmp_path), "GRC_BLOCKS_PATH": "~/blocks"}
    assert "doctor --register" in gr_deepspace("doctor", env=environment).stdout


def test_doctor_says_when_it_cannot_register(save):
    assert "cannot write" in refusal(
        "doctor", "--register", env={"GR_PREFS_PATH": str(save(b"a file"))}
    )


def test_doctor_names_a_pybind11_identifier_that_is_not_gnu_radios(tmp_path):
    assert "its identifier is GNU Radio's, __pybind11_internals_v" in gr_deepspace("doctor").stdout

    shutil.copytree(Path(deepspace.__file__).parent, tmp_path / "deepspace")
    (module,) = (tmp_path / "deepspace/bindings").glob("native.*.so")
    stored = module.read_bytes()
    at = stored.index(b"__pybind11_internals_v")
    module.write_bytes(stored.replace(stored[at : at + 23], b"__pybind11_internals_v0"))
    (tmp_path / "sitecustomize.py").write_text(
        f"import gnuradio; gnuradio.__path__.insert(0, {str(tmp_path)!r})"
    )
    environment = os.environ | {
        "PYTHONPATH": str(tmp_path),
        "LD_LIBRARY_PATH": str(INSTALLED.parents[3] / "lib"),
    }
    report = gr_deepspace("doctor", status=1, env=environment).stdout
    assert report.startswith("FAIL")
    assert "has the pybind11 identifier __pybind11_internals_v0" in report
    assert "build and install gr-deepspace again" in refusal("info", "a.prd", env=environment)
