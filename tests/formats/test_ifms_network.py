import contextlib
import socket
import threading
import time

import numpy as np
import pytest
import spec
from flow import Stream, chain, running, until
from gnuradio import blocks, deepspace
from spec import T0


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextlib.contextmanager
def receiver():
    port = free_port()
    source = deepspace.ifms_source(
        f"udp://127.0.0.1:{port}", subchannels=[1], plan=8e9, date="2026-039"
    )
    sink = blocks.vector_sink_c()
    with running(chain(source, sink)), socket.socket(type=socket.SOCK_DGRAM) as sender:
        yield source, sink, lambda datagram, host="127.0.0.1": sender.sendto(datagram, (host, port))


def test_the_top_rate_of_the_icd_arrives_without_loss():
    codes = spec.ifms_codes(6200, 16)
    pieces = spec.ifms_records(codes, 16, divisor=64, frame=2**32 - 3000)
    with receiver() as (source, sink, send):
        began = time.monotonic()
        for n, piece in enumerate(pieces):
            threading.Event().wait(began + n * 1468 / 4.6e6 - time.monotonic())
            send(piece)
        until(lambda: sink.nitems_read(0) == codes.shape[1])
    stream = Stream.of(sink)
    np.testing.assert_array_equal(stream.samples, spec.values(codes[1], 16))
    assert (stream.time(0), stream.tags("rx_freq")[0], stream.tags("gap")) == (T0, 8.07e9, {})
    assert source.dropped() == deepspace.Dropped(late=0, malformed=0)


def test_lost_datagrams_are_gaps_and_late_or_malformed_ones_are_counted():
    codes = spec.ifms_codes(5, 16)
    a, b, c, d, e = spec.ifms_records(codes, 16)
    with receiver() as (source, sink, send):
        for datagram in (a, b"", c, b, c, d[:-1], d + b"!", bytes(1468), e):
            send(datagram)
        until(lambda: sink.nitems_read(0) == 3 * 87)
    stream = Stream.of(sink)
    np.testing.assert_array_equal(
        stream.samples, spec.values(codes[1, np.r_[:87, 174:261, 348:435]], 16)
    )
    assert stream.tags("gap") == {87: 87, 174: 87}
    assert source.dropped() == deepspace.Dropped(late=2, malformed=4)


def test_only_the_given_address_is_bound():
    a, b = spec.ifms_records(spec.ifms_codes(2, 16), 16)
    with receiver() as (_, sink, send):
        send(a, "127.0.0.2")
        send(b)
        until(sink.data)
    assert Stream.of(sink).time(0) > T0


def test_it_stops_when_nothing_ever_arrives():
    with receiver() as (source, sink, _):
        pass
    assert (sink.data(), source.error()) == ([], None)


def test_a_bad_or_busy_address_is_refused():
    for url in ("udp://127.0.0.1", "udp://:0", "udp://127.0.0.1:70000"):
        with pytest.raises(deepspace.ArgumentError, match="udp://address:port"):
            deepspace.ifms_source(url)
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", 0))
        with pytest.raises(deepspace.FileError, match="already in use"):
            deepspace.ifms_source(f"udp://127.0.0.1:{other.getsockname()[1]}")
