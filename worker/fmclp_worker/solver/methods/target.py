"""The least cost at which a plan meets a target: a search along the curve of cost.

Each question is whether some plan within a cost reaches the target. Quick looks halve the range first; then
the cost just below the best plan's gets all the effort, by turns with the middle of what is left.
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.rules.base import Spending
from fmclp_worker.solver.backends.choice import ChosenSolver
from fmclp_worker.solver.context import SearchContext
from fmclp_worker.solver.control import Control
from fmclp_worker.solver.local_search.greedy import greedy_plan
from fmclp_worker.solver.methods.subproblem import Subproblem
from fmclp_worker.solver.presolve import limits
from fmclp_worker.solver.presolve.rounds import simplify
from fmclp_worker.solver.problem.archive import Archive
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.goals import Compromise
from fmclp_worker.solver.problem.problem import Problem

_QUICK_ROUNDS = 3
_HARDNESS_PER_SITE = 0.12  # for each site's cost between the question and the bound
_SAME_COST = 1e-9  # the budget's own tolerance


def is_same_cost(bound: float, cost: float) -> bool:
    return bound >= cost * (1 - 2 * _SAME_COST)


class CheapestPlan:
    """`cost` and `bound` are true at every moment. They include the sites that the problem has opened."""

    def __init__(self, problem: Problem, costs: Floats, least: Floats, gap: float) -> None:
        """`costs` are those of all the instance's sites, and `least` is what a plan's values must reach."""
        self._problem, self._costs, self._least, self._gap = problem, costs, least, gap
        self._fixed = float(costs[problem.opened].sum())
        own = costs[problem.domain.sites]
        place = figures.last_decimal_place(own)
        # What every plan's cost is a multiple of; 0 if there is no such figure.
        self._grain = place * float(np.gcd.reduce(np.rint(own / place).astype(np.int64))) if place else 0.0
        self._price_shares: Floats | None = None
        self.sites: Indices | None = None
        self.cost, self.bound = np.inf, self._fixed
        self.on_plan: Callable[[], None] = lambda: None

    @property
    def is_proven(self) -> bool:
        return is_same_cost(self.bound, self.cost)

    @property
    def spending(self) -> Spending:
        """No more than the best known plan costs."""
        return Spending(self._costs[:, None], np.array([self._with_margin(self.cost)]))

    def at_best_cost(self, domain: Domain) -> Domain:
        """The plans that meet the target for no more than the best known one costs."""
        return replace(self._within(domain, self.cost), least=self._least)

    def offer(self, sites: Indices) -> None:
        domain = self._problem.domain
        plan, cost = domain.plan_of(sites), self._fixed + float(self._costs[sites].sum())
        if cost < self.cost and domain.fits(plan) and replace(domain, least=self._least).suffices(plan):
            self.sites, self.cost = domain.sites[plan], cost
            self.on_plan()

    def take_first_look(self) -> None:
        """The shortest start of a greedy plan that meets the target."""
        domain = limits.drop_useless(self._problem.domain)
        if domain.is_void:
            return
        costs = self._costs[domain.sites]
        order = greedy_plan(domain, np.ones(len(self._least)), costs + 1e-9 * (costs.max(initial=0) or 1))
        meeting = replace(domain, least=self._least)
        size = bisect_left(range(len(order)), True, key=lambda size: meeting.suffices(order[:size]))
        self.offer(domain.sites[order[:size]])

    def search(self, solver: ChosenSolver, control: Control, before_proofs: Callable[[Domain], None]) -> None:
        """Afterwards `sites` is None if no plan meets the target."""
        domain = self._problem.domain
        # With the cost as one more budget row, no site gives way to a dearer one.
        priced = simplify(self._within(domain, self._fixed + float(self._costs[domain.sites].sum())))
        shared = replace(priced, cost=priced.cost[:, :-1], budget=priced.budget[:-1])
        self._levelled, self._goal = _levelled(shared, self._least, self._problem.grain)
        self._solver, self._control = solver, control
        if self.sites is None:
            self._ask(np.inf, thoroughly=True)
        if self.sites is None:
            return
        doubtful = self.bound  # below this, quick looks found nothing
        while not self._is_near_enough and (self.cost - doubtful) > max(self._grain * 1.5, 1e-3 * self.cost):
            middle = self._on_grain((doubtful + self.cost) / 2)
            doubtful = doubtful if self._ask(middle, thoroughly=False) else middle
        low = self.bound  # and the bounds alone reach about this far
        while not self._is_near_enough and (doubtful - low) > max(self._grain / 2, 1e-3 * self.cost):
            middle = self._on_grain((low + doubtful) / 2)
            self._ask(middle, thoroughly=False, rounds=1)
            low, doubtful = (self.bound, doubtful) if self.bound > middle else (low, min(middle, self.cost))
        for turn in count():
            if self._is_near_enough:
                return
            before_proofs(shared)
            wanted = min(self.cost * (1 - max(self._gap, _SAME_COST * 1.5)), self.cost - self._grain)
            self._ask(self._on_grain((self.bound + wanted) / 2 if turn % 2 else wanted), thoroughly=True)

    @property
    def _is_near_enough(self) -> bool:
        return self.is_proven or self.bound >= (1 - self._gap) * self.cost

    def _on_grain(self, cost: float) -> float:
        grains = np.floor((cost - self._fixed) / self._grain + 1e-6) if self._grain else 0
        return max(self._fixed + grains * self._grain if self._grain else cost, self.bound)

    def _with_margin(self, cost: float) -> float:
        return cost + (self._grain / 2 or _SAME_COST * cost / 4)

    def _within(self, domain: Domain, cost: float) -> Domain:
        if cost == np.inf:
            return domain
        room = self._with_margin(cost) - self._fixed
        costs = np.column_stack([domain.cost, self._costs[domain.sites]])
        return replace(domain, cost=costs, budget=np.append(domain.budget, room))

    def _ask(self, cost: float, thoroughly: bool, rounds: int = _QUICK_ROUNDS) -> bool:
        """Whether a plan within the cost was found to meet the target."""
        self._control.reach("target")
        domain = limits.tighten_limits(limits.drop_useless(self._within(self._levelled, cost)))
        archive, goal = Archive(replace(self._problem, domain=domain)), self._goal
        archive.on_change = lambda _: self._take_from(archive, goal)
        context = SearchContext(domain, archive, self._solver, self._control, self._price_shares)
        context.hints = [] if self.sites is None else [self.sites]
        if not domain.is_void:
            archive.offer(domain.sites[greedy_plan(domain, np.ones(len(self._least)))])
        unit = np.inf if self.sites is None else (self.cost - self._fixed) / max(len(self.sites), 1)
        subproblem = Subproblem(
            context, goal, _HARDNESS_PER_SITE * (min(cost, 1e300) - self.bound) / (unit or np.inf)
        )
        for _ in range(rounds):
            if subproblem.is_eager:
                subproblem.advance()
        if thoroughly:
            subproblem.run()
        self._price_shares = context.price_shares
        if (found := archive.best_score(goal) >= 0) or not subproblem.is_done:
            return found
        self.bound = max(
            self.bound, min(cost + (self._grain or _SAME_COST * cost / 4 or self._cheapest), self.cost)
        )
        return False

    @property
    def _cheapest(self) -> float:
        return float(self._costs[self._costs > 0].min(initial=np.inf))

    def _take_from(self, archive: Archive, goal: Compromise) -> None:
        for index in np.flatnonzero(goal.score(archive.values) >= 0):
            self.offer(archive.plans[index].sites)


def _levelled(domain: Domain, least: Floats, grain: Floats) -> tuple[Domain, Compromise]:
    """The same question, in which all rows that are too large to miss count alike.

    Otherwise the smallest rows, which a high target needs just as much, would hardly count.
    """
    spare = domain.reachable - least
    if not domain.objective.is_additive or (spare <= 0).any():
        return domain, Compromise.reaching(least)
    levelled = replace(
        domain, demand=np.minimum(domain.demand, spare + np.where(grain > 0, grain / 2, spare))
    )
    return levelled, Compromise.reaching(levelled.reachable - spare)
