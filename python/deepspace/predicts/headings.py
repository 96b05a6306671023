"""What the names of a table's columns say about them."""

import re

from ..core.errors import ArgumentError, FormatError
from .curve import DAY_SECONDS
from .rows import OTHER_ZONES, split
from .series import TIME_SCALES, Quantity

AU_KM = 149_597_870.7
_KM = {"km": 1.0, "k": 1.0, "m": 1e-3, "cm": 1e-5, "mm": 1e-6, "au": AU_KM}
_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": DAY_SECONDS}
_SPEED = re.compile(
    r"(?i)(?<![a-z])(km|cm|mm|m|au|k(?=ps))"
    r"(?:(?:\s*/\s*|[_ ]per[_ ]|[_ ])(s|sec|second|min|h|hr|hour|d|day)"
    r"|(?:(?<=km)|(?<=[km])p|(?<=(?<![a-z])m))(s))"
    r"(?![a-z]|\^?[2\u00b2]|/)"
)
_OTHER_UNITS = {"ppm", "ppb", "thz", "uhz", "kc", "mc", "rad", "deg", "cycles", "percent", "rpm"}
_OTHER_UNITS |= {
    "db",
    "dbm",
    "bin",
    "bins",
    "ratio",
    "factor",
    "m",
    "mph",
    "kt",
    "knots",
    "ft",
    "mi",
    *_KM,
}
_UPLINK_WORDS = {"uplink", "up", "tx", "transmit"}
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_TIME_WORDS = {"time", "date", "datetime", "timestamp", "epoch", "t", "mjd", "jd", "unix", "zeit"}
_TIME_WORDS |= {"utc", "ut", "tdb", "tai", "tt", "gps", "seconds", "posix"}
_NOT_THE_CARRIER = {"rate", "dot", "drift", "sigma", "error", "err", "std", "tuning", "residual"}
_NOT_THE_CARRIER |= {*_UPLINK_WORDS, "rest", "nominal", "lo"}
_GEOMETRY = {"az", "azimuth", "el", "elev", "elevation", "alt", "altitude", "ra", "dec", "range"}
_GEOMETRY |= {"distance", "lat", "lon", "loss", "snr", "power", "delay"}


def words(name: str) -> list[str]:
    """Splits a name such as FreqMHz, time_TDB or Range Rate (km/s) into words in lower case."""
    name = re.sub(r"(?i)([kmg]?hz)", r" \1 ", name.replace("mHz", " millihertz "))
    name = re.sub(r"(?<=[a-z])(?=[A-Z](?!z))", " ", name.replace("kHz", "khz"))
    return re.findall(r"[^\W\d_]+", name.lower())


def names_in(line: str, separator: str) -> list[list[str]]:
    """Returns the ways in which a line may be cut into the names of columns."""
    line = line.lstrip("#*%!/ ")
    if separator:
        return [split(line, separator), split(line, ","), *names_in(line, "")]
    with_units = re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?", line)
    return [with_units, re.split(r"\s{2,}|\t", line), split(line, ",")]


def is_time(name: str) -> bool:
    return bool(_TIME_WORDS.intersection(words(name)))


def is_unit(name: str) -> bool:
    return set(words(name)) <= {*_HERTZ, "km", "m", "s", "deg", "db", "utc", "tdb", "tt", "tai"}


def hertz_in(name: str) -> float | None:
    """Returns the size of the unit that a name has. A unit after a number is part of a title."""
    own = words(re.sub(r"(?i)\d ?[kmg]?hz", "", name))
    if "millihertz" in own:
        raise FormatError(f"the unit in {name!r} could be millihertz or megahertz; write MHz")
    return next((_HERTZ[word] for word in own if word in _HERTZ), None)


def km_per_s_in(name: str) -> float | None:
    """Returns the size of the unit of speed that a name has."""
    found = _SPEED.search(re.sub(r"(?<=[a-z])(?=K?[KM])", " ", name))
    return _KM[found[1].lower()] / _SECONDS[(found[2] or found[3])[0].lower()] if found else None


