"""Sends frames or packets to other programs.

An input that can wait does so for its listener. A live one never waits, and what a slow or absent
listener cannot take is then dropped whole, and counted.
"""

import contextlib
import errno
import fcntl
import ipaddress
import re
import select
import socket
import termios
import time
from collections import deque
from collections.abc import Callable

import pmt

from ...bindings import native
from ...core.errors import ArgumentError, FileError, Note, Shortfall, warn
from ...core.optional import require
from . import udp_queues

_LOOPBACK = "127.0.0.1"
_MOST_WAITING_BYTES = 16 << 20
_MOST_CLIENTS = 8
_RETRY_SECONDS = 1.0
_CLOSING_SECONDS = 2.0
"""At the end of a live input, a listener has so long to take what waits."""
ABSENCE_SECONDS = 20.0
"""An input that can wait gives a listener so long to come."""
_PAUSE_SECONDS = 0.002
_MOST_UDP_BYTES = 1 << 15
"""So much may wait for a UDP listener, and so much is sent between two looks at its queue."""
_JOINING_MILLISECONDS = 300
"""A ZeroMQ subscriber that is waiting tries to connect within this time."""


class Sender:
    is_split = False

    def __init__(self, name: str) -> None:
        self.name = name
        self.may_wait: Callable[[], bool] = lambda: False
        self.dropped = 0
        self.had_listener = False
        self._has_given_up = False

    def claim(self) -> None:
        """The system keeps two listening sockets off one port."""

    def release(self) -> None:
        pass

    def write(self, data: bytes, vc: int | None = None, apid: int | None = None) -> None:
        raise NotImplementedError

    def _has_listener(self) -> bool:
        raise NotImplementedError

    def _pause(self) -> None:
        time.sleep(_PAUSE_SECONDS)

    def _wait_until(self, is_ready: Callable[[], bool]) -> bool:
        """Waits for a slow listener without limit, and for an absent one for a while."""
        last_seen, has_told = time.monotonic(), False
        while not is_ready():
            if not self.may_wait():
                return False
            absence = time.monotonic() - last_seen
            if self._has_listener():
                last_seen, self._has_given_up = time.monotonic(), False
            elif self._has_given_up or absence > ABSENCE_SECONDS:
                self._has_given_up = True
                return False
            elif absence > _RETRY_SECONDS and not has_told:
                has_told = True
                warn(Note(f"{self.name}: waiting up to {ABSENCE_SECONDS:g} s for a listener"))
            self._pause()
        return True

    def close(self) -> None:
        if self.dropped:
            reason = "no listener took them in time"
            warn(Shortfall(f"{self.name}: {self.dropped} were not sent, since {reason}"))


def _socket_for(
    host: str, port: int, kind: socket.SocketKind
) -> tuple[socket.socket, tuple[object, ...]]:
    # A name such as localhost may have both kinds of address, and most listeners have IPv4.
    family, *_, address = min(socket.getaddrinfo(host, port, type=kind))
    made = socket.socket(family, kind)
    made.setblocking(False)
    return made, address


class _Udp(Sender):
    """Each frame or packet is one datagram, as Yamcs takes them."""

    def __init__(self, name: str, host: str, port: int) -> None:
        super().__init__(name)
        self._socket, self._address = _socket_for(host, port, socket.SOCK_DGRAM)
        self._too_long = 0
        host, self._port = str(self._address[0]), port
        self._is_local = ipaddress.ip_address(host).is_loopback and udp_queues.are_known()
        self._queue: udp_queues.Queue | None = None
        self._first_queue: udp_queues.Queue | None = None
        self._is_reading = False
        self._room = 0
        """How much may be sent before the listener's queue is looked at again."""

    def _has_room(self) -> bool:
        queue = udp_queues.queue_at(self._port)
        self._is_reading = queue is not None and queue != self._queue
        self._queue, self._first_queue = queue, self._first_queue or queue
        self.had_listener |= queue is not None
        return queue is not None and queue.waiting_bytes <= _MOST_UDP_BYTES

    def _has_listener(self) -> bool:
        """Nothing shows that a UDP listener is alive, but that its queue moves."""
        return self._is_reading

    def write(self, data: bytes, vc: int | None = None, apid: int | None = None) -> None:
        if self._is_local and self._room <= 0:
            self._room = _MOST_UDP_BYTES if self._wait_until(self._has_room) else 0
            self.dropped += self._queue is None
        # The system counts about twice a datagram's size, and a kilobyte more.
        self._room -= 2 * len(data) + 1024
        self._socket.setblocking(self.may_wait())
        try:
            self._socket.sendto(data, self._address)
        except OSError as error:
            self._too_long += error.errno == errno.EMSGSIZE
            self.dropped += error.errno != errno.EMSGSIZE

    def close(self) -> None:
        self._socket.close()
        if self._first_queue and (last := udp_queues.queue_at(self._port) or self._queue):
            self.dropped += max(last.dropped - self._first_queue.dropped, 0)
        if self._too_long:
            self.had_listener = True
            reason = "were too long for a datagram, and were not sent"
            warn(Shortfall(f"{self.name}: {self._too_long} {reason}"))
        super().close()


