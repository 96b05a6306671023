"""Writes a recording of a carrier or a downlink in noise."""

import difflib
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from ..core.errors import ArgumentError, warn
from ..core.options.signatures import takes
from ..files.inputs_in_use import claiming_inputs
from ..files.paths import PathLike, path_text
from ..predicts.options import PredictOptions
from ..predicts.reading import load_predicts
from ..recordings.convert import store_or_advise
from ..recordings.outputs import output_format
from ..telemetry.link.budget import LEAST_MARGIN_DB
from ..telemetry.link.file import MISSION, LinkLike, read_link
from ..telemetry.link.link import Link
from . import ifms, radioastron, session
from .carrier import Carrier
from .downlink import Downlink
from .options import Simulating


class _Usual(NamedTuple):
    duration: float
    sample_rate: float
    cn0_dbhz: float


_USUAL = {"": _Usual(10, 16e3, 45), "radioastron": _Usual(0.1, radioastron.RATE, 70)}


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """What has been simulated. `link` and `eb_n0_db` are None for a plain carrier."""

    files: tuple[Path, ...]
    format: str
    sample_rate: float
    frequency_hz: float
    offset_hz: float
    """The carrier starts so far above that frequency, or above its predicts."""
    doppler_rate: float
    cn0_dbhz: float
    link: Link | None
    eb_n0_db: float | None


def _downlink(link: Link, wanted: Simulating) -> Downlink | None:
    """Returns None for a plain carrier. A spacecraft id alone does not make a link."""
    described = [name for name in link.changed() if name != "spacecraft"]
    described += [] if wanted.eb_n0 is None else ["eb_n0"]
    described += ["payload"] * (wanted.payload != "text")
    if not described:
        return None
    if link.symbol_rate is None:
        raise ArgumentError(
            f"`{described[0]}` describes a telemetry link, and the link needs symbol_rate; give "
            "`symbol_rate` too, or leave it out for a plain carrier"
        )
    if wanted.cn0 is not None and wanted.eb_n0 is not None:
        raise ArgumentError("give `cn0`, the total power, or `eb_n0`, not both")
    return Downlink(link.for_sending().with_length(), wanted.clock_error, wanted.payload)


def _offset(wanted: Simulating, link: Link, rate: float) -> float:
    if wanted.offset is not None or link.carrier_offset is None:
        return rate / 10 if wanted.offset is None else wanted.offset
    is_in_sky = abs(link.carrier_offset - wanted.frequency) < abs(link.carrier_offset) > rate / 2
    return link.carrier_offset - wanted.frequency * is_in_sky


def _store(
    carrier: Carrier, path: Path, name: str, wanted: Simulating, spacecraft: int | None
) -> list[Path]:
    ids = {"station": wanted.station, "spacecraft": spacecraft}
    header = {key: value for key, value in ids.items() if value is not None}
    stream = carrier.stream()
    if name in ("ifms", "radioastron") and header and not carrier.downlink:
        warn(f"this format's headers hold no {' or '.join(header)} id, so it is left out")
    if name == "ifms":
        return ifms.store_dataset(carrier, path, wanted.bits, wanted.overwrite)
    if name == "radioastron":
        return radioastron.store_rdf(carrier, path, wanted.overwrite)
    stream.provenance = replace(stream.provenance, header=header)
    bits = wanted.bits if name in ("rdef", "rsr", "vdif") else None
    return [
        *store_or_advise(stream, path, format=name, bits=bits, overwrite=wanted.overwrite).files
    ]


def _session(folder: Path, wanted: Simulating, others: list[str]) -> Simulation:
    used = ("to", "duration", "start_time", "frequency", "cn0", "seed", "overwrite")
    if unused := [name for name in (*wanted.changed(), *others) if name not in used]:
        raise ArgumentError(f"a session of Delta-DOR takes no `{unused[0]}`")
    return Simulation(
        files=tuple(session.store_session(folder, wanted)),
        format="delta-dor",
        sample_rate=session.QUASAR_RATE,
        frequency_hz=wanted.frequency,
        offset_hz=0.0,
        doppler_rate=0.0,
        cn0_dbhz=session.TONE_DBHZ if wanted.cn0 is None else wanted.cn0,
        link=None,
        eb_n0_db=None,
    )


@takes(*Simulating.options(), MISSION, *PredictOptions.options(), any_key=True)
@claiming_inputs()
def simulate(output: PathLike, link: LinkLike = None, **options: Any) -> Simulation:
    """Write a carrier with Doppler and white noise, in any format of `convert`, IFMS or RDF.

    With a link, given as for `read_link`, the carrier bears frames of numbered packets.
    """
    wanted, given = Simulating.take_from(options), PredictOptions.take_from(options)
    for name in options.keys() - {MISSION.name, *(each.name for each in Link.options())}:
        if near := difflib.get_close_matches(name, [x.name for x in Simulating.options()], 1):
            raise ArgumentError(f"{name!r} is not an option; did you mean {near[0]}?")
    link = read_link(link, **options)
    link = link if wanted.spacecraft is None else replace(link, spacecraft=wanted.spacecraft)
    path, downlink = Path(path_text(output)), _downlink(link, wanted)
    name = wanted.to or output_format(path, "to")
    if name == "delta-dor":
        return _session(path, wanted, [*link.changed(), *given.changed()])
    usual = _USUAL.get(name, _USUAL[""])
    cn0, eb_n0 = usual.cn0_dbhz if wanted.cn0 is None else wanted.cn0, wanted.eb_n0
    if downlink:
        if eb_n0 is None:
            enough = link.threshold_db + LEAST_MARGIN_DB
            eb_n0 = enough if wanted.cn0 is None else round(cn0 - downlink.pt_n0_dbhz(0), 2)
        cn0 = downlink.pt_n0_dbhz(eb_n0)
    rate = wanted.sample_rate or max(usual.sample_rate, downlink.ample_rate() if downlink else 0)
    profile = None if wanted.predicts is None else load_predicts(wanted.predicts, given)
    carrier = Carrier(
        start=wanted.start_time,
        duration=usual.duration if wanted.duration is None else wanted.duration,
        sample_rate=ifms.nearest_rate(rate) if name == "ifms" else Fraction(rate),
        frequency=wanted.frequency,
        offset=_offset(wanted, link, rate),
        doppler_rate=0 if profile else wanted.doppler_rate,
        downlink=downlink,
        profile=profile,
        cn0_dbhz=cn0,
        steered=wanted.steered,
        level={1: 0.5, 2: 0.5, 4: 0.35}.get(wanted.bits, 0.18),
        seed=wanted.seed,
        swap_iq=wanted.swap_iq,
    )
    return Simulation(
        files=tuple(_store(carrier, path, name, wanted, link.spacecraft)),
        format=name,
        sample_rate=float(carrier.sample_rate),
        frequency_hz=carrier.frequency,
        offset_hz=carrier.offset,
        doppler_rate=carrier.doppler_rate,
        cn0_dbhz=cn0,
        link=downlink.link if downlink else None,
        eb_n0_db=eb_n0,
    )
