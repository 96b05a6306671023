"""The ways in which a user may give a time."""

import datetime as dt
import numbers
import re
from dataclasses import dataclass

import numpy as np

from ..bindings import native
from .arguments import number
from .errors import ArgumentError

Instant = str | dt.date | np.datetime64 | native.Time
"""Text by date or by day of year, a datetime (UTC if it has no zone) or a datetime64."""

When = Instant | dt.time | dt.timedelta | np.timedelta64 | float
"""An instant, or the seconds from a recording's start."""

Position = native.Time | native.Elapsed | native.SampleIndex


_DAY_SECONDS = 86400


@dataclass(frozen=True)
class TimeOfDay:
    """A UTC time with no date. The recording gives the date."""

    on_first_day: native.Time
    """That time on 1 January 1970."""

    def near(self, first: native.Time, last: native.Time) -> native.Time:
        """Returns its earliest occurrence in a recording, or else the one nearest to that."""
        midnight = first.seconds - first.seconds % _DAY_SECONDS
        seconds, fraction = midnight + self.on_first_day.seconds, self.on_first_day.fraction
        times = (native.Time(seconds + days * _DAY_SECONDS, fraction) for days in (-1, 0, 1))
        return min(times, key=lambda time: max(first - time, time - last, 0))


class AfterStart(float):
    """Seconds that count from where the reading starts. They are written with a plus sign."""


Limit = native.Time | TimeOfDay | float
"""A place in a recording. A float is seconds from the first sample."""


def time_of_day(value: object) -> TimeOfDay | None:
    """Parses a time such as 12:00:05 or 9:30Z, or a datetime.time. None for anything else."""
    if isinstance(value, TimeOfDay):
        return value
    text = value.isoformat() if isinstance(value, dt.time) else value
    if not isinstance(text, str) or not re.match(r"\d\d?:\d\d", text := text.strip()):
        return None
    try:
        time = native.parse_time(f"1970-01-02T{text}".encode(errors="replace"))
    except ArgumentError:
        raise ArgumentError(f"{text[:40]!r} is not a time of day such as 12:00:05") from None
    return TimeOfDay(native.Time(time.seconds % _DAY_SECONDS, time.fraction))


def require_utc(name: object, time: native.Time | None, used: str) -> None:
    """Raises if the time only counts from a file's first sample, or from a radio's start."""
    if time is None or native.is_unset(time):
        raise ArgumentError(f"{name}: {native.no_utc_message(used)}")


def time_text(time: native.Time) -> str:
    """UTC in ISO 8601, or else the seconds from the start."""
    if not native.is_unset(time):
        return str(time)
    return f"{time - native.Time(0):.9f}".rstrip("0").removesuffix(".")


def to_nanoseconds(time: native.Time) -> int:
    """The value of a datetime64[ns]."""
    return time.seconds * 10**9 + round(time.fraction * 1e9)


def to_time(name: str, value: object) -> native.Time:
    """Converts a value to a time, keeping every digit that it was given with."""
    if isinstance(value, native.Time):
        return value
    if isinstance(value, dt.datetime) and value.utcoffset() is not None:
        value = value.astimezone(dt.timezone.utc)
    if isinstance(value, dt.date):
        value = value.isoformat()
    elif isinstance(value, np.datetime64):
        coarse = np.datetime_data(value.dtype)[0] in ("Y", "M", "W", "h")
        value = str(value.astype("datetime64[s]") if coarse else value)
    if not isinstance(value, str):
        raise ArgumentError(f"{name} is {value!r}; give a time such as '2026-02-08T12:00:00'")
    try:
        return native.parse_time(value.encode(errors="replace"))
    except ArgumentError as error:
        raise ArgumentError(f"{name}: {error}") from None


def to_seconds(name: str, value: object) -> float:
    """Converts a duration to seconds."""
    if isinstance(value, dt.timedelta):
        value = value.total_seconds()
    elif isinstance(value, np.timedelta64):
        value = value / np.timedelta64(1, "s")
    return number(name, value)


def to_position(name: str, value: object) -> native.Time | TimeOfDay | native.Elapsed:
    """An instant, or a duration or any number as seconds from the start."""
    if not isinstance(value, dt.timedelta | np.timedelta64 | numbers.Real):
        return time_of_day(value) or to_time(name, value)
    seconds = to_seconds(name, value)
    if seconds < 0:
        raise ArgumentError(f"{name} is {seconds} s; seconds from the start cannot be negative")
    return native.Elapsed(seconds)


def to_seek_position(value: object) -> Position | TimeOfDay:
    """Like to_position, but an integer is a sample index."""
    if isinstance(value, int | np.integer) and not isinstance(value, bool | np.timedelta64):
        return native.SampleIndex(max(-(2**62), min(int(value), 2**62)))
    return to_position("the position", value)


def rounded(time: native.Time, digits: int) -> native.Time:
    """The time with so many decimals of a second."""
    return time + (round(time.fraction, digits) - time.fraction)
