"""The models, each written once for any solver.

All share the domain D, over y (a site is open) and z (a row is covered):

    z_i ≤ Σ y_j over the sites that cover i,   Σ y_j ≤ max_sites,   Σ cost_jk y_j ≤ budget_k,
    fewest ≤ Σ y_j ≤ most over the sites of each count,   Σ weight_i z_i ≥ least for each floor,
    y_j ∈ {0, 1},   0 ≤ z_i ≤ 1,   and F_k = Σ demand_ik z_i.

With capacities, x_ijk is the share of row i that site j serves in component k, in place of z:

    x_ijk ≤ y_j,   Σ_j x_ijk ≤ 1,   Σ_i demand_ik x_ijk ≤ capacity_jk y_j,   and F_k = Σ demand_ik x_ijk.
"""

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.solver.models.model import Draft, Model
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.goals import BestComponent, Compromise, Goal, ParetoTest
from fmclp_worker.solver.problem.precision import MODEL_TOTAL, Precision

# Each limit is scaled by this, which puts a solver's 1e-7 below the budget's own tolerance.
_MODEL_LIMIT = 1e3


def scale_of(goal: Goal, precision: Precision) -> float:
    """A model's objective is the goal's score times this."""
    return MODEL_TOTAL / goal.span(precision)


def formulate(domain: Domain, goal: Goal, precision: Precision) -> Model:
    floor = goal.floor if domain.least is None else np.maximum(goal.floor, domain.least)
    plans = _Plans(domain, goal.slopes.any(axis=0) | (floor > 0), precision)
    if domain.least is not None:
        plans.require(domain.least)
    match goal:
        case BestComponent():
            return _best_component(plans, goal, scale_of(goal, precision))
        case Compromise():
            return _modmmclp(plans, goal, scale_of(goal, precision))
        case ParetoTest():
            return _pareto_test(plans, goal, scale_of(goal, precision))
    raise TypeError(goal)


class _Plans:
    """D as a draft. `values` @ x is F, in the components that are wanted."""

    def __init__(self, domain: Domain, wanted: Mask, precision: Precision) -> None:
        self.draft, self._domain, self.units = Draft(), domain, MODEL_TOTAL / precision.total
        self._y, self._point_demand = self.draft.add_variables(len(domain)), np.empty(0)
        self.values = self._cover() if domain.capacity is None else self._serve(domain.capacity, wanted)

    def _cover(self) -> Floats:
        domain, draft, by_row = self._domain, self.draft, self._domain.cover.transposed
        coverers = np.diff(by_row.indptr)
        shared, alone = np.flatnonzero(coverers > 1), np.flatnonzero(coverers == 1)
        # A row that one site covers needs no variable: it is covered when that site is open.
        z = np.zeros(len(coverers), dtype=np.intp)
        z[shared], z[alone] = draft.add_variables(len(shared)), by_row.indices[by_row.indptr[alone]]
        rows, self._point_demand = draft.add_rows(len(shared), upper=0), domain.demand[shared].sum(axis=1)
        draft.put(rows, z[shared], 1)
        draft.put(np.repeat(rows, coverers[shared]), by_row.indices[np.repeat(coverers > 1, coverers)], -1)
        self._limit()
        if floors := domain.floors:
            units = MODEL_TOTAL / np.maximum(np.maximum(floors.weights.sum(axis=0), floors.least), 1e-300)
            rows, parts = draft.add_rows(len(units), lower=units * floors.least), floors.weights.tocoo()
            draft.put(
                rows[parts.col], z[parts.row], parts.data * units[parts.col] * (coverers[parts.row] > 0)
            )
        return np.array(
            [np.bincount(z, component * (coverers > 0), draft.columns) for component in domain.demand.T]
        )

    def _serve(self, capacity: Floats, wanted: Mask) -> Floats:
        domain, draft, pairs = self._domain, self.draft, self._domain.cover.matrix.tocoo()
        self._limit()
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
            draft.put(rows[sites], x, self.units[k] * demand)
            draft.put(rows, self._y, -self.units[k] * capacity[:, k])
            parts.append((position, x, demand))
        values = np.zeros((len(distinct), draft.columns))
        for position, x, demand in parts:
            values[position, x] = demand
        return values[copy_of]

    def _limit(self) -> None:
        domain, draft, (_, lower, upper) = self._domain, self.draft, self._domain.limits
        draft.put(draft.add_rows(1, upper=domain.max_sites), self._y, 1)
        units = np.where(np.arange(len(upper)) < len(domain.budget), _MODEL_LIMIT, 1)
        rows, uses = (
            draft.add_rows(len(upper), np.where(lower > 0, lower, -np.inf), units * upper),
            domain.limit_matrix,
        )
        draft.put(
            rows[uses.indices], np.repeat(self._y, np.diff(uses.indptr)), uses.data * units[uses.indices]
        )

    def add_sums(self, factors: Floats, lower: Floats, upper: Floats | float = np.inf) -> Indices:
        """Rows with lower ≤ factors @ F ≤ upper."""
        rows = self.draft.add_rows(len(factors), lower, upper)
        self.draft.put(rows[:, None], np.arange(self.values.shape[1]), factors @ self.values)
        return rows

    def require(self, floor: Floats) -> None:
        self.add_sums(np.diag(self.units)[floor > 0], (self.units * floor)[floor > 0])

    def finish(self, name: str, on_values: Floats, on_others: Floats, offset: float = 0.0) -> Model:
        objective = np.append(on_values @ self.values, on_others)
        return self.draft.finish(name, objective, offset, len(self._y), self._point_demand)


def _best_component(plans: _Plans, goal: BestComponent, scale: float) -> Model:
    """Maximise F_component over D, with F_k ≥ floor_k for the other k. With no floor: the ideal point."""
    plans.require(np.where(goal.slopes[0] > 0, 0, goal.floor))
    return plans.finish("ideal point" if goal.is_free else "zone", scale * goal.slopes[0], np.empty(0))


def _modmmclp(plans: _Plans, goal: Compromise, scale: float) -> Model:
    """Minimise α + rho·Σ (ideal_k − F_k) over D, with lambdas_k·(ideal_k − F_k) ≤ α.

    α is never below 0 at the true ideal point. It is left free for the points that a plan can pass.
    """
    alpha = plans.draft.add_variables(1, -np.inf, np.inf)
    plans.draft.put(
        plans.add_sums(scale * np.diag(goal.lambdas), scale * goal.lambdas * goal.ideal), alpha, 1
    )
    on_values = np.full(len(goal.ideal), scale * goal.rho)
    return plans.finish("ModMMCLP'", on_values, -np.ones(1), -float(on_values @ goal.ideal))


def _pareto_test(plans: _Plans, goal: ParetoTest, scale: float) -> Model:
    """Maximise Σ δ_k over D, with δ ≥ 0 and F_k − δ_k = floor_k."""
    delta, floor = plans.draft.add_variables(len(goal.floor), upper=np.inf), plans.units * goal.floor
    plans.draft.put(plans.add_sums(np.diag(plans.units), floor, floor), delta, -1)
    return plans.finish("Pareto test", np.zeros(len(delta)), scale / plans.units)
