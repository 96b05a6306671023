"""Units, missing values, steps and options: what a table means, or why it cannot be known."""

import io

import numpy as np
import pytest
from astropy.table import Table
from fuzz.texts import TLE
from gnuradio import deepspace
from spec import T0

REST = {"rest_frequency": 2.2e9}
AU_KM, LIGHT_KM_PER_S = 149_597_870.7, 299_792.458


@pytest.fixture
def read(save):
    return lambda text, **options: deepspace.read_predicts(save(text.encode()), **options)


def rows(heading, form, count=6):
    return "\n".join([heading, *(form.format(m=m, s=43200 + 60 * m) for m in range(count))])


def sampled(curve, seconds):
    return "\n".join(f"{T0 + each} {2.2e9 + curve(each):.4f}" for each in seconds)


def overhead(seconds):
    """The Doppler shift of a straight pass, 500 km away at 7.5 km/s."""
    return -2.2e9 / LIGHT_KM_PER_S * 7.5**2 * seconds / np.hypot(500, 7.5 * seconds)


@pytest.mark.parametrize(
    ("name", "options", "right"),
    [
        ("history.tle", {"at": 7500}, 2200018907.5),
        ("alpha5.tle", {"target": 270000}, 2200045190.9),
        ("name_with_digit.tle", {"target": "2 PATHFINDER"}, 2200023464.3),
    ],
)
def test_the_shared_elements_give_their_stated_values(data, name, options, right):
    given = {key: value for key, value in options.items() if key != "at"}
    predicts = deepspace.read_predicts(data / "faults" / name, site="52,5,0", **REST, **given)
    assert predicts.frequency(T0 + options.get("at", 0)) == pytest.approx(right, abs=1, rel=0)


@pytest.mark.parametrize(
    "name",
    [
        "delta",
        "value",
        "frequency",
        "doppler (ppm)",
        "doppler_ppb",
        "freq [rad/s]",
        "drift (Hz/s)",
        "rr",
    ],
)
def test_a_column_of_unknown_unit_is_not_hertz(read, name):
    with pytest.raises(deepspace.FormatError, match="unit"):
        read(rows(f"time,az,{name}", "2026-039T12:0{m},10,3.{m}"), column=3, **REST)


@pytest.mark.parametrize(
    ("form", "options"),
    [("2026-039T12:0{m} 10 3.{m}", {"column": 3}), ("2026-039T12:0{m} 2200.0{m}", {})],
)
def test_small_numbers_with_no_heading_that_may_not_be_hertz_are_refused(read, form, options):
    with pytest.raises(deepspace.FormatError, match="name the column"):
        read(rows("", form), **options, **REST)


@pytest.mark.parametrize(("unit", "value"), [("km/h", 10800), ("mm/s", 3e6), ("km / s", 3)])
def test_a_range_rate_may_have_any_unit_of_speed(read, unit, value):
    predicts = read(rows(f"time,range rate ({unit})", f"2026-039T12:0{{m}},{value}"), **REST)
    assert predicts.frequency(T0) == pytest.approx(
        2.2e9 * (1 - 3 / LIGHT_KM_PER_S), abs=1e-3, rel=0
    )


@pytest.mark.parametrize(
    "option",
    [
        REST,
        {"turnaround": "X/X"},
        {"site": "1,2,3"},
        {"target": "A"},
        {"epoch": "2026-039"},
        {"tracking_mode": 2},
        {"uplink_table": "ramps.csv"},
    ],
    ids=lambda option: next(iter(option)),
)
def test_an_option_that_does_nothing_to_a_table_is_an_error(read, option):
    with pytest.raises(deepspace.ArgumentError, match=f"`{next(iter(option))}` has no effect"):
        read(rows("time,hz", "2026-039T12:0{m},2.2e9"), **option)


def test_an_option_that_does_nothing_to_an_orbit_is_an_error(read, save):
    ramp = save(rows("", "2026-039T12:0{m},2.1e9").encode(), name="ramp")
    for name, option in {
        "column": {"column": 2},
        "kernels": {"kernels": "de440.bsp"},
        "interpolation": {"interpolation": "linear"},
        "rest_frequency": {"uplink_table": ramp},
    }.items():
        with pytest.raises(deepspace.ArgumentError, match=f"`{name}` has no effect"):
            read(TLE, site="1,2,3", **REST, **option)
    with pytest.raises(deepspace.ArgumentError, match="`site` has no effect"):
        deepspace.predict(read(TLE, site="1,2,3", **REST), site="4,5,6")


