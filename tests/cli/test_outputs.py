"""Every output is made in one safe way, whichever subcommand or block makes it."""

import os
import re
import resource
import shutil
import stat
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import ccsds
import numpy as np
import pdus
import pytest
from command import gr_deepspace, refusal
from flow import finish, record, run, tagged
from gnuradio import blocks, deepspace, gr

NOON = "2026-02-08T12:00:00"
PREDICTS = "time,frequency\n2026-02-08T11:59:00,8420000000\n2026-02-08T12:01:00,8420000000\n"
ELEMENTS = """\
1 25544U 98067A   08264.51782528 -.00002182  00000-0 -11606-4 0  2927
2 25544  51.6416 247.4627 0006703 130.5360 325.0288 15.72125391563537
"""
PREDICT = ["predict", "iss.tle", "--site=52,6,0", "--rest-frequency=2.2e9"]
PREDICT += ["--start=2008-09-20T12:00", "--duration=10"]
DECODE = ["decode", "in.frames", "--frame-length=223"]

# The name of an output, and the arguments before it.
RESULTS = {
    "csv": ("out.csv", ["doppler", "in.prd", "--csv"]),
    "tdm": ("out.tdm", ["doppler", "in.prd", "--tdm"]),
    "predict": ("out.csv", [*PREDICT, "-o"]),
    "png": ("out.png", ["plot", "in.prd", "-o"]),
    "pdf": ("out.pdf", ["plot", "in.prd", "-o"]),
    "svg": ("out.svg", ["doppler", "in.prd", "--plot"]),
}
RECORDINGS = {
    "rdef": ("out.prd", ["convert", "in.prd"]),
    "wav": ("out.wav", ["convert", "in.prd"]),
    "bare": ("out.cf32", ["convert", "in.prd"]),
    "simulate": ("out.rsr", ["simulate", "--duration=1"]),
    "frames": ("out.frames", [*DECODE, "--frames"]),
    "sfdu": ("out.sfdu", [*DECODE, "--sfdu"]),
}


def each(outputs, *only):
    chosen = {key: outputs[key] for key in only or outputs}
    return pytest.mark.parametrize(("name", "arguments"), chosen.values(), ids=chosen)


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    noise = np.random.default_rng(0).normal(0, 0.01, (4000, 2)) @ [1, 1j]
    header = {"track_mode": 1}
    with deepspace.create("in.prd", sample_rate=1000, frequency=8.42e9, header=header) as out:
        out.write(0.5 * np.exp(0.2j * np.pi * np.arange(4000)) + noise, time=NOON)
    (tmp_path / "in.frames").write_bytes(b"".join(ccsds.carry([ccsds.packet(9, 900, 0)] * 9, 217)))
    (tmp_path / "iss.tle").write_text(ELEMENTS)
    (tmp_path / "predicts.csv").write_text(PREDICTS)
    return tmp_path


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@each(RESULTS)
@pytest.mark.slow
def test_a_result_replaces_only_an_earlier_one_of_its_kind(here, name, arguments):
    shutil.copy("in.prd", name)
    before = contents(here)
    assert "--overwrite" in refusal(*arguments, name)
    assert contents(here) == before
    gr_deepspace(*arguments, name, "--overwrite")
    assert not (here / name).read_bytes().startswith(b"RDEF")
    gr_deepspace(*arguments, name)


@pytest.mark.parametrize("flag", ["--csv", "--tdm", "--plot"])
def test_a_forgotten_name_costs_no_recording(here, flag):
    shutil.copy("in.prd", "a.prd")
    before = contents(here)
    assert "a.prd" in refusal("doppler", flag, "a.prd", "in.prd")
    assert contents(here) == before


def test_a_table_of_another_kind_is_not_replaced(here):
    gr_deepspace("doppler", "in.prd", "--csv", "measured.csv")
    assert "--overwrite" in refusal(*PREDICT, "-o", "measured.csv")
    assert "--overwrite" in refusal("doppler", "in.prd", "--csv", "predicts.csv")


@pytest.mark.parametrize(
    "arguments",
    [
        "convert in.prd in.prd",
        "convert in.prd soft.prd",
        "convert in.prd hard.prd",
        "convert file://{here}/in.prd in.prd",
        "convert - in.prd",
        "convert in.prd predicts.csv --to rdef --predicts predicts.csv",
        "doppler - --csv in.prd",
        "doppler in.prd --steer predicts.csv --tdm predicts.csv",
        "decode in.frames --link link.yml --frames link.yml",
        "decode in.frames --link link.yml --packets in.frames",
        " ".join([*PREDICT, "-o iss.tle"]),
        " ".join(
            [
                *PREDICT[:3],
                *PREDICT[4:],
                "--turnaround=1 --uplink-table predicts.csv -o predicts.csv",
            ]
        ),
    ],
)
@pytest.mark.slow
def test_nothing_that_is_read_is_written(here, arguments):
    Path("soft.prd").symlink_to("in.prd")
    os.link("in.prd", "hard.prd")
    (here / "link.yml").write_text("frame_length: 223\n")
    before = contents(here)
    with Path("in.prd").open("rb") as redirected:
        said = refusal(*arguments.format(here=here).split(), "--overwrite", stdin=redirected)
    assert "input" in said
    assert contents(here) == before


