import csv
import json

import ccsds
import numpy as np
import pdus
import pytest
from command import gr_deepspace, refusal
from gnuradio import deepspace
from gnuradio.deepspace.bindings import native
from gnuradio.deepspace.telemetry.link.missions import SHIPPED, modes_in, modes_of

from benchmarks.waves import Wave

MODES = list(modes_in(SHIPPED))


@pytest.fixture(autouse=True)
def own_links(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "settings"))
    (folder := tmp_path / "settings/gr-deepspace/links").mkdir(parents=True)
    return folder


def test_every_mode_of_the_table_whose_modulation_is_known_has_its_link(data):
    with (data / "missions/missions.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["modulation"]]
    assert len(rows) == len(MODES) == 52
    for row in rows:
        (mode,) = modes_of(f"{row['mission']}:{row['mode']}")
        link = deepspace.read_link(mission=mode.name)
        assert mode.needs_symbols or link.modulation == row["modulation"]
        assert (link.symbol_rate, link.waveform) == (float(row["symbol_rate"]), row["waveform"])
        assert link.subcarrier == (float(row["subcarrier_hz"] or 0) or None)
        assert row["source"] in mode.source
        if row["mission"] not in ("LEV-1", "Queqiao"):
            assert (link.frame_bytes, link.crc) == (int(row["frame_length"]), row["crc"] == "true")


@pytest.mark.parametrize("mode", MODES, ids=lambda mode: mode.name)
def test_each_link_carries_frames(mode):
    link = deepspace.read_link(mission=mode.name)
    frames = ccsds.random_frames(5, link.frame_bytes)
    frames = [ccsds.with_crc(frame[:-2]) for frame in frames] if link.crc else frames
    symbols = native.FramesToSymbols(link.coding()).push(np.frombuffer(b"".join(frames), np.uint8))[
        0
    ]
    assert pdus.data(pdus.decode(np.r_[symbols, np.zeros(64)], mission=mode.name)) == frames
    assert mode.real_data in ("none", "frames", "symbols")


@pytest.mark.parametrize(
    ("name", "mission"),
    [
        ("stereo_a", "STEREO-A"),
        ("euclid", "Euclid:low rate"),
        ("integral", "integral"),
        ("lucy", "Lucy"),
        ("mars2020", "mars2020"),
    ],
)
def test_real_frames_decode_by_their_mission_s_name(data, name, mission):
    expected = json.loads((data / "telemetry/expected.json").read_text())[f"{name}.frames"]
    result = gr_deepspace(
        "decode", data / f"telemetry/{name}.frames", "--mission", mission, "--json"
    )
    report = json.loads(result.stdout)
    assert report["good_frames"] > 0.9 * expected["frames"]
    assert report["packets"] == expected.get("packets_non_idle", 0)


def test_voyager_s_symbols_decode_by_its_name(data):
    result = gr_deepspace("decode", data / "telemetry/voyager1_2020.f32", "--mission=Voyager 1")
    assert "Frames: 5 good" in result.stdout


@pytest.mark.parametrize("is_piped", [False, True])
def test_with_no_mode_the_mission_s_modes_are_tried(tmp_path, is_piped):
    keys = {"convolutional": "ccsds", "randomized": True}
    frames = [ccsds.with_crc(frame) for frame in ccsds.random_frames(12, 151)]
    samples = Wave(80e3, 2511.5, "bpsk", offset=900).samples(ccsds.encode(frames, **keys), 6)
    samples.tofile(path := tmp_path / "pass.cf32")
    flags = "--mission=im1", "--sample-rate=80k", "--from=cf32", "--frames", tmp_path / "out"
    result = gr_deepspace(
        "decode", "-" if is_piped else path, *flags, input=samples.tobytes() * is_piped
    )
    assert "is im-1:bpsk" in result.stderr
    assert (tmp_path / "out").read_bytes() == b"".join(frames)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("bepi", "did you mean bepicolombo"),
        ("Psyke", "did you mean psyche"),
        ("hera:fast", "choose from hera:high-rate, hera:low-rate"),
        ("falcon 9", "sends FSK, which is decoded from soft symbols"),
    ],
)
def test_a_name_that_will_not_do_is_explained(name, words):
    assert words in refusal("decode", "example:pass.prd", "--mission", name)


def test_a_user_s_links_add_to_the_list_and_take_the_place_of_ours(own_links):
    (own_links / "My Cubesat.yml").write_text("symbol_rate: 9600\nframe_length: 100\n")
    (own_links / "broken.yml").write_text("symbol_rat: 9600\n")
    (own_links / "hera").mkdir()
    (own_links / "hera/low-rate.yaml").write_text("symbol_rate: 1234\n")
    assert deepspace.read_link(mission="my-cubesat", crc=True).frame_length == 100
    assert deepspace.read_link(mission="Hera:low").symbol_rate == 1234
    result = gr_deepspace("missions")
    assert all(name in result.stdout for name in ("my-cubesat", "hera:high-rate", "Estévez"))
    assert "did you mean symbol_rate" in result.stderr