class _Connection:
    """A queue of whole frames or packets, for a TCP socket that may come later."""

    def __init__(self) -> None:
        self.socket: socket.socket | None = None
        self.waiting: deque[bytes] = deque()
        self._bytes = self._sent = 0
        self.has_carried = False
        """The socket has taken bytes."""
        self.was_cut = False
        """A listener hung up, perhaps before it had read all that it was sent."""

    @property
    def has_room(self) -> bool:
        # Each bytes object costs about this much besides its contents.
        return self._bytes + 64 * len(self.waiting) <= _MOST_WAITING_BYTES

    def add(self, data: bytes) -> bool:
        if not self.has_room:
            return False
        self.waiting.append(data)
        self._bytes += len(data)
        return True

    def send(self) -> None:
        try:
            while self.socket and self.waiting:
                self._sent += self.socket.send(self.waiting[0][self._sent :], socket.MSG_NOSIGNAL)
                self.has_carried = True
                if self._sent == len(self.waiting[0]):
                    self._bytes -= len(self.waiting.popleft())
                    self._sent = 0
            if self.socket and self.socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                raise ConnectionError
        except BlockingIOError:
            pass
        except OSError:
            self.was_cut |= self.has_carried
            self.hang_up()

    def is_delivered(self) -> bool:
        """Whether the listener's computer has acknowledged every byte."""
        if self.waiting or not (self.socket and self.has_carried):
            return not self.waiting
        return not any(fcntl.ioctl(self.socket, termios.TIOCOUTQ, bytes(4)))

    def hang_up(self) -> None:
        if self.socket:
            # Closing with unread input would reset the connection, and lose what is on its way.
            with contextlib.suppress(OSError):
                self.socket.recv(_MOST_WAITING_BYTES)
            self.socket.close()
        self.socket, self._sent, self.has_carried = None, 0, False


class _Tcp(Sender):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._connections = [_Connection()]
        self._was_cut = False

    def _connect(self) -> None:
        raise NotImplementedError

    def _has_listener(self) -> bool:
        return any(each.has_carried for each in self._connections)

    def _send(self) -> None:
        for each in self._connections:
            each.send()
        self.had_listener = self.had_listener or self._has_listener()
        self._was_cut |= all(each.was_cut for each in self._connections)

    def _pause(self) -> None:
        busy = [each.socket for each in self._connections if each.socket and each.waiting]
        select.select([], busy, [], _PAUSE_SECONDS)
        self._send()
        self._connect()

    def write(self, data: bytes, vc: int | None = None, apid: int | None = None) -> None:
        self._connect()
        self._wait_until(lambda: all(each.has_room for each in self._connections))
        for each in self._connections:
            self.dropped += not each.add(data)
        self._send()

    def close(self) -> None:
        def is_delivered() -> bool:
            return all(each.is_delivered() for each in self._connections)

        self._pause()
        self._wait_until(is_delivered)
        deadline = time.monotonic() + _CLOSING_SECONDS
        while self._has_listener() and not is_delivered() and time.monotonic() < deadline:
            self._pause()
        for each in self._connections:
            self.dropped += len(each.waiting)
            each.hang_up()
        if self._was_cut:
            warn(Shortfall(f"{self.name}: the listener hung up, and may not have read all"))
        super().close()


class _TcpClient(_Tcp):
    def __init__(self, name: str, host: str, port: int) -> None:
        super().__init__(name)
        first, self._address = _socket_for(host, port, socket.SOCK_STREAM)
        self._family, self._next_try = first.family, 0.0
        first.close()
        self._connect()

    def _connect(self) -> None:
        if not self._connections[0].socket and time.monotonic() >= self._next_try:
            self._next_try = time.monotonic() + _RETRY_SECONDS
            made = self._connections[0].socket = socket.socket(self._family)
            made.setblocking(False)
            made.connect_ex(self._address)


