"""`fmclp serve`: starts the parts, restarts one that dies, and stops them in order."""

import logging
import signal
import socket
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from fmclp_service.hosting.children import Child, stop
from fmclp_service.hosting.embedded_redis import embedded_redis
from fmclp_service.hosting.listener import url_of
from fmclp_service.hosting.probe import api_answers
from fmclp_service.hosting.redis_program import choose_program

# -P: a file in the user's folder must not stand in for a library.
_FMCLP = (sys.executable, "-P", "-m", "fmclp_service")
_STOP_SECONDS = 9
_ROUND_SECONDS = 0.1

_log = logging.getLogger(__name__)


def run_stack(
    listener: socket.socket, workers: int, threads: int, redis: str | Path, say: Callable[[str], None]
) -> None:
    """Run until told to stop. `redis` is a URL, or the data directory of an embedded server."""
    stop_signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup still works
            signal.signal(number, lambda received, _: stop_signals.append(received))

    with ExitStack() as stack:
        store: list[Child] = []
        if isinstance(redis, Path):
            server, redis = stack.enter_context(embedded_redis(redis, program := choose_program()))
            _log.info("job store started", extra={"program": program})
            store.append(server)
        # Through the environment, since anyone can read a command line and the URL may hold a password.
        settings = {"FMCLP_REDIS_URL": redis, "FMCLP_SOLVER_THREADS": str(threads)}
        parts: list[Child] = []
        stack.callback(stop, parts, _STOP_SECONDS)  # before the store, to which they hand their jobs back
        parts.append(
            Child("api", [*_FMCLP, "api", "--fd", str(listener.fileno())], settings, [listener.fileno()])
        )
        parts += (
            Child("worker", [*_FMCLP, "worker", "--concurrency", "1"], settings) for _ in range(workers)
        )

        host, port, *_ = listener.getsockname()
        announced = False
        while not stop_signals:
            if not announced and (announced := api_answers(host, port, seconds=1)):
                say(f"fmclp is listening on {url_of(listener)} (API docs at /docs). Ctrl-C stops it.")
            for child in (*store, *parts):
                child.keep_running()
            time.sleep(_ROUND_SECONDS)
