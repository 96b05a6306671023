import subprocess
import sys
from fractions import Fraction

import numpy as np
import pmt
import pytest
import spec
from flow import SOURCES, chain, cycles, finish, messages, play
from gnuradio import blocks, deepspace, gr
from hypothesis import given
from hypothesis import strategies as st
from spec import T0

CODES = spec.random_codes(1000, 16)


@given(
    kind=st.sampled_from(list(SOURCES)),
    bits=st.sampled_from(spec.DEPTHS),
    size=st.integers(1, 8),
    start=st.integers(0, 4_000_000_000),
    most_items=st.integers(7, 100_000),
)
def test_samples_and_tags_are_exact_at_any_depth_rate_time_and_buffer(
    save, kind, bits, size, start, most_items
):
    rate, split = (size * 4000, 2) if kind == "rsr" else (size * 16 // bits, 1)
    codes = spec.random_codes(2 * rate, bits, start)
    pieces = spec.records(kind, codes, bits, rate, start, split)
    stream = play(SOURCES[kind](save(*pieces)), most_items=most_items)
    np.testing.assert_array_equal(stream.samples, spec.values(codes, bits))
    assert stream.tags("rx_time") == {0: (start, 0.0), rate: (start + 1, 0.0)}
    assert stream.tags("rx_rate") == {0: rate, rate: rate}
    sky = 8_400_001_234.5 if kind == "rdef" else 8_426_998_765.5
    assert stream.tags("rx_freq") == {0: sky, rate: sky}
    assert list(stream.tags("downconversion")) == [0, rate]
    stored = {at: bytes(value["header"]) for at, value in stream.tags("record").items()}
    assert stored == {
        n * rate // split: piece[: spec.HEADER[kind]] for n, piece in enumerate(pieces)
    }
    assert len(stream.all_tags) == 8 + len(pieces)


@pytest.mark.parametrize("kind", SOURCES)
@pytest.mark.parametrize("stop", [None, 250.5])
def test_short_records_read_on_two_cores_keep_each_seconds_tags(save, kind, stop):
    """Each second has its own tuning. One is missing, and one is a leap second."""
    rate, midnight = 4000, 1_483_228_800
    seconds = [(midnight + n, None) for n in range(-200, 200) if n != -90]
    seconds.insert(199, (midnight, (2016, 366, 86400)))
    codes = spec.random_codes(len(seconds) * rate, 8).reshape(-1, rate, 2)
    pieces = [
        spec.rdef_record(codes[n], 8, second, phase=(0, n, 0, 0), day=day)
        if kind == "rdef"
        else spec.rsr_record(codes[n], 8, rate, second, phase=(0, -n, 0, 0), day=day)
        for n, (second, day) in enumerate(seconds)
    ]
    stream = play(SOURCES[kind](save(*pieces), stop=stop))
    count = round((stop - 1) * rate) if stop else len(seconds) * rate
    np.testing.assert_array_equal(stream.samples, spec.values(codes.reshape(-1, 2)[:count], 8))
    starts, lo = range(0, count, rate), 8.4e9 if kind == "rdef" else 8.427e9
    assert stream.tags("rx_time") == {at: (seconds[at // rate][0], 0.0) for at in starts}
    assert stream.tags("rx_freq") == {at: lo + at // rate for at in starts}
    stored = {at: bytes(value["header"]) for at, value in stream.tags("record").items()}
    assert stored == {at: pieces[at // rate][: spec.HEADER[kind]] for at in starts}
    assert (stream.tags("gap"), list(stream.tags("leap_second"))) == (
        {110 * rate: rate},
        [199 * rate],
    )


@pytest.mark.parametrize(("kind", "split"), [("rdef", 1), ("rsr", 100)])
def test_a_long_recording_that_is_read_on_two_cores_is_exact(save, kind, split):
    codes = spec.random_codes(3_000_000, 8)
    pieces = spec.records(kind, codes, 8, 1_000_000, split=split)
    stream = play(SOURCES[kind](save(*pieces)))
    np.testing.assert_array_equal(stream.samples, spec.values(codes, 8))
    headers = [bytes(value["header"]) for value in stream.tags("record").values()]
    assert headers == [piece[: spec.HEADER[kind]] for piece in pieces]
    assert list(stream.tags("record")) == list(range(0, 3_000_000, 1_000_000 // split))


def test_tags_have_the_types_that_uhd_uses(save):
    pieces = [spec.rdef_record(CODES, 16, T0 + n, validity=n) for n in (0, 2)]
    sink = blocks.vector_sink_c()
    chain(deepspace.rdef_source(save(*pieces)), sink).run()
    tags = {str(tag.key): tag.value for tag in sink.tags()}
    assert pmt.is_uint64(pmt.tuple_ref(tags["rx_time"], 0))
    assert pmt.is_real(pmt.tuple_ref(tags["rx_time"], 1))
    assert pmt.is_real(tags["rx_rate"])
    assert pmt.is_integer(tags["gap"])
    assert pmt.is_uint64(tags["invalid"])
    assert pmt.is_f64vector(pmt.dict_ref(tags["downconversion"], pmt.intern("phase"), pmt.PMT_NIL))
    assert deepspace.parse_header(tags["record"])["validity"] == 2


def test_rsr_phase_is_negated_into_the_one_convention(save):
    piece = spec.rsr_record(CODES, 16, 1000, turns=6.03e9, phase=(-0.25, 100.5, 2, 3))
    model = play(deepspace.rsr_source(save(piece))).tags("downconversion")[0]
    assert (model["epoch"], model["lo"], model["turns"]) == ((T0, 0.0), 8427e6, -6.03e9)
    assert list(model["phase"]) == [0.25, -100.5, -2, -3]


def test_a_fraction_of_a_hertz_goes_into_a_continuous_phase(save):
    pieces = spec.records("rdef", CODES, 16, 500, lo=(8.1e9, -0.7), phase=(0, 0, 0, 0))
    stream = play(deepspace.rdef_source(save(*pieces)))
    first, second = stream.tags("downconversion").values()
    assert first["lo"].is_integer()
    assert (
        abs(Fraction(first["lo"]) + Fraction(first["phase"][1]) - Fraction("8099999999.3")) < 1e-12
    )
    assert abs(cycles(first, T0 + 1) - cycles(second, T0 + 1)) < 1e-12


@pytest.mark.parametrize("kind", SOURCES)
def test_nan_polynomials_pass_with_one_warning(save, capfd, kind):
    codes = np.tile(CODES, (3, 1))
    pieces = spec.records(kind, codes, 16, 1000, phase=(0.5, np.nan, np.nan, np.nan))
    stream = play(SOURCES[kind](save(*pieces)))
    np.testing.assert_array_equal(stream.samples, spec.values(codes, 16))
    assert all(np.isnan(tag["phase"][1:]).all() for tag in stream.tags("downconversion").values())
    assert list(stream.tags("rx_time")) == [0, 1000, 2000]
    assert not stream.tags("rx_freq")
    assert capfd.readouterr().out.count("NaN") == 1


def test_millisecond_predict_rsr_still_tells_its_frequency_on_the_second(save):
    piece = bytearray(spec.rsr_record(CODES, 16, 1000))
    piece[216:240] = bytes.fromhex("7fffffffffffffff") * 3
    assert play(deepspace.rsr_source(save(piece))).tags("rx_freq") == {0: 8_426_998_765.5}


def test_flagged_records_are_tagged_invalid(save):
    rdef = [spec.rdef_record(CODES, 16, T0 + n, validity=n % 2 * 0xFFFF) for n in range(3)]
    rsr = [spec.rsr_record(CODES, 16, 1000, T0 + n, errors=n % 2) for n in range(3)]
    for pieces in (rdef, rsr):
        assert play(deepspace.recording_source(save(*pieces))).tags("invalid") == {1000: 1000}


def test_a_leap_second_repeats_midnight_and_is_no_gap(save):
    days = [(2016, 366, 86399), (2016, 366, 86400), (2017, 1, 0)]
    source = deepspace.rsr_source(
        save(*(spec.rsr_record(CODES, 16, 1000, day=day) for day in days))
    )
    stream = play(source)
    midnight = 1_483_228_800
    assert [tag[0] for tag in stream.tags("rx_time").values()] == [midnight - 1, midnight, midnight]
    assert stream.tags("leap_second") == {1000: True}
    assert (len(stream.samples), stream.tags("gap"), source.problems()) == (3000, {}, [])


def test_an_unknown_rdef_version_is_read_with_a_warning(save, capfd):
    stream = play(deepspace.rdef_source(save(*spec.records("rdef", CODES, 16, 500, version=2))))
    assert len(stream.samples) == 1000
    assert capfd.readouterr().out.count("version 2") == 1


def test_a_clean_replay_logs_nothing(save, capfd):
    play(deepspace.rdef_source(save(spec.rdef_record(CODES, 16))))
    assert capfd.readouterr() == ("", "")


def test_the_ports_publish_named_headers_and_the_frequency(save):
    source = deepspace.rsr_source(save(*spec.records("rsr", CODES, 16, 1000, split=2)))
    headers, frequencies = blocks.message_debug(), blocks.message_debug()
    graph = chain(source, blocks.null_sink(gr.sizeof_gr_complex))
    graph.msg_connect(source, "header", headers, "store")
    graph.msg_connect(source, "freq", frequencies, "store")
    graph.start()
    finish(graph)
    assert [(m["format"], m["sequence"], m["second"]) for m in messages(headers)] == [
        ("rsr", 0, 43200.0),
        ("rsr", 1, 43200.5),
    ]
    assert messages(frequencies) == [("freq", 8_426_998_765.5)]


def test_memory_does_not_grow_with_a_record_of_250_megabytes(tmp_path):
    header = bytearray(spec.rdef_record(CODES, 16)[:176])
    header[4:8], header[16:20] = (
        (250_000_176).to_bytes(4, "little"),
        (62_500_000).to_bytes(4, "little"),
    )
    with (tmp_path / "huge.prd").open("wb") as file:
        file.write(header)
        file.truncate(250_000_176)
    program = """
import resource, sys
from gnuradio import blocks, deepspace, gr
peak = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
before, graph, source = peak(), gr.top_block(), deepspace.rdef_source(sys.argv[1])
graph.connect(source, blocks.null_sink(8))
graph.run()
print(source.nitems_written(0), peak() - before)
"""
    output = subprocess.check_output([sys.executable, "-c", program, tmp_path / "huge.prd"])
    samples, kilobytes = map(int, output.split())
    assert samples == 62_500_000
    assert kilobytes < 30_000