class _TcpServer(_Tcp):
    """The first client also gets what has waited for it."""

    def __init__(self, name: str, host: str, port: int) -> None:
        super().__init__(name)
        self._listener, address = _socket_for(host, port, socket.SOCK_STREAM)
        self._listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._listener.bind(address)
        self._listener.listen(_MOST_CLIENTS)

    def _connect(self) -> None:
        self._connections = [
            each for each in self._connections if each.socket
        ] or self._connections[:1]
        with contextlib.suppress(OSError):
            while len(self._connections) < _MOST_CLIENTS:
                client = self._listener.accept()[0]
                client.setblocking(False)
                if self._connections[-1].socket:
                    self._connections.append(_Connection())
                self._connections[-1].socket = client

    def close(self) -> None:
        super().close()
        self._listener.close()


class _Publisher(Sender):
    """A ZeroMQ publisher, with one frame or packet in each message."""

    def __init__(self, name: str, host: str, port: int) -> None:
        super().__init__(name)
        zmq = self._zmq = require("zmq", "ZeroMQ", "pyzmq", "zmq")
        self._context = zmq.Context()
        self._socket = self._context.socket(zmq.XPUB)
        self._socket.setsockopt(zmq.SNDHWM, 8192)
        self._socket.setsockopt(zmq.XPUB_NODROP, 1)
        self._socket.setsockopt(zmq.IPV6, ":" in host)
        self._topics = 0
        try:
            self._socket.bind(
                f"tcp://[{host}]:{port}"
                if ":" in host
                else f"tcp://{socket.gethostbyname(host)}:{port}"
            )
        except zmq.ZMQError as error:
            self._context.destroy(0)
            raise OSError(error.errno, zmq.strerror(error.errno)) from None
        self._socket.poll(_JOINING_MILLISECONDS)

    def _message(self, data: bytes) -> bytes:
        return data

    def write(self, data: bytes, vc: int | None = None, apid: int | None = None) -> None:
        message = self._message(data)

        def is_sent() -> bool:
            if not self._has_listener():
                return False
            try:
                self._socket.send(message, self._zmq.NOBLOCK)
            except self._zmq.Again:
                return False
            return True

        self.dropped += not self._wait_until(is_sent)

    def _has_listener(self) -> bool:
        while self._socket.poll(0):
            self._topics += 1 if self._socket.recv()[:1] == b"\1" else -1
        self.had_listener |= self._topics > 0
        return self._topics > 0

    def close(self) -> None:
        # ZeroMQ lets go of the messages for a subscriber that has left.
        self._context.destroy(-1 if self.may_wait() else round(1000 * _CLOSING_SECONDS))
        super().close()


class _PduPublisher(_Publisher):
    """Its messages are those that GNU Radio's ZMQ SUB Message Source takes."""

    def _message(self, data: bytes) -> bytes:
        return bytes(pmt.serialize_str(pmt.cons(pmt.PMT_NIL, native.u8vector(data))))


_SCHEMES = {
    "udp": _Udp,
    "tcp": _TcpClient,
    "tcp-listen": _TcpServer,
    "zmq": _Publisher,
    "zmq-pdu": _PduPublisher,
}


def is_address(name: str) -> bool:
    return bool(re.match(r"[A-Za-z][\w+-]+://", name))


def open_sender(name: str, may_wait: Callable[[], bool] = lambda: False) -> Sender:
    """Takes SCHEME://HOST:PORT. Without a host, it is this machine's loopback address."""
    match = re.fullmatch(r"([\w-]+)://(?:(\[[\da-fA-F:.]+\]|[\w.*-]*):)?(\d{1,5})/?", name)
    if not match or match[1].lower() not in _SCHEMES or not 0 < int(match[3]) < 65536:
        raise ArgumentError(
            f"{name}: an address is SCHEME://HOST:PORT or SCHEME://PORT, where the scheme is one "
            f"of {', '.join(_SCHEMES)}"
        )
    host = (match[2] or _LOOPBACK).strip("[]").replace("*", "0.0.0.0")
    try:
        sender: Sender = _SCHEMES[match[1].lower()](name, host, int(match[3]))
    except (OSError, UnicodeError) as error:
        raise FileError(f"{name}: cannot open: {getattr(error, 'strerror', error)}") from None
    sender.may_wait = may_wait
    return sender
