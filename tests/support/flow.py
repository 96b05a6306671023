"""Runs flowgraphs for the tests."""

import contextlib
import threading
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pmt
from gnuradio import blocks, deepspace, gr

PATIENCE = 60
"""Seconds after which a test fails instead of hanging. Nothing waits this long when all is well."""

SOURCES = {"rdef": deepspace.rdef_source, "rsr": deepspace.rsr_source}
SINKS = {"rdef": deepspace.rdef_sink, "rsr": deepspace.rsr_sink}


def finish(graph):
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(PATIENCE)
    if waiter.is_alive():
        graph.stop()
        raise AssertionError("the flowgraph did not end")


def chain(*members):
    graph = gr.top_block()
    graph.connect(*members)
    return graph


def run(*members, most_items=100_000_000):
    graph = chain(*members)
    graph.start(most_items)
    finish(graph)


@contextlib.contextmanager
def running(graph):
    graph.start()
    try:
        yield graph
    finally:
        graph.stop()
        finish(graph)


def until(condition):
    """Returns as soon as another thread or process has made the condition true."""
    tick = threading.Event()
    for _ in range(PATIENCE * 500):
        if condition():
            return
        tick.wait(0.002)
    raise AssertionError("the condition never came true")


@dataclass
class Stream:
    samples: np.ndarray
    all_tags: list

    @classmethod
    def of(cls, sink):
        tags = [(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sink.tags()]
        return cls(np.array(sink.data(), np.complex64), tags)

    def tags(self, key):
        found = [(offset, value) for offset, name, value in self.all_tags if name == key]
        assert len(found) == len(dict(found)), f"a sample has two {key} tags"
        return dict(found)

    def time(self, index):
        """Exactly, from the latest tags before it."""
        at = max(offset for offset in self.tags("rx_time") if offset <= index)
        seconds, fraction = self.tags("rx_time")[at]
        return seconds + Fraction(fraction) + (index - at) / Fraction(self.tags("rx_rate")[at])

    def slots(self, origin, rate):
        """Each sample's place on a grid of times."""
        slots = np.zeros(len(self.samples), int)
        for at, (seconds, fraction) in sorted(self.tags("rx_time").items()):
            first = round((seconds - origin + Fraction(fraction)) * rate)
            slots[at:] = first + np.arange(len(slots) - at)
        return slots


def play_all(source, outputs, most_items=100_000_000, limit=None):
    graph = gr.top_block()
    sinks = [blocks.vector_sink_c() for _ in range(outputs)]
    for output, sink in enumerate(sinks):
        head = [] if limit is None else [blocks.head(gr.sizeof_gr_complex, limit)]
        graph.connect((source, output), *head, sink)
    graph.start(most_items)
    finish(graph)
    return [Stream.of(sink) for sink in sinks]


def play(source, **options):
    return play_all(source, 1, **options)[0]


def make_tags(tags):
    """From {offset: {key: value}}."""

    def to_pmt(value):
        if isinstance(value, tuple):
            return pmt.make_tuple(pmt.from_uint64(value[0]), pmt.from_double(value[1]))
        return value if isinstance(value, pmt.pmt_base) else pmt.to_pmt(value)

    return [
        gr.tag_utils.python_to_tag((offset, pmt.intern(key), to_pmt(value), pmt.PMT_F))
        for offset, entries in (tags or {}).items()
        for key, value in entries.items()
    ]


def tagged(samples, tags=None, repeat=False):
    return blocks.vector_source_c(np.asarray(samples, np.complex64), repeat, 1, make_tags(tags))


def record(sink, samples, tags=None, **options):
    run(tagged(samples, tags), sink, **options)
    return sink


def model(second, lo, phase, turns=0.0):
    """The value of a downconversion tag."""
    return {
        "epoch": (second, 0.0),
        "lo": float(lo),
        "turns": turns,
        "phase": np.array(phase, float),
    }


def cycles(model, time):
    """The phase of a downconversion tag without its `lo`, exactly."""
    tau = time - model["epoch"][0] - Fraction(model["epoch"][1])
    return Fraction(model["turns"]) + sum(
        Fraction(c) * tau**n for n, c in enumerate(model["phase"])
    )


def messages(debug):
    return [pmt.to_python(debug.get_message(n)) for n in range(debug.num_messages())]


def post(block, port, message):
    block.to_basic_block()._post(pmt.intern(port), message)


def logged(capfd):
    """What the blocks have logged. GNU Radio's versions differ in which stream they use."""
    return "".join(capfd.readouterr())
