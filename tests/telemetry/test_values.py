"""Listings of packets, and their values by XTCE."""

import csv
import json
import struct

import pmt
import pytest
from ccsds import carry, packet
from command import gr_deepspace, refusal
from definitions import POWER
from flow import post
from gnuradio import blocks, deepspace, gr
from pdus import DONE, pdu


def power(count, millivolts, apid=100):
    return struct.pack(">HHHH", apid, 0xC000 | count, 1, millivolts)


@pytest.fixture
def definition(tmp_path):
    (tmp_path / "craft.xml").write_text(POWER)
    return tmp_path / "craft.xml"


def test_real_packets_give_their_values(data, tmp_path):
    flags = "--xtce", data / "real/jpss1_geolocation_xtce_v1.xml", "--csv", tmp_path / "a.csv"
    plot = "--parameter=ADGPSPOSX", "--plot", tmp_path / "a.png"
    gr_deepspace("packets", data / "real/jpss1.pkt", *flags, *plot)
    rows = [*csv.DictReader((tmp_path / "a.csv").read_text().splitlines())]
    ends = [
        [float(x[n]) for x in (rows[0], rows[-1])] for n in ("SRC_SEQ_CTR", "MSEC", "ADGPSPOSX")
    ]
    assert (len(rows), len(rows[0])) == (600, 28)
    assert ends == [[2606, 3205], [7, 599006], [6389695.5, 6515938.0]]


def test_a_listing_counts_gaps_in_packets_and_in_frames(tmp_path):
    packets = [packet(7, 30, n % 16384) for n in (16382, 16383, 16384, 16388, 16389, 16391)]
    (tmp_path / "a.bin").write_bytes(b"".join(packets))
    (tmp_path / "a.frames").write_bytes(b"".join(carry(packets, 44)))
    expected = (deepspace.ApidCounts(7, 6, 180, 2, 4),)
    assert deepspace.packets(tmp_path / "a.bin").apids == expected
    assert deepspace.packets(tmp_path / "a.frames", frame_length=50).apids == expected
    path = (tmp_path / "a.bin").rename(tmp_path / "a.pkt")
    assert gr_deepspace("info", path).stdout.split()[-5:] == ["7", "6", "180", "2", "4"]
    assert "holds packets already" in refusal("decode", path)


def test_reading_goes_on_after_damage_and_refuses_what_is_no_packet(tmp_path):
    packets = [packet(7, 30, n) for n in range(9)]
    (path := tmp_path / "a.pkt").write_bytes(
        b"".join([*packets[:4], packets[4][:9], *packets[5:]])[:-3]
    )
    with pytest.warns(deepspace.RecordingWarning, match="in no whole packet"):
        rows = deepspace.packets(path).tables["packet"]
    assert [row["sequence_count"] for row in rows] == [0, 1, 2, 3, 5, 6, 7]
    path.write_text("This is a text.")
    assert "does not begin with a whole packet" in refusal("packets", path)


def test_values_are_calibrated_and_what_has_none_is_counted(tmp_path, definition):
    (path := tmp_path / "a.pkt").write_bytes(power(0, 28_500) + packet(9, 7) + power(1, 27_000))
    result = gr_deepspace("packets", path, "--xtce", definition)
    rows = [*map(json.loads, result.stdout.splitlines())]
    assert [(x["kind"], x["BATTERY"]) for x in rows] == [("Power", 28.5), ("Power", 27.0)]
    assert "1 packet(s) of APID 9 have no values" in result.stderr


def test_each_kind_has_its_table_and_text_stays_text(tmp_path, definition):
    heirs = "".join(
        f"""<SequenceContainer name="{name}"><EntryList>{entry}</EntryList>
        <BaseContainer containerRef="Power"><RestrictionCriteria>
        <Comparison parameterRef="BATTERY" value="{value}" useCalibratedValue="false"/>
        </RestrictionCriteria></BaseContainer></SequenceContainer>"""
        for name, value, entry in (
            ("Dead", 0, ""),
            ("Full", 9, '<ParameterRefEntry parameterRef="MODE"/>'),
        )
    )
    mode = """<EnumeratedParameterType name="Mode"><IntegerDataEncoding sizeInBits="8"/>
        <EnumerationList><Enumeration value="1" label="=SAFE"/></EnumerationList>
        </EnumeratedParameterType>"""
    text = POWER.replace("</ContainerSet>", f"{heirs}</ContainerSet>")
    text = text.replace("</ParameterTypeSet>", f"{mode}</ParameterTypeSet>")
    definition.write_text(
        text.replace(
            "<ParameterSet>", '<ParameterSet><Parameter name="MODE" parameterTypeRef="Mode"/>'
        )
    )
    (path := tmp_path / "a.pkt").write_bytes(
        power(0, 0) + struct.pack(">HHHHB", 100, 0xC001, 2, 9, 1)
    )
    result = deepspace.packets(path, xtce=definition, csv=tmp_path / "a.csv")
    assert ([*result.tables], result.tables["Full"][0]["MODE"]) == (["Dead", "Full"], "=SAFE")
    assert (tmp_path / "a_Full.csv").read_text().endswith(",'=SAFE\n")
    assert (tmp_path / "a.csv").read_text().count("\n") == 2


def test_json_has_no_value_for_what_is_not_a_number(tmp_path, definition):
    start, end = POWER.index('<IntegerDataEncoding sizeInBits="16"'), POWER.index("</FloatPar")
    definition.write_text(POWER[:start] + '<FloatDataEncoding sizeInBits="16"/>' + POWER[end:])
    (path := tmp_path / "a.pkt").write_bytes(power(0, 0x3E00) + power(1, 0x7E00) + power(2, 0xFC00))
    lines = gr_deepspace("packets", path, "--xtce", definition).stdout.splitlines()
    assert [json.loads(each)["BATTERY"] for each in lines] == [1.5, None, None]
    lines = gr_deepspace("packets", path, "--jsonl=-").stdout.splitlines()
    assert [json.loads(each)["virtual_channel"] for each in lines] == [None] * 3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]>' + POWER, "may fetch files or expand entities"),
        ('<!DOCTYPE a SYSTEM "other.dtd">' + POWER, "may fetch files or expand entities"),
        (POWER[:-20], "cannot be read as XML"),
        (POWER.replace("IntegerParameterType", "ArrayParameterType"), "Unsupported parameter type"),
        (POWER.replace('Ref="Volts"', 'Ref="Amps"'), "'Amps' is not defined"),
        ("<a/>", "lacks an element"),
    ],
)
def test_a_definition_that_cannot_serve_is_refused(tmp_path, definition, text, words):
    definition.write_text(text)
    (path := tmp_path / "a.pkt").write_bytes(power(0, 0))
    assert words in refusal("packets", path, "--xtce", definition)


def test_the_block_sends_values_and_what_it_cannot_read(definition):
    graph, block = gr.top_block(), deepspace.packet_parser(definition)
    values, unknown = blocks.message_debug(), blocks.message_debug()
    graph.msg_connect(block, "values", values, "store")
    graph.msg_connect(block, "unknown", unknown, "store")
    for each in (power(0, 28_500), packet(9, 7)):
        post(block, "in", pdu(each, earth_received_time=(5, 0.5)))
    post(block, "system", DONE)
    graph.run()
    found = pmt.to_python(values.get_message(0))
    assert (found["kind"], found["BATTERY"], found["earth_received_time"]) == (
        "Power",
        28.5,
        (5, 0.5),
    )
    assert unknown.num_messages() == 1
