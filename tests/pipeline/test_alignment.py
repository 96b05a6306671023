"""Several inputs of a stage are aligned as the channels of a scan are."""

import numpy as np
import pytest
from gnuradio import blocks, deepspace, gr
from stages import Keep, Recut, assert_alike, traced

NOON = np.datetime64("2026-02-08T12:00:00", "ns")


class Both(deepspace.Stage):
    inputs = outputs = 2

    def push(self, a, b):
        yield a, b


def write(path, rate, seconds):
    with deepspace.create(path, sample_rate=rate, frequency=1e9 + rate, station=rate) as out:
        for second in seconds:
            samples = (second + np.arange(rate) / rate) / 20
            out.write(samples, time=NOON + np.timedelta64(second, "s"))
    return path


CASES = {
    "the same times": (1000, [0, 1], 1000, [0, 1]),
    "a late start and an early end": (1000, [0, 1, 2, 3], 1000, [1, 2]),
    "the first starts late": (1000, [2, 3], 1000, [0, 1, 2]),
    "a gap in one and a gap in both": (1000, [0, 1, 2, 5], 1000, [0, 2, 5, 6]),
    "no time in common": (1000, [0], 1000, [3]),
    "different rates": (3000, [0, 1, 3, 7], 2000, [1, 2, 3, 7]),
}


@pytest.fixture(params=CASES)
def pair(request, tmp_path):
    first_rate, first, second_rate, second = CASES[request.param]
    paths = [
        write(tmp_path / "a.prd", first_rate, first),
        write(tmp_path / "b.prd", second_rate, second),
    ]
    union = sorted({*first, *second})
    wanted = [
        np.concatenate([(s + np.arange(rate) / rate) / 20 * (s in own) for s in union])
        for rate, own in ((first_rate, first), (second_rate, second))
    ]
    return paths, wanted, union


def check(found, wanted, union):
    np.testing.assert_allclose(found.samples, wanted, rtol=0, atol=1e-4)
    rate = len(wanted) // len(union)
    seconds = (np.array(union)[:, None] + np.arange(rate) / rate).ravel()
    np.testing.assert_allclose((found.times - NOON).astype(float), seconds * 1e9, rtol=0, atol=1)
    np.testing.assert_array_equal(found.valid, np.repeat(wanted.reshape(-1, rate).any(1), rate))


@pytest.mark.parametrize("sizes", [(10**6, 10**6), (77, 501)])
def test_streams_cover_the_same_times_with_invalid_zeros_where_one_lacks(pair, sizes):
    paths, wanted, union = pair
    a, b = (deepspace.stream(x).apply(Recut(size)) for x, size in zip(paths, sizes, strict=True))
    both = a.apply(Both(), b)
    for number in (0, 1):
        check(traced(both.channel(number)), wanted[number], union)


def test_a_block_aligns_its_inputs_alike(pair):
    paths, wanted, union = pair
    graph, block, kept = gr.top_block(), deepspace.stage_block(Both()), [Keep(), Keep()]
    for port in (0, 1):
        graph.connect(deepspace.recording_source(paths[port]), (block, port))
        graph.connect((block, port), deepspace.stage_block(kept[port]))
    graph.run()
    for port in (0, 1):
        check(traced(kept[port].chunks), wanted[port], union)


def test_a_block_with_no_output_reads_each_input_to_its_end(pair):
    class Totals(deepspace.Stage):
        inputs, outputs, totals = 2, 0, np.zeros(2)

        def push(self, *chunks):
            self.totals = self.totals + [chunk.samples.real.sum() for chunk in chunks]

        def flush(self):
            yield {"totals": self.totals}

    paths, wanted, _ = pair
    graph, block, sent = (
        gr.top_block(),
        deepspace.stage_block(stage := Totals()),
        blocks.message_debug(),
    )
    for port in (0, 1):
        graph.connect(deepspace.recording_source(paths[port]), (block, port))
    graph.msg_connect(block, "results", sent, "store")
    graph.run()
    assert stage.totals == pytest.approx([each.sum() for each in wanted], abs=0.2)
    assert sent.num_messages() == 1


def test_scan_source_gives_what_a_stage_is_given(tmp_path):
    folder = tmp_path / "scan"
    folder.mkdir()
    names = (folder / f"M010n001tSsDS24r01c0{n}-26039120000.prd" for n in (1, 2))
    paths = [write(x, 1000, own) for x, own in zip(names, ([0, 1, 4], [1, 2, 4]), strict=True)]
    both = deepspace.stream(paths[0]).apply(Both(), deepspace.stream(paths[1]))
    graph, source, kept = gr.top_block(), deepspace.scan_source(folder), [Keep(), Keep()]
    for port in (0, 1):
        graph.connect((source, port), deepspace.stage_block(kept[port]))
    graph.run()
    for port in (0, 1):
        found, wanted = traced(both.channel(port)), traced(kept[port].chunks)
        assert_alike(*(x._replace(frequencies=x.frequencies * x.valid) for x in (found, wanted)))


def test_samples_a_fraction_apart_are_paired_with_the_nearest_and_keep_their_times():
    late = NOON + np.timedelta64(2700, "us")
    a, b = (deepspace.stream(np.ones(10), sample_rate=1000, start_time=x) for x in (NOON, late))
    found = traced(a.apply(Both(), b).channel(1))
    assert found.valid.tolist() == [False] * 3 + [True] * 10
    assert found.times[3] == late


def test_inputs_with_no_tags_are_paired_by_their_count():
    graph, block, sinks = gr.top_block(), deepspace.stage_block(Both()), []
    for port, count in enumerate((70_000, 5)):
        sinks.append(blocks.vector_sink_c())
        graph.connect(blocks.vector_source_c(np.ones(count)), (block, port), sinks[port])
    graph.run()
    assert [(len(x.data()), sum(x.data())) for x in sinks] == [(70_000, 70_000), (70_000, 5)]
