"""GUPPI in the layouts of several recorders."""

import numpy as np
import pytest
import spec
from captures import NOON, opened
from command import refusal
from gnuradio import deepspace
from observatory import guppi_block

EACH = 64


def random_codes(bits, channels=4, polarisations=2, blocks=5):
    shape = (channels, blocks * EACH, polarisations, 2)
    return np.random.default_rng(bits).integers(-(2 ** (bits - 1)), 2 ** (bits - 1), shape)


def blocks(codes, bits=8, first=0, step=None, **cards):
    parts = np.split(codes, codes.shape[1] // EACH, 1)
    step = parts[0].size * bits // 8 // 64 if step is None else step
    return [guppi_block(x, bits, PKTIDX=first + n * step, **cards) for n, x in enumerate(parts)]


@pytest.mark.parametrize("bits", [2, 4, 8, 16])
@pytest.mark.parametrize(("stated", "count"), [(1, 1), (2, 2), (4, 2)])
def test_each_depth_and_number_of_polarisations(save, bits, stated, count):
    codes = random_codes(bits, polarisations=count)
    path = save(*blocks(codes, bits, NPOL=stated, DIRECTIO=bits // 8))
    levels = np.array([3.335875, 1, -1, -3.335875])[codes] if bits == 2 else codes
    for channel in (0, 4 * count - 2):
        found = opened(path, channel=channel, scale="raw")
        np.testing.assert_allclose(
            found.samples, levels[channel % 4, :, channel // 4] @ [1, 1j], 1e-6
        )
        assert (found.start, found.frequency, found.said) == (
            NOON,
            8_419_998_500 + channel % 4 * 1000,
            "",
        )
    assert 0.8 < abs(opened(path).samples.real).max() <= 1


def test_each_antenna_has_the_whole_band(save):
    codes = random_codes(8, channels=8)
    found = opened(save(*blocks(codes, NANTS=2)), channel=5, scale="raw")
    assert (found.frequency, list(found.samples)) == (8_419_999_500, list(codes[5, :, 0] @ [1, 1j]))


@pytest.mark.parametrize("count", [1, 5])
@pytest.mark.parametrize("per_block", [EACH, 4 * EACH])
def test_the_clock_that_counts_from_synctime(save, count, per_block):
    first = 86_400_500 * per_block // EACH
    cards = {"SYNCTIME": spec.T0 - 86_400, "PIPERBLK": per_block, "PKTSTART": first, "NPOL": 2}
    path = save(*blocks(random_codes(8, blocks=count), 8, first, per_block, **cards))
    found = opened(path, channel=0)
    assert (found.start, len(found.samples), found.said) == (
        NOON + np.timedelta64(500, "ms"),
        count * EACH,
        "",
    )


@pytest.mark.parametrize("lost", [[1], [2, 3], [1, 3]], ids=str)
@pytest.mark.parametrize("blank", [False, True], ids=["absent", "zeroed"])
def test_lost_blocks_are_gaps(save, lost, blank):
    codes = random_codes(8)
    path = save(*(bytes(len(x)) * blank if n in lost else x for n, x in enumerate(blocks(codes))))
    kept = np.repeat(~np.isin(range(5), lost), EACH)
    found = opened(path, channel=1, gaps="zero", scale="raw")
    np.testing.assert_array_equal(found.samples, codes[1, :, 0] @ [1, 1j] * kept)


@pytest.mark.parametrize(("bits", "step"), [(2, 16), (8, EACH), (8, 0), (8, 5)])
def test_another_unit_of_pktidx_makes_no_false_gap(save, bits, step):
    recording = deepspace.open(save(*blocks(random_codes(bits), bits, step=step)), channel=0)
    assert (len(recording), recording.gaps) == (5 * EACH, [])


def test_a_cut_block_gives_what_it_has_of_the_channel(save):
    path = save(b"".join(blocks(random_codes(8)))[: -EACH * 6])
    for channel, count in ((1, 5 * EACH), (2, 4 * EACH + EACH // 2), (3, 4 * EACH)):
        found = opened(path, channel=channel)
        assert (len(found.samples), "cut short" in found.said) == (count, True)


@pytest.mark.parametrize(
    ("cards", "said"),
    [
        ({"NBITS": 32}, "NBITS is 32"),
        ({"NPOL": 3}, "NPOL is 3"),
        ({"NANTS": 3}, "3 antennas"),
        ({"TBIN": "'soon'"}, "not a number"),
        ({"OBSNCHAN": 10**6}, "more than 65536"),
    ],
)
def test_a_header_that_cannot_be_followed_is_refused(save, cards, said):
    assert said in refusal("info", save(*blocks(random_codes(8), **cards)))
