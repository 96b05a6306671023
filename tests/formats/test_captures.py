"""The captures of SDR programs, other than WAV."""

import json
import os
import struct
import threading

import captures
import numpy as np
import pmt
import pytest
import scipy.signal
import spec
from captures import FREQUENCY, NOON, RATE, SAMPLES, SHORTS, interleaved, opened
from command import gr_deepspace, refusal
from flow import play
from gnuradio import deepspace

CAPTURE = {"core:sample_start": 0, "core:frequency": FREQUENCY, "core:datetime": f"{NOON}Z"}
SATDUMP = "2026-02-08_12-00-00_2000SPS_2200000000Hz"
FLOATS, BYTES = SAMPLES.tobytes(), interleaved(SAMPLES, "i1", 128)
WORDS_24 = interleaved(SAMPLES, "<i4", 2**23)
FILES = {
    "gqrx_20260208_120000_2200000000_2000_fc.raw": FLOATS,
    f"{SATDUMP}.cs16": SHORTS,
    f"{SATDUMP}.s16": SHORTS,
    f"{SATDUMP}.f32": FLOATS,
    f"noaa_{SATDUMP}_good.s8": BYTES,
    f"{SATDUMP}.cs32": interleaved(SAMPLES, "<i4", 2**31),
    f"{SATDUMP}.ziq": captures.ziq(SHORTS, 16, compressed=True),
    f"{SATDUMP}_8.ziq": captures.ziq(BYTES, 8, annotation=b'{"a": 1}'),
    f"{SATDUMP}_32.ziq": captures.ziq(FLOATS, 32, compressed=True),
    "seconds.sdriq": captures.sdriq(SHORTS, spec.T0),
    "milliseconds": captures.sdriq(WORDS_24, 1000 * spec.T0, 24),
}


@pytest.mark.parametrize("name", FILES)
def test_a_capture_needs_no_option(save, name):
    assert opened(save(FILES[name], name=name)).is_the_signal()


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("old.sdriq", bytes(range(64)), "older than 4.2.1"),
        ("a.ziq", b"ZIQ2" + bytes(60), "ZIQ2"),
        ("a.ziq", captures.ziq(SHORTS, 12), "8, 16 or 32 bits"),
        ("a.ziq", captures.ziq(b"", 16, True)[:22] + bytes(99), "Zstandard data"),
    ],
    ids=range(4),
)
def test_a_capture_that_cannot_be_read_says_why(save, name, data, cause):
    with pytest.raises(deepspace.FormatError, match=cause):
        deepspace.open(save(data, name=name))


@pytest.mark.parametrize("detached", [False, True])
@pytest.mark.parametrize("segment", [1000, 1_000_000])
def test_other_tags_do_not_move_the_time_of_a_file_meta_sink(tmp_path, segment, detached):
    tags = {
        0: {"rx_time": (spec.T0, 0.0), "rx_freq": FREQUENCY},
        1500: {"burst": True},
        2000: {"burst": False},
        3300: {"rx_time": (spec.T0 + 10, 0.0)},
        3700: {"rx_freq": 1e9},
    }
    path = captures.file_meta_sink(tmp_path / "a", SAMPLES, RATE, tags, segment, detached)
    with deepspace.open(path) as recording:
        assert recording.gaps == [(3300, 10 * RATE - 3300)]
        assert recording.time(5300) == NOON + np.timedelta64(11, "s")
        assert recording.frequency([3699, 3700]).tolist() == [FREQUENCY, 1e9]


@pytest.mark.parametrize("relative", [0.1, 2])
def test_a_relative_rate_with_no_tags_makes_no_gaps_in_a_file_meta_sink(tmp_path, relative):
    path = captures.file_meta_sink(tmp_path / "a", SAMPLES, RATE, {}, 1000, relative=relative)
    with pytest.warns(deepspace.RecordingWarning, match=f"count {RATE * relative:g} samples") as w:
        recording = deepspace.open(path, start_time=NOON)
    assert (len(w), recording.sample_rate, recording.gaps) == (1, RATE, [])


def test_a_file_meta_sink_keeps_the_overflow_of_a_radio_that_counts_from_zero(tmp_path):
    radio = {"rx_rate": 10.0 * RATE, "rx_freq": FREQUENCY}
    tags = {0: {"rx_time": (0, 0.0), **radio}, 1000: {"rx_time": (2, 0.0), **radio}}
    path = captures.file_meta_sink(tmp_path / "a", SAMPLES, 1, tags, 1000, relative=0.1)
    recording = deepspace.open(path, start_time=NOON)
    assert (recording.sample_rate, recording.gaps) == (RATE, [(1000, 2 * RATE - 1000)])


