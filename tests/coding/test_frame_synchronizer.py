import ccsds
import numpy as np
import pytest
from pdus import data, decode, synchronize

FRAMES = ccsds.random_frames(12, 40)
PERIOD = 32 + 320
JUNK = ccsds.random_bits(333, 5)


def stream(frames=FRAMES, damaged=(), errors=12):
    bits = ccsds.bits_of(ccsds.cadus(frames))
    for index in damaged:
        bits[index * PERIOD :][: 2 * errors : 2] ^= 1
    return bits


def sync(bits, **link):
    return synchronize(bits, **{"frame_length": 40} | link)


@pytest.mark.parametrize("checks", range(8))
def test_frames_held_in_check_are_delivered_with_the_last(checks):
    found = sync(np.append(JUNK, stream()), check_frames=checks)
    assert data(found) == FRAMES
    assert [f.lock for f in found] == ["check"] * checks + ["lock"] * (12 - checks)
    assert [f.position for f in found] == [333 + PERIOD * n for n in range(12)]


@pytest.mark.parametrize("count", [1, 2])
def test_a_file_with_fewer_frames_than_the_check_needs_still_gives_them(count):
    assert data(sync(stream(FRAMES[:count]))) == FRAMES[:count]


def test_polarity_is_corrected_even_when_it_changes():
    bits = stream()
    bits[5 * PERIOD :] ^= 1
    found = sync(bits)
    assert data(found) == FRAMES
    assert [f.inverted for f in found] == [False] * 5 + [True] * 7


@pytest.mark.parametrize("size", [16, 24, 31, 48, 64])
def test_markers_have_up_to_64_bits(size):
    value = 0x034776C7272895B0 % 2**size
    marker = ccsds.bits_of(value.to_bytes(8, "big"))[-size:]
    bits = np.concatenate([JUNK, *(np.append(marker, ccsds.bits_of(f)) for f in FRAMES)])
    assert data(sync(bits, marker=f"{value:X}", marker_bits=size)) == FRAMES


@pytest.mark.parametrize("allowed", [0, 3, 15])
def test_the_tolerance_is_exact(allowed):
    marker = bytes.fromhex("034776C7272895B0")
    for errors, state in ((allowed, "lock"), (allowed + 1, "flywheel")):
        bits = ccsds.bits_of(ccsds.cadus(FRAMES, marker=marker))
        bits[6 * (64 + 320) :][:errors] ^= 1
        found = sync(bits, marker=marker, marker_errors=allowed)
        assert data(found) == FRAMES
        assert (found[6].lock, found[6].marker_errors) == (state, errors)


@pytest.mark.parametrize("flywheel", [0, 1, 4, 7])
def test_lock_holds_through_as_many_missed_markers_as_the_flywheel_allows(flywheel):
    link = {"flywheel_frames": flywheel, "check_frames": 1}
    found = sync(stream(damaged=range(2, 2 + flywheel)), **link)
    assert data(found) == FRAMES
    assert [f.lock for f in found[2 : 3 + flywheel]] == ["flywheel"] * flywheel + ["lock"]
    found = sync(stream(damaged=range(2, 3 + flywheel)), **link)
    assert data(found) == FRAMES[:2] + FRAMES[3 + flywheel :]
    assert found[2].lock == "check"


@pytest.mark.parametrize("slip", [-3, -1, 1, 3])
def test_a_slip_within_the_tolerance_keeps_the_lock(slip):
    bits = stream()
    bits = np.concatenate([bits[: 5 * PERIOD + min(slip, 0)], [0] * slip, bits[5 * PERIOD :]])
    found = sync(bits, slip=abs(slip))
    assert (found[5].lock, found[5].slip, data(found[5:])) == ("lock", slip, FRAMES[5:])
    assert sync(bits, slip=abs(slip) - 1)[5].lock == "check"


def test_a_false_marker_does_not_hide_the_true_ones_behind_it():
    assert data(sync(np.concatenate([ccsds.bits_of(ccsds.MARKER), JUNK[:99], stream()]))) == FRAMES


@pytest.mark.parametrize("size", [8, 16384])
def test_the_shortest_and_the_longest_frames(size):
    frames = ccsds.random_frames(4, size)
    assert data(sync(stream(frames), frame_length=size)) == frames


@pytest.mark.parametrize(("words", "size"), [(33, 4), (25, 10), (8192, 16)])
def test_frames_of_words_are_filled_with_zeros_to_a_byte(words, size):
    frames = [ccsds.random_bits(words * size, seed) for seed in range(4)]
    sequence = np.resize(np.unpackbits(ccsds.SEQUENCE), words * size)
    bits = np.concatenate([np.append(ccsds.bits_of(ccsds.MARKER), f ^ sequence) for f in frames])
    found = decode(-ccsds.symbols(bits), frame_words=words, word_bits=size, randomized=True)
    assert data(found) == [np.packbits(frame).tobytes() for frame in frames]
    assert {f.bits for f in found} == {words * size}


def test_with_no_marker_all_bits_are_delivered_in_order():
    found = sync(JUNK, marker="none")
    assert [(f.lock, f.bits) for f in found] == [("none", 320), ("none", 13)]
    assert b"".join(data(found)) == np.packbits(JUNK).tobytes()


def test_no_frame_spans_a_gap():
    bits = np.delete(stream(), range(5 * PERIOD + 100, 6 * PERIOD + 100))
    found = sync(bits, tags={5 * PERIOD + 100: {"gap": PERIOD}})
    assert data(found) == FRAMES[:5] + FRAMES[7:]


@pytest.mark.parametrize(
    "link",
    [
        {"frame_length": 8},
        {"frame_length": 8, "marker": "EB90"},
        {"frame_length": 8, "crc": True},
        {"reed_solomon": "dual", "convolutional": "ccsds"},
    ],
)
@pytest.mark.slow
def test_the_defaults_give_no_frames_from_noise(link):
    assert decode(np.random.default_rng(2).standard_normal(8_000_000, np.float32), **link) == []


def test_noise_after_the_last_frame_is_not_a_frame():
    assert data(sync(np.append(stream(), ccsds.random_bits(9 * PERIOD)))) == FRAMES
