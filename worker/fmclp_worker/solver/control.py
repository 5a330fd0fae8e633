"""The link to the caller: the deadline, the stop signal and the threads come in, and progress goes out."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

import numpy as np

from fmclp_worker.model.figures import Figures
from fmclp_worker.model.result import Progress, Stage, Stop

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

# Work that threads can share is cut into this many parts, however many threads there are, so results repeat.
LANES = 4


class Stopped(Exception):
    """Unwinds the solve. What was found and proven up to here stays valid."""


class Control:
    def __init__(
        self,
        deadline: float,
        should_stop: Callable[[], bool] = lambda: False,
        on_progress: Callable[[Progress], None] = lambda _: None,
        threads: int = 1,
    ) -> None:
        self._deadline, self._should_stop, self._on_progress = deadline, should_stop, on_progress
        self._progress: Progress | None = None
        self._pool = ThreadPoolExecutor(min(threads, LANES), "fmclp-lane") if threads > 1 else None
        self.reason: Stop | None = None
        self.flag = np.zeros(1, dtype=bool)  # the stop signal, for compiled loops

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0)

    def stop(self, reason: Stop) -> None:
        self.reason = self.reason or reason
        self.flag[0] = True

    def must_stop(self) -> bool:
        if self.reason is None and self._should_stop():
            self.stop("cancelled")
        if self.reason is None and not self.seconds_left:
            self.stop("time_limit")
        return self.reason is not None

    def check(self) -> None:
        if self.must_stop():
            raise Stopped

    def each(self, work: Callable[[Task], Outcome], tasks: Sequence[Task]) -> list[Outcome]:
        """The outcomes in the order of the tasks, which must not depend on each other."""
        return list(self._pool.map(work, tasks) if self._pool and len(tasks) > 1 else map(work, tasks))

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown()

    def reach(self, stage: Stage, done: int = 0, total: int | None = None) -> None:
        self._tell(
            replace(self._progress or Progress(stage, 0, None, 0), stage=stage, done=done, total=total)
        )
        self.check()

    def show(self, plans: int, best: Figures | None, bound: Figures) -> None:
        if self._progress:
            self._tell(replace(self._progress, solutions=plans, best=best, bound=bound))

    def _tell(self, progress: Progress) -> None:
        if progress != self._progress and self.reason is None:
            self._progress = progress
            self._on_progress(progress)
