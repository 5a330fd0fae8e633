"""Puts a goal to a MILP solver, and judges its plans exactly."""

from collections.abc import Callable

import numpy as np

from fmclp_worker.model.arrays import Indices
from fmclp_worker.solver.backends.choice import ChosenSolver
from fmclp_worker.solver.control import Control
from fmclp_worker.solver.models.formulations import formulate, scale_of
from fmclp_worker.solver.models.model import Model
from fmclp_worker.solver.problem.archive import Archive
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.goals import Goal
from fmclp_worker.solver.problem.precision import MODEL_TOTAL
from fmclp_worker.solver.tree import covering, priced

# By how much a solver may overrate its plan, and still be believed; unless values have a finer grain.
_TOLERATED = 1e-9 * MODEL_TOTAL


class ExactMilp:
    """A goal within a part of the domain. It is the solver's verifier."""

    def __init__(
        self, goal: Goal, within: Domain, archive: Archive, solver: ChosenSolver, control: Control
    ) -> None:
        self._goal, self._within, self._archive, self._solver = goal, within, archive, solver
        self._scale = scale_of(goal, archive.precision)
        self._on_bound: Callable[[float], None] = lambda _: None
        self.control, self.proving = control, False
        self._has_true_bounds = False  # or else a solver's, whose tolerances need a cutoff between two grains
        self.found(np.empty(0, dtype=np.intp))

    def answer(self, on_bound: Callable[[float], None] = lambda _: None) -> None:
        """Afterwards no plan here reaches the archive's score to beat. `on_bound` hears of bounds."""
        if self._is_moot:
            return
        self.proving, self._on_bound = True, on_bound
        if self._suits_own_tree and self._search_own_tree(covering.MOST_NODES):
            return
        model = formulate(self._within, self._goal, self._archive.precision)
        if self._suits_prices(model) and priced.exhaust(self._within, self._goal, self._scale, self):
            return
        while claim := self._solver.maximise(model, self):
            self.found(claim.plan)
            if self.settles(claim.bound):
                return
            # The solver's tolerances let a false plan through. If it breaks an upper limit, so does every
            # larger plan; if not, it now counts at its true worth, and no smaller plan is worth more.
            model = model.without(claim.plan, and_larger=not self._within.fits(claim.plan))

    def sample(self) -> None:
        """Look briefly for better plans. This proves nothing."""
        if self._is_moot:
            return
        if self._suits_own_tree:
            self._search_own_tree(covering.SAMPLE_NODES)
        else:
            self._solver.maximise(formulate(self._within, self._goal, self._archive.precision), self)

    @property
    def _suits_own_tree(self) -> bool:
        """A small instance does without it, so that its first solve need not wait for the compiler."""
        within = self._within
        return (
            not self._archive.problem.domain.is_small
            and covering.suits(within, self._goal)
            and self._solver.falls_to_highs(len(within) + len(within.demand))
        )

    def _suits_prices(self, model: Model) -> bool:
        """Its bounds are not exact, so without a `gap` it could not tell the best plan from those near it."""
        return (
            self._archive.gap > 0
            and not self._archive.problem.domain.is_small
            and priced.suits(self._within, self._goal)
            and self._solver.falls_to_highs(len(model.upper))
        )

    def _search_own_tree(self, nodes: int) -> bool:
        self._has_true_bounds = True
        self._set_cutoff()
        is_finished = covering.exhaust(self._within, self._goal, self._scale, self, nodes)
        self._has_true_bounds = False
        self._set_cutoff()
        return is_finished

    @property
    def _is_moot(self) -> bool:
        return not len(self._within) or self._within.is_void or self.cutoff == np.inf

    def found(self, plan: Indices) -> None:
        self._archive.offer(self._within.sites[plan])
        self._set_cutoff()

    def _set_cutoff(self) -> None:
        score = self._archive.score_to_beat(self._goal)
        if self._has_true_bounds:
            score = self._goal.rounded_up(score, self._archive.precision)
        self.cutoff = self._scale * score

    def bounded(self, objective: float) -> None:
        if np.isfinite(objective):
            self._on_bound((objective + 10 * _TOLERATED) / self._scale)

    def settles(self, objective: float) -> bool:
        precision = self._archive.precision
        overrated = objective - self._scale * self._archive.best_score(self._goal)
        return objective < self.cutoff or (overrated <= _TOLERATED and not precision.grain.all())
