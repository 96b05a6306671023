"""The block that measures a carrier."""

from dataclasses import replace
from functools import partial
from typing import Any

from ..bindings import native
from ..core.errors import Error, redirected
from ..core.options.common import InputOptions
from ..core.options.signatures import takes
from ..core.stream import Samples
from ..science.carrier import Meter
from ..science.finder import Finder
from ..science.measurement import columns
from ..science.options import Measuring
from .logs import log
from .messages import to_dict
from .setters import changing


def _measurements(meter: Meter, samples: Samples | None, marks: native.Marks) -> list[Any]:
    try:
        with redirected(partial(log, "carrier_meter")):
            rows = meter.close() if samples is None else meter.push(samples, marks)
    except MemoryError:
        raise Error("there is not enough memory for this integration") from None
    return [to_dict(dict(zip(columns(connected=False), row, strict=False))) for row in rows]


class carrier_meter(native.scripted_sink):
    """Measures the frequency and the strength of the strongest carrier, once per integration."""

    @takes(
        *(each for each in Measuring.options() if each.name != "connect"),
        *InputOptions.options(),
        positional="integration",
    )
    def __init__(self, **options: Any) -> None:
        given = InputOptions.take_from(options)
        self._settings = Measuring(**options)
        self._meter = Meter(Finder(self._settings), live=True)
        work = partial(_measurements, self._meter)
        super().__init__(
            "carrier_meter", "measurement", given.input_rate, given.delay, given.swap_iq, work
        )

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

    def set_max_drift(self, hz_per_second: float, *, forgiving: bool = False) -> None:
        """Change the fastest drift that is followed."""
        self._change(forgiving, max_drift=hz_per_second)

    def set_integration(self, seconds: float, *, forgiving: bool = False) -> None:
        """Change the length of the measurements after the one in progress."""
        self._change(forgiving, integration=seconds)
