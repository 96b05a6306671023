"""The block that gives the values in packets."""

from typing import Any

import pmt

from ..bindings import native
from ..core.options.signatures import takes
from ..files.paths import PathLike
from ..telemetry.packets import apid_of
from ..telemetry.values.definition import ROOT_CONTAINER, Definition, plain_values
from .inputs import claims_its_inputs
from .logs import log
from .messages import Messages, to_dict


def _storable(value: Any) -> Any:
    """A message's integers have 64 bits, with a sign."""
    return str(value) if isinstance(value, int) and not -(2**63) <= value < 2**63 else value


class packet_parser(native.scripted_block):
    """Sends the calibrated values of each packet as a dict, by a definition in XTCE."""

    @takes(ROOT_CONTAINER)
    @claims_its_inputs
    def __init__(self, path: PathLike, **options: Any) -> None:
        definition = Definition(path, options.get("root_container"))

        def handle(pdu: Any) -> Messages:
            packet = native.from_pdu(pdu)
            apid = apid_of(packet.data) if packet.data[1:] else None
            if not (found := definition.values_of(packet.data, apid)):
                return [(1, pdu)]
            values = {name: _storable(x) for name, x in plain_values(found[1]).items()}
            own = {"kind": found[0], "earth_received_time": packet.earth_received_time}
            return [(0, to_dict(values | own, pmt.make_dict()))]

        def finish() -> Messages:
            for text in definition.diagnoses():
                log("packet_parser", text)
            return []

        super().__init__("packet_parser", ["values", "unknown"], handle, finish)
