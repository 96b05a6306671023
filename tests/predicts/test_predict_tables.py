"""Tables as people have them. The values of the shared files are those that their README gives."""

import numpy as np
import pytest
import spec
from command import gr_deepspace, refusal
from gnuradio import deepspace
from spec import T0

NOON, MINUTE = "2026-02-08T12:00:00", "2026-02-08T12:01:00"
A = {NOON: 8420001600.0, MINUTE: 8420001483.6}
VENUS = {"2025-05-15T10:00:00": 8419615859.22, "2025-05-15T10:01:00": 8419615826.07}
ECHO = {"2025-03-22T12:01:00": 1299500398.0766}
X_BAND, RADAR = {"rest_frequency": 8.42e9}, {"rest_frequency": 1299.5e6}


@pytest.mark.filterwarnings("ignore:.*Earth's centre")
@pytest.mark.parametrize(
    ("name", "options", "right", "tolerance"),
    [
        ("hera_doppler.txt", X_BAND, {"2024-10-07T16:25:00": 8.42e9 - 3096.063}, 0.01),
        ("doppler_dwingeloo.txt", RADAR | {"epoch": "2025-03-22T12:00"}, ECHO, 1e-4),
        ("ceres_ephemerides_range.txt", X_BAND, {"2022-06-20T00:00": 8419851110.26}, 0.01),
        ("tdb_heading.csv", {}, A, 0.01),
        ("unit_then_dashes.txt", {}, A, 1e-4),
        ("unit_then_comment.txt", {}, A, 1e-4),
        ("freqmhz_heading.csv", {}, A, 1e-4),
        ("strf.dat", {}, A, 1e-4),
        ("receive_freq.tdm", {}, A, 0.01),
        ("two_modes.dlf", {"tracking_mode": "one-way"}, A, 1e-4),
        ("two_modes.dlf", {"tracking_mode": 2}, {MINUTE: 8420030967.2}, 1e-4),
        ("doppler_hz.csv", RADAR, ECHO, 1e-4),
        ("camras_layout.csv", RADAR, ECHO, 1e-4),
        (
            "gpredict_pass.txt",
            {"rest_frequency": 436.666e6},
            {"2023-12-09T11:20": 436668174.6},
            2.2,
        ),
        ("horizons_observer.txt", X_BAND, VENUS, 0.01),
        ("horizons_vectors.txt", X_BAND, VENUS, 0.01),
    ],
)
def test_each_shared_file_is_read_rightly(data, name, options, right, tolerance):
    predicts = deepspace.read_predicts(data / "predicts" / name, **options)
    np.testing.assert_allclose(
        predicts.frequency([*right]), [*right.values()], rtol=0, atol=tolerance
    )


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("hera_doppler.txt", {}, "offsets.*`rest_frequency`"),
        ("doppler_hz.csv", {}, "offsets.*`rest_frequency`"),
        ("horizons_observer.txt", {}, "range rates.*`rest_frequency`"),
        ("horizons_observer.txt", X_BAND | {"tracking_mode": 2}, "down leg alone"),
        ("doppler_dwingeloo.txt", RADAR, "`epoch`"),
        ("ceres_vectors_range.txt", X_BAND, "its centre is Sun"),
        ("two_modes.dlf", {}, "1: .*1-WAY.*2: .*2-WAY.*`tracking_mode`"),
        ("two_modes.dlf", {"tracking_mode": 3}, "`tracking_mode`"),
        ("hades-d.tle", X_BAND, "`site`"),
    ],
)
def test_what_a_shared_file_leaves_open_is_asked_for(data, name, options, message):
    with pytest.raises(deepspace.Error, match=message):
        deepspace.read_predicts(data / "predicts" / name, **options)


