"""One attempt at one job, from the claim to the stored outcome."""

import logging
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import psutil
from redis import Redis, RedisError

from fmclp_worker.jobs import codec
from fmclp_worker.jobs.failures import internal, out_of_memory, problem_of
from fmclp_worker.jobs.leases import Leases
from fmclp_worker.jobs.record import FinalState, Lease, Problem
from fmclp_worker.jobs.running.heartbeat import Heartbeat
from fmclp_worker.jobs.running.memory import Host, held_by, is_at_address_limit, megabytes
from fmclp_worker.jobs.running.room import NoRoom, Room
from fmclp_worker.jobs.serialising import encode
from fmclp_worker.jobs.settings import JobSettings
from fmclp_worker.jobs.store import JobStore
from fmclp_worker.model.errors import SolveError, StoppedWithoutPlan, TooManyPairs, TooManyWays
from fmclp_worker.model.result import Progress, Result
from fmclp_worker.solver import solve

T = TypeVar("T")
Log = logging.LoggerAdapter[logging.Logger]
Outcome = tuple[FinalState, dict[str, bytes]]

_RETRY_SECONDS = 0.3

_log = logging.getLogger(__name__)


class _HandBack(Exception):
    """The worker is shutting down, and the job is not done."""


class _Gone(Exception):
    """The job was deleted."""


class Runner:
    def __init__(
        self, redis: Redis, settings: JobSettings, threads: int, closing: Callable[[], bool]
    ) -> None:
        self._store, self._leases = JobStore(redis, settings), Leases(redis, settings)
        self._settings, self._threads, self._closing = settings, threads, closing

        self._host = Host()
        self.is_spoilt = False  # whether the process has run out of memory, and so is not to be trusted

    def run_next_job(self, slot: str) -> None:
        try:
            lease = None if self._closing() else self._patiently(lambda: self._leases.claim(slot))
        except _HandBack:
            return
        if lease is None:
            return
        log = logging.LoggerAdapter(_log, {"job_id": lease.job_id, "request_id": lease.request_id})
        log.info("job started")
        with Heartbeat(self._leases, lease, self._settings) as heartbeat:
            try:
                if (state := self._attempt(lease, heartbeat, log)) == "failed":
                    with suppress(RedisError):
                        self._leases.log_failure(lease.job_id)
                else:
                    log.info("job %s", state or "is no longer this worker's")
            except (_HandBack, SystemExit) as stop:  # SystemExit: from the pool's handler of another signal
                self._hand_back(lease, heartbeat)
                log.info("job handed back")
                if isinstance(stop, SystemExit):
                    raise

    def _attempt(self, lease: Lease, heartbeat: Heartbeat, log: Log) -> FinalState | None:
        claimed = time.monotonic()
        outcome: Outcome
        try:
            outcome = _with_result(self._solve(lease, heartbeat), lease)
        except _Gone:
            return None
        except SolveError as error:
            cancelled = isinstance(error, StoppedWithoutPlan) and error.cancelled
            if cancelled and heartbeat.order == "go_on":
                raise _HandBack from None
            outcome = _with_error("cancelled" if cancelled else "failed", problem_of(error), heartbeat)
        except NoRoom as error:
            outcome = _with_error("failed", out_of_memory(str(error)), heartbeat)
        except _HandBack:
            raise
        except Exception as error:
            outcome = _with_error("failed", self._explain(error, lease, log), heartbeat)
        seconds = time.monotonic() - claimed
        return outcome[0] if self._patiently(lambda: self._leases.finish(lease, *outcome, seconds)) else None

    def _explain(self, error: Exception, lease: Lease, log: Log) -> Problem:
        slot = psutil.Process()
        if not isinstance(error, MemoryError) and not is_at_address_limit(slot):
            log.error("the solve broke", exc_info=error)
            return internal(lease.job_id)
        if self._closing():  # the signal may have ended a solver's own process
            raise _HandBack
        self.is_spoilt, held = True, held_by(slot)
        traceback.clear_frames(error.__traceback__)  # their arrays, so that there is memory to answer with
        return out_of_memory(f"The job's process had {megabytes(held)} when the system refused it more.")

    def _solve(self, lease: Lease, heartbeat: Heartbeat) -> Result:
        codec.check_format(lease.format)
        room = Room.here(self._host, self._settings.job_memory_bytes)
        room.check_instance(self._patiently(lambda: self._store.stored_size(lease.job_id)))
        if (inputs := self._patiently(lambda: self._store.inputs(lease.job_id))) is None:
            raise _Gone
        earlier, seconds_used = self._patiently(lambda: self._store.saved(lease.job_id))
        if earlier:
            heartbeat.resume(earlier, seconds_used)
        try:
            result = solve(
                *inputs,
                should_stop=lambda: heartbeat.order != "go_on" or self._closing(),
                on_progress=heartbeat.note,
                threads=self._threads,
                max_covering_pairs=min(self._settings.max_covering_pairs, room.most_pairs),
                started=heartbeat.started,
                on_best=heartbeat.keep,
                earlier=earlier,
            )
        except (TooManyPairs, TooManyWays):
            if room.most_pairs < self._settings.max_covering_pairs:
                raise room.too_many_pairs() from None
            raise
        if result.status == "cancelled" and heartbeat.order == "go_on":
            heartbeat.keep(_as_running(result))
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

    def _hand_back(self, lease: Lease, heartbeat: Heartbeat) -> None:
        with suppress(RedisError):  # the lease then lapses
            heartbeat.check_in(renew=True)
            self._leases.release(lease)


def _as_running(result: Result) -> Result:
    """The shutdown stopped the solve, and not the job."""
    steps = (replace(s, status="running") if s.status == "cancelled" else s for s in result.curve or ())
    return replace(result, status="running", curve=tuple(steps) or None)


def _with_result(result: Result, lease: Lease) -> Outcome:
    done = Progress("done", 1, 1, len(result.solutions), result.ideal_point, result.ideal_bound)
    fields = codec.result_fields(result, lease.format) | codec.progress_fields(done)
    return "cancelled" if result.status == "cancelled" else "succeeded", fields


def _with_error(state: FinalState, error: object, heartbeat: Heartbeat) -> Outcome:
    """The job keeps any plans that it had found."""
    best = {"best": encode(heartbeat.best)} if heartbeat.best else {}
    return state, {"error": encode(error), **best, **codec.progress_fields(heartbeat.progress)}
