"""Finds the files and the format of a request, and prepares the reader's options.

Every source block, `open` and every subcommand reads through here.
"""

import glob
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from ..bindings import native
from ..core.arguments import choice
from ..core.errors import ArgumentError, redirected
from ..core.times import AfterStart, Limit, TimeOfDay
from ..files.inputs_in_use import note_read
from ..files.locating import listed
from ..files.location import Local, Location
from ..files.paths import is_live, is_socket, path_text
from ..formats.ifms.dataset import is_dataset
from ..formats.input_format import InputFormat, Opened
from ..formats.read_options import ReadOptions, Warn
from ..formats.registry import INPUT_FORMATS, format_by_suffix, format_of
from ..predicts import curve
from ..predicts.reading import load_predicts
from .channel_files import of_one_channel
from .finding import FileFinder, folder_suffixes, locations

# The reader judges these options itself, since it may meet any format of records in a pipe.
_JUDGED_BY_THE_READER = ("channel", "subchannels")


@dataclass(frozen=True)
class OpenedInput:
    """A recording that is ready to be read."""

    format: InputFormat | None
    """None if only the reader can tell, as for a pipe."""
    options: native.ReadOptions
    opened: Opened
    name: str
    is_live: bool
    files: list[Path]
    """Every file on this computer that is read."""


def portable(request: ReadOptions) -> ReadOptions:
    """Returns a request that means the same in any working folder, and at any later time."""

    def absolute(value: object) -> object:
        return Path(path_text(value)).absolute() if isinstance(value, str | os.PathLike) else value

    def anywhere(file: Location) -> Location | Path:
        # A member of an archive is found again by its path.
        is_member = file.on_disk and not isinstance(file, Local)
        return Path(file.text).absolute() if is_member else file.portable()

    tables = {name: absolute(getattr(request, name)) for name in ("plan", "input_predicts")}
    return replace(request, path=[*map(anywhere, locations(request))], **tables)  # type: ignore[arg-type]


def _format_of_socket(request: ReadOptions, is_ifms: bool) -> InputFormat | None:
    """The first datagram shows the format, unless an option belongs to only one."""
    own = (request.sample_rate, request.frequency, request.start_time, request.stored_bits)
    picks_stream = request.channel is not None and not request.channel_picks_output
    if not is_ifms and (picks_stream or any(each is not None for each in own)):
        return INPUT_FORMATS["vita49"]
    is_ifms = is_ifms or request.channel is not None or request.subchannels is not None
    return INPUT_FORMATS["ifms"] if is_ifms else None


def _format_of(request: ReadOptions, files: list[Location]) -> InputFormat | None:
    asked = choice("format", request.format, INPUT_FORMATS) if request.format else None
    if asked and not (asked.has_records and asked.name != "radioastron"):
        return asked
    if any(file.is_live for file in files):
        is_ifms = (request.plan, request.date) != (None, None)
        if is_socket(files[0].text) and not asked:
            return _format_of_socket(request, is_ifms or len(files) > 1)
        named = format_by_suffix(files[0].suffix)
        plain = named if named and not named.has_records else None
        return asked or (INPUT_FORMATS["ifms"] if is_ifms else plain)
    found = format_of(next((file for file in files if file.opening()), files[0]))
    if is_dataset(files) and (found is None or found.has_records):
        found = found if found and found.name == "radioastron" else INPUT_FORMATS["ifms"]
    if asked:
        # Where the file has another format than the source's, the reader says so.
        return asked if found in (None, asked) else None
    return found or (INPUT_FORMATS["ifms"] if request.date is not None else None)


def _refuse_foreign_options(request: ReadOptions, name: str, form: InputFormat) -> None:
    own_uses = {"any", "predicts", form.name} | (set() if form.has_records else {"plain"})
    harmless = [("channel", 0), ("subchannels", (0,))]
    for each in ReadOptions.options():
        value = getattr(request, each.name)
        if (
            value is None
            or value == each.default
            or each.uses & own_uses
            or each.name in ("format", "follow", "analytic")
            or (form.has_records and each.name in _JUDGED_BY_THE_READER)
            or (each.name, value) in harmless
        ):
            continue
        if each.name == "start_time":
            day = "; for the day of IFMS records, give date" if form.name == "ifms" else ""
            raise ArgumentError(f"{name}: has its own time, so start_time does not apply{day}")
        if each.name in ("sample_rate", "frequency"):
            raise ArgumentError(
                f"{name}: has its own rate and frequency, so {each.name} does not apply"
            )
        raise ArgumentError(
            f"{name}: {each.name} is for another kind of input, and this is {form.title}"
        )


def _follow_patterns(request: ReadOptions) -> list[bytes]:
    """Returns globs for the files that the path will name once a recorder has made them."""
    patterns = []
    for path in (each for each in listed(request.path) if isinstance(each, str)):
        if Path(path).is_dir():
            patterns += [f"{glob.escape(path)}/*{suffix}" for suffix in folder_suffixes(request)]
        elif not is_live(path) and not Path(path).exists():
            patterns.append(path)
    return [*map(os.fsencode, patterns)]


