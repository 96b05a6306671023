"""SigMF, against the package sigmf and the words of the specification's schema."""

import json

import captures
import numpy as np
import pytest
import sigmf
from captures import NOON, opened
from flow import play
from gnuradio import deepspace

RAMP = np.arange(100, dtype=np.complex64)
FIRST = {"core:sample_start": 0, "core:datetime": f"{NOON}Z"}
WIDE = [f"{kind}_{end}e" for kind in ("f32", "f64", "i32", "i16", "u32", "u16") for end in "lb"]


def stored(path, listed=(FIRST,), samples=RAMP, **more):
    return captures.sigmf(path, samples.tobytes(), "cf32_le", 1000, list(listed), **more)


@pytest.mark.parametrize("kind", [*WIDE, "i8", "u8"])
@pytest.mark.parametrize("form", "cr")
def test_every_datatype_reads_as_the_package_reads_it(tmp_path, form, kind):
    bits = int(kind[1:].partition("_")[0])
    dtype = np.dtype(f"{'>' if kind.endswith('be') else '<'}{kind[0]}{bits // 8}")
    least, most = (-9, 9) if kind[0] == "f" else (np.iinfo(dtype).min, np.iinfo(dtype).max)
    data = np.random.default_rng(0).uniform(least, most, 600).astype(dtype).tobytes()
    keys = {"core:num_channels": 3}
    path = captures.sigmf(tmp_path / "a", data, form + kind, 1000, [FIRST], **keys)
    theirs = sigmf.SigMFFile(path.read_text(), tmp_path / "a.sigmf-data").read_samples()[:, 2]
    np.testing.assert_allclose(opened(path, channel=2, analytic=False).samples, theirs, atol=2e-7)


@pytest.mark.skipif(not hasattr(sigmf.archive, "SIGMF_COMPRESSED_EXTS"), reason="an old sigmf")
@pytest.mark.parametrize("suffix", ["", ".gz", ".xz", ".zip"])
def test_each_archive_of_the_package_is_read(tmp_path, suffix):
    sigmf.fromfile(stored(tmp_path / "a")).tofile(path := tmp_path / f"b.sigmf{suffix}")
    np.testing.assert_array_equal(opened(path).samples, RAMP)


def test_a_collection_may_list_a_recording_in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day").mkdir()
    stored(tmp_path / "day/a")
    stored(tmp_path / "a", samples=-RAMP)
    sigmf.SigMFCollection(["day/a.sigmf-meta"]).tofile("all")
    np.testing.assert_array_equal(opened("all.sigmf-collection").samples, RAMP)


def test_metadata_without_samples_is_named(tmp_path):
    path = stored(tmp_path / "a", **{"core:metadata_only": True})
    (tmp_path / "a.sigmf-data").unlink()
    with pytest.raises(deepspace.FileError, match="metadata_only"):
        deepspace.open(path)


LOST = {"core:sample_start": 50, "core:global_index": 5100}


@pytest.mark.parametrize(
    "listed",
    [
        [FIRST | {"core:global_index": 5000}, {"core:sample_start": 30}, LOST],
        [LOST, FIRST | {"core:global_index": 5000}],
        [FIRST, {"core:sample_start": 0, "core:global_index": 5000}, LOST],
    ],
    ids=["one has no index", "unsorted", "two start together"],
)
def test_the_global_index_counts_what_was_lost(tmp_path, listed):
    with deepspace.open(stored(tmp_path / "a", listed)) as recording:
        assert (recording.start, recording.gaps) == (NOON, [(50, 50)])


@pytest.mark.parametrize(("start", "count"), [(10, 30), (70, 30)])
def test_an_annotation_with_no_count_lasts_to_the_end_of_its_capture(tmp_path, start, count):
    path = stored(tmp_path / "a", [FIRST, {"core:sample_start": 40}])
    notes = {"annotations": [{"core:sample_start": start, "core:label": "invalid"}]}
    path.write_text(json.dumps(json.loads(path.read_text()) | notes))
    assert play(deepspace.recording_source(path)).tags("invalid") == {start: count}


@pytest.mark.parametrize("start", [100, 101])
def test_a_dataset_that_ends_before_a_capture_gets_a_warning(tmp_path, start):
    read = opened(stored(tmp_path / "a", [FIRST, {"core:sample_start": start}]))
    assert (len(read.samples), "was cut" in read.said) == (100, start > 100)
