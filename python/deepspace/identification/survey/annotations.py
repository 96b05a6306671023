"""Writes signals into a SigMF recording's metadata, as annotations."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...core.errors import ArgumentError
from ...files.inputs_in_use import release
from ...files.output import OutputFile
from ...formats.sigmf.keys import pair
from .signals import Signal

_GENERATOR = "gr_deepspace survey"


def metadata_of(file: Path | None, name: str) -> Path:
    """Returns the file that is to have the annotations."""
    found = [x for x in pair(file) if x.suffix == ".sigmf-meta" and x.is_file()] if file else []
    if not (found and file and file.suffix in (".sigmf-meta", ".sigmf-data")):
        raise ArgumentError(
            f"{name}: `annotate` needs a SigMF recording on this computer; make one with convert"
        )
    return found[0]


def _annotation(number: int, signal: Signal, origin: int) -> dict[str, Any]:
    # The edges are sky frequencies, or offsets if the tuning is not known.
    tuning = (signal.sky_frequency_hz or signal.offset_hz) - signal.offset_hz
    return {
        "core:sample_start": origin + signal.first_sample,
        "core:sample_count": signal.samples,
        "core:freq_lower_edge": round(tuning + signal.lowest_hz - signal.width_hz / 2, 1),
        "core:freq_upper_edge": round(tuning + signal.highest_hz + signal.width_hz / 2, 1),
        "core:label": f"{number} {signal.kind}",
        "core:comment": f"{signal.power_dbfs} dBFS at {signal.offset_hz} Hz from the centre",
        "core:generator": _GENERATOR,
    }


def annotate(path: Path, signals: Sequence[Signal]) -> None:
    """Replaces those of an earlier survey, and keeps all else."""
    metadata = json.loads(path.read_bytes())
    origin = int(metadata["global"].get("core:offset", 0))
    kept = [x for x in metadata.get("annotations", []) if x.get("core:generator") != _GENERATOR]
    made = [_annotation(number, each, origin) for number, each in enumerate(signals, 1)]
    metadata["annotations"] = sorted(kept + made, key=lambda x: x.get("core:sample_start", 0))
    release(path)
    with OutputFile(path, overwrite=True) as file:
        file.write(json.dumps(metadata, indent=2, ensure_ascii=False).encode() + b"\n")
