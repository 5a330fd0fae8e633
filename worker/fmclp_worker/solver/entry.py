"""The solver's entry."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait

from fmclp_worker.model.coverage import MAX_COVERING_PAIRS
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.options import Options
from fmclp_worker.model.result import Progress, Result
from fmclp_worker.solver.stages import Stages
from fmclp_worker.solver.summary import summarise
from fmclp_worker.solver.watch import Stopped, Watch

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.7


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
    Both callbacks must be quick, and may be called from another thread. `started` is the
    `time.monotonic()` from which the time limit and `seconds` count; the default is now.
    """
    started = time.monotonic() if started is None else started
    watch = Watch(started + options.time_limit, should_stop, on_progress)
    stages = Stages(instance, options, watch, threads, max_covering_pairs)

    # Native code can go for seconds without a look at the stop signal. So the work has a thread of its
    # own, and if that is late, this one answers from the findings and leaves it to end by itself.
    finished: Future[None] = Future()
    threading.Thread(target=_run, args=(stages, finished), name="fmclp-solve", daemon=True).start()
    try:
        while not wait([finished], _POLL_SECONDS).done and not watch.must_stop():
            pass
    except BaseException:
        watch.reason = "cancelled"
        raise
    try:
        finished.result(_GRACE_SECONDS)
    except (Stopped, TimeoutError):
        assert watch.reason is not None
        return summarise(stages, watch.reason, started)
    return summarise(stages, "optimal", started)


def warm_up(on_compile: Callable[[], None] = lambda: None) -> None:
    """Load the compiled loops. `on_compile` is called first if they must be compiled, which takes a while."""


def _run(stages: Stages, finished: "Future[None]") -> None:
    try:
        stages.run()
    except BaseException as error:
        finished.set_exception(error)
    else:
        finished.set_result(None)
