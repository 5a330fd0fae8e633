"""A process of the worker's pool. It may be a fork, or a fresh interpreter as on macOS."""

import importlib
import logging
import os
import signal
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from celery import current_app, shared_task, signals

from fmclp_worker.jobs.connection import connect
from fmclp_worker.jobs.running.calls import TASK
from fmclp_worker.jobs.running.runner import Runner
from fmclp_worker.jobs.settings import JobSettings
from fmclp_worker.solver import warm_up

_log = logging.getLogger(__name__)
_terminated = threading.Event()  # SIGTERM came to this very process


@dataclass
class Briefing:
    """All that a slot needs. It travels in Celery's configuration, which a fresh interpreter gets pickled."""

    worker: str
    redis_url: str
    settings: JobSettings
    threads: int
    start_log: Callable[[], None]
    closing: Any  # one byte of shared memory

    def slot(self, pid: int) -> str:
        return f"{self.worker}:{pid}"

    @cached_property
    def runner(self) -> Runner:
        return Runner(
            connect(self.redis_url),
            self.settings,
            self.threads,
            lambda: bool(self.closing.value) or _terminated.is_set(),
        )


def load_solvers() -> None:
    """So that no job waits for an import or a compiler."""
    for solver in ("gurobi", "highs"):
        importlib.import_module(f"fmclp_worker.solver.backends.{solver}")
    warm_up(lambda: _log.info("compiling the solver, which is done once and takes a while"))


@signals.setup_logging.connect
def _leave_the_log_alone(**_: Any) -> None:
    """With a receiver here, Celery sets up none of its own."""


@signals.worker_process_init.connect
def _begin(**_: Any) -> None:
    current_app.conf["fmclp_briefing"].start_log()
    load_solvers()


@shared_task(name=TASK)
def run_next_job() -> None:
    briefing: Briefing = current_app.conf["fmclp_briefing"]
    # The pool's own handler raises at once, which could cut the handing back of the job short.
    usual = signal.signal(signal.SIGTERM, lambda *_: _terminated.set())
    try:
        briefing.runner.run_next_job(briefing.slot(os.getpid()))
    finally:
        signal.signal(signal.SIGTERM, usual)
        if _terminated.is_set() or briefing.runner.is_spoilt:
            signal.raise_signal(signal.SIGTERM)
