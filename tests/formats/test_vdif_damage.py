"""VDIF as networks and recorders leave it."""

import struct

import numpy as np
import pytest
import spec
from captures import NOON, opened
from command import gr_deepspace, refusal
from flow import play
from gnuradio import deepspace
from observatory import vdif_frame, vdif_frames

EACH = 200
CODES = spec.random_codes(60 * EACH, 8)
FRAMES = vdif_frames(CODES)
PATTERN = b"\x44\x33\x22\x11"
BLANK = struct.pack("<4I", 1 << 31, 0, 4 + EACH // 4, 0) + PATTERN * (4 + EACH // 2)
SPOILS = {
    "lost": lambda frame: b"",
    "fill": lambda frame: BLANK,
    "pattern": lambda frame: PATTERN * (len(frame) // 4),
    "zeros": lambda frame: bytes(len(frame)),
    "cut": lambda frame: frame[:-77],
    "a year late": lambda frame: frame[:3] + bytes([frame[3] ^ 2]) + frame[4:],
    "a wild number": lambda frame: frame[:6] + b"\x40" + frame[7:],
    "another thread": lambda frame: frame[:14] + bytes([frame[4] + 1]) + frame[15:],
}


def expect(path, lost, codes=CODES, **options):
    """Checks that all other frames are played at their times, and that those are tagged."""
    played = play(deepspace.recording_source(path, **options), limit=2 * len(codes))
    good = np.repeat(~np.isin(np.arange(len(codes) // EACH), lost), EACH)
    first, last = np.flatnonzero(good)[[0, -1]]
    np.testing.assert_array_equal(played.samples, (spec.values(codes, 8) * good)[first : last + 1])
    tagged = np.zeros(len(played.samples), bool)
    for at, count in played.tags("invalid").items():
        tagged[at : at + count] = True
    np.testing.assert_array_equal(tagged, ~good[first : last + 1])
    assert played.slots(spec.T0, 2000).tolist() == [*range(first, last + 1)]


@pytest.mark.parametrize("spoil", SPOILS)
@pytest.mark.parametrize(
    "lost", [[0], [0, 1], [1], [9], [10], [22, 23], [9, 19, 29], [58], [59]], ids=str
)
def test_every_good_frame_is_played_and_every_other_is_tagged(save, spoil, lost):
    if spoil == "a year late" and len(lost) == 2:
        lost = lost[1:]
    stored = [SPOILS[spoil](each) if n in lost else each for n, each in enumerate(FRAMES)]
    expect(save(*stored, name="a.vdif"), lost)


@pytest.mark.parametrize("seed", range(6))
def test_frames_of_several_threads_may_come_in_any_order(save, seed):
    random = np.random.default_rng(seed)
    codes = [np.roll(CODES, thread, 0) for thread in range(3)]
    stored = [vdif_frames(each, thread=5 * n + 2) for n, each in enumerate(codes)]
    times = np.arange(60) + random.uniform(0, seed, (3, 60)) + random.uniform(0, 8, (3, 1))
    order = [divmod(at, 60) for at in np.argsort(times.ravel()) if at != 60 + 33]
    path = save(*(stored[thread][n] for thread, n in order), stored[0][50], name="a.vdif")
    for thread in range(3):
        expect(path, [33] * (thread == 1), codes[thread], channel=thread)


def test_a_frame_that_comes_far_out_of_its_turn_is_played(save):
    codes = spec.random_codes(400 * EACH, 8)
    stored = vdif_frames(codes)
    stored.insert(300, stored.pop(20))
    stored.insert(50, stored.pop(350))
    expect(save(*stored, name="a.vdif"), [], codes)


def test_a_thread_that_begins_late_is_a_channel(save):
    codes = spec.random_codes(400 * EACH, 8)
    path = save(*vdif_frames(codes, thread=4), *vdif_frames(CODES, thread=1), name="a.vdif")
    expect(path, [], channel=0)
    expect(path, [], codes, channel=1)


@pytest.mark.parametrize("junk", [bytes(5000), b"junk" * 9 + b"!", FRAMES[0][:100]], ids=len)
@pytest.mark.parametrize("at", [0, 30, 60])
def test_junk_costs_no_frame(save, junk, at):
    expect(path := save(*FRAMES[:at], junk, *FRAMES[at:], name="a.vdif"), [])
    assert f"{len(junk)} bytes" in opened(path).said


def test_one_frame_a_second_shows_the_rate(save):
    recording = deepspace.open(save(*vdif_frames(CODES, 2000, per_second=1)))
    assert (recording.sample_rate, len(recording), recording.start) == (2000, len(CODES), NOON)


def test_a_long_break_is_a_gap_and_a_second_recording_is_kept(save):
    later = [vdif_frame(CODES[:EACH], 36_000 + n) for n in range(20)]
    recording = deepspace.open(save(*FRAMES, *later, *FRAMES, name="a.vdif"))
    assert len(recording) == 140 * EACH
    assert recording.time(60 * EACH) == NOON + np.timedelta64(1, "h")


def test_a_file_of_many_frames_is_tagged_to_its_end(save):
    count, codes = 200_000, spec.random_codes(4, 8)
    frames = np.frombuffer(vdif_frame(codes, 0) * count, "<u4").reshape(count, -1).copy()
    frames[:, :2] += np.stack(np.divmod(np.arange(count), 1000), 1).astype("u4")
    frames[190_000, 0] |= 1 << 31
    played = play(deepspace.recording_source(save(frames.tobytes(), name="a.vdif")))
    assert (len(played.samples), played.tags("invalid")) == (4 * count, {760_000: 4})


@pytest.mark.parametrize("bits", [1, 2, 4, 8, 16])
def test_our_own_vdif_has_the_levels_of_every_other_format(save, tmp_path, bits):
    codes = spec.random_codes(32_000, bits)
    source = save(*spec.records("rdef", codes, bits, 16_000))
    gr_deepspace("convert", source, tmp_path / "a.vdif", f"--bits={bits}")
    np.testing.assert_array_equal(deepspace.open(tmp_path / "a.vdif")[:], spec.values(codes, bits))


@pytest.mark.parametrize(
    "content", [bytes(9999), BLANK * 9, np.random.default_rng(0).bytes(99_999)], ids=len
)
def test_what_is_not_vdif_is_refused(save, content):
    assert "no two VDIF frames" in refusal("info", save(content, name="a.vdif"))


def test_a_dead_input_keeps_its_channel(save):
    pairs = zip(vdif_frames(CODES, invalid=True), vdif_frames(CODES, thread=1), strict=True)
    path = save(*(each for pair in pairs for each in pair), name="a.vdif")
    expect(path, [], channel=1)
    dead = play(deepspace.recording_source(path, channel=0))
    assert (sum(dead.tags("invalid").values()), dead.samples.any()) == (len(CODES), False)


def test_the_loss_of_the_last_frame_of_a_second_gives_no_wrong_rate(save):
    expect(save(*FRAMES[:9], BLANK, *FRAMES[10:15], name="a.vdif"), [9], CODES[: 15 * EACH])
    path = save(*FRAMES[:9], *FRAMES[10:15], name="b.vdif")
    assert "1800 Hz, or 2000 Hz" in refusal("info", path)
    expect(path, [9], CODES[: 15 * EACH], sample_rate=2000)