@pytest.mark.parametrize("step", [30, 60, 150, 200])
def test_a_step_that_cannot_follow_a_pass_is_refused(read, step):
    with pytest.raises(deepspace.FormatError, match=f"step of {step} s is too coarse"):
        read(sampled(overhead, range(-300, 301, step)))


def test_passes_are_followed_and_the_gap_between_them_is_not(read):
    seconds = np.arange(-300, 301, 10)
    predicts = read(
        sampled(lambda s: overhead((s + 300) % 6000 - 300), [*seconds, *seconds + 6000])
    )
    within = np.arange(-280, 280)
    found = predicts.frequency(T0 + 6000 + within) - 2.2e9
    np.testing.assert_allclose(found, overhead(within), rtol=0, atol=1)
    with pytest.raises(deepspace.ArgumentError, match="gap is too long"):
        predicts.frequency(T0 + 3000)

    def steered(start):
        tuning = {"sample_rate": 100, "frequency": 2.2e9, "start_time": start}
        return list(deepspace.stream(np.ones(500, np.complex64), **tuning).steer(predicts=predicts))

    assert steered("2026-039T13:40:00")[0].frequency == pytest.approx(2.2e9, abs=1, rel=0)
    with pytest.raises(deepspace.Error, match="gap is too long"):
        steered("2026-039T13:00:00")


def test_a_row_a_day_cannot_show_the_earths_turning(read):
    with pytest.raises(deepspace.FormatError, match="24 hours is too coarse"):
        read(rows("time,range rate (km/s)", "2026-04{m}T00:00,2.{m}"), **REST)


@pytest.mark.parametrize("mark", ["", "NaN", "n/a", "--", "-99999.9999", "-999", "9999999999.99"])
@pytest.mark.parametrize("form", ["2026-039T12:0{m},22000000{m}0", "17705520{m}0,22000000{m}0"])
def test_a_row_that_is_marked_as_missing_is_passed_over(read, mark, form):
    text = rows("time,hz", form).replace("2200000020", mark)
    with pytest.warns(deepspace.RecordingWarning, match="line 4: .* 1 such row"):
        predicts = read(text)
    assert predicts.frequency(T0 + (120 if "T" in form else 20)) == pytest.approx(
        2200000020, abs=1e-3, rel=0
    )


@pytest.mark.filterwarnings("error")
def test_nines_that_lie_on_the_curve_are_a_value(read):
    text = "".join(f"{T0 + n} {-997 - n}\n" for n in range(5))
    assert read(text, **REST).frequency(T0 + 2) == 2.2e9 - 999


@pytest.mark.parametrize(
    ("heading", "form", "tail"),
    [
        ("time,hz", '2026-039T12:0{m},"2,200,000,0{m}0.5"', ""),
        ("time;hz", "08.02.2026 12:0{m};2.200.000.0{m}0,5", ""),
        ("time;hz", "2026-039T12:0{m};2 200 000 0{m}0,5", ""),
        ("time (DD/MM/YYYY),hz", "08/02/2026 12:0{m},22000000{m}0.5", ""),
        ("time,hz", "2/8/2026 12:0{m} PM,22000000{m}0.5", "\n2/13/2026 12:00 PM,2200072000.5"),
        ("time,hz", "2026-039T12:0{m},22000000{m}0.5", "\nTotal,13200000153"),
        ("2026-02-08 11:00,,\ntime,MHz", "2026-039T12:0{m},2200.0000{m}05", ""),
    ],
    ids=range(7),
)
def test_a_table_from_a_spreadsheet_reads_like_a_clean_one(read, heading, form, tail):
    found = read(rows(heading, form) + tail).frequency(T0 + 90)
    assert found == pytest.approx(2200000015.5, abs=1e-3, rel=0)


