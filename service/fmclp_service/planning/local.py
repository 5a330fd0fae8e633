"""The work, in this process."""

import atexit
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from fmclp_service.hosting.settings import WorkerSettings, from_environment
from fmclp_service.inputs import Request
from fmclp_service.planning.answer import Answer, Evaluation
from fmclp_service.schemas import load_evaluation, load_job_request
from fmclp_worker.model.result import Progress

COMPILING = "Compiling the solver for this machine. This happens once, and takes up to half a minute."

_SOLVER_THREAD = "fmclp-solve"
_EXIT_PATIENCE_SECONDS = 30


def solve(
    request: Request, on_progress: Callable[[Progress], object], on_compile: Callable[[], None]
) -> Answer:
    """Ctrl-C ends it with the best plans so far. Compiling, if it is needed, is outside the time limit."""
    instance, options = load_job_request(request.body, request.limits)
    threads = from_environment(WorkerSettings).threads(slots=1)
    interrupted, compiling = threading.Event(), threading.Event()

    def interrupt() -> None:
        if compiling.is_set():  # that takes long, and has no plan to give
            raise KeyboardInterrupt
        interrupted.set()

    def start_compiling() -> None:
        compiling.set()
        on_compile()

    def tell(progress: Progress) -> None:
        try:
            on_progress(progress)
        except KeyboardInterrupt:
            interrupted.set()

    with _on_ctrl_c(interrupt):
        from fmclp_worker import solver

        solver.warm_up(start_compiling, (instance, options))
        compiling.clear()
        result = solver.solve(
            instance,
            options,
            should_stop=interrupted.is_set,
            on_progress=tell,
            threads=threads,
            max_covering_pairs=request.limits.max_covering_pairs,
        )
    return Answer.of(request, instance, options, result)


def evaluate(request: Request, plan: Mapping[str, Any]) -> Evaluation:
    """`plan` has `open_sites`, and any `vehicles`."""
    body = {"instance": request.document} | {
        name: plan[name] for name in ("open_sites", "vehicles") if name in plan
    }
    return Evaluation(*load_evaluation(body, request.limits), request.limits.max_covering_pairs)


@contextmanager
def _on_ctrl_c(action: Callable[[], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():  # which alone gets signals
        yield
        return
    usual = signal.signal(signal.SIGINT, lambda *_: action())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler if usual is None else usual)


@atexit.register
def _let_stopped_solvers_end() -> None:
    """One may still be in native code, which the end of the interpreter can crash."""
    for thread in threading.enumerate():
        if thread.name == _SOLVER_THREAD:
            thread.join(_EXIT_PATIENCE_SECONDS)
