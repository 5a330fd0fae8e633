"""All that a solve has found and proven so far. It is true at every moment, so a stop can use it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.solver.domain import Domain
from fmclp_worker.solver.goals import Goal
from fmclp_worker.solver.precision import Precision


@dataclass(frozen=True, eq=False)
class Candidate:
    """A feasible plan."""

    sites: Indices  # the instance's rows, without the required sites
    values: Floats  # its covered demand


class Findings:
    """Attributes are replaced, never changed in place: another thread may read them at any time."""

    def __init__(self, precision: Precision, bound: Floats, on_change: Callable[[int], None]) -> None:
        self.precision, self._on_change = precision, on_change
        self.plans: tuple[Candidate, ...] = ()  # none dominates or equals another
        self.bound = bound  # no plan passes it in any component
        self.whole_front = False
        self._mixes, self._secured = np.eye(len(bound)), np.zeros(len(bound))
        self._empty = np.empty((0, len(bound)))  # no plan reaches one of these rows in every component

    def offer(self, domain: Domain, plan: Indices) -> None:
        """Keep a plan if it is feasible and no known plan is as good. Its values are worked out here."""
        if not domain.allows(plan):
            return
        values, noise = domain.values(plan), self.precision.noise
        if (self.values >= values - noise).all(axis=1).any():
            return
        survivors = np.flatnonzero((self.values > values + noise).any(axis=1))
        new = Candidate(np.sort(domain.sites[domain.without_idle_sites(plan)]), values)
        self.plans = (*(self.plans[index] for index in survivors), new)
        self._on_change(len(self.plans))

    @property
    def values(self) -> Floats:
        return np.array([plan.values for plan in self.plans]).reshape(-1, len(self.bound))

    def leader(self, goal: Goal) -> Candidate:
        """The plan that scores best. Of equals: one proven Pareto, then the largest in sum."""
        scores = goal.score(self.values)
        tied = [self.plans[index] for index in np.flatnonzero(scores >= scores.max() - self.precision.noise)]
        return max(tied, key=lambda plan: (self.is_proven_pareto(plan), plan.values.sum()))

    @property
    def best(self) -> Floats:
        """The best value found in each component."""
        best: Floats = self.values.max(axis=0)
        return best

    def lower_bound_to(self, component: int, value: float) -> None:
        bound = self.bound.copy()
        bound[component] = min(bound[component], value)
        margin = 2 * self.precision.finest  # a bound and a mix are each exact only to less than half of this
        mixed = self._secured + self._mixes @ (bound - self._secured + margin) + margin
        self.bound = np.minimum(bound, mixed)

    def relate_components(self, mixes: Floats, secured: Floats) -> None:
        """Record that `values - secured = mixes @ (values - secured)` for all plans, so bounds pass on."""
        self._mixes, self._secured = mixes, secured

    def is_settled(self, component: int) -> bool:
        return bool(self.bound[component] < self.best[component] + self.precision.step[component])

    def close_front(self) -> None:
        """Record that every plan is equalled or dominated by one of those found."""
        self.bound = self.best
        self.whole_front = True

    def rule_out(self, floors: Floats) -> None:
        """Record that no plan reaches these floors (one row or several) in every component."""
        self._empty = np.vstack([self._empty, floors])

    def is_ruled_out(self, floor: Floats) -> bool:
        beyond_bound = (floor > self.bound + self.precision.noise).any()
        return bool(beyond_bound or (self._empty <= floor + self.precision.noise).all(axis=1).any())

    def mark_pareto(self, plan: Candidate) -> None:
        self.rule_out(self._floors_above(plan))

    def is_proven_pareto(self, plan: Candidate) -> bool:
        return self.whole_front or all(map(self.is_ruled_out, self._floors_above(plan)))

    def _floors_above(self, plan: Candidate) -> Floats:
        """Whatever dominates the plan reaches one of these."""
        return plan.values + np.diag(self.precision.visible_step)
