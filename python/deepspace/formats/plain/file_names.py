"""The names that SDR programs give their captures. Users may add words before and after them."""

import datetime as dt
import re
from typing import NamedTuple

from ...core.times import to_time
from .capture import Hints

_DATE = r"(?<!\d)(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)"
_TIME = r"(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)"
_ISO_DATE = r"(?<!\d)(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)"
_DASHED_TIME = r"(?P<hour>\d\d)-(?P<minute>\d\d)-(?P<second>\d\d)"
_HERTZ = r"(?<![\d.])(?P<frequency>\d{1,12}(?:\.\d{1,9})?)(?P<prefix>[kMG]?)Hz"
_KIWI_AUDIO = r"(am[nw]?|sa[mslu]|[ul]s[bn]|cwn?|n[bn]fm)"
_KIWI_MODE = rf"(iq|{_KIWI_AUDIO})"
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}


class _Pattern(NamedTuple):
    program: str
    form: str
    is_utc: bool
    """If not, the time is UTC only where the name has a Z after it."""


_PATTERNS = (
    _Pattern("HDSDR", rf"HDSDR_{_DATE}_{_TIME}(?P<z>Z?)_{_HERTZ}", False),
    _Pattern("SDR#", rf"SDRSharp_{_DATE}_{_TIME}(?P<z>Z?)_{_HERTZ}", False),
    _Pattern("SDRuno", rf"SDRuno_{_DATE}_{_TIME}(?P<z>Z?)_{_HERTZ}", False),
    _Pattern(
        "gqrx", rf"gqrx_{_DATE}_{_TIME}_(?P<frequency>\d{{1,12}})(_(?P<rate>\d{{1,10}})_fc)?", True
    ),
    _Pattern(
        "SatDump",
        rf"{_ISO_DATE}_{_DASHED_TIME}(-(?P<milli>\d{{3}}))?_(?P<rate>\d{{1,10}})SPS_{_HERTZ}",
        True,
    ),
    _Pattern(
        "SDR++", rf"{_HERTZ}_{_DASHED_TIME}_(?P<day>\d\d)-(?P<month>\d\d)-(?P<year>\d{{4}})", False
    ),
    _Pattern(
        "SDRangel",
        rf"{_ISO_DATE}T(?P<hour>\d\d)_(?P<minute>\d\d)_(?P<second>\d\d)_(?P<milli>\d{{3}})",
        True,
    ),
    # Its source puts a Z after the local time.
    _Pattern("HackRF", rf"HackRF_{_DATE}_{_TIME}Z_{_HERTZ}", False),
    _Pattern("SDRconnect", rf"SDRconnect_[a-z]+_{_DATE}_{_TIME}_{_HERTZ}", False),
    _Pattern(
        "SDR Console",
        rf"(?<!\d)(?P<day>\d\d)-(?P<month>[a-z]{{3}})-(?P<year>\d{{4}})[ _]{_TIME}"
        rf"(\.(?P<milli>\d{{3}}))?[ _]{_HERTZ}",
        False,
    ),
    _Pattern(
        "SigDigger",
        rf"sigdigger_({_DATE}_{_TIME}Z_)?(?P<rate>\d{{1,10}})_(?P<frequency>\d{{1,12}})_float32_iq",
        True,
    ),
    _Pattern(
        "KiwiSDR",
        rf"{_DATE}T{_TIME}Z_(?P<frequency>\d{{4,10}})(?=_(.*_)?{_KIWI_MODE}(?![a-z]))",
        True,
    ),
    # The user has replaced the program's name.
    _Pattern("HDSDR or SDR#", rf"{_DATE}_{_TIME}(?P<z>Z)_{_HERTZ}", False),
)
_AUDIO = {
    "HDSDR": r"Hz_AF",
    "SDR#": r"Hz_AF",
    "HDSDR or SDR#": r"Hz_AF",
    "SDR++": r"audio_\d+Hz",
    "gqrx": r"^(?!.*\d_fc).*\.wav$",
    "SDRconnect": r"SDRconnect_(?!IQ)",
    "KiwiSDR": rf"^(?!.*_iq(?![a-z])).*_{_KIWI_AUDIO}(?![a-z])",
}


class CaptureName(NamedTuple):
    program: str
    hints: Hints
    is_audio: bool
    """The file holds what the program demodulated, and not I and Q."""


def _time(fields: dict[str, str]) -> dt.datetime | None:
    if not fields["year"]:
        return None
    year, day = int(fields["year"]), int(fields["day"])
    month = fields["month"].lower()
    hour, minute, second = (int(fields[key]) for key in ("hour", "minute", "second"))
    number = int(month) if month.isdigit() else _MONTHS.index(month) + 1
    return dt.datetime(
        year, number, day, hour, minute, second, 1000 * int(fields.get("milli") or 0)
    )


def _hints(pattern: _Pattern, fields: dict[str, str], is_audio: bool) -> Hints:
    time = _time(fields)
    is_utc = pattern.is_utc or bool(fields.get("z"))
    utc = to_time("the name", time) if time else None
    hertz = float(fields.get("frequency") or 0) * _PREFIXES[fields.get("prefix", "").lower()]
    return Hints(
        f"its name, as {pattern.program} writes it",
        utc if is_utc else None,
        None if is_utc else time,
        None if is_audio else round(hertz, 3) or None,
        float(fields.get("rate") or 0) or None,
    )


def read_name(name: str) -> CaptureName | None:
    """Returns None if no program that we know makes such a name."""
    for pattern in _PATTERNS:
        if found := re.search(pattern.form, name, re.IGNORECASE | re.ASCII):
            audio = _AUDIO.get(pattern.program)
            is_audio = bool(audio and re.search(audio, name, re.IGNORECASE))
            try:
                hints = _hints(pattern, found.groupdict(), is_audio)
            except ValueError:
                return None
            return CaptureName(pattern.program, hints, is_audio)
    return None