@pytest.mark.parametrize("make", [pmt.init_u64vector, pmt.init_s64vector])
def test_a_file_meta_sink_may_hold_tags_that_python_cannot(tmp_path, make):
    tags = {0: {"rx_time": (spec.T0, 0.0), "rx_freq": FREQUENCY}, 500: {"counts": make(2, [1, 2])}}
    assert opened(captures.file_meta_sink(tmp_path / "a", SAMPLES, RATE, tags)).is_the_signal()


@pytest.mark.parametrize(("offset", "starts"), [(900, (900, 2900)), (900, (0, 2000))])
def test_the_sigmf_offset_is_read_in_both_senses(tmp_path, offset, starts):
    listed = [
        CAPTURE | {"core:sample_start": starts[0]},
        {"core:sample_start": starts[1], "core:frequency": 1e9},
    ]
    path = captures.sigmf(
        tmp_path / "a", FLOATS, "cf32_le", RATE, listed, **{"core:offset": offset}
    )
    assert opened(path).is_the_signal()
    assert deepspace.open(path).frequency([1999, 2000]).tolist() == [FREQUENCY, 1e9]


def test_sdrangel_has_24_bits_and_a_rate_in_each_capture(tmp_path):
    listed = [CAPTURE, {"core:sample_start": 2000, "sdrangel:sample_rate": 4000}]
    keys = {"sdrangel:version": "7.22"}
    path = captures.sigmf(tmp_path / "a", WORDS_24, "ci32_le", RATE, listed, **keys)
    assert opened(path).is_the_signal()
    assert deepspace.open(path).stop == NOON + np.timedelta64(2, "s")


def test_a_negative_sigmf_rate_means_swapped_i_and_q(tmp_path):
    data = (1j * SAMPLES.conj()).astype(np.complex64).tobytes()
    assert opened(captures.sigmf(tmp_path / "a", data, "cf32_le", -RATE, [CAPTURE])).is_the_signal()


def test_only_a_required_sigmf_extension_that_we_do_not_know_is_refused(tmp_path):
    def described(optional):
        keys = {"core:extensions": [{"name": "example", "version": "1", "optional": optional}]}
        return captures.sigmf(tmp_path / "a", FLOATS, "cf32_le", RATE, [CAPTURE], **keys)

    assert opened(described(True)).is_the_signal()
    with pytest.raises(deepspace.FormatError, match="extension 'example'"):
        deepspace.open(described(False))


@pytest.mark.parametrize("kind", ["archive", "collection"])
def test_one_of_several_sigmf_recordings_is_chosen(save, tmp_path, kind):
    members = {}
    for name, data, hertz in (("s_band", FLOATS, FREQUENCY), ("x_band", FLOATS[:800], 8.4e9)):
        metadata = captures.sigmf_metadata("cf32_le", RATE, [CAPTURE | {"core:frequency": hertz}])
        members |= {f"{name}.sigmf-meta": metadata.encode(), f"{name}.sigmf-data": data}
    if kind == "archive":
        path = save(captures.tarred({f"d/{n}": d for n, d in members.items()}), name="a.sigmf")
    else:
        for name, data in members.items():
            save(data, name=name)
        streams = [{"name": "s_band", "hash": ""}, ["x_band", ""]]
        text = json.dumps({"collection": {"core:streams": streams}})
        path = save(text.encode(), name="a.sigmf-collection")
    said = refusal("convert", path, tmp_path / "out.prd")
    assert ("s_band" in said, "x_band" in said, "--member" in said) == (True, True, True)
    assert opened(path, member="s_band").is_the_signal()
    for choice in ({"member": "x_band"}, {"channel": 1}):
        read = opened(path, **choice)
        assert (len(read.samples), read.frequency) == (100, 8.4e9)


def real_signal():
    noise = np.random.default_rng(2).normal(0, 0.1, 100_000)
    return scipy.signal.sosfilt(scipy.signal.butter(8, [0.1, 0.9], "band", output="sos"), noise)


@pytest.mark.parametrize("kind", ["wav", "rf32", "ri16", "pipe"])
def test_a_real_signal_becomes_analytic(save, tmp_path, kind):
    real = np.round(real_signal() * 2**15) / 2**15
    shorts, options = (real * 2**15).astype("<i2").tobytes(), {"start_time": NOON}
    if kind in ("wav", "pipe"):
        path = save(captures.wav(shorts, RATE, channels=1))
    else:
        data = shorts if kind == "ri16" else real.astype("<f4").tobytes()
        path = captures.sigmf(tmp_path / "a", data, f"{kind}_le", RATE, [CAPTURE])
    if kind == "pipe":
        os.mkfifo(pipe := tmp_path / "pipe")
        threading.Thread(target=pipe.write_bytes, args=(path.read_bytes(),), daemon=True).start()
        path, options["format"] = pipe, "wav"
    played = play(deepspace.recording_source(path, **options)).samples
    np.testing.assert_array_equal(played.real, real)
    np.testing.assert_allclose(
        played[2000:-2000], scipy.signal.hilbert(real)[2000:-2000], atol=3e-4
    )
    if kind != "pipe":
        np.testing.assert_array_equal(deepspace.open(path, **options)[61_000:], played[61_000:])


