"""WAV as SDR programs write it."""

import os
import struct

import captures
import numpy as np
import pytest
import spec
from captures import FREQUENCY, NOON, RATE, SAMPLES, SHORTS, auxi, chunk, opened, wav
from command import gr_deepspace, refusal
from gnuradio import deepspace

ANGEL = "rec_2026-02-08T12_00_00_000.wav"


@pytest.mark.parametrize("size", [0, 0x2D2D2D2D, 8000, 8002])
def test_a_wrong_size_field_loses_no_sample(save, size):
    read = opened(save(wav(SHORTS, RATE, before=auxi(), size=size)))
    assert (read.is_the_signal(), "read to its end" in read.said) == (True, True)


@pytest.mark.parametrize("size", [0, 8000, 0xFFFFFFFF])
def test_a_wrong_size_field_loses_no_sample_from_a_pipe(tmp_path, size):
    data = wav(SHORTS, RATE, before=auxi(), size=size)
    gr_deepspace("convert", "-", "out.prd", "--from=wav", input=data, cwd=tmp_path)
    records = spec.read(tmp_path / "out.prd")
    assert (sum(len(each.codes) for each in records), records[0].second) == (6000, spec.T0)


@pytest.mark.parametrize(
    "after",
    [chunk(b"LIST", b"odd") + chunk(b"id3 ", bytes(40)), b"TAG" + bytes(125), b"LIST\1\0\0\0x"],
)
def test_chunks_after_the_data_are_not_samples(save, after):
    read = opened(save(wav(SHORTS, RATE, before=auxi(), after=after)))
    assert (read.is_the_signal(), "its end" in read.said) == (True, False)


def test_a_size_that_wrapped_at_4_gib_is_restored(save):
    path = save(wav(SHORTS, RATE, before=auxi()))
    os.truncate(path, path.stat().st_size + 2**32)
    with path.open("ab") as file:
        file.write(chunk(b"LIST", bytes(20)))
    with pytest.warns(deepspace.RecordingWarning, match="wrapped"):
        assert len(deepspace.open(path)) == 2**30 + 6000


