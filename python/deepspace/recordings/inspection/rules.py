"""What each specification asks of a header, and of one header after another."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from ...bindings import native

Table = npt.NDArray[Any]
Mask = npt.NDArray[np.bool_]

PHASE_TOLERANCE = 1e-4
"""The largest jump in phase that is no fault, in cycles."""
FREQUENCY_TOLERANCE = 0.01
"""The largest step in frequency that gets no note, in Hz: just over one step of the IFMS."""

_OLR_STEPS_KHZ = (
    (1, 50), (2, 100), (5, 250), (10, 500), (20, 1000), (25, 1000), (50, 2500), (100, 5000),
    (200, 10_000), (250, 10_000), (500, 25_000), (1000, 50_000), (2000, 100_000), (2500, 100_000),
)  # fmt: skip
"""0222-Science, section 3.2: all multiples of the first, up to the second."""


class Breach(NamedTuple):
    """The rows that break a rule. The text takes their values by format()."""

    rule: str
    rows: Mask
    text: str
    values: tuple[npt.NDArray[Any], ...] = ()
    fault: bool = True


@dataclass(frozen=True)
class Headers:
    """Each header beside the one before it."""

    now: Table
    before: Table
    joined: Mask
    """The record starts where the one before ends, in the same file."""
    samples: npt.NDArray[np.int64]
    samples_before: npt.NDArray[np.int64]


Rules = Callable[[Headers], Iterator[Breach]]


def _equal(now: Table, **wanted: int | str) -> Iterator[Breach]:
    for name, value in wanted.items():
        yield Breach(name, now[name] != value, f"{name} is {{!r}}, not {value!r}", (now[name],))


def _within(now: Table, **ranges: tuple[float, float]) -> Iterator[Breach]:
    for name, (low, high) in ranges.items():
        outside = (now[name] < low) | (now[name] > high)
        yield Breach(name, outside, f"{name} is {{}}, not from {low} to {high}", (now[name],))


def _whole(now: Table, *names: str) -> Iterator[Breach]:
    for name in names:
        yield Breach(name, now[name] % 1 != 0, f"{name} is {{}}, not a whole number", (now[name],))


def _fraction(table: Table) -> Any:
    """The part of a second after which each record starts."""
    is_rdef = "picoseconds" in (table.dtype.names or ())
    return table["picoseconds"] / 1e12 if is_rdef else table["second"] % 1


def _continuity(headers: Headers, oscillators: tuple[str, str], first: int) -> Iterator[Breach]:
    """The polynomial of one second must run into the next one's, and hold within a second."""
    now, before = headers.now, headers.before
    c, b = ([table[f"phase_{first + n}"] for n in range(4)] for table in (now, before))
    tau = (np.floor(now["second"]) != np.floor(before["second"])).astype(float)
    retuned = np.logical_or(*(now[name] != before[name] for name in oscillators))
    steady = headers.joined & ~retuned & ~np.isnan(c[1])
    jump = (now["turns"] - before["turns"] - tau * b[1]) + c[0] - b[0] - tau * (b[2] + b[3])
    step = c[1] - b[1] - tau * (2 * b[2] + 3 * b[3])
    # Where records have slipped to just before their seconds, the polynomials meet a second on.
    curve = c[2] - b[2] - 3 * tau * b[3], c[3] - b[3]
    later = jump + step + sum(curve)
    has_slipped = (_fraction(now) > 0.5) & (np.abs(later) < np.abs(jump))
    jump = np.where(has_slipped, later, jump)
    step = np.where(has_slipped, step + 2 * curve[0] + 3 * curve[1], step)
    broken = np.abs(jump - np.round(jump)) > PHASE_TOLERANCE
    stepped = np.abs(step) > FREQUENCY_TOLERANCE
    slipped = ~broken & (np.abs(jump) > 0.5)
    yield Breach("phase", steady & broken, "the phase jumps by {:.6f} cycles", (jump,))
    yield Breach("turns", steady & slipped, "the accumulated phase jumps by {:.0f} turns", (jump,))
    yield Breach("frequency", steady & stepped, "the frequency steps by {:.6g} Hz", (step,), False)
    yield Breach("retune", headers.joined & retuned, "a fixed oscillator changes", (), False)
    nan = np.isnan(c[1]) & ~(headers.joined & np.isnan(b[1]))
    yield Breach("nan", nan, "the polynomial is NaN from here: millisecond predicts", (), False)
    infinite = np.isinf(c).any(axis=0) | np.isnan(c[0])
    yield Breach("polynomial", infinite, "the polynomial is not finite")


def rdef(headers: Headers) -> Iterator[Breach]:
    now = headers.now
    yield from _equal(now, version=1)
    yield from _within(now, agency=(0, 3), phase_0=(-1, 1))
    yield from _whole(now, "rf_to_if", "turns")
    yield Breach("if_to_channel", ~np.isfinite(now["if_to_channel"]), "if_to_channel is not finite")
    ragged = now["sample_rate"] * now["bits"] % 16 != 0
    yield Breach("words", ragged, "{} samples do not fill whole words", (now["sample_rate"],))
    yield from _continuity(headers, ("rf_to_if", "if_to_channel"), 0)


def rdef_dsn(headers: Headers) -> Iterator[Breach]:
    now, rate = headers.now, headers.now["sample_rate"]
    yield from _within(now, picoseconds=(0, 100_000))
    moved = headers.joined & (now["picoseconds"] != headers.before["picoseconds"])
    yield Breach("delay", moved, "picoseconds changes to {}", (now["picoseconds"],))
    listed = np.any(
        [(rate % (s * 1000) == 0) & (rate <= top * 1000) for s, top in _OLR_STEPS_KHZ], 0
    )
    yield Breach("bandwidth", ~listed, "{} Hz is not a bandwidth of the DSN's receiver", (rate,))
    if "receiver" in (now.dtype.names or ()):
        yield from _within(
            now,
            uplink_band=(0, 5),
            downlink_band=(0, 5),
            track_mode=(1, 4),
            receiver=(31, 38),
            channel=(0, 127),
        )