def test_a_real_tone_has_no_mirror_image(tmp_path):
    tone = 0.5 * np.cos(2 * np.pi * 0.01 * np.arange(20_000))
    path = captures.sigmf(tmp_path / "a", tone.astype("<f4").tobytes(), "rf32_le", RATE, [CAPTURE])
    spectrum = np.abs(np.fft.fft(opened(path).samples[5000:15_000])) / 10_000
    assert (spectrum[100], spectrum[-100]) == pytest.approx((0.5, 0), abs=5e-5)


@pytest.mark.parametrize(
    ("suffix", "expected"), [("cf32", FLOATS), ("cs16", SHORTS), ("cs8", BYTES)], ids=range(3)
)
def test_bare_samples_are_written(save, tmp_path, suffix, expected):
    said = gr_deepspace("convert", save(FILES["seconds.sdriq"]), tmp_path / f"a.{suffix}").stderr
    assert (tmp_path / f"a.{suffix}").read_bytes() == expected
    assert "at 2000 S/s, centred on 2200000000 Hz" in said


def test_a_format_with_no_times_fills_a_short_gap_and_splits_at_a_long_one(tmp_path):
    later = [
        {"core:sample_start": 2000, "core:datetime": "2026-02-08T12:00:01.5Z"},
        {"core:sample_start": 4000, "core:datetime": "2026-02-08T13:00:00Z"},
    ]
    path = captures.sigmf(tmp_path / "a", FLOATS, "cf32_le", RATE, [CAPTURE, *later])
    gr_deepspace("convert", path, tmp_path / "out.wav")
    first, second = opened(tmp_path / "out.wav"), opened(tmp_path / "out_0001.wav")
    np.testing.assert_array_equal(first.samples, np.insert(SAMPLES[:4000], 2000, np.zeros(1000)))
    assert (len(second.samples), second.start) == (2000, NOON + np.timedelta64(1, "h"))


CONSOLE = '<Definition RadioCenterFreq="2200000000" UTCSeconds="1770552000"/>'.encode("utf-16-le")


@pytest.mark.parametrize(
    ("name", "chunk", "zone", "milliseconds"),
    [
        ("HackRF_20260208_130000Z_2200000kHz_IQ.wav", b"", "Europe/Paris", 0),
        ("SDRconnect_IQ_20260208_130000_2200000000HZ.wav", b"", "+01:00", 0),
        ("gqrx_20260208_120000_2200000000_2000_fc_sox.wav", b"", None, 0),
        ("a gqrx_20260208_120000_2200000000_2000_fc (copy).wav", b"", None, 0),
        ("08-Feb-2026 130000.838 2200.000MHz 000.wav", b"", "+01:00", 838),
        ("08-Feb-2026 173000.838 2200.000MHz.wav", captures.chunk(b"auxi", CONSOLE), None, 838),
        ("08-Feb-2026 125907.838 2200.000MHz 001.wav", captures.chunk(b"auxi", CONSOLE), None, 0),
        ("a.wav", captures.chunk(b"rcvr", struct.pack("<3I20x", 22 * 10**8, 0, spec.T0)), None, 0),
    ],
    ids=range(8),
)
def test_the_names_and_the_chunks_of_more_programs(save, name, chunk, zone, milliseconds):
    found = opened(
        save(captures.wav(captures.SHORTS, 2000, before=chunk), name=name), timezone=zone
    )
    np.testing.assert_array_equal(found.samples, captures.SAMPLES)
    assert found.start - captures.NOON == np.timedelta64(milliseconds, "ms")
    assert found.frequency == captures.FREQUENCY


def test_the_z_in_a_name_of_hackrf_is_not_believed(save):
    path = save(
        captures.wav(captures.SHORTS, 2000), name="HackRF_20260208_130000Z_2200000kHz_IQ.wav"
    )
    assert "--timezone" in refusal("convert", path, path.with_suffix(".prd"))


@pytest.mark.parametrize("time", ["20260208_120000Z_", ""])
def test_a_name_of_sigdigger_gives_the_type_too(save, time):
    name = f"sigdigger_{time}2000_2200000000_float32_iq.raw"
    assert opened(save(captures.SAMPLES.tobytes(), name=name)).is_the_signal() == bool(time)


@pytest.mark.parametrize("align", [0, 1, 2, 8])
def test_the_depth_outranks_a_block_align_that_contradicts_it(save, align):
    made = bytearray(captures.wav(captures.SHORTS, 2000))
    made[32] = align
    found = opened(save(made))
    np.testing.assert_array_equal(found.samples, captures.SAMPLES)
    assert "block align" in found.said
