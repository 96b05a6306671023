"""Measures several recordings, in this process or spread over others."""

import multiprocessing
import signal
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ..core.errors import redirected, warn_all
from ..core.paths import is_live
from ..core.progress import Progress, unwatched
from ..core.stream import Chunk, Stream, watched
from ..formats.predicts.curve import Predicts
from ..formats.request import Request
from ..recordings.streaming import open_stream
from .carrier import measure_stream
from .following import following
from .measurement import Measurement
from .options import Measuring
from .tracks import Track


@dataclass(frozen=True)
class Job:
    """What is done with each recording."""

    settings: Measuring
    steering: Predicts | None


@dataclass(frozen=True)
class Batch:
    """The inputs, each once, with all their files and their samples if that is known."""

    inputs: list[Request]
    files: list[Path]
    sizes: list[int | None]

    @property
    def samples(self) -> int | None:
        return None if None in self.sizes else sum(filter(None, self.sizes))


def prepare(inputs: list[Request]) -> Batch:
    """Opens each, so that a bad one is refused before any work is done."""
    found, seen = Batch([], [], []), set()
    for each in inputs:
        stream = Stream("", iter(()))
        if not is_live(str(each.path)):
            with redirected(lambda message: None):
                stream = open_stream(each)
        # Each file of an IFMS dataset stands for all of it.
        first = stream.first_file and stream.first_file.text
        if first is None or first not in seen:
            found.inputs.append(each)
            found.sizes.append(stream.samples)
        seen.add(first)
        found.files.extend(stream.files)
    return found


def _measure_one(
    each: Request, job: Job, progress: Progress
) -> tuple[Track, Iterator[Measurement]]:
    stream = open_stream(each)
    track = Track.of(stream)

    def noted(chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        for chunk in chunks:
            track.note(chunk.marks)
            yield chunk

    stream.chunks = watched(noted(stream.chunks), progress)
    stream = following(stream, job.steering)
    return track, measure_stream(stream.chunks, job.settings, stream.live)


def _in_worker(work: tuple[Request, Job]) -> tuple[Track, list[Measurement], list[str]]:
    warnings: list[str] = []
    with redirected(warnings.append):
        track, rows = _measure_one(*work, unwatched)
        return track, list(rows), warnings


def _leave_interrupts_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def measure(
    found: Batch, job: Job, jobs: int, progress: Progress
) -> Iterator[tuple[Track, Iterable[Measurement]]]:
    """Yields the measurements, in the order of the inputs."""
    if jobs == 1 or len(found.inputs) == 1 or any(is_live(str(each.path)) for each in found.inputs):
        yield from (_measure_one(each, job, progress) for each in found.inputs)
        return
    work = [(each, job) for each in found.inputs]
    with multiprocessing.get_context("spawn").Pool(
        min(jobs, len(work)), _leave_interrupts_to_the_parent
    ) as pool:
        for size, (track, rows, warnings) in zip(
            found.sizes, pool.imap(_in_worker, work), strict=True
        ):
            warn_all(warnings)
            progress(size or 0)
            yield track, rows
