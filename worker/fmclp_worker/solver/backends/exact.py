"""Puts a goal to the tree or the solver that suits it, and to the next if that gives up."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fmclp_worker.solver.backends.base import SAMPLE_NODES
from fmclp_worker.solver.backends.choice import ChosenSolver
from fmclp_worker.solver.backends.judge import Judge
from fmclp_worker.solver.control import Control
from fmclp_worker.solver.models.formulations import formulate
from fmclp_worker.solver.models.model import Model
from fmclp_worker.solver.problem.archive import Archive
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.goals import Goal
from fmclp_worker.solver.tree import covering, priced


class ExactMilp:
    """A goal within a part of the domain."""

    def __init__(
        self, goal: Goal, within: Domain, archive: Archive, solver: ChosenSolver, control: Control
    ) -> None:
        self._goal, self._within, self._archive, self._solver = goal, within, archive, solver
        self._judge = partial(Judge, goal, within, archive, control)
        archive.offer(np.empty(0, dtype=np.intp))  # the one plan that is left if there is no site

    def answer(self, on_bound: Callable[[float], None]) -> None:
        """Afterwards no plan here reaches the archive's score to beat. `on_bound` hears of bounds."""
        if self._is_moot:
            return
        if self._suits_own_tree and self._search_own_tree(on_bound, covering.MOST_NODES):
            return
        model = formulate(self._within, self._goal, self._archive.precision)
        if self._suits_prices(model) and priced.exhaust(
            self._within, self._goal, self._judge(on_bound, has_true_bounds=True)
        ):
            return
        judge = self._judge(on_bound, has_true_bounds=False)
        while claim := self._solver.maximise(model, judge):
            judge.found(claim.plan)
            if judge.settles(claim.bound):
                return
            # The solver's tolerances let a false plan through. If it breaks an upper limit, so does every
            # larger plan; if not, it now counts at its true worth, and no smaller plan is worth more.
            model = model.without(claim.plan, and_larger=not self._within.fits(claim.plan))

    def sample(self) -> None:
        """Look briefly for better plans. This proves nothing."""
        if self._is_moot:
            return
        if self._suits_own_tree:
            self._search_own_tree(None, SAMPLE_NODES)
        else:
            model = formulate(self._within, self._goal, self._archive.precision)
            self._solver.maximise(model, self._judge(None, has_true_bounds=False))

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

    def _search_own_tree(self, on_bound: Callable[[float], None] | None, nodes: int) -> bool:
        return covering.exhaust(self._within, self._goal, self._judge(on_bound, has_true_bounds=True), nodes)

    @property
    def _is_moot(self) -> bool:
        return self._within.has_no_choice or self._archive.score_to_beat(self._goal) == np.inf
