"""A sum is held to the one with the true weights. Our transmitter made none of the signals."""

import json

import ccsds
import numpy as np
import pytest
from carriers import chirp
from command import gr_deepspace, refusal
from dishes import GIVEN, Array, Dish, spinning
from flow import Stream, finish, tagged
from gnuradio import blocks, deepspace, gr

BITS = np.random.default_rng(1).integers(0, 2, 300_000) * 2.0 - 1
FRAMES = [ccsds.with_crc(each) for each in ccsds.random_frames(60, 62)]
CODED = {"convolutional": "ccsds", "randomized": True}
LINK = deepspace.Link(modulation="bpsk", symbol_rate=2000, frame_length=64, crc=True, **CODED)
SYMBOLS = ccsds.encode(FRAMES, **CODED)


def carrier(t):
    return np.exp(2j * np.pi * chirp(700, 1)(t))


def bpsk(t):
    return carrier(t) * SYMBOLS.take(np.floor(2000 * t).astype(int), mode="wrap")


def on_subcarrier(t):
    return carrier(t) * np.exp(1.2j * BITS[(2000 * t).astype(int)] * np.sin(2 * np.pi * 8000 * t))


def hands(first, last, seconds):
    def angle(t):
        return np.radians(first + (last - first) * t / seconds)

    return [
        Dish(36.6, 0, lambda t: np.cos(angle(t))),
        Dish(36.6, 0, lambda t: np.sin(angle(t)) * np.exp(2j + 0.2j * t)),
    ]


def three(cn0):
    return [
        Dish(cn0),
        Dish(cn0 - 2, 137.3, spinning(3.7, 1), level=3),
        Dish(cn0 - 5, -220.6, spinning(-6.1, 2), level=0.3),
    ]


def written(array, folder):
    paths = [folder / f"{number}.sigmf-meta" for number in range(len(array.inputs))]
    for stream, path in zip(array.streams(), paths, strict=True):
        stream.write(path)
    return paths


def good(samples, **given):
    return [x.data for x in deepspace.decode(samples, LINK, **given).frames() if x.good]


CASES = {
    "two hands": (on_subcarrier, hands(25, 65, 16)),
    "the first hand fades": (on_subcarrier, hands(0, 90, 16)),
    "the first hand comes": (on_subcarrier, hands(90, 0, 16)),
    "three dishes": (on_subcarrier, three(33)),
    "no carrier": (bpsk, three(30)),
    "a bare carrier": (carrier, [Dish(20), Dish(20, 0, spinning(2.3, 1))]),
    "a fast carrier": (
        lambda t: np.exp(2j * np.pi * chirp(-3000, 300)(t)),
        [Dish(35), Dish(33, 0, spinning(2.3))],
    ),
    "a loud dead dish": (bpsk, [Dish(36), Dish(-90, level=5), Dish(34, 20.5, spinning(1))]),
    "a far better second": (bpsk, [Dish(30), Dish(55, 3.4, spinning(1))]),
    "a far better first": (bpsk, [Dish(62), Dish(35, 3.4, spinning(1))]),
}


@pytest.mark.parametrize(("make", "dishes"), CASES.values(), ids=CASES)
def test_the_sum_is_within_a_tenth_of_a_decibel_of_the_best(make, dishes):
    array = Array(make, dishes, 32_000, 16)
    summed = array.summed()
    assert len(summed) == len(array.time)
    assert array.loss_db(summed) < 0.1


@pytest.mark.slow
@pytest.mark.parametrize(("make", "rate", "cn0"), [(bpsk, 16_000, 20), (on_subcarrier, 32_000, 23)])
def test_sixteen_dishes_that_are_each_12_db_too_weak(make, rate, cn0):
    random = np.random.default_rng(3)
    others = [
        Dish(cn0, random.uniform(-250, 250), spinning(*random.uniform(-5, 5, 2))) for _ in range(15)
    ]
    array = Array(make, [Dish(cn0), *others], rate, 20)
    assert array.loss_db(array.summed()) < 0.3


