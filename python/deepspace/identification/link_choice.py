"""How decoding comes by its link: from keys, from a mission, or from the data."""

from collections.abc import Mapping

from ..core.errors import ArgumentError, Diagnosis, Note, NothingDecodedError, as_options, warn
from ..telemetry.decoding.inputs import TelemetryInput
from ..telemetry.link.file import keys_of, read_link
from ..telemetry.link.link import Link
from ..telemetry.link.missions import Mode, modes_of
from .advice import keys_between
from .choice import first_to_decode
from .findings import Findings
from .targets import Band, Target, find_all_links, find_best_link

_BLOCK_CODE_KEYS = ("turbo", "ldpc", "reed_solomon", "interleave", "sequential_codewords")


def nothing_decoded(source: TelemetryInput, diagnoses: list[Diagnosis]) -> NothingDecodedError:
    return NothingDecodedError(f"{source.name}: nothing decoded. {' '.join(diagnoses)}", diagnoses)


def _links_of(mode: Mode, source: TelemetryInput, keys: Mapping[str, object]) -> list[Link]:
    known = keys_of(mode.path)
    if source.kind not in ("frames", "sfdus"):
        return [read_link(known, **keys)]
    # A dump is past the block code, and its frames may have lost their CRC.
    whole = read_link(known)
    known = {
        name: value for name, value in known.items() if not name.startswith(_BLOCK_CODE_KEYS)
    } | {"frame_length": whole.frame_bytes or None}
    has_codewords = whole.sequential_codewords and not {"crc", "frame_length"} & set(keys)
    links = [read_link(whole if has_codewords else known, **keys)]
    if source.kind == "frames" and whole.crc and not {"crc", "frame_length"} & set(keys):
        links.append(
            read_link(known | {"crc": False, "frame_length": whole.frame_bytes - 2}, **keys)
        )
    return links


def _of_mission(mission: str, source: TelemetryInput, keys: Mapping[str, object]) -> Link:
    modes = modes_of(mission)
    if source.kind == "recording" and "modulation" not in keys:
        title, modes = modes[0].mission, [mode for mode in modes if not mode.needs_symbols]
        if not modes:
            raise ArgumentError(
                f"{title} sends FSK, which is decoded from soft symbols; make those with GNU "
                "Radio's Quadrature Demod and Symbol Sync, and save them as a .f32 file"
            )
    choices = {
        link: mode for mode in reversed(modes) for link in reversed(_links_of(mode, source, keys))
    }
    links = list(reversed(choices))
    chosen = first_to_decode(source, links) if len(links) > 1 else None
    if len(modes) > 1 and source.kind != "frames":
        said = f"is {choices[chosen].name}" if chosen else f"fits no mode of {modes[0].mission}"
        warn(Note(f"{source.name} {said}"))
    if note := choices[chosen or links[0]].note:
        warn(Note(note))
    # The slowest is the likeliest to fit the sample rate, and so to get as far as advice.
    return chosen or min(
        links, key=lambda link: link.symbol_rates if source.kind == "recording" else ()
    )


def _marker_in(keys: Mapping[str, object]) -> str | None:
    return str(keys["marker"]) if "marker" in keys else None


def links_of_all(
    source: TelemetryInput, keys: Mapping[str, object]
) -> tuple[Band, list[tuple[Target, Link]]]:
    """Returns each signal that has a link, and warns of the others."""
    band, targets = find_all_links(source, _marker_in(keys))
    for number, signal, found in targets:
        if not found.frames:
            warn(f"signal {number}, at {signal.offset_hz:.0f} Hz, has no link. {found.stopped}")
    links = [
        (x, _accepted(source, x.found, keys, f"signal {x.number}"))
        for x in targets
        if x.found.frames
    ]
    if not links:
        text = f"None of the {len(band.signals)} signals that a survey lists has a link."
        raise nothing_decoded(source, [Diagnosis(text, "no_link")])
    return band, links


def _identified(source: TelemetryInput, keys: Mapping[str, object]) -> Link:
    hertz = Link.option("carrier_offset").parse(keys.get("carrier_offset"))
    found = find_best_link(source, _marker_in(keys), hertz)
    if found.frames and found.other_signals:
        others = f"{found.other_signals} other signal(s)"
        warn(Note(f"{source.name}: its band has {others}; `all` decodes each"))
    # The signal's own place is better than one that was given roughly.
    own = {x: keys[x] for x in keys if x != "carrier_offset" or x not in found.keys}
    return _accepted(source, found, own, source.name)


def _accepted(
    source: TelemetryInput, found: Findings, keys: Mapping[str, object], name: str
) -> Link:
    if not found.frames:
        reached = "; ".join(f"{each.subject.lower()}: {each.finding}" for each in found.evidence)
        text = f"Found {reached}. " * bool(reached) + found.stopped
        raise nothing_decoded(source, [Diagnosis(text, "no_link")])
    warn(Note(f"{name}: its link is {as_options(keys_between(Link(), found.link()))}"))
    if not found.is_sure:
        warn("The marker is only a guess, and no check proves these frames. They may be wrong.")
    elif not found.is_checked and source.kind not in ("frames", "sfdus"):
        warn("No block code or CRC was found, so these frames may hold errors.")
    return read_link(found.keys, **keys)


def choose_link(
    source: TelemetryInput, mission: str | None, auto: bool, keys: Mapping[str, object]
) -> Link:
    if mission and auto:
        raise ArgumentError("give `mission` or `auto`, not both")
    if not (mission or auto or keys) and source.kind in ("recording", "symbols"):
        raise ArgumentError(
            "no link is given; find it with `auto`, name a `mission`, or describe it with `link` "
            "or with keys such as `symbol_rate` and `frame_length`"
        )
    if mission:
        return _of_mission(mission, source, keys)
    return _identified(source, keys) if auto else read_link(keys)
