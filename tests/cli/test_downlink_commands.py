import gzip
import json
import zipfile

import ccsds
import numpy as np
import pytest
from command import gr_deepspace, refusal
from gnuradio import deepspace

from benchmarks.waves import Wave

LINK = """modulation: pcm/psk/pm
subcarrier: 12k
symbol_rate: 4000
convolutional: ccsds
randomized: yes
reed_solomon: dual
"""


@pytest.fixture
def command(tmp_path):
    (tmp_path / "link.yml").write_text(LINK)
    return lambda *words, **options: gr_deepspace(
        *words, "--link=link.yml", cwd=tmp_path, **options
    )


def budget(*flags):
    return json.loads(gr_deepspace("link", "--json", *flags).stdout)


@pytest.mark.parametrize(
    "made", [["pass.prd"], ["pass.rsr"], ["pass.sigmf-meta"], ["pass", "--to=ifms"]]
)
def test_every_simulated_recording_decodes_from_its_first_packet(command, tmp_path, made):
    command("simulate", *made, "--eb-n0=4", "--doppler-rate=8", "--clock-error=50", "--duration=6")
    report = json.loads(command("decode", made[0], "--packets=packets", "--json").stdout)
    assert (report["good_frames"], report["channels"][0]["lost"]) == (5, 0)
    assert (tmp_path / "packets").read_bytes()[6:].startswith(b"Packet 0 from")
    late = np.datetime64(report["first_time"]) - np.datetime64("2026-02-08T12:00:00.016")
    assert abs(late) < np.timedelta64(25, "us")
    assert report["es_n0_db"] == pytest.approx(4 + 10 * np.log10(223 / 510), abs=0.6)
    assert report["sky_frequency_hz"] == pytest.approx(8.42e9 + 6400 + 24, abs=10)


@pytest.mark.parametrize("signal", ["qpsk --rolloff=0.35", "oqpsk", "gmsk --bt=0.5"])
def test_a_suppressed_carrier_is_simulated_decoded_and_budgeted(tmp_path, signal):
    link = f"--modulation={signal} --symbol-rate=20k --convolutional=ccsds --crc".split()
    link.append("--frame-length=1115")
    gr_deepspace(
        "simulate", tmp_path / "pass.prd", *link, "--eb-n0=8", "--duration=5", "--sample-rate=200k"
    )
    report = json.loads(gr_deepspace("decode", tmp_path / "pass.prd", *link, "--json").stdout)
    assert report["good_frames"] == 5 * 10_000 // (32 + 8 * 1115)
    assert report["es_n0_db"] == pytest.approx(8 - 3.01, abs=0.6)
    # All the power is in the data, at 10,000 bits a second.
    assert budget(*link, "--pt-n0=50")["eb_n0_db"] == pytest.approx(10, abs=0.01)


