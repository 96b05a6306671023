"""The few facts of a recording that a flowgraph needs before it starts."""

import math
from typing import Any

from ..core.errors import Error, silenced
from ..core.options.signatures import takes
from ..files.locating import Inputs
from ..formats.read_options import ReadOptions
from .scans import open_channels


@takes(*ReadOptions.options("open"))
def recording_info(path: Inputs, otherwise: Any = None, **options: Any) -> Any:
    """Returns a dict of a recording's sample_rate, frequency, start, duration and samples.

    The frequency is the sky frequency of the first sample, or 0 if that is not known. The start is
    UTC as text, or None if that is not known. The duration is in seconds, gaps included. Of a scan,
    it describes the first channel. If the recording cannot be read and `otherwise` is given, that
    is returned.
    """
    try:
        # The source that plays the recording gives its warnings.
        with silenced():
            recording = next(open_channels(ReadOptions(path=path, **options)))
            frequency = float(recording.frequency([0]).flat[0])
    except Error:
        if otherwise is None:
            raise
        return otherwise
    start, stop = recording.span()
    return {
        "sample_rate": float(recording.sample_rate),
        "frequency": frequency if math.isfinite(frequency) else 0.0,
        "start": str(start) if recording.has_utc else None,
        "duration": stop - start,
        "samples": len(recording),
    }
