"""The files, examples and documented programs of release 0.1.0 work in every later release."""

import hashlib
import json

import numpy as np
import pytest
from command import gr_deepspace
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
