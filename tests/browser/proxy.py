"""A stand-in for the reverse proxy of docs/deployment.md, without its TLS."""

import base64
import select
import socket
from contextlib import suppress
from socketserver import StreamRequestHandler, ThreadingTCPServer

LOG_IN = {"username": "class", "password": "open sesame"}
_AUTHORISED = b"Basic " + base64.b64encode(":".join(LOG_IN.values()).encode())
_ASK = b'HTTP/1.1 401 Log in\r\nWWW-Authenticate: Basic realm="mmirp"\r\nConnection: close\r\n\r\n'


class Proxy(ThreadingTCPServer):
    """Asks for a log-in, says that the visitor came by https, and passes on all else."""

    daemon_threads, request_queue_size = True, 64

    def __init__(self, upstream_port):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.upstream, self.port = ("127.0.0.1", upstream_port), self.server_address[1]


class _Relay(StreamRequestHandler):
    rbufsize = 0  # so that a body is left in the socket

    def handle(self):
        with suppress(ConnectionError):
            head = b""
            while (line := self.rfile.readline()).strip():
                head += line
            if _AUTHORISED not in head:
                self.wfile.write(_ASK)
                return
            # One request a connection, so that each gets the header.
            head = head.replace(b"Connection: keep-alive", b"Connection: close")
            with socket.create_connection(self.server.upstream) as upstream:
                upstream.sendall(head + b"X-Forwarded-Proto: https\r\n\r\n")
                self._pipe({self.request: upstream, upstream: self.request})

    def _pipe(self, other_end):
        while True:
            for end in select.select(other_end, [], [])[0]:
                if not (data := end.recv(65_536)):
                    return
                other_end[end].sendall(data)
