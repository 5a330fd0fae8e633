"""The Redis-compatible server inside `fmclp serve`."""

import fcntl
import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from redis import RedisError

from fmclp_service.hosting.children import Child, stop
from fmclp_service.hosting.errors import CannotStart
from fmclp_worker.jobs.connection import connect

_LOCK_WAIT_SECONDS = 2  # a server that was just killed may hold the lock a moment longer
_STOP_SECONDS = 20
# A socket's path is limited to about 100 bytes, and it goes into a URL.
_FIT_FOR_A_SOCKET = re.compile(r"[A-Za-z0-9_./-]{1,85}")


@contextmanager
def embedded_redis(data_dir: Path, program: str) -> Iterator[tuple[Child, str]]:
    """The running server and its URL. It listens on a private Unix socket only."""
    folder = data_dir.expanduser().resolve()
    with ExitStack() as stack:
        lock = stack.enter_context(_locked(folder))
        sockets = str(folder)
        if not _FIT_FOR_A_SOCKET.fullmatch(sockets):
            sockets = stack.enter_context(tempfile.TemporaryDirectory(prefix="fmclp-", dir="/tmp"))
        settings = {
            "port": "0",
            "unixsocket": f"{sockets}/redis.sock",
            "unixsocketperm": "600",
            "dir": str(folder),
            "logfile": "redis.log",
            "loglevel": "warning",
            "save": "",
            "appendonly": "yes",
            "appendfsync": "always",  # a job that was answered with 202 is on the disk
            "aof-use-rdb-preamble": "no",  # Redis cannot read Valkey's snapshots, but it can read commands
            "maxmemory-policy": "noeviction",
        }
        flags = [word for name, value in settings.items() for word in (f"--{name}", value)]
        server = Child("redis", [program, *flags], {}, inherits=[lock.fileno()])
        stack.callback(stop, [server], _STOP_SECONDS)
        url = f"unix://{settings['unixsocket']}"
        _wait_for(server, url, folder / settings["logfile"])
        yield server, url


@contextmanager
def _locked(folder: Path) -> Iterator[IO[str]]:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder / "appendonlydir").mkdir(mode=0o700, exist_ok=True)  # private in any folder
        lock = (folder / "lock").open("a")
    except OSError as error:
        raise CannotStart(f"Cannot use the data directory {folder}: {error.strerror}.") from None
    with lock:
        deadline = time.monotonic() + _LOCK_WAIT_SECONDS
        while True:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                if time.monotonic() > deadline:
                    raise CannotStart(
                        f"The data directory {folder} is in use by another `fmclp serve`. "
                        "Stop that one, or choose another --data-dir."
                    ) from None
                time.sleep(0.1)
        yield lock


def _wait_for(server: Child, url: str, log: Path) -> None:
    with connect(url) as redis:
        while server.running:
            try:
                redis.ping()
            except RedisError:  # not listening yet, or still loading
                time.sleep(0.02)
            else:
                return
    raise CannotStart(f"The embedded Redis server did not start. {log} has the cause.")
