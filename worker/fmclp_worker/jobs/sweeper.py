"""Mends what processes leave behind when they die. Every API process and every worker runs one."""

import logging
import threading
import time
from collections.abc import Callable

from celery import Celery
from redis import Redis, RedisError

from fmclp_worker.jobs.calls import call_workers
from fmclp_worker.jobs.connection import weaknesses
from fmclp_worker.jobs.leases import Leases
from fmclp_worker.jobs.settings import JobSettings

_log = logging.getLogger(__name__)


class Sweeper(threading.Thread):
    def __init__(
        self,
        redis: Redis,
        celery: Celery,
        settings: JobSettings,
        each_round: Callable[[], None] = lambda: None,
    ) -> None:
        super().__init__(name="fmclp-sweeper", daemon=True)
        self._redis, self._celery, self._each_round = redis, celery, each_round
        self._leases, self._pause = Leases(redis, settings), settings.sweep_seconds

    def run(self) -> None:
        reachable: bool | None = None
        while True:
            try:
                self._each_round()
                if not reachable:
                    for weakness in weaknesses(self._redis):
                        _log.warning(weakness)
                # No lease could be renewed while Redis was away, so their holders get one round's start.
                self._sweep(reap=bool(reachable))
                reachable = True
            except RedisError as error:
                if reachable is not False:
                    _log.warning("cannot use Redis", extra={"cause": str(error)})
                reachable = False
            except Exception:
                _log.exception("the sweep failed")
            time.sleep(self._pause)

    def _sweep(self, reap: bool) -> None:
        lacking, lapsed = self._leases.sweep(reap=reap)
        for job_id, state in lapsed.items():
            _log.warning("job lost its worker", extra={"job_id": job_id, "state": state})
        call_workers(self._celery, lacking)
