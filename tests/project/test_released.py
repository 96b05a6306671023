"""The files, examples and documented programs of release 0.1.0 work in every later release."""

import hashlib
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from command import gr_deepspace
from companion import require
from flow import play
from gnuradio import deepspace

RELEASE = "c35272e"


@pytest.fixture
def released(data):
    return data / "released"


def expected(released, number):
    return list(json.loads((released / "expected.json").read_text()).values())[number]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("padded.prd", {}),
        ("padded.rsr", {}),
        ("padded.sigmf-meta", {}),
        ("session.obs", {"scan": 1}),
    ],
)
def test_a_released_recording_opens_and_plays(released, name, options):
    facts = expected(released, 0)
    played = play(deepspace.recording_source(released / name, **options)).samples
    with deepspace.open(released / name, **options) as recording:
        for samples in (recording[:], played):
            assert hashlib.sha256(samples).hexdigest() == facts["sha256 of the complex64 samples"]
        assert recording.frequency(0) == facts["frequency"]
        for index in (0, 3000):
            assert recording.time(index) == np.datetime64(facts[f"time of sample {index}"])


@pytest.mark.parametrize("name", ["frames.sfdu", "downlink.prd"])
def test_released_telemetry_decodes_with_its_link_file(released, tmp_path, name):
    frames = tmp_path / "frames"
    gr_deepspace("decode", released / name, "--link", released / "link.yml", "--frames", frames)
    assert hashlib.sha256(frames.read_bytes()).hexdigest() == expected(released, 1)["sha256"]


@pytest.mark.parametrize(
    ("file", "wanted"),
    [
        ("test_grc.py", "example and not every_block or link_file"),
        ("test_docs.py", "commands_run or samples_run or link_files_read"),
        ("test_install.py", "demonstration"),
    ],
    ids=["examples", "manual", "demonstration"],
)
def test_the_releases_own_tests_of_its_programs_pass_unchanged(tmp_path, file, wanted):
    if file == "test_grc.py":
        require("grc", "qtgui", "soapy", "uhd")
    if file == "test_install.py" and sys.version_info < (3, 11):
        pytest.skip("the release's demonstration needs Python 3.11, for datetime.UTC")
    archive = subprocess.run(
        ["git", "archive", RELEASE], cwd=Path(__file__).parents[2], capture_output=True
    )
    if archive.returncode:
        pytest.skip(f"this copy of the source lacks the history back to {RELEASE}")
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=tmp_path, check=True)
    command = [sys.executable, "-m", "pytest", f"tests/{file}", "-k", wanted, "--basetemp=scratch"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
