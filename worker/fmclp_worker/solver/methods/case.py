"""The work under one set of limits: a plain solve, a step of a curve, or a target at one cost."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fmclp_worker.model.arrays import Indices
from fmclp_worker.model.options import Method, Weight
from fmclp_worker.solver.backends.choice import ChosenSolver
from fmclp_worker.solver.methods import complete, tchebycheff
from fmclp_worker.solver.methods.pursuit import Pursuit
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.findings import Findings
from fmclp_worker.solver.problem.goals import BestComponent, Compromise
from fmclp_worker.solver.problem.setting import Setting
from fmclp_worker.solver.reductions import limits, objectives
from fmclp_worker.solver.search.greedy import greedy_plan
from fmclp_worker.solver.search.neighbours import climb
from fmclp_worker.solver.watch import Watch
from fmclp_worker.solver.workshop import Workshop

# Where proofs may be far off, the weights get good plans before them: at once if no known plan is within
# a wide share of the ideal point, and otherwise once the search has been long.
_HARD, _WIDE, _LONG = 0.1, 0.01, 3
_MOST_CLIMBS = 50


class Case:
    def __init__(self, setting: Setting, method: Method, weights: Sequence[Weight], gap: float) -> None:
        self.findings = Findings(replace(setting, domain=limits.drop_useless(setting.domain)), gap)
        self.method, self.weights = method, tuple(weights)
        self.outcomes: dict[Weight, tchebycheff.Outcome] = {}  # of the weights that are done
        self.is_finished, self.rounds = False, 0
        self._ideals: list[Pursuit] = []
        self._centre: Pursuit | None = None

    @property
    def is_exact(self) -> bool:
        """Whether all that the method asks for is proven, with no `gap`."""
        findings = self.findings
        if findings.whole_front or self.method == "complete":
            return findings.whole_front
        settled = all(map(findings.is_settled, range(len(findings.bound))))
        return settled and all(outcome.is_exact for outcome in self.outcomes.values())

    def take_first_look(self) -> Indices:
        """A plan and a bound that cost so little that a stop does not cut them short.

        Returns the greedy plan's sites, in the order in which it opens them.
        """
        findings, domain = self.findings, limits.tighten_limits(self.findings.setting.domain)
        if domain.is_void:
            findings.close_front()
            return np.empty(0, dtype=np.intp)
        findings.offer(order := domain.sites[greedy_plan(domain, np.ones(len(findings.bound)))])
        most = domain.cover.add_up(domain.demand) if domain.capacity is None else domain.capacity
        for k, bound in enumerate(np.sort(most, axis=0)[len(domain) - domain.max_sites :].sum(axis=0)):
            findings.lower_bound_to(k, bound)
        return order

    def take_start_of(self, order: Indices) -> None:
        """As many of these sites as fit make a plan, unless a rule needs others."""
        domain = self.findings.setting.domain
        plan = domain.plan_of(order)
        size = bisect_left(range(1, len(plan) + 1), True, key=lambda size: not domain.fits(plan[:size]))
        self.findings.offer(domain.sites[plan[:size]])

    def set_up(self, domain: Domain, solver: ChosenSolver, watch: Watch) -> None:
        """`domain` is the setting's, made smaller."""
        findings, components = self.findings, len(self.findings.bound)
        if domain.is_void:
            findings.close_front()
        self.workshop = Workshop(domain, findings, solver, watch)
        # Not from the smaller domain: a known plan may have sites that it lacks, and break its mixes.
        mixes = objectives.essential_mixes(findings.setting.domain, findings.precision.noise)
        findings.relate_components(mixes)
        # The middle first: its best plan is a good one for both sides.
        self.essential = sorted(
            np.flatnonzero(mixes.any(axis=0)).tolist(), key=lambda k: abs(2 * k + 1 - components)
        )
        self._ideals = [Pursuit(self.workshop, BestComponent.free(k, components)) for k in self.essential]

    @property
    def hardness(self) -> float:
        return max((pursuit.hardness for pursuit in self._ideals), default=0.0)

    @property
    def is_eager(self) -> bool:
        return any(pursuit.is_eager for pursuit in self._ideals)

    def advance(self) -> None:
        """A round of search and bounds, for each component and then for the compromises."""
        for pursuit in self._ideals:
            if pursuit.is_eager:
                pursuit.advance()
        self.rounds += 1
        findings = self.findings
        if len(self.essential) > 1 and findings.plans and self.hardness > _HARD:
            is_wide = (findings.values < (1 - _WIDE) * findings.best).any(axis=1).all()
            if is_wide or self.rounds >= _LONG:
                self._seek_compromises()

    def _seek_compromises(self) -> None:
        """The central one in earnest, and every weight's by swaps from the plans that are known."""
        ideal = self.findings.best
        self._centre = self._centre or Pursuit(
            self.workshop, Compromise.of(Weight((1.0,) * len(ideal), 0.05), ideal)
        )
        if self._centre.is_eager:
            self._centre.advance()
        for weight in self.weights[:_MOST_CLIMBS]:
            climb(self.workshop, Compromise.of(weight, ideal))

    def finish(self, tell: bool = True) -> None:
        """Prove the ideal point and run the method. `tell` shows the stages as progress."""
        findings, watch = self.findings, self.workshop.watch
        reach = watch.reach if tell else lambda *_: watch.check()
        for done, pursuit in enumerate(self._ideals):
            reach("ideal_point", done, len(self._ideals))
            pursuit.run()
            if not findings.plans or self._is_ideal_attained:
                findings.close_front()
        if not findings.whole_front:
            for k in range(len(findings.bound)):  # the mixes of the essential ones
                Pursuit(self.workshop, BestComponent.free(k, len(findings.bound))).run()
            if self.method == "complete":
                complete.find_front(self.workshop, sorted(self.essential), lambda done: reach("front", done))
            else:
                self._solve_weights(reach)
        self.is_finished = True

    def _solve_weights(self, reach: Callable[..., None]) -> None:
        ideal = None
        # Under a `gap` the ideal point may still rise, and the scores count from it.
        while ideal is None or (self.findings.best > ideal + self.findings.precision.step).any():
            ideal, self.outcomes = self.findings.best, {}
            for done, weight in enumerate(self.weights):
                reach("weights", done, len(self.weights))
                if weight not in self.outcomes:
                    outcome = tchebycheff.solve_weight(self.workshop, Compromise.of(weight, ideal))
                    self.outcomes = self.outcomes | {weight: outcome}

    @property
    def _is_ideal_attained(self) -> bool:
        findings = self.findings
        at_bound = findings.bound < findings.values + findings.precision.step
        return bool(at_bound[:, self.essential].all(axis=1).any())
