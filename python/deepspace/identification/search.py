"""Looks for the link of any input, and names the missions that fit."""

import math
from collections.abc import Iterator
from typing import Any, Protocol

import numpy as np

from ..core.errors import Error
from ..pipeline.stream import size_of
from ..telemetry.link.file import read_link
from ..telemetry.link.missions import Mode, all_modes
from .codes import MOST_SYMBOLS, identify_bits, identify_codes
from .contents import identify_contents, identify_frames
from .findings import Findings
from .signals import identify_signal

_BLOCK_ITEMS = {
    "recording": 5 << 20,
    "symbols": 2 * MOST_SYMBOLS,
    "cadus": 1 << 21,
    "frames": 1 << 20,
    "sfdus": 200,
}
_MOST_BLOCKS = 4
_FREQUENCY_TOLERANCE = 3e-4
"""This covers Doppler, and a table whose frequency is only that of a recording's tuning."""


class Searched(Protocol):
    """An input, or a part of one."""

    @property
    def kind(self) -> str: ...

    def peek(self) -> Iterator[Any]: ...


def _blocks(source: Searched, size: int) -> Iterator[list[Any]]:
    """Yields runs of about so many items, as chunks or as the frames of SFDUs."""
    block: list[Any] = []
    count = 0
    for each in source.peek():
        block.append(each)
        count += size_of(each) or 1
        if count >= size:
            yield block
            block, count = [], 0
    if block:
        yield block


def _identify_block(kind: str, block: list[Any], marker: str | None, centre_hz: float) -> Findings:
    if kind == "sfdus":
        if not (frames := [frame for frame in block if frame.good]):
            return Findings(stopped="No frame in the file is good.")
        return identify_contents([frame.data for frame in frames], frames[0].crc_ok is not None)
    items = np.concatenate([chunk.samples for chunk in block])
    rate, tuning = block[0].sample_rate, block[0].frequency
    block.clear()
    if kind == "frames":
        return identify_frames(items.tobytes())
    if kind == "cadus":
        return identify_bits(items, marker)
    if kind == "symbols":
        return identify_codes(items, marker=marker)
    np.nan_to_num(items, copy=False, posinf=0, neginf=0)
    if len(items) < 2048 or not (peak := np.abs(items.view(np.float32)).max()):
        return Findings(stopped="The recording is silent, or too short to tell anything.")
    items /= peak
    found = identify_signal(items, rate, centre_hz)
    if tuning and math.isfinite(tuning) and found.offset_hz is not None:
        found.sky_frequency = tuning - centre_hz + found.offset_hz
    return found


def _is_same_signal(one: Findings, other: Findings) -> bool:
    rates = one.keys.get("symbol_rate"), other.keys.get("symbol_rate")
    return bool(rates[0] and rates[1] and abs(rates[0] / rates[1] - 1) < 2e-3)


def find_link(
    source: Searched, marker: str | None = None, is_brief: bool = False, centre_hz: float = 0.0
) -> Findings:
    """Looks at the opening, and at what follows while that shows no frame.

    `marker` is tried before the usual ones. With `is_brief`, only the opening is looked at.
    `centre_hz` is where the samples were cut from a wider band.
    """
    best: Findings | None = None
    size = _BLOCK_ITEMS[source.kind]
    for _, block in zip(
        range(1 if is_brief else _MOST_BLOCKS), _blocks(source, size), strict=False
    ):
        found = _identify_block(source.kind, block, marker, centre_hz)
        is_more_of_the_same = best is not None and _is_same_signal(best, found)
        best = max(best or found, found, key=lambda each: each.progress)
        if best.frames or is_more_of_the_same:
            break
    return best or Findings(stopped="The input holds nothing to decode.")


def _has_rate(mode: Mode, rate: float | None) -> bool:
    try:
        listed = read_link(mode.path).symbol_rates
    except Error:
        return False
    return rate is not None and any(abs(rate / each - 1) < 2e-3 for each in listed)


def _reasons(mode: Mode, found: Findings) -> list[str]:
    has_both = mode.spacecraft_ids and found.spacecraft is not None
    if has_both and found.spacecraft not in mode.spacecraft_ids:
        return []
    reasons = ["spacecraft id"] if has_both else []
    if mode.frequency and found.sky_frequency:
        reasons += ["frequency"] * (
            abs(found.sky_frequency / mode.frequency - 1) < _FREQUENCY_TOLERANCE
        )
    if reasons and _has_rate(mode, found.keys.get("symbol_rate")):
        reasons.append("symbol rate")
    # Many missions and any spur may share a channel, so the frequency alone names none.
    return [] if reasons == ["frequency"] else reasons


def missions_that_fit(found: Findings) -> list[tuple[Mode, list[str]]]:
    """Returns each mode with what it shares with the findings, the best fit first."""
    fits = [(mode, reasons) for mode in all_modes() if (reasons := _reasons(mode, found))]
    return sorted(fits, key=lambda fit: -len(fit[1]))
