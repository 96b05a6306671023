"""How each of the examples' inputs is made."""

from functools import partial
from pathlib import Path

from ..files.example_inputs import MAKERS
from ..recordings.streaming import stream
from ..simulation.digitiser import write_packets
from ..simulation.simulate import simulate
from .decode import decode

_LINK = {
    "modulation": "pcm/psk/pm",
    "subcarrier": "12k",
    "symbol_rate": "4000",
    "convolutional": "ccsds",
    "randomized": "true",
    "reed_solomon": "dual",
}
_PREDICTS = """\
time,doppler_hz
2026-02-08T12:00:00,1600
2026-02-08T12:01:00,1480
"""

_STAGES = """\
from gnuradio import deepspace


class Gain(deepspace.Stage):
    def __init__(self, factor):
        self.factor = factor

    def push(self, chunk):
        yield chunk.with_samples(self.factor * chunk.samples)
"""

_pass = partial(simulate, duration=60, station=24, spacecraft=10)
_downlink = partial(simulate, link=_LINK, duration=20)


def _scan(folder: Path) -> None:
    folder.mkdir()
    for number, hertz, drift, offset in ((1, 2296e6, -0.54, 1500), (2, 8420e6, -2, -2500)):
        path = folder / f"M010n001tSsDS24r01c0{number}-26039120000.prd"
        _pass(path, steered=True, frequency=hertz, doppler_rate=drift, offset=offset, seed=number)


def _sfdus(path: Path) -> None:
    decode(_downlink(path.with_suffix(".prd")).files[0], _LINK, sfdu=path)


def _packets(path: Path) -> None:
    write_packets(stream(simulate(path.with_suffix(".prd"), bits=16).files[0]), path)


def register_examples() -> None:
    MAKERS.update(
        {
            "pass.prd": _pass,
            "pass.rsr": _pass,
            "pass.rdf": simulate,
            "ifms": partial(simulate, to="ifms", sample_rate=49.7e3),
            "scan": _scan,
            "wide.prd": partial(simulate, sample_rate=1e6, duration=5, offset=1700),
            "digitiser.vita49": _packets,
            "predicts.csv": lambda path: path.write_text(_PREDICTS),
            "stages.py": lambda path: path.write_text(_STAGES),
            "link.yml": lambda path: path.write_text(
                "".join(f"{key}: {value}\n" for key, value in _LINK.items())
            ),
            "downlink.prd": _downlink,
            "downlink.sfdu": _sfdus,
        }
    )
