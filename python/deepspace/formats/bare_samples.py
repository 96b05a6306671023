"""Files and pipes of interleaved I and Q, with no header. They are little-endian."""

from typing import IO, Any, ClassVar

from ..bindings import native
from ..core.errors import ArgumentError, Note, warn
from ..files.arrays import ArrayFile
from ..files.location import Location
from .destination import Destination
from .input_format import InputFormat
from .plain.capture import Capture, SampleSpan
from .plain.file_names import read_name
from .plain.opening import plain_format
from .plain.output import UnbrokenOutput
from .read_options import ReadOptions


def _format(
    name: str, number: native.Number, size: int, *suffixes: str, **by_program: str
) -> InputFormat:
    """`by_program` has extensions that mean this type only in a name that the program makes."""

    def parse(file: Location, request: ReadOptions) -> Capture:
        bits = 8 * size if size <= 2 else None
        is_real = isinstance(file, ArrayFile) and file.is_real
        form = native.SampleType(number, size, complex=not is_real)
        return Capture(file, [SampleSpan(form)], bits=bits)

    def recognises(file: Location, opening: bytes) -> bool:
        named = read_name(file.name)
        if named is None or named.hints.sample_rate is None:
            return False
        return by_program.get(named.program) == file.suffix

    return plain_format(name, f"bare {name}", parse, (f".{name}", *suffixes), recognises)


FORMATS = (
    _format(
        "cf32",
        native.Number.floating,
        4,
        ".cfile",
        ".fc32",
        gqrx=".raw",
        SatDump=".f32",
        SigDigger=".raw",
    ),
    _format("cs32", native.Number.signed_integer, 4),
    _format("cs16", native.Number.signed_integer, 2, ".sc16", ".ci16", SatDump=".s16"),
    _format("cs8", native.Number.signed_integer, 1, ".sc8", ".ci8", SatDump=".s8"),
    _format("cu8", native.Number.centred_integer, 1),
)


class BareOutput(UnbrokenOutput):
    title = "a file of bare samples"
    has_header = False
    TYPES: ClassVar[dict[str, tuple[str, int | None]]] = {
        "cf32": ("<f4", None),
        "cs16": ("<i2", 16),
        "cs8": ("i1", 8),
    }

    def __init__(self, destination: Destination, source_bits: int | None) -> None:
        self._type, bits = self.TYPES[destination.format]
        if destination.bits not in (None, bits):
            raise ArgumentError(f"{destination.format} has its own depth, so leave bits out")
        super().__init__(destination, bits)

    def begin(self, file: IO[bytes], start: native.Time, rate: float, hertz: float | None) -> None:
        tuning = "" if hertz is None else f", centred on {hertz:.14g} Hz"
        when = "runs" if native.is_unset(start) else f"starts at {start} UTC,"
        warn(Note(f"{file.name}: has no header. It {when} at {rate:.14g} S/s{tuning}"))

    def write(self, file: IO[bytes], values: Any) -> None:
        file.write(values.astype(self._type, copy=False))
