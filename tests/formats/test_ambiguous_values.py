"""A value in a link file or in SigMF that could be taken for another is refused by name."""

import json

import pytest
from gnuradio import deepspace


@pytest.mark.parametrize(
    "text",
    [
        "[2,048, 4,096]",
        "[2,048]",
        "2,4k",
        "[2,4k, 4,8k]",
        "2,048",
        "1200,600",
        "2400,50",
        "\n- 2,4k",
    ],
)
def test_a_comma_that_may_lie_within_a_rate_is_refused(save, text):
    with pytest.raises(deepspace.FormatError, match=r"symbol_rate is .* comma"):
        deepspace.read_link(save(f"symbol_rate: {text}\n".encode()))


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("[2048, 4096]", (2048, 4096)),
        ("[2048,4096]", (2048, 4096)),
        ("[1200,600]", (1200, 600)),
        ("[100, 200]", (100, 200)),
        ("1.2k,2.4k", (1200, 2400)),
        ("[1e3,2e3]", (1000, 2000)),
        ("2048,5", 2048.5),
    ],
)
def test_a_comma_with_one_meaning_is_read(save, text, right):
    assert deepspace.read_link(save(f"symbol_rate: {text}\n".encode())).symbol_rate == right


@pytest.mark.parametrize("value", [True, False, "12", [1]])
@pytest.mark.parametrize(
    ("part", "key"),
    [
        ("global", "core:sample_rate"),
        ("global", "core:num_channels"),
        ("global", "core:offset"),
        ("global", "deepspace:station"),
        ("captures", "core:frequency"),
        ("captures", "core:sample_start"),
        ("captures", "core:global_index"),
        ("captures", "core:header_bytes"),
        ("annotations", "core:sample_count"),
    ],
)
def test_a_sigmf_field_of_the_wrong_type_is_named(save, part, key, value):
    metadata = {
        "global": {"core:datatype": "ci8", "core:sample_rate": 1000},
        "captures": [{"core:sample_start": 0}],
        "annotations": [{"core:sample_start": 0, "core:label": "invalid"}],
    }
    (metadata[part] if part == "global" else metadata[part][0])[key] = value
    save(bytes(200), name="a.sigmf-data")
    with pytest.raises(deepspace.FormatError, match=f"{key} is .*; it must be a"):
        deepspace.open(save(json.dumps(metadata).encode(), name="a.sigmf-meta"))
