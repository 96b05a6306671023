"""VITA 49 as it arrives on a socket, on loopback."""

import contextlib
import socket
import subprocess
import sys
import threading
from fractions import Fraction

import numpy as np
import pytest
import spec
import vita
from flow import Stream, chain, running, until
from gnuradio import blocks, deepspace
from server import free_port
from vita import EACH, FREQUENCY, RATE, context, packets_of, values

CODES = vita.codes(400 * EACH, 12)
PACKETS = packets_of(CODES, 12)


def received(datagrams, count, address="udp://{}", **options):
    port = free_port()
    source, sink = (
        deepspace.recording_source(address.format(port), **options),
        blocks.vector_sink_c(),
    )
    with running(chain(source, sink)), socket.socket(type=socket.SOCK_DGRAM) as sender:
        for n, datagram in enumerate(datagrams):
            sender.sendto(datagram, ("127.0.0.1", port))
            threading.Event().wait(0.002 * (n % 32 == 0))
        until(lambda: sink.nitems_read(0) >= count or source.error())
    return Stream.of(sink), source


@pytest.mark.parametrize("options", [{}, {"format": "vita49"}])
def test_a_late_context_a_loss_and_a_late_packet(options):
    sent = [b"junk", *PACKETS[:100], context(12), *PACKETS[102:200], PACKETS[100], *PACKETS[200:]]
    stream, source = received(sent, 398 * EACH, **options)
    np.testing.assert_array_equal(
        stream.samples, np.delete(values(CODES, 12), range(100 * EACH, 102 * EACH))
    )
    assert (stream.tags("gap"), stream.tags("rx_freq")[0]) == ({100 * EACH: 2 * EACH}, FREQUENCY)
    assert float(stream.time(398 * EACH) - spec.T0) == pytest.approx(400 * EACH / RATE, abs=1e-12)
    assert source.dropped() == deepspace.Dropped(late=1, malformed=1)


@pytest.mark.parametrize(("channel", "sign"), [(None, 1), (1, -1), (9, -1)])
def test_one_of_several_streams_is_read(channel, sign):
    pairs = zip(packets_of(CODES[::-1], 12, stream=9), PACKETS, strict=True)
    sent = [context(12), context(12, stream=9), *(each for pair in pairs for each in pair)]
    stream, _ = received(sent, len(CODES), channel=channel)
    np.testing.assert_array_equal(stream.samples, values(CODES, 12)[::sign])


def test_options_replace_the_context_and_a_retune_is_followed():
    retune = context(12, rf=8e9, time=Fraction(300 * EACH, RATE))
    sent = [context(12), *PACKETS[:300], retune, *PACKETS[300:]]
    stream, _ = received(sent, len(CODES), "udp://127.0.0.1:{}", start_time="2026-039T12:00:05")
    assert (stream.time(0), stream.tags("rx_freq")[300 * EACH]) == (spec.T0 + 5, 8e9)


def test_a_format_that_is_not_read_stops_the_source_with_the_cause():
    _, source = received([context(form=0x2E0007DF), *PACKETS[:9]], 1)
    assert "signed integers" in source.error()


def test_ifms_is_told_by_its_datagrams_too():
    codes = spec.ifms_codes(20, 16)
    stream, _ = received(spec.ifms_records(codes, 16), codes.shape[1])
    np.testing.assert_array_equal(stream.samples, spec.values(codes[0], 16))


def test_a_port_alone_is_bound_on_loopback_only():
    source = deepspace.recording_source(f"udp://{(port := free_port())}")
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.2", port))
    with socket.socket(type=socket.SOCK_DGRAM) as other, pytest.raises(OSError, match="in use"):
        other.bind(("127.0.0.1", port))
    assert source.error() is None


def test_the_command_records_a_socket(tmp_path):
    port, path = free_port(), tmp_path / "a.prd"
    codes = vita.codes(20_000)
    command = [sys.executable, "-m", "gnuradio.deepspace", "convert", f"udp://{port}", path]
    with (
        subprocess.Popen([*command, "--duration=1"]) as program,
        socket.socket(type=socket.SOCK_DGRAM) as sender,
    ):
        sender.connect(("127.0.0.1", port))

        def is_listening():
            with contextlib.suppress(ConnectionRefusedError):
                return sender.send(context(rate=16_000)) and sender.send(context(rate=16_000))

        until(is_listening)
        for packet in packets_of(codes, each=1000, rate=16_000):
            sender.send(packet)
        assert program.wait(60) == 0
    (record,) = spec.read(path)
    np.testing.assert_array_equal(record.codes, codes[:16_000])
    assert (record.second, record.frequency()) == (spec.T0, FREQUENCY)
