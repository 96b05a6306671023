from fractions import Fraction
from itertools import pairwise

import numpy as np
import pdus
import pytest
import spektr
from flow import Stream, finish
from gnuradio import blocks, deepspace, gr
from spektr import DIBITS, HEADER, SAMPLES

SIGNS = spektr.random_signs(7)
SENT = spektr.dibits(SIGNS)
EXPECTED = spektr.blanked(SIGNS)
FIELDS = {"telemetry": range(1, 11), "power_levels": (111, 112)}
FIELDS |= {"receiver_mode": 14, "formatter_mode": 15, "combined_mode": 25}


def formatted(signs, output="dibits", **options):
    graph, formatter = gr.top_block(), deepspace.radioastron_formatter(output, **FIELDS, **options)
    for port in range(4):
        graph.connect(pdus.source(np.ascontiguousarray(signs[:, port])), (formatter, port))
    sink = blocks.vector_sink_b() if output == "dibits" else blocks.vector_sink_c()
    graph.connect(formatter, sink)
    graph.start()
    finish(graph)
    return np.array(sink.data(), np.uint8 if output == "dibits" else np.complex64)


def deframed(items, outputs=4, tags=None, **options):
    """The streams, the headers and the block."""
    kind = "qpsk" if np.iscomplexobj(items) else "dibits"
    options = {"output": "sidebands"} | options
    graph, block = gr.top_block(), deepspace.radioastron_deframer(kind, **options)
    graph.connect(pdus.source(items, tags), block)
    make = blocks.vector_sink_f if options["output"] == "sidebands" else blocks.vector_sink_c
    sinks = [make() for _ in range(outputs)]
    for port, sink in enumerate(sinks):
        graph.connect((block, port), sink)
    (headers,) = pdus.collect(graph, block, "header")
    return [Stream.of(sink) for sink in sinks], headers, block


def columns(streams):
    return np.stack([stream.samples.real for stream in streams], 1)


def test_the_formatter_keeps_all_16_cells_of_table_3_and_the_sync_code():
    sent, data = formatted(SIGNS[:SAMPLES]), spektr.data_dibits(SIGNS[:SAMPLES])
    cells = {
        (f"{a:02b}", f"{b:02b}", f"{c:02b}")
        for a, b, c in zip(sent[:9000], data[1:9001], sent[1:9001], strict=True)
    }
    assert cells == {(a, b, c) for a, row in spektr.TABLE_3.items() for b, c in row.items()}
    undo = {(a, c): b for a, b, c in cells}
    bits = [undo[f"{a:02b}", f"{c:02b}"] for a, c in pairwise(sent[134:208])]
    assert "".join(each[0] for each in bits[:63]) == spektr.SYNC.replace(" ", "")
    assert "".join(each[1] for each in bits[9:72]) == spektr.SYNC.replace(" ", "")


def test_the_formatter_makes_the_paper_s_frames():
    assert np.array_equal(formatted(SIGNS[: 2 * SAMPLES]), SENT[: 2 * DIBITS])
    assert np.allclose(formatted(SIGNS[:400], "qpsk") * np.sqrt(2), spektr.qpsk(SENT[:900]))


@pytest.mark.parametrize("turn", range(4))
@pytest.mark.parametrize("mirrored", [False, True])
def test_any_rotation_and_either_sense_give_the_same_sidebands(turn, mirrored):
    symbols = spektr.qpsk(SENT[DIBITS - 777 : 3 * DIBITS]) * np.complex64(1j**turn)
    streams, headers, _ = deframed(symbols.conj() if mirrored else symbols)
    assert np.array_equal(columns(streams), EXPECTED[SAMPLES : 3 * SAMPLES])
    assert [(h["swapped"], h["frame_number"]) for h in headers] == [(mirrored, 2), (mirrored, 3)]


def test_each_header_is_a_message_with_its_raw_bytes():
    _, headers, block = deframed(SENT, outputs=0)
    assert [header["lock"] for header in headers] == ["check"] + ["lock"] * 6
    assert [bytes(headers[4][f"header_{n + 1}"]) for n in (0, 1)] == [
        spektr.header(n, 5) for n in (0, 1)
    ]
    assert list(headers[4]["telemetry"]) == list(range(1, 11))
    names = "power_level_1", "power_level_2", "receiver_mode", "formatter_mode", "combined_mode"
    assert [headers[4][name] for name in (*names, "test")] == [111, 112, 14, 15, 25, 0]
    assert block.counts() == (7, 0, 0)


