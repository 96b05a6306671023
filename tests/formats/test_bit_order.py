"""Literal bytes, worked out from Table 3-2 of each specification, and published ones."""

import json

import numpy as np
import pytest
from flow import SINKS, SOURCES, play, record
from gnuradio import deepspace
from spec import HEADER, T0, records, values

ONES = [(-1, 0), (0, -1), (-1, -1)] + [(0, 0)] * 12 + [(0, -1)]
TWOS = [(1, -2), (-1, 0), (0, 1)] + [(0, 0)] * 4 + [(-2, -1)]
FOURS = [(1, 2), (3, -4), (-8, 7), (0, -1)]
WORDS = [
    ("rdef", 1, "39000080", ONES),
    ("rdef", 2, "390400e0", TWOS),
    ("rdef", 4, "21c378f0", FOURS),
    ("rdef", 8, "01fe807f", [(1, -2), (-128, 127)]),
    ("rdef", 16, "3412feff", [(0x1234, -2)]),
    ("rsr", 1, "80060005", ONES),
    ("rsr", 2, "c012800d", TWOS),
    ("rsr", 4, "f7c20831", FOURS),
    ("rsr", 8, "7ffe8001", [(1, -2), (-128, 127)]),
    ("rsr", 16, "fffe1234", [(0x1234, -2)]),
]


def check_both_ways(save, kind, bits, payload, codes):
    codes = np.tile(codes, (1000, 1))
    rate = len(codes)
    header = records(kind, codes * 0, bits, rate)[0][: HEADER[kind]]
    path = save(header, payload * 1000, name=f"{kind}{bits}")
    np.testing.assert_array_equal(play(SOURCES[kind](path)).samples, values(codes, bits))
    raw = play(SOURCES[kind](path, scale="raw")).samples
    np.testing.assert_array_equal(raw, (2 * codes + 1) @ [1, 1j])

    sink = SINKS[kind](path, sample_rate=rate, bits=bits, overwrite=True)
    record(sink, values(codes, bits), {0: {"rx_time": (T0, 0.0)}})
    assert path.read_bytes()[HEADER[kind] :] == payload * 1000


@pytest.mark.parametrize(("kind", "bits", "word", "codes"), WORDS)
def test_a_word_holds_its_codes_as_the_specification_draws_them(save, kind, bits, word, codes):
    check_both_ways(save, kind, bits, bytes.fromhex(word), codes)


@pytest.fixture(scope="module")
def published(data):
    return json.loads((data / "published_vectors.json").read_text())


def test_published_samples_decode_and_encode(save, published):
    vectors = [vector for vector in published["samples"] if vector["format"] != "ifms"]
    assert len(vectors) == 4
    for v in vectors:
        check_both_ways(save, v["format"], v["bits"], bytes.fromhex(v["hex"]), v["codes"])


def test_the_published_rdef_header_is_read_and_written(tmp_path, published):
    vector = published["headers"]["rdef"]
    header = bytes.fromhex(vector["hex"])
    named = deepspace.parse_header({"format": "rdef", "header": header})
    assert {name: named[name] for name in vector["fields"]} == vector["fields"]

    path = tmp_path / "pass.prd"
    arguments = {"sample_rate": 2000, "bits": 1, "station": 24, "spacecraft": 1}
    record(
        deepspace.rdef_sink(path, frequency=8405e6, start_time="2026-039T12:00", **arguments),
        [0] * 2000,
    )
    written = path.read_bytes()[:176]
    # The two oscillators may share out their sum in any way.
    assert written[:24] + written[40:] == header[:24] + header[40:]
    assert np.frombuffer(written[24:40]).sum() == 8405e6
