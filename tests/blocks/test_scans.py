"""Whole scans: the channels stay together when they are replayed, recorded, checked and drawn."""

import json
import shutil

import numpy as np
import pytest
import spec
from command import gr_deepspace, refusal
from flow import Stream, finish, play, play_all, running, tagged, until
from gnuradio import blocks, deepspace, gr

RATE = 1000


def name_of(channel, scan=1):
    return f"M010n{scan:03}tSsDS24r01c{channel:02}-26039120000.prd"


@pytest.fixture
def channel(save):
    """Writes the given seconds of a channel, and returns its samples with zeros for the others."""

    def write(number, seconds, rate=RATE, name=None, length=6):
        codes = spec.random_codes(length * rate, 8, seed=number)
        records = spec.records("rdef", codes, 8, rate, lo=(8.1e9, 1e8 * number), phase=(0, 0, 0, 0))
        save(*(records[n] for n in seconds), name=name or name_of(number))
        return spec.values(codes, 8) * np.isin(np.arange(len(codes)) // rate, seconds)

    return write


def observation(folder, names, station="DS24", stop="2026-039T12:00:06"):
    lines = ["V VERSION = 1", f"R STATION = {station}", "Z"]
    lines += [f"S 001 M010 2026-039T12:00:00 {stop} 999 999 0"]
    lines += [*(f"D {name} F 0 0 0" for name in names), "Z", "E *=END=*"]
    (folder / "scan.obs").write_text("\n".join(lines))
    return folder / "scan.obs"


@pytest.mark.parametrize("given", ["folder", "observation", "list"])
def test_item_n_is_one_instant_through_different_starts_and_a_gap(tmp_path, channel, given):
    wanted = [channel(1, range(6)), channel(2, range(2, 6)), channel(3, [0, 1, 4])]
    names = [name_of(n) for n in (1, 2, 3)]
    paths = {
        "folder": tmp_path,
        "observation": observation(tmp_path, names),
        "list": [tmp_path / name for name in names],
    }
    streams = play_all(deepspace.scan_source(paths[given]), 3, most_items=777)
    for number, (stream, samples) in enumerate(zip(streams, wanted, strict=True), 1):
        np.testing.assert_array_equal(stream.samples, samples)
        assert [stream.time(n) for n in (0, 2000, 5000)] == [spec.T0 + n for n in (0, 2, 5)]
        assert stream.tags("rx_freq")[4000] == 8.1e9 + 1e8 * number
    assert [s.tags("invalid") for s in streams] == [{}, {0: 2000}, {2000: 2000, 5000: 1000}]


def test_a_gap_in_every_channel_is_skipped_and_tagged(tmp_path, channel):
    wanted = [channel(1, [0, 3]), channel(2, [0, 4])]
    for stream, samples in zip(play_all(deepspace.scan_source(tmp_path), 2), wanted, strict=True):
        np.testing.assert_array_equal(stream.samples, np.r_[samples[:1000], samples[3000:5000]])
        assert (stream.tags("gap"), stream.time(1000)) == ({1000: 2000}, spec.T0 + 3)


def test_channels_of_different_rates_cover_the_same_times_through_repeats(tmp_path, channel):
    wanted = [channel(1, range(1, 6), 3000), channel(2, range(6), 2000)]
    source = deepspace.scan_source(tmp_path, start=0.5, duration=2, repeat=True)
    streams = play_all(source, 2, limit=13_000)
    for stream, samples, rate in zip(streams, wanted, (3000, 2000), strict=True):
        once = samples[rate // 2 : 5 * rate // 2]
        np.testing.assert_array_equal(stream.samples[: 4 * rate], np.tile(once, 2))
        assert stream.time(2 * rate) == spec.T0 + 0.5


def test_the_channels_stay_together_through_seeks_in_a_paced_replay(tmp_path, channel):
    wanted = [channel(number, range(number % 2, 6)) for number in range(1, 17)]
    source, graph = deepspace.scan_source(tmp_path, speed=5, repeat=True), gr.top_block()
    sinks = [blocks.vector_sink_c() for _ in wanted]
    for output, sink in enumerate(sinks):
        graph.connect((source, output), sink)
    with running(graph):
        for seconds in (4.2, 0.3, 2.0005, 5.9):
            source.seek(seconds)
            count = source.nitems_written(0) + 150
            until(lambda count=count: all(sink.nitems_read(0) > count for sink in sinks))
    streams = [Stream.of(sink) for sink in sinks]
    slots = streams[0].slots(spec.T0, RATE)[:count]
    assert (np.diff(slots) != 1).sum() >= 4
    for stream, samples in zip(streams, wanted, strict=True):
        np.testing.assert_array_equal(stream.slots(spec.T0, RATE)[:count], slots)
        np.testing.assert_array_equal(stream.samples[:count], samples[slots])


def test_scan_and_channels_choose_among_a_folders_files(tmp_path, channel):
    wanted = {n: channel(n, range(6), name=name_of(n, 2)) for n in (3, 7, 9)}
    channel(4, range(6))
    source = deepspace.scan_source(tmp_path, scan=2, channels=[9, 3])
    assert source.channels == [9, 3]
    for stream, number in zip(play_all(source, 2), (9, 3), strict=True):
        np.testing.assert_array_equal(stream.samples, wanted[number])
    with pytest.raises(deepspace.ArgumentError, match="no channel 4, only 3, 7, 9"):
        deepspace.scan_source(tmp_path, scan=2, channels=[4])
    with pytest.raises(deepspace.ArgumentError, match="their names have 1, 2"):
        deepspace.scan_source(tmp_path, scan=5)


def test_files_of_any_name_are_told_apart_by_their_times_and_tuning(tmp_path, channel):
    early, late = channel(1, [0, 1], name="s1.prd"), channel(1, [2, 3, 4, 5], name="s2.prd")
    other = channel(2, range(1, 6), name="x.prd")
    first, second = play_all(deepspace.scan_source(tmp_path), 2)
    np.testing.assert_array_equal([first.samples, second.samples], [early + late, other])
    with pytest.raises(deepspace.ArgumentError, match="scan_source"):
        deepspace.rdef_source(tmp_path)


def test_the_sub_channels_of_one_rsr_file_are_a_scan(save):
    codes = [spec.random_codes(2 * RATE, 8, seed=n) for n in (1, 2)]
    records = [spec.records("rsr", each, 8, RATE, channel=n + 1) for n, each in enumerate(codes)]
    path = save(*(record for pair in zip(*records, strict=True) for record in pair))
    for stream, each in zip(play_all(deepspace.scan_source(path), 2), codes, strict=True):
        np.testing.assert_array_equal(stream.samples, spec.values(each, 8))


def test_a_single_source_names_scan_source_or_plays_the_chosen_channel(tmp_path, channel):
    channel(1, range(6))
    wanted = channel(2, range(6))
    for path in (tmp_path, tmp_path / "*.prd", observation(tmp_path, [name_of(1), name_of(2)])):
        with pytest.raises(deepspace.ArgumentError, match="scan_source"):
            deepspace.recording_source(path)
        np.testing.assert_array_equal(play(deepspace.rdef_source(path, channel=2)).samples, wanted)
    assert "--channel" in refusal("convert", tmp_path, tmp_path / "out.rsr")
    assert deepspace.recording_info(tmp_path) == {
        "sample_rate": RATE,
        "frequency": 8.2e9,
        "start": str(deepspace.Time(spec.T0)),
        "duration": 6,
        "samples": 6 * RATE,
    }


def record(sink, sources):
    graph = gr.top_block()
    for number, source in enumerate(sources):
        graph.connect(source, (sink, number))
    graph.start()
    finish(graph)


def test_sixteen_channels_start_on_one_sample_of_the_system_clock(tmp_path):
    codes = [spec.random_codes(100_000, 8, seed=n) for n in range(16)]
    frequencies = [8.4e9 + 1e6 * n for n in range(16)]
    sink = deepspace.scan_sink(
        tmp_path / "new",
        channels=16,
        sample_rate=1e6,
        frequencies=frequencies,
        start_time="now",
        bits=8,
        station=43,
        spacecraft=202,
        scan=7,
    )
    record(sink, [tagged(spec.values(each, 8)) for each in codes])
    (scan,) = deepspace.read_observation(sink.observation_file()).scans
    starts = set()
    for number, entry in enumerate(scan.channels):
        assert entry.file.startswith(f"M202n007tSsDS43r01c{number + 1:02}-")
        with deepspace.open(tmp_path / "new" / entry.file) as recording:
            starts.add(recording.exact_time(0))
            np.testing.assert_array_equal(recording[:], spec.values(codes[number], 8))
            assert recording.frequency(0) == frequencies[number]
    assert (len(scan.channels), len(starts), scan.number) == (16, 1, 7)
    assert sink.observation_file().name.startswith("M202n000tIsDS43r01c00-")


def test_a_replayed_scan_is_copied_under_the_ids_in_its_headers(tmp_path, channel):
    for number in (1, 2):
        channel(number, range(6))
    source, sink = (
        deepspace.scan_source(tmp_path),
        deepspace.scan_sink(tmp_path / "copy", channels=[1, 2]),
    )
    record(sink, [(source, 0), (source, 1)])
    for number in (1, 2):
        copy = tmp_path / "copy" / name_of(number).replace("M010", "M007")
        assert copy.read_bytes() == (tmp_path / name_of(number)).read_bytes()
    assert sink.observation_file().read_text().splitlines()[1:4] == [
        "R STATION = DS24",
        "Z",
        "S 001 M007 2026-039T12:00:00 2026-039T12:00:06 999.0 999.0 0.0",
    ]
    assert "clean (12 records" in gr_deepspace("verify", sink.observation_file()).stdout


def test_the_record_button_starts_every_channel_at_one_instant(tmp_path):
    options = {"sample_rate": [2000, 1000], "frequencies": 8.4e9, "start_time": "2026-039T12:00"}
    sink, graph = (
        deepspace.scan_sink(tmp_path, channels=2, recording=False, **options),
        gr.top_block(),
    )
    heads = [blocks.throttle(8, rate) for rate in (2e5, 0.9e5)]
    for number, head in enumerate(heads):
        graph.connect(blocks.null_source(8), head, (sink, number))
    with running(graph):
        until(lambda: all(head.nitems_written(0) > 20_000 for head in heads))
        sink.set_recording(True)
        until(lambda: all(each.samples > 100 for each in sink.statistics()))
    first, second = (deepspace.open(each.files[0]).exact_time(0) for each in sink.statistics())
    assert first.seconds > spec.T0
    assert abs(first - second) < 1e-3


def test_a_rotated_scan_plays_whole_from_its_observation_file(tmp_path):
    values = [spec.values(spec.random_codes(5 * RATE, 16, seed=n), 16) for n in (1, 2)]
    options = {
        "sample_rate": RATE,
        "frequencies": 8.4e9,
        "start_time": "2026-039T12:00",
        "rotate": 2,
    }
    record(sink := deepspace.scan_sink(tmp_path, channels=2, **options), map(tagged, values))
    assert len(list(tmp_path.iterdir())) == 7
    streams = play_all(deepspace.scan_source(sink.observation_file()), 2)
    np.testing.assert_array_equal([each.samples for each in streams], values)


@pytest.mark.parametrize(
    ("names", "fields", "message"),
    [
        ([name_of(1), name_of(3)], {}, "is not in its folder"),
        ([name_of(1), name_of(1)], {}, "is listed 2 times"),
        ([name_of(1)], {"station": "DS43"}, "the scan is of DS43"),
        ([name_of(1)], {"stop": "2026-039T12:00:03"}, "runs from"),
        ([name_of(1)], {"stop": "2026-039T12:01:00"}, "runs from"),
        ([name_of(2, 5)], {}, "named as a file of scan 5"),
        ([name_of(1).replace("DS24", "DS25")], {"station": "DS25"}, "its header has station 24"),
    ],
)
def test_verify_checks_an_observation_file_against_its_files(
    tmp_path, save, names, fields, message
):
    records = spec.records("rdef", spec.random_codes(6 * RATE, 8), 8, RATE, phase=(0, 0, 0, 0))
    for name in {name_of(1), *names} - {name_of(3)}:
        save(*records, name=name)
    assert "clean" in gr_deepspace("verify", observation(tmp_path, [name_of(1)])).stdout
    result = gr_deepspace("verify", "--json", observation(tmp_path, names, **fields), status=1)
    assert any(message in each["message"] for each in json.loads(result.stdout)["findings"])


def test_plot_draws_every_channel_of_an_observation_file(tmp_path, channel):
    channel(1, range(6))
    channel(5, range(2, 6), 2000)
    gr_deepspace("plot", observation(tmp_path, [name_of(1), name_of(5)]), "-o", tmp_path / "a.svg")
    drawing = (tmp_path / "a.svg").read_text()
    assert "Channel 1, 8200.000000 MHz" in drawing
    assert "Channel 5, 8600.000000" in drawing


@pytest.mark.parametrize("given", [["."], ["scan.obs", "--scan=1"]])
def test_info_describes_every_channel_of_a_scan(tmp_path, channel, given):
    channel(1, range(6))
    channel(2, range(2, 6))
    observation(tmp_path, [name_of(1), name_of(2)])
    listed = json.loads(gr_deepspace("info", "--json", *given, cwd=tmp_path).stdout)
    assert [(each["start_frequency"], each["samples"]) for each in listed] == [
        (8.2e9, 6000),
        (8.3e9, 4000),
    ]


def test_a_folder_is_held_to_its_observation_file(tmp_path, channel):
    channel(1, range(6)), channel(3, range(3))
    observation(tmp_path, [name_of(n) for n in (1, 2, 3)])
    said = gr_deepspace("verify", tmp_path, status=1).stdout
    assert f"{name_of(2)!r} is not in its folder" in said
    assert "faulty (9 records, 2 faults" in said
    assert "lacks channel 2 of scan 1" in gr_deepspace("info", tmp_path).stderr


def test_a_pattern_may_match_other_files_of_a_scans_folder(tmp_path, channel):
    channel(1, range(6)), channel(2, range(6))
    observation(tmp_path, [name_of(1), name_of(2)]).rename(tmp_path / "A.obs")
    assert deepspace.scan_source(tmp_path / "*").channels == [1, 2]
    gr_deepspace("plot", *sorted(tmp_path.iterdir()), "-o", tmp_path / "scan.svg")
    assert "Channel 2" in (tmp_path / "scan.svg").read_text()
    (tmp_path / "A.txt").write_text("The wind was strong.")
    with pytest.raises(deepspace.ArgumentError, match="hold 2 channels"):
        deepspace.recording_source(tmp_path / "*")


@pytest.mark.parametrize("kind", ["zip", "gztar"])
def test_an_archive_is_read_by_its_observation_file(tmp_path, tmp_path_factory, channel, kind):
    wanted = [channel(1, range(6)), channel(2, range(6))]
    observation(tmp_path, [name_of(1), name_of(2)])
    whole = shutil.make_archive(tmp_path_factory.mktemp("sent") / "whole", kind, tmp_path)
    for stream, samples in zip(play_all(deepspace.scan_source(whole), 2), wanted, strict=True):
        np.testing.assert_array_equal(stream.samples, samples)
    assert gr_deepspace("info", whole).stdout.count("RDEF") == 2
    observation(tmp_path, [name_of(n) for n in (1, 2, 3)])
    short = shutil.make_archive(tmp_path_factory.mktemp("sent") / "short", kind, tmp_path)
    assert "is not in its folder" in gr_deepspace("verify", short, status=1).stdout


def test_copies_of_files_do_not_renumber_the_channels(tmp_path, channel):
    wanted = {number: channel(number, range(6)) for number in (1, 2, 3)}
    (tmp_path / f"._{name_of(1)}").write_bytes(b"\0\5\x16\7" + bytes(20))
    assert "clean (18 records" in gr_deepspace("verify", tmp_path).stdout
    shutil.copy(tmp_path / name_of(1), tmp_path / name_of(1).replace(".prd", " (1).prd"))
    assert "seems to be a copy" in gr_deepspace("info", tmp_path).stderr
    (stream,) = play_all(deepspace.scan_source(tmp_path, channels=[2]), 1)
    np.testing.assert_array_equal(stream.samples, wanted[2])
    channel(9, range(6), name=name_of(1).replace("r01", "r02"))
    assert "numbered by their places" in gr_deepspace("info", tmp_path).stderr
