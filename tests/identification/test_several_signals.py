"""identify and decode pick among the signals of a band. Our transmitter made none of them."""

import ccsds
import numpy as np
import pytest
from carriers import chirp, line, noisy
from command import gr_deepspace, refusal
from gnuradio import deepspace

RATE = 100_000
GIVEN = {"sample_rate": RATE, "frequency": 8.42e9, "start_time": "2026-02-08T12:00"}
FRAMES = [[ccsds.with_crc(x) for x in ccsds.random_frames(40, 62, seed)] for seed in range(3)]


def levels(number, clock):
    return ccsds.encode(FRAMES[number], randomized=True).take(
        clock.clip(0).astype(int), mode="wrap"
    )


@pytest.fixture(scope="module")
def crowded():
    """Two spacecraft among spurs that are stronger, and a third that rises late."""

    def make(t):
        spurs = line(60, -25_000 * t) + line(58, 0 * t) + line(55, 12_000 * t)
        subcarrier = np.exp(1.2j * levels(0, 1000 * t) * np.sin(2 * np.pi * 4000 * t))
        late = np.exp(1j * levels(2, 1000 * (t - 5))) * (t > 5)
        return (
            spurs
            + line(50, chirp(-38_000, -2)(t)) * subcarrier
            + line(52, chirp(22_000, 2)(t)) * levels(1, 2000 * t)
            + line(50, chirp(40_000, 1)(t)) * late
        )

    return noisy(make, RATE, 10)


def sent(frames):
    frames = [each for each in frames if each.good]
    (number,) = {n for n, own in enumerate(FRAMES) for x in frames if bytes(x.data) in own}
    assert all(bytes(x.data) in FRAMES[number] for x in frames)
    return number, len(frames)


@pytest.mark.slow
def test_the_signal_at_carrier_offset_is_identified_and_decoded(crowded):
    decoded = deepspace.decode(crowded, auto=True, carrier_offset=-37_500, **GIVEN)
    assert sent(decoded.frames()) in ((0, 17), (0, 18))
    link = deepspace.identify(crowded, carrier_offset=8.42e9 + 22e3, **GIVEN).link
    assert (link.modulation, link.carrier_offset) == ("bpsk", pytest.approx(22_010, abs=100))


@pytest.mark.slow
def test_all_the_signals_are_decoded_each_into_its_own_file(crowded, tmp_path):
    deepspace.stream(crowded, **GIVEN).write(path := tmp_path / "a.sigmf-meta")
    said = gr_deepspace("decode", path, "--auto", "--all", "--frames", tmp_path / "{signal}.bin")
    assert [x for x in said.stdout.splitlines() if x.startswith("Signal")] == [
        "Signal 1",
        "Signal 5",
        "Signal 6",
    ]
    for name, own, least in zip("156", FRAMES, (17, 35, 8), strict=True):
        data = (tmp_path / f"{name}.bin").read_bytes()
        assert (data in b"".join(own), len(data) >= 64 * least) == (True, True)
    assert "needs --auto" in refusal("decode", path, "--all")
    assert "needs --auto and --all" in refusal("decode", path, "--auto", "--frames={signal}")


@pytest.mark.slow
@pytest.mark.parametrize("rates", [(1000, 2000), (2000, 1000, 2000), (1000, 4000, 2000)], ids=str)
def test_every_change_of_rate_is_noticed(rates):
    counts = np.array([0, *(rate // 50 for rate in rates)])
    times = np.cumsum(counts * 544 / np.array([1, *rates]))

    def make(t):
        symbols = levels(0, np.interp(t, times, 544 * np.cumsum(counts)))
        return line(50, chirp(700, 1)(t)) * np.exp(1.2j * symbols * np.sin(2 * np.pi * 8000 * t))

    decoded = deepspace.decode(noisy(make, 32_000, int(times[-1])), auto=True, sample_rate=32_000)
    assert decoded.link.symbol_rates == pytest.approx(sorted(set(rates)), rel=1e-3)
    assert sent(decoded.frames())[1] >= counts.sum() - 3 * len(rates) - rates[-1] / 544


@pytest.mark.slow
def test_each_pass_is_reported_with_its_times_and_its_frequency():
    def make(t):
        passes = line(45, 3000 * t) * (abs(t - 6) < 3) + line(45, -2000 * t) * (abs(t - 20) < 3)
        return passes * np.exp(1.2j * levels(0, 1000 * t) * np.sin(2 * np.pi * 4000 * t))

    samples = noisy(lambda t: make(t) + line(50, 8700 * t), 20_000, 25)
    (report,) = deepspace.decode(samples, auto=True, sample_rate=20_000).reports
    seen = [(x.start.seconds + x.start.fraction, x.stop - x.start) for x in report.loops.passes]
    assert np.ravel(seen) == pytest.approx([3, 6, 17, 6], abs=0.5)
    assert [x.residual_hz for x in report.loops.passes] == pytest.approx([3000, -2000], abs=1)


def test_spurs_alone_are_called_that():
    samples = noisy(lambda t: line(47, 0 * t) + line(50, -10_000 * t), 48_000, 3)
    with pytest.warns(deepspace.RecordingWarning, match="two steady lines and no modulation"):
        found = deepspace.identify(samples, sample_rate=48_000, frequency=8.42e9)
    assert (found.link, found.missions, found.evidence) == (None, {}, ())
