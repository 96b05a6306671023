"""Finds the files that hold a recording: in folders, archives, collections, labels and scans."""

import contextlib
import fnmatch
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ..core.errors import (
    ArgumentError,
    Error,
    FileError,
    FormatError,
    Note,
    redirected,
    warn,
    warn_all,
)
from ..files import compression
from ..files.archives import Archive, is_archive
from ..files.locating import contents, listed, matches
from ..files.location import Location
from ..files.paths import is_live
from ..formats import bare_samples, pds_labels
from ..formats.ifms.dataset import DatasetName, is_dataset
from ..formats.plain.file_names import read_name
from ..formats.rdef.observation import data_files, is_observation
from ..formats.read_options import ReadOptions
from ..formats.registry import INPUT_FORMATS, format_by_suffix, sure_format
from ..formats.sigmf import keys as sigmf_keys
from ..formats.sigmf.input import collection_members

_DEEPEST_NESTING = 4
_MOST_LISTED = 20


def _with_sigmf_suffix(path: str | Location) -> str | Location:
    """A SigMF recording may be named without its extension."""
    if isinstance(path, Location) or is_live(path) or os.access(path, os.F_OK):
        return path
    meta = sigmf_keys.pair(Path(path))[0] if Path(path).name else path
    return str(meta) if os.access(meta, os.F_OK) else path


def matched(request: ReadOptions) -> ReadOptions:
    """Returns the request with its path as a list of locations, and its patterns matched."""
    found = (each for path in listed(request.path) for each in matches(_with_sigmf_suffix(path)))
    return replace(request, path=list(dict.fromkeys(found)))


def locations(request: ReadOptions) -> list[Location]:
    return [each for path in listed(matched(request).path) for each in matches(path)]


def folder_suffixes(request: ReadOptions) -> list[str]:
    """Returns the extensions of the files that are read from a folder."""
    formats = INPUT_FORMATS.values()
    wanted = (each for each in formats if each.name == request.format)
    usual = (each for each in formats if each.has_records)
    return [suffix for each in (wanted if request.format else usual) for suffix in each.suffixes]


def _is_named_like_a_recording(file: Location) -> bool:
    is_capture = file.suffix in (".raw", ".f32", ".s16", ".s8") and read_name(file.name)
    is_second_file = file.suffix in (".sigmf-data", ".hdr")
    has_suffix = format_by_suffix(file.suffix) and not is_second_file
    return bool(has_suffix or is_capture or DatasetName.of(file))


def _in_folder(folder: Location, request: ReadOptions) -> list[Location]:
    inside = contents(folder)
    files = [
        file
        for file in inside
        if file.suffix in folder_suffixes(request)
        or (request.format in (None, "ifms") and DatasetName.of(file))
    ]
    if not files and not request.format:
        files = [*filter(_is_named_like_a_recording, inside)]
    if not files:
        raise FileError(f"{folder}: is a folder with no file named like a recording; name the file")
    return files


