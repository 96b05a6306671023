"""Says when the rows of a measurement may not be those of the carrier, and which options help."""

import math
from collections import deque

from ...core.errors import Diagnosis
from .measurement import Measurement
from .options import Measuring

_FEWEST_ROWS = 5
"""A slow carrier that passes through a frequency stays there for a few rows too."""


class RowCount:
    """Counts rows as they come, and keeps only the last few."""

    def __init__(self) -> None:
        self.rows = self.detected = 0
        self._at_zero = 0
        """The detections that lie at 0 Hz, with a tuning that does not move."""
        self._fixed_in_sky = 0
        """Those whose sky frequency stays while the tuning moves."""
        self._fixed_hz = math.nan
        self._fastest_drift = 0.0
        self._run: deque[Measurement] = deque(maxlen=3)
        """The latest rows, if they are all detections."""

    def add(self, row: Measurement) -> None:
        self.rows += 1
        if not row.detected:
            self._run.clear()
            return
        self.detected += 1
        if self._run:
            self._compare(self._run[-1], row)
        self._run.append(row)
        if len(self._run) == 3:
            self._note_drift(*self._run)

    def _compare(self, before: Measurement, row: Measurement) -> None:
        tolerance = row.tolerance_hz
        step = abs(row.tuning_hz - before.tuning_hz)
        self._at_zero += step == 0 and row.is_at_zero
        if (
            step > 10 * tolerance
            and abs(row.sky_frequency_hz - before.sky_frequency_hz) < tolerance
        ):
            self._fixed_in_sky += 1
            self._fixed_hz = row.sky_frequency_hz

    def _note_drift(self, first: Measurement, second: Measurement, third: Measurement) -> None:
        """Two like steps are a drift, where one may be a jump to another line."""
        early, late = second.residual_hz - first.residual_hz, third.residual_hz - second.residual_hz
        if abs(late - early) < 0.2 * abs(late):
            self._fastest_drift = max(self._fastest_drift, abs(late) / second.seconds)

    def advice(self, settings: Measuring) -> Diagnosis | None:
        cures = (
            "For BPSK or QPSK give `suppressed`; for a fast sweep, `max_drift` or `steer`; and for "
            "a weak signal, `near` or a longer `integration`"
        )
        missed = self.rows - self.detected
        is_often_at_zero = 2 * self._at_zero > self.detected or self._at_zero >= _FEWEST_ROWS
        if self._fixed_in_sky >= _FEWEST_ROWS:
            return Diagnosis(
                f"In at least {self._fixed_in_sky} rows the line that was measured stays at "
                f"{self._fixed_hz:.0f} Hz while the tuning moves, as a radio's own spike does. To "
                "pass over it, give the carrier's offset from the centre as `near`, with a narrow "
                "`width`",
                "spike",
            )
        if missed and self._fastest_drift > 0.9 * settings.max_drift:
            return Diagnosis(
                f"{missed} rows have no detection, and the carrier's drift reaches "
                f"{self._fastest_drift:.3g} Hz/s, where `max_drift` is {settings.max_drift:g}. The "
                "rows beside them may be wrong too. Raise `max_drift`, or give predicts as `steer`",
                "drift",
            )
        if 2 * self.detected < self.rows:
            # A sky frequency does not move with the steering.
            near = ". In a steered signal, give `near` as an offset from the centre" * (
                abs(settings.near or 0) > 1e6
            )
            return Diagnosis(
                f"The carrier was detected in only {self.detected} of {self.rows} rows. "
                f"{cures}{near}",
                "no_carrier",
            )
        if is_often_at_zero and settings.near is None:
            return Diagnosis(
                f"In at least {self._at_zero} rows the line that was measured stays at 0 Hz, as a "
                f"radio's own spike does. {cures}",
                "spike",
            )
        return None
