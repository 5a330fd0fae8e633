"""Keeps a running job's lease and progress up to date, and learns when it is to stop."""

import threading
import time
from contextlib import suppress

from redis import RedisError

from fmclp_worker.jobs.leases import Leases, Order
from fmclp_worker.jobs.record import Lease
from fmclp_worker.jobs.settings import JobSettings
from fmclp_worker.model.result import Progress

_BEAT_SECONDS = 0.1


class Heartbeat:
    def __init__(self, leases: Leases, lease: Lease, settings: JobSettings) -> None:
        self._leases, self._lease = leases, lease
        self._renewal_seconds = settings.lease_seconds / 5
        self._ended = threading.Event()
        self.progress = Progress("coverage", 0, None, 0)
        self.order: Order = "go_on"

    def __enter__(self) -> "Heartbeat":
        threading.Thread(target=self._beat, name="fmclp-heartbeat", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()

    def note(self, progress: Progress) -> None:
        self.progress = progress

    def _beat(self) -> None:
        told, renewed = self.progress, time.monotonic()
        while not self._ended.wait(_BEAT_SECONDS) and self.order != "lost":
            progress, now = self.progress, time.monotonic()
            due = now - renewed >= self._renewal_seconds
            # While Redis is away the solve goes on: its work is still good if the lease is.
            with suppress(RedisError):
                self.order = self._leases.check_in(
                    self._lease, renew=due, progress=None if progress == told else progress
                )
                told, renewed = progress, now if due else renewed
