"""A loopback server that gives scripted replies, for what the real service seldom does."""

import json
import threading
import time
from collections import namedtuple
from http.server import BaseHTTPRequestHandler, HTTPServer

Request = namedtuple("Request", "method path headers body time")
HANG_UP = None


class MockService(HTTPServer):
    """A reply is (status, JSON body, headers) or HANG_UP. The last one repeats."""

    def __init__(self, *replies):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.replies, self.requests, self.url = list(replies), [], f"http://127.0.0.1:{self.server_port}"

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append(Request(self.command, self.path, self.headers, body, time.monotonic()))
        replies = self.server.replies
        if (reply := replies.pop(0) if len(replies) > 1 else replies[0]) is HANG_UP:
            return
        status, document, headers = reply
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(document).encode())

    do_POST = do_GET  # noqa: N815

    def log_message(self, *_):
        pass