def test_the_sum_has_the_phase_of_the_first_input():
    wander = Dish(33, 0, lambda t: np.exp(1j * np.sin(0.8 * t)))
    array = Array(bpsk, [wander, Dish(36, 9.5, spinning(4))], 16_000, 16)
    phases = np.angle(array.products(array.summed(), 0.25)[0])
    assert phases == pytest.approx(np.sin(0.8 * (np.arange(64) + 0.5) / 4), abs=0.15)


@pytest.mark.parametrize("make", [bpsk, carrier])
def test_a_spur_that_the_inputs_share_does_not_draw_the_weights(make):
    def spurs(t, number):
        return 0.6 * np.exp(-6000j * np.pi * t + 1.3j * number) + 0.5 * np.exp(2j * number)

    dishes = [Dish(32), Dish(30, 0, np.exp(-2j))]
    array = Array(make, dishes, 16_000, 12, extra=spurs)
    stage, (first, second) = (
        deepspace.Combiner(near=700 if make is carrier else None),
        array.streams(),
    )
    stage.rows = []
    first.apply(stage, second).read()
    assert np.median([row.phase_rad[1] for row in stage.rows]) == pytest.approx(-2, abs=0.1)


def test_inputs_that_differ_in_start_rate_tuning_and_steering_are_aligned(tmp_path):
    """The second is wide and tuned away. The third is steered, and starts between two samples."""
    random = np.random.default_rng(0)

    def received(rate, start, seconds, cycles, delay):
        time = start + np.arange(rate * seconds) / rate
        noise = random.standard_normal(2 * len(time)).view(complex) * (rate / 2) ** 0.5
        signal = 10**1.6 * bpsk(time - delay) * np.exp(-2j * np.pi * cycles(time))
        return ((signal + noise) / (8 * rate**0.5)).astype("c8")

    paths = [tmp_path / name for name in ("a.prd", "b.sigmf-meta", "c.prd")]
    first = received(16_000, 2, 14, lambda t: 0 * t, 0)
    deepspace.stream(
        first, sample_rate=16e3, frequency=8.42e9, start_time="2026-02-08T12:00:02"
    ).write(paths[0])
    wide = received(100_000, 0, 18, lambda t: -30_000 * t, 3e-3)
    deepspace.stream(wide, sample_rate=1e5, **GIVEN | {"frequency": 8.42e9 - 30e3}).write(paths[1])
    tuning = {"epoch": "2026-039T12:00", "lo": 8_420_000_000, "phase": [0.3, 500.0, 4.0]}
    with deepspace.create(paths[2], sample_rate=12_000) as out:
        steered = received(12_000, 1, 16, lambda t: 0.3 + 500 * t + 4 * t * t, -1e-3)
        out.write(steered, time="2026-039T12:00:01", downconversion=tuning)
    made = deepspace.combine(paths, tmp_path / "sum.prd")
    assert [x.delay_s for x in made.inputs] == pytest.approx([0, 3e-3, -1e-3], abs=3e-5)
    assert [x.offset_hz for x in made.inputs] == pytest.approx([0, 0, 0], abs=0.05)
    assert [x.cn0_dbhz for x in made.inputs] == pytest.approx([32] * 3, abs=1.2)
    assert made.gain_db == pytest.approx(4.5, abs=0.4)
    with deepspace.open(tmp_path / "sum.prd") as own, deepspace.open(paths[0]) as first:
        assert (own.span(), own.frequency(0)) == (first.span(), first.frequency(0))
    # The first 4,000 symbols came before the first input began.
    assert good(tmp_path / "sum.prd") == FRAMES[4:29]


class Flag(deepspace.Stage):
    def __init__(self, first, end):
        self.first, self.end = first, end

    def push(self, chunk):
        for at in range(0, len(chunk), 4000):
            part = chunk[at : at + 4000]
            is_lost = self.first <= part.time.seconds % 60 < self.end
            yield part.with_samples(part.samples * (not is_lost), valid=not is_lost)


