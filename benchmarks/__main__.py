"""Runs the suites that are named, or all, and prints Markdown tables."""

import os
import re
import sys
import tempfile
from pathlib import Path

from . import blocks, radioastron, recordings, science, telemetry

SUITES = {
    "sources": blocks.sources,
    "sinks": blocks.sinks,
    "pacing": blocks.pacing,
    "read": recordings.read,
    "opening": recordings.opening,
    "memory": recordings.memory,
    "science": science.speeds,
    "decoding": telemetry.decoding,
    "receiving": telemetry.receiving,
    "radioastron": radioastron.speeds,
}


def main(names: list[str]) -> None:
    if unknown := set(names) - SUITES.keys():
        sys.exit(f"There is no suite {', '.join(unknown)}. Choose from {', '.join(SUITES)}.")
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{model[1] if model else 'Unknown processor'}, {os.cpu_count()} cores")
    for name in names or SUITES:
        print(f"\n## {name}\n")
        with tempfile.TemporaryDirectory() as folder:
            for row in SUITES[name](Path(folder)):
                print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
