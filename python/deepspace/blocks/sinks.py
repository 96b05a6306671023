"""Blocks that record a complex stream."""

from typing import Any, ClassVar

from ..bindings import native
from ..core.options.signatures import takes
from ..core.reports import WriteStatistics
from ..files.paths import PathLike
from ..formats.destination import Destination
from .alerts import show_failures
from .setters import changing


def gain_factor(gain: float | str) -> float | None:
    """Checks a gain. None stands for auto."""
    parsed: float | str = Destination.option("gain").parse(gain)
    return None if isinstance(parsed, str) else parsed


class _Sink(native.sink):
    _format: ClassVar[str]

    @takes(*Destination.options())
    def __init__(self, path: PathLike, **options: Any) -> None:
        """strftime fields in `path` take the UTC time of each file's first sample."""
        destination = Destination(path=path, format=self._format, **options)
        super().__init__(destination.write_options())
        if destination.show_errors:
            show_failures()

    def set_recording(self, recording: bool, *, forgiving: bool = False) -> None:
        """Close the file, or go on in the next of the series."""
        with changing(self, forgiving):
            self._set_recording(bool(recording))

    def set_frequency(self, hz: float | None, *, forgiving: bool = False) -> None:
        """Give the sky frequency of the samples to come. With None, later tags give it."""
        with changing(self, forgiving):
            self._set_frequency(Destination.option("frequency").parse(hz))

    def set_gain(self, gain: float | str, *, forgiving: bool = False) -> None:
        """Change the gain. With "auto" it is chosen anew, from the next samples."""
        with changing(self, forgiving):
            self._set_gain(gain_factor(gain))

    def statistics(self) -> WriteStatistics:
        """The samples stored, clipped and missing so far, the gain, the drift and the files."""
        return WriteStatistics.of(self._statistics())


class rdef_sink(_Sink):
    """Records a complex stream as CCSDS RDEF, with the time and the tuning in its tags."""

    _format = "rdef"


class rsr_sink(_Sink):
    """Records a complex stream as RSR SFDUs, with the time and the tuning in its tags."""

    _format = "rsr"