def test_a_zone_that_changes_among_the_rows_is_noticed(read):
    with pytest.raises(deepspace.FormatError, match=r"line 3: .*not UTC"):
        read(rows("time,zone,hz", "2026-039T12:0{m},+0{m}:00,2.2e9"))


@pytest.mark.parametrize(
    "time", ["2026-02-08T12:0{m}:00.000", "0001 2026-02-08T12:0{m}:00", "61079 {s}.0", "{s}.0"]
)
@pytest.mark.parametrize("mark", ["#", "//", "*"])
def test_prides_detections_count_from_their_base(read, time, mark):
    heading = (
        f"{mark} Observation conducted on 2026.02.08 at Xx rev. 2\n"
        f"{mark} Base frequency: 8412.00 MHz BW: 2 kHz\n"
        f"{mark} Format: Time | Signal-to-Noise | Spectral max | Freq. detection [Hz] | Noise |"
    )
    text = rows(heading, time + " 1.3e+03 1.9e+02 87715{m}0.75 -1.1e-02")
    assert read(text).frequency(T0 + 90) == pytest.approx(8420771515.75, abs=1e-3, rel=0)
    with pytest.raises(deepspace.FormatError, match="base frequency"):
        read(text.replace("8412.00", "2xxx.xx"))


@pytest.mark.filterwarnings("ignore:.*where its vectors are from")
@pytest.mark.parametrize("form", ["csv", "ecsv", "tab", "basic", "fixed_width"])
@pytest.mark.parametrize("is_vectors", [False, True])
def test_astroquerys_tables_have_their_own_units_and_time_scales(read, form, is_vectors):
    minutes = np.arange(4)
    table = Table({"targetname": ["Made (spacecraft) (-99)"] * 4})
    table["datetime_str"] = [f"{'A.D. ' * is_vectors}2026-Feb-08 12:0{m}:00.0000" for m in minutes]
    table["datetime_jd"], table["flags"] = 2461080 + minutes / 1440, [""] * 4
    name = "range_rate" if is_vectors else "delta_rate"
    table[name] = (3 + minutes * 0.06) * (86400 / AU_KM if is_vectors else 1)
    table[name].unit = "AU/d" if is_vectors else "km/s"
    table.write(text := io.StringIO(), format=f"ascii.{form}")
    rate = 3 + 0.001 * (30 + 69.185 * is_vectors)
    found = read(text.getvalue(), **REST).frequency(T0 + 30)
    assert found == pytest.approx(2.2e9 * (1 - rate / LIGHT_KM_PER_S), abs=0.05, rel=0)


@pytest.mark.slow
def test_a_week_of_our_own_table_reads_back(save, tmp_path):
    week = {"start": "2026-039T12:00", "duration": 7 * 86400, "output": tmp_path / "week.csv"}
    made = deepspace.predict(save(TLE.encode()), site="50,6,0", rest_frequency=8.4e9, **week)[::997]
    found = deepspace.read_predicts(week["output"]).frequency(made["time"])
    np.testing.assert_allclose(found, made["sky_frequency_hz"], rtol=0, atol=1e-5)


def test_too_many_lines_are_refused(read):
    with pytest.raises(deepspace.FormatError, match="more than 2000000 lines"):
        read("1 2\n" * 2_000_001)


def test_every_taker_of_predicts_refuses_an_option_with_no_effect(save, tmp_path):
    sky = save(rows("time,hz", "2026-039T12:0{m},2.2e9").encode())
    with deepspace.create(recording := tmp_path / "a.prd", sample_rate=1000) as out:
        out.write(np.ones(1000, np.complex64) / 2, time="2026-039T12:00", frequency=2.2e9)
    for taker in (
        lambda: deepspace.steer(predicts=sky, **REST),
        lambda: deepspace.open(recording, input_predicts=sky, **REST),
        lambda: deepspace.convert(recording, tmp_path / "b.prd", **REST),
    ):
        with pytest.raises(deepspace.ArgumentError, match="`rest_frequency` has no effect"):
            taker()
    offsets = save(rows("time,offset", "2026-039T12:0{m},0").encode(), name="offsets")
    deepspace.convert(recording, tmp_path / "b.prd", predicts=sky, input_predicts=offsets, **REST)
