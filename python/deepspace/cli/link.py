"""gr_deepspace link"""

from typing import Any

from ..telemetry.link.budget import link_budget
from .flags import as_json, subcommand
from .terminal import fields_of, say_json, say_table

_LABELS = {
    "bit_rate": "Bit rate, bit/s",
    "modulation_index_deg": "Modulation index, degrees",
    "carrier_share_db": "Carrier's share of the power, dB",
    "data_share_db": "Data's share of the power, dB",
    "pt_n0_dbhz": "Pt/N0, dB-Hz",
    "eb_n0_db": "Eb/N0, dB",
    "required_eb_n0_db": "Eb/N0 that the code needs, dB",
    "data_margin_db": "Data margin after losses, dB (3 wanted)",
    "carrier_bandwidth_hz": "Carrier loop bandwidth, Hz",
    "loop_snr_db": "Carrier loop SNR, dB",
    "carrier_margin_db": "Carrier margin, dB (0 wanted)",
    "closes": "The link closes",
    "least_pt_n0_dbhz": "Least Pt/N0 that closes the link, dB-Hz",
    "best_index_deg": "Best modulation index, degrees",
    "best_least_pt_n0_dbhz": "Least Pt/N0 at that index, dB-Hz",
    "needed_video_bandwidth_hz": "Video bandwidth needed, Hz",
    "video_bandwidth_hz": "Table 1 video bandwidth, Hz",
    "predetection_bandwidth_hz": "Table 1 predetection bandwidth, Hz",
    "subcarrier_bandwidth_hz": "DSN's subcarrier loop bandwidth, Hz",
    "symbol_bandwidth_hz": "DSN's symbol loop bandwidth, Hz",
}
_OF_TABLE_1 = ("video_bandwidth_hz", "predetection_bandwidth_hz")


def _shown(value: float | bool | None) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none is wide enough" if value is None else f"{value:.2f}".removesuffix(".00")


@subcommand(
    "link",
    "Work out a link's powers, margins and bandwidths.",
    link_budget,
    takes_link=True,
    usual={
        "Levels": "pt_n0 losses required_eb_n0",
        "The link": "mission link modulation symbol_rate subcarrier modulation_index "
        "carrier_bandwidth",
        "Output": "as_json",
    },
)
@as_json
def command(as_json: bool, options: dict[str, Any]) -> None:
    """Work out a link budget as DSN 810-005, module 212, describes.

    The carrier loop's bandwidth is taken as 100 Hz unless it is given.

    \b
    Examples:
      gr_deepspace link --symbol-rate 20k --convolutional ccsds --pt-n0 50
      gr_deepspace link --link craft.yml --modulation-index 60deg --carrier-bandwidth 10
    """
    budget = fields_of(link_budget(**options))
    figures = {key: x for key, x in budget.items() if x is not None or key in _OF_TABLE_1}
    if as_json:
        say_json(figures)
    else:
        say_table((_LABELS[key], _shown(value)) for key, value in figures.items())
