"""The blocks at the two ends of RadioAstron's downlink."""

from collections.abc import Iterable
from typing import NamedTuple

from ..arguments import choice, whole
from ..bindings import native
from ..errors import ArgumentError
from ..recordings.radioastron_modes import OUTPUTS, Band, setup

_IS_QPSK = {"qpsk": True, "dibits": False}
_USUAL_RATE = 72e6


class DeframerCounts(NamedTuple):
    frames: int
    lost: int
    parity_errors: int
    """Bytes, in both streams."""


class radioastron_deframer(native.radioastron_deframer):
    """Finds the frames of the downlink, and sends each header on the port `header`.

    Args:
        input: "qpsk" symbols near the diagonals, or "dibits", one in a byte.
        output, mode, band, link_rate: As for `radioastron_source`.
    """

    def __init__(
        self,
        input: str = "qpsk",
        *,
        output: str = "complex",
        mode: str | None = None,
        band: Band | None = None,
        link_rate: float | None = None,
    ) -> None:
        rate, frequencies = setup(mode, band, link_rate)
        forms = choice("input", input, _IS_QPSK), choice("output", output, OUTPUTS)
        super().__init__(native.DeframerOptions(*forms, rate or _USUAL_RATE, frequencies))

    def counts(self) -> DeframerCounts:
        return DeframerCounts(*self._counts())


def _bytes(name: str, values: Iterable[int], count: int) -> list[int]:
    found = [whole(name, value, 256) for value in values] if isinstance(values, Iterable) else []
    if len(found) != count:
        raise ArgumentError(f"{name} is {values!r}; it must be {count} bytes")
    return found


class radioastron_formatter(native.radioastron_formatter):
    """Makes the downlink from the signs of USB1, LSB1, USB2 and LSB2.

    Args:
        output: "qpsk" symbols, or "dibits", one in a byte with stream 1 in the higher bit.
        test: 1 repeats the sync code, with no frames. 2 sends 0101... in place of the data.
        link_rate: For the time tags.
        telemetry, power_levels, receiver_mode, formatter_mode, combined_mode: For each header.
    """

    def __init__(
        self,
        output: str = "qpsk",
        *,
        test: int = 0,
        link_rate: float = _USUAL_RATE,
        telemetry: Iterable[int] = bytes(10),
        power_levels: Iterable[int] = (0, 0),
        receiver_mode: int = 0,
        formatter_mode: int = 0,
        combined_mode: int = 0,
    ) -> None:
        options = native.FormatterOptions(
            choice("output", output, _IS_QPSK),
            whole("test", test, 3),
            setup(None, None, link_rate).link_rate or _USUAL_RATE,
            _bytes("telemetry", telemetry, 10),
            _bytes("power_levels", power_levels, 2),
            whole("receiver_mode", receiver_mode, 256),
            whole("formatter_mode", formatter_mode, 256),
            whole("combined_mode", combined_mode, 256),
        )
        super().__init__(options)
