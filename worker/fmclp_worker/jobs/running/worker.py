"""A Celery worker whose slots run jobs."""

import importlib
import logging
import mmap
import os
import secrets
from contextlib import suppress
from pathlib import Path
from typing import Any

from celery import signals
from redis import RedisError

from fmclp_worker.jobs.connection import connect
from fmclp_worker.jobs.leases import Leases
from fmclp_worker.jobs.running.calls import TASK, make_celery
from fmclp_worker.jobs.running.runner import Runner
from fmclp_worker.jobs.settings import JobSettings
from fmclp_worker.jobs.sweeper import Sweeper

_log = logging.getLogger(__name__)


def run_worker(
    redis_url: str, settings: JobSettings, slots: int, threads: int, health_file: Path | None
) -> int:
    """Run until SIGTERM or Ctrl-C, and return the exit status."""
    for solver in ("gurobi", "highs"):  # before the fork, so that no job waits for an import
        importlib.import_module(f"fmclp_worker.solver.backends.{solver}")
    redis, celery = connect(redis_url), make_celery(redis_url)
    leases, name = Leases(redis, settings), secrets.token_hex(8)
    closing = mmap.mmap(-1, 1)  # one byte that the forked slots share
    runner = Runner(redis, settings, threads, lambda: bool(closing[0]))

    @celery.task(name=TASK)
    def run_next_job() -> None:
        runner.run_next_job(f"{name}:{os.getpid()}")

    def show_life() -> None:
        if health_file:
            health_file.touch()
        if not closing[0]:
            leases.attend(name, [])

    def hand_jobs_back(**_: Any) -> None:
        closing[0] = 1

    signals.worker_shutting_down.connect(hand_jobs_back)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # tells Celery to leave logging alone
    Sweeper(redis, settings, show_life).start()
    worker = celery.Worker(
        concurrency=slots,
        pool="prefork",
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )
    _log.info("worker started", extra={"slots": slots, "threads": threads})
    try:
        worker.start()
    finally:
        with suppress(RedisError):
            leases.leave(name)
    return int(worker.exitcode or 0)
