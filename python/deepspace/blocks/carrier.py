"""The block that measures a carrier."""

from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..arguments import number
from ..bindings import native
from ..errors import Error
from ..science.carrier import Settings, measure_intervals
from ..science.intervals import Interval, Intervals
from .messages import to_dict

_WORK_DONE = -1


class carrier_meter(gr.sync_block):  # type: ignore[misc]
    """Sends each of `measure_carrier`'s rows as a dictionary on the port `measurement`.

    Args:
        integration, near, width, max_drift: As for `measure_carrier`.
        sample_rate: In place of `rx_rate`.
    """

    def __init__(
        self,
        integration: float = 1.0,
        *,
        near: float | None = None,
        width: float | None = None,
        max_drift: float = 50.0,
        sample_rate: float | None = None,
    ) -> None:
        self._settings = Settings(
            integration=integration, near=near, width=width, max_drift=max_drift
        )
        self._rate = None if sample_rate is None else number("sample_rate", sample_rate)
        self._intervals = Intervals(integration)
        self._error: str | None = None
        super().__init__(name="carrier_meter", in_sig=[np.complex64], out_sig=None)
        self.message_port_register_out(pmt.intern("measurement"))

    def error(self) -> str | None:
        """The message of what stopped the block, or None."""
        return self._error

    def _publish(self, intervals: list[Interval]) -> None:
        for row in measure_intervals(intervals, self._settings):
            self.message_port_pub(pmt.intern("measurement"), to_dict(row._asdict()))

    def _take(self, samples: Any) -> None:
        first = self.nitems_read(0)
        tagged: dict[int, list[tuple[Any, Any]]] = {0: []}
        for tag in self.get_tags_in_window(0, 0, len(samples)):
            tagged.setdefault(tag.offset - first, []).append((tag.key, tag.value))
        starts = sorted(tagged)
        for start, end in zip(starts, [*starts[1:], len(samples)], strict=True):
            marks = native.marks_of_tags(tagged[start])
            if self._rate is not None:
                marks = marks or native.Marks()
                marks.sample_rate = self._rate
            self._publish(self._intervals.push(samples[start:end], marks))

    def work(self, input_items: list[Any], output_items: list[Any]) -> int:
        try:
            self._take(input_items[0])
        except (Error, MemoryError) as error:
            self._error = str(error) or "there is not enough memory for this integration"
            gr.logger(self.alias()).error(self._error)
            return _WORK_DONE
        return len(input_items[0])

    def stop(self) -> bool:
        self._publish(self._intervals.close())
        return True
