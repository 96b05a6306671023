"""Any input as a stream of samples, which can be steered, resampled and written."""

from collections import deque
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from ..bindings import native
from ..core.errors import ArgumentError, SampleRateError, warn
from ..core.options.signatures import takes
from ..core.times import require_utc
from ..dsp.channels import Channels
from ..dsp.options import Resampling, Steering
from ..dsp.spike import OPENING_SECONDS, SpikeRemover, begins_with_spike
from ..dsp.tuning import Channelizer, Resampler, Steerer
from ..files.inputs_in_use import claiming_inputs, note_read
from ..files.location import Location
from ..files.paths import PathLike
from ..formats.destination import Destination
from ..formats.read_options import ReadOptions
from ..pipeline.chunk import Chunk
from ..pipeline.stage import Stage
from ..pipeline.stream import BaseStream
from ..predicts.curve import Predicts
from ..predicts.options import PredictOptions
from .opening import portable
from .outputs import FORMAT, Provenance
from .reading import Reading, read_again
from .recording import read_options
from .storing import Written, store

_OF_THE_TARGET = ("output_frequency", "predicts", "offset")
_OF_PREDICTS = (*PredictOptions.options(), Steering.option("predicts_interpolation"))


class Stream(BaseStream):
    """Samples on their way from an input through stages. `deepspace.stream` makes one.

    Iterating gives its chunks. Nothing is computed before that, or before it is written, measured
    or decoded. A stream of a file or an array can be read any number of times.
    """

    provenance = Provenance()
    first_file: Location | None = None
    is_real = False
    _reader: native.Reader | None = None

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_reader": None}

    def origin(self) -> dict[str, int]:
        return self.provenance.origin(self.first_chunk() if self.provenance.is_as_stored else None)

    def end_time(self) -> native.Time:
        """About where its samples end. Behind a stage, it is read through to find that."""
        if self._reader and self.provenance.is_as_stored:
            return self._reader.last_time()
        last: Chunk = deque(self.peek(), maxlen=1)[0]
        return last.time + len(last) / last.sample_rate

    def changed(self) -> Provenance:
        return replace(self.provenance, header=self.origin(), is_as_stored=False)

    def apply(self, stage: Stage, *others: BaseStream) -> "Stream":
        """The stream that a stage makes of this one. `others` are its further inputs.

        The first reading goes through `stage` itself. Any later one goes through a copy of it.
        """
        made = super().apply(stage, *others)
        made.provenance = self.changed()
        return made

    def remove_spike(self) -> "Stream":
        """Take out a radio's line at 0 Hz, with all that lies within about 5 Hz of it."""
        return self.apply(SpikeRemover())

    @takes(*map(Steering.option, _OF_THE_TARGET), *_OF_PREDICTS)
    def steer(self, **options: Any) -> "Stream":
        """Shift the samples to a sky frequency or onto predicts, as the block `steer` does."""
        return self.retuned(Steering(**options), None)

    @takes(
        *(each for each in Resampling.options() if each.name not in ("input_rate", "delay")),
        positional="output_rate",
    )
    def resample(self, **options: Any) -> "Stream":
        """Change the sample rate with no delay, as the block `resample` does."""
        return self.retuned(None, Resampling(**options))

    def retuned(self, steering: Steering | None, resampling: Resampling | None) -> "Stream":
        """Steering is done at the higher of the two rates, where a signal has the most room."""
        first = self.first_chunk()
        ratio = resampling.ratio(first.sample_rate) if resampling and first else 1
        with claiming_inputs() as claims:
            steering = steering and replace(steering, predicts=steering.loaded_predicts())
        if predicts := steering and cast(Predicts | None, steering.predicts):
            self.require_cover(predicts)
            if not self.live and self.has_unpredicted_spike(predicts):
                warn(
                    f"{self.name}: has a steady line at 0 Hz, as a radio's spike is, and that "
                    "will sweep across the steered band; `remove_spike` leaves it out"
                )
        stages: list[Stage]
        if steering and resampling and ratio < 1:
            stages = [Channelizer([(steering, resampling)], mutes=False)]
        else:
            stages = [Resampler(resampling)] if resampling else []
            stages += [Steerer(steering)] if steering else []
        made = self
        for stage in stages:
            made = made.apply(stage)
        made.size, made.files = self.size and round(self.size * ratio), (*self.files, *claims)
        if ratio == 1 and not steering:
            made.provenance = self.provenance
        elif steering:
            made.provenance = replace(made.provenance, follows_predicts=bool(predicts))
        return made

    @takes(*Channels.options(), *_OF_PREDICTS, positional="frequencies sample_rate")
    def channelize(self, **options: Any) -> "Stream":
        """Cut a channel for each frequency, as the block `channelizer` does.

        `write` then makes a file for each, and `channel` picks one.
        """
        with claiming_inputs() as claims:
            plans = Channels.take_from(options).plans(Steering(**options))
        for steering, _ in plans:
            if isinstance(steering.predicts, Predicts):
                self.require_cover(steering.predicts)
            else:
                self._require_in_band(steering.output_frequency or 0)
        rate = first.sample_rate if (first := self.first_chunk()) else 1
        made = self.apply(Channelizer(plans, mutes=True))
        made.size = self.size and round(self.size * sum(each.ratio(rate) for _, each in plans))
        made.files = (*self.files, *claims)
        is_steered = any(steering.predicts for steering, _ in plans)
        made.provenance = replace(made.provenance, follows_predicts=is_steered)
        return made

    def following(self, predicts: Predicts | None) -> "Stream":
        """Steers onto any predicts, so that their carrier can be measured or decoded.

        Steering would turn a radio's spike into a sweeping line, which a search can no longer tell
        from a carrier. So the spike is removed first.
        """
        if predicts is None:
            return self
        self.require_cover(predicts)
        stream = self
        if self.has_unpredicted_spike(predicts):
            warn(
                "a steady line at 0 Hz is taken for the radio's spike, and removed before steering"
            )
            stream = self.remove_spike()
        return stream.apply(Steerer(Steering(predicts=predicts)))

    def _require_in_band(self, hertz: float) -> None:
        if (first := self.first_chunk()) and abs(hertz - first.frequency) > first.sample_rate / 2:
            raise ArgumentError(
                f"{self.name}: {hertz:.12g} Hz is outside its band, which is "
                f"{first.sample_rate:.12g} Hz wide around {first.frequency:.12g} Hz"
            )

    def require_cover(self, predicts: Predicts) -> None:
        """Raises unless the stream has UTC, and the predicts cover all that a file will give."""
        if first := self.first_chunk():
            require_utc(self.name, first.time, "steered onto predicts")
            if self._reader:
                predicts.offsets(first.time, np.array([0, self._reader.last_time() - first.time]))

    def has_unpredicted_spike(self, predicts: Predicts) -> bool:
        """A line at 0 Hz may be the carrier, if the predicts stand still or lie there."""
        first = self.first_chunk()
        if not (first and first.downconversion and begins_with_spike(self.peek())):
            return False
        now, later = predicts.base + predicts.offsets(first.time, np.array([0, OPENING_SECONDS]))
        return bool(abs(later - now) > 1e-3 and abs(now - first.frequency) > 1)

    @takes(FORMAT, *Destination.options("convert"))
    def write(self, path: PathLike, **options: Any) -> Written:
        """Write any format that `convert` does. A file appears whole, or not at all.

        With several channels, `path` is a folder for a scan, or a name that may hold {channel}.
        """
        try:
            return self.stored(path, **options)
        except SampleRateError as error:
            raise ArgumentError(f"{error.reason}; call resample before write") from None

    def stored(self, path: PathLike, **options: Any) -> Written:
        self.require_samples()
        return store(self, self.provenance, path, **options)

    def read(self) -> Any:
        """All the samples of one channel, as an array. Gaps are left out."""
        pieces = (chunk.samples for chunk in one_channel(self))
        return np.concatenate([np.empty(0, np.complex64), *pieces])


