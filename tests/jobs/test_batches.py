"""Many inputs at once: bad ones among them, labels, scans and executors."""

import csv
import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from command import gr_deepspace, refusal
from gnuradio import deepspace

LINK = {"symbol_rate": 2000, "waveform": "biphase-l", "frame_length": 100, "crc": True}
FLAGS = ["--symbol-rate=2000", "--waveform=biphase-l", "--frame-length=100", "--crc"]
NAMES = ["a.prd", "empty.prd", "absent.prd", "=b, c;d.rsr"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, station, offset in ((NAMES[0], 24, 1000), (NAMES[3], 63, 2000)):
        options = {"station": station, "spacecraft": station, "offset": offset, "doppler_rate": 0}
        deepspace.simulate(name, LINK, duration=3, eb_n0=14, **options)
    (tmp_path / "empty.prd").touch()
    return tmp_path


@pytest.fixture(scope="module")
def scheduler():
    from distributed import LocalCluster

    options = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster:
        yield cluster.scheduler_address


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


@pytest.fixture(params=["alone", "processes", "cluster"])
def workers(request):
    if request.param == "cluster":
        return ["--scheduler", request.getfixturevalue("scheduler")]
    return ["--jobs=2"] if request.param == "processes" else []


def test_doppler_goes_on_past_bad_files_and_labels_its_rows(folder, workers):
    result = gr_deepspace("doppler", *NAMES, "--csv=all.csv", *workers, status=2)
    errors = [line for line in result.stderr.splitlines() if line.startswith("error")]
    assert ["empty.prd" in errors[0], "absent.prd" in errors[1], len(errors)] == [True, True, 2]
    found = [
        (x["file"], x["station"], round(float(x["residual_hz"])))
        for x in rows_of(folder / "all.csv")
    ]
    assert found == [("a.prd", "24", 1000)] * 3 + [("'=b, c;d.rsr", "63", 2000)] * 3


def test_decode_does_too(folder, workers):
    outputs = ["--frames=all.frames", "--packets={file}.pkt", "--sfdu=all.sfdu", "--json"]
    result = gr_deepspace("decode", *NAMES, *FLAGS, *outputs, *workers, status=2)
    reports = json.loads(result.stdout)
    assert [(x["file"], x["channels"][0]["spacecraft"]) for x in reports] == [
        ("a.prd", 24),
        (NAMES[3], 63),
    ]
    alone = [deepspace.decode(name, LINK) for name in NAMES[::3]]
    frames = [frame for each in alone for frame in each.frames()]
    assert (folder / "all.frames").read_bytes() == b"".join(map(bytes, frames))
    assert (folder / "a.pkt").read_bytes() == b"".join(map(bytes, alone[0].packets()))
    stored = [
        (x.station, x.frame.earth_received_time.seconds) for x in deepspace.read_sfdus("all.sfdu")
    ]
    assert stored == [
        (24 if n < 7 else 63, x.earth_received_time.seconds) for n, x in enumerate(frames)
    ]


def test_a_function_takes_any_executor_and_returns_the_failures(folder):
    with ThreadPoolExecutor(2) as pool, pytest.warns(deepspace.RecordingWarning) as warned:
        result = deepspace.doppler([*NAMES, deepspace.stream("a.prd")], executor=pool)
    assert [failure.input for failure in result.failures] == NAMES[1:3]
    assert isinstance(result.failures[1].error, deepspace.FileError)
    assert len(warned) == 2
    assert result.rows["station"].tolist() == ["24"] * 3 + ["63"] * 3 + ["24"] * 3


def test_if_all_fail_an_older_table_stays(folder):
    gr_deepspace("doppler", "a.prd", "--csv=all.csv")
    assert "none of the 2 inputs" in refusal("doppler", *NAMES[1:3], "--csv=all.csv")
    assert len(rows_of(folder / "all.csv")) == 3


def test_a_file_with_no_frame_gives_status_1_and_the_others_are_decoded(folder):
    deepspace.simulate("carrier.prd", duration=1, spacecraft=9)
    result = gr_deepspace("decode", "carrier.prd", "a.prd", *FLAGS, status=1)
    assert "carrier.prd: nothing decoded" in result.stderr
    assert "Frames: 7 good" in result.stdout


def test_no_output_takes_the_place_of_a_later_input_or_of_another_files_output(folder):
    assert "input" in refusal("doppler", "a.prd", "empty.prd", "--csv=empty.prd", "--overwrite")
    (folder / "day2").mkdir()
    shutil.copy("a.prd", "day2")
    assert "a.pkt" in refusal(
        "decode", "a.prd", "day2/a.prd", *FLAGS, "--packets={file}.pkt", "--overwrite"
    )


def test_no_frame_is_lost_between_files_that_follow_each_other(folder):
    for second in range(3):
        deepspace.convert("a.prd", f"part{second}.prd", start=second, duration=1)
    parts = deepspace.decode([f"part{second}.prd" for second in range(3)], LINK)
    assert parts.packets() == deepspace.decode("a.prd", LINK).packets()


@pytest.mark.parametrize("name", ["scan", "scan/*.obs"])
def test_doppler_takes_a_whole_scan(folder, name):
    deepspace.simulate("wide.prd", duration=2, station=24, offset=1000, doppler_rate=0)
    deepspace.stream("wide.prd").channelize([8.42e9 + 900, 8.42e9 + 1200], 2000).write("scan")
    gr_deepspace("doppler", name, "--csv=all.csv", "--tdm=all.tdm", "--tracking-mode=1")
    found = [
        (x["channel"], x["station"], round(float(x["residual_hz"])))
        for x in rows_of(folder / "all.csv")
    ]
    assert found == [("1", "24", 100)] * 2 + [("2", "24", -200)] * 2
    rows = deepspace.measure_carrier(name)
    deepspace.write_tdm(rows[rows["channel"] == 2], "one.tdm", tracking_mode=1)
    assert [(folder / x).read_text().count("META_START") for x in ("all.tdm", "one.tdm")] == [2, 1]


def test_the_table_of_a_pass_in_several_files_serves_as_predicts(folder):
    names = ["2026-02-08 12:00 first.prd", "then; 2.prd"]
    deepspace.simulate("long.prd", duration=8)
    for place, name in enumerate(names):
        deepspace.convert("long.prd", name, start=4 * place, duration=4)
    deepspace.doppler(names, csv="pass.csv")
    hertz = deepspace.read_predicts("pass.csv").frequency(np.datetime64("2026-02-08T12:00:04"))
    assert hertz == pytest.approx(8.42e9 + 1600 - 8, abs=0.05)


def test_a_scheduler_that_is_not_there_is_named(folder, monkeypatch):
    monkeypatch.setattr("gnuradio.deepspace.jobs.batch._CONNECTING_SECONDS", 0.1)
    assert "cannot reach a Dask scheduler" in refusal("doppler", "a.prd", "--scheduler=127.0.0.1:1")
