"""The block that measures a carrier."""

from dataclasses import replace
from functools import partial
from typing import Any

from ..core.options.common import InputOptions
from ..core.options.signatures import takes
from ..science.carrier.measurement import Measurement, columns
from ..science.carrier.meter import CarrierMeter
from ..science.carrier.options import Measuring
from .messages import to_dict
from .setters import changing
from .stages import StageBlock


def _message(names: tuple[str, ...], row: Measurement) -> Any:
    return to_dict({name: getattr(row, name) for name in names})


class carrier_meter(StageBlock):
    """Measures the frequency and the strength of a carrier, once per integration."""

    @takes(*Measuring.options(), *InputOptions.options(), positional="integration")
    def __init__(self, **options: Any) -> None:
        given = InputOptions.take_from(options)
        self._settings = Measuring(**options)
        self._meter = CarrierMeter(self._settings, live=True)
        to_message = partial(_message, columns(self._settings.connect))
        super().__init__("carrier_meter", self._meter, given, "measurement", to_message)

    def _change(self, forgiving: bool, **options: Any) -> None:
        with changing(self, forgiving):
            settings = replace(self._settings, **options)
            self._meter.change(settings)
            self._settings = settings

    def set_near(self, hz: float | None, *, forgiving: bool = False) -> None:
        """Move the search, from the next measurement on. None searches the whole band."""
        self._change(forgiving, near=hz)

    def set_width(self, hz: float | None, *, forgiving: bool = False) -> None:
        """Change the width of the search."""
        self._change(forgiving, width=hz)

    def set_max_drift(self, hz_per_second: float | None, *, forgiving: bool = False) -> None:
        """Change the fastest drift that is followed."""
        self._change(forgiving, max_drift=hz_per_second)

    def set_integration(self, seconds: float, *, forgiving: bool = False) -> None:
        """Change the length of the measurements after the one in progress."""
        self._change(forgiving, integration=seconds)
