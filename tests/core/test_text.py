"""Bytes as text, and times as people type them."""

import pytest
from gnuradio import deepspace
from gnuradio.deepspace.core.text import decoded
from gnuradio.deepspace.core.times import to_time

TEXTS = [
    "crc: true\n",
    "# é",
    "",
    "# Malargüe\nframe_length: 223\n",
    "modulation_index: 60°\r\n",
    "Zeit;Frequenz (±1 Hz);Höhe\r\n2026-02-08 12:00:00;8420000000,5;12,5°\r\n",
    "2026-039T12:00:00\t8420000000.25\n" * 3000 + "# Estévez\n",
]


@pytest.mark.parametrize("text", TEXTS, ids=range(len(TEXTS)))
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_reads_alike_in_any_usual_encoding(text, encoding):
    assert decoded(text.encode(encoding)) == text
    assert decoded(f"{text} ".encode(encoding)) == f"{text} "


def test_a_remark_in_another_code_page_leaves_the_keys_readable():
    assert decoded("# 深空探测\ncrc: true".encode("gbk")).endswith("\ncrc: true")


@pytest.mark.parametrize(
    "typed",
    [
        "2026-02-08T15:04:05.5",
        "2026-039T15:04:05,5Z",
        "20260208T150405.5",
        "2026/2/8 15:04:05.5 UTC",
        "2026.02.08 3:04:05.5 pm",
        "8 February 2026 16:04:05.5 +01:00",
        "Feb. 8, 2026, 15:04:05.5 GMT",
        "2026-Feb-08 15:04:05.5",
    ],
)
def test_options_and_tables_share_their_spellings_of_a_time(typed, save):
    assert to_time("start", typed) == deepspace.Time(1_770_563_045, 0.5)
    table = save(f"{typed};1000000000\n2026-02-08T15:04:15.5;1000000010\n".encode())
    if ",5Z" not in typed:
        assert deepspace.read_predicts(table).frequency("2026-039T15:04:06.5") == 1e9 + 1


@pytest.mark.parametrize(
    "typed",
    ["08/02/2026 12:00", "8 Feb 26", "2026-02-30", "2026 Foo 08", "2026-039T12:30.5", "2026-13-01"],
)
def test_a_time_that_could_be_misread_is_refused(typed):
    with pytest.raises(deepspace.ArgumentError, match="is not a"):
        to_time("start", typed)
