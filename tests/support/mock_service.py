"""A loopback server with scripted replies: a service that misbehaves, or a receiver of webhooks."""

import json
import ssl
import threading
import time
from collections import namedtuple
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

Request = namedtuple("Request", "method path headers body time")
HANG_UP, TRICKLE = "hang up", "trickle"
OK = (200, {}, {})


class MockService(ThreadingHTTPServer):
    """A reply is (status, JSON body, headers), HANG_UP, or TRICKLE for one without end. The last repeats."""

    request_queue_size = 128

    def __init__(self, *replies, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.replies, self.requests, self.closed = list(replies), [], threading.Event()
        self.url = f"http{'s' if tls else ''}://127.0.0.1:{self.server_port}"
        if tls:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(*tls)
            self.socket = context.wrap_socket(self.socket, server_side=True)

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closed.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """A caller may be killed at any time."""


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        length = int(self.headers.get("Content-Length", 0))
        if len(body := self.rfile.read(length)) < length:
            return
        replies = self.server.replies
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        self.server.requests.append(Request(self.command, self.path, self.headers, body, time.monotonic()))
        if reply == TRICKLE:
            with suppress(OSError):
                while not self.server.closed.wait(0.1):
                    self.wfile.write(b"H")
        elif reply != HANG_UP:
            status, document, headers = reply
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(json.dumps(document).encode())

    do_POST = do_GET  # noqa: N815

    def log_message(self, *_):
        pass
