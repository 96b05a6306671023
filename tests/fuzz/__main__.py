"""Runs one harness under Atheris. Usage: python -m fuzz NAME CORPUS [libFuzzer's arguments]"""

import random
import sys
import tempfile
from pathlib import Path

import atheris
from gnuradio import blocks, gr  # noqa: F401 (loaded first, so that they are not instrumented)

# These handle arguments and not the input, and following them would only slow each run.
PLAIN = ("errors", "arguments", "recordings.paths", "recordings.reading", "recordings.recording")

with atheris.instrument_imports(["gnuradio"], [f"gnuradio.deepspace.{name}" for name in PLAIN]):
    from .harnesses import HARNESSES


def main(name, corpus, *arguments):
    if name not in HARNESSES:
        sys.exit(f"There is no harness {name}. Choose from {', '.join(HARNESSES)}.")
    harness = HARNESSES[name]
    Path(corpus).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(harness.seeds()):
        Path(corpus, f"seed{number}").write_bytes(seed)
    replays = any(not argument.startswith("-") for argument in arguments)

    def mutate(data, most_bytes, seed):
        chance = random.Random(seed)
        if harness.mutate and chance.random() < 0.5:
            return harness.mutate(data, chance)[:most_bytes]
        return atheris.Mutate(data, most_bytes)

    with tempfile.TemporaryDirectory() as folder:
        atheris.Setup(
            [name, f"-max_len={harness.most_bytes}", *arguments, *([] if replays else [corpus])],
            lambda data: harness.check(data, Path(folder)),
            custom_mutator=mutate,
        )
        atheris.Fuzz()


main(*sys.argv[1:])
