"""What becomes of a file's name on a second run, and of a percent sign in it."""

import os
import threading

import numpy as np
import pdus
import pytest
import spec
from command import gr_deepspace
from flow import SINKS, logged, record
from gnuradio import deepspace
from spec import T0

TAGS = {0: {"rx_time": (T0, 0.0), "rx_rate": 1000.0, "rx_freq": 8.42e9}}


@pytest.mark.parametrize("kind", SINKS)
@pytest.mark.parametrize(
    ("name", "options", "stem"),
    [
        ("a.dat", {"numbered": True}, "a"),
        ("%Y%m%d_%H%M%S.dat", {}, "20260208_120000"),
        ("%Y%j.dat", {"start_time": "2026-02-08"}, "2026039"),
    ],
)
def test_a_second_run_keeps_the_first_one_s_file(tmp_path, capfd, kind, name, options, stem):
    for level in (0.25, 0.5):
        record(SINKS[kind](tmp_path / name, **options), np.full(1000, level), TAGS)
    first, second = sorted(tmp_path.iterdir())
    assert (first.name, second.name) == (f"{stem}.dat", f"{stem}_0001.dat")
    assert [spec.read(path)[0].codes[0, 0] for path in (first, second)] == [8192, 16384]
    assert f"recorded as {second}" in logged(capfd)


@pytest.mark.parametrize(("name", "numbered"), [("a.bin", True), ("a_{time}.bin", False)])
def test_a_second_run_keeps_the_first_one_s_packets(tmp_path, name, numbered):
    for data in (b"one", b"two"):
        pdus.store([pdus.pdu(data)], deepspace.pdu_sink(tmp_path / name, numbered=numbered))
    assert [path.read_bytes() for path in sorted(tmp_path.iterdir())] == [b"one", b"two"]
    assert not any("{" in path.name for path in tmp_path.iterdir())


@pytest.mark.parametrize("name", ["50%dB.prd", "%Y%%.rsr", "%j.sigmf-meta"])
def test_a_percent_sign_in_the_output_of_a_file_is_text(tmp_path, save, name):
    source = save(*spec.records("rdef", spec.random_codes(1000, 8), 8, 1000))
    for folder, command in (
        (tmp_path / "%d", ["convert", source]),
        (tmp_path / "%H", ["simulate"]),
    ):
        folder.mkdir()
        gr_deepspace(*command, folder / name)
        assert {path.stem for path in folder.iterdir()} == {name.rpartition(".")[0]}


def test_a_percent_sign_in_the_name_of_a_pipe_is_text(tmp_path, save):
    stored = b"".join(spec.records("rdef", spec.random_codes(1000, 8), 8, 1000))
    os.mkfifo(pipe := tmp_path / "%d.prd")
    got = []
    reader = threading.Thread(target=lambda: got.append(pipe.read_bytes()), daemon=True)
    reader.start()
    gr_deepspace("convert", save(stored), pipe)
    reader.join(60)
    assert got == [stored]
