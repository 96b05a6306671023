"""Signals and failures in mid-run: what was measured is kept, and what is on disk is true."""

import contextlib
import hashlib
import json
import os
import signal
import subprocess
from pathlib import Path

import ccsds
import numpy as np
import pytest
import spec
from ccsds_ndm.ndm_io import NdmIo
from command import PROGRAM, gr_deepspace, refusal
from flow import PATIENCE, until
from gnuradio import deepspace

RATE, SECONDS = 8000, 12
SIGNALS = pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
TONE = 0.5 * np.exp(2j * np.pi * 100 * np.arange(RATE * SECONDS) / RATE)
NOISE = np.random.default_rng(0).normal(0, 0.01, (len(TONE), 2)) @ [1, 1j]
CODES = spec.codes_of(TONE + NOISE, 16)
RECORDS = spec.records("rdef", CODES, 16, RATE)


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@contextlib.contextmanager
def live(data, *arguments):
    """Runs the command on a pipe that has been given the data, and stays open."""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([PROGRAM, *map(str, arguments)], bufsize=0, **pipes) as process:
        try:
            process.stdin.write(data)
            yield process
        finally:
            process.kill()


def ended_by(number, process):
    process.send_signal(number)
    status = process.wait(PATIENCE)
    assert b"Traceback" not in process.stderr.read()
    return status


def rows(path):
    return path.read_text().splitlines()[1:] if path.exists() else []


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@SIGNALS
def test_live_measurements_are_kept(here, number):
    with live(b"".join(RECORDS), "doppler", "-", "--csv=a.csv", "--tdm=a.tdm") as process:
        until(lambda: rows(here / "a.csv"))
        assert ended_by(number, process) == 0
    assert names(here) == ["a.csv", "a.tdm"]
    assert len(rows(here / "a.csv")) == SECONDS
    observations = NdmIo().from_path(here / "a.tdm").body.segment[0].data.observation
    assert len({each.epoch for each in observations}) == SECONDS


def predicts_for(seconds):
    times = "11:59:00", f"12:00:{seconds:02}"
    Path("p.csv").write_text("".join(f"2026-02-08T{time},8400001300\n" for time in times))
    return "--steer=p.csv"


def test_live_rows_are_kept_when_the_predicts_end(here):
    arguments = "doppler", "-", "--csv=a.csv", "--tdm=a.tdm", predicts_for(8)
    assert "outside the table" in refusal(*arguments, input=b"".join(RECORDS))
    assert names(here) == ["a.csv", "a.tdm", "p.csv"]
    assert np.genfromtxt(here / "a.csv", delimiter=",", names=True)["detected"].sum() == 8


@pytest.mark.parametrize("job", [["doppler", "--csv=a.csv"], ["decode", "--mission=hera:low-rate"]])
def test_predicts_that_do_not_cover_a_file_are_refused_at_the_start(here, save, job):
    said = refusal(job[0], save(*RECORDS), job[1], predicts_for(8))
    assert ("12:00:08" in said, "12:00:11.9" in said) == (True, True)
    assert names(here) == ["p.csv", "pass.dat"]


def check_sigmf(folder, is_complete):
    metadata = json.loads((folder / "a.sigmf-meta").read_text())
    digest = hashlib.sha512((folder / "a.sigmf-data").read_bytes()).hexdigest()
    assert metadata["global"].get("core:sha512") == (digest if is_complete else None)
    with deepspace.open(folder / "a.sigmf-meta") as made:
        assert (made.start, made.sample_rate) == (np.datetime64(spec.T0, "s"), RATE)
        np.testing.assert_array_equal(made[:], spec.values(CODES, 16)[: len(made)])
        return len(made)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
@pytest.mark.slow
def test_live_sigmf_is_true_however_it_ends(here, number):
    gr_deepspace("simulate", "old.prd", "--duration=1")
    gr_deepspace("convert", "old.prd", "a.sigmf-meta")
    old = (here / "a.sigmf-meta").read_bytes()

    def is_new():
        with contextlib.suppress(FileNotFoundError):
            return (here / "a.sigmf-meta").read_bytes() != old

    with live(b"".join(RECORDS), "convert", "-", "a.sigmf-meta", "--overwrite") as process:
        until(is_new)
        ended_by(number, process)
    is_complete = number != signal.SIGKILL
    assert check_sigmf(here, is_complete) >= (len(CODES) if is_complete else 1)


@pytest.mark.parametrize("name", ["a.rsr", "a.wav", "a.vdif"])
def test_a_live_conversion_keeps_every_sample(here, name):
    with live(b"".join(RECORDS), "convert", "-", name) as process:
        until((here / name).exists)
        assert ended_by(signal.SIGHUP, process) == 0
    assert (names(here), len(deepspace.open(name))) == ([name], len(CODES))


def test_live_frames_are_kept(here):
    frames = b"".join(ccsds.carry([ccsds.packet(9, 900, n) for n in range(200)], 217))
    with live(
        frames, "decode", "-", "--from=frames", "--frame-length=223", "--frames=a"
    ) as process:
        until((here / "a").exists)
        assert ended_by(signal.SIGTERM, process) == 0
    assert (names(here), (here / "a").read_bytes()) == (["a"], frames)


ENDLESS = "simulate", "a.prd", "--duration=80000", "--sample-rate=1M", "--bits=1"


@SIGNALS
def test_work_that_is_given_up_leaves_nothing_behind(here, number):
    with live(b"", *ENDLESS) as process:
        until(lambda: list(here.glob(".*/*")))
        assert ended_by(number, process) == 130
    assert names(here) == []


def test_the_draft_of_a_killed_run_is_removed_by_the_next_but_not_that_of_a_running_one(here):
    with live(b"", *ENDLESS):
        until(lambda: list(here.glob(".*/*")))
        gr_deepspace("simulate", "b.prd", "--duration=1")
        assert list(here.glob(".*/*"))
    gr_deepspace("simulate", "c.prd", "--duration=1")
    assert names(here) == ["b.prd", "c.prd"]


def test_the_death_of_a_worker_ends_the_run(here):
    for name in ("a.prd", "b.prd"):
        gr_deepspace("simulate", name, "--duration=100", "--bits=1")

    def workers():
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        return [n for n in children if b"spawn_main" in Path(f"/proc/{n}/cmdline").read_bytes()]

    with live(b"", "doppler", "a.prd", "b.prd", "--jobs=2", "--csv=a.csv") as process:
        until(workers)
        os.kill(int(workers()[0]), signal.SIGKILL)
        # The other worker may have done one input by the time the death is noticed.
        assert process.wait(PATIENCE) in (1, 2)
        said = process.stderr.read()
    assert b"was not done, since a worker process died" in said


@pytest.mark.parametrize("job", [["convert", "-", "a.prd"], ["doppler", "-", "--csv=a.csv"]])
@pytest.mark.parametrize("span", ["--duration=20", "--stop=2026-02-08T12:00:20", "--start=30"])
@pytest.mark.slow
def test_a_live_input_that_ends_too_soon_is_no_success(job, span):
    status = 2 if "start" in span and "convert" in job else 1
    assert "end" in gr_deepspace(*job, span, input=b"".join(RECORDS), status=status).stderr


def test_a_live_input_that_is_just_long_enough_is_a_success():
    gr_deepspace("convert", "-", "a.prd", f"--duration={SECONDS}", input=b"".join(RECORDS))
    assert len(deepspace.open("a.prd")) == len(CODES)
