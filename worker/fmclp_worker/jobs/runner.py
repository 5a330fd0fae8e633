"""One attempt at one job, from the claim to the stored outcome."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from redis import Redis, RedisError

from fmclp_worker.jobs.heartbeat import Heartbeat
from fmclp_worker.jobs.leases import Leases
from fmclp_worker.jobs.record import Lease, Problem, problem
from fmclp_worker.jobs.settings import JobSettings
from fmclp_worker.jobs.store import JobStore
from fmclp_worker.model.errors import SolveError
from fmclp_worker.model.result import Progress, Result
from fmclp_worker.solver import solve

T = TypeVar("T")

_RETRY_SECONDS = 0.3

_log = logging.getLogger(__name__)


class _HandBack(Exception):
    """The worker is shutting down, and the job is not done."""


class Runner:
    def __init__(
        self, redis: Redis, settings: JobSettings, threads: int, closing: Callable[[], bool]
    ) -> None:
        self._store, self._leases = JobStore(redis, settings), Leases(redis, settings)
        self._settings, self._threads, self._closing = settings, threads, closing

    def run_next_job(self) -> None:
        try:
            lease = None if self._closing() else self._leases.claim()
        except RedisError:
            return  # the sweep calls again
        if lease is None:
            return
        log = logging.LoggerAdapter(_log, {"job_id": lease.job_id, "request_id": lease.request_id})
        log.info("job started")
        try:
            log.info("job %s", self._attempt(lease, log) or "is no longer this worker's")
        except MemoryError:
            log.warning("job ran out of memory")
            self._release(lease, counts_as_attempt=True)
        except (_HandBack, SystemExit) as stop:  # SystemExit: SIGTERM came to this very process
            self._release(lease, counts_as_attempt=False)
            log.info("job handed back")
            if isinstance(stop, SystemExit):
                raise

    def _attempt(self, lease: Lease, log: "logging.LoggerAdapter[logging.Logger]") -> str | None:
        started = time.monotonic()
        with Heartbeat(self._leases, lease, self._settings) as heartbeat:
            outcome: Result | Problem | None
            try:
                outcome = self._solve(lease, heartbeat, started)
            except SolveError as error:
                outcome = problem(422, error.title, str(error))
            except (MemoryError, _HandBack):
                raise
            except Exception:
                log.exception("the solve broke")
                outcome = problem(
                    500, "Internal error", f"The worker's log has the cause, under {lease.job_id}."
                )
            if outcome is None:
                return None
            progress = heartbeat.progress
            if isinstance(outcome, Result):
                progress = Progress("done", 1, 1, len(outcome.solutions))
            seconds = time.monotonic() - started
            return self._patiently(lambda: self._leases.finish(lease, outcome, progress, seconds))

    def _solve(self, lease: Lease, heartbeat: Heartbeat, started: float) -> Result | None:
        inputs = self._patiently(lambda: self._store.inputs(lease.job_id))
        if inputs is None:
            return None
        result = solve(
            *inputs,
            should_stop=lambda: heartbeat.order != "go_on" or self._closing(),
            on_progress=heartbeat.note,
            threads=self._threads,
            max_covering_pairs=self._settings.max_covering_pairs,
            started=started,
        )
        if result.status == "cancelled" and heartbeat.order == "go_on":
            raise _HandBack
        return result

    def _patiently(self, action: Callable[[], T]) -> T:
        """Repeat until Redis answers."""
        while True:
            try:
                return action()
            except RedisError:
                if self._closing():
                    raise _HandBack from None
                time.sleep(_RETRY_SECONDS)

    def _release(self, lease: Lease, counts_as_attempt: bool) -> None:
        with suppress(RedisError):  # the lease then lapses
            self._leases.release(lease, counts_as_attempt=counts_as_attempt)
