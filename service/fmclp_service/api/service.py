"""What the routes of one API process share."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from flask import current_app

from fmclp_service.api.owners import Owners
from fmclp_service.api.problems import Refusal
from fmclp_service.api.webhooks.origins import Origins
from fmclp_service.hosting.settings import ApiSettings
from fmclp_service.schemas import Limits
from fmclp_worker.jobs.connection import connect
from fmclp_worker.jobs.outbox import Outbox
from fmclp_worker.jobs.settings import JobSettings
from fmclp_worker.jobs.store import JobStore

_LARGE_BYTES = 8 * 2**20
_TURN_SECONDS = 20


class Service:
    def __init__(self, redis_url: str, api: ApiSettings, jobs: JobSettings, limits: Limits) -> None:
        self.api_settings, self.job_settings, self.limits = api, jobs, limits
        self.redis = connect(redis_url)
        self.store, self.outbox = JobStore(self.redis, jobs), Outbox(self.redis)
        self.owners, self.origins = Owners(api, self.store), Origins(api.webhook_origins)
        self.long_polls = threading.Semaphore(api.max_long_polls)
        self.closing: Callable[[], bool] = lambda: False  # the HTTP server puts its own here
        self._large_work = threading.Lock()

    @contextmanager
    def turn_for(self, size: int) -> Iterator[None]:
        """Large instances take turns, since each needs about ten times its size in memory."""
        if size < _LARGE_BYTES:
            yield
            return
        if not self._large_work.acquire(timeout=_TURN_SECONDS):
            raise Refusal("busy", "The service is busy with other large requests.")
        try:
            yield
        finally:
            self._large_work.release()


def service() -> Service:
    found: Service = current_app.extensions["fmclp"]
    return found
