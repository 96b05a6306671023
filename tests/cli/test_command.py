"""info, headers, verify, plot, simulate and doctor, and how the command ends."""

import csv
import io
import json
import os
import pty
import struct
import subprocess

import matplotlib.image
import numpy as np
import pytest
import spec
from command import PROGRAM, gr_deepspace, refusal
from gnuradio import deepspace
from gnuradio.deepspace.recordings.inspection.overview import overview
from spec import T0

CODES = np.tile([[31, -32], [-32, 31]], (500, 1))


def rdef(second=0, **fields):
    """A record of a recording whose phase is continuous."""
    return spec.rdef_record(
        CODES, 8, T0 + second, **{"turns": 100.0 * second, "phase": (0.25, 100, 0, 0)} | fields
    )


def rsr(second=0, **fields):
    usual = {"turns": 100.0 * second, "phase": (0.25, 100, 0, 0), "sequence": second}
    return spec.rsr_record(CODES, 8, 1000, T0 + second, **usual | fields)


@pytest.mark.parametrize(
    "name", ["info", "headers", "verify", "plot", "convert", "simulate", "doppler", "doctor"]
)
def test_help_has_examples(name):
    assert f"gr_deepspace {name}" in gr_deepspace(name, "--help").stdout.partition("Examples:")[2]


@pytest.mark.parametrize(
    "arguments", ["info", "headers", "verify", "plot -o a.png", "convert --to rsr"]
)
def test_a_foreign_file_gets_one_line(save, tmp_path, arguments):
    path = save(b"\x1b]0;title\x07 not a recording", name="evil\x1b[2J\n.dat")
    (line,) = refusal(
        *arguments.split(), path, *["out"] * ("--to" in arguments), cwd=tmp_path
    ).splitlines()
    assert ("is not an RDEF or RSR or IFMS or RadioAstron recording" in line, "\x1b" in line) == (
        True,
        False,
    )


def test_info_gives_the_facts_as_json_and_as_text(save):
    olr = struct.pack("<H6Bf", 0, 0, 0, 1, 0, 31, 1, -60)
    path = save(rdef(0, agency=3, olr=olr), b"junk", rdef(3, agency=3, olr=olr))
    facts = json.loads(gr_deepspace("info", "--json", path).stdout)
    level = 10 * np.log10(2 * (63 / 256) ** 2)
    expected = {
        "format": "rdef",
        "sample_rate": 1000,
        "bits": 8,
        "samples": 2000,
        "station": 24,
        "spacecraft": 7,
        "start": "2026-02-08T12:00:00",
        "stop": "2026-02-08T12:00:04",
        "start_frequency": 8_400_000_100,
        "gaps": 1,
        "level_dbfs": pytest.approx(level),
        "level_dbm": pytest.approx(level - 60),
    }
    assert {name: facts[name] for name in expected} == expected
    assert [(problem["kind"], problem["offset"]) for problem in facts["problems"]] == [
        ("junk", 2176),
        ("gap", 2180),
    ]
    text = gr_deepspace("info", path).stdout
    assert all(
        part in text
        for part in ("8400000100.000 Hz", "-69.17 dBm", "1, of 2000 samples", "byte 2176")
    )


def test_info_goes_on_past_a_bad_file_and_writes_no_nan(save, tmp_path):
    good = save(rdef(phase=(0, np.nan, np.nan, np.nan)))
    (facts,) = json.loads(
        gr_deepspace("info", "--json", tmp_path / "missing", good, status=2).stdout
    )
    assert (facts["start_frequency"], facts["level_dbm"]) == (None, None)


def test_headers_come_as_a_table_csv_and_json_lines(save):
    first = bytearray(rsr(0))
    first[50:52] = b"=\x1b"
    path = save(first, rsr(1, phase=(-0.5, 100, 0, 0)))
    lines = [
        json.loads(line) for line in gr_deepspace("headers", path, "--json").stdout.splitlines()
    ]
    assert (lines[0]["uplink_band"], lines[1]["time"], lines[1]["offset"]) == (
        "=",
        "2026-02-08T12:00:01.000000000",
        2260,
    )
    rows = list(csv.DictReader(io.StringIO(gr_deepspace("headers", path, "--csv").stdout)))
    assert list(rows[0]) == list(lines[0])
    assert (rows[0]["uplink_band"], rows[0]["downlink_band"], rows[1]["phase_1"]) == (
        "'=",
        "\\x1b",
        "-0.5",
    )
    table = gr_deepspace("headers", path, "--fields", "sequence,downlink_band").stdout
    assert table.split() == ["sequence", "downlink_band", "0", "\\x1b", "1", "X"]
    assert "choose from" in refusal("headers", path, "--fields", "nothing")


def test_a_closed_pipe_ends_the_command_quietly(save):
    path = save(*(rsr(n) for n in range(1000)))
    with subprocess.Popen(
        [PROGRAM, "headers", path], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as child:
        child.stdout.readline()
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 141)