def span_of(options: native.ReadOptions) -> tuple[native.Time, native.Time]:
    """Returns the times of the first sample, and of the instant after the last."""
    whole = native.RandomAccess(options, False)
    return whole.time_of(native.SampleIndex(0)), whole.time_of(native.SampleIndex(whole.size()))


def limits(
    request: ReadOptions, span: Callable[[], tuple[native.Time, native.Time]]
) -> tuple[native.Time | float | None, native.Time | float | None]:
    """Returns the start and the stop, with `duration` applied and each time of day dated.

    `span` gives the times of the recording's two ends.
    """
    if request.duration is not None and request.stop is not None:
        raise ArgumentError("give stop or duration, not both")

    def dated(limit: Limit | None, after: object = None) -> native.Time | float | None:
        if not isinstance(limit, TimeOfDay):
            return limit
        first, last = span()
        is_later = isinstance(after, native.Time) and last - after > 0
        return limit.near(after if is_later and isinstance(after, native.Time) else first, last)

    start = dated(request.start)
    length = request.stop if isinstance(request.stop, AfterStart) else request.duration
    if length is not None:
        return start, (start or 0.0) + length
    return start, dated(request.stop, start)


def to_native(limit: native.Time | float | None) -> native.Time | native.Elapsed | None:
    return native.Elapsed(limit) if isinstance(limit, float) else limit


def _read_options(
    request: ReadOptions, opened: Opened, follow_patterns: list[bytes]
) -> native.ReadOptions:
    predicts = request.input_predicts
    fields = {
        "datasets": opened.datasets,
        "codec": (request.format or "") if opened.has_records else "",
        "channel": request.channel if opened.has_records else None,
        "subchannels": request.subchannels or (),
        "input_predicts": None
        if predicts is None
        else curve.to_native(load_predicts(predicts, request)),
        "follow_patterns": follow_patterns,
        "radioastron": opened.radioastron or native.RadioAstronOptions(None, None, False),
        "swap_iq": request.swap_iq != opened.swap_iq,
    }

    def span() -> tuple[native.Time, native.Time]:
        if opened.files and not opened.files[0].is_live:
            whole = {"start": None, "stop": None, "follow": False, "strict": False}
            return span_of(request.fill(native.ReadOptions(), **fields, **whole))
        if request.start_time is None:
            raise ArgumentError("a pipe's day is not known yet, so give start and stop with a date")
        return request.start_time, request.start_time + 86400

    start, stop = map(to_native, limits(request, span))
    return request.fill(native.ReadOptions(), **fields, start=start, stop=stop)


def _open_input(
    given: ReadOptions, warn: Warn, fail: Callable[[Exception], None] | None
) -> OpenedInput:
    if given.subchannels == ():
        raise ArgumentError("subchannels is empty; name at least one")
    finder = FileFinder(given)
    files, request = finder.files(), finder.request
    name, live = files[0].text, any(file.is_live for file in files)
    if live and fail is None:
        raise ArgumentError(f"{name}: a pipe or a socket cannot seek; save it to a file first")
    if request.follow and not all(isinstance(file, Local) for file in files):
        raise ArgumentError(f"{name}: only a plain file on this computer can be followed")
    form = _format_of(request, files)
    are_several = (form is None or form.name in ("rdef", "rsr")) and len(files) > 1 and not live
    if are_several and (chosen := of_one_channel(files, request.channel)):
        if request.follow:
            raise ArgumentError(f"{name}: to follow one channel of several, name its first file")
        files, request = chosen, replace(request, channel=None)
    if (
        request.channel_picks_output
        and request.channel is not None
        and form
        and form.has_subchannels
    ):
        request = replace(request, channel=None, subchannels=(request.channel,))
    if form or live:
        unknown = replace(INPUT_FORMATS["rdef"], title="a stream of records")
        _refuse_foreign_options(request, name, form or unknown)
    opened = (form or INPUT_FORMATS["rdef"]).open(request, files, warn)
    options = _read_options(request, opened, _follow_patterns(given) if request.follow else [])
    if fail:
        opened.start(fail)
    tables = [
        Local(path_text(each))
        for each in (request.plan, request.input_predicts)
        if isinstance(each, str | os.PathLike)
    ]
    read = [*finder.containers, *files, *tables, *opened.companions, *opened.files]
    on_disk = [each.on_disk for each in read if each.on_disk]
    for path in [*map(str, on_disk), *(file.text for file in files if file.is_live)]:
        note_read(path)
    return OpenedInput(form, options, opened, name, live, on_disk)


def open_input(
    request: ReadOptions, warn: Warn, fail: Callable[[Exception], None] | None
) -> OpenedInput:
    """Checks the request against the files, and reads what their format needs before the samples.

    Another thread may call `warn` and `fail` while a pipe is read. Without `fail`, the caller
    means to seek, and a pipe is refused.
    """
    with redirected(warn):
        # A generator of paths can be read only once.
        return _open_input(replace(request, path=listed(request.path)), warn, fail)
