"""Following a recorder that goes on from one file to the next."""

import os

import numpy as np
import pytest
import spec
from flow import SINKS, SOURCES, chain, running, until
from gnuradio import blocks, deepspace
from spec import T0

CODES = spec.random_codes(6000, 8)
SAMPLES = spec.values(CODES, 8)
OTHER = spec.random_codes(6000, 8, seed=1)


def seconds(first, last, kind="rdef", codes=CODES, start=T0):
    return b"".join(spec.records(kind, codes, 8, 1000, start)[first:last])


class Follower:
    def __init__(self, path, source=deepspace.recording_source, **options):
        self.source, self.sink = source(path, follow=True, **options), blocks.vector_sink_c()
        self.running = running(chain(self.source, self.sink))

    def wait_for(self, count):
        until(lambda: len(self.sink.data()) >= count or self.source.error())
        assert self.source.error() is None

    def assert_played(self, samples):
        self.wait_for(len(samples))
        np.testing.assert_array_equal(self.sink.data(), samples)


@pytest.mark.parametrize("kind", SINKS)
@pytest.mark.parametrize("name", ["live.dat", "live_%Y%j_%H%M%S.dat", "%H-%M-%S", "%s.dat"])
@pytest.mark.slow
def test_our_own_rotating_sink_is_followed_with_no_lost_sample(tmp_path, save, kind, name):
    (folder := tmp_path / "out").mkdir()
    feed = SOURCES[kind](save(seconds(0, 6, kind)), start=0.3, stop=5.6, speed=5)
    with running(chain(feed, SINKS[kind](folder / name, rotate=1))):
        until(lambda: any(folder.iterdir()))
        follower = Follower(min(folder.iterdir()))
        with follower.running:
            follower.assert_played(SAMPLES[300:5600])
    assert (len(list(folder.iterdir())), follower.source.problems()) == (6, [])


@pytest.mark.parametrize("path", [".", "*.prd"])
def test_a_folder_or_a_pattern_takes_new_files_of_any_name(tmp_path, save, path):
    save(seconds(0, 2), name="monday.prd")
    follower = Follower(tmp_path / path)
    with follower.running:
        follower.wait_for(2000)
        save(seconds(2, 4), name="alpha.prd")
        save(seconds(4, 6), name="zulu.prd")
        follower.assert_played(SAMPLES)


def test_a_file_is_not_left_while_its_end_is_still_to_come(tmp_path, save):
    first = save(seconds(0, 2)[:3000], name="a_0001.prd")
    save(name="a_0002.prd")
    follower = Follower(tmp_path)
    with follower.running, first.open("ab", buffering=0) as file:
        follower.wait_for(1000)
        save(seconds(2, 6), name="a_0002.prd")
        file.write(seconds(0, 2)[3000:])
        follower.assert_played(SAMPLES)
    assert follower.source.problems() == []


def test_another_channel_s_files_are_not_taken(save):
    follower = Follower(save(seconds(0, 2), name="ch01_120000.prd"))
    save(seconds(0, 2, codes=OTHER), name="ch00_120000.prd")
    for channel in ("00", "02"):
        save(seconds(2, 4, codes=OTHER), name=f"ch{channel}_120002.prd")
    save(seconds(2, 6), name="ch01_120002.prd")
    with follower.running:
        follower.assert_played(SAMPLES)


def test_after_a_gap_the_next_file_is_taken_but_not_an_earlier_run_s(save):
    os.utime(save(seconds(0, 2, codes=OTHER, start=T0 - 99), name="a_0001.prd"), (T0, T0))
    follower = Follower(save(seconds(0, 2), name="a.prd"))
    save(seconds(4, 6), name="a_0002.prd")
    with follower.running:
        follower.assert_played(np.r_[SAMPLES[:2000], SAMPLES[4000:]])
    assert [problem.kind for problem in follower.source.problems()] == ["gap"]


def test_a_seek_reaches_the_files_that_came_later(save):
    follower = Follower(save(seconds(0, 2), name="a.prd"))
    with follower.running:
        save(seconds(2, 6), name="a_0001.prd")
        follower.wait_for(6000)
        follower.source.seek(1.5)
        follower.wait_for(10_500)
        follower.source.seek(5.0)
        follower.assert_played(np.r_[SAMPLES, SAMPLES[1500:], SAMPLES[5000:]])


def test_an_ifms_dataset_is_followed_into_its_next_file(save):
    codes = spec.ifms_codes(6 * 174, 8)
    pieces, name = spec.ifms_records(codes, 8), "NN13_MEX1_2026_039_OP_E1_120000"
    first = save(*pieces[:3], name=f"{name}_0001")
    follower = Follower(first, deepspace.ifms_source, subchannels=0, plan=8.35e9)
    with follower.running:
        follower.wait_for(3 * 174)
        save(*pieces[3:], name=f"{name}_0002")
        follower.assert_played(spec.values(codes[0], 8))
