"""With capacities, a plan is worth the most that its sites can serve: a maximum flow in each component.

With x_ijk for the share of row i that site j serves in component k:

    x_ijk ≤ y_j,   Σ_j x_ijk ≤ 1,   Σ_i demand_ik x_ijk ≤ capacity_jk y_j,   and F_k = Σ demand_ik x_ijk.

In the Lagrangian relaxation a site's profit is capacity·ν + Σ max(u_i − ν·weight_i, 0), for any price ν ≥ 0.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.coverage import Rows
from fmclp_worker.model.plans.flows import most_served
from fmclp_worker.solver.bounds.lagrangian import Prices, Primal, Relaxed, Work, descent_with
from fmclp_worker.solver.compiled import compiled_for_search, inner
from fmclp_worker.solver.local_search.annealing import Run
from fmclp_worker.solver.models.formulations import PlanModel
from fmclp_worker.solver.objectives.flow_annealing import Flows, anneal_flows
from fmclp_worker.solver.problem.cover import Cover
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.objective import Objective, solvers_effort

_SLOWER_MOVE = 30  # than one without capacities
_PAIRS_PER_SITE = 20  # which weigh as much in a proof


@dataclass(frozen=True, eq=False)
class ServedDemand(Objective):
    given: Floats  # sites × K, inf where a site is unlimited
    capacity: Floats  # the same, but no more than the site reaches

    is_additive = False
    model_size = 10

    @classmethod
    def of(cls, capacity: Floats, rows: Rows) -> Self:
        return cls(capacity, np.minimum(capacity, Cover(rows.cover).add_up(rows.demand)))

    def keeping(self, sites: Indices) -> Self:
        return replace(self, given=self.given[sites], capacity=self.capacity[sites])

    def figures(self, domain: Domain) -> Floats:
        return np.vstack(
            [domain.demand[domain.cover.reached], np.where(self.given <= self.capacity, self.given, 0)]
        )

    def values(self, domain: Domain, plan: Indices) -> Floats:
        cover, (distinct, copy_of) = domain.cover.matrix[plan], domain.distinct_components
        served = [most_served(cover, domain.demand[:, k], self.capacity[plan, k]) for k in distinct]
        return np.array(served)[copy_of]

    def alone(self, domain: Domain) -> Floats:
        return self.capacity

    def caps(self, domain: Domain, direction: Floats) -> Floats:
        """The flows of all components add up to one flow, so one capacity bounds them all."""
        return self.capacity @ direction

    def surely_needed(self, domain: Domain, plan: Indices, values: Floats) -> Mask:
        capacity = self.capacity[plan]
        others_lack_room = (capacity.sum(axis=0) - capacity < values * (1 - 1e-9)).any(axis=1)
        return np.asarray((domain.cover.covers_alone(plan) & capacity.all(axis=1)) | others_lack_room)

    def anneal(self, run: Run) -> None:
        flows = Flows.of(run.domain, run.weights, self.caps(run.domain, run.direction))
        anneal_flows(
            run.choice, flows, run.cooling._replace(moves=run.cooling.moves // _SLOWER_MOVE + 1), run.stop
        )

    def descend(self, work: Work) -> tuple[float, float, float]:
        return _descend(work)

    def formulate(self, model: PlanModel, wanted: Mask) -> Floats:
        domain, draft, pairs = model.domain, model.draft, model.domain.cover.matrix.tocoo()
        model.add_limits()
        (distinct, copy_of), parts = domain.distinct_components, []
        for position in np.unique(copy_of[wanted]):
            k = distinct[position]
            some = domain.demand[pairs.col, k] > 0
            sites, points = pairs.row[some], pairs.col[some]
            x, demand = draft.add_variables(len(sites)), domain.demand[points, k]
            draft.put(
                draft.add_rows(len(x), upper=0)[:, None], np.column_stack([x, sites]), np.array([1.0, -1.0])
            )
            draft.put(draft.add_rows(len(domain.demand), upper=1)[points], x, 1)
            rows = draft.add_rows(len(domain), upper=0)
            draft.put(rows[sites], x, model.units[k] * demand)
            draft.put(rows, model.y, -model.units[k] * self.capacity[:, k])
            parts.append((position, x, demand))
        values = np.zeros((len(distinct), draft.columns))
        for position, x, demand in parts:
            values[position, x] = demand
        return values[copy_of]

    def proof_effort(self, domain: Domain, kept: Mask, hardness: float) -> tuple[float, float]:
        """The model has a variable for each pair."""
        sites = max(int(kept.sum()), int(domain.cover.sizes[kept].sum()) // _PAIRS_PER_SITE)
        return solvers_effort(sites), max(hardness, 1)


@inner
def _served(price: float, weight: float, level: float, ramp: float) -> float:
    """How much of a row a site serves whose capacity has the price `level`."""
    return min(max((price - level * weight) / ramp + weight * (1 - min(level / ramp, 0.5)), 0.0), weight)


@inner
def _gross_profit(relaxed: Relaxed, prices: Prices, site: int, ramp: float) -> float:
    cover, level, low, high = relaxed.cover, prices.sites[site], 0.0, 1 + ramp
    for _ in range(8):  # Newton's steps towards the level at which the site is just full, kept in a bracket
        excess, slope = -relaxed.caps[site], 1e-300
        for entry in range(cover.starts[site], cover.starts[site + 1]):
            weight = relaxed.weights[cover.columns[entry]]
            served = _served(prices.rows[cover.columns[entry]], weight, level, ramp)
            excess += served
            slope += weight / ramp if 0 < served < weight else 0.0
        if abs(excess) <= 0.01 * relaxed.caps[site] or (excess < 0 and level == 0):
            break
        low, high = (level, high) if excess > 0 else (low, level)
        level = max(level + excess / slope, 0.0)
        if level >= high or (level <= low and low > 0):
            level = (low + high) / 2
    prices.sites[site] = level
    gross = level * relaxed.caps[site]
    for entry in range(cover.starts[site], cover.starts[site + 1]):
        gross += max(prices.rows[cover.columns[entry]] - level * relaxed.weights[cover.columns[entry]], 0.0)
    return float(gross)


@inner
def _cover(relaxed: Relaxed, prices: Prices, site: int, ramp: float, primal: Primal) -> None:
    chance, covered = primal.chance[site], primal.covered
    for entry in range(relaxed.cover.starts[site], relaxed.cover.starts[site + 1]):
        row = relaxed.cover.columns[entry]
        weight = relaxed.weights[row]
        if weight > 0:
            covered[row] += chance * _served(prices.rows[row], weight, prices.sites[site], ramp) / weight


_descent = descent_with(_gross_profit, _cover)


@compiled_for_search
def _descend(work: Work) -> tuple[float, float, float]:
    return _descent(work)