def test_parity_is_checked_in_each_stream():
    data = spektr.data_dibits(SIGNS)
    data[[DIBITS + 140, DIBITS + 5000, DIBITS + 90_000]] ^= 2
    data[2 * DIBITS - 1] ^= 1
    _, headers, block = deframed(spektr.differential(data), outputs=0)
    assert [(h["parity_errors_1"], h["parity_errors_2"]) for h in headers[:3]] == [
        (0, 0),
        (3, 1),
        (0, 0),
    ]
    assert (headers[1]["sync_errors"], block.counts().parity_errors) == (1, 4)


@pytest.mark.slow
def test_lock_holds_with_no_false_frame_at_a_bit_error_rate_of_1e_2():
    random = np.random.default_rng(1)
    sent = np.tile(spektr.data_dibits(SIGNS), 20)
    sent = spektr.differential(np.append(random.integers(0, 4, 4321, np.uint8), sent))
    for bit in (1, 2):
        sent[random.integers(0, len(sent), len(sent) // 100)] ^= bit
    _, headers, _ = deframed(sent, outputs=0)
    assert [header["position"] for header in headers] == [4321 + n * DIBITS for n in range(140)]
    assert {header["lock"] for header in headers[1:]} == {"lock"}


def test_noise_and_a_lone_code_in_the_data_are_no_frames():
    data = np.random.default_rng(2).integers(0, 4, 30 * DIBITS, np.uint8)
    data[5000:5300] = spektr.data_dibits(SIGNS[:SAMPLES])[:300]
    assert deframed(spektr.differential(data), outputs=0)[1] == []


def test_the_flywheel_carries_frames_whose_code_is_lost():
    sent = SENT.copy()
    for frame in (2, 3, 4):
        sent[frame * DIBITS + 100 :][:150] = 0
    streams, headers, _ = deframed(sent)
    assert np.array_equal(columns(streams), EXPECTED)
    assert [header["lock"] for header in headers[1:6]] == ["lock", *["flywheel"] * 3, "lock"]


@pytest.mark.parametrize("lost", [1, 9, 1000, DIBITS + 5])
def test_after_a_slip_only_its_frames_are_lost_and_time_stays_true(lost):
    sent = np.delete(SENT, range(2 * DIBITS + 500, 2 * DIBITS + 500 + lost))
    tags = {
        0: {"rx_time": (1000, 0.0)},
        2 * DIBITS + 500: {"rx_time": (1000, (360_500 + lost) / 18e6)},
    }
    streams, _, block = deframed(sent, tags=tags, mode="F1F2-4-16-18", band=22235)
    resumed = 3 + lost // DIBITS
    assert np.array_equal(columns(streams)[3 * SAMPLES :], EXPECTED[resumed * SAMPLES :])
    for stream, frequency in zip(streams, [22220e6, 22220e6, 22228e6, 22228e6], strict=True):
        assert (
            abs(stream.time(3 * SAMPLES + 8) - 1000 - Fraction(resumed * SAMPLES + 8, 8_000_000))
            < 1e-9
        )
        assert set(stream.tags("rx_freq").values()) == {frequency}
        assert stream.tags("invalid") == dict.fromkeys(
            range(0, len(stream.samples), SAMPLES), HEADER
        )
        assert stream.tags("gap") == ({3 * SAMPLES: SAMPLES} if resumed > 3 else {})
    assert block.counts().lost == resumed - 3


def test_frames_lost_in_a_fade_are_a_gap():
    sent = np.tile(SENT, 2)
    sent[3 * DIBITS : 9 * DIBITS] = np.random.default_rng(3).integers(0, 4, 6 * DIBITS)
    (stream,), _, block = deframed(sent, outputs=1, output="complex")
    assert stream.tags("gap") == {3 * SAMPLES: 6 * SAMPLES}
    assert (stream.tags("rx_freq"), stream.tags("rx_time"), block.counts()[:2]) == ({}, {}, (8, 6))


def test_test_1_is_the_code_over_and_over():
    code = spektr.SYNC_BYTES.ravel()
    sent = spektr.differential(np.resize(2 * code + np.roll(code, 9), 3 * DIBITS))
    assert np.array_equal(formatted(SIGNS[: 3 * SAMPLES], test=1), sent)
    _, headers, _ = deframed(np.append(sent, SENT[: 3 * DIBITS]), outputs=0)
    assert [header["test"] for header in headers if header["position"] < 3 * DIBITS] == [1, 1, 1]
    assert [header["frame_number"] for header in headers if not header["test"]] == [1, 2, 3]


def test_test_2_has_frames_of_alternating_bits():
    sent = spektr.dibits(np.tile(np.float32([-1, 1, -1, 1]), (2 * SAMPLES, 1)))
    assert np.array_equal(formatted(SIGNS[: 2 * SAMPLES], test=2), sent)
    assert [header["test"] for header in deframed(sent, outputs=0)[1]] == [2, 2]
