"""What Companion saved with a release opens and runs."""

import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import yaml
from companion import INSTALLED, components, grcc, has, in_window, run_example
from gnuradio import deepspace
from gnuradio.deepspace.files.paths import input_path

INPUTS = ["pass.prd", "pass.rsr", "pass.rdf", "ifms", "downlink.prd", "downlink.sfdu", "link.yml"]


@pytest.fixture(params=["c35272e", "dd7717d"])
def release(request, tmp_path):
    command = ["git", "archive", request.param, "examples", "grc"]
    archive = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True)
    if archive.returncode:
        pytest.skip(f"this copy of the source lacks the history back to {request.param}")
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=tmp_path, check=True)
    return tmp_path


def parameters(path):
    return {each["id"]: each for each in yaml.safe_load(path.read_text()).get("parameters", [])}


def test_each_id_and_each_choice_that_could_be_saved_is_still_there(release):
    definitions = list(release.glob("grc/*.block.yml"))
    assert len(definitions) >= 30
    for path in definitions:
        now = parameters(INSTALLED / path.name)
        for key, then in parameters(path).items():
            assert key in now, (path.name, key)
            if then.get("dtype") == now[key].get("dtype") == "enum":
                assert {*map(str, then["options"])} <= {*map(str, now[key]["options"])}, key


@pytest.mark.slow
def test_the_examples_compile_and_run(release):
    examples = [x for x in release.glob("examples/*.grc") if all(map(has, components(x)))]
    result = grcc(release, *examples)
    assert result.returncode == 0, result.stdout + result.stderr

    def run(example):
        (folder := release / example.stem).mkdir()
        for name in INPUTS if example.stem != "record_carrier" else ():
            (folder / name.replace("ifms", "ifms_folder")).symlink_to(input_path(f"example:{name}"))
        shown = (in_window if components(example) else run_example)(
            release, example.stem, folder=folder
        )
        # GNU Radio logs an error if two programs write its FFT wisdom at once.
        assert " :error: " not in shown.replace("import_wisdom :error: ", "")

    for name in INPUTS:
        input_path(f"example:{name}")
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(run, [each for each in examples if components(each) in ([], ["qtgui"])]))
    assert len(deepspace.open(release / "rsr_to_rdef/converted.prd")) == 60 * 16_000
    assert b"Packet 0 from" in (release / "recording_to_packets/pass.packets").read_bytes()
