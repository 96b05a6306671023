"""Finds the files of IFMS datasets by their names (ICD, section 2.1)."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from ...bindings import native
from ...core.errors import ArgumentError, FileError
from ...files.locating import contents
from ...files.location import Location

_NAME = re.compile(
    r"(?P<stem>(?P<pass>.+)_(?P<year>\d{4})_(?P<doy>\d{3})_.{0,4}_E(?P<processor>[12])_"
    r"(?P<time>\d{6}))_(?P<sequence>\d{4,})",
    re.IGNORECASE,
)
_MOST_MISSING = 3
_PAIR_SECONDS = 60
"""The two processors are started one after the other, so their names' times may differ."""


@dataclass(frozen=True)
class DatasetName:
    """What the files of one dataset have in common."""

    folder: Location | None
    stem: str
    processor: int = field(compare=False)
    station_and_spacecraft: str = field(compare=False)
    start: native.Time = field(compare=False)
    file: Location = field(compare=False)
    """The file from whose name this was read."""

    @classmethod
    def of(cls, file: Location) -> "DatasetName | None":
        """None if the name is not that of an IFMS file."""
        found = _NAME.fullmatch(file.name)
        if not found:
            return None
        try:
            start = native.parse_time(f"{found['year']}{found['doy']}T{found['time']}".encode())
        except ArgumentError:
            return None
        return cls(
            file.parent(), found["stem"], int(found["processor"]), found["pass"], start, file
        )

    @property
    def station(self) -> str:
        return self.station_and_spacecraft[:4].strip("_")

    @property
    def spacecraft(self) -> str:
        return self.station_and_spacecraft[5:].strip("_")

    def pairs_with(self, other: "DatasetName") -> bool:
        return (
            self.processor != other.processor
            and self.station_and_spacecraft == other.station_and_spacecraft
            and abs(self.start - other.start) <= _PAIR_SECONDS
        )

    @property
    def title(self) -> str:
        return self.folder.child(self.stem).text if self.folder else self.stem

    @cached_property
    def _files(self) -> dict[int, Location]:
        listed = [*(contents(self.folder) or self._counted()), self.file]
        names = ((_NAME.fullmatch(file.name), file) for file in reversed(listed))
        return {
            int(name["sequence"]): file
            for name, file in names
            if name and name["stem"] == self.stem
        }

    def _counted(self) -> Iterator[Location]:
        """Tries each number in turn, for a server that does not list its folders."""
        sequence = missing = 0
        while self.folder and missing < _MOST_MISSING:
            file = self.folder.child(f"{self.stem}_{sequence:04}")
            sequence, missing = sequence + 1, 0 if file.is_file() else missing + 1
            if not missing:
                yield file

    def configuration(self) -> Location | None:
        """Returns the dataset's file 0000, if there is one."""
        return self._files.get(0)

    def data_files(self) -> list[Location]:
        """Returns the data files in sequence, without the empty ones."""
        numbers = sorted(number for number in self._files if number)
        data = [self._files[number] for number in numbers if self._files[number].size()]
        if not data:
            raise FileError(
                f"{self.title}: the dataset's data files, _0001 and on, are missing or empty"
            )
        return data


def is_dataset(files: list[Location]) -> bool:
    """Whether the names are a dataset's. A pattern may also match such files as NAME_0001.md5."""
    stems = (file.name[: len(file.name) - len(file.suffix)] for file in files)
    return any(map(DatasetName.of, files)) and all(map(_NAME.fullmatch, stems))


def datasets_among(files: Iterable[Location]) -> list[DatasetName]:
    """Each dataset that one of the files belongs to."""
    return sorted({*filter(None, map(DatasetName.of, files))}, key=lambda name: name.title)


def choose(names: list[DatasetName], *, both_named: bool, wants_both: bool) -> list[DatasetName]:
    """Chooses one dataset, or E1 and then E2."""
    if len(names) == 1 and wants_both:
        siblings = datasets_among(contents(names[0].folder))
        names = names + [other for other in siblings if other.pairs_with(names[0])]
    is_pair = len(names) == 2 and names[0].pairs_with(names[1])
    if len(names) == 1 or (is_pair and (both_named or wants_both)):
        return sorted(names, key=lambda name: name.processor)
    cure = "give a file of the one to read"
    if is_pair:
        cure += ", or ask for subchannels 0 to 7 to read both"
    listed = ", ".join(name.stem for name in names)
    raise ArgumentError(f"{names[0].folder}: there are {len(names)} datasets: {listed}; {cure}")
