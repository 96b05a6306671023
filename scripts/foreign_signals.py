"""Counts what `identify` claims of made signals that hold none of our links.

Usage: python -m scripts.foreign_signals [COUNT [FIRST_SEED]]
It exits with 1 if any gives a link, a marker or a code.
"""

import sys
import time

from gnuradio.deepspace.identification.signals import identify_signal

from benchmarks.foreign_signals import SAMPLE_RATE, draw

_OF_THE_SIGNAL = {"Carrier", "Modulation", "Subcarrier", "Symbol rate"}


def main(count: int = 280, first_seed: int = 0) -> int:
    framed, misnamed, named, ours, seconds = 0, 0, 0, 0, []
    for seed in range(first_seed, first_seed + count):
        made = draw(seed)
        began = time.process_time()
        found = identify_signal(made.samples, SAMPLE_RATE)
        seconds.append(time.process_time() - began)
        is_framed = bool(found.frames or {x.subject for x in found.evidence} - _OF_THE_SIGNAL)
        is_right = (
            found.keys.get("modulation") in made.modulations
            and abs(found.keys["symbol_rate"] / made.symbol_rate - 1) < 0.01
        )
        is_misnamed = bool(found.keys) and not is_right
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