def table(heading, form):
    """The curve A, each 30 s. At 8.42 GHz, its range rate is -c times its offset over that."""
    rows = [heading] if heading else []
    for seconds in range(-120, 150, 30):
        offset = 1600 - 2 * seconds + seconds**2 / 1000
        utc = np.datetime64(NOON) + np.timedelta64(seconds, "s")
        values = {"utc": utc, "s": seconds, "unix": T0 + seconds, "offset": offset, "n": len(rows)}
        values |= {"hz": 8.42e9 + offset, "km": -offset / 8.42e9 * 299792.458}
        values |= {"mjd": f"{61079.5 + seconds / 86400:.11f}", "tai": utc + np.timedelta64(37, "s")}
        values |= {
            "mhz": f"{8420 + offset / 1e6:.9f}",
            "khz": offset / 1e3,
            "m": values["km"] * 1e3,
        }
        rows.append(form.format(**values, gps=utc + np.timedelta64(18, "s")))
    return "\n".join(rows)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (table("", "{unix} {hz}"), {}),
        (table("timestamp_ms,frequency", "{unix}000,{hz}"), {}),
        (table("MJD;f [MHz]", "{mjd};{mhz}").replace(".", ","), {}),
        (table("t (s)\tDoppler (kHz)", "{s}\t{khz}"), X_BAND | {"epoch": NOON}),
        (table("UTC,Az,El,Range Rate (km/s)", "{utc},10,20,{km}"), X_BAND),
        (table("time,range_rate_m_s", "{utc},{m}"), X_BAND),
        (table("time,frequency\nUTC,MHz", "{utc},{mhz}"), {}),
        (table("# All frequencies in MHz", "{utc} {mhz}"), {}),
        (table(",time,az,downlink_hz,uplink_hz", "{n},{utc},3,{hz},7.1e9"), {}),
        (table("time,s_band_hz,x_band_hz", "{utc},2.2e9,{hz}"), {"column": "X band"}),
        (table("", "{utc} 1 {hz}"), {"column": 3}),
        (table("time,station,frequency_hz", "{utc},DSS 24,{hz}"), {}),
        (table("time,az,el,range,frequency_hz,loss", "{utc},1,2,3,{hz},4"), {}),
        (table("Date Time Frequency(MHz)", "{utc} {mhz}").replace("08T", "08 "), {}),
        (table("time (TAI),frequency", "{tai},{hz}"), {}),
        (table("Time system: GPS\ntime,frequency", "{gps},{hz}"), {}),
        (table("", "{tai} TAI {hz}"), {}),
        (table("", "{utc} {offset}"), X_BAND),
    ],
    ids=range(18),
)
def test_a_table_in_any_of_these_forms_gives_one_curve(save, text, options):
    predicts = deepspace.read_predicts(save(text.encode()), **options)
    np.testing.assert_allclose(predicts.frequency([*A]), [*A.values()], rtol=0, atol=1e-4)
    assert predicts.frequency(T0 + 60) == predicts.frequency(np.datetime64(MINUTE))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("time,s_band_hz,x_band_hz", "{utc},2.2e9,{hz}"), "s_band_hz, x_band_hz.*`column`"),
        (table("Time Az El Range Alt Loss", "{utc} 1 2 3 4 5"), "no column .* only Az"),
        (table("time,azimuth", "{utc},{n}"), "no column"),
        (table("time,range rate", "{utc},{km}"), "no unit"),
        (table("time (CET),frequency", "{utc},{hz}"), "not UTC"),
        (table("AOS: 2026/02/08 11:58:00 Local\nTime Az Dop", "{utc} 1 {n}"), "not UTC"),
        (table("time,doppler (mHz)", "{utc},{offset}"), "millihertz or megahertz"),
        (table("time,frequency_GHz", "{utc},{hz}"), "check the heading's unit"),
        ("time,frequency\n46061.50,8.42e9\n46061.51,8.42e9\n", "spreadsheet's day number"),
        (
            "time,hz\n2026-039T12:00,#REF!\n2026-039T12:01,8.42e9\n2026-039T12:02,8.42e9",
            "line 2: .*#REF!",
        ),
    ],
    ids=range(10),
)
def test_a_table_that_could_be_misread_is_refused(save, text, message):
    with pytest.raises(deepspace.Error, match=message):
        deepspace.read_predicts(save(text.encode()), **X_BAND)


