"""A server that misbehaves in mid-read gives the true samples or an error, and no secret shows."""

import numpy as np
import pytest
import spec
from command import gr_deepspace, refusal
from gnuradio import deepspace
from server import serving

RATE, SECONDS = 250_000, 40
CODES = spec.random_codes(RATE * SECONDS, 16)
SECRETS = "hunter2", "s3cr3t"


@pytest.fixture(scope="module")
def records():
    return spec.records("rdef", CODES, 16, RATE)


@pytest.fixture
def server(tmp_path, save, records):
    save(*records, name="a.prd")
    with serving(tmp_path) as made:
        yield made


def read_after(server, change):
    with deepspace.open(f"{server.url}/a.prd") as recording:
        recording[:10]
        change()
        return recording[RATE * SECONDS // 2 :]


@pytest.mark.parametrize("fault", ["lies", "skew"])
@pytest.mark.slow
def test_a_wrong_reply_is_asked_for_again_and_never_read(server, fault):
    def once():
        setattr(server, fault, lambda request, bad=server.requests + 1: 4 * (request == bad))

    expected = spec.values(CODES[RATE * SECONDS // 2 :], 16)
    np.testing.assert_array_equal(read_after(server, once), expected)
    with pytest.raises(deepspace.FileError, match="the server sent"):
        read_after(server, lambda: setattr(server, fault, lambda request: 4))


@pytest.mark.parametrize("change", ["replaced", "shrunk"])
def test_a_file_that_changes_in_mid_read_is_an_error(server, save, records, change):
    def replaced():
        save(*records[::-1], name="new").replace(server.folder / "a.prd")

    def shrunk():
        save(*records[:3], name="a.prd")

    with pytest.raises(deepspace.FileError, match="changed"):
        read_after(server, {"replaced": replaced, "shrunk": shrunk}[change])


@pytest.mark.parametrize("status", [401, 403])
def test_a_refusal_is_not_called_a_missing_file(server, status):
    server.failing, server.failure = ["a.prd"], status
    said = refusal("info", f"{server.url}/a.prd")
    assert (str(status) in said, "no such" in said.lower()) == (True, False)


@pytest.mark.slow
def test_no_secret_is_shown_or_stored(tmp_path, save):
    gr_deepspace("simulate", tmp_path / "a.prd", "--duration=2")
    save(b"not a recording" * 100, name="bad.prd")
    (out := tmp_path / "out").mkdir()
    with serving(tmp_path) as server:
        url = server.url.replace("//", "//me:hunter2@") + "/{}?token=s3cr3t"
        good = url.format("a.prd")
        results = [
            gr_deepspace(*arguments, status=status, cwd=out)
            for status, *arguments in (
                (0, "info", good),
                (0, "info", good, "--json"),
                (0, "verify", good),
                (0, "verify", good, "--json"),
                (2, "doppler", good, "--steer", url.format("a.csv")),
                (2, "convert", good, url.format("b.prd")),
                (0, "plot", good, "-o", "a.svg"),
                (0, "doppler", good, "--tdm=a.tdm", "--plot=b.svg"),
                (0, "convert", good, "a.sigmf-meta"),
                (2, "info", url.format("absent.prd")),
                (2, "info", url.format("bad.prd")),
                (2, "convert", good, "a.prd", good),
            )
        ]
        shown = [repr(deepspace.open(good)), repr(deepspace.recording_info(good))]
        assert any("token=s3cr3t" in path for path, _ in server.seen)
    with pytest.raises(deepspace.FileError) as caught:
        deepspace.open(good)
    shown += [str(caught.getrepr(style="native", chain=True))]
    shown += [each.stdout + each.stderr for each in results]
    shown += [path.read_text(errors="replace") for path in out.iterdir()]
    assert [text for text in shown if any(secret in text for secret in SECRETS)] == []
