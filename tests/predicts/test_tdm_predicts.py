"""Tracking Data Messages as predicts and as uplinks. The rules are those of CCSDS 503.0-B-2."""

import numpy as np
import pytest
from ccsds_ndm.mapping import NDMFileFormats
from ccsds_ndm.ndm_io import NdmIo
from fuzz.texts import TLE
from gnuradio import deepspace
from spec import T0

HEAD = "CCSDS_TDM_VERS = 2.0\nCREATION_DATE = 2026-040T00:00:00\nORIGINATOR = TEST\n"


def segment(*data, path="PATH = 1,2,1", station="DSS-25", more=""):
    """Each datum is a keyword, the minute after noon, and a value."""
    lines = "".join(f"{key} = 2026-02-08T12:{minute:02}:00 {x}\n" for key, minute, x in data)
    return (
        f"META_START\nTIME_SYSTEM = UTC\nPARTICIPANT_1 = {station}\nPARTICIPANT_2 = CRAFT\n"
        f"{path}\n{more}META_STOP\nDATA_START\n{lines}DATA_STOP\n"
    )


RECEIVED = [("RECEIVE_FREQ_1", minute, 2.28e9 + 60 * minute) for minute in (0, 10, 20, 50)]
RAMPS = [
    ("TRANSMIT_FREQ_1", 0, 2.1e9),
    ("TRANSMIT_FREQ_RATE_1", 10, 0.5),
    ("TRANSMIT_FREQ_RATE_1", 20, 0),
    ("TRANSMIT_FREQ_1", 30, 2.1e9 + 7),
    ("TRANSMIT_FREQ_1", 30, 2.1e9 - 1000),
    ("TRANSMIT_FREQ_RATE_1", 30, -1),
]


def uplink(save, text):
    """Returns what was sent less 2.1 GHz, at 5, 15, 25 and 45 minutes."""
    orbit, times = save(TLE.encode(), name="a.tle"), T0 + 60 * np.array([5, 15, 25, 45])
    given = {"site": "50,6,0", "turnaround": "240/221"}
    ramped = deepspace.read_predicts(orbit, uplink_table=save(text.encode()), **given)
    steady = deepspace.read_predicts(orbit, rest_frequency=2.1e9, **given)
    return (ramped.frequency(times) / steady.frequency(times) - 1) * 2.1e9


@pytest.mark.parametrize("form", ["together", "apart", "xml"])
def test_an_uplink_is_the_transmitted_frequency_with_its_rate(save, form):
    text = HEAD + segment(*RAMPS, *RECEIVED)
    if form == "apart":
        text = HEAD + segment(*RAMPS, path="PATH = 1,2") + segment(*RECEIVED)
    if form == "xml":
        text = NdmIo().to_string(NdmIo().from_string(text), NDMFileFormats.XML)
    np.testing.assert_allclose(uplink(save, text), [0, 150, 300, -1900], atol=0.1)


@pytest.mark.parametrize(("applied", "added"), [("NO", 1), ("YES", 0)])
def test_corrections_are_added_unless_they_are_applied(save, applied, added):
    more = f"CORRECTION_RECEIVE = 250\nCORRECTION_TRANSMIT = -9\nCORRECTIONS_APPLIED = {applied}\n"
    text = HEAD + segment(RAMPS[0], *RECEIVED, more=more)
    assert deepspace.read_predicts(save(text.encode())).frequency(T0) == 2.28e9 + 250 * added
    np.testing.assert_allclose(uplink(save, text), -9 * added, atol=1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (segment(*RECEIVED), "no TRANSMIT_FREQ of a station"),
        (segment(RAMPS[0], *RECEIVED, path="PATH = 1,2"), "no TRANSMIT_FREQ of a station"),
        (segment(*RAMPS) + segment(*RAMPS, station="DSS-63"), "uplinks of DSS-25, DSS-63"),
        (segment(*RAMPS, more="CORRECTION_TRANSMIT = 1\n"), "YES or NO"),
    ],
    ids=["none", "one-way", "two stations", "a correction that may be applied"],
)
def test_a_message_with_no_one_uplink_is_refused(save, text, message):
    with pytest.raises(deepspace.Error, match=message):
        uplink(save, HEAD + text)


def test_differenced_doppler_is_not_a_sky_frequency(save):
    path = "MODE = SINGLE_DIFF\nPATH_1 = 2,1\nPATH_2 = 2,3"
    differenced = segment(("RECEIVE_FREQ", 0, 12.5), ("RECEIVE_FREQ", 1, 12.6), path=path)
    with pytest.raises(deepspace.FormatError, match="differenced"):
        deepspace.read_predicts(save((HEAD + differenced).encode()))
    both = save((HEAD + differenced + segment(*RECEIVED)).encode())
    assert deepspace.read_predicts(both).frequency(T0) == 2.28e9


def test_a_repeated_time_counts_once_and_a_disputed_one_not_at_all(save):
    text = HEAD + segment(*RECEIVED[1:], RECEIVED[2], ("RECEIVE_FREQ_1", 20, 2.29e9))
    with pytest.warns(deepspace.RecordingWarning, match="repeats a time"):
        predicts = deepspace.read_predicts(save((text + segment(*RECEIVED[:2])).encode()))
    assert predicts.frequency([T0 + 600, T0 + 1200]) - 2.28e9 == pytest.approx([600, 1200])


def test_the_uplink_column_of_a_table_is_the_one_named_so(save):
    text = "time,downlink_hz,uplink_hz\n2026-039T12:00,2.2e9,2.1e9\n2026-039T13:00,2.2e9,2100000060"
    np.testing.assert_allclose(uplink(save, text), [5, 15, 25, 45], atol=0.01)
