"""VITA 49 and DIFI: files of packets, captures of their datagrams, and a socket."""

from dataclasses import replace

from ..bindings import native
from ..core.errors import ArgumentError, Note, silenced, warn, warn_all
from ..files.location import Location
from ..files.paths import is_socket
from ..files.temporary import empty_file
from .input_format import Opened, dataset_of
from .plain import framed
from .plain.capture import Capture
from .plain.opening import plain_format
from .read_options import ReadOptions, Warn

_TITLE = "VITA 49"
_CAPTURE_MAGIC = (0xA1B2C3D4, 0xA1B23C4D, 0x0A0D0D0A)


def _options(request: ReadOptions) -> native.Vita49Options:
    if (request.stored_bits or 4) < 4:
        raise ArgumentError(f"`stored_bits` is {request.stored_bits}, and {_TITLE} has 4 to 16")
    return native.Vita49Options(
        request.channel,
        request.sample_rate,
        request.stored_bits,
        request.scale == "unit",
        request.frequency,
        request.start_time,
    )


def _index(file: Location, request: ReadOptions) -> tuple[native.FrameIndex, int]:
    """Returns the samples of the chosen stream, and the number of streams."""
    with framed.watched_window(file) as window:
        index, channels, remark, warnings = native.index_packets(
            window, _options(request), empty_file
        )
    if remark:
        warn(remark if request.channel is None else Note(remark))
    warn_all(warnings)
    return index, channels


def _parse(given: Location, request: ReadOptions) -> Capture:
    file = framed.stored(given, _TITLE)
    index, _ = _index(file, request)
    spans = (
        framed.span_of(
            index,
            run.bits,
            run.samples,
            native.Marks(time=run.time, sample_rate=run.rate, frequency=run.frequency, gap=run.gap),
            run.flagged,
        )
        for run in index.runs()
    )
    depths = {run.bits for run in index.runs()}
    return Capture(
        framed.Gathered(file, index),
        spans,
        bits=min(depths) if depths in ({8}, {16}) else None,
        holds_tuning=any(run.frequency is not None for run in index.runs()),
    )


def _is_vita49(file: Location, opening: bytes) -> bool:
    if any(int.from_bytes(opening[:4], order) in _CAPTURE_MAGIC for order in ("little", "big")):
        return True
    is_unnamed = file.suffix in framed.GENERIC_SUFFIXES
    return is_unnamed and native.begins_with_packets(framed.window_on(file))


def _count_streams(file: Location, request: ReadOptions) -> int:
    with silenced():
        return _index(framed.stored(file, _TITLE), request)[1]


_FILES = plain_format(
    "vita49", _TITLE, _parse, (".vita49", ".vrt", ".v49", ".difi", ".pcap", ".pcapng"), _is_vita49
)


def _open(request: ReadOptions, files: list[Location], warn: Warn) -> Opened:
    if not is_socket(files[0].text):
        return _FILES.open(request, files, warn)
    dataset = dataset_of(files)
    native.expect_vita49(dataset, _options(request))
    return Opened([dataset], [], has_records=False)


FORMAT = replace(_FILES, open=_open, count_streams=_count_streams)
