"""QT GUI blocks: a player for recordings, and the readings of a receiver and a carrier meter.

Each has its Qt widget as `widget`, to be put into a layout. Their message handlers only keep
values, which the widgets fetch on Qt's own thread. They never refer to the block, which could then
not be freed.
"""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import pmt

from ..bindings import native
from ..core.errors import Error
from ..core.optional import require
from ..core.options import kinds
from ..core.options.signatures import takes
from ..core.options.table import Option
from .messages import to_pmt, utc_text

_LABEL = Option(
    name="label", kind=kinds.TEXT, default="", label="Label", help="The title above the values."
)
_UNKNOWN = "-"


def _reading(values: Mapping[str, Any], key: str, form: str, unit: str) -> str:
    value = values.get(key, math.nan)
    return f"{value:{form}} {unit}".replace(",", " ") if math.isfinite(value) else _UNKNOWN


def _time_of(values: Mapping[str, Any]) -> str:
    return utc_text(native.Time(*values["time"])) if "time" in values else _UNKNOWN


def _values_in(message: Any) -> dict[str, Any]:
    """A message from the wrong port holds none."""
    values = pmt.to_python(message) if pmt.is_dict(message) and not pmt.is_pdu(message) else {}
    return values if isinstance(values, dict) else {}


class _Display(native.scripted_block):
    def __init__(self, *outputs: str) -> None:
        name = type(self).__name__
        if not require("PyQt5.QtWidgets", name).QApplication.instance():
            raise Error(f"{name} is a widget, so set the flowgraph's Generate Options to QT GUI")
        super().__init__(name, list(outputs), None, None)

    def _keep_latest(
        self, port: str, key_of: Callable[[Mapping[str, Any]], object]
    ) -> Mapping[object, Mapping[str, Any]]:
        """Returns a mapping that will hold the port's latest message with each key."""
        latest: dict[object, Mapping[str, Any]] = {}

        def take(message: Any) -> None:
            values = _values_in(message)
            latest[key_of(values)] = values

        self._listen(port, take)
        return latest


class player(_Display):
    """Plays, pauses and seeks in a source, and shows the UTC of the samples on screen.

    Its bar shows the recording's gaps in red. Connect the source's position port to it, and its
    command port to the source's.
    """

    def __init__(self) -> None:
        super().__init__("command")
        from .widgets.player import Player

        positions = self._keep_latest("position", lambda values: "paused" in values)
        self.widget = Player(lambda: positions.get(True, {}), self._send)

    def _send(self, key: str, value: object) -> None:
        command = pmt.dict_add(pmt.make_dict(), pmt.intern(key), to_pmt(value))
        self.message_port_pub(pmt.intern("command"), command)


class receiver_display(_Display):
    """Shows a receiver's locks, C/N0, Es/N0, sky frequency and counts of frames."""

    @takes(_LABEL, positional="label")
    def __init__(self, **options: Any) -> None:
        super().__init__()
        from .widgets.readout import Readout

        self._loops = self._keep_latest("status", lambda values: values.get("loop"))
        frames = self._frames = Counter[str]()
        self._listen("frames", lambda message: frames.update(["good"]))
        self._listen("failed", lambda message: frames.update(["failed"]))
        self.widget = Readout(options.get("label", ""), self.readings)

    def readings(self) -> dict[str, str]:
        """The values on screen, by their captions."""
        carrier, symbols = (self._loops.get(name, {}) for name in ("carrier", "symbols"))
        # Without a residual carrier, the demodulator follows the frequency.
        tuned = carrier or symbols
        is_on_sky = "sky_frequency_hz" in tuned

        def lock(loop: Mapping[str, Any]) -> str:
            return ("Locked" if loop["locked"] else "Searching") if loop else _UNKNOWN

        return {
            "Carrier": lock(tuned),
            "Symbols": lock(symbols),
            "Frequency": _reading(
                tuned, "sky_frequency_hz" if is_on_sky else "residual_hz", ",.2f", "Hz"
            ),
            "C/N0": _reading(tuned, "cn0_dbhz", ".1f", "dB-Hz"),
            "Es/N0": _reading(symbols, "es_n0_db", ".1f", "dB"),
            "Good frames": str(self._frames["good"]),
            "Failed frames": str(self._frames["failed"]),
        }


class carrier_display(_Display):
    """Shows the latest measurement of a carrier meter, with all its digits."""

    @takes(_LABEL, positional="label")
    def __init__(self, **options: Any) -> None:
        super().__init__()
        from .widgets.readout import Readout

        self._latest = self._keep_latest("measurement", lambda values: None)
        self.widget = Readout(options.get("label", ""), self.readings)

    def readings(self) -> dict[str, str]:
        """The values on screen, by their captions."""
        values = self._latest.get(None, {})
        return {
            "Time": _time_of(values),
            "Sky frequency": _reading(values, "sky_frequency_hz", ",.4f", "Hz"),
            "Residual": _reading(values, "residual_hz", ",.4f", "Hz"),
            "Standard error": _reading(values, "sigma_hz", ".4f", "Hz"),
            "C/N0": _reading(values, "cn0_dbhz", ".1f", "dB-Hz"),
        }
