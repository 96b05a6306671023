"""A link: all that a receiver must know about a spacecraft's downlink."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from ...bindings import native
from ...coding.codes import BLOCK_CODES, PUNCTURES, convolution_of, period_bits
from ...coding.scrambling import scrambling_of
from ...core.errors import ArgumentError
from ...modem.modulations import MODULATIONS
from .keys import LONGEST_FRAME, LinkKeys
from .layout import Layout, channel_keys_in

_DIFFERENTIALS = {
    "l": native.Differential.level,
    "m": native.Differential.mark,
    "s": native.Differential.space,
}
# Each of these keys means nothing without the other.
_KEYS_OF_CODES = {
    "reed_solomon_errors": "reed_solomon",
    "sequential_codewords": "reed_solomon",
    "randomizer_period": "randomized",
    "ldpc_block": "ldpc",
    "ldpc_codewords": "ldpc_block",
}
_UNSET = (None, False, "none")
# DSN 810-005, module 212, Table 3. Each row has a pulse rate, and for rates up to it the
# bandwidths of the subcarrier loop and the symbol loop as percentages of the rate.
_DSN_BANDWIDTHS = (
    (50, 10, 12),
    (250, 7, 10),
    (750, 5, 7),
    (2500, 3, 5),
    (5000, 1, 2),
    (math.inf, 1, 1),
)


@dataclass(frozen=True, kw_only=True)
class Link(LinkKeys):
    """Each field is a key of a link file, a flag of the command and an argument of the blocks."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_signal()
        self._check_length()
        self._check_code()
        self._check_contents()
        self._framing(self.frame_bits or 64).settled()

    def __getstate__(self) -> dict[str, object]:
        return {each.name: getattr(self, each.name) for each in self.options()}

    def _check_signal(self) -> None:
        if self.subcarrier and not self.scheme.has_subcarrier:
            names = " or ".join(name for name, each in MODULATIONS.items() if each.has_subcarrier)
            raise ArgumentError(f"subcarrier needs modulation {names}, not {self.modulation}")
        if not self.subcarrier and self.scheme.has_subcarrier:
            raise ArgumentError(f"modulation {self.modulation} needs subcarrier, its frequency")
        for key in ("rolloff", "bt"):
            if getattr(self, key) and self.scheme.pulse_key != key:
                names = " or ".join(n for n, each in MODULATIONS.items() if each.pulse_key == key)
                raise ArgumentError(f"{key} needs modulation {names}, not {self.modulation}")
        if not self.precoded and self.scheme.pulse_key != "bt":
            raise ArgumentError(f"precoded is only for modulation gmsk, not {self.modulation}")
        if self.biphase and (self.rolloff or self.scheme.rails > 1):
            cause = "rolloff" if self.rolloff else f"modulation {self.modulation}"
            raise ArgumentError(f"{cause} needs an NRZ waveform, not {self.waveform}")
        for rate in self.symbol_rates:
            if self.subcarrier and self.subcarrier < rate * (1 if self.biphase else 0.5):
                raise ArgumentError(
                    "subcarrier has under half a cycle in each pulse of symbol_rate"
                )
            if not 1 <= rate <= 1e10:
                raise ArgumentError(f"symbol_rate is {rate:g}; it must be from 1 to 10G")
        if abs(self.station_delay) > 1e6:
            raise ArgumentError(f"station_delay is {self.station_delay:g}; it is in seconds")

    def _check_length(self) -> None:
        if self.frame_words is None:
            if self.word_bits != 8:
                raise ArgumentError("word_bits needs the frame's length as frame_words")
        elif self.frame_length is not None:
            raise ArgumentError("give frame_length or frame_words, not both")
        elif not 0 < self.frame_bits <= 8 * LONGEST_FRAME:
            raise ArgumentError(f"frame_words must come to between 1 and {LONGEST_FRAME} bytes")
        elif self.code_name:
            raise ArgumentError(f"{self.code_name} needs frame_length in bytes, not frame_words")
        elif self.crc and (self.frame_bits % 8 or self.frame_bits < 24):
            raise ArgumentError("crc needs frame_words that come to three or more whole bytes")

    def _check_code(self) -> None:
        chosen = [name for name in BLOCK_CODES if getattr(self, name) != "none"]
        if len(chosen) > 1:
            raise ArgumentError(f"a link has one block code, but this has {' and '.join(chosen)}")
        if self.interleave != 1 and not (chosen and BLOCK_CODES[chosen[0]].interleaves):
            names = " or ".join(name for name, each in BLOCK_CODES.items() if each.interleaves)
            raise ArgumentError(f"interleave is {self.interleave}, but {names} is none")
        for key, owner in _KEYS_OF_CODES.items():
            if getattr(self, key) != self.option(key).default and getattr(self, owner) in _UNSET:
                raise ArgumentError(f"{key} is {getattr(self, key)}, so it needs {owner} too")
        is_differential = self.differential != native.Differential.level
        if self.code.needs_soft_symbols() and (
            self.convolution or is_differential or self.descrambler != "none"
        ):
            raise ArgumentError(
                f"{chosen[0]} decodes soft symbols, so it cannot go with a convolutional code, a "
                "descrambler, or an -M or -S waveform"
            )
        if self.ldpc_block and (not self.marker_length or self.marker_length % 8):
            raise ArgumentError("with ldpc_block, the frames need a marker of whole bytes")

    def _check_contents(self) -> None:
        if self.insert_zone and self.frame_type in ("tm", "tdm"):
            raise ArgumentError(
                f"insert_zone is for AOS and USLP, but frame_type is {self.frame_type}"
            )
        if self.secondary_header is not None and self.frame_type not in ("auto", "tm"):
            raise ArgumentError(f"secondary_header is for TM, but frame_type is {self.frame_type}")
        overhead = 8 + self.insert_zone + 4 * self.ocf + 2 * self.crc
        if (self.insert_zone or self.ocf) and 0 < self.frame_bits < 8 * overhead:
            raise ArgumentError(
                f"the headers, insert_zone, ocf and crc take {overhead} bytes, more than a frame"
            )
        if self.channel_keys and self.frame_type == "tdm":
            raise ArgumentError("channel_keys is for transfer frames, but frame_type is tdm")
        self.layout(0)
        if self.marker_bits is not None and (
            self.marker == "none" or max(int(self.marker, 16), 1) >> self.marker_bits
        ):
            raise ArgumentError(f"the marker {self.marker} does not fit {self.marker_bits} bits")

    @cached_property
    def _layouts(self) -> tuple[Layout, dict[int, Layout]]:
        usual = Layout(*(getattr(self, name) for name in Layout._fields))
        return usual, {
            number: usual._replace(**{key: self.option(key).parse(x) for key, x in keys.items()})
            for number, keys in channel_keys_in(self.channel_keys or "").items()
        }

    def layout(self, virtual_channel: int) -> Layout:
        usual, others = self._layouts
        return others.get(virtual_channel, usual)

    @property
    def scheme(self) -> native.ModulationTraits:
        return MODULATIONS[self.modulation]

    @property
    def frame_symbols(self) -> float:
        """The channel symbols from one marker to the next."""
        return (self.marker_length + self.frame_bits + self.parity_bits) / self.inner_rate

    @property
    def has_two_rails(self) -> bool:
        """Whether the demodulator's symbols come from two rails, in an unknown rotation."""
        return self.scheme.rails == 2 and self.precoded

    @property
    def code_name(self) -> str:
        """The key of the block code that is in use; empty if there is none."""
        return next((name for name in BLOCK_CODES if getattr(self, name) != "none"), "")

    @cached_property
    def code(self) -> native.BlockCode:
        return native.BlockCode(self._outer(self.frame_length or 0))

    @property
    def frame_bits(self) -> int:
        """The length of a frame; 0 if the link does not say."""
        if self.frame_words is not None:
            return self.frame_words * self.word_bits
        return 8 * (
            self.frame_length or (0 if self.ldpc_block else self.code.default_frame_length())
        )

    @property
    def frame_bytes(self) -> int:
        return -(-self.frame_bits // 8)

    @property
    def parity_bits(self) -> int:
        """The bits that the block code adds between two of the frames' markers."""
        return 0 if self.ldpc_block else self.code.codeblock_bits(self.frame_bits) - self.frame_bits

    @property
    def marker_digits(self) -> str:
        """The marker in hexadecimal. The key's default stands for the code's standard marker."""
        is_default = self.marker == LinkKeys.marker and self.marker_bits is None
        return self.code.marker() if is_default and not self.ldpc_block else self.marker

    @property
    def marker_length(self) -> int:
        """The length of the marker, in bits."""
        return 0 if self.marker == "none" else self.marker_bits or 4 * len(self.marker_digits)

    @property
    def biphase(self) -> bool:
        return self.waveform.startswith("biphase")

    @property
    def differential(self) -> native.Differential:
        return _DIFFERENTIALS[self.waveform[-1]]

    @property
    def symbol_rates(self) -> tuple[float, ...]:
        rates = self.symbol_rate or ()
        return rates if isinstance(rates, tuple) else (rates,)

    @property
    def first_rate(self) -> float:
        """The symbol rate that a transmitter sends."""
        return self.with_rate().symbol_rates[0]

    @property
    def only_rate(self) -> float | None:
        """The symbol rate, unless the link gives none or several."""
        return self.first_rate if len(self.symbol_rates) == 1 else None

    @property
    def pulse_rate(self) -> float:
        return self.first_rate * (2 if self.biphase else 1)

    @property
    def convolution(self) -> native.Convolution | None:
        if self.convolutional == self.puncture == "none":
            return None
        return convolution_of(self.convolutional.replace("none", "ccsds"), self.puncture)

    @property
    def inner_rate(self) -> float:
        """The rate of the convolutional code; 1 if there is none."""
        return 1 - 1 / (period_bits(self.puncture) + 1) if self.convolution else 1

    @property
    def code_rate(self) -> float:
        """Bits of frames for each symbol, leaving out the marker."""
        bits = 8 * self.ldpc_block if self.ldpc_block else self.frame_bits
        return self.inner_rate * (bits / self.code.codeblock_bits(bits) if bits else 1)

    @property
    def threshold_db(self) -> float:
        """The Eb/N0 that the codes need."""
        return self.code.threshold_db(bool(self.convolution)) + PUNCTURES.get(self.puncture, 0)

    @property
    def bit_rate(self) -> float:
        return self.first_rate * self.code_rate

    def with_rate(self) -> "Link":
        """Returns the link, or raises an error if it has no symbol rate."""
        if self.symbol_rate is None:
            raise ArgumentError("the link needs symbol_rate, the coded symbols in a second")
        return self

    def dsn_bandwidths(self) -> tuple[float, float]:
        """Returns the DSN's bandwidths for the subcarrier loop and the symbol loop, in Hz."""
        rate = self.pulse_rate
        _, subcarrier, symbol = next(row for row in _DSN_BANDWIDTHS if rate <= row[0])
        return rate * subcarrier / 100, rate * symbol / 100

    def signal(
        self, sample_rate: float | None = None, swap_iq: bool = False, delay: float | None = None
    ) -> native.Signal:
        return self.fill(
            native.Signal(),
            symbol_rate=next(iter(self.symbol_rates), None),
            other_symbol_rates=self.symbol_rates[1:],
            biphase=self.biphase,
            subcarrier=self.subcarrier or 0,
            square_subcarrier=bool(self.subcarrier) and self.subcarrier_waveform == "square",
            sample_rate=sample_rate,
            swap_iq=swap_iq,
            delay=delay,
            threshold_es_n0_db=self.threshold_db + 10 * math.log10(self.code_rate),
        )

    def loops(self) -> native.Loops:
        subcarrier, symbol = self.dsn_bandwidths() if self.bandwidths == "dsn" else (None, None)
        return self.fill(
            native.Loops(),
            subcarrier_bandwidth=self.subcarrier_bandwidth or subcarrier,
            symbol_bandwidth=self.symbol_bandwidth or symbol,
        )

    def for_sending(self) -> "Link":
        """Returns the link with no symbol rate but its first."""
        return replace(self, symbol_rate=next(iter(self.symbol_rates), None))

    def after_demodulation(self) -> "Link":
        """Returns the link of the demodulator's symbols, whose bi-phase halves are joined."""
        return replace(self, waveform=f"nrz-{self.waveform[-1]}")

    def _framing(self, block_bits: int, lone_frames: bool = False) -> native.Framing:
        marker = int(self.marker_digits, 16) if self.marker_length else 0
        *start, end = (marker >> shift & 2**64 - 1 for shift in (128, 64, 0))
        return self.fill(
            native.Framing(),
            marker_start=start,
            marker_end=end,
            marker_length=self.marker_length,
            block_bits=block_bits,
            lone_frames=lone_frames,
        )

    def _outer(self, frame_bytes: int) -> native.OuterCode:
        name = self.code_name
        variant = getattr(self, name) if name else ""
        return self.fill(
            native.OuterCode(),
            frame_bytes=frame_bytes,
            slice_bytes=self.ldpc_block or 0,
            code=name,
            variant=variant,
        )

    def with_length(self) -> "Link":
        """Returns the link, or raises an error if it has no frame length."""
        if not self.frame_bits:
            lengths = "" if self.ldpc_block else " or ".join(map(str, self.code.frame_lengths()))
            raise ArgumentError(
                f"the link needs frame_length, the bytes in a frame{lengths and ': '}{lengths}"
            )
        return self

    def framing(self) -> native.Framing:
        """Returns the synchroniser's settings. It sends unconfirmed frames if a check can judge
        them.
        """
        lone_frames = self.crc or bool(self.code_name)
        return self._framing(self.with_length().frame_bits + self.parity_bits, lone_frames)

    def coding(self) -> native.Coding:
        return native.Coding(
            self.convolution,
            self.differential,
            self.biphase,
            self.only_rate,
            self.framing(),
            self._outer(self.frame_bytes),
            scrambling_of(self.descrambler),
            self.has_two_rails,
        )

    def decoding(self) -> native.Coding:
        """Returns the coding, or raises an error if the link cannot be decoded without a marker."""
        if not self.marker_length and (self.randomized or self.crc or self.parity_bits):
            raise ArgumentError(
                "marker is none, but randomized, a block code and crc need synchronised frames"
            )
        return self.coding()