@pytest.mark.parametrize(
    ("pieces", "flags", "finding"),
    [
        (
            [rdef(0), rdef(1, phase=(0.26, 100, 0, 0))],
            [],
            "2176: fault: the phase jumps by 0.010000 cycles",
        ),
        (
            [rdef(0), rdef(1, turns=0.0)],
            [],
            "2176: fault: the accumulated phase jumps by -100 turns",
        ),
        ([rdef(0), rdef(2)], [], "2176: fault: 1000 samples (1 s) are missing"),
        ([rdef(0), rdef(1), b"x"], [], "4352: fault: 1 bytes are not an RDEF record"),
        ([rdef(0), rdef(1, validity=3)], [], "2176: fault: the record's samples are flagged"),
        ([rdef(0, version=2)], [], "0: fault: version is 2, not 1"),
        ([rdef(0, picoseconds=2e5)], ["--dsn"], "0: fault: picoseconds is 200000.0"),
        ([rdef(0, lo=(8.1e9, 0.5))], ["--delta-dor"], "0: fault: if_to_channel is 0.5"),
        ([rdef(0, phase=(0, np.nan, 0, -0.0))], ["--delta-dor"], "0: fault: phase_3 is -0.0"),
        ([rsr(0), rsr(1, sequence=5)], [], "2260: fault: sequence goes from 0 to 5"),
        (
            [rsr(0)[:176] + bytes(8) + rsr(0)[184:]],
            [],
            "0: fault: frequency_1 and phase_2 disagree",
        ),
        (
            [spec.rsr_record(CODES, 8, 2000)],
            ["--dsn"],
            "0: fault: 2 kHz at 8 bits with 1000 samples",
        ),
        ([rsr(0, lo=(8100, 400))], ["--dsn"], "0: fault: ddc_lo_mhz is 400"),
    ],
    ids=range(13),
)
def test_verify_gives_each_fault_with_its_offset(save, pieces, flags, finding):
    path = save(*pieces)
    assert f"{path}: byte {finding}" in gr_deepspace("verify", path, *flags, status=1).stdout
    if flags:
        gr_deepspace("verify", path)


def test_verify_passes_what_is_lawful_across_its_batches(save):
    path = save(*(rsr(n, sequence=n % 3000) for n in range(5000)))
    verdict = json.loads(gr_deepspace("verify", "--dsn", "--json", path).stdout)
    assert (verdict["records"], verdict["faults"], verdict["notes"]) == (5000, 0, 1)


def test_verify_tells_the_reference_files_apart(data):
    folder = data / "recordings"
    faulty = [folder / "maven.rsr", folder / "cut_short.rsr"]
    gr_deepspace(
        "verify",
        *{*folder.glob("*.prd"), *folder.glob("*.rsr"), *folder.glob("MG11*1")} - {*faulty},
    )
    assert gr_deepspace("verify", *faulty, status=1).stdout.count(": faulty") == 2


@pytest.mark.parametrize(
    ("out", "options"), [("a.prd", ["--steered"]), ("a.rsr", []), ("set", ["--to", "ifms"])]
)
def test_a_simulated_carrier_has_its_frequency_drift_and_strength(tmp_path, out, options):
    arguments = [
        "--duration",
        4,
        "--offset",
        "1.5k",
        "--doppler-rate",
        -30,
        "--cn0",
        50,
        "--frequency",
        "2.3G",
    ]
    gr_deepspace("simulate", tmp_path / out, *arguments, *options)
    gr_deepspace("verify", tmp_path / out)
    recording = deepspace.open(tmp_path / out, subchannels=0)
    rate, indices = float(recording.sample_rate), np.arange(len(recording))
    time = indices / rate
    tuning = recording.frequency(indices) - 2.3e9
    turned = recording[:] * np.exp(-2j * np.pi * (1500 * time - 15 * time**2 - tuning * time / 2))
    assert 10 * np.log10(abs(turned.mean()) ** 2 / turned.var() * rate) == pytest.approx(
        50, abs=0.1
    )
    assert recording.start == np.datetime64("2026-02-08T12:00:00")
    recording.close()
    assert "--overwrite" in refusal("simulate", tmp_path / out, *options)


def test_simulate_refuses_a_carrier_outside_the_band(tmp_path):
    assert "outside the band" in refusal("simulate", tmp_path / "a.prd", "--offset", "9k")
    assert "nearest" in refusal("simulate", tmp_path / "a.rsr", "--sample-rate", "44.1k")
    assert not list(tmp_path.iterdir())


def test_the_overview_puts_a_tone_at_its_frequency_and_leaves_gaps_empty(save):
    tone = spec.codes_of(0.5 * np.exp(2j * np.pi * -0.25 * np.arange(1024)), 16)
    recording = deepspace.open(save(*(spec.rdef_record(tone, 16, T0 + n) for n in (0, 3))))
    view = overview(recording, 0, 2048, 256)
    assert (view.frequencies[view.spectrum.argmax()], view.spectrum.max()) == (
        -256,
        pytest.approx(0.25, rel=1e-3),
    )
    np.testing.assert_allclose(view.power, [0.25] * 4 + [np.nan] * 8 + [0.25] * 4, rtol=1e-3)
    assert (view.tuning[0], view.edges[-1]) == (
        8_400_001_234.5,
        np.datetime64("2026-02-08T12:00:04"),
    )


def test_plot_saves_a_picture_and_needs_a_display_for_a_window(save, tmp_path):
    path = save(rdef(0), rdef(1), name="$x^$.png")
    gr_deepspace("plot", path, "--start", 0.5, "--stop", 99, "-o", tmp_path / "a.png")
    assert len(np.unique(matplotlib.image.imread(tmp_path / "a.png").reshape(-1, 4), axis=0)) > 20
    assert "is the input" in refusal("plot", path, "-o", path)
    assert "name a file" in refusal("plot", path, env={"HOME": str(tmp_path)})


def test_progress_shows_in_a_terminal_only(tmp_path):
    assert gr_deepspace("simulate", tmp_path / "a.prd").stderr == ""
    ours, theirs = pty.openpty()
    subprocess.run(
        [PROGRAM, "verify", tmp_path / "a.prd"], stderr=theirs, env={"TERM": "xterm"}, check=True
    )
    assert b"Verifying" in os.read(ours, 10_000)
    os.close(ours)
    os.close(theirs)
