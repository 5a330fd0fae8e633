"""The solver's entry."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import closing, suppress
from dataclasses import replace

from fmclp_worker.model.errors import StoppedWithoutPlan
from fmclp_worker.model.instance import MAX_COVERING_PAIRS, Instance
from fmclp_worker.model.options import Options
from fmclp_worker.model.result import Progress, Result
from fmclp_worker.solver import compiled, objectives
from fmclp_worker.solver.control import Control, Stopped
from fmclp_worker.solver.methods.job import Job
from fmclp_worker.solver.problem import domain
from fmclp_worker.solver.summary import Summary, before_any_search

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.7
_TIME_TO_COMPILE = 60
SAVE_SECONDS = 2.0
_SAVING_SHARE = 0.05  # of the time, at most


def warm_up(
    on_compile: Callable[[], None] = lambda: None, job: tuple[Instance, Options] | None = None
) -> None:
    """Load the compiled loops for a job, or for any. `on_compile` comes first if that takes a while."""
    objectives.load(job[0] if job else None)
    compiled.load(on_compile, with_search=not job or _needs_search(*job))


def _needs_search(instance: Instance, options: Options) -> bool:
    """A small instance needs few of those loops, if any. Given time, it compiles each when that is called."""
    may_search = options.method == "complete" or options.target_share is not None
    return len(instance.sites.ids) > domain.SMALL or (may_search and options.time_limit < _TIME_TO_COMPILE)


def solve(
    instance: Instance,
    options: Options = Options(),  # noqa: B008 - frozen
    *,
    should_stop: Callable[[], bool] = lambda: False,
    on_progress: Callable[[Progress], None] = lambda _: None,
    threads: int = 1,
    max_covering_pairs: int = MAX_COVERING_PAIRS,
    started: float | None = None,
    on_best: Callable[[Result], None] | None = None,
    earlier: Result | None = None,
) -> Result:
    """Solve an instance. Raises SolveError if that cannot be done as asked.

    Once `should_stop` returns true or the time limit passes, the result holds what is known by then.
    It and `on_progress` must be quick, and may be called from other threads. `started` is the
    `time.monotonic()` from which the time limit and `seconds` count; the default is now.

    `on_best` gets the result so far every few seconds, if there is news. Given such a result as `earlier`,
    a solve of the same request starts from its plans and bounds.
    """
    warm_up(job=(instance, options))
    started = time.monotonic() if started is None else started
    control = Control(started + options.time_limit, should_stop, on_progress, threads)
    job = Job(instance, options, control, threads, max_covering_pairs, earlier)
    summary = Summary(job, started)

    # Native code can go for seconds without a look at the stop signal. So the work has a thread of its
    # own, and if that is late, this one answers from the archive and leaves it to end by itself.
    finished: Future[None] = Future()
    thread = threading.Thread(target=_run, args=(job, control, finished), name="fmclp-solve", daemon=True)
    thread.start()
    saver = _Saver(job, summary, on_best)
    try:
        while not wait([finished], _POLL_SECONDS).done and not control.must_stop():
            if not thread.is_alive() and not finished.done():
                raise MemoryError("the solver's thread could not even say why it ended")
            saver.save_if_due(control.seconds_left)
    except BaseException:
        control.stop("cancelled")
        raise
    with suppress(Stopped, TimeoutError):
        finished.result(_GRACE_SECONDS)

    if job.diagnosis and job.diagnosis.verdict:
        raise job.diagnosis.verdict
    status = control.reason or "cancelled"  # there is a reason unless all is finished
    if earlier and not job.is_caught_up:
        return replace(earlier.stopped_as(status), seconds=round(time.monotonic() - started, 3))
    if result := summary.result(status) or before_any_search(job, status, started):
        return result
    wanted = "keeps the rules" if options.target_share is None else "meets the target"
    raise StoppedWithoutPlan(wanted, status)


def _run(job: Job, control: Control, finished: "Future[None]") -> None:
    try:
        with closing(control):
            job.run()
    except BaseException as error:
        finished.set_exception(error)
    else:
        finished.set_result(None)


class _Saver:
    def __init__(self, job: Job, summary: Summary, on_best: Callable[[Result], None] | None) -> None:
        self._job, self._summary, self._on_best = job, summary, on_best
        self._due, self._took = time.monotonic() + SAVE_SECONDS / 2, 0.0
        self._saved: Result | None = None

    def save_if_due(self, seconds_left: float) -> None:
        begun = time.monotonic()
        if not self._on_best or not self._job.is_caught_up or begun < self._due or seconds_left < self._took:
            return
        if result := self._summary.result("running"):
            self._took = time.monotonic() - begun
            self._due = begun + max(SAVE_SECONDS, self._took / _SAVING_SHARE)
            if (news := replace(result, seconds=0)) != self._saved:
                self._saved = news
                self._on_best(result.stopped_as("running"))
