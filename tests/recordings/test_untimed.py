"""A file that states no UTC plays, measures and decodes, and nothing gives it one."""

import json
import re

import numpy as np
import pytest
import spec
from captures import interleaved, sigmf, wav
from command import gr_deepspace, refusal
from flow import play, run
from gnuradio import deepspace

RATE = 8000
SAMPLES = 0.5 * np.exp(2j * np.pi * 100 * np.arange(3 * RATE) / RATE)
SAMPLES += np.random.default_rng(0).normal(0, 0.01, (3 * RATE, 2)) @ [1, 1j]
SHORTS = interleaved(SAMPLES, "<i2", 32768)
NOON = np.datetime64(spec.T0, "s")

pytestmark = pytest.mark.filterwarnings("ignore::gnuradio.deepspace.RecordingWarning")


@pytest.fixture(params=["wav", "sigmf", "local"])
def untimed(request, save, tmp_path, monkeypatch):
    """A file, the option that would give it a time, and that option's value."""
    monkeypatch.chdir(tmp_path)
    if request.param == "local":
        name = "baseband_2200000000Hz_13-00-00_08-02-2026.wav"
        return save(wav(SHORTS, RATE), name=name), "timezone", "Europe/Berlin"
    if request.param == "sigmf":
        captures = [{"core:sample_start": 0, "core:frequency": 2.2e9}]
        sigmf(tmp_path / "in", SHORTS, "ci16_le", RATE, captures)
        return tmp_path / "in.sigmf-meta", "start_time", str(NOON)
    return save(wav(SHORTS, RATE), name="in.wav"), "start_time", str(NOON)


def test_its_times_count_from_its_start(untimed):
    path, option, value = untimed
    with deepspace.open(path) as recording:
        assert (recording.has_utc, recording.start) == (False, np.datetime64(0, "s"))
    assert play(deepspace.recording_source(path)).time(RATE) == 1
    rows = deepspace.measure_carrier(path)
    assert list(rows["time"]) == [np.datetime64(ms, "ms") for ms in (500, 1500, 2500)]
    with deepspace.open(path, **{option: value}) as recording:
        assert (recording.has_utc, recording.start) == (True, NOON)


def test_the_command_reports_no_date(untimed):
    path = untimed[0]
    table = gr_deepspace("doppler", path).stdout.splitlines()[1:]
    assert [float(line.split(",")[0]) for line in table] == [0.5, 1.5, 2.5]
    assert json.loads(gr_deepspace("info", path, "--json").stdout)["start"] is None
    if untimed[1] == "timezone":
        assert "--timezone" in refusal("convert", path, "out.sigmf-meta")
        return
    gr_deepspace("convert", path, "out.sigmf-meta")
    assert "core:datetime" not in path.with_name("out.sigmf-meta").read_text()
    assert not deepspace.open("out.sigmf-meta").has_utc


@pytest.mark.parametrize("job", [["plot", "-o"], ["doppler", "--plot"]])
def test_a_plot_counts_seconds(save, tmp_path, job):
    gr_deepspace(job[0], save(wav(SHORTS, RATE)), job[1], tmp_path / "a.svg")
    drawn = re.findall("<!-- (.*) -->", (tmp_path / "a.svg").read_text())
    assert "Seconds from the start" in drawn
    assert not any("UTC" in text or "1970" in text for text in drawn)


def test_what_would_store_a_utc_refuses_and_names_the_option(untimed):
    path, option, value = untimed
    flag = f"--{option.replace('_', '-')}"
    before = set(path.parent.iterdir())
    for job in (["convert", "a.prd"], ["convert", "a.vdif"], ["doppler", "--tdm=a.tdm"]):
        assert flag in refusal(job[0], path, job[1])
    sink = deepspace.rsr_sink("a.rsr")
    run(deepspace.recording_source(path), sink)
    assert option in sink.error()
    assert set(path.parent.iterdir()) == before
    gr_deepspace("convert", path, "a.prd", flag, value)
    assert spec.read(path.with_name("a.prd"))[0].second == spec.T0


def test_only_a_live_stream_gets_the_system_clock(save, tmp_path):
    arguments = "convert", "-", tmp_path / "a.prd", "--from=cs16", "--sample-rate", RATE
    with save(SHORTS).open("rb") as redirected:
        assert "--start-time" in refusal(*arguments, stdin=redirected)
    before = np.datetime64("now")
    gr_deepspace(*arguments, input=SHORTS)
    assert before - 5 <= deepspace.open(tmp_path / "a.prd").start <= np.datetime64("now") + 1
    with (
        pytest.raises(deepspace.Error, match="start_time"),
        deepspace.create(tmp_path / "b.prd", sample_rate=RATE) as out,
    ):
        out.write(SAMPLES)
