"""The text formats, and the metadata of foreign recordings. Each reads, or is refused."""

import json
import struct
from dataclasses import asdict

import numpy as np
import pmt
import spec
from gnuradio import deepspace
from gnuradio.deepspace.bindings import native
from gnuradio.deepspace.dsp.options import Steering
from gnuradio.deepspace.files.location import Local
from gnuradio.deepspace.formats.ifms.plan import frequencies
from gnuradio.deepspace.predicts.reading import read_predicts
from gnuradio.deepspace.recordings.inspection.summary import summarise_observation
from gnuradio.deepspace.telemetry.decoding.steps import chain_of, demodulation_steps
from gnuradio.deepspace.telemetry.link import missions
from gnuradio.deepspace.telemetry.link.budget import Budget

from .harness import Harness, refusable, stored
from .mutations import among_words


def encodings(*texts):
    return lambda: [text.encode(name) for text in texts for name in ("utf-8", "utf-16")]


def check_link(data, folder):
    with refusable():
        link = deepspace.read_link(stored(folder, "link.yml", data))
        assert deepspace.read_link(link) == link
        native.SymbolsToFrames(link.decoding())
        Budget(link, 50).best_index()
        chain_of(demodulation_steps(link, link.signal(1e6)), native.StatusLog())


def check_predicts(data, folder):
    with refusable():
        interpolation = ("cubic", "linear")[len(data) % 5 == 0]
        given = {"rest_frequency": 8.42e9} | ({"site": "50,6,0"} if b"\n2 " in data else {})
        path = stored(folder, "table", data)
        try:
            predicts = read_predicts(path, interpolation=interpolation)
        except deepspace.ArgumentError:
            predicts = read_predicts(path, interpolation=interpolation, **given)
        options = Steering(
            predicts=predicts,
            input_rate=1e3,
            input_frequency=8.42e9,
            start_time=native.Time(spec.T0 + 1),
        ).steer_options()
        samples, _ = native.Steerer(options).push(np.ones(100, np.complex64))
        np.testing.assert_allclose(np.abs(samples), np.ones(100), atol=1e-3)


def check_elements(data, folder):
    with refusable():
        target = (None, "sat", "99999")[len(data) % 3]
        orbit = read_predicts(
            stored(folder, "elements", data), rest_frequency=437e6, site="50,6,0", target=target
        )
        assert np.isfinite(orbit.frequency(spec.T0 + np.arange(2))).all()


def check_uplink(data, folder):
    with refusable():
        orbit = read_predicts(
            stored(folder, "elements", TLE.encode()),
            site="50,6,0",
            uplink_table=stored(folder, "uplink", data),
        )
        assert np.isfinite(orbit.frequency(spec.T0))


def omm_forms():
    """The same elements as JSON, CSV, keywords and XML."""
    keywords = "".join(f"{key} = {value}\n" for key, value in OMM.items())
    elements = "".join(f"<{key}>{value}</{key}>\n" for key, value in OMM.items())
    return {
        "json": json.dumps([OMM]),
        "csv": f"{','.join(OMM)}\n{','.join(map(str, OMM.values()))}\n",
        "keywords": f"CCSDS_OMM_VERS = 2.0\n{keywords}",
        "xml": f'<?xml version="1.0"?>\n<omm><body><segment>\n{elements}</segment></body></omm>\n',
    }


def check_mission(data, folder):
    with refusable():
        mode = missions._described(stored(folder, "mode.yml", data), "probe", "mode")
        assert mode.name.lower() == mode.name


def check_observation(data, folder):
    with refusable():
        path = stored(folder, "in.obs", data)
        json.dumps(asdict(summarise_observation(Local(path))), allow_nan=False)
        deepspace.read_observation(path).write(folder / "out.obs", overwrite=True)


def check_plan(data, folder):
    with refusable():
        assert not np.isinf(frequencies("", stored(folder, "0000", data), None, 1, str)).any()


def convert(path, name, folder):
    deepspace.convert(path, folder / "out", format=name, to="sigmf", overwrite=True)


