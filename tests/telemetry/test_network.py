"""Frames and packets out to other programs, all on loopback."""

import contextlib
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import ccsds
import pmt
import pytest
import zmq
from command import PROGRAM, gr_deepspace, refusal
from flow import PATIENCE, finish
from gnuradio import deepspace, gr
from gnuradio.deepspace import RecordingWarning
from gnuradio.deepspace.telemetry.delivery import network
from gnuradio.deepspace.telemetry.delivery.network import open_sender
from server import connected, everything, free_port, subscribed

PACKETS = [ccsds.packet(9, 150, n) for n in range(30)]
FRAMES = ccsds.carry(PACKETS, 217)


@pytest.fixture
def decode(save):
    return ["decode", save(*FRAMES, name="in.frames"), "--frame-length", "223"]


def test_each_datagram_is_one_frame_and_a_file_is_written_too(decode, tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(30)
        address = f"udp://localhost:{listener.getsockname()[1]}"
        gr_deepspace(*decode, "--frames", address, "--frames", tmp_path / "out")
        assert [listener.recv(9999) for _ in FRAMES] == FRAMES
    assert (tmp_path / "out").read_bytes() == b"".join(FRAMES)


def test_packets_go_to_a_tcp_server(decode):
    with socket.create_server(("127.0.0.1", 0)) as server:
        gr_deepspace(*decode, "--packets", f"tcp://127.0.0.1:{server.getsockname()[1]}")
        with server.accept()[0] as connection:
            assert everything(connection) == b"".join(PACKETS)


def test_a_listening_socket_is_on_loopback_and_serves_what_has_waited():
    sender = open_sender(f"tcp-listen://{(port := free_port())}")
    assert sender._listener.getsockname() == ("127.0.0.1", port)
    sender.write(b"early")
    with socket.create_connection(("127.0.0.1", port)) as first:
        sender.write(b"both")
        with socket.create_connection(("127.0.0.1", port)) as second:
            sender.write(b"late")
            sender.close()
            assert (everything(first), everything(second)) == (b"earlybothlate", b"late")


@pytest.mark.parametrize("scheme", ["zmq", "zmq-pdu"])
def test_a_subscriber_gets_each_packet_in_a_message(decode, scheme):
    with zmq.Context() as context, context.socket(zmq.SUB) as subscriber:
        subscriber.subscribe(b"")
        subscriber.rcvtimeo, subscriber.reconnect_ivl = 30_000, 10
        subscriber.connect(f"tcp://127.0.0.1:{(port := free_port())}")
        with subprocess.Popen([PROGRAM, *decode, "--packets", f"{scheme}://{port}"]):
            messages = [subscriber.recv() for _ in PACKETS]
    if scheme == "zmq-pdu":
        messages = [bytes(pmt.u8vector_elements(pmt.cdr(pmt.deserialize_str(m)))) for m in messages]
    assert messages == PACKETS


SCHEMES = pytest.mark.parametrize("scheme", ["tcp", "tcp-listen", "zmq", "udp"])
MANY = ccsds.random_frames(30_000, 1115)
"""More than the queue and the system's buffers hold."""
UNFRAMED = "--from=frames", "--frame-length=1115", "--frame-type=tdm"


@contextlib.contextmanager
def slow_listener(scheme, port):
    """Yields a future of all that it got. It stalls for two seconds after the first piece."""

    def listen():
        if scheme == "zmq":
            receive = stack.enter_context(subscribed(port)).recv
        else:
            made = own if scheme == "udp" else own.accept()[0] if own else connected(port)
            stack.enter_context(made).settimeout(PATIENCE)
            receive = partial(made.recv, 65536)
        got = bytearray(receive())
        time.sleep(2)
        while len(got) < 1115 * len(MANY) and (piece := receive()):
            got += piece
        return bytes(got)

    with contextlib.ExitStack() as stack, ThreadPoolExecutor() as pool:
        own = None
        if scheme == "tcp":
            own = stack.enter_context(socket.create_server(("127.0.0.1", port)))
        elif scheme == "udp":
            (own := socket.socket(type=socket.SOCK_DGRAM)).bind(("127.0.0.1", port))
        yield pool.submit(listen)


@SCHEMES
@pytest.mark.slow
def test_a_file_waits_for_a_slow_listener(save, scheme):
    with slow_listener(scheme, port := free_port()) as got:
        gr_deepspace("decode", save(*MANY), *UNFRAMED, f"--frames={scheme}://{port}")
    assert got.result() == b"".join(MANY)


@pytest.mark.slow
def test_a_flowgraph_that_plays_a_file_waits_too(save, tmp_path):
    gr_deepspace("decode", save(*MANY), *UNFRAMED, "--sfdu", tmp_path / "a.sfdu")
    with slow_listener("tcp", port := free_port()) as got:
        graph, sink = gr.top_block(), deepspace.pdu_sink(f"tcp://{port}")
        graph.msg_connect(deepspace.sfdu_source(tmp_path / "a.sfdu"), "frames", sink, "in")
        graph.start()
        finish(graph)
    assert (sink.error(), got.result() == b"".join(MANY)) == (None, True)


@SCHEMES
def test_a_live_input_does_not_wait_and_its_status_tells_of_the_loss(scheme):
    arguments = "--from=frames", "--frame-length=223", f"--packets={scheme}://{free_port()}"
    result = gr_deepspace("decode", "-", *arguments, input=b"".join(FRAMES), status=1)
    assert "Packets: 30" in result.stdout
    assert "30 were not sent" in result.stderr


@SCHEMES
def test_a_file_gives_up_on_a_listener_that_never_comes(monkeypatch, scheme):
    monkeypatch.setattr(network, "ABSENCE_SECONDS", 0.1)
    sender = open_sender(f"{scheme}://{free_port()}", may_wait=lambda: True)
    for packet in PACKETS:
        sender.write(packet)
    with pytest.warns(RecordingWarning, match="30 were not sent"):
        sender.close()


def test_a_listener_that_does_not_read_costs_bounded_memory_and_whole_frames():
    with socket.create_server(("127.0.0.1", 0)) as server:
        sender = open_sender(f"tcp://{server.getsockname()[1]}")
        for _ in range(6000):
            sender.write(bytes(10_000))
        assert sum(map(len, sender._connections[0].waiting)) < 17e6
        assert sender.dropped > 3000
    with pytest.warns(RecordingWarning) as said:
        sender.close()
    assert f"{sender.dropped} were not sent" in str(said[-1].message)


def test_a_kiss_file_escapes_its_special_bytes(save, tmp_path):
    path = save(b"\xc0\xdb\xdc\xdd1234", name="in.frames")
    flags = "--frame-length=8", "--frame-type=tdm", "--frames", tmp_path / "out.kiss"
    gr_deepspace("decode", path, *flags)
    assert (tmp_path / "out.kiss").read_bytes() == b"\xc0\x00\xdb\xdc\xdb\xdd\xdc\xdd1234\xc0"


def test_a_bad_or_busy_address_is_refused(decode):
    assert "SCHEME://HOST:PORT" in refusal(*decode, "--frames", "udp://localhost")
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"tcp-listen://{server.getsockname()[1]}"
        assert "already in use" in refusal(*decode, "--frames", address)