@pytest.mark.parametrize(
    ("name", "before", "source"),
    [
        ("a.wav", auxi(), "auxi"),
        ("HDSDR_20260208_120000Z_2200000kHz_RF.wav", auxi(), "auxi"),
        ("my SDRSharp_20260208_120000Z_2200000000Hz_IQ (2).wav", b"", "SDR#"),
        ("SDRSharp_20260208_120000Z_2200000kHz_IQ.wav", b"", "SDR#"),
        ("SDRuno_20260208_120000Z_2200000kHz.wav", auxi(hour=17), "SDRuno"),
        ("2026-02-08_12-00-00-000_2000SPS_2200000000Hz.wav", b"", "SatDump"),
        (ANGEL, auxi(hour=13, stop=False), "SDRangel"),
        (
            "console.wav",
            chunk(
                b"auxi",
                f'<D RadioCenterFreq="2200000000" UTCSeconds="{spec.T0}"/>'.encode("utf-16"),
            ),
            "SDR Console",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_time_and_frequency_come_from_the_chunk_or_the_name(save, name, before, source):
    read = opened(save(wav(SHORTS, RATE, before=before), name=name))
    assert (read.is_the_signal(), source in read.said) == (True, True)


def test_the_chunk_outranks_the_name_and_an_option_outranks_both(save):
    path = save(
        wav(SHORTS, RATE, before=auxi(frequency=2_200_000_321, millisecond=250)),
        name="HDSDR_20260208_120000Z_2200000kHz_RF.wav",
    )
    assert opened(path)[1:3] == (NOON + np.timedelta64(250, "ms"), 2_200_000_321)
    assert opened(path, frequency=8e9, start_time="2020-01-01")[1:3] == (np.datetime64("2020"), 8e9)
    gr_deepspace("convert", path, out := path.with_name("a.prd"), "--frequency=8.4G")
    assert spec.read(out)[0].frequency() == 8.4e9


def test_a_name_restores_a_frequency_that_the_chunk_cannot_hold(save):
    data = wav(SHORTS, RATE, before=auxi(frequency=8_400_000_123 % 2**32))
    assert (
        opened(save(data, name="SDRuno_20260208_120000Z_8400000kHz.wav")).frequency == 8_400_000_123
    )


LOCAL = [
    ("baseband_2200000000Hz_13-00-00_08-02-2026.wav", b""),
    ("SDRuno_20260208_130000_2200000000Hz.wav", b""),
    ("renamed.wav", auxi(hour=13, stop=False)),
]


@pytest.mark.parametrize(("name", "before"), LOCAL, ids=["SDR++", "SDRuno", "SDRangel"])
def test_a_local_time_needs_its_zone(save, name, before):
    path = save(wav(SHORTS, RATE, before=before), name=name)
    for zone in ("Europe/Berlin", "europe/paris", "+01:00", "UTC+1", "+0100"):
        assert opened(path, timezone=zone).is_the_signal()
    assert (opened(path).start, "timezone" in opened(path).said) == (np.datetime64(0, "s"), True)
    assert "--timezone" in refusal("convert", path, path.with_name("a.prd"))


def test_a_local_time_that_the_change_of_clocks_repeats_is_refused(save):
    path = save(wav(SHORTS, RATE), name="baseband_1Hz_02-30-00_25-10-2026.wav")
    with pytest.raises(deepspace.ArgumentError, match=r"\+0200 or \+0100"):
        deepspace.open(path, timezone="Europe/Berlin")
    with pytest.raises(deepspace.ArgumentError, match="such as Europe/Berlin"):
        deepspace.open(path, timezone="Mars")


def test_the_parts_of_a_split_recording_join_without_a_gap(save, tmp_path):
    for name, part in (("120000", SHORTS[:11000]), ("120001", SHORTS[11000:])):
        save(wav(part, RATE), name=f"SDRSharp_20260208_{name}Z_2200000000Hz_IQ.wav")
    assert opened(tmp_path / "*.wav").is_the_signal()
    assert deepspace.open(tmp_path / "*.wav").gaps == []


@pytest.mark.parametrize(
    "name",
    [
        "HDSDR_20260208_120000Z_2200000kHz_AF.wav",
        "audio_2200000000Hz_12-00-00_08-02-2026.wav",
        "gqrx_20260208_120000_2200000000.wav",
    ],
)
def test_demodulated_audio_is_not_taken_for_i_and_q(save, name):
    read = opened(save(wav(SHORTS, RATE), name=name), timezone="UTC", analytic=False)
    np.testing.assert_array_equal(read.samples, SAMPLES.real)
    assert (read.start, np.isnan(read.frequency), "audio" in read.said) == (NOON, True, True)


def test_convert_can_leave_a_real_signal_as_it_is(save, tmp_path):
    path = save(wav(SHORTS, RATE), name="gqrx_20260208_120000_2200000000.wav")
    gr_deepspace("convert", path, tmp_path / "a.cf32", "--no-analytic", "--timezone=UTC")
    np.testing.assert_array_equal(np.fromfile(tmp_path / "a.cf32", np.complex64), SAMPLES.real)


def test_what_we_write_has_an_auxi_chunk_and_reads_in_libsndfile(save, tmp_path):
    soundfile = pytest.importorskip("soundfile")
    source = save(captures.sdriq(SHORTS, spec.T0 * 1000 + 125))
    gr_deepspace("convert", source, out := tmp_path / "out.wav")
    pairs, rate = soundfile.read(out, dtype="int16")
    assert (rate, pairs.tobytes()) == (RATE, SHORTS)
    stored = out.read_bytes()
    assert (stored[12:16], stored[36:40]) == (b"fmt ", b"auxi")
    assert struct.unpack_from("<16HI", stored, 44) == (
        *(2026, 2, 0, 8, 12, 0, 0, 125),
        *(2026, 2, 0, 8, 12, 0, 3, 125),
        FREQUENCY,
    )


def test_a_wav_of_ours_keeps_an_x_band_frequency_and_the_nanosecond(save, tmp_path):
    when = "2026-02-08T12:00:00.123456789"
    flags = ("--sample-rate=2k", "--frequency=8420000000.25", f"--start-time={when}")
    said = gr_deepspace("convert", save(SHORTS, name="a.cs16"), tmp_path / "a.wav", *flags).stderr
    assert "no frequency above 4.29 GHz" in said
    assert opened(tmp_path / "a.wav")[1:3] == (np.datetime64(when), 8420000000.25)


def test_past_4_gib_the_header_is_rf64(save):
    from gnuradio.deepspace.formats.wav.output import header

    soundfile = pytest.importorskip("soundfile")
    facts, size = (deepspace.Time(spec.T0), RATE, FREQUENCY, 16), 2**32 + 400
    path = save(large := header(*facts, size), name="large.wav")
    os.truncate(path, len(large) + size)
    assert len(large) == len(header(*facts, None))
    assert (soundfile.info(path).format, soundfile.info(path).frames) == ("RF64", size // 4)
    assert len(deepspace.open(path)) == size // 4