class FileFinder:
    """Follows one request. `request` loses the options that were used to choose a file."""

    def __init__(self, request: ReadOptions) -> None:
        self.request = request
        self.containers: list[Location] = []
        """The labels and the like that were read on the way."""

    def files(self) -> list[Location]:
        given = locations(self.request)
        # A pattern for all of a scan's folder matches its observation file too.
        given = [each for each in given if not is_observation(each)] or given
        found = [file for each in given for file in self._within(each, 0, len(given) == 1)]
        if self.request.scan is not None:
            raise ArgumentError(f"{given[0]}: is not an .obs file, so it has no scan to choose")
        if self.request.member is not None and not self.containers:
            raise ArgumentError(f"{given[0]}: is not an archive, so it has no member to choose")
        return list(dict.fromkeys(found))

    def _within(self, file: Location, depth: int, is_alone: bool) -> list[Location]:
        if file.is_live:
            return [file]
        if file.is_folder():
            return _in_folder(file, self.request)
        if is_observation(file) and is_alone:
            self.containers.append(file)
            chosen = data_files(file, self.request.scan, self.request.channel)
            self.request = replace(self.request, scan=None, channel=None)
            return chosen
        inner = self._inner_files(file)
        if not inner:
            return [file]
        if depth >= _DEEPEST_NESTING:
            raise FormatError(f"{file}: is packed more than {_DEEPEST_NESTING} levels deep")
        alone = is_alone and len(inner) == 1
        return [found for each in inner for found in self._within(each, depth + 1, alone)]

    def _inner_files(self, file: Location) -> list[Location]:
        """Returns nothing if the file itself holds the samples."""
        if file.suffix == ".sigmf-collection":
            return self._choose(file, collection_members(file), lambda each: True)
        if (unpacked := compression.unpacked_by_name(file)) is not file:
            return [unpacked]
        named = INPUT_FORMATS.get(self.request.format or "") or format_by_suffix(file.suffix)
        # Bare samples may begin with any bytes.
        is_bare = named in bare_samples.FORMATS and file.suffix not in (".zip", ".tar")
        if is_bare or file.suffix == ".sigmf-data":
            return []
        opening = file.opening()
        if compression.is_compressed(opening):
            return [compression.Unpacked(file)]
        if is_archive(opening):
            members = [compression.unpacked_by_name(each) for each in Archive(file).members()]
            return self._choose(file, members, self._is_wanted)
        if pds_labels.is_label(opening) and not sure_format(file):
            named_files = pds_labels.data_files(file)
            return named_files and self._choose(file, named_files, self._is_wanted)
        return []

    def _is_wanted(self, file: Location) -> bool:
        if self.request.scan is not None:
            return is_observation(file)
        return _is_named_like_a_recording(file)

    def _choose(
        self, container: Location, files: list[Location], is_wanted: Callable[[Location], bool]
    ) -> list[Location]:
        self.containers.append(container)
        recordings = [*filter(is_wanted, files)]
        if not recordings:
            recordings = files if len(files) == 1 else [*filter(sure_format, files[:_MOST_LISTED])]
        if self.request.member is not None:
            chosen = self._by_member(container, recordings) or self._by_member(container, files)
        elif self._channel_chooses(recordings):
            chosen = recordings[self.request.channel :][:1]
            self.request = replace(self.request, channel=None)
        else:
            listings = [*filter(is_observation, files)]
            of_scan = listings if len(listings) == 1 and recordings else []
            chosen = recordings if len(recordings) == 1 or is_dataset(recordings) else of_scan
        if not chosen:
            raise _no_choice(container, recordings, files, self.request.member)
        if len(chosen) == 1:
            warn(Note(f"{container}: reading {_inner_name(container, chosen[0])}"))
        return chosen

    def _by_member(self, container: Location, files: list[Location]) -> list[Location]:
        member = self.request.member or ""

        def fits(file: Location) -> bool:
            names = (_inner_name(container, file), file.name)
            spellings = [*names, *(name.rpartition(".")[0] for name in names)]
            return any(name == member or fnmatch.fnmatchcase(name, member) for name in spellings)

        return [*filter(fits, files)]

    def _channel_chooses(self, recordings: list[Location]) -> bool:
        """The recordings of a SigMF collection are the channels of one receiver."""
        are_sigmf = all(each.suffix == ".sigmf-meta" for each in recordings)
        return self.request.channel is not None and are_sigmf and len(recordings) > 1


def through_containers(request: ReadOptions) -> tuple[ReadOptions, Location | None]:
    """Returns a request for what lies in an archive, so that it is unpacked only once.

    The second value is the observation file that the request names, or that the archive is read by.
    """
    given = locations(request)
    if len(given) != 1 or given[0].is_live or given[0].is_folder():
        return request, None
    finder, said, files = FileFinder(request), list[str](), None
    # Whatever is wrong with the request is said when its files are opened.
    with redirected(said.append), contextlib.suppress(Error):
        files = finder.files()
    if listing := next(filter(is_observation, finder.containers), None):
        return replace(request, path=[listing], member=None), listing
    if files is None:
        return request, None
    warn_all(said)
    return replace(finder.request, path=files, member=None), None


def _inner_name(container: Location, file: Location) -> str:
    is_inside = file.text.startswith(f"{container}/")
    return file.text.removeprefix(f"{container}/") if is_inside else file.name


def _no_choice(
    container: Location, recordings: list[Location], files: list[Location], member: str | None
) -> ArgumentError | FormatError:
    shown = recordings or files
    names = [_inner_name(container, each).removesuffix(".sigmf-meta") for each in shown]
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    listing = (", ".join(names[:_MOST_LISTED]) + more) or "nothing"
    if member is not None:
        return ArgumentError(f"{container}: has no member {member!r}; it holds {listing}")
    if not recordings:
        return FormatError(
            f"{container}: holds no file that is recognised as a recording, only {listing}; "
            "choose one with `member`"
        )
    return ArgumentError(
        f"{container}: holds {len(recordings)} recordings: {listing}; choose one with `member`, "
        "or give that a pattern to play several in turn"
    )
