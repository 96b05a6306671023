"""Finds the clocks' difference on a quasar, and measures the channels of each scan."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import Error, silenced
from .baseline import Baseline
from .fitting import ChannelFit, Fit, Plane, fit, plane_of
from .schedule import PairedScan, Task
from .tones import tone_products
from .visibilities import CrossSpectra, Visibilities, cross_spectra

BINS = 256
_SEARCHED_PERIODS, _MOST_PERIODS = 64, 1024
_FIRST_SECONDS, _MOST_SEARCHED_BINS = 1.0, 1 << 16
_WORST_SIGMA_CYCLES = 0.04


class Clock(NamedTuple):
    """The second station's less the first's, with all else that the model lacks."""

    seconds: float
    offset_s: float
    rate: float

    def at(self, seconds: float) -> float:
        return self.offset_s + self.rate * (seconds - self.seconds)


def _opened(task: Task, seconds: float = math.inf) -> tuple[Baseline, tuple[int, int]]:
    baseline = Baseline(task.streams(), task.model)
    first = max(baseline.place(task.span[0]), baseline.beginning(task.model))
    end = min(baseline.place(task.span[1]), first + seconds * baseline.rate)
    return baseline, (first, max(int(end), first + 1))


def _search(scan: PairedScan, seconds: float, longest: float) -> Clock | None:
    plane, times = Plane(seconds / _SEARCHED_PERIODS, _SEARCHED_PERIODS, longest), []
    rate = max(task.rate for task in scan.tasks)
    for task in scan.tasks:
        try:
            with silenced():
                baseline, span = _opened(task, seconds)
                wanted = min(max(8 * longest * baseline.rate, BINS), _MOST_SEARCHED_BINS)
                bins = 1 << math.ceil(math.log2(wanted))
                spectra = cross_spectra(baseline, task.model, span, bins, _SEARCHED_PERIODS)
        except Error:
            # It fails again in its turn, and is reported then.
            continue
        if spectra:
            plane.add(spectra.weighted(), 0.5 / rate)
            times.append(spectra.seconds.mean())
            if len(times) in (1, 4, len(scan.tasks)) and plane.peak().is_detected:
                break
    if not (times and (peak := plane.peak()).is_detected):
        return None
    return Clock(float(np.mean(times)), peak.delay_s, -peak.hertz / scan.tasks[0].hertz)


def find_clock(scans: Sequence[PairedScan], longest: float) -> Clock | None:
    """Looks at ever more of the quasars' scans, and so at an ever narrower range of rates."""
    quasars = [each for each in scans if each.source.is_quasar and each.tasks]
    seconds = _FIRST_SECONDS
    while quasars:
        for scan in quasars:
            if clock := _search(scan, min(seconds, scan.span[1] - scan.span[0]), longest):
                return clock
        quasars, seconds = [x for x in quasars if x.span[1] - x.span[0] > seconds], 6 * seconds
    return None


def with_clock(task: Task, clock: Clock) -> Task:
    return replace(task, model=task.model.moved(*clock))


def measure_channel(task: Task) -> Iterator[tuple[int, CrossSpectra | Visibilities]]:
    """The job for a batch. It yields the scan's place with what it has measured, if anything."""
    baseline, span = _opened(task)
    if task.is_quasar:
        periods = min(max(math.ceil(4 * (task.span[1] - task.span[0])), 32), _MOST_PERIODS)
        if spectra := cross_spectra(baseline, task.model, span, BINS, periods):
            yield task.scan, spectra
    elif tones := tone_products(baseline, task.model, span):
        yield task.scan, tones


@dataclass
class MeasuredScan:
    scan: PairedScan
    fit: Fit
    """It has only the channels whose phase is sure."""
    plane: Plane


def _is_sure(channel: ChannelFit, is_quasar: bool) -> bool:
    return channel.sigma_cycles < _WORST_SIGMA_CYCLES and (is_quasar or channel.correlation > 0.4)


def fit_scan(scan: PairedScan, measured: Sequence[Any]) -> MeasuredScan | None:
    """Returns None if it shows no fringe."""
    if not measured:
        return None
    is_quasar = scan.source.is_quasar
    channels = [each.weighted() for each in measured] if is_quasar else measured
    plane = plane_of(channels, BINS / 8 / max(x.rate for x in measured) if is_quasar else 0)
    if not (peak := plane.peak()).is_detected:
        return None
    found = fit(channels, peak)
    if is_quasar:
        pairs = zip(measured, found.channels, strict=True)
        channels = [x.weighted(np.full(BINS, own.correlation * x.efficiency)) for x, own in pairs]
    sure = [x for x, own in zip(channels, found.channels, strict=True) if _is_sure(own, is_quasar)]
    start = peak._replace(delay_s=found.delay_s, hertz=found.hertz)
    return MeasuredScan(scan, fit(sure, start), plane) if sure else None
