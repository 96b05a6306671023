"""The Allan deviation as a table, and the baseline of a phase."""

import allantools
import numpy as np
from carriers import chirp, line, noisy, with_linewidth
from command import gr_deepspace
from gnuradio import deepspace
from gnuradio.deepspace.science.carrier.stability import without_baseline


def test_the_table_has_the_deviation_and_the_confidence_of_allantools(tmp_path):
    cycles = with_linewidth(chirp(50, 0.01), 0.01, 500, 100)
    samples = noisy(lambda t: line(50, cycles(t)), 500, 100)
    given = {"sample_rate": 500, "frequency": 8.4e9, "start_time": "2026-039T12:00"}
    result = deepspace.doppler(samples, connect=True, allan=tmp_path / "allan.csv", **given)
    table = np.genfromtxt(tmp_path / "allan.csv", delimiter=",", names=True)
    assert table.tolist() == result.allan_deviation().tolist()
    taus = [1, 2, 4, 8, 16, 32]
    _, wanted, _, terms = allantools.oadev(
        result.rows["residual_hz"] / 8.4e9, data_type="freq", taus=taus
    )
    np.testing.assert_allclose(
        [table["tau_s"], table["allan_deviation"], table["terms"]], [taus, wanted, terms], rtol=1e-6
    )
    freedoms = [allantools.edf_simple(101, tau, 0) for tau in taus]
    bounds = [allantools.confidence_interval(*each) for each in zip(wanted, freedoms, strict=True)]
    np.testing.assert_allclose(np.c_[table["low"], table["high"]], bounds, rtol=1e-3)
    # White frequency noise of this linewidth has a variance of 0.01 / 2π Hz² in a second.
    expected = np.sqrt(0.01 / (2 * np.pi * table["tau_s"][:4])) / 8.4e9
    np.testing.assert_allclose(table["without_drift"][:4], expected, rtol=0.35)


def test_the_baseline_is_not_bent_by_an_occultation():
    time = np.arange(400) / 10
    atmosphere = -20 * np.exp((time - 40) / 3)
    phase = 3 * time + 0.02 * time**2 + atmosphere + np.random.default_rng(0).normal(0, 0.003, 400)
    np.testing.assert_allclose(without_baseline(phase), atmosphere, atol=0.2)
    np.testing.assert_allclose(without_baseline(phase[::-1]), atmosphere[::-1], atol=0.2)


def test_the_plot_has_its_panels_and_a_legend(tmp_path):
    gr_deepspace("doppler", "example:pass.prd", "--connect", "--plot", tmp_path / "a.svg")
    text = (tmp_path / "a.svg").read_text()
    assert all(x in text for x in ("Allan deviation", "C/N0, dB-Hz", "Carrier, with one sigma"))
