"""Measures several recordings, in this process or spread over others."""

import multiprocessing
import signal
from collections.abc import Iterable, Iterator
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from dataclasses import dataclass

from ..core.errors import Error, redirected, warn_all
from ..core.files.inputs_in_use import note_read
from ..core.paths import is_live
from ..core.progress import Progress, unwatched
from ..core.stream import Chunk, Stream, watched
from ..core.times import require_utc
from ..formats.predicts.curve import Predicts
from ..formats.request import Request
from ..recordings.streaming import open_stream
from .carrier import measure_stream
from .following import following, require_cover
from .measurement import Measurement
from .options import Measuring
from .tracks import Track


@dataclass(frozen=True)
class Job:
    """What is done with each recording."""

    settings: Measuring
    steering: Predicts | None
    needs_utc: bool = False

    def check(self, stream: Stream) -> None:
        if self.needs_utc and (marks := stream.first_marks()):
            require_utc(stream.name, marks.time, "written as a Tracking Data Message")
        if self.steering:
            require_cover(stream, self.steering)


@dataclass(frozen=True)
class Batch:
    """The inputs, each once, with their samples if that is known."""

    inputs: list[Request]
    sizes: list[int | None]

    @property
    def samples(self) -> int | None:
        return None if None in self.sizes else sum(filter(None, self.sizes))


def prepare(inputs: list[Request], job: Job) -> Batch:
    """Opens each, so that a bad one is refused before any work is done."""
    found, seen = Batch([], []), set()
    for each in inputs:
        stream = Stream("", iter(()))
        if not is_live(str(each.path)):
            with redirected(lambda message: None):
                job.check(stream := open_stream(each))
        else:
            note_read(str(each.path))
        # Each file of an IFMS dataset stands for all of it.
        first = stream.first_file
        if first is None or first not in seen:
            found.inputs.append(each)
            found.sizes.append(stream.samples)
        seen.add(first)
    return found


def _measure_one(
    each: Request, job: Job, progress: Progress
) -> tuple[Track, Iterator[Measurement]]:
    job.check(stream := open_stream(each))
    track = Track.of(stream)

    def noted(chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        for chunk in chunks:
            track.note(chunk.marks)
            yield chunk

    stream.chunks = watched(noted(stream.chunks), progress)
    stream = following(stream, job.steering)
    return track, measure_stream(stream.chunks, job.settings, stream.live)


def _in_worker(each: Request, job: Job) -> tuple[Track, list[Measurement], list[str], Error | None]:
    warnings: list[str] = []
    measured: list[Measurement] = []
    with redirected(warnings.append):
        track, rows = _measure_one(each, job, unwatched)
        try:
            measured.extend(rows)
        except Error as error:
            return track, measured, warnings, error
    return track, measured, warnings, None


def _leave_interrupts_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def measure(
    found: Batch, job: Job, jobs: int, progress: Progress
) -> Iterator[tuple[Track, Iterable[Measurement]]]:
    """Yields the measurements, in the order of the inputs."""
    if jobs == 1 or len(found.inputs) == 1 or any(is_live(str(each.path)) for each in found.inputs):
        yield from (_measure_one(each, job, progress) for each in found.inputs)
        return
    context = multiprocessing.get_context("spawn")
    others = set(context.active_children())
    pool = ProcessPoolExecutor(
        min(jobs, len(found.inputs)), context, _leave_interrupts_to_the_parent
    )
    try:
        results = [pool.submit(_in_worker, each, job) for each in found.inputs]
        for each, size, result in zip(found.inputs, found.sizes, results, strict=True):
            try:
                track, rows, warnings, failure = result.result()
            except BrokenProcessPool:
                raise Error(
                    f"{each.path}: was not measured, since a worker process died, as when memory "
                    "runs out; try fewer jobs"
                ) from None
            warn_all(warnings)
            progress(size or 0)
            yield track, rows
            if failure:
                raise failure
    finally:
        # The pool would wait for the work that has begun.
        for worker in set(context.active_children()) - others:
            worker.terminate()
        pool.shutdown(cancel_futures=True)
