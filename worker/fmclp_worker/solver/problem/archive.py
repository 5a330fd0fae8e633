"""All that a solve has found and proven so far. It is true at every moment, so a stop can use it."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.solver.problem.goals import Goal
from fmclp_worker.solver.problem.precision import Precision
from fmclp_worker.solver.problem.problem import Problem
from fmclp_worker.solver.problem.tidying import tidied


@dataclass(frozen=True, eq=False)
class Incumbent:
    """A feasible plan."""

    sites: Indices  # the instance's rows, without those that the problem has opened
    values: Floats


class _Front(NamedTuple):
    plans: tuple[Incumbent, ...]  # none dominates or equals another
    values: Floats


class Archive:
    """Attributes are replaced, never changed in place: another thread may read them at any time."""

    def __init__(self, problem: Problem, gap: float = 0.0) -> None:
        self.problem, self.gap = problem, gap
        self.on_change: Callable[[Archive], None] = lambda _: None
        components = len(problem.secured)
        self.precision = Precision.of(problem.domain.reachable, problem.grain, problem.last_place)
        self.bound = problem.domain.reachable  # no plan passes it in any component
        self.whole_front = problem.domain.is_void  # with no plans, this says that there are none
        self._front = _Front((), np.empty((0, components)))
        self._mixes = np.eye(components)
        self._empty = np.empty((0, components))  # no plan reaches one of these rows in every component

    @property
    def plans(self) -> tuple[Incumbent, ...]:
        return self._front.plans

    @property
    def values(self) -> Floats:
        return self._front.values

    @property
    def best(self) -> Floats:
        """The best value found in each component."""
        best: Floats = self.values.max(axis=0, initial=-np.inf)
        return best

    @property
    def leeway(self) -> Floats:
        """By how much a plan may be missed. It only grows, and stays within `gap` × the last bound."""
        return self.gap * (np.maximum(self.best, 0) + self.problem.secured)

    def offer(self, sites: Indices) -> None:
        """Keep a plan if it is feasible and no known plan is as good. Its values are worked out here."""
        domain = self.problem.domain
        plan = domain.plan_of(sites)
        if domain.fits(plan) and self.is_new(values := domain.values(plan)) and domain.suffices(plan):
            plan, values = tidied(domain, np.sort(plan), values)
            self.adopt(Incumbent(domain.sites[plan], values))

    def adopt(self, plan: Incumbent) -> None:
        """The same for a plan that is known to be feasible and tidy."""
        if self.is_new(plan.values):
            survivors = np.asarray((self.values > plan.values + self.precision.noise).any(axis=1))
            plans = (*compress(self.plans, survivors.tolist()), plan)
            # By columns, which makes a test of every plan many times quicker.
            columns = np.column_stack([np.compress(survivors, self.values.T, axis=1), plan.values])
            self._front = _Front(plans, np.ascontiguousarray(columns).T)
            self.on_change(self)

    def learn_from(self, other: "Archive") -> None:
        """Take the plans of an earlier step of a curve, as far as they keep this step's limits."""
        for plan in other.plans:
            if other.problem.has_same_rows_as(self.problem) and self.problem.domain.existing is None:
                self.adopt(plan)
            else:
                self.offer(other.sites_of(plan))

    def sites_of(self, plan: Incumbent) -> Indices:
        """With those that the problem has opened."""
        return np.union1d(plan.sites, self.problem.opened)

    def best_score(self, goal: Goal) -> float:
        return float(goal.score(self.values).max(initial=-np.inf))

    def score_to_beat(self, goal: Goal) -> float:
        """Only plans that reach this score are of interest. It rises as plans are found."""
        best = -np.inf if goal.wants_all else self.best_score(goal)
        if best >= goal.enough and best > -np.inf:
            return np.inf
        step, worst = goal.step(self.precision), -float(goal.offsets.max())
        beyond = best + step
        if self.gap and best > -np.inf:
            beyond = max(beyond, float(goal.score(self.values + self.leeway).max()))
        return max(beyond, goal.least_score, worst - step)

    def leader(self, goal: Goal) -> Incumbent:
        """The plan that scores best. Of equals: one proven Pareto, then the largest in sum."""
        scores = goal.score(self.values)
        tied = np.flatnonzero(scores >= scores.max() - goal.step(self.precision) / 10)
        if len(tied) == 1:
            return self.plans[int(tied[0])]
        return max(
            (self.plans[n] for n in tied), key=lambda plan: (self.is_proven_pareto(plan), plan.values.sum())
        )

    def choice(self, goal: Goal) -> Incumbent:
        """The leader or, under a `gap`, the plan that scores best when raised by the leeway."""
        if not self.gap or self.whole_front:
            return self.leader(goal)
        raised = goal.score(self.values + self.leeway)
        return self.plans[int(np.lexsort((self.values.sum(axis=1), goal.score(self.values), raised))[-1])]

    def nearest(self, goal: Goal) -> Incumbent:
        """The leader or, while no plan reaches the goal's floor, the one that misses it least."""
        if self.best_score(goal) > -np.inf:
            return self.leader(goal)
        return self.plans[int(np.minimum(self.values - goal.floor, 0).sum(axis=1).argmax())]

    def lower_bound_to(self, component: int, value: float) -> None:
        if value < self.bound[component]:
            bound = self.bound.copy()
            bound[component] = value
            margin = 2 * self.precision.finest  # a bound and a mix are each exact to less than half of this
            is_copy = np.isin(self._mixes, (0, 1)).all(axis=1)
            mixed = np.where(is_copy, self._mixes @ bound, self._mixes @ (bound + margin) + margin)
            self.bound = np.minimum(bound, mixed)
            self.on_change(self)

    def rounded(self, bound: Floats) -> Floats:
        """A bound, lowered to the nearest values that plans can have."""
        safe, grain = bound + self.precision.finest, self.precision.grain
        with np.errstate(divide="ignore", invalid="ignore"):
            lowered = np.where(grain > self.precision.finest, np.floor(safe / grain) * grain, safe)
        return np.minimum(lowered, self.problem.domain.reachable)

    def relate_components(self, mixes: Floats) -> None:
        """Record that `values = mixes @ values` for all plans, so that bounds pass on."""
        self._mixes = mixes

    def is_settled(self, component: int) -> bool:
        """Whether the best value found is proven to be the best."""
        return bool(self.bound[component] < self.best[component] + self.precision.step[component])

    def close_front(self) -> None:
        """Record that every plan is equalled or dominated by one of those found."""
        self.whole_front = True
        self.on_change(self)

    def rule_out(self, floors: Floats) -> None:
        """Record that no plan reaches these floors (one row or several) in every component."""
        self._empty = np.vstack([self._empty, floors])

    def is_ruled_out(self, floor: Floats) -> bool:
        noise = self.precision.noise
        return bool((floor > self.bound + noise).any() or (self._empty <= floor + noise).all(axis=1).any())

    def mark_pareto(self, plan: Incumbent) -> None:
        self.rule_out(self._floors_above(plan))

    def is_proven_pareto(self, plan: Incumbent) -> bool:
        return self.whole_front or all(map(self.is_ruled_out, self._floors_above(plan)))

    def _floors_above(self, plan: Incumbent) -> Floats:
        """Whatever dominates the plan reaches one of these."""
        return plan.values + np.diag(self.precision.visible_step)

    def is_new(self, values: Floats) -> bool:
        return not (self.values >= values - self.precision.noise).all(axis=1).any()
