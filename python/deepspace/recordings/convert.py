"""Cuts a recording, retunes it or changes its format."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..core.errors import ArgumentError, SampleRateError, as_options, silenced, warn
from ..core.options import kinds
from ..core.options.signatures import takes
from ..core.options.table import Table, option
from ..dsp.options import Resampling, Steering
from ..files.inputs_in_use import claiming_inputs
from ..files.paths import PathLike, is_standard_output, path_text
from ..formats.bare_samples import BareOutput
from ..formats.destination import Destination
from ..formats.read_options import ReadOptions
from ..predicts.curve import Curve, Predicts
from ..predicts.options import PredictOptions
from ..predicts.reading import load_predicts
from .inspection.verdict import dsn_faults_at_start
from .outputs import FORMAT, output_format
from .preparing import REMOVE_SPIKE, share_predict_options
from .recording import Recording
from .storing import Written
from .streaming import Stream, one_channel, stream_of


def _each_predicts(name: str, value: Any) -> tuple[Any, ...]:
    """Predicts themselves may be a list too, of pairs of a time and a number."""
    is_list = isinstance(value, list | tuple) and not any(
        isinstance(x, list | tuple) for x in value
    )
    return tuple(value) if is_list else (value,)


@dataclass(frozen=True, kw_only=True)
class _Retuning(Table):
    output_rate: tuple[float, ...] | None = option(
        None,
        kinds.several(kinds.RATE),
        "Output Rate",
        "Resample to this sample rate. With several channels, there may be one for each.",
        repeats=True,
    )
    output_frequency: tuple[float, ...] | None = option(
        None,
        kinds.several(kinds.HERTZ),
        "Output Frequency",
        "Shift the signal so that this sky frequency is at the centre of the band. With several, "
        "a channel is cut for each.",
        repeats=True,
    )
    predicts: tuple[Any, ...] | None = option(
        None,
        kinds.Kind(_each_predicts, "FILE"),
        "Predicts",
        "Shift the signal so that the centre of the band follows these predicts: a table, a DLF, a "
        "TDM, a TLE or a SPICE kernel. A DLF also serves as `input_predicts`. With several "
        "channels, one file is scaled to each, or each has its own.",
        repeats=True,
    )
    sample_rate: float | None = option(
        None,
        kinds.RATE,
        "Sample Rate",
        "The sample rate of the output, and also of an input that has none.",
    )
    frequency: tuple[float, ...] | None = option(
        None,
        kinds.several(kinds.HERTZ),
        "Sky Frequency",
        "The sky frequency of the output or of each channel, and also of an input that has none.",
        repeats=True,
    )

    @property
    def rates(self) -> tuple[float, ...]:
        return self.output_rate or ((self.sample_rate,) if self.sample_rate else ())

    @property
    def frequencies(self) -> tuple[float, ...]:
        return self.output_frequency or self.frequency or ()


def _in_channels(stream: Stream, wanted: _Retuning, given: PredictOptions) -> Stream:
    if not wanted.rates:
        raise ArgumentError("several channels need their sample rate; give `output_rate`")
    files = wanted.predicts or ()
    loaded = [] if wanted.frequencies else [load_predicts(each, given) for each in files]
    return stream.channelize(
        frequencies=wanted.frequencies or [each.base for each in loaded],
        sample_rate=wanted.rates if wanted.rates[1:] else wanted.rates[0],
        predicts=files[0] if len(files) == 1 else loaded or list(files) or None,
        **vars(given),
    )


def _retuned(stream: Stream, wanted: _Retuning, predicts: Predicts | None) -> Stream:
    hertz = next(iter(wanted.frequencies), None)
    first = stream.first_chunk() if wanted.rates or wanted.frequencies else None
    if first and first.frequency == hertz and stream.provenance.tuning_is_fixed:
        hertz = None
    # Steering with no target gives a new rate one polynomial for each second, as records need.
    is_new_rate = first and wanted.rates and wanted.rates[-1] != first.sample_rate
    is_steered = hertz is not None or predicts or is_new_rate
    steering = Steering(output_frequency=hertz, predicts=predicts) if is_steered else None
    resampling = Resampling(output_rate=wanted.rates[-1]) if wanted.rates else None
    return stream.retuned(steering, resampling) if steering or resampling else stream


def _warn_of_dsn_faults(path: Path) -> None:
    with silenced(), Recording(ReadOptions(path=path)) as recording:
        faults = dsn_faults_at_start(recording)
    if faults:
        warn(
            f"{path} is valid, but verify will refuse it under the DSN's rules, because the "
            f"input's values are not the DSN's: {'; '.join(faults)}"
        )


def store_or_advise(stream: Stream, path: PathLike, **options: Any) -> Written:
    """If the format cannot hold the rate, the error names options that resample."""
    try:
        return stream.stored(path, **options)
    except SampleRateError as error:
        advice = {"input_rate": error.sample_rate} if stream.provenance.tuning_is_fixed else {}
        advice["sample_rate"] = min(math.ceil(error.sample_rate / 2000) * 2000, 64_000_000)
        raise ArgumentError(
            f"{error.reason}; to resample, add for example {as_options(advice)}"
        ) from None


@takes(
    FORMAT.with_changes(name="to"),
    *Destination.options("convert"),
    *_Retuning.options(),
    REMOVE_SPIKE,
    ReadOptions.option("sample_rate").with_changes(name="input_rate"),
    ReadOptions.option("frequency").with_changes(name="input_frequency"),
    *(
        each
        for each in ReadOptions.options("open", "span", "predicts")
        if each.name not in ("sample_rate", "frequency")
    ),
)
@claiming_inputs()
def convert(source: Any, output: PathLike, **options: Any) -> Written:
    """Write an input as RDEF, RSR, SigMF, WAV, VDIF or bare samples, as the extension says.

    `source` is whatever `stream` takes, or a stream. With several frequencies, `output` may be a
    folder, which gets a scan. In a file's name, {channel} takes each channel's number.
    """
    wanted, removes_spike = _Retuning.take_from(options), options.pop("remove_spike", False)
    writing = {
        x.name: options.pop(x.name) for x in Destination.options("convert") if x.name in options
    }
    given = PredictOptions.part_of(options)
    path, name = Path(path_text(output)), options.pop("to", None)
    files, are_several = wanted.predicts or (), len(wanted.frequencies) > 1
    are_several = are_several or len(files) > 1
    spare = share_predict_options(options, bool(files), "predicts")
    if not (name or (are_several and (path.is_dir() or not path.suffix))):
        name = output_format(path, "to")
    if files and wanted.frequencies and not are_several:
        raise ArgumentError(
            "give `predicts` or a frequency to shift to, not both; to describe the input's "
            "frequency, use `input_frequency`"
        )
    predicts = load_predicts(files[0], given, spare=spare) if files and not are_several else None
    for own, usual in (("input_rate", "sample_rate"), ("input_frequency", "frequency")):
        options |= {usual: options.pop(own)} if own in options else {}
    if not isinstance(source, Stream):
        if isinstance(predicts, Curve) and predicts.is_dlf and not options.get("input_predicts"):
            options["input_predicts"] = predicts
        options["fallback_rate"] = wanted.sample_rate
        if wanted.frequency and not are_several:
            options["fallback_frequency"] = wanted.frequency[0]
        options["needs_true_time"] = name not in BareOutput.TYPES
    stream = one_channel(stream_of(source, options))
    first = None if stream.live else stream.first_chunk()
    record = first.marks.record if first and first.marks else None
    stream = stream.remove_spike() if removes_spike else stream
    stream = (
        _in_channels(stream, wanted, given) if are_several else _retuned(stream, wanted, predicts)
    )
    written = store_or_advise(stream, path, format=name, **writing)
    is_file = written.files[0].is_file() and not is_standard_output(str(path))
    if record and {record.format, name} == {"rdef", "rsr"} and is_file and not are_several:
        _warn_of_dsn_faults(written.files[0])
    return written
