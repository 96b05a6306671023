"""Each stage gives one result, however its input is cut, offline and as a block."""

import numpy as np
import pmt
import pytest
from flow import Stream, run, tagged
from gnuradio import blocks, deepspace
from gnuradio.deepspace.dsp.options import Resampling, Steering
from gnuradio.deepspace.dsp.spike import SpikeRemover
from gnuradio.deepspace.dsp.tuning import Channelizer, Resampler, Steerer
from gnuradio.deepspace.science.carrier.meter import CarrierMeter
from gnuradio.deepspace.science.carrier.options import Measuring
from gnuradio.deepspace.telemetry.decoding.receiver import Receiver
from stages import Blank, EveryFourth, Halve, Keep, Late, Recut, assert_alike, traced

LINK = deepspace.Link(symbol_rate=500, waveform="biphase-l", frame_length=40, crc=True)
TARGET = Steering(output_frequency=8.42e9 + 300)
OF_SAMPLES = {
    "halve": Halve,
    "late": Late,
    "every fourth": EveryFourth,
    "blank": Blank,
    "spike": SpikeRemover,
    "steer": lambda: Steerer(TARGET),
    "resample down": lambda: Resampler(Resampling(output_rate=1500)),
    "resample up": lambda: Resampler(Resampling(interpolation=3, decimation=2)),
    "channel": lambda: Channelizer([(TARGET, Resampling(output_rate=1000))], mutes=True),
}
OF_RESULTS = {
    "meter": lambda: CarrierMeter(Measuring(), live=False),
    "live meter": lambda: CarrierMeter(Measuring(integration=0.3), live=True),
    "squaring meter": lambda: CarrierMeter(Measuring(suppressed="bpsk"), live=False),
    "connected": lambda: CarrierMeter(Measuring(connect=True), live=False),
    "receiver": lambda: Receiver(LINK),
}
SIZES = (61, 997, 4099)


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    """A steered downlink of 12 s, which lacks its seventh second."""
    path = tmp_path_factory.mktemp("stages") / "a.prd"
    deepspace.simulate(path, LINK, duration=12, sample_rate=8000, eb_n0=15, steered=True)
    data = path.read_bytes()
    path.write_bytes(data[: len(data) // 2] + data[len(data) * 7 // 12 :])
    return path


def cut(recording, size):
    return deepspace.stream(recording).apply(Recut(size))


def play(recording, size, *stages):
    chain = [*map(deepspace.stage_block, stages)]
    source = deepspace.recording_source(recording)
    source.set_max_noutput_items(size)
    run(source, *chain)
    assert [block.error() for block in chain] == [None] * len(chain)


@pytest.mark.filterwarnings("ignore:.*missing")
@pytest.mark.parametrize("make", OF_SAMPLES.values(), ids=OF_SAMPLES)
def test_samples_and_tags_do_not_depend_on_the_cuts_or_the_front(recording, make):
    wanted = traced(deepspace.stream(recording).apply(make()))
    assert len(wanted.samples) >= 11_000
    for size in SIZES:
        assert_alike(traced(cut(recording, size).apply(make())), wanted, 1e-5)
        play(recording, size, make(), keep := Keep())
        assert_alike(traced(keep.chunks), wanted, 1e-5)


class Collect(deepspace.Stage):
    outputs = 0

    def __init__(self, inner):
        self.inner, self.results = inner, []

    def push(self, chunk):
        self.results += self.inner.push(chunk)

    def flush(self):
        self.results += self.inner.flush()


def numbers(results):
    if isinstance(results[0], deepspace.Frame):
        return [[x.earth_received_time.fraction, *x.data] for x in results if x.good]
    return [[row.time.fraction, *row[2:]] for row in results]


@pytest.mark.filterwarnings("ignore:.*missing", "ignore:the phase breaks")
@pytest.mark.parametrize("make", OF_RESULTS.values(), ids=OF_RESULTS)
def test_rows_and_frames_do_not_either(recording, make):
    wanted = numbers(list(deepspace.stream(recording).apply(make())))
    assert len(wanted) >= 11
    for size in SIZES:
        play(recording, size, collect := Collect(make()))
        for results in (list(cut(recording, size).apply(make())), collect.results):
            np.testing.assert_allclose(numbers(results), wanted, rtol=0, atol=1e-4)


@pytest.mark.parametrize(("stage", "places"), [(Late, [0, 40_000]), (EveryFourth, [0, 10_000])])
def test_the_tags_of_other_blocks_stay_on_their_samples(stage, places):
    tags = {0: {"rx_rate": 1e3, "own": 1}, 40_000: {"own": 2}}
    run(
        tagged(np.ones(50_000), tags),
        deepspace.stage_block(stage()),
        sink := blocks.vector_sink_c(),
    )
    assert [tag.offset for tag in sink.tags() if pmt.to_python(tag.key) == "own"] == places


def test_a_stage_that_raises_stops_its_block_with_the_message():
    class Broken(deepspace.Stage):
        def push(self, chunk):
            raise ValueError("the gain table is empty")

    run(tagged(np.ones(100)), block := deepspace.stage_block(Broken()), blocks.vector_sink_c())
    assert "the gain table is empty" in block.error()


def test_the_spike_remover_leaves_a_tone_and_takes_the_line_at_0_hz():
    tone = np.exp(2j * np.pi * 1000 * np.arange(16_000) / 8000)
    source = tagged(tone + 3 - 2j, {0: {"rx_rate": 8000.0, "rx_time": (1_770_000_000, 0.25)}})
    run(source, deepspace.spike_remover(), sink := blocks.vector_sink_c())
    np.testing.assert_allclose((made := Stream.of(sink)).samples, tone, atol=1e-5)
    assert made.time(8000) == 1_770_000_001.25
