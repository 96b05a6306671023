"""The arithmetic of DSN 810-005, module 212: sections 2.2 and 3.2, and Table 1."""

import math
from dataclasses import dataclass, replace
from typing import Any

from ...core.errors import ArgumentError
from ...core.optional import require
from ...core.options import kinds
from ...core.options.signatures import takes
from ...core.options.table import Table, option
from .file import MISSION, LinkLike, read_link
from .link import Link

LEAST_LOOP_SNR_DB = 13.0
LEAST_MARGIN_DB = 3.0
HIGHEST_INDEX = math.radians(80)
_USUAL_CARRIER_BANDWIDTH = 100.0
# In kHz: the video and the predetection bandwidths of the narrow and of the wide detector.
_DETECTORS = (
    ((1.5, 5, 15, 30, 75, 150, 300, 500, 750, 1500), (10, 30, 60, 100, 300, 600, 1000, 1500, 3000)),
    ((3000, 5000, 10000), (6000, 10000, 20000)),
)


def decibels(ratio: float) -> float:
    return 10 * math.log10(max(ratio, 1e-30))


def power_split(link: Link, index: float | None = None) -> tuple[float, float]:
    """The shares of the power in the carrier, and in the data that can be recovered."""
    signal = link.signal()
    if index is not None:
        signal.modulation_index = index
    return signal.power_split()


def _squaring_loss(link: Link, pair: float) -> float:
    """Returns the share of the SNR that a Costas loop keeps.

    `pair` is the energy of two symbols over the noise density.
    """
    if link.scheme.rails == 1:
        return pair / (1 + pair)
    if link.scheme.is_staggered:
        return pair / (1 + pair) / 4
    return 1 / (1 + 4.5 / pair + 6 / pair**2 + 1.5 / pair**3)


def detector_bandwidths(link: Link) -> tuple[float, float | None, float | None]:
    """Returns the video bandwidth that is needed, and the two of Table 1 if any is so wide."""
    # Equation 8 takes the bit rate, whose band would cut off a turbo or LDPC signal.
    rate = link.bit_rate / (link.code_rate if link.code.needs_soft_symbols() else 1)
    needed = (4 if link.biphase else 2) * rate / link.scheme.rails + (link.subcarrier or 0)
    for videos, predetections in _DETECTORS:
        if video := next((khz for khz in videos if 1e3 * khz >= needed), None):
            return needed, 1e3 * video, 1e3 * next(khz for khz in predetections if khz >= 2 * video)
    return needed, None, None


@dataclass(frozen=True)
class Budget:
    """A link at a total power, in dB-Hz over the noise."""

    link: Link
    pt_n0_dbhz: float
    losses_db: float = 0.0
    """The losses in the data channel, in dB."""
    required_eb_n0_db: float | None = None

    def __post_init__(self) -> None:
        self.link.with_rate()
        if max(abs(self.pt_n0_dbhz), abs(self.losses_db), abs(self.threshold_db)) > 300:
            raise ArgumentError("a level in the budget is beyond 300 dB")

    @property
    def threshold_db(self) -> float:
        return self.link.threshold_db if self.required_eb_n0_db is None else self.required_eb_n0_db

    @property
    def is_suppressed(self) -> bool:
        """Whether no residual carrier is left, so that a Costas loop must track the data."""
        return not self.link.scheme.has_residual_carrier

    @property
    def carrier_bandwidth(self) -> float:
        return self.link.carrier_bandwidth or _USUAL_CARRIER_BANDWIDTH

    def eb_n0_db(self, index: float | None = None) -> float:
        return self.pt_n0_dbhz + decibels(power_split(self.link, index)[1] / self.link.bit_rate)

    def loop_snr_db(self, index: float | None = None) -> float:
        """Returns the carrier loop's SNR. It includes a Costas loop's squaring loss."""
        share = power_split(self.link, index)[0]
        if self.is_suppressed:
            share = _squaring_loss(
                self.link, 2 * 10 ** (self.eb_n0_db() / 10) * self.link.code_rate
            )
        return self.pt_n0_dbhz + decibels(share / self.carrier_bandwidth)

    def data_margin_db(self, index: float | None = None) -> float:
        return self.eb_n0_db(index) - self.losses_db - self.threshold_db

    def carrier_margin_db(self, index: float | None = None) -> float:
        # A Costas loop tracks twice the phase, or four times that of two rails. It slips as a loop
        # of 6 or 12 dB less would.
        slips = 6 * self.is_suppressed * self.link.scheme.rails
        return self.loop_snr_db(index) - LEAST_LOOP_SNR_DB - slips

    def best_index(self) -> float | None:
        """Returns the index that meets both margins with the least power, if there is a carrier."""

        def excess(index: float) -> float:
            return self.data_margin_db(index) - LEAST_MARGIN_DB - self.carrier_margin_db(index)

        if self.is_suppressed:
            return None
        if excess(HIGHEST_INDEX) <= 0:
            return HIGHEST_INDEX
        if excess(least := 1e-6) >= 0:
            return least
        return float(require("scipy.optimize", "a budget").brentq(excess, least, HIGHEST_INDEX))


