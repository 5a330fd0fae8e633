"""One signed POST, as Standard Webhooks lays down.

http.client knows no redirect, proxy or ~/.netrc, so the call goes to the given origin and nowhere else.
"""

import http.client
import math
import socket
import ssl
import threading
import time
from contextlib import closing, suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache
from typing import NamedTuple

from standardwebhooks import Webhook

from fmclp_service.api.webhooks.origins import Origin

CONNECT_SECONDS = 5
REPLY_SECONDS = 15

_trust = cache(ssl.create_default_context)


class Reply(NamedTuple):
    status: int
    wait: float  # seconds before the next call; infinity if there is to be none


def send(origin: Origin, target: str, message_id: str, body: bytes, secret: str) -> Reply:
    """The reply's body is not read. Raises OSError or HTTPException."""
    now = datetime.now(UTC)
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "fmclp",
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": Webhook(secret).sign(message_id, now, body.decode()),
    }
    address = origin.host.strip("[]"), origin.port
    connection = (
        http.client.HTTPSConnection(*address, timeout=CONNECT_SECONDS, context=_trust())
        if origin.scheme == "https"
        else http.client.HTTPConnection(*address, timeout=CONNECT_SECONDS)
    )
    with closing(connection):
        connection.connect()
        connection.sock.settimeout(REPLY_SECONDS)
        # That timeout is for each read, so a reply that trickles in would never meet it.
        deadline = threading.Timer(REPLY_SECONDS, _hang_up, [connection.sock])
        deadline.daemon = True
        deadline.start()
        try:
            connection.request("POST", target, body, headers)
            with connection.getresponse() as reply:
                return Reply(reply.status, _wait_asked_by(reply))
        finally:
            deadline.cancel()


def _wait_asked_by(reply: http.client.HTTPResponse) -> float:
    if reply.status == http.client.GONE:
        return math.inf
    asked = reply.getheader("Retry-After", "").strip()
    with suppress(ValueError, OverflowError):
        return float(asked) if asked.isdecimal() else parsedate_to_datetime(asked).timestamp() - time.time()
    return 0


def _hang_up(line: socket.socket) -> None:
    with suppress(OSError):
        line.shutdown(socket.SHUT_RDWR)