def check_sigmf(data, folder):
    stored(folder, "in.sigmf-data", bytes(range(256)))
    with refusable():
        convert(stored(folder, "in.sigmf-meta", data), "sigmf", folder)


def sigmf_seeds():
    model = {"epoch": "2026-02-08T12:00:00Z", "lo": 8.4e9, "turns": 0, "phase": [0, 1.5, 0, None]}
    first = {"core:sample_start": 0, "core:datetime": "2026-02-08T12:00:00Z", "core:frequency": 1e9}
    second = {"core:sample_start": 8, "core:global_index": 20, "deepspace:downconversion": model}
    note = {"core:sample_start": 2, "core:sample_count": 3, "core:label": "invalid"}
    for datatype in ("cf32_le", "ci16_le", "cu8"):
        core = {"core:datatype": datatype, "core:sample_rate": 1000, "core:version": "1.2.0"}
        core |= {"core:num_channels": 1, "core:offset": 0}
        core |= {"deepspace:bits": 8, "deepspace:station": 24}
        yield json.dumps(
            {"global": core, "captures": [first, second], "annotations": [note]}
        ).encode()


def check_grmeta(data, folder):
    with refusable():
        convert(stored(folder, "in", data), "grmeta", folder)


def check_wav(data, folder):
    with refusable():
        convert(stored(folder, "in.wav", data), "wav", folder)


def wav_seeds():
    for encoding, channels, size in ((1, 2, 2), (1, 1, 1), (3, 2, 4), (1, 2, 3)):
        form = struct.pack("<HHIIHH", encoding, channels, 1000, 0, channels * size, 8 * size)
        yield b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0" + form + b"data\x30\0\0\0" + bytes(range(48))


def grmeta_seeds():
    def segment(second):
        extra = pmt.serialize_str(pmt.to_pmt({"rx_freq": 1.42e9}))
        header = pmt.to_pmt({"version": 0, "rx_rate": 1e3, "size": 8, "type": 5, "cplx": True})
        for key, value in (
            ("rx_time", pmt.make_tuple(pmt.from_uint64(second), pmt.from_double(0.5))),
            ("strt", pmt.from_uint64(149 + len(extra))),
            ("bytes", pmt.from_uint64(32)),
        ):
            header = pmt.dict_add(header, pmt.intern(key), value)
        return pmt.serialize_str(header) + extra + np.ones(4, np.complex64).tobytes()

    yield segment(spec.T0) + segment(spec.T0 + 2)


