"""The ideal point and the Pareto plans under one set of limits."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fmclp_worker.model.arrays import Indices
from fmclp_worker.model.options import Options, Weight
from fmclp_worker.solver.backends.choice import ChosenSolver
from fmclp_worker.solver.context import SearchContext
from fmclp_worker.solver.control import Control
from fmclp_worker.solver.local_search.greedy import greedy_plan
from fmclp_worker.solver.local_search.neighbours import climb
from fmclp_worker.solver.methods import complete, tchebycheff
from fmclp_worker.solver.methods.subproblem import Subproblem
from fmclp_worker.solver.presolve import components, limits
from fmclp_worker.solver.problem.archive import Archive, Incumbent
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.goals import BestComponent, Compromise
from fmclp_worker.solver.problem.problem import Problem

# Where proofs may be far off, the weights get good plans before them: at once if no known plan is within
# a wide share of the ideal point, and otherwise once the search has been long.
_HARD, _WIDE, _LONG = 0.1, 0.01, 3
_MOST_CLIMBS = 50


class ParetoSearch:
    def __init__(self, problem: Problem, options: Options, weights: Sequence[Weight]) -> None:
        self.archive = Archive(replace(problem, domain=limits.drop_useless(problem.domain)), options.gap)
        self.method, self.weights = options.method, tuple(weights)
        self.awaits_ties, self.has_exact_ties = options.ties == "nearest", True
        self.nearest: dict[
            Incumbent, Indices
        ] = {}  # all the sites of a plan that covers the same, and is nearer
        self.outcomes: dict[Weight, tchebycheff.Outcome] = {}  # of the weights that are done
        self.is_finished, self.rounds = False, 0
        self._ideals: list[Subproblem] = []
        self._centre: Subproblem | None = None

    @property
    def is_exact(self) -> bool:
        """Whether all that the method asks for is proven, with no `gap`."""
        archive = self.archive
        if archive.whole_front or self.method == "complete":
            return archive.whole_front
        settled = all(map(archive.is_settled, range(len(archive.bound))))
        return settled and all(outcome.is_exact for outcome in self.outcomes.values())

    @property
    def given_plans(self) -> list[Incumbent]:
        """Those that a result may show."""
        if self.method != "tchebycheff" or not self.archive.plans:
            return list(self.archive.plans)
        return list(
            dict.fromkeys(tchebycheff.choice_for(it, self.outcomes, self.archive) for it in self.weights)
        )

    def take_first_look(self) -> Indices:
        """A plan and a bound that cost so little that a stop does not cut them short.

        Returns the greedy plan's sites, in the order in which it opens them.
        """
        archive, domain = self.archive, limits.tighten_limits(self.archive.problem.domain)
        if domain.is_void:
            archive.close_front()
            return np.empty(0, dtype=np.intp)
        archive.offer(order := domain.sites[greedy_plan(domain, np.ones(len(archive.bound)))])
        most = domain.objective.alone(domain)
        for k, bound in enumerate(np.sort(most, axis=0)[len(domain) - domain.max_sites :].sum(axis=0)):
            archive.lower_bound_to(k, bound)
        return order

    def take_start_of(self, order: Indices) -> None:
        """As many of these sites as fit make a plan, unless a rule needs others."""
        domain = self.archive.problem.domain
        plan = domain.plan_of(order)
        size = bisect_left(range(1, len(plan) + 1), True, key=lambda size: not domain.fits(plan[:size]))
        self.archive.offer(domain.sites[plan[:size]])

    def set_up(self, domain: Domain, solver: ChosenSolver, control: Control) -> None:
        """`domain` is the problem's, made smaller."""
        archive, count = self.archive, len(self.archive.bound)
        if domain.is_void:
            archive.close_front()
        self.context = SearchContext(domain, archive, solver, control)
        # Not from the smaller domain: a known plan may have sites that it lacks, and break its mixes.
        mixes = components.essential_mixes(archive.problem.domain, archive.precision.noise)
        archive.relate_components(mixes)
        # The middle first: its best plan is a good one for both sides.
        self.essential = sorted(
            np.flatnonzero(mixes.any(axis=0)).tolist(), key=lambda k: abs(2 * k + 1 - count)
        )
        self._ideals = [Subproblem(self.context, BestComponent.free(k, count)) for k in self.essential]

    @property
    def hardness(self) -> float:
        return max((subproblem.hardness for subproblem in self._ideals), default=0.0)

    @property
    def is_eager(self) -> bool:
        return any(subproblem.is_eager for subproblem in self._ideals)

    def advance(self) -> None:
        """A round of search and bounds, for each component and then for the compromises."""
        for subproblem in self._ideals:
            if subproblem.is_eager:
                subproblem.advance()
        self.rounds += 1
        archive = self.archive
        if len(self.essential) > 1 and archive.plans and self.hardness > _HARD:
            is_wide = (archive.values < (1 - _WIDE) * archive.best).any(axis=1).all()
            if is_wide or self.rounds >= _LONG:
                self._seek_compromises()

    def _seek_compromises(self) -> None:
        """The central one in earnest, and every weight's by swaps from the plans that are known."""
        ideal = self.archive.best
        self._centre = self._centre or Subproblem(
            self.context, Compromise.of(Weight((1.0,) * len(ideal), 0.05), ideal)
        )
        if self._centre.is_eager:
            self._centre.advance()
        for weight in self.weights[:_MOST_CLIMBS]:
            climb(self.context, Compromise.of(weight, ideal))

    def finish(self, tell: bool = True) -> None:
        """Prove the ideal point and run the method. `tell` shows the stages as progress."""
        archive, control = self.archive, self.context.control
        reach = control.reach if tell else lambda *_: control.check()
        for done, subproblem in enumerate(self._ideals):
            reach("ideal_point", done, len(self._ideals))
            subproblem.run()
            if not archive.plans or self._is_ideal_attained:
                archive.close_front()
        if not archive.whole_front:
            for k in range(len(archive.bound)):  # the mixes of the essential ones
                Subproblem(self.context, BestComponent.free(k, len(archive.bound))).run()
            if self.method == "complete":
                complete.find_front(self.context, sorted(self.essential), lambda done: reach("front", done))
            else:
                self._solve_weights(reach)
        self.is_finished = True

    def _solve_weights(self, reach: Callable[..., None]) -> None:
        ideal = None
        # Under a `gap` the ideal point may still rise, and the scores count from it.
        while ideal is None or (self.archive.best > ideal + self.archive.precision.step).any():
            ideal, self.outcomes = self.archive.best, {}
            for done, weight in enumerate(self.weights):
                reach("weights", done, len(self.weights))
                if weight not in self.outcomes:
                    outcome = tchebycheff.solve_weight(self.context, Compromise.of(weight, ideal))
                    self.outcomes = self.outcomes | {weight: outcome}

    @property
    def _is_ideal_attained(self) -> bool:
        archive = self.archive
        at_bound = archive.bound < archive.values + archive.precision.step
        return bool(at_bound[:, self.essential].all(axis=1).any())
