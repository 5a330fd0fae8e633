"""A Celery worker whose slots run jobs."""

import logging
import math
import os
import secrets
import signal
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from billiard.sharedctypes import RawValue
from celery import Celery, signals
from redis import RedisError

from fmclp_worker.jobs.connection import connect
from fmclp_worker.jobs.failures import out_of_memory
from fmclp_worker.jobs.leases import Leases
from fmclp_worker.jobs.running import calls, slot
from fmclp_worker.jobs.running.memory import Host
from fmclp_worker.jobs.running.memory_guard import MemoryGuard
from fmclp_worker.jobs.settings import JobSettings
from fmclp_worker.jobs.sweeper import Sweeper

_HEALTH_SECONDS = 2
_UPKEEP_SECONDS = 0.25
_MOST_KEPT_BYTES = 200e6

_log = logging.getLogger(__name__)


def run_worker(
    redis_url: str,
    settings: JobSettings,
    slots: int,
    threads: int,
    health_file: Path | None,
    start_log: Callable[[], None],
) -> int:
    """Run until SIGTERM or Ctrl-C, and return the exit status. `start_log` must survive pickling."""
    name = f"{socket.gethostname()}-{secrets.token_hex(4)}"
    briefing = slot.Briefing(name, redis_url, settings, threads, start_log, RawValue("b"))
    redis = connect(redis_url)
    leases, ready = Leases(redis, settings), threading.Event()
    worker: Any = None

    def slot_pids() -> list[int]:
        return list(worker.pool.info["processes"]) if ready.is_set() else []

    def keep_leases() -> None:
        if ready.is_set() and not briefing.closing.value:
            leases.attend(name, map(briefing.slot, slot_pids()), guard.memory)

    def fail_job(pid: int, cause: str) -> None:
        threading.Thread(target=_fail, args=[leases, briefing.slot(pid), cause], daemon=True).start()

    def begin(**_: Any) -> None:
        # Celery's loop does this every 5 s, and sees a shutdown only when something wakes it.
        worker.hub.call_repeatedly(_UPKEEP_SECONDS, worker.pool.maintain_pool)
        ready.set()
        _log.info("worker started", extra={"worker": name, "slots": slots, "threads": threads})

    def hand_jobs_back(**_: Any) -> None:
        briefing.closing.value = 1

    signals.worker_ready.connect(begin)
    signals.worker_shutting_down.connect(hand_jobs_back)
    signal.signal(signal.SIGTERM, lambda *_: os._exit(0))  # until Celery takes over there is nothing to undo
    Sweeper(redis, settings, keep_leases).start()
    if health_file:
        threading.Thread(target=_show_life, args=[health_file], name="fmclp-health", daemon=True).start()
    slot.load_solvers()  # once: forks inherit them, and fresh interpreters find the cache
    guard = MemoryGuard(slot_pids, settings.job_memory_bytes, fail_job, Host())
    guard.start()
    worker = _make_celery(briefing, guard.fresh).Worker(
        concurrency=slots,
        pool="prefork",
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )
    try:
        worker.start()
    finally:
        with suppress(RedisError):
            leases.leave(name)
    return int(worker.exitcode or 0)


def _fail(leases: Leases, slot_name: str, cause: str) -> None:
    while True:
        with suppress(RedisError):
            return leases.fail(slot_name, out_of_memory(cause))
        time.sleep(_UPKEEP_SECONDS)


def _show_life(health_file: Path) -> None:
    """Whatever Redis does: a restart would not bring it back, and would cost the running jobs."""
    while True:
        try:
            health_file.touch()
        except OSError as error:
            _log.warning("cannot touch the health file", extra={"cause": str(error)})
        time.sleep(_HEALTH_SECONDS)


def _make_celery(briefing: slot.Briefing, fresh_bytes: int) -> Celery:
    # A slot that keeps more of an earlier job's memory makes way for a fresh one.
    kept = min(_MOST_KEPT_BYTES, (briefing.settings.job_memory_bytes or math.inf) / 2)
    app = Celery("fmclp")
    app.conf.update(
        fmclp_briefing=briefing,
        imports=[slot.__name__],
        # These two outrank CELERY_BROKER_URL, which another program on the machine may have set.
        broker_read_url="fmclp",
        broker_write_url="fmclp",
        broker_transport=f"{calls.__name__}:Transport",
        broker_transport_options={"redis_url": briefing.redis_url},
        accept_content=["json"],
        task_default_queue=calls.QUEUE,
        task_ignore_result=True,
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=0,  # free slots alone decide when a call is taken
        worker_enable_remote_control=False,
        worker_lost_wait=0.5,  # for this long, a slot that died counts as busy
        worker_max_memory_per_child=int(fresh_bytes + kept) // 1024,
        worker_proc_alive_timeout=300,  # a fresh interpreter may have to compile
    )
    return app
