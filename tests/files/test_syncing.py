"""What is recorded must reach the disk, so that a power cut loses little."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from command import gr_deepspace, refusal
from flow import PATIENCE


@pytest.fixture(scope="module")
def watched(tmp_path_factory):
    """An environment in which a program prints its syncs."""
    library = tmp_path_factory.mktemp("syncs") / "note_syncs.so"
    source = Path(__file__).with_name("note_syncs.c")
    subprocess.run([os.getenv("CC", "cc"), "-shared", "-fPIC", source, "-o", library], check=True)
    return os.environ | {"LD_PRELOAD": f"{os.getenv('LD_PRELOAD', '')} {library}"}


def syncs(output):
    """The size of each file at its last sync. None may be made on the stream's thread."""
    rows = [line.split()[1:] for line in output.splitlines() if line.startswith("synced ")]
    assert {on_main_thread for *_, on_main_thread in rows} == {"0"}
    return {Path(path).name: int(size) for path, size, _ in rows}


RECORDER = """
import sys, numpy as np
from gnuradio import deepspace
options = dict(sample_rate=10**6, start_time="2026-02-08", frequency=1, rotate={})
with deepspace.create("a.prd", **options) as out:
    out.write(np.zeros(2_500_000))
    sys.stdin.read()
"""


def recorder(folder, environment, rotate):
    return subprocess.Popen(
        [sys.executable, "-c", RECORDER.format(rotate)],
        cwd=folder,
        env=environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def test_each_file_and_its_folder_are_synced_when_it_closes(tmp_path, watched):
    with recorder(tmp_path, watched, rotate=1) as process:
        sizes = syncs(process.communicate(timeout=PATIENCE)[0])
    assert sizes.pop(tmp_path.name)
    assert sizes == dict.fromkeys(["a.prd", "a_0001.prd", "a_0002.prd"], 176 + 4_000_000)


@pytest.mark.slow
def test_a_file_that_stays_open_is_synced_meanwhile(tmp_path, watched):
    with recorder(tmp_path, watched, rotate=None) as process:
        assert syncs(process.stdout.readline())["a.prd"] > 8_000_000


def test_sigmf_and_packets_are_synced_too(tmp_path, watched):
    link = ["--symbol-rate", "2000", "--frame-length", "60", "--crc"]
    meta, packets = tmp_path / "a.sigmf-meta", tmp_path / "a.pkt"
    sizes = syncs(gr_deepspace("simulate", meta, *link, env=watched).stdout)
    sizes |= syncs(gr_deepspace("decode", meta, *link, "--packets", packets, env=watched).stdout)
    assert {path.name: path.stat().st_size for path in tmp_path.iterdir()}.items() <= sizes.items()


@pytest.mark.parametrize("name", ["a.prd", "a.sigmf-meta"])
def test_a_sync_that_fails_is_an_error(tmp_path, watched, name):
    message = refusal("simulate", tmp_path / name, env=watched | {"FAIL_SYNCS": "1"})
    assert "cannot write to the disk: Input/output error" in message
