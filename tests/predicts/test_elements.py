"""TLEs and OMMs as catalogues and bulletins have them, held to Skyfield's range rate."""

import numpy as np
import pytest
from fuzz.texts import omm_forms
from gnuradio import deepspace
from sgp4.alpha5 import from_alpha5
from skyfield.api import EarthSatellite, load, wgs84
from spec import T0

HERE = {"site": (52, 5, 0), "rest_frequency": 2.2e9}
LIGHT_TIME_HZ = 2
"""Skyfield's range rate has no light time."""


def tle(seconds=0.0, number="99001", anomaly=20.0, drag=" 50000-4", motion=15.2, tilt=97.5):
    """Its epoch is so many seconds after T0."""
    day = 39.5 + seconds / 86400
    return (
        f"1 {number}U 26001A   26{day:012.8f}  .00001000  00000-0 {drag} 0  999\n"
        f"2 {number} {tilt:8.4f}  10.0000 0010000  90.0000 {anomaly:8.4f} {motion:11.8f}  100\n"
    )


def by_skyfield(text, seconds):
    """Returns frequencies and elevations."""
    scale, site = load.timescale(), wgs84.latlon(52, 5, 0)
    seen = (EarthSatellite(*text.splitlines()) - site).at(scale.utc(2026, 2, 8, 12, 0, seconds))
    elevation, *_, rate = seen.frame_latlon_and_rates(site)
    return 2.2e9 * (1 - rate.km_per_s / 299792.458), elevation.degrees


def assert_follows(predicts, text, seconds):
    right = by_skyfield(text, seconds)[0]
    np.testing.assert_allclose(predicts.frequency(T0 + seconds), right, rtol=0, atol=LIGHT_TIME_HZ)


def test_the_nearest_set_is_used_whatever_their_order(save):
    sets = {day: tle(day * 86400, anomaly=20 + 30 * day) for day in (4, 0, 8, 2)}
    predicts = deepspace.read_predicts(save("".join(sets.values()).encode()), **HERE)
    for day, text in sets.items():
        assert_follows(predicts, text, (day + np.array([-0.7, 0, 0.7])) * 86400)


def test_a_pass_that_lies_halfway_between_two_epochs_is_left_to_one_set(save):
    day = np.arange(0, 86400, 30.0)
    top = day[by_skyfield(tle(), day)[1].argmax()]
    turned = (20 + 360 * 15.19 * 2 * top / 86400) % 360
    sets = tle(), tle(2 * top, anomaly=turned)
    seconds = top + np.arange(-240, 240.0)
    first, second = (by_skyfield(each, seconds)[0] for each in sets)
    assert np.abs(first - second).max() > 100
    found = deepspace.read_predicts(save("".join(sets).encode()), **HERE).frequency(T0 + seconds)
    assert min(np.abs(found - each).max() for each in (first, second)) < LIGHT_TIME_HZ


def test_a_satellite_that_never_sets_changes_over_without_a_step(save):
    sets = [tle(day * 86400, anomaly=220, motion=1.0027, tilt=3 + 5 * day) for day in (0, 1)]
    seconds = 43200 + np.arange(-1000, 1000.0)
    (first, up), (second, _) = (by_skyfield(each, seconds) for each in sets)
    assert (up.min() > 0, (apart := np.abs(first - second).min()) > 50) == (True, True)
    found = deepspace.read_predicts(save("".join(sets).encode()), **HERE).frequency(T0 + seconds)
    assert np.abs(np.diff(found)).max() < apart / 100
    assert found[[0, -1]] == pytest.approx([first[0], second[-1]], abs=1, rel=0)


@pytest.mark.parametrize("number", ["A0123", "J0001", "P9999", "Z0000"])
def test_an_alpha5_number_is_found_in_both_forms(save, number):
    path = save((tle(anomaly=99) + tle(number=number)).encode())
    for target in (number.lower(), from_alpha5(number)):
        assert_follows(deepspace.read_predicts(path, target=target, **HERE), tle(), np.zeros(1))


@pytest.mark.parametrize("name", ["2 PATHFINDER", "1 KUNS-PF", "007", "SAT (1) [+]"])
def test_an_odd_name_is_a_name(save, name):
    path = save(f"OTHER\n{tle(number='99002', anomaly=99)}{name}\n{tle()}".encode())
    assert_follows(deepspace.read_predicts(path, target=name, **HERE), tle(), np.zeros(1))


@pytest.mark.parametrize("drag", ["87000-10", "-8700-11", "        "])
def test_a_two_digit_exponent_is_next_to_no_drag(save, drag):
    predicts = deepspace.read_predicts(save(tle(drag=drag).encode()), **HERE)
    assert_follows(predicts, tle(drag=" 00000-0"), np.array([40_000.0]))


def test_a_bulletin_needs_no_target(save):
    key = (
        "1 AAAAAU 00  0  0 BBBBB.BBBBBBBB  .CCCCCCCC  00000-0  00000-0 0  DDDZ\n"
        "2 AAAAA EEE.EEEE FFF.FFFF GGGGGGG HHH.HHHH III.IIII JJ.JJJJJJJJKKKKKZ\n"
    )
    text = "1 new satellite this week\n" * 300 + f"{key}\nSAT\n{tle()}/EX\n"
    assert_follows(deepspace.read_predicts(save(text.encode()), **HERE), tle(), np.zeros(1))


@pytest.mark.parametrize("lost", [0, 1])
def test_half_a_tle_is_refused(save, lost):
    text = tle() + tle(86400).splitlines()[1 - lost]
    with pytest.raises(deepspace.FormatError, match="line 3: is not the start"):
        deepspace.read_predicts(save(text.encode()), **HERE)


@pytest.mark.parametrize(("key", "value"), [("CENTER_NAME", "MOON"), ("REF_FRAME", "EME2000")])
def test_an_omm_of_another_centre_or_frame_is_refused(save, key, value):
    with pytest.raises(deepspace.FormatError, match=f"{key} is '{value}'"):
        deepspace.read_predicts(save(f"{omm_forms()['keywords']}{key} = {value}".encode()), **HERE)


def test_an_omm_from_a_spreadsheet_reads_like_a_clean_one(save):
    clean = omm_forms()["csv"]
    names, values = clean.splitlines()
    values = values.replace("2026-02-08T", "08.02.2026 ")
    saved = f"{names.title().replace('_', ' ')}\n,,,rev/day,,deg\n{values}\nTotal,,,15.1\n"
    first, second = (deepspace.read_predicts(save(x.encode()), **HERE) for x in (clean, saved))
    assert first.frequency(T0) == second.frequency(T0)
