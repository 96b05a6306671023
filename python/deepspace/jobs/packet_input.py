"""The packets of any inputs: files of packets, and whatever can be decoded."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..core.errors import ArgumentError, warn_all
from ..core.options.table import Option
from ..files.inputs_in_use import note_read
from ..files.location import Location
from ..identification.advice import explain_contents
from ..telemetry.decoding.inputs import INPUT_OPTIONS, file_at
from ..telemetry.delivery.delivery import Delivery, Kept
from ..telemetry.link.file import MISSION, LinkLike, keys_of
from ..telemetry.packet_files import holds_packets, read_packets
from ..telemetry.packets import Packet
from .batch import each_named, listed_inputs
from .decode import AUTO, sources_of
from .decode_inputs import Began, Ended, FrameJob, Numbered

PACKET_INPUT: tuple[Option, ...] = (MISSION, AUTO, *INPUT_OPTIONS)


def _packet_file(source: Any, form: str | None) -> Location | None:
    if not isinstance(source, str | Path):
        return None
    file = file_at(str(source))
    return file if form == "packets" or (not form and holds_packets(file)) else None


def _decoded(job: FrameJob, given: Numbered) -> Iterator[Packet]:
    kept, items = Kept(), job(given)
    began: Began = next(items)
    delivery = Delivery(began.link, encapsulation=True, kept=kept)
    for item in items:
        if isinstance(item, Ended):
            delivery.flush()
            warn_all(explain_contents(delivery, item.tally.sample))
        else:
            delivery.push(item)
        found, kept.packets, kept.frames = kept.packets, [], []
        yield from found


def packets_in(inputs: Any, link: LinkLike, options: dict[str, Any]) -> Iterator[Packet]:
    """It claims the inputs at once, and reads them as it is asked. Packets may be inputs too."""
    given = listed_inputs(inputs)
    if all(isinstance(each, Packet) for each in given):
        return iter(given)
    mission, auto = options.pop("mission", None), options.pop("auto", False)
    files = [_packet_file(each, options.get("format")) for each in given]
    if all(files) and (unused := [name for name in options if name != "format"]):
        raise ArgumentError(f"{given[0]}: holds packets already, so `{unused[0]}` has no effect")
    keys = keys_of(link) | keys_of(
        {x: options[x] for x in options.keys() - {x.name for x in INPUT_OPTIONS}}
    )
    job, parts = FrameJob(mission, auto, keys, True), list[Iterator[Packet]]()
    for file, group in itertools.groupby(zip(files, given, strict=True), lambda pair: pair[0]):
        if file:
            note_read(file.text)
            parts += [read_packets(file) for _ in group]
            continue
        for source in sources_of([each for _, each in group], dict(options), True):
            packets = _decoded(job, Numbered(0, source))
            parts.append(each_named(packets, source.name) if given[1:] else packets)
    return itertools.chain(*parts)