@dataclass(frozen=True, kw_only=True)
class LinkBudget:
    """A figure is None if it needs a residual carrier, a subcarrier or a power that is not given.

    The bandwidths of Table 1 are None if none is wide enough.
    """

    bit_rate: float
    modulation_index_deg: float | None = None
    carrier_share_db: float | None = None
    data_share_db: float
    pt_n0_dbhz: float | None = None
    eb_n0_db: float | None = None
    required_eb_n0_db: float
    data_margin_db: float | None = None
    carrier_bandwidth_hz: float
    loop_snr_db: float | None = None
    carrier_margin_db: float | None = None
    closes: bool | None = None
    least_pt_n0_dbhz: float | None = None
    best_index_deg: float | None = None
    best_least_pt_n0_dbhz: float | None = None
    needed_video_bandwidth_hz: float
    video_bandwidth_hz: float | None
    predetection_bandwidth_hz: float | None
    subcarrier_bandwidth_hz: float | None
    symbol_bandwidth_hz: float


_DECIBELS = replace(kinds.NUMBER, metavar="DB")


@dataclass(frozen=True, kw_only=True)
class _Levels(Table):
    pt_n0: float | None = option(
        None,
        replace(kinds.NUMBER, metavar="DBHZ"),
        "Pt/N0",
        "The ratio of the total received power to the noise density.",
    )
    losses: float = option(0.0, _DECIBELS, "Losses", "The losses of the receiver's data channel.")
    required_eb_n0: float | None = option(
        None,
        _DECIBELS,
        "Required Eb/N0",
        "The Eb/N0 that the data needs. By default, that of the link's codes.",
    )


@takes(*_Levels.options(), MISSION, any_key=True)
def link_budget(link: LinkLike = None, **keys: Any) -> LinkBudget:
    """Work out a link's powers, margins and bandwidths, as DSN 810-005, module 212, describes.

    It takes a link and its keys as `read_link` does. The carrier loop has 100 Hz unless given.
    """
    levels = _Levels.take_from(keys)
    link = read_link(link, **keys)
    sums = Budget(link, levels.pt_n0 or 0.0, levels.losses, levels.required_eb_n0)

    def spare(index: float | None) -> float:
        return min(sums.data_margin_db(index) - LEAST_MARGIN_DB, sums.carrier_margin_db(index))

    (carrier, data), (needed, video, predetection) = power_split(link), detector_bandwidths(link)
    figures = LinkBudget(
        bit_rate=link.bit_rate,
        data_share_db=decibels(data),
        required_eb_n0_db=sums.threshold_db,
        carrier_bandwidth_hz=sums.carrier_bandwidth,
        needed_video_bandwidth_hz=needed,
        video_bandwidth_hz=video,
        predetection_bandwidth_hz=predetection,
        subcarrier_bandwidth_hz=link.dsn_bandwidths()[0] if link.subcarrier else None,
        symbol_bandwidth_hz=link.dsn_bandwidths()[1],
    )
    if (best := sums.best_index()) is not None:
        figures = replace(
            figures,
            modulation_index_deg=math.degrees(link.modulation_index),
            carrier_share_db=decibels(carrier),
            least_pt_n0_dbhz=sums.pt_n0_dbhz - spare(None),
            best_index_deg=math.degrees(best),
            best_least_pt_n0_dbhz=sums.pt_n0_dbhz - spare(best),
        )
    if levels.pt_n0 is None:
        return figures
    return replace(
        figures,
        pt_n0_dbhz=sums.pt_n0_dbhz,
        eb_n0_db=sums.eb_n0_db(),
        data_margin_db=sums.data_margin_db(),
        loop_snr_db=sums.loop_snr_db(),
        carrier_margin_db=sums.carrier_margin_db(),
        closes=spare(None) >= 0,
    )
