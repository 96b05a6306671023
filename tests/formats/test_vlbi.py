"""VDIF, Mark 5B and GUPPI, against the real sample files of baseband."""

import warnings
from pathlib import Path

import baseband
import baseband.data
import baseband.guppi
import captures
import numpy as np
import pytest
import spec
from astropy import units
from astropy.time import Time
from astropy.utils import iers
from captures import opened
from command import gr_deepspace, refusal
from flow import play
from gnuradio import deepspace

iers.conf.auto_download = False
pytestmark = pytest.mark.filterwarnings("ignore:.*(leap|ERFA|IERS).*")


def by_baseband(path, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with baseband.open(str(path), "rs", **options) as stream:
            start = stream.start_time.utc.copy(format="isot")
            start.precision = 9
            return stream.read(), np.datetime64(str(start)), stream.sample_rate.to_value("Hz")


def test_real_vdif_gives_its_channel_without_the_mirror_image():
    values, start, _ = by_baseband(baseband.data.SAMPLE_VDIF)
    with deepspace.open(baseband.data.SAMPLE_VDIF, channel=3, scale="raw") as recording:
        np.testing.assert_array_equal(recording[:].real, values[:, 3])
        assert (recording.start, recording.sample_rate) == (start, 32_000_000)
        power = np.abs(np.fft.fft(recording[:] * np.hanning(len(recording)))) ** 2
    assert power[20_100:-100].sum() < 1e-6 * power[100:19_900].sum()


def test_vdif_is_recognised_without_its_extension(save):
    read = opened(save(Path(baseband.data.SAMPLE_VDIF).read_bytes()))
    assert (len(read.samples), "first of 8 channels" in read.said) == (40_000, True)


def test_complex_vdif_with_no_rate_asks_for_it():
    path = baseband.data.SAMPLE_MWA_VDIF
    with pytest.raises(deepspace.ArgumentError, match="sample_rate"):
        deepspace.open(path, channel=1)
    values, start, _ = by_baseband(path, sample_rate=1.28 * units.MHz)
    read = opened(path, channel=1, sample_rate=1.28e6)
    np.testing.assert_allclose(read.samples * 128, values[:, 1] * 35.5, atol=1e-3)
    assert read.start == start


def test_mark5b_asks_for_what_it_lacks():
    path = baseband.data.SAMPLE_MARK5B
    assert "--stored-channels" in refusal("info", path)
    values, start, _ = by_baseband(path, nchan=8, sample_rate=32 * units.MHz, kday=56000)
    options = {"stored_channels": 8, "date": "2014-01-01", "sample_rate": 32e6, "channel": 7}
    played = play(deepspace.recording_source(path, scale="raw", **options))
    np.testing.assert_array_equal(played.samples.real, values[:, 7])
    assert opened(path, **options).start == start


def test_guppi_gives_the_frequency_of_each_channel():
    values, start, _ = by_baseband(baseband.data.SAMPLE_PUPPI)
    with baseband.open(baseband.data.SAMPLE_PUPPI, "rb", format="guppi") as file:
        header = file.read_header()
    read = opened(baseband.data.SAMPLE_PUPPI, channel=6)
    np.testing.assert_array_equal(read.samples * 128, values[:, 1, 2])
    # Of four channels, the third lies an eighth of the band above its centre.
    assert read.frequency == pytest.approx(
        1e6 * (header["OBSFREQ"] + header["OBSBW"] / 8), abs=0.01
    )
    assert read.start == start


@pytest.mark.parametrize("name", ["SAMPLE_DRAO_CORRUPT", "SAMPLE_BLC"])
def test_a_corrupt_or_cut_file_gets_one_line(tmp_path, name):
    said = refusal("convert", getattr(baseband.data, name), tmp_path / "a.prd", "--channel=0")
    assert len(said.splitlines()) == 1


@pytest.mark.parametrize("rate", [16_000, 8192])
@pytest.mark.parametrize(("bits", "levels"), [(1, 0.5), (2, None), (4, 2.95), (8, 35.5)])
def test_baseband_reads_what_we_write(save, tmp_path, bits, levels, rate):
    codes = spec.random_codes(2 * rate, bits)
    gr_deepspace(
        "convert", save(*spec.records("rdef", codes, bits, rate)), out := tmp_path / "a.vdif"
    )
    values, start, found_rate = by_baseband(out)
    assert (start, found_rate) == (captures.NOON, rate)
    pairs = values.view(np.float32).reshape(-1, 2)
    if bits == 2:
        np.testing.assert_array_equal(np.digitize(pairs, [-2, 0, 2]) - 2, codes)
    else:
        np.testing.assert_allclose(pairs * levels, codes + (0 if bits == 4 else 0.5), atol=1e-3)
    gr_deepspace("convert", out, back := tmp_path / "back.prd")
    np.testing.assert_array_equal(np.concatenate([r.codes for r in spec.read(back)]), codes)


def test_vdif_keeps_time_through_an_odd_start_and_a_gap(tmp_path):
    listed = [
        {"core:sample_start": 0, "core:datetime": "2026-02-08T12:00:00.0035Z"},
        {"core:sample_start": 3000, "core:datetime": "2026-02-08T12:00:05Z"},
    ]
    path = captures.sigmf(tmp_path / "a", captures.SAMPLES.tobytes(), "cf32_le", 2000, listed)
    gr_deepspace("convert", path, tmp_path / "a.vdif")
    values, start, _ = by_baseband(tmp_path / "a.vdif")
    stored = np.concatenate([values[7:3007], values[10_000:13_000]]) * 35.5 - (0.5 + 0.5j)
    np.testing.assert_allclose(stored, captures.CODES, atol=1e-3)
    assert (start, values[4000:10_000].any()) == (captures.NOON, False)
    assert "invalid or missing frames" in opened(tmp_path / "a.vdif").said


def written(path, kind):
    """Returns twelve frames a thread that baseband wrote, and the options to read them."""
    shared = {"time": Time("2026-02-08T23:59:59"), "bps": 2, "nchan": 2, "format": kind}
    if kind == "vdif":
        each, options = 1000, {"channel": 3}
        shared |= {"nthread": 2, "edv": 1, "samples_per_frame": each, "complex_data": True}
    else:
        each, options = 20_000, {"channel": 1, "stored_channels": 2, "date": "2025-01-01"}
    with baseband.open(str(path), "ws", sample_rate=4 * each * units.Hz, **shared) as stream:
        stream.write(np.random.default_rng(0).normal(size=(12 * each, *stream.sample_shape)) + 0j)
    data, size = path.read_bytes(), stream.header0.frame_nbytes
    stored = [data[at : at + size] for at in range(0, len(data), size)]
    return stored, options | {"sample_rate": 4 * each, "analytic": False}


def marked_invalid(frame):
    if frame.startswith(b"\xed\xde\xad\xab"):
        return frame[:16] + b"\x44\x33\x22\x11" * 2500
    return frame[:3] + bytes([frame[3] | 0x80]) + frame[4:]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["vdif", "mark5b"])
