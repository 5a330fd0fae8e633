"""A process that `serve` keeps running."""

import logging
import os
import signal
import subprocess
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from fmclp_service.hosting.orphans import die_with_parent

_RESTART_PAUSE_SECONDS = 1

_log = logging.getLogger(__name__)


class Child:
    """It has a process group of its own, so Ctrl-C reaches `serve` alone, which then stops all in order."""

    def __init__(
        self, name: str, command: Sequence[str], settings: Mapping[str, str], inherits: Sequence[int] = ()
    ) -> None:
        self.name, self._command, self._settings, self._inherits = name, command, settings, inherits
        self._start()

    def _start(self) -> None:
        self._started = time.monotonic()
        self._process = subprocess.Popen(
            self._command,
            env={**os.environ, **self._settings},
            stdin=subprocess.DEVNULL,
            pass_fds=self._inherits,
            start_new_session=True,
            preexec_fn=die_with_parent,
        )

    @property
    def running(self) -> bool:
        return self._process.poll() is None

    def keep_running(self) -> None:
        if not self.running and time.monotonic() - self._started > _RESTART_PAUSE_SECONDS:
            _log.warning("restarting", extra={"part": self.name, "exit_status": self._process.returncode})
            self._kill_group()
            self._start()

    def _kill_group(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()


def stop(children: Iterable[Child], seconds: float) -> None:
    """SIGTERM to all at once, and SIGKILL to whatever is left after `seconds`."""
    children, deadline = list(children), time.monotonic() + seconds
    for child in children:
        child._process.terminate()
    for child in children:
        with suppress(subprocess.TimeoutExpired):
            child._process.wait(max(deadline - time.monotonic(), 0))
        child._kill_group()
