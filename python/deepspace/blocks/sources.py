"""Blocks that replay recordings."""

import os
from dataclasses import replace
from typing import Any

from ..bindings import native
from ..core.errors import redirected
from ..core.options.signatures import takes
from ..core.reports import Dropped, Problem
from ..core.times import TimeOfDay, When, to_seek_position
from ..files.locating import Inputs
from ..formats.read_options import ReadOptions
from ..recordings.opening import OpenedInput, open_input
from .inputs import claims_its_inputs
from .logs import log
from .setters import changing

Opening = tuple[native.ReadOptions, list[native.ReadOptions], list[OpenedInput]]
"""The options of the whole replay, those of each channel if it is a scan, and the open inputs."""


class _Messages:
    """Passes on to the block's log what a format has to say, from any thread.

    It holds no reference to the block, which could then not be freed.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        self.failure = native.Failure()

    def warn(self, message: str) -> None:
        log(self._name, message)

    def fail(self, error: Exception) -> None:
        self.failure.report(self._name, os.fsencode(str(error)))


class Replay(native.source):
    """What every source of recordings can do."""

    @claims_its_inputs
    def __init__(self, request: ReadOptions) -> None:
        self._messages = _Messages(type(self).__name__)
        self._request = request
        whole, channels, self._inputs = self._open(request)
        if channels:
            super().__init__(channels, whole, request.speed)
        else:
            super().__init__(whole, request.speed)

    def _open(self, request: ReadOptions) -> Opening:
        found = self._open_one(request)
        return found.options, [], [found]

    def _open_one(self, request: ReadOptions) -> OpenedInput:
        found = open_input(request, self._messages.warn, self._messages.fail)
        if request.strict:
            with redirected(self._messages.warn):
                found.opened.check_contents()
        return found

    @claims_its_inputs
    def set_path(self, path: Inputs, *, forgiving: bool = False) -> None:
        """Go on with another recording, from its start. The other options stay as they are."""
        with changing(self, forgiving):
            whole, channels, inputs = self._open(replace(self._request, path=path))
            self._set_recording(whole, channels)
            self._inputs = inputs

    def set_speed(self, speed: float | None, *, forgiving: bool = False) -> None:
        """Change the pace: 1 is real time, and None is as fast as the flowgraph runs."""
        with changing(self, forgiving):
            self._set_speed(ReadOptions.option("speed").parse(speed))

    def set_paused(self, paused: bool, *, forgiving: bool = False) -> None:
        """Stop emitting samples, or go on from the same place."""
        with changing(self, forgiving):
            self._set_paused(ReadOptions.option("paused").parse(paused))

    def set_repeat(self, repeat: bool, *, forgiving: bool = False) -> None:
        """Choose whether to go back to the start at the end."""
        with changing(self, forgiving):
            request = replace(self._request, repeat=repeat)
            self._set_repeat(request.repeat)
            self._request = request

    def position(self) -> native.Time | None:
        """The time of the next sample. None until a pipe or a socket has given one."""
        return self._position()

    def error(self) -> str | None:
        """Return the message of the error that stopped the block, or None."""
        messages = [self._messages.failure.message(), super().error()]
        return next(filter(None, messages), None)

    def seek(self, position: When | int) -> None:
        """Go on from a time, a float of seconds from the start, or an integer sample index."""
        place = to_seek_position(position)
        self._seek(place.near(*self._span()) if isinstance(place, TimeOfDay) else place)

    def problems(self) -> list[Problem]:
        """The damage that has been met so far, up to a thousand problems."""
        return [Problem.of(problem) for problem in self._problems()]

    def dropped(self) -> Dropped:
        """How many datagrams came late or malformed. Both are zero for a file."""
        dropped = self._dropped()
        return Dropped(dropped.late, dropped.malformed)


class recording_source(Replay):
    """Replays a recording of any format that this module reads, WAV and SigMF included."""

    @takes(
        *(
            each
            for each in ReadOptions.options()
            if each.name != "output" and each.uses != {"predicts", "orbit"}
        )
    )
    def __init__(self, path: Inputs, **options: Any) -> None:
        """`path` is a file, a glob, a folder or a list; a pipe or "-"; or udp://PORT."""
        super().__init__(ReadOptions(path=path, **options))


class rdef_source(Replay):
    """Replays a CCSDS RDEF recording as a complex stream, tagged with its time and tuning."""

    @takes(*ReadOptions.options("any", "rdef"))
    def __init__(self, path: Inputs, **options: Any) -> None:
        """`path` is as for `recording_source`, or an observation (.obs) file."""
        super().__init__(ReadOptions(path=path, format="rdef", **options))


class rsr_source(Replay):
    """Replays a recording of the DSN's RSR SFDUs, tagged with its time and tuning."""

    @takes(*ReadOptions.options("any", "rsr"))
    def __init__(self, path: Inputs, **options: Any) -> None:
        """`path` is as for `recording_source`."""
        super().__init__(ReadOptions(path=path, format="rsr", **options))


class ifms_source(Replay):
    """Replays an ESA IFMS dataset, or receives one from the network, an output per subchannel."""

    @takes(*ReadOptions.options("any", "ifms"))
    def __init__(self, path: Inputs, **options: Any) -> None:
        """`path` is any file of the dataset, its folder or a glob; a list with a file of E1 and
        one of E2; or "udp://address:port".
        """
        super().__init__(ReadOptions(path=path, format="ifms", **options))


class radioastron_source(Replay):
    """Replays RadioAstron's RDF files, or a file of its link dibits."""

    @takes(*ReadOptions.options("any", "radioastron"))
    def __init__(self, path: Inputs, **options: Any) -> None:
        """`path` is a file, a glob, a folder or a list."""
        super().__init__(ReadOptions(path=path, format="radioastron", **options))