@pytest.mark.parametrize(
    "arguments",
    [
        ["doppler", "in.prd", "--csv=out", "--tdm=./out"],
        ["doppler", "in.prd", "--csv=out.png", "--plot=out.png"],
        [*DECODE, "--frames=out", "--packets=out"],
        [*DECODE, "--frames=out{vc}", "--packets=out{vc}"],
        [*DECODE, "--frames=out{vc}", "--packets=out0"],
    ],
)
def test_two_outputs_cannot_have_one_name(arguments):
    assert "two outputs" in refusal(*arguments, "--overwrite")


@pytest.mark.parametrize("overwrite", [False, True])
def test_two_sinks_cannot_have_one_name(here, overwrite):
    options = {"sample_rate": 1000, "start_time": NOON, "overwrite": overwrite}
    sinks = [deepspace.rdef_sink(name, **options) for name in ("out.prd", here / "out.prd")]
    graph = gr.top_block()
    for sink in sinks:
        graph.connect(tagged(np.ones(3000)), sink)
    graph.start()
    finish(graph)
    assert sorted("two outputs" in (sink.error() or "") for sink in sinks) == [False, True]
    assert len(deepspace.open("out.prd")) == 3000


def test_a_sink_leaves_the_file_of_a_stock_source(here):
    np.ones(3000, np.complex64).tofile("in.cf32")
    sink = deepspace.rdef_sink("in.cf32", sample_rate=1000, start_time=NOON, overwrite=True)
    run(blocks.file_source(gr.sizeof_gr_complex, "in.cf32"), sink)
    assert np.fromfile("in.cf32", np.complex64).tolist() == [1] * 3000
    assert len(deepspace.open(sink.statistics().files)) == 3000


def test_a_sink_leaves_the_file_that_its_flowgraph_plays(here):
    before = contents(here)
    sink = deepspace.rdef_sink("in.prd", bits=8, overwrite=True)
    run(deepspace.rdef_source("in.prd"), sink)
    assert (here / "in.prd").read_bytes() == before["in.prd"]
    assert len(deepspace.open(sink.statistics().files)) == 4000


@each(RESULTS | RECORDINGS, "csv", "rdef", "wav", "frames")
def test_a_link_is_followed_and_a_mode_is_kept(here, name, arguments):
    target = here / "elsewhere" / name
    target.parent.mkdir()
    Path(name).symlink_to(target)
    gr_deepspace(*arguments, name)
    made = target.read_bytes()
    target.write_bytes(b"old")
    target.chmod(0o640)
    gr_deepspace(*arguments, name, "--overwrite")
    assert (here / name).is_symlink()
    assert contents(target.parent) == {name: made}
    assert stat.S_IMODE(target.stat().st_mode) == 0o640


@each(RESULTS | RECORDINGS, "csv", "predict", "rdef", "bare", "frames")
def test_a_pipe_is_written_as_it_is(here, name, arguments):
    gr_deepspace(*arguments, name)
    made = (here / name).read_bytes()
    os.mkfifo("pipe")
    Path(name).unlink()
    Path(name).symlink_to("pipe")
    with ThreadPoolExecutor() as pool:
        read = pool.submit((here / "pipe").read_bytes)
        gr_deepspace(*arguments, name)
    assert read.result() == made
    assert ((here / name).is_symlink(), (here / "pipe").is_fifo()) == (True, True)


def test_the_sinks_follow_links_too(here):
    for name in ("a.prd", "a.frames"):
        Path(name).symlink_to(f"target-{name}")
    record(deepspace.rdef_sink("a.prd", sample_rate=1000), np.ones(1000))
    pdus.store([b"frame"], deepspace.pdu_sink("a.frames"))
    assert len(deepspace.open("target-a.prd")) == 1000
    assert (here / "target-a.frames").read_bytes() == b"frame"


@each(RESULTS | RECORDINGS, "csv", "tdm", "svg", "rdef", "frames")
def test_a_missing_folder_is_found_before_the_input_ends(name, arguments):
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as endless, os.fdopen(writing, "wb", buffering=0) as feeding:
        feeding.write(Path(arguments[1]).read_bytes())
        said = refusal(arguments[0], "-", *arguments[2:], f"absent/{name}", stdin=endless)
    assert f"absent/{name}" in said


@each(RESULTS | RECORDINGS, "csv", "tdm", "predict", "png", *RECORDINGS)
@pytest.mark.slow
def test_a_full_disk_names_the_file_and_spares_the_earlier_one(here, name, arguments):
    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (150, 150))

    (here / name).write_bytes(b"earlier")
    before = contents(here)
    said = refusal(*arguments, name, "--overwrite", preexec_fn=fill_the_disk)
    assert re.search(f"{name}: .*cannot write", said)
    assert contents(here) == before
