import struct

import pytest
import spec
from flow import SINKS, record
from gnuradio import deepspace

CODES = spec.random_codes(1000, 8)
OLR = struct.pack("<H6BfdB", 1234, 1, 3, 2, 25, 33, 4, -61.5, 1.25e6, 127)


def parse(kind, stored):
    return deepspace.parse_header({"format": kind, "header": stored[: spec.HEADER[kind]]})


def test_every_rdef_field_is_named():
    fields = {"picoseconds": 5e4, "validity": 9, "turns": 3.0, "phase": (0.25, 2, 3, 4)}
    assert parse("rdef", spec.rdef_record(CODES, 8, agency=3, olr=OLR, **fields)) == {
        "format": "rdef", "label": "RDEF", "record_length": 2176, "version": 1, "station": 24,
        "spacecraft": 7, "bits": 8, "sample_rate": 1000, "validity": 9, "agency": 3,
        "rf_to_if": 8.1e9, "if_to_channel": 3e8, "year": 2026, "doy": 39, "second": 43200,
        "picoseconds": 5e4, "turns": 3, "phase_0": 0.25, "phase_1": 2, "phase_2": 3, "phase_3": 4,
        "pass_number": 1234, "uplink_band": 1, "downlink_band": 3, "track_mode": 2,
        "uplink_station": 25, "receiver": 33, "software_version": 4, "power_calibration_db": -61.5,
        "total_frequency_offset": 1.25e6, "channel": 127, "end_label": -99999,
    }  # fmt: skip


def test_another_agency_has_no_olr_fields():
    assert "pass_number" not in parse("rdef", spec.rdef_record(CODES, 8, agency=1, olr=OLR))


def test_every_rsr_field_is_named():
    fields = {"sequence": 9, "channel": 3, "errors": 6, "turns": 11.0, "phase": (0.25, 8, 2, 4)}
    stored = bytearray(spec.rsr_record(CODES, 8, 2000, fraction=0.5, **fields))
    stored[240:244] = struct.pack(">f", 1.5)
    assert parse("rsr", stored) == {
        "format": "rsr", "control_authority": "NJPL", "label_version": "2", "label_class": "I",
        "data_description": "C997", "sfdu_length": 2240, "aggregation_type": 1,
        "aggregation_length": 232, "primary_type": 2, "primary_length": 4, "major_class": 21,
        "minor_class": 4, "mission": 255, "format_code": 0, "secondary_type": 104,
        "secondary_length": 220, "originator": 48, "last_modifier": 48, "software_version": 2733,
        "sequence": 9, "spc": 40, "station": 45, "receiver": 2, "channel": 3, "spacecraft": 202,
        "pass_number": 77, "uplink_band": "S", "downlink_band": "X", "track_mode": 2,
        "uplink_station": 43, "fgain_px_no_dbhz": -50, "fgain_bandwidth_mhz": 110,
        "frequency_override_flag": 0, "attenuation": 24, "adc_rms": 25, "adc_peak": 94,
        "adc_year": 2026, "adc_doy": 39, "adc_second": 5, "bits": 8, "data_errors": 6,
        "sample_rate_khz": 2, "ddc_lo_mhz": 327, "rf_to_if_mhz": 8100, "year": 2026, "doy": 39,
        "second": 43200.5, "predicts_time_shift": 0.5, "frequency_override": 1.5,
        "frequency_rate": 2.5, "frequency_offset": 3.5, "channel_offset": 4.5,
        "rf_point_1": 8427e6 - 8, "rf_point_2": 8427e6 - 13, "rf_point_3": 8427e6 - 24,
        "channel_point_1": 8, "channel_point_2": 13, "channel_point_3": 24, "frequency_1": 8,
        "frequency_2": 4, "frequency_3": 12, "turns": 11, "phase_1": 0.25, "phase_2": 8,
        "phase_3": 2, "phase_4": 4, "gain_multiplier": 1.5, "data_type": 10, "data_length": 2000,
    }  # fmt: skip


@pytest.mark.parametrize("value", [None, {"format": "rdef"}, {"format": "rdef", "header": b"RDEF"}])
def test_parse_header_refuses_what_is_no_header(value):
    with pytest.raises(deepspace.Error, match="header"):
        deepspace.parse_header(value)


def written_header(tmp_path, kind, **arguments):
    record(
        SINKS[kind](tmp_path / "a", sample_rate=1000, start_time="2026-039", **arguments),
        [0] * 1000,
    )
    return spec.read(tmp_path / "a")[0].header


def test_the_olr_block_is_written_where_the_specification_puts_it(tmp_path):
    fields = {
        "pass_number": 1234, "uplink_band": "S", "downlink_band": "Ka", "track_mode": 2,
        "uplink_station": 25, "receiver": 33, "software_version": 4, "power_calibration_db": -61.5,
        "total_frequency_offset": 1.25e6, "channel": 127,
    }  # fmt: skip
    header = written_header(tmp_path, "rdef", station=600, spacecraft=999, header=fields)
    assert struct.unpack_from("<2H8xH", header, 10) == (600, 999, 3)
    assert header[132:172] == OLR.ljust(40, b"\0")


def test_rsr_fields_are_written_where_the_specification_puts_them(tmp_path):
    fields = {"spc": 60, "receiver": 5, "channel": 4, "pass_number": 258, "uplink_band": "X"}
    fields |= {"downlink_band": "Ka", "track_mode": 3, "uplink_station": 14}
    header = written_header(tmp_path, "rsr", station=63, spacecraft=82, header=fields)
    assert header[20:38].hex() == "000100e8000200041504ff00006800dc3030"
    assert header[42:54] == bytes([60, 63, 5, 4, 0, 82, 1, 2]) + b"XK\x03\x0e"


@pytest.mark.parametrize(
    ("kind", "arguments", "message"),
    [
        ("rsr", {"station": 256}, "station takes a whole number from 0 to 255"),
        ("rdef", {"spacecraft": "MAVEN"}, "spacecraft .* must be a number"),
        ("rdef", {"header": {"staton": 1}}, "'staton' is not .* station"),
        ("rdef", {"header": {"year": 2000}}, "'year' is not"),
        ("rdef", {"header": {"agency": 1, "channel": 2}}, "only when agency is 3"),
        ("rsr", {"header": {"uplink_band": "L"}}, "choose from S, X, Ka"),
    ],
)
def test_a_field_that_cannot_be_stored_is_refused(tmp_path, kind, arguments, message):
    with pytest.raises(deepspace.ArgumentError, match=message):
        SINKS[kind](tmp_path / "a", **arguments)
