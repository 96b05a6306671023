import numpy as np
import pytest
import spec
from flow import play
from fuzz.texts import TLE
from gnuradio import deepspace
from spec import T0

ROWS = [("12:00:00", "8400000100.25"), ("12:00:02", "8400000110.25"), ("12:00:04", "8400000140.25")]


@pytest.fixture
def tuning(save):
    """The tuning that predicts give four seconds of a millisecond-predict recording."""
    pieces = spec.records(
        "rdef", np.zeros((400, 2), int), 16, 100, phase=(0.5, np.nan, np.nan, np.nan)
    )
    path = save(*pieces, name="pass.prd")

    def tuning(text, indices=(0, 100, 200, 350)):
        table = save(text.encode() if isinstance(text, str) else text, name="table.txt")
        return deepspace.open(path, input_predicts=table).frequency(indices) - 8.4e9

    return tuning


def table(form, title=""):
    return title + "".join(
        form.format(time=time, hz=hz, comma=hz.replace(".", ",")) + "\n" for time, hz in ROWS
    )


@pytest.mark.parametrize(
    "text",
    [
        table("2026-02-08T{time},{hz}", "time,frequency\n"),
        table("2026-039T{time}.000Z   {hz}", "Predicts for pass 12\n\n# time  Hz\n"),
        table("2026-02-08 {time},0;{comma};", "Zeit;Frequenz\r\n;;\n").encode("utf-8-sig"),
        table("2026/039 {time}\t{comma}").replace("\n", "\r").encode("utf-16"),
        table('"2026-02-08 {time}","{comma}"', "Malarg\xfce\n").encode("cp1252"),
        table("2026/2/8,{time}, {hz} Hz\n"),
        table("{time} {hz}", "2026-02-08 pass, at freq_GHz\nPredicts for 8.4 GHz\n"),
        table("2026-02-08T{time}+00:00 {hz}e-6", "time frequency_MHz\n"),
        table(" 2026-Feb-08 {time}, {hz}"),
        table("8 FEBRUARY 2026 {time};{comma}", "8 Feb 2026 pass\n"),
        table('"Feb 8, 2026 {time}",{hz}'),
    ],
    ids=range(11),
)
def test_a_table_reads_alike_however_it_was_saved(tuning, text):
    seconds = np.array([0, 1, 2, 3.5])
    np.testing.assert_allclose(tuning(text), 100.25 + 2.5 * seconds**2, atol=1e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("08/02/2026 {time} {hz}"), "line 1: the date could be day or month first"),
        (table("2026-039T{time},{comma}"), "line 1: .* not 2"),
        (table("2026-039T{time};8.400.00.100"), "line 1: .* thousands"),
        (table("2026-039T{time} {hz}") + "2026-039T12:00:03 1", "line 4: the time is not after"),
        (table("2026-039T{time} {hz}") + "oops 12", "line 4"),
        (table("2026-039T{time} nan"), "line 1: 'nan'"),
        (table("2026-040T{time} {hz}"), "outside the table"),
        ("time,frequency\n", "has 0 rows"),
    ],
    ids=range(8),
)
def test_a_table_that_is_ambiguous_or_wrong_is_named(tuning, text, message):
    with pytest.raises(deepspace.Error, match=message):
        tuning(text)


DLF = """* A title
# TIME FREQUENCY D20 D21 D40 D41
11:59:50 8400000000 60 -90 7 11
12:00:10 8400000400 1 1 1 1
"""


def everett(seconds):
    p = (np.asarray(seconds) + 10) / 20
    q = 1 - p
    e2, e4 = (lambda x: x * (x**2 - 1) / 6), (lambda x: x * (x**2 - 1) * (x**2 - 4) / 120)
    return e2(q) * 60 + e4(q) * 7 + p * 400 + e2(p) * -90 + e4(p) * 11


def test_a_dlf_follows_everetts_formula(tuning):
    np.testing.assert_allclose(tuning(DLF, [0, 50, 100, 350]), everett([0, 0.5, 1, 3.5]), atol=2e-6)


def test_a_dlf_gives_a_source_its_tuning_and_keeps_the_stored_phase(save, capfd):
    pieces = spec.records(
        "rsr",
        np.zeros((2000, 2), int),
        16,
        1000,
        lo=(8100, 300),
        turns=9.0,
        phase=(0.5, np.nan, np.nan, np.nan),
    )
    stream = play(
        deepspace.rsr_source(save(*pieces), input_predicts=save(DLF.encode(), name="a.dlf"))
    )
    np.testing.assert_allclose(
        list(stream.tags("rx_freq").values()), 8.4e9 + everett([0, 1]), rtol=0, atol=2e-6
    )
    tag = stream.tags("downconversion")[1000]
    assert (tag["epoch"], tag["turns"], tag["phase"][0]) == ((T0 + 1, 0.0), -9, -0.5)
    assert capfd.readouterr().out == ""


def test_the_mean_over_an_interval_is_the_integral():
    noon = np.datetime64("2026-02-08T12:00:00")
    at = [noon + np.timedelta64(second, "s") for second in (0, 10, 20, 30)]
    cubic = deepspace.read_predicts([(time, 1e9 + 1e3 * n**3) for n, time in enumerate(at)])
    assert cubic.mean_frequency(at[0], at[3]) - 1e9 == pytest.approx(30**3 / 4)
    assert cubic.mean_frequency(at[:3], at[1:]) - 1e9 == pytest.approx([250, 3750, 16250])
    peaked = [(time, 1e9 + hertz) for time, hertz in zip(at, (0, 100, 0, 0), strict=True)]
    linear = deepspace.read_predicts(peaked, interpolation="linear")
    assert linear.mean_frequency("2026-039T12:00:05", at[3]) - 1e9 == pytest.approx(875 / 25)
    with pytest.raises(deepspace.ArgumentError, match="outside the table"):
        linear.mean_frequency(at[0], "2026-039T12:00:30.1")
    with pytest.raises(deepspace.ArgumentError, match="after its start"):
        linear.mean_frequency(at[1], at[0])


def test_the_mean_of_an_orbit_is_that_of_many_instants(save):
    orbit = deepspace.read_predicts(save(TLE.encode()), rest_frequency=437e6, site="50,6,0")
    start = 1_770_573_600
    middles = start + (np.arange(6000) + 0.5) / 100
    wanted = (orbit.frequency(middles) - 437e6).mean()
    assert orbit.mean_frequency(start, start + 60) - 437e6 == pytest.approx(wanted, abs=1e-3)