def has_other_unit(name: str) -> bool:
    """Whether a name has a unit that is not a plain multiple of the hertz."""
    if hertz_in(name):
        return bool(re.search(r"(?i)hz\s*(/|_per_|[_ ]s(ec)?\b)|db[-_ ]?hz", name))
    return bool(re.search(r"[(\[].*[^\s)\]]|%", name) or _OTHER_UNITS.intersection(words(name)))


def is_frequency(name: str) -> bool:
    """Whether a name with no unit is that of a frequency, if not that of the carrier's."""
    own = set(words(name))
    is_named = any(word.startswith("freq") for word in own) or own & _UPLINK_WORDS
    return bool(quantity_of(name) or (is_named and not own & {"rate", "dot", "drift"}))


def uplink_columns(names: list[str]) -> list[int]:
    return [
        place
        for place, name in enumerate(names)
        if _UPLINK_WORDS.intersection(words(name))
        and is_frequency(name)
        and not (is_time(name) or has_other_unit(name))
    ]


def scale_in(text: str) -> str | None:
    """Returns the time scale that a name or a title states."""
    if zone := OTHER_ZONES.search(text.replace("_", " ")):
        raise FormatError(f"its times are not UTC, but {zone[0]!r}; write them in UTC")
    own = {{"tdt": "tt", "et": "tdb", "jdtdb": "tdb", "jdtt": "tt"}.get(w, w) for w in words(text)}
    named = [scale for scale in TIME_SCALES if scale.lower() in own]
    if len(named) > 1:
        raise FormatError(f"{text[:60]!r} names both {named[0]} and {named[1]}; leave one")
    return named[0] if named else None


def quantity_of(name: str) -> Quantity | None:
    own = set(words(name))
    is_speed = own & {"rr", "deldot", "rangerate", "velocity", "rv"} or (
        "rate" in own and own & {"range", "delta"}
    )
    if is_speed or (km_per_s_in(name) and own & {"rate", "doppler", "radial"}):
        return Quantity.RANGE_RATE
    if own & _NOT_THE_CARRIER or re.search(r"(?i)hz[/_ ](per[_ ])?s(ec)?\b", name):
        return None
    if own & {"doppler", "dop", "offset", "shift", "df"}:
        return Quantity.OFFSET
    is_named = any(word.startswith("freq") for word in own) or own & {"f", "sky", "downlink"}
    return Quantity.FREQUENCY if is_named or own & _HERTZ.keys() else None


def is_something_else(name: str) -> bool:
    """Whether a column is known not to hold what can be steered by."""
    own = set(words(name))
    return quantity_of(name) is None and bool(own & (_GEOMETRY | {"rate", "sigma", "drift"}))


def named_column(path: str, names: list[str], count: int, wanted: str) -> int:
    """Finds the column that the user has asked for."""
    if wanted.isdigit() and 1 <= int(wanted[:9]) <= count:
        return int(wanted) - 1
    for fits in (
        lambda name: name.lower() == wanted.lower(),
        lambda name: words(name) == words(wanted) != [],
        lambda name: words(name)[: len(words(wanted))] == words(wanted) != [],
    ):
        if len(found := [place for place, name in enumerate(names) if fits(name)]) == 1:
            return found[0]
    held = ", ".join(names[:40]) or f"no names, and are numbered 1 to {count}"
    raise ArgumentError(f"{path}: has no one column {wanted!r}; its columns are: {held}")


def likely_column(path: str, names: dict[int, str]) -> int:
    """Chooses a column of sky frequencies, or else of offsets, or else of range rates."""
    sky = [place for place, name in names.items() if "sky" in words(name) and quantity_of(name)]
    for quantity in Quantity:
        found = sky or [place for place, name in names.items() if quantity_of(name) is quantity]
        if len(found) == 1:
            return found[0]
        if found:
            listed = ", ".join(names[place] for place in found)
            raise ArgumentError(f"{path}: could be read by {listed}; choose with `column`")
    if len(names) == 1 and not is_something_else(*names.values()):
        return next(iter(names))
    raise FormatError(
        f"{path}: has no column that is named as a frequency, a Doppler offset or a range rate, "
        f"only {', '.join(list(names.values())[:40])}; if one is, choose it with `column`"
    )
