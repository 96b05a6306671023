"""Predicts and elements after a spreadsheet, an editor or another program has saved them."""

import json
import re

import pytest
from fuzz.texts import MISSION, OBSERVATION, OMM, TLE, omm_forms
from gnuradio import deepspace
from gnuradio.deepspace.telemetry.link.missions import modes_in

NOON = "2026-02-08T12:00:00"
FORMS = omm_forms()


def from_orbit(save, text):
    orbit = deepspace.read_predicts(save(text.encode()), rest_frequency=437e6, site="50,6,0")
    return orbit.frequency("2026-02-08T18:00:10")


OMMS = {
    **FORMS,
    "semicolons and decimal commas": FORMS["csv"].replace(",", ";").replace("15.1", "15,1"),
    "tabs under a title": "Elements, from CelesTrak\n\n" + FORMS["csv"].replace(",", "\t"),
    "spaces and empty rows": FORMS["csv"].replace(",", ", ") + ",,,\n",
    "lower case": FORMS["csv"].lower(),
    "a spreadsheet's epoch": FORMS["csv"].replace(f"{NOON}.000000", "2026/02/08 12:00"),
    "an epoch by day of year": FORMS["keywords"].replace(f"{NOON}.000000", "2026-039T12:00:00Z"),
    "no optional keys": re.sub(r"(CCSDS|EPHEM|CLASS|ELEMENT|REV|NORAD).*", "", FORMS["keywords"]),
    "units and tabs": FORMS["keywords"].replace("15.1", "15.1 [rev/day]").replace(" ", "\t"),
    "a namespace": FORMS["xml"].replace("<omm>", '<omm xmlns="urn:ccsds:schema:ndmxml">'),
    "floats and nulls": json.dumps(OMM | {"ELEMENT_SET_NO": 999.0, "OBJECT_NAME": None}),
    "a number of nine digits": json.dumps(OMM | {"NORAD_CAT_ID": 799_000_001}),
}


@pytest.mark.parametrize("text", OMMS.values(), ids=OMMS)
def test_an_omm_gives_what_its_tle_gives(save, text):
    assert from_orbit(save, text) == pytest.approx(from_orbit(save, TLE), abs=0.01, rel=0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FORMS["keywords"] + "TIME_SYSTEM = TAI", "TIME_SYSTEM is 'TAI'"),
        (FORMS["keywords"] + "MEAN_ELEMENT_THEORY = DSST", "only SGP4"),
        (FORMS["keywords"].replace("BSTAR", "DRAG"), "there is no BSTAR"),
        (FORMS["csv"].replace("2026-02-08T", "08/02/2026 "), "EPOCH is '08/02/2026"),
        (FORMS["json"].replace("15.1", "NaN"), "MEAN_MOTION is 'nan'"),
        ("// Elements\n" + FORMS["json"], "holds no OMM"),
        (TLE.replace("15.10", "15.1O"), "columns 53 to 63 of line 2"),
    ],
    ids=range(7),
)
def test_elements_that_could_be_misread_are_refused(save, text, message):
    with pytest.raises(deepspace.FormatError, match=message):
        from_orbit(save, text)


def test_a_mistyped_digit_in_a_tle_is_refused_but_an_edited_one_may_lack_its_checksum(save):
    edited = TLE.replace("97.5", "98.5")
    with pytest.raises(deepspace.FormatError, match="checksum"):
        from_orbit(save, edited)
    assert from_orbit(save, "\n".join(line[:68] for line in edited.splitlines())) is not None


def rows(heading, form):
    return "\n".join([heading, *(form.format(m=m, hz=8_420_000_000 + 60 * m) for m in range(3))])


