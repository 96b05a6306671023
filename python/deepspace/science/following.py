"""Steers a stream onto predicts, so that the carrier that follows them can be measured or decoded.

Steering would turn a radio's spike at 0 Hz into a sweeping line, which a search can no longer tell
from a carrier. So the spike is removed first.
"""

import numpy as np

from ..core.errors import warn
from ..core.stream import Stream
from ..core.times import require_utc
from ..formats.predicts.curve import Predicts
from .retuning import Retuning
from .spike import OPENING_SECONDS, has_spike, without_spike


def require_cover(stream: Stream, predicts: Predicts) -> None:
    """Raises unless the stream has UTC, and the predicts cover all that a file will give."""
    if (marks := stream.first_marks()) is None:
        return
    require_utc(stream.name, marks.time, "steered onto predicts")
    if marks.time and stream.last_time:
        predicts.offsets(marks.time, np.array([0, stream.last_time() - marks.time]))


def has_unpredicted_spike(stream: Stream, predicts: Predicts) -> bool:
    """A line at 0 Hz may be the carrier, if the predicts stand still or lie there."""
    marks = stream.first_marks()
    if not (marks and marks.time and marks.downconversion and has_spike(stream)):
        return False
    first, later = predicts.base + predicts.offsets(marks.time, np.array([0, OPENING_SECONDS]))
    from_centre = first - marks.downconversion.frequency_at(marks.time)
    return bool(abs(later - first) > 1e-3 and abs(from_centre) > 1)


def following(stream: Stream, predicts: Predicts | None) -> Stream:
    """Returns the stream itself if there are no predicts."""
    if predicts is None:
        return stream
    require_cover(stream, predicts)
    if has_unpredicted_spike(stream, predicts):
        warn("a steady line at 0 Hz is taken for the radio's spike, and removed before steering")
        stream = without_spike(stream)
    return Retuning(predicts=predicts).apply(stream)
