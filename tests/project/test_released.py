"""The files that a release wrote open in every later one."""

import hashlib
import json

import numpy as np
import pytest
from command import gr_deepspace
from flow import play
from gnuradio import deepspace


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


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("tone.wav", {}),
        ("tone.vdif", {}),
        ("tone.sigmf-meta", {}),
        ("scan", {"channel": 2}),
        ("scan/M061n000tIsDS24r01c00-26039120000.obs", {"scan": 3, "channel": 5}),
    ],
)
def test_a_recording_of_the_second_release_opens(released, name, options):
    facts = expected(released / "0.2.0", 0)
    with deepspace.open(released / "0.2.0" / name, **options) as recording:
        digest = hashlib.sha256(recording[:]).hexdigest()
        assert {digest} == {*facts["sha256 of the complex64 samples"].values()}
        assert recording.start == np.datetime64(facts["start"])


def test_telemetry_of_the_second_release_decodes(released, monkeypatch):
    folder = released / "0.2.0"
    monkeypatch.setenv("GR_DEEPSPACE_LINKS", str(folder / "links"))
    for decoding in (
        deepspace.decode(folder / "turbo.sfdu", folder / "identified.yml"),
        deepspace.decode(folder / "turbo.s8", folder / "identified.yml"),
        deepspace.decode(folder / "turbo.s8", mission="my-craft:slow"),
    ):
        frames = b"".join(frame.data for frame in decoding.frames())
        assert hashlib.sha256(frames).hexdigest() == expected(folder, 1)["sha256"]


@pytest.mark.parametrize("name", ["doppler.csv", "doppler.tdm"])
def test_measurements_of_the_second_release_serve_as_predicts(released, name):
    facts = expected(released / "0.2.0", 2)
    hertz = deepspace.read_predicts(released / "0.2.0" / name).frequency(facts["time"])
    assert hertz == pytest.approx(facts["sky frequency"], abs=0.01)