LINKS = (
    "modulation: pcm/psk/pm\nsubcarrier: 12k\nsymbol_rate: 4000\nconvolutional: ccsds\n"
    "reed_solomon: dual\ninterleave: 5\nrandomized: yes\nmodulation_index: 70deg\n"
    "carrier_bandwidth: 10\nsubcarrier_bandwidth: 1\nsubcarrier_waveform: square\n",
    "{marker: 0xEB90, marker_bits: 16, frame_words: 100, word_bits: 10, frame_type: tdm,\n"
    " symbol-rate: 1e3, station_delay: 0.5, carrier_offset: -2k, carrier_range: 50, slip: 2}",
    "modulation: bpsk\nsymbol_rate: 9.6k\nframe_length: 100\ncrc: on\nocf: 1\ninsert_zone: 2\n"
    "bandwidths: dsn\nmarker_errors: 3\nwaveform: biphase-m\nspacecraft: 0x2A\n",
)
TLE = (
    "1 99999U 26001A   26039.50000000  .00000000  00000-0  00000-0 0  9999\n"
    "2 99999  97.5000  10.0000 0010000  20.0000 340.0000 15.10000000    17\n"
)
TABLES = (
    "time,frequency\n2026-039T12:00:00,8420001600.0\n2026-039T12:01:00,8420001480.5\n"
    "2026-039T12:02:00,8420001380.5\n",
    "A title\nUTC;f_MHz\n2026/02/08 11:59:00,5+00:00;8420,0016\n2026/02/08 12:01;8420,0014\n",
    "2026-Feb-08 11:59 8420001600\n8 Feb 2026 12:00 8420001500\nFeb 8, 2026 12:01 8420001400\n",
    "* DLF\n12:00:00 8.42D9 0.1 0.2 0.01 0.02\n12:01:00 8.4200001D9 0.1 0.2 0.01 0.02\n",
    "MJD  Az  Range rate (km/s)\n61079.49  10  -1.5\n61079.50  11  -1.4\n61079.51  12  -1.2\n",
    "time_TDB,doppler_hz\n1770551940,100\n1770552060,90\n1770552180,75\n",
    "CCSDS_TDM_VERS = 2.0\nMETA_START\nTIME_SYSTEM = TAI\nPATH = 1,2\nFREQ_OFFSET = 8.42e9\n"
    "INTEGRATION_INTERVAL = 10\nINTEGRATION_REF = END\nMETA_STOP\nDATA_START\n"
    "RECEIVE_FREQ_2 = 2026-039T12:00:00 1600\nRECEIVE_FREQ_2 = 2026-039T12:02:00 1400\nDATA_STOP\n",
    " Date__(UT)__HR:MN  delta  deldot\n$$SOE\n 2026-Feb-08 12:00  1.5  7.23\n"
    " 2026-Feb-08 12:01  1.5  7.24\n$$EOE\n",
    " Date__(UT)__HR:MN, , , delta, deldot,\n$$SOE\n 2026-Feb-08 12:00,*, , 1.5, 7.23,\n"
    " 2026-Feb-08 12:01,*,m, 1.5, 7.24,\n$$EOE\n",
    "Center body name: Earth (399)\nOutput units : KM-S\nJDTDB\n$$SOE\n"
    "2461080.0 = A.D. 2026-Feb-08 12:00:00.0000 TDB\n LT= 7.5E+02 RG= 2.2E+08 RR= 7.23E+00\n"
    "2461080.5 = A.D. 2026-Feb-09 00:00:00.0000 TDB\n LT= 7.5E+02 RG= 2.2E+08 RR= 7.24E+00\n"
    "$$EOE\n",
    '<tdm id="CCSDS_TDM_VERS" version="2.0"><body><segment><metadata>\n'
    "<TIME_SYSTEM>UTC</TIME_SYSTEM><PATH>1,2</PATH><FREQ_OFFSET>8.42e9</FREQ_OFFSET>\n"
    "</metadata><data><observation><EPOCH>2026-039T12:00:00</EPOCH>\n"
    "<RECEIVE_FREQ_2>1600</RECEIVE_FREQ_2></observation><observation>\n"
    "<EPOCH>2026-039T12:02:00</EPOCH><RECEIVE_FREQ_2>1400</RECEIVE_FREQ_2>\n"
    "</observation></data></segment></body></tdm>\n",
    "Time Az El Range Rate Dop\n2026/02/08 12:00:00 10 20 900 -1.5 500\n"
    "2026/02/08 12:01:00 11 21 800 -1.2 400\n",
    "61079.49 8420001600 5.2 4171\n61079.49 8420001700 3.1 4171\n61079.51 8420001500 6.0 4171\n",
    "time,date,scale,hz\n12:00 +01:00,2026-02-08,GPS,8.42E+09 # a\n20260208T120100,GPS,8.42E+09\n",
    json.dumps({"result": "Date_ deldot\n$$SOE\n2026-Feb-08 12:00 7\n2026-Feb-08 12:01 8\n"}),
    "# Observation conducted on 2026.02.08\n# Base frequency: 8412.00 MHz\n# Freq detection [Hz]\n"
    "61079 43200.0 1.3e3 190 8001600.5 0.01\n61079 43260.0 1.3e3 190 8001500.5 -0.01\n",
    "targetname,datetime_str,datetime_jd,delta_rate\nA (-9),2026-Feb-08 12:00,2461080.0,3.0\n"
    "A (-9),2026-Feb-08 12:01,2461080.0007,--\nA (-9),2026-Feb-08 12:02,2461080.0014,3.1\n",
    "Zeit;Frequenz\n"
    + "".join(f"08.02.2026 12:0{n};8.420.001.{n}00,5\n" for n in range(6))
    + "08.02.2026 12:07;-9999,9\n08.02.2026 14:00;8.420.000.000\nTotal;1\n",
    f"SAT\n{TLE}",
)
UPLINKS = (
    "CCSDS_TDM_VERS = 2.0\nMETA_START\nPATH = 1,2,1\nSTOP_TIME = 2026-039T13:00:00\n"
    "CORRECTION_TRANSMIT = 2\nCORRECTIONS_APPLIED = NO\nMETA_STOP\nDATA_START\n"
    "TRANSMIT_FREQ_1 = 2026-039T11:00:00 2.1e9\nTRANSMIT_FREQ_RATE_1 = 2026-039T11:30:00 0.5\n",
    "time,uplink_hz,downlink_hz\n2026-039T11:00,2.1e9,2.2e9\n2026-039T13:00,2.1001e9,2.2e9\n",
)
OMM = {
    "OBJECT_NAME": "SAT",
    "OBJECT_ID": "2026-001A",
    "EPOCH": "2026-02-08T12:00:00.000000",
    "MEAN_MOTION": 15.1,
    "ECCENTRICITY": 0.001,
    "INCLINATION": 97.5,
    "RA_OF_ASC_NODE": 10.0,
    "ARG_OF_PERICENTER": 20.0,
    "MEAN_ANOMALY": 340.0,
    "EPHEMERIS_TYPE": 0,
    "CLASSIFICATION_TYPE": "U",
    "NORAD_CAT_ID": 99999,
    "ELEMENT_SET_NO": 999,
    "REV_AT_EPOCH": 1,
    "BSTAR": 0,
    "MEAN_MOTION_DOT": 0,
    "MEAN_MOTION_DDOT": 0,
}
_HISTORY = "".join(
    f"{line[:68]}\n"
    for epoch in ("26039.40", "26039.60")
    for line in TLE.replace("26039.50", epoch).replace("99999", "A0001").splitlines()
)
ELEMENTS = (
    TLE,
    _HISTORY,
    f"0 SAT\n{TLE}0 OTHER\n{TLE.replace('99999', '99990')}",
    *omm_forms().values(),
)
MISSION = (
    "# mission: Probe\n# mode: Mode\n# frequency: 8420.5 MHz\n# spacecraft ids: 42, 43\n"
    "# input: symbols\n# note: A note\nframe_length: 100\n"
)
OBSERVATION = (
    "# A session\nV VERSION = 1\nR STATION = DS24\nT STATION = DS25\nZ\n"
    "S 001 M010 2026-039T12:00:00 2026-039T12:05:00 999 -13.5 8415000000.5\n"
    "D M010n001tSsDS24r01c03-26039120000.prd T 1/440 375000.0 2\n"
    "D quasar.prd F xxx +3.00000e+06 0\nZ\nF all went well\nE *=END=*\n"
)

HARNESSES = {
    "link": Harness(check_link, encodings(*LINKS), 600, among_words),
    "predicts": Harness(check_predicts, encodings(*TABLES), 900, among_words),
    "elements": Harness(check_elements, encodings(*ELEMENTS), 1600, among_words),
    "uplink": Harness(check_uplink, encodings(*UPLINKS), 500, among_words),
    "mission": Harness(check_mission, encodings(MISSION), 400, among_words),
    "observation": Harness(check_observation, encodings(OBSERVATION), 800, among_words),
    "plan": Harness(check_plan, encodings(spec.IFMS_CONFIGURATION), 2500, among_words),
    "sigmf": Harness(check_sigmf, sigmf_seeds, 900, among_words),
    "wav": Harness(check_wav, wav_seeds, 300),
    "grmeta": Harness(check_grmeta, grmeta_seeds, 700),
}
