"""Upper bounds on one component, from the Lagrangian relaxation of the covering and budget rows.

For any prices 0 ≤ u_i ≤ demand_i on the points and v ≥ 0 on the budget rows, no plan covers more than

    Σ (demand_i − u_i) + v·budget + the best max_sites positive profits,

where site j's profit is Σ u_i over its points, less v·cost_j. Subgradient steps lower this towards the
LP bound. Every step gives a true bound, however far from converged, and many problems can take their
steps together as the columns of one array.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.solver.domain import Domain

_MOMENTUM = 0.8
# A budget row is priced like a point with this multiple of the demand that is aimed at.
_BUDGET_PACE = 3.0


@dataclass(eq=False)
class Problems:
    """Relaxations over the same sites. The last axis of every array runs over the problems."""

    demand: Floats  # points × problems: what is still to be won
    constant: Floats  # what is won already, plus all that is still to be won
    budget: Floats  # rows × problems, as shares of the domain's budget
    max_sites: Indices
    point_prices: Floats
    budget_prices: Floats
    point_momentum: Floats
    budget_momentum: Floats

    @classmethod
    def starting_at(
        cls, demand: Floats, constant: Floats, budget: Floats, max_sites: Indices, prices: "Prices"
    ) -> "Problems":
        return cls(
            demand,
            constant,
            budget,
            max_sites,
            np.minimum(prices.points[:, None], demand),
            np.repeat(prices.budget[:, None], len(constant), axis=1),
            np.zeros_like(demand),
            np.zeros_like(budget),
        )

    def keeping(self, kept: Mask) -> "Problems":
        return Problems(*(getattr(self, field.name).compress(kept, axis=-1) for field in fields(self)))

    def bounds(self, domain: Domain) -> tuple[Floats, Floats]:
        """Each problem's bound, and the sites (sites × problems, 0 or 1) that give it."""
        profits = domain.cover @ self.point_prices - domain.budget_shares @ self.budget_prices
        ranked = np.sort(profits.T.copy(), axis=1)[:, : -int(self.max_sites.max()) - 2 : -1]
        taken = np.maximum(ranked, 0) * (np.arange(ranked.shape[1]) < self.max_sites[:, None])
        bounds = self.constant - self.point_prices.sum(axis=0) + taken.sum(axis=1)
        bounds += (self.budget_prices * self.budget).sum(axis=0)
        return bounds, 1.0 * (profits >= np.where(taken > 0, taken, np.inf).min(axis=1))

    def step(self, domain: Domain, chosen: Floats, fall: Floats, aim: float) -> None:
        """Move the prices as far as would lower each bound by `fall`, were it linear (Polyak's rule)."""
        on_points, on_budget = self.point_momentum, self.budget_momentum
        on_points *= _MOMENTUM
        on_points += domain.covered_by @ chosen
        on_points -= 1
        on_points *= np.where(on_points > 0, self.point_prices > 0, self.point_prices < self.demand)
        on_budget *= _MOMENTUM
        on_budget += self.budget - domain.budget_shares.T @ chosen
        on_budget *= (on_budget < 0) | (self.budget_prices > 0)

        point_move, budget_move = self.demand * on_points, _BUDGET_PACE * aim * on_budget
        slope = np.einsum("ij,ij->j", point_move, on_points) + (budget_move * on_budget).sum(axis=0)
        length = fall / np.maximum(slope, 1e-6 * aim)
        point_move *= length
        self.point_prices = np.minimum(np.maximum(self.point_prices - point_move, 0), self.demand)
        self.budget_prices = np.maximum(self.budget_prices - length * budget_move, 0)


@dataclass(frozen=True, eq=False)
class Prices:
    points: Floats
    budget: Floats

    @classmethod
    def first_guess(cls, domain: Domain, component: int) -> "Prices":
        return cls(domain.demand[:, component] / 2, np.zeros(len(domain.budget)))

    def profits(self, domain: Domain) -> Floats:
        profits: Floats = domain.cover @ self.points - domain.budget_shares @ self.budget
        return profits


@dataclass(frozen=True, eq=False)
class Relaxation:
    bound: float
    prices: Prices
    promise: Floats  # how often each site was chosen in the later steps: roughly its y in the LP


def relax(
    domain: Domain, component: int, known: float, prices: Prices, steps: int, check: Callable[[], None]
) -> Relaxation:
    """Lower the bound on the whole domain towards `known`, a value that some plan is known to reach."""
    demand = domain.demand[:, [component]]
    constant = domain.secured[component] + demand.sum(axis=0)
    problem = Problems.starting_at(
        demand, constant, np.ones((len(domain.budget), 1)), np.array([domain.max_sites]), prices
    )
    lowest, promise, aim = np.inf, np.zeros(len(domain)), float(demand.sum()) or 1.0
    for step, pace in enumerate(np.geomspace(1.5, 0.1, steps).tolist()):
        check()
        bounds, chosen = problem.bounds(domain)
        if bounds[0] < lowest:
            lowest, prices = float(bounds[0]), Prices(problem.point_prices[:, 0], problem.budget_prices[:, 0])
        promise += step * chosen[:, 0]
        if lowest < known:
            break
        problem.step(domain, chosen, pace * (bounds - known), min(aim, known) or aim)
    return Relaxation(lowest, prices, promise / max(promise.max(), 1))
