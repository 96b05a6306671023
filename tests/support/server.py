"""A web server on the loopback address, which can misbehave."""

import contextlib
import http.server
import re
import socket
import threading
from urllib.parse import unquote

import zmq
from flow import PATIENCE, until


class _Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def log_message(self, *arguments):
        pass

    def do_HEAD(self):
        self._answer(with_body=False)

    def do_GET(self):
        self._answer(with_body=True)

    def _list(self, folder, with_body):
        page = "".join(f'<a href="{each.name}">' for each in folder.iterdir()).encode()
        self.send_response(200 if self.path.endswith("/") else 301)
        self.send_header("Location", f"{self.path}/")
        self.send_header("Content-Length", str(len(page)))
        self.end_headers()
        self.wfile.write(page * with_body)

    def _send_page(self, with_body):
        page = b"<html>Please log in again.</html>" * 4000
        self.send_response(200)
        self.send_header("Content-Length", str(len(page)))
        self.end_headers()
        with contextlib.suppress(ConnectionError):
            self.wfile.write(page * with_body)

    def _answer(self, with_body):
        server, path = self.server, self.server.folder / unquote(self.path[1:].partition("?")[0])
        server.requests += 1
        server.seen.append((self.path, self.headers.get("Accept-Encoding")))
        if path.name in server.failing:
            return self.send_error(server.failure)
        server.before(server.requests)
        if server.lies(server.requests):
            return self._send_page(with_body)
        if path.is_dir() and server.lists:
            return self._list(path, with_body)
        if not path.is_file():
            return self.send_error(404)
        first, end = 0, (size := path.stat().st_size)
        wanted = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        if wanted and server.ranges and int(wanted[1]) >= size:
            return self.send_error(416)
        self.send_response(206 if wanted and server.ranges else 200)
        self.send_header("ETag", f'"{path.stat().st_ino}"')
        if wanted and server.ranges:
            first, end = (
                int(wanted[1]) - server.skew(server.requests),
                min(int(wanted[2]) + 1, size),
            )
            self.send_header("Content-Range", f"bytes {first}-{end - 1}/{size}")
        self.send_header("Content-Length", str((end - first) * (with_body or server.sizes)))
        self.end_headers()
        if with_body:
            if server.drops(server.requests):
                end, self.close_connection = (first + end) // 2, True
            with path.open("rb") as file, contextlib.suppress(ConnectionError):
                file.seek(first)
                server.sent += end - first
                self.wfile.write(file.read(end - first))


class _Server(http.server.ThreadingHTTPServer):
    def handle_error(self, request, client_address):
        """A client may hang up at any time."""


@contextlib.contextmanager
def serving(folder, ranges=True, drops=lambda request: False):
    """`drops` takes the number of a request, and says whether to hang up half way through it."""
    server = _Server(("127.0.0.1", 0), _Handler)
    vars(server).update(folder=folder, ranges=ranges, drops=drops, requests=0, sent=0)
    vars(server).update(seen=[], failing=(), lists=False, sizes=True)
    vars(server).update(dict.fromkeys(["before", "lies", "skew"], lambda request: 0), failure=503)
    server.url = f"http://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as holder:
        return holder.getsockname()[1]


def everything(connection):
    connection.settimeout(PATIENCE)
    return b"".join(iter(lambda: connection.recv(65536), b""))


def connected(port):
    """A connection to a port on which a program is about to listen."""
    made = []

    def attempt():
        with contextlib.suppress(ConnectionRefusedError):
            made.append(socket.create_connection(("127.0.0.1", port)))
        return made

    until(attempt)
    return made[0]


def everything_from(port):
    with connected(port) as connection:
        return everything(connection)


@contextlib.contextmanager
def subscribed(port):
    with zmq.Context() as context, context.socket(zmq.SUB) as subscriber:
        subscriber.subscribe(b"")
        subscriber.rcvtimeo, subscriber.reconnect_ivl = 1000 * PATIENCE, 10
        subscriber.connect(f"tcp://127.0.0.1:{port}")
        yield subscriber
