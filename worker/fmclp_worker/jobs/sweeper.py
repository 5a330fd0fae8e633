"""Mends what processes leave behind when they die. Every API process and every worker runs one."""

import logging
import threading
import time
from collections.abc import Callable

from redis import Redis, RedisError

from fmclp_worker.jobs.connection import weaknesses
from fmclp_worker.jobs.leases import Leases
from fmclp_worker.jobs.settings import JobSettings

_log = logging.getLogger(__name__)


class Sweeper(threading.Thread):
    def __init__(
        self, redis: Redis, settings: JobSettings, each_round: Callable[[], None] = lambda: None
    ) -> None:
        super().__init__(name="fmclp-sweeper", daemon=True)
        self._redis, self._each_round = redis, each_round
        self._leases, self._pause = Leases(redis, settings), settings.round_seconds

    def run(self) -> None:
        reachable: bool | None = None
        told: list[str] = []
        while True:
            try:
                if not reachable and (found := weaknesses(self._redis)) != told:
                    for weakness in (told := found):
                        _log.warning(weakness)
                self._each_round()
                for job_id, state in self._leases.sweep().items():
                    _log.warning("job lost its worker", extra={"job_id": job_id, "state": state})
                    self._leases.log_failure(job_id)
                reachable = True
            except RedisError as error:
                if reachable is not False:
                    _log.warning("cannot use Redis", extra={"cause": str(error)})
                reachable = False
            except Exception:
                _log.exception("the sweep failed")
            time.sleep(self._pause)