def rdef_delta_dor(headers: Headers) -> Iterator[Breach]:
    now = headers.now
    yield from _whole(now, "if_to_channel")
    for name in now.dtype.names or ():
        if now[name].dtype.kind == "f":
            special = ~np.isfinite(now[name]) | ((now[name] == 0) & np.signbit(now[name]))
            yield Breach(
                f"special {name}", special, f"{name} is {{}}, which Delta-DOR forbids", (now[name],)
            )


def _counter(headers: Headers, name: str, modulus: int) -> Iterator[Breach]:
    now, before = headers.now[name], headers.before[name]
    skips = headers.joined & ((now - before) % modulus != 1)
    reset = skips & (now <= 1)
    yield Breach(name, skips & ~reset, f"{name} goes from {{}} to {{}}", (before, now))
    yield Breach("reset", reset, f"{name} starts again, after {{}}", (before,), False)


def rsr(headers: Headers) -> Iterator[Breach]:
    now = headers.now
    yield from _equal(
        now,
        label_version="2",
        label_class="I",
        major_class=21,
        format_code=0,
        secondary_type=104,
        secondary_length=220,
        data_type=10,
    )
    yield from _within(now, minor_class=(4, 5), sfdu_length=(240, 31 * 1024 - 1))
    yield from _whole(now, "turns")
    frequency = [now[f"frequency_{n}"] for n in (1, 2, 3)]
    for n in (1, 2, 3):
        error = n * now[f"phase_{n + 1}"] - frequency[n - 1]
        text = f"frequency_{n} and phase_{n + 1} disagree by {{:.6g}}"
        yield Breach(f"frequency_{n}", np.abs(error) > PHASE_TOLERANCE, text, (error,))
        tau = (n - 1) / 2
        error = now[f"channel_point_{n}"] - (
            frequency[0] + tau * (frequency[1] + tau * frequency[2])
        )
        text = f"channel_point_{n} is {{:.6g}} Hz off the polynomial"
        yield Breach(f"channel_point_{n}", np.abs(error) > FREQUENCY_TOLERANCE, text, (error,))
    yield from _counter(headers, "sequence", 2**16)
    yield from _continuity(headers, ("rf_to_if_mhz", "ddc_lo_mhz"), 1)


def rsr_dsn(headers: Headers) -> Iterator[Breach]:
    now = headers.now
    yield from _equal(now, minor_class=4, originator=48)
    yield from _within(
        now,
        receiver=(1, 16),
        channel=(1, 4),
        track_mode=(1, 3),
        attenuation=(0, 63),
        ddc_lo_mhz=(265, 375),
    )
    for name, allowed in (
        ("spc", (10, 21, 40, 60)),
        ("uplink_band", "SXK"),
        ("downlink_band", "SXK"),
    ):
        text = f"{name} is {{!r}}, not one of {', '.join(map(str, allowed))}"
        yield Breach(name, ~np.isin(now[name], np.array([*allowed])), text, (now[name],))
    rows = (now["sample_rate_khz"], now["bits"], headers.samples)
    listed = [
        native.standard_split("rsr", khz * 1000, bits) == n
        for khz, bits, n in zip(*rows, strict=True)
    ]
    text = "{} kHz at {} bits with {} samples in an SFDU is not in Table 3-1"
    yield Breach("table", ~np.array(listed, bool), text, rows)


def ifms(headers: Headers) -> Iterator[Breach]:
    now, before = headers.now, headers.before
    yield from _within(now, cfegain=(0, 650), timetag_secs=(0, 86399), ncoreset_t=(0, 863_999))
    divisor = now["samplerate"]
    yield Breach("samplerate", divisor % 8 != 0, "samplerate {} is not a multiple of 8", (divisor,))
    late = now["sweepchange"] >= headers.samples
    yield Breach("sweepchange", late, "sweepchange {} is beyond the frame", (now["sweepchange"],))
    for name in (f"subchan{n}_offset" for n in range(4)):
        moved = headers.joined & (now[name] != before[name])
        yield Breach(name, moved, f"{name} changes to {{}} within the dataset", (now[name],))
    yield from _counter(headers, "frameid", 2**32)
    swept = (
        before["sweeprate"] * 35e6 / 2**26 * headers.samples_before * before["samplerate"] / 17.5e6
    )
    step = (now["offsetfreq"] - before["offsetfreq"] - swept) * 35e6 / 2**32
    stepped = headers.joined & (before["sweepchange"] == 0) & (np.abs(step) > FREQUENCY_TOLERANCE)
    yield Breach("frequency", stepped, "the frequency steps by {:.6g} Hz", (step,), False)


def radioastron(headers: Headers) -> Iterator[Breach]:
    """Nothing is asked of the frame number, whose layout is not known."""
    now, before = headers.now, headers.before
    valid = [(each["synchronised"] != 0) & (each["header_1"] != "") for each in (now, before)]
    for name in ("receiver_mode", "formatter_mode"):
        changed = headers.joined & valid[0] & valid[1] & (now[name] != before[name])
        yield Breach(name, changed, f"{name} changes to {{}}", (now[name],), False)


STANDARD: dict[str, Rules] = {"rdef": rdef, "rsr": rsr, "ifms": ifms, "radioastron": radioastron}
DSN: dict[str, Rules] = {"rdef": rdef_dsn, "rsr": rsr_dsn}
DELTA_DOR: dict[str, Rules] = {"rdef": rdef_delta_dor}
