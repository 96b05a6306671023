"""The blocks at the two ends of RadioAstron's downlink."""

from typing import Any, NamedTuple

from ..bindings import native
from ..core.options.signatures import takes
from ..formats.radioastron import modes
from ..formats.radioastron.link_options import DEFRAMER_INPUT, USUAL_RATE, Formatting
from ..formats.read_options import ReadOptions

_AS_FOR_THE_SOURCE = [ReadOptions.option(name) for name in ("output", "mode", "band", "link_rate")]


class DeframerCounts(NamedTuple):
    """The frames of RadioAstron's downlink so far, and the bytes with wrong parity."""

    frames: int
    lost: int
    parity_errors: int
    """The bytes with wrong parity, in both streams together."""


class radioastron_deframer(native.radioastron_deframer):
    """Finds the frames of RadioAstron's downlink, under any rotation or mirroring of its QPSK."""

    @takes(DEFRAMER_INPUT, *_AS_FOR_THE_SOURCE, positional="input")
    def __init__(self, **options: Any) -> None:
        is_qpsk = options.pop("input", DEFRAMER_INPUT.default) == "qpsk"
        given = ReadOptions(path="", **options)
        rate, frequencies = modes.setup(given.mode, given.band, given.link_rate)
        sidebands = modes.OUTPUTS[given.output]
        super().__init__(
            native.DeframerOptions(is_qpsk, sidebands, rate or USUAL_RATE, frequencies)
        )

    def counts(self) -> DeframerCounts:
        """Count the frames that were found and lost, and their parity errors."""
        return DeframerCounts(*self._counts())


class radioastron_formatter(native.radioastron_formatter):
    """Makes RadioAstron's downlink from the signs of its four sidebands."""

    @takes(*Formatting.options(), positional="output")
    def __init__(self, **options: Any) -> None:
        super().__init__(Formatting(**options).formatter_options())
