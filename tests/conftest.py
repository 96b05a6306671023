import signal
from pathlib import Path

import pytest
import radio
from gnuradio.deepspace.bindings import native
from hypothesis import HealthCheck, settings

# A shell starts a background job with Ctrl-C ignored, and the tests' children would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def cache_of_example_inputs(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True)
def no_block_fails_unnoticed():
    before = len(native.unread_failures())
    yield
    assert native.unread_failures()[before:] == []


@pytest.fixture(scope="session")
def data():
    """Real recordings and published vectors, which are not part of the repository."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the reference data in ../shared/data is absent")
    return folder


@pytest.fixture(scope="session")
def made_driver(tmp_path_factory):
    """The library of a SoapySDR driver."""
    return radio.build_driver(tmp_path_factory.mktemp("soapy"))


@pytest.fixture
def save(tmp_path):
    """Writes pieces of bytes to a file, and returns its path."""

    def save(*pieces, name="pass.dat"):
        path = tmp_path / name
        path.write_bytes(b"".join(pieces))
        return path

    return save
