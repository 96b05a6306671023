"""GNU Radio's own Soapy source, on a driver that overflows once a second."""

import ctypes
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from companion import require
from flow import run
from gnuradio import blocks, deepspace, gr

START = "2026-02-08T12:00:00"


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    require("soapy")
    if subprocess.run(["pkg-config", "--exists", "SoapySDR"]).returncode:
        pytest.skip("SoapySDR's headers are not installed")
    library = tmp_path_factory.mktemp("soapy") / "overflowing_radio.so"
    source = Path(__file__).with_name("overflowing_radio.cc")
    command = [os.getenv("CXX", "c++"), "-shared", "-fPIC", source, "-lSoapySDR", "-o", library]
    subprocess.run(command, check=True)
    return ctypes.CDLL(str(library))


@pytest.mark.parametrize("timed_by", ["sink", "steer", "channelizer"])
def test_a_radio_that_counts_from_zero_is_recorded_from_the_given_time(driver, tmp_path, timed_by):
    from gnuradio import soapy

    radio = soapy.source("driver=overflowing", "fc32", 1, "", "", [""], [""])
    between = {
        "sink": list,
        "steer": lambda: [deepspace.steer(start_time=START)],
        "channelizer": lambda: [deepspace.channelizer([437e6], 50_000, start_time=START)],
    }[timed_by]()
    sink = deepspace.rdef_sink(tmp_path / "a.prd", start_time=None if between else START)
    run(radio, blocks.head(gr.sizeof_gr_complex, 40_000), *between, sink)
    assert sink.error() is None
    with deepspace.open(tmp_path / "a.prd") as recording:
        assert recording.frequency(0) == 437e6
        assert recording.time(0) == np.datetime64(START)
        last = recording.time(len(recording) - 1) - np.datetime64(START)
        assert last / np.timedelta64(1, "ms") == pytest.approx(3100, abs=0.03)
