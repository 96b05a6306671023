"""Counts what `identify` claims of made signals that hold none of our links.

Usage: python -m scripts.foreign_signals [COUNT [FIRST_SEED]]
It exits with 1 if any gives a link, a marker or a code.
"""

import sys
import time
import warnings

from gnuradio import deepspace

from benchmarks.foreign_signals import SAMPLE_RATE, draw

_OF_THE_SIGNAL = {"Carrier", "Modulation", "Subcarrier", "Symbol rate"}


def main(count: int = 280, first_seed: int = 0) -> int:
    warnings.simplefilter("ignore")
    framed, misnamed, named, ours, seconds = 0, 0, 0, 0, []
    for seed in range(first_seed, first_seed + count):
        made = draw(seed)
        began = time.process_time()
        found = deepspace.identify(made.samples, sample_rate=SAMPLE_RATE)
        seconds.append(time.process_time() - began)
        facts = {each.subject: each.finding for each in found.evidence}
        is_framed = bool(found.link or set(facts) - _OF_THE_SIGNAL)
        is_right = (
            facts.get("Modulation", "").split(",")[0].lower() in made.modulations
            and abs(float(facts["Symbol rate"]) / made.symbol_rate - 1) < 0.01
        )
        is_misnamed = "Modulation" in facts and not is_right
        framed, misnamed = framed + is_framed, misnamed + is_misnamed
        named, ours = named + is_right, ours + bool(made.modulations)
        if is_framed or is_misnamed:
            said = "; ".join(f"{each.subject}: {each.finding}" for each in found.evidence)
            print(f"{seed}: {made.kind} at {made.symbol_rate:g}: {said}", flush=True)
    print(
        f"Of {count}, {framed} gave a link, a marker or a code, and {misnamed} a wrong modulation"
    )
    print(f"Of {ours} in our modulations, {named} were named rightly")
    print(f"They took {sum(seconds) / count:.1f} s on average, and {max(seconds):.1f} s at most")
    return int(framed > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