def test_a_tdm_is_read_at_the_middle_of_its_intervals_and_by_its_path(save):
    def segment(path, offset):
        head = f"META_START\nTIME_SYSTEM = UTC\nPARTICIPANT_1 = A\nPARTICIPANT_2 = B\nPATH = {path}"
        head += (
            f"\nINTEGRATION_INTERVAL = 20\nINTEGRATION_REF = END\nFREQ_OFFSET = {offset}\nMETA_STOP"
        )
        rows = (
            f"RECEIVE_FREQ_{path[-1]} = 2026-039T12:00:{s} {-int(s)}" for s in ("00", "20", "40")
        )
        return "\n".join([head, "DATA_START", *rows, "DATA_STOP\n"])

    path = save(f"CCSDS_TDM_VERS = 2.0\n{segment('1,2', 2e9)}{segment('1,2,1', 8e9)}".encode())
    assert deepspace.read_predicts(path, tracking_mode=2).frequency(NOON) == 8e9 - 10
    with pytest.raises(deepspace.ArgumentError, match="1: A to B; 2: A to B to A"):
        deepspace.read_predicts(path)


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ("{utc} {mhz}", "seems to be in MHz"),
        ("{utc} {offset}", "--rest-frequency"),
        ("{utc} 2.29e9", "the band"),
    ],
)
def test_predicts_that_miss_the_tuning_are_an_error_that_names_the_cause(
    save, tmp_path, form, cause
):
    recording = save(*spec.records("rdef", spec.random_codes(1000, 8), 8, 1000, lo=(8.1e9, 3.2e8)))
    predicts = save(table("", form).encode(), name="table.txt")
    assert cause in refusal("convert", recording, tmp_path / "out.prd", "--predicts", predicts)
    assert not (tmp_path / "out.prd").exists()


@pytest.mark.parametrize("output", ["--csv", "--tdm"])
def test_our_own_measurements_steer_the_recording_that_they_came_from(tmp_path, output):
    gr_deepspace("simulate", "a.prd", "--doppler-rate=-20", "--cn0=60", cwd=tmp_path)
    gr_deepspace("doppler", "a.prd", output, "table", cwd=tmp_path)
    rows = deepspace.measure_carrier(tmp_path / "a.prd", steer=tmp_path / "table")
    assert (len(rows), np.abs(rows["residual_hz"]).max() < 0.01) == (10, True)


@pytest.mark.slow
def test_offsets_serve_simulate_doppler_and_decode(tmp_path):
    (tmp_path / "table").write_text(table("", "{s} {offset}"))
    given = ("--rest-frequency=8.42G", f"--epoch={NOON}")
    link = ("--symbol-rate=1000", "--frame-length=50", "--crc", "--waveform=biphase-l")
    gr_deepspace(
        "simulate",
        "a.prd",
        "--doppler-profile=table",
        "--offset=0",
        "--eb-n0=15",
        *given,
        *link,
        cwd=tmp_path,
    )
    rows = gr_deepspace("doppler", "a.prd", "--steer=table", *given, cwd=tmp_path).stdout.split()
    assert float(rows[1].split(",")[1]) == pytest.approx(8420001599, abs=0.02)
    assert max(abs(float(row.split(",")[2])) for row in rows[1:]) < 0.02
    narrow = ("--carrier-offset=0", "--carrier-range=100")
    gr_deepspace("decode", "a.prd", "--steer=table", *given, *link, *narrow, cwd=tmp_path)
    gr_deepspace("decode", "a.prd", *link, *narrow, cwd=tmp_path, status=1)
