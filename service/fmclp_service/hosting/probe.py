"""A container's health check. It loads no library, so it is quick.

Where a worker has written its health file, the file must be fresh. Anywhere else the API must answer.
"""

import http.client
import os
import time
from contextlib import closing
from pathlib import Path

_STALE_SECONDS = 60


def api_answers(host: str, port: int, seconds: float) -> bool:
    """`host` is the address that the API listens on."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    try:
        with closing(http.client.HTTPConnection(host, port, timeout=seconds)) as connection:
            connection.request("GET", "/healthz")
            return connection.getresponse().status == 200
    except (OSError, http.client.HTTPException):
        return False


def is_healthy() -> bool:
    health_file = Path(os.environ.get("FMCLP_WORKER_HEALTH_FILE", ""))
    if health_file.is_file():
        return time.time() - health_file.stat().st_mtime < _STALE_SECONDS
    host, port = os.environ.get("FMCLP_HOST") or "127.0.0.1", os.environ.get("FMCLP_PORT") or 8000
    return api_answers(host, int(port), seconds=8)