@pytest.mark.parametrize(
    ("heading", "form", "right"),
    [
        ("time,hz", "20260208T120{m}00Z,{hz}", 30),
        ("date,time,hz", "20260208,12:0{m}:00,{hz}", 30),
        ("time,date,hz", "12:0{m}:00,2026-02-08,{hz}", 30),
        ("time,hz", "2026-02-08 13:0{m}:00+01,{hz}", 30),
        ("time,hz", "2026-02-08 13:0{m}:00 +01:00,{hz}", 30),
        ("time,hz", "2026-02-08 12:0{m}:00 GMT,{hz}", 30),
        ("time,scale,hz", "2026-02-08 12:0{m}:00,GPS,{hz}", 48),
        ("", "2026-039T12:0{m}:00 {hz} # a remark", 30),
    ],
)
def test_a_time_keeps_its_date_its_zone_and_its_scale(save, heading, form, right):
    predicts = deepspace.read_predicts(save(rows(heading, form).encode()))
    assert predicts.origin is not None
    assert predicts.frequency("2026-02-08T12:00:30") - 8.42e9 == pytest.approx(right, abs=1e-3)


def horizons(heading, row):
    return f"{heading}\n$$SOE{rows('', row)}\n$$EOE\n"


OBSERVER = horizons(
    " Date__(UT)__HR:MN             delta      deldot",
    " 2026-Feb-08 12:0{m}  1.50000000000000   2.9979246",
)
AS_CSV = horizons("Date__(UT)__HR:MN,,,delta,deldot,", "2026-Feb-08 12:0{m},*,,1.5,2.9979246,")


@pytest.mark.parametrize(
    "text",
    [
        OBSERVER,
        re.sub(" +", " ", OBSERVER),
        json.dumps({"signature": {"version": "1.2"}, "result": OBSERVER}),
        AS_CSV.replace(",", ";").replace(".", ","),
        AS_CSV.replace(",", "\t"),
    ],
    ids=["text", "single spaces", "the API's JSON", "semicolons", "tabs"],
)
def test_horizons_gives_its_range_rate_however_it_was_saved(save, text):
    predicts = deepspace.read_predicts(save(text.encode()), rest_frequency=1e9)
    assert predicts.frequency(NOON) == pytest.approx(1e9 - 1e4, abs=0.01, rel=0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows("n,time,hz", "{m},08/02/2026 12:0{m},{hz}"), "line 2: write the date '08/02/2026'"),
        (rows("date,time,hz", "08-Feb-26,12:0{m},{hz}"), "line 2: write the date '08-Feb-26'"),
        (rows("n,time,hz", "{m},Sun 2026-02-08 12:0{m},{hz}"), "line 2: the time shares its cell"),
        (rows("time,zone,hz", "2026-02-08 12:0{m},CET,{hz}"), "line 2: .*not UTC, but 'CET'"),
        (rows("time,hz", "2026-039T12:0{m},{hz}")[:-4], "line 4: 842000 Hz is far from"),
        (rows("time,f", "2026-039T12:0{m},8420.{m} MHz"), "no unit.*line 4 is '2026"),
        (OBSERVER.replace("__(UT)__", "_(ZONE)_"), "in a time zone"),
        (re.sub(" +", " ", OBSERVER).replace("deldot", "deldot S-O-T"), "spaces .* are lost"),
        (AS_CSV.replace("2026-Feb-08", "08/02/2026"), "line 3: has no time"),
        (
            rows("CCSDS_TDM_VERS = 2\nINTEGRATION_REF = BEGIN", "RECEIVE_FREQ = 2026-039T12:00 1"),
            "INTEGRATION_REF is 'BEGIN'",
        ),
    ],
    ids=range(10),
)
def test_predicts_that_could_be_misread_are_refused(save, text, message):
    with pytest.raises(deepspace.FormatError, match=message):
        deepspace.read_predicts(save(text.encode()), rest_frequency=1e9)


def test_frequencies_that_a_spreadsheet_has_rounded_are_warned_of(save):
    with pytest.warns(deepspace.RecordingWarning, match="rounded by a spreadsheet"):
        deepspace.read_predicts(save(rows("time,hz", "2026-039T12:0{m},8.42E+09").encode()))


def test_a_station_needs_no_equals_sign(save):
    assert (
        deepspace.read_observation(save(OBSERVATION.replace(" =", "").encode())).station == "DS24"
    )


def test_a_missions_comments_may_have_capitals_and_hexadecimal_ids(tmp_path):
    (tmp_path / "probe.yml").write_text(MISSION.replace("42, 43", "0x2A, 043").upper())
    (mode,) = modes_in(tmp_path)
    assert (mode.frequency, mode.spacecraft_ids, mode.needs_symbols) == (8420.5e6, (42, 43), True)
