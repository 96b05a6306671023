"""Makes a Delta-DOR session: two stations' scans of a quasar, a spacecraft and the quasar again."""

import itertools
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..bindings import native
from ..core.errors import FileError, silenced
from ..files.output import OutputFile
from ..formats.rdef.observation import Channel, Observation, Scan
from ..recordings.creating import create
from .options import Simulating

RESIDUAL_S, CLOCK_S = 12.5e-9, 3.2e-6
"""What the model lacks: of the spacecraft's delay, and the second station's clock."""
_STATIONS, _QUASAR, _SPACECRAFT = (24, 54), "0528+134", "SC01"
_TONES = ((Fraction(1, 440), -1), (Fraction(0), 0), (Fraction(1, 2200), 1), (Fraction(1, 440), 1))
QUASAR_RATE, _TONE_RATE, _CORRELATION = 200_000, 2000, 0.1
_BLOCK, TONE_DBHZ = 250, 35.0
_DELAYS: dict[str, Callable[[Any], Any]] = {
    _QUASAR: lambda t: 7.4e-3 + 1.1e-6 * t - 2e-11 * t**2,
    _SPACECRAFT: lambda t: 6.9e-3 + 1.2e-6 * t - 2e-11 * t**2,
}
Random = np.random.Generator


class _Second(NamedTuple):
    """One second of one channel at both stations."""

    samples: tuple[Any, Any]
    hertz: tuple[float, float]


def _noise(random: Random, count: int) -> Any:
    return random.standard_normal(2 * count, np.float32).view(np.complex64) / np.float32(2**0.5)


def _lag(source: str, seconds: Any) -> Any:
    """By how much the second station's samples of these times lag the first's."""
    lacking, lag = CLOCK_S + RESIDUAL_S * (source == _SPACECRAFT), 0.0
    for _ in range(3):
        lag = _DELAYS[source](seconds - lag) + lacking
    return lag


def _quasar(
    random: Random, start: int, seconds: int, hertz: int, phase: float
) -> Iterator[_Second]:
    """The second station is tuned lower by the fringe rate, so that both have the same band."""
    rate, before = QUASAR_RATE, _noise(random, QUASAR_RATE)
    lower = round(hertz * 1.1e-6)
    for second in range(start, start + seconds):
        time, own = second + np.arange(rate) / rate, _noise(random, rate)
        knots = np.arange(0, rate + 1, _BLOCK)
        places = rate + knots - _lag(_QUASAR, second + (knots + _BLOCK / 2) / rate) * rate
        late, weights = np.zeros(rate, np.complex64), np.ones(len(knots), np.complex64)
        native.add_delayed(np.concatenate([before, own]), weights, places, _BLOCK, True, late)
        late = late * np.exp(2j * np.pi * (phase + lower * time - hertz * _lag(_QUASAR, time)))
        shares = np.sqrt([_CORRELATION, 1 - _CORRELATION]) * 0.7
        first, other = (shares[0] * x + shares[1] * _noise(random, rate) for x in (own, late))
        before = own
        yield _Second((first, other), (hertz, hertz - lower))


def _tone(
    random: Random, start: int, seconds: int, hertz: float, phase: float, cn0_dbhz: float
) -> Iterator[_Second]:
    rate, tunings = _TONE_RATE, (round(hertz) - 100, round(hertz * (1 - 1.2e-6)) - 100)
    for second in range(start, start + seconds):
        time = second + np.arange(rate) / rate
        cycles = (
            (hertz - tunings[0]) * time,
            (hertz - tunings[1]) * time - hertz * _lag(_SPACECRAFT, time) + phase,
        )
        size = (10 ** (cn0_dbhz / 10) / rate) ** 0.5
        first, other = (
            (size * np.exp(2j * np.pi * x) + _noise(random, rate)) * 0.25 / (1 + size)
            for x in cycles
        )
        yield _Second((first, other), tunings)


def _name(station: int, scan: int, kind: str, channel: int, start: native.Time) -> str:
    time = np.datetime64(start.seconds, "s").item()
    return f"{_SPACECRAFT}n{scan:03}t{kind}sDS{station}r01c{channel:02}-{time:%y%j%H%M%S}"


def _record(
    paths: list[Path], seconds: Iterator[_Second], start: native.Time, bits: int, overwrite: bool
) -> None:
    first = next(seconds)
    given: dict[str, Any] = {
        "sample_rate": len(first.samples[0]),
        "bits": bits,
        "overwrite": overwrite,
    }
    # At 2 bits, the best level clips some samples.
    with (
        silenced(),
        create(
            paths[0], station=_STATIONS[0], frequency=first.hertz[0], start_time=start, **given
        ) as one,
        create(
            paths[1], station=_STATIONS[1], frequency=first.hertz[1], start_time=start, **given
        ) as other,
    ):
        for each in itertools.chain([first], seconds):
            one.write(each.samples[0].astype(np.complex64))
            other.write(each.samples[1].astype(np.complex64))


def store_session(folder: Path, wanted: Simulating) -> list[Path]:
    """Returns the two observation files and the model. The folder is made if it is missing."""
    random, origin = np.random.default_rng(wanted.seed), native.Time(wanted.start_time.seconds)
    seconds, folders = max(round(wanted.duration or 3), 1), [folder / f"DS{n}" for n in _STATIONS]
    try:
        for each in (folder, *folders):
            each.mkdir(exist_ok=True)
    except OSError as error:
        raise FileError(f"{folder}: cannot make this folder: {error.strerror}") from None
    observations, phases = [Observation(x.name) for x in folders], random.random(len(_TONES))
    for number, source in enumerate((_QUASAR, _SPACECRAFT, _QUASAR), 1):
        offset, is_quasar = (number - 1) * (seconds + 20), source == _QUASAR
        start, kind = origin + offset, "Q" if is_quasar else "S"
        place: Any = (82.73507, 13.531986, 0.0) if is_quasar else (None, None, wanted.frequency)
        for observation in observations:
            observation.scans.append(Scan(number, source, start, start + seconds, *place))
        for channel, ((multiplier, harmonic), phase) in enumerate(
            zip(_TONES, phases, strict=True), 1
        ):
            hertz = wanted.frequency * float(1 + multiplier * harmonic)
            if is_quasar:
                made = _quasar(random, offset, seconds, round(hertz), phase)
            else:
                made = _tone(
                    random,
                    offset,
                    seconds,
                    hertz,
                    phase,
                    TONE_DBHZ if wanted.cn0 is None else wanted.cn0,
                )
            names = [f"{_name(station, number, kind, channel, start)}.prd" for station in _STATIONS]
            _record(
                [*map(Path.joinpath, folders, names)],
                made,
                start,
                2 if is_quasar else 8,
                wanted.overwrite,
            )
            for observation, name in zip(observations, names, strict=True):
                tone = () if is_quasar else (True, multiplier, 0.0, harmonic)
                observation.scans[-1].channels.append(Channel(name, *tone))
    paths = [
        x / f"{_name(n, 0, 'I', 0, origin)}.obs" for x, n in zip(folders, _STATIONS, strict=True)
    ]
    for observation, path in zip(observations, paths, strict=True):
        observation.write(path, overwrite=wanted.overwrite)
    with OutputFile(folder / "delays.csv", wanted.overwrite) as table:
        table.write_row(["time", "source", "delay_s"])
        for (source, delay), time in itertools.product(
            _DELAYS.items(), range(-10, 3 * seconds + 60, 5)
        ):
            table.write_row([origin + time, source, repr(delay(time))])
    return [*paths, folder / "delays.csv"]