@pytest.mark.parametrize("number", [0, 1])
def test_a_gap_costs_only_that_share(number):
    array = Array(bpsk, [Dish(36), Dish(36, 40.4, spinning(2.2))], 16_000, 24)
    streams = array.streams()
    streams[number] = streams[number].apply(Flag(7, 14))
    chunks = list(streams[0].apply(deepspace.Combiner(), streams[1]))
    assert all(chunk.valid for chunk in chunks)
    summed = np.concatenate([chunk.samples for chunk in chunks])
    assert array.snr_db(summed) > array.snr_db(array.best) + 10 * np.log10(20.5 / 24) - 0.1
    assert good(summed, sample_rate=16_000) == FRAMES[:44]


def test_a_signal_that_only_the_second_input_has_at_first_loses_no_frame(tmp_path):
    late = Dish(36, 0, lambda t: 1.0 * (t > 70))
    array = Array(bpsk, [late, Dish(38, 12, spinning(0.5))], 8000, 80)
    deepspace.combine(array.streams(), tmp_path / "sum.prd")
    assert good(tmp_path / "sum.prd")[:59] == FRAMES[:59]


def test_the_block_gives_what_the_stage_does():
    array = Array(bpsk, three(36), 8000, 12)
    tags = {0: {"rx_rate": 8000.0, "rx_freq": 8.42e9, "rx_time": (1_770_552_000, 0.0)}}
    graph, block, sink = gr.top_block(), deepspace.combiner(3), blocks.vector_sink_c()
    for port, samples in enumerate(array.inputs):
        graph.connect(tagged(samples, tags), copy := blocks.copy(8), (block, port))
        copy.set_max_noutput_items(997 + 100 * port)
    graph.connect(block, sink)
    graph.start()
    finish(graph)
    made = Stream.of(sink)
    np.testing.assert_allclose(made.samples, array.summed(), atol=1e-4)
    assert (block.error(), made.time(8000)) == (None, 1_770_552_001)


def test_the_command_reports_and_plots_each_input(tmp_path):
    paths = written(Array(bpsk, three(36), 16_000, 8), tmp_path)
    flags = "-o", tmp_path / "sum.prd", "--plot", tmp_path / "a.svg", "--json"
    report = json.loads(gr_deepspace("combine", *paths, *flags).stdout)
    second = report["inputs"][1]
    assert second["delay_s"] == pytest.approx(137.3 / 16_000, abs=4 * second["delay_sigma_s"])
    assert (second["offset_hz"], second["weight"]) == pytest.approx((3.7, 0.324), abs=0.03)
    assert "Weight" in (tmp_path / "a.svg").read_text()
    assert "use combine" in refusal("decode", *paths, "--auto")


def test_one_file_gives_its_channels(tmp_path):
    array = Array(bpsk, hands(40, 50, 8), 16_000, 8)
    for number, stream in enumerate(array.streams(), 1):
        stream.write(tmp_path / f"M010n001tSsDS24r01c0{number}-26039120000.prd")
    made = deepspace.combine(tmp_path, tmp_path / "sum.sigmf-meta")
    assert made.gain_db == pytest.approx(2.7, abs=0.3)


@pytest.mark.parametrize(
    ("cn0", "changes", "words"),
    [
        (-90, {}, "share no signal"),
        (40, {"start_time": "2026-02-08T13:00"}, "share no time"),
        (40, {"frequency": 2.3e9}, "share no time in one band"),
    ],
)
def test_inputs_that_share_nothing_give_no_file(tmp_path, cn0, changes, words):
    array = Array(bpsk, [Dish(40), Dish(cn0)], 8000, 10, extra=lambda t, number: 0.5)
    paths = written(array, tmp_path)
    deepspace.stream(array.inputs[1], sample_rate=8000, **GIVEN | changes).write(
        paths[1], overwrite=True
    )
    assert words in gr_deepspace("combine", *paths, "-o", tmp_path / "sum.prd", status=1).stderr
    assert not list(tmp_path.glob("*sum*"))