def open_stream(request: ReadOptions) -> Stream:
    with claiming_inputs() as claims:
        reading = Reading(request)
    found, opened = reading.input, reading.input.opened
    is_file = not (found.is_live or request.follow)
    made = Stream(
        found.name,
        partial(read_again, portable(request)) if is_file else None,
        reading.chunks(),
        size=None if found.is_live else reading.reader.samples_ahead(),
        live=found.is_live,
        files=claims,
    )
    made.provenance = Provenance(opened.bits, opened.origin, opened.tuning_is_fixed)
    made.first_file, made.is_real = next(iter(opened.files), None), opened.is_real
    made._reader = reading.reader if is_file else None
    return made


@takes(*ReadOptions.options("open", "span", "predicts"))
def stream(source: Any, **options: Any) -> Stream:
    """Returns the samples of a path, a pipe, an open recording or an array as a stream.

    An array needs `sample_rate`, and takes `frequency` and `start_time`.
    """
    return stream_of(source, options)


def stream_of(source: Any, options: dict[str, Any]) -> Stream:
    """Takes whatever a job may be given as its input, with the options for reading it."""
    if isinstance(source, Stream):
        if given := ReadOptions(path="", **options).changed(but=PredictOptions):
            raise ArgumentError(
                f"{source.name}: is a stream already, so `{given[0]}` cannot be applied; give it "
                "to stream()"
            )
        for file in source.files:
            note_read(file)
        return source
    return open_stream(read_options(source, **options))


def one_channel(source: Stream) -> Stream:
    """Returns the stream, for a job that takes the samples of one channel."""
    source.require_samples()
    if source.channels > 1:
        raise ArgumentError(
            f"{source.name}: has {source.channels} channels; pick one with channel()"
        )
    return source