def test_a_compressed_recording_that_was_cut_is_decoded_with_one_warning(command, tmp_path):
    command("simulate", "pass.prd", "--eb-n0=6", "--duration=6")
    packed = gzip.compress((tmp_path / "pass.prd").read_bytes(), 1)
    (tmp_path / "pass.prd.gz").write_bytes(packed[: len(packed) * 3 // 4])
    result = command("decode", "pass.prd.gz", "--auto", "--json")
    assert json.loads(result.stdout)["good_frames"] >= 3
    assert result.stderr.count("the compressed data ends early") == 1


def test_a_member_of_an_archive_is_decoded_and_the_archive_is_kept(command, tmp_path):
    command("simulate", "pass.prd", "--eb-n0=6", "--duration=6")
    with zipfile.ZipFile(tmp_path / "day.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as day:
        day.write(tmp_path / "pass.prd", "second.prd")
        day.writestr("first.prd", b"")
    packed = (tmp_path / "day.zip").read_bytes()
    reading = ["decode", "day.zip", "--member=second", "--link=link.yml"]
    result = gr_deepspace(*reading, "--json", cwd=tmp_path)
    assert json.loads(result.stdout)["good_frames"] == 5
    assert result.stderr.count("reading second.prd") == 1
    assert "day.zip" in refusal(*reading, "--frames=day.zip", "--overwrite", cwd=tmp_path)
    assert (tmp_path / "day.zip").read_bytes() == packed


def test_a_forgotten_crc_or_link_is_pointed_out(command, tmp_path):
    command("simulate", "pass.prd", "--eb-n0=6", "--duration=8", "--crc")
    assert "join up with --crc" in command("decode", "pass.prd").stderr
    assert command("decode", "pass.prd", "--crc").stderr == ""
    assert "--auto" in refusal("decode", tmp_path / "pass.prd")


@pytest.mark.parametrize("steered", [[], ["--steered"]])
def test_a_doppler_profile_gives_the_sky_frequency(tmp_path, steered):
    rows = [f"2026-02-08T12:00:{s:02},{8.42e9 + 2 * s**2}\n" for s in range(12)]
    (tmp_path / "profile.csv").write_text("".join(rows))
    flags = ["--doppler-profile", tmp_path / "profile.csv", "--offset=100", *steered]
    gr_deepspace("simulate", tmp_path / "pass.prd", *flags)
    rows = deepspace.measure_carrier(tmp_path / "pass.prd")
    assert rows["sky_frequency_hz"] - 8.42e9 == pytest.approx(
        100 + 2 * np.arange(0.5, 10) ** 2, abs=0.3
    )
    assert (np.ptp(rows["residual_hz"]) < 1) == bool(steered)


def test_bare_samples_decode_with_no_time_invented_and_are_plotted(tmp_path):
    frames, wave = ccsds.random_frames(9, 100), Wave(48e3, 4800, "bpsk", offset=-9000)
    wave.samples(ccsds.encode(frames), 12).tofile(tmp_path / "in.cf32")
    flags = "--modulation=bpsk --symbol-rate=4800 --frame-length=100 --frame-type=tdm"
    flags += " --sfdu=out --plot=out.png"
    assert "--sample-rate" in refusal("decode", "in.cf32", *flags.split(), cwd=tmp_path)
    assert (
        gr_deepspace("decode", "in.cf32", "--sample-rate=48k", *flags.split(), cwd=tmp_path).stderr
        == ""
    )
    found = [sfdu.frame for sfdu in deepspace.read_sfdus(tmp_path / "out")]
    assert [(f.data, f.earth_received_time) for f in found] == [(f, None) for f in frames]
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("made", "asked", "words"),
    [
        ("--eb-n0=-40", "--crc", "No carrier was found"),
        (
            "--eb-n0=6",
            "--subcarrier=20k",
            "no data at 4000 symbols a second on a subcarrier of 20000 Hz",
        ),
        ("--eb-n0=6", "--convolutional=dsn", "Try --convolutional ccsds"),
    ],
)
def test_decode_names_the_loop_that_did_not_lock(command, made, asked, words):
    command("simulate", "pass.prd", "--duration=5", made)
    assert words in command("decode", "pass.prd", asked, status=1).stderr


def test_the_budget_follows_equations_1_to_3():
    sums = budget(
        "--symbol-rate=20k",
        "--convolutional=ccsds",
        "--modulation-index=60deg",
        "--pt-n0=50",
        "--losses=0.5",
    )
    assert (sums["carrier_share_db"], sums["data_share_db"]) == pytest.approx(
        (-6.021, -1.249), abs=1e-3
    )
    assert (sums["eb_n0_db"], sums["loop_snr_db"]) == pytest.approx((8.751, 23.979), abs=1e-3)
    assert (sums["data_margin_db"], sums["closes"]) == (
        pytest.approx(8.751 - 0.5 - 4.2, abs=1e-3),
        True,
    )
    # tan² of the best index is the power that the data needs over that which the carrier needs.
    assert np.tan(np.radians(sums["best_index_deg"])) ** 2 == pytest.approx(
        10**0.77 * 1e4 / (10**1.3 * 100)
    )


def test_a_sine_subcarrier_splits_the_power_by_bessel_functions():
    sums = budget(
        "--symbol-rate=512", "--modulation=pcm/psk/pm", "--subcarrier=16k", "--modulation-index=1"
    )
    assert 10 ** (sums["carrier_share_db"] / 10) == pytest.approx(0.7651977**2)
    assert 10 ** (sums["data_share_db"] / 10) == pytest.approx(2 * 0.4400506**2)
    assert (sums["subcarrier_bandwidth_hz"], sums["symbol_bandwidth_hz"]) == pytest.approx(
        (25.6, 35.84)
    )
    assert (sums["video_bandwidth_hz"], sums["predetection_bandwidth_hz"]) == (30e3, 60e3)


@pytest.mark.parametrize(
    ("flags", "video", "predetection", "symbol_loop"),
    [
        ("--symbol-rate=50", 1.5e3, 10e3, 6),
        ("--symbol-rate=125 --waveform=biphase-l", 1.5e3, 10e3, 25),
        ("--symbol-rate=2500", 5e3, 10e3, 125),
        ("--symbol-rate=2500 --waveform=biphase-l", 15e3, 30e3, 100),
        ("--symbol-rate=1M", 3e6, 6e6, 1e4),
        ("--symbol-rate=10M", None, None, 1e5),
    ],
)
def test_the_bandwidths_are_those_of_tables_1_and_3(flags, video, predetection, symbol_loop):
    sums = budget(*flags.split())
    assert (sums["video_bandwidth_hz"], sums["predetection_bandwidth_hz"]) == (video, predetection)
    assert sums["symbol_bandwidth_hz"] == symbol_loop


def test_the_best_index_stops_at_80_degrees():
    assert "Best modulation index, degrees 80 " in " ".join(
        gr_deepspace("link", "--symbol-rate=1M").stdout.split()
    )
