"""What every plot needs: a figure that is shown or saved, a time axis, and spectra."""

import contextlib
import io
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt

from ..bindings import native
from .errors import ArgumentError, Error
from .files.output import Kind, OutputFile
from .optional import require
from .safe_text import shown

_MAKER = "gr-deepspace"
_METADATA = {".png": "Software", ".pdf": "Creator", ".svg": "Creator"}
_SIGNATURE = re.compile(rb"(Software\0|/Creator \(|<dc:title>)" + _MAKER.encode())
_PLOT = Kind("a plot", lambda first, last: bool(_SIGNATURE.search(first + last)))


@contextlib.contextmanager
def figure(output: Path | None, title: str, overwrite: bool = False) -> Iterator[Any]:
    """Yields a figure, then saves it or, with no output, shows it in a window."""
    if output is not None and (suffix := output.suffix.lower()) not in _METADATA:
        raise ArgumentError(f"{output}: a plot is saved as {', '.join(_METADATA)}")
    if output is None and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise Error("there is no display for a window; name a file for the plot, such as plot.png")
    with OutputFile(output, overwrite, _PLOT) if output else contextlib.nullcontext() as saved:
        pyplot = None if output else require("matplotlib.pyplot", "a plot")
        make = pyplot.figure if pyplot else require("matplotlib.figure", "a plot").Figure
        canvas = make(figsize=(12, 8), layout="constrained")
        canvas.suptitle(shown(title), parse_math=False)
        yield canvas
        if pyplot:
            pyplot.show()
        elif saved:
            picture, metadata = io.BytesIO(), {_METADATA[suffix]: _MAKER}
            canvas.savefig(picture, format=suffix[1:], dpi=100, metadata=metadata)
            saved.write(picture.getbuffer())


def _seconds_axis(axes: Any, most_ticks: int | None) -> None:
    ticker, dates = (require(f"matplotlib.{name}", "a plot") for name in ("ticker", "dates"))
    zero = dates.date2num(np.datetime64(0, "s"))
    axes.xaxis.set_major_locator(ticker.NullLocator())
    conversions = (lambda days: (days - zero) * 86400, lambda seconds: seconds / 86400 + zero)
    below = axes.secondary_xaxis("bottom", functions=conversions)
    below.xaxis.set_major_locator(ticker.MaxNLocator(most_ticks or "auto", steps=[1, 2, 5, 10]))
    below.set_xlabel("Seconds from the start")


def time_axis(axes: Any, start: np.datetime64, most_ticks: int | None = None) -> None:
    """Labels an axis of dates with UTC, or with seconds if the times only count from a start."""
    if native.is_unset(native.Time(int(start.astype("datetime64[s]").astype(int)))):
        _seconds_axis(axes, most_ticks)
        return
    dates = require("matplotlib.dates", "a plot")
    locator = (
        dates.AutoDateLocator(minticks=2, maxticks=most_ticks)
        if most_ticks
        else dates.AutoDateLocator()
    )
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    axes.set_xlabel("UTC")


def hertz_axis(axis: Any) -> None:
    axis.set_major_formatter(require("matplotlib.ticker", "a plot").EngFormatter("Hz"))


def mean_spectrum(
    samples: npt.NDArray[np.complex64], bins: int, density: bool = False
) -> npt.NDArray[np.float64]:
    """Returns the spectrum from the lowest frequency up, as a tone's power or as a density."""
    length = min(bins, len(samples))
    rows = samples[: len(samples) // length * length].reshape(-1, length)
    window = np.hanning(length + 2)[1:-1]
    window /= np.linalg.norm(window) if density else window.sum()
    return np.asarray(np.fft.fftshift((np.abs(np.fft.fft(rows * window, bins)) ** 2).mean(axis=0)))
