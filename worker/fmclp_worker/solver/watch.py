"""The link to the caller: progress goes out, the stop signal comes in."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

from fmclp_worker.model.result import Progress, Stage


class Stopped(Exception):
    """Unwinds the solve. What was found and proven up to here stays valid."""


class Watch:
    def __init__(
        self, deadline: float, should_stop: Callable[[], bool], on_progress: Callable[[Progress], None]
    ) -> None:
        self._deadline, self._should_stop, self._on_progress = deadline, should_stop, on_progress
        self._progress: Progress | None = None
        self.reason: Literal["time_limit", "cancelled"] | None = None

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0)

    def must_stop(self) -> bool:
        if self.reason is None and self._should_stop():
            self.reason = "cancelled"
        if self.reason is None and not self.seconds_left:
            self.reason = "time_limit"
        return self.reason is not None

    def check(self) -> None:
        if self.must_stop():
            raise Stopped

    def reach(self, stage: Stage, done: int = 0, total: int | None = None) -> None:
        self._tell(Progress(stage, done, total, self._progress.solutions if self._progress else 0))
        self.check()

    def count_plans(self, plans: int) -> None:
        if self._progress:
            self._tell(replace(self._progress, solutions=plans))

    def _tell(self, progress: Progress) -> None:
        if progress != self._progress and self.reason is None:
            self._progress = progress
            self._on_progress(progress)
