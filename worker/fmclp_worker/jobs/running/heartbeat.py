"""Keeps a running job's lease, progress and best plans up to date, and learns when it is to stop."""

import threading
import time
from contextlib import suppress

from redis import RedisError

from fmclp_worker.jobs import codec
from fmclp_worker.jobs.leases import Leases, Order
from fmclp_worker.jobs.record import Lease
from fmclp_worker.jobs.scripts import Word
from fmclp_worker.jobs.serialising import encode
from fmclp_worker.jobs.settings import JobSettings
from fmclp_worker.model.result import Progress, Result

_BEAT_SECONDS = 0.1


class Heartbeat:
    def __init__(self, leases: Leases, lease: Lease, settings: JobSettings) -> None:
        self._leases, self._lease, self._renewal_seconds = leases, lease, settings.round_seconds
        self._ended, self._checking_in = threading.Event(), threading.Lock()
        self.started = time.monotonic()  # as if the job had run without a break
        self.progress = self._told = Progress("coverage", 0, None, 0)
        self.best: Result | None = None
        self._saved: Result | None = None
        self.order: Order = "go_on"

    def __enter__(self) -> "Heartbeat":
        threading.Thread(target=self._beat, name="fmclp-heartbeat", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()

    def resume(self, earlier: Result, seconds_used: float) -> None:
        self.started -= seconds_used
        self.best = self._saved = earlier

    def note(self, progress: Progress) -> None:
        self.progress = progress

    def keep(self, best: Result) -> None:
        self.best = best

    def check_in(self, *, renew: bool) -> None:
        with self._checking_in:
            progress, best = self.progress, self.best
            fields: dict[str, Word] = {} if progress == self._told else {**codec.progress_fields(progress)}
            if best is not self._saved:
                fields["best"] = encode(best)
            if best and (renew or "best" in fields):  # time that left nothing to go on from is not counted
                fields["spent"] = round(time.monotonic() - self.started, 3)
            self.order = self._leases.check_in(self._lease, renew=renew, fields=fields)
            self._told, self._saved = progress, best

    def _beat(self) -> None:
        renewed = time.monotonic()
        while not self._ended.wait(_BEAT_SECONDS) and self.order != "lost":
            now = time.monotonic()
            due = now - renewed >= self._renewal_seconds
            # While Redis is away the solve goes on: its work is still good if the lease is.
            with suppress(RedisError, MemoryError):
                self.check_in(renew=due)
                renewed = now if due else renewed
