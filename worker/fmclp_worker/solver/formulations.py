"""The models, each written once as sparse matrices for any solver.

All share the domain D, over y (a site is open) and z (a point is covered):

    z_i ≤ Σ y_j over the sites that cover i,   Σ cost_jk y_j ≤ budget_k,   Σ y_j ≤ max_sites,
    y_j ∈ {0, 1},   0 ≤ z_i ≤ 1,               and F_k = secured_k + Σ demand_ik z_i.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.solver.domain import Domain
from fmclp_worker.solver.goals import BestComponent, Compromise, Goal, ParetoTest

# Each budget row is scaled to this, which puts a solver's 1e-7 below the budget's own tolerance.
_MODEL_BUDGET = 1e3


@dataclass(frozen=True, eq=False)
class Model:
    """Maximise objective·x + offset, with row_lower ≤ matrix·x ≤ row_upper and 0 ≤ x ≤ upper.

    x is y, then z, then the goal's own variables. Only y is integer.
    """

    name: str
    objective: Floats
    offset: float
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    upper: Floats
    sites: int
    point_demand: Floats  # summed over the components, a guide for branching

    def sites_covering(self, point: int) -> Indices:
        """The first rows are the points'."""
        sites: Indices = self.matrix.indices[self.matrix.indptr[point] : self.matrix.indptr[point + 1]]
        return sites[sites < self.sites]

    @property
    def count_row(self) -> int:
        """The row that counts the open sites; it follows the points'."""
        return len(self.point_demand)

    def with_rows(self, rows: Floats, lower: Floats, upper: Floats) -> "Model":
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, sparse.csr_array(rows)], format="csr"),
            row_lower=np.concatenate([self.row_lower, lower]),
            row_upper=np.concatenate([self.row_upper, upper]),
        )

    def without(self, plan: Indices, *, and_larger: bool) -> "Model":
        """Cut off a plan, together with all that contain it or else all that it contains."""
        inside = np.isin(np.arange(len(self.upper)), plan)
        outside = ~inside & (np.arange(len(self.upper)) < self.sites)
        row, most = (1.0 * inside, len(plan) - 1.0) if and_larger else (-1.0 * outside, -1.0)
        return self.with_rows(np.array([row]), np.array([-np.inf]), np.array([most]))


def formulate(domain: Domain, goal: Goal, scale: float) -> Model:
    """The model whose objective is the goal's score times `scale`."""
    on_plan = np.hstack([np.zeros((len(domain.secured), len(domain))), scale * domain.demand.T])
    match goal:
        case BestComponent():
            return _best_component(domain, goal, on_plan, scale)
        case Compromise():
            return _modmmclp(domain, goal, on_plan, scale)
        case ParetoTest():
            return _pareto_test(domain, goal, on_plan, scale)


def _best_component(domain: Domain, goal: BestComponent, on_plan: Floats, scale: float) -> Model:
    """Maximise F_component over D, with F_k ≥ floor_k for the other k. With no floor: the ideal point."""
    needed = scale * (goal.floor - domain.secured)
    rows = (needed > 0) & (np.arange(len(needed)) != goal.component)
    offset = scale * domain.secured[goal.component]
    model = _over_domain("zone" if rows.any() else "ideal point", domain, on_plan[goal.component], offset)
    return model.with_rows(on_plan[rows], needed[rows], np.full(rows.sum(), np.inf)) if rows.any() else model


def _modmmclp(domain: Domain, goal: Compromise, on_plan: Floats, scale: float) -> Model:
    """Minimise α + rho·Σ (ideal_k − F_k) over D, with α ≥ 0 and lambdas_k·(ideal_k − F_k) ≤ α."""
    open_gaps = scale * (goal.ideal - domain.secured)
    objective = np.append(goal.rho * on_plan.sum(axis=0), -1)
    model = _over_domain("ModMMCLP'", domain, objective, -goal.rho * open_gaps.sum())
    rows = np.column_stack([goal.lambdas[:, None] * on_plan, np.ones(len(on_plan))])
    return model.with_rows(rows, goal.lambdas * open_gaps, np.full(len(rows), np.inf))


def _pareto_test(domain: Domain, goal: ParetoTest, on_plan: Floats, scale: float) -> Model:
    """Maximise Σ δ_k over D, with δ ≥ 0 and F_k − δ_k = floor_k."""
    components, columns = on_plan.shape
    model = _over_domain("Pareto test", domain, np.append(np.zeros(columns), np.ones(components)), 0)
    needed = scale * (goal.floor - domain.secured)
    return model.with_rows(np.hstack([on_plan, -np.eye(components)]), needed, needed)


def _over_domain(name: str, domain: Domain, objective: Floats, offset: float) -> Model:
    sites, points = domain.cover.shape
    by = domain.covered_by
    covering = sparse.csr_array(
        (
            np.insert(-by.data, by.indptr[1:], 1),
            np.insert(by.indices, by.indptr[1:], sites + np.arange(points)),
            by.indptr + np.arange(points + 1, dtype=by.indptr.dtype),
        ),
        shape=(points, len(objective)),
    )
    limits = np.zeros((len(domain.budget) + 1, len(objective)))
    limits[:, :sites] = np.vstack([np.ones(sites), _MODEL_BUDGET * domain.budget_shares.T])
    most = np.append(domain.max_sites, np.full(len(domain.budget), _MODEL_BUDGET))
    return Model(
        name=name,
        objective=objective,
        offset=float(offset),
        matrix=covering,
        row_lower=np.full(points, -np.inf),
        row_upper=np.zeros(points),
        upper=np.where(np.arange(len(objective)) < sites + points, 1, np.inf),
        sites=sites,
        point_demand=domain.demand.sum(axis=1),
    ).with_rows(limits, np.full(len(most), -np.inf), most)
