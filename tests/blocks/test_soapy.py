"""Recording GNU Radio's own Soapy source, on a driver that hears one carrier."""

import numpy as np
import pmt
import pytest
from flow import chain, logged, play, post, run, running, until
from gnuradio import blocks, deepspace, gr
from gnuradio import filter as filters
from radio import CARRIER, Driver

START = "2026-02-08T12:00:00"
RATE = 100_000


@pytest.fixture(scope="module")
def driver(made_driver):
    return Driver(made_driver)


def head(samples):
    return blocks.head(gr.sizeof_gr_complex, samples)


def seconds_of(recording):
    return (recording.stop - recording.start) / np.timedelta64(1, "s")


def heard(path):
    """The sky frequency between each two samples that are not flagged."""
    stream = play(deepspace.recording_source(path))
    valid = np.ones(len(stream.samples), bool)
    for at, count in stream.tags("invalid").items():
        valid[at : at + count] = False
    turns = np.angle(stream.samples[1:] * stream.samples[:-1].conj()).astype(float) / (2 * np.pi)
    hertz = stream.tags("rx_freq")[0] + turns * stream.tags("rx_rate")[0]
    return hertz[valid[1:] & valid[:-1]]


@pytest.mark.parametrize("timed_by", ["sink", "steer", "channelizer"])
def test_a_radio_that_counts_from_zero_is_recorded_from_the_given_time(driver, tmp_path, timed_by):
    radio = driver.source(clock="samples", kept=10_000, lost=90_000)
    between = {
        "sink": list,
        "steer": lambda: [deepspace.steer(start_time=START)],
        "channelizer": lambda: [deepspace.channelizer([437e6], 50_000, start_time=START)],
    }[timed_by]()
    sink = deepspace.rdef_sink(tmp_path / "a.prd", start_time=None if between else START)
    run(radio, head(40_000), *between, sink)
    with deepspace.open(tmp_path / "a.prd") as recording:
        assert recording.frequency(0) == 437e6
        assert recording.time(0) == np.datetime64(START)
        assert seconds_of(recording) == pytest.approx(3.1, abs=1e-5)


@pytest.mark.parametrize("between", [list, lambda: [deepspace.steer()]], ids=["sink", "steer"])
def test_a_radio_that_counts_from_zero_takes_the_system_clock(driver, tmp_path, between):
    before = np.datetime64("now")
    radio = driver.source(clock="samples", kept=10_000, lost=190_000)
    run(radio, head(20_000), *between(), deepspace.rdef_sink(tmp_path / "a.prd"))
    with deepspace.open(tmp_path / "a.prd") as recording:
        assert before <= recording.start <= np.datetime64("now") + 1
        assert seconds_of(recording) == pytest.approx(2.1, abs=1e-5)


@pytest.mark.parametrize(("clock", "lost"), [("bytes", 0), ("bytes", 30_000), ("samples", 0)])
def test_an_rtl_sdr_has_only_its_true_gaps(driver, tmp_path, clock, lost):
    radio = driver.source(key="RTLSDR", clock=clock, kept=90_000, lost=lost)
    sink = deepspace.rdef_sink(tmp_path / "a.prd", start_time=START)
    run(radio, head(200_000), sink)
    assert (sink.statistics().missing, len(sink.statistics().files)) == (2 * lost, 1)


def test_the_overflow_of_a_radio_with_no_clock_is_flagged(driver, tmp_path, capfd):
    radio = driver.source(kept=150_000, lost=30_000)
    run(radio, head(300_000), deepspace.rdef_sink(tmp_path / "a.prd", start_time=START))
    assert play(deepspace.rdef_source(tmp_path / "a.prd")).tags("invalid") == {RATE: RATE}
    assert "the radio has lost samples" in logged(capfd)


def by_command(radio, hz):
    post(radio, "cmd", pmt.to_pmt({"freq": hz}))
    until(lambda: radio.get_frequency(0) == hz)


@pytest.mark.parametrize("decimation", [1, 2])
@pytest.mark.parametrize("given", [None, 437e6])
@pytest.mark.parametrize(
    "tune", [lambda radio, hz: radio.set_frequency(0, hz), by_command], ids=["slider", "command"]
)
@pytest.mark.slow
def test_a_retuned_radio_is_recorded_at_its_new_frequency(
    driver, tmp_path, tune, given, decimation
):
    radio = driver.source()
    sink = deepspace.rsr_sink(tmp_path / "a.rsr", start_time=START, frequency=given)
    between = [filters.fir_filter_ccf(decimation, [1.0])] * (decimation > 1)
    driver.allow(160_000)
    with running(chain(radio, *between, sink)):
        until(lambda: sink.statistics().samples == 160_000 // decimation)
        tune(radio, 437.02e6)
        driver.allow(1_600_000)
        until(lambda: sink.statistics().samples == 1_600_000 // decimation)
    old, new = map(heard, sink.statistics().files)
    assert (len(old), len(new) > 700_000 // decimation) == (160_000 // decimation - 1, True)
    assert np.abs(np.concatenate([old, new]) - CARRIER).max() < 5


def test_a_radio_whose_rate_is_changed_is_recorded_at_its_new_rate(driver, tmp_path):
    radio, sink = driver.source(), deepspace.rdef_sink(tmp_path / "a.prd", start_time=START)
    driver.allow(RATE)
    with running(chain(radio, sink)):
        until(lambda: sink.statistics().samples == RATE)
        radio.set_sample_rate(0, 50_000)
        driver.allow(2 * RATE)
        until(lambda: sink.statistics().samples == 2 * RATE)
    assert [seconds_of(deepspace.open(path)) for path in sink.statistics().files] == [1, 2]