@pytest.mark.parametrize(
    "spoil",
    [lambda frame: frame, marked_invalid, lambda frame: b"", lambda frame: frame[:-100]],
    ids=["whole", "invalid", "missing", "cut"],
)
def test_what_baseband_fills_is_tagged_invalid(tmp_path, kind, spoil):
    stored, options = written(path := tmp_path / f"a.{kind}", kind)
    at = len(stored) // 2 + 1
    path.write_bytes(b"".join([*stored[:at], spoil(stored[at]), *stored[at + 1 :]]))
    more = {"nchan": 2, "ref_time": Time("2026-01-01")} if kind == "mark5b" else {}
    rate = options["sample_rate"] * units.Hz
    values, start, _ = by_baseband(path, format=kind, sample_rate=rate, fill_value=np.nan, **more)
    lost = np.flatnonzero(np.isnan(values.reshape(len(values), -1)[:, options["channel"]]))
    assert bool(len(lost)) == (spoil(stored[at]) != stored[at])
    played = play(deepspace.recording_source(path, **options))
    assert played.tags("invalid") == ({lost[0]: len(lost)} if len(lost) else {})
    np.testing.assert_array_equal(np.flatnonzero(played.samples == 0), lost)
    read = opened(path, **options)
    assert read.start == start
    if kind == "vdif" and spoil is marked_invalid:
        assert not play(deepspace.recording_source(path, channel=1)).tags("invalid")


@pytest.mark.parametrize("is_real", [True, False], ids=["real", "complex"])
@pytest.mark.parametrize("sideband", [1, -1])
def test_guppi_of_one_channel_puts_a_tone_at_its_sky_frequency(tmp_path, is_real, sideband):
    rate, count = 8192, 8192
    layout = {
        "sample_rate": rate * units.Hz,
        "samples_per_frame": count,
        "time": Time("2026-02-08"),
    }
    header = baseband.guppi.GUPPIHeader.fromvalues(nchan=1, npol=2, OBSFREQ=1000.0, **layout)
    header["OBSBW"] *= sideband * (1 if is_real else 2)
    # The tone is 500 Hz above the middle of the band.
    phase = 2 * np.pi * (sideband * 500 + is_real * rate / 4) * np.arange(count) / rate
    with baseband.guppi.open(str(path := tmp_path / "a.raw"), "ws", header0=header) as stream:
        stream.write(100 * np.stack([np.cos(phase), np.sin(phase)], axis=1))
    read = opened(path, channel=0)
    peak = np.fft.fftfreq(count, 1 / rate)[np.abs(np.fft.fft(read.samples)).argmax()]
    assert read.frequency + peak == 1e9 + 500


@pytest.mark.parametrize(
    "start", ["2016-12-31T23:59:58.25", "2016-12-31T23:59:60.5", "2017-12-31T23:59:58"]
)
def test_vdif_keeps_utc_through_a_leap_second(tmp_path, start):
    layout = {"samples_per_frame": 1000, "edv": 1, "bps": 8, "complex_data": True, "nchan": 1}
    layout |= {"format": "vdif", "time": Time(start), "sample_rate": 4000 * units.Hz}
    with baseband.open(str(path := tmp_path / "a.vdif"), "ws", **layout) as stream:
        stream.write(np.ones(20_000, np.complex64))
        stop = np.datetime64(stream.time.isot)
    with deepspace.open(path) as recording:
        assert (len(recording), recording.stop, recording.gaps) == (20_000, stop, [])


def test_vdif_of_a_time_to_come_opens(tmp_path):
    start = np.datetime64("now") + np.timedelta64(400, "D")
    gr_deepspace("simulate", tmp_path / "a.vdif", "--duration=1", f"--start-time={start}")
    assert deepspace.open(tmp_path / "a.vdif").start == start
