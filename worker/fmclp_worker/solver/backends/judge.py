"""Judges a solver's plans exactly, and tells it which are still of interest."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from fmclp_worker.model.arrays import Indices
from fmclp_worker.solver.control import Control
from fmclp_worker.solver.models.formulations import scale_of
from fmclp_worker.solver.problem.archive import Archive
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.goals import Goal
from fmclp_worker.solver.problem.precision import MODEL_TOTAL

# By how much a solver may overrate its plan, and still be believed; unless values have a finer grain.
_TOLERATED = 1e-9 * MODEL_TOTAL


@dataclass(eq=False)
class Judge:
    """The verifier of one search for a goal, within a part of the archive's domain."""

    goal: Goal
    within: Domain
    archive: Archive
    control: Control
    on_bound: Callable[[float], None] | None  # None where the search is to prove nothing
    has_true_bounds: bool  # or else a solver's, whose tolerances need a cutoff between two grains
    # Sites that every plan has too.
    beside: Indices = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    scale: float = field(init=False)
    cutoff: float = field(init=False)

    def __post_init__(self) -> None:
        self.scale = scale_of(self.goal, self.archive.precision)
        self._set_cutoff()

    @property
    def proving(self) -> bool:
        return self.on_bound is not None

    def found(self, plan: Indices) -> None:
        self.archive.offer(np.append(self.within.sites[plan], self.beside))
        self._set_cutoff()

    def bounded(self, objective: float) -> None:
        if self.on_bound and np.isfinite(objective):
            self.on_bound((objective + 10 * _TOLERATED) / self.scale)

    def settles(self, objective: float) -> bool:
        overrated = objective - self.scale * self.archive.best_score(self.goal)
        return objective < self.cutoff or (overrated <= _TOLERATED and not self.archive.precision.grain.all())

    def _set_cutoff(self) -> None:
        score = self.archive.score_to_beat(self.goal)
        if self.has_true_bounds:
            score = self.goal.rounded_up(score, self.archive.precision)
        self.cutoff = self.scale * score
