"""A row counts in full once any open site covers it. With z_i for "row i is covered":

z_i ≤ Σ y_j over the sites that cover i,   0 ≤ z_i ≤ 1,   Σ weight_i z_i ≥ least for each floor,
and F_k = Σ demand_ik z_i.
"""

from math import exp
from typing import Self

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.solver.bounds.lagrangian import Prices, Primal, Relaxed, Work, descent_with
from fmclp_worker.solver.compiled import compiled_for_search, inner
from fmclp_worker.solver.local_search.annealing import Run, anneal
from fmclp_worker.solver.local_search.state import Covering
from fmclp_worker.solver.models.formulations import PlanModel
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.objective import Objective

_QUICKLY_PROVEN, _USUAL_PLAN = 700, 20  # sites to choose from and to open, for `solver/tree`


class CoveredDemand(Objective):
    is_additive, model_size = True, 1

    def keeping(self, sites: Indices) -> Self:
        return self

    def figures(self, domain: Domain) -> Floats:
        return domain.demand if domain.cover.reached.all() else domain.demand[domain.cover.reached]

    def values(self, domain: Domain, plan: Indices) -> Floats:
        covered: Floats = (domain.cover.times_covered(plan) > 0) @ domain.demand
        return covered

    def alone(self, domain: Domain) -> Floats:
        return domain.cover.add_up(domain.demand)

    def caps(self, domain: Domain, direction: Floats) -> Floats:
        return np.full(len(domain), np.inf)

    def surely_needed(self, domain: Domain, plan: Indices, values: Floats) -> Mask:
        return domain.cover.covers_alone(plan)

    def may_replace(self, domain: Domain, plan: Indices, leaving: Indices, coming: Indices) -> Mask:
        times, worth = domain.cover.times_covered(plan), domain.demand.sum(axis=1)
        alone, rivals = domain.cover.matrix[leaving] * (worth * (times == 1)), domain.cover.matrix[coming]
        won = (alone @ rivals.T).toarray() + rivals @ (worth * (times == 0))
        return np.asarray(won >= alone.sum(axis=1)[:, None] * (1 - 1e-9))

    def anneal(self, run: Run) -> None:
        covering = Covering.of(run.domain, run.weights, run.floors, run.choice)
        entry_weights = run.weights.astype(np.float32)[run.domain.cover.matrix.indices]
        anneal(run.choice, covering, entry_weights, run.cooling, run.stop)

    def descend(self, work: Work) -> tuple[float, float, float]:
        return _descend(work)

    def formulate(self, model: PlanModel, wanted: Mask) -> Floats:
        domain, draft, by_row = model.domain, model.draft, model.domain.cover.transposed
        coverers = np.diff(by_row.indptr)
        shared, alone = np.flatnonzero(coverers > 1), np.flatnonzero(coverers == 1)
        # A row that one site covers needs no variable: it is covered when that site is open.
        z = np.zeros(len(coverers), dtype=np.intp)
        z[shared], z[alone] = draft.add_variables(len(shared)), by_row.indices[by_row.indptr[alone]]
        rows, model.point_demand = draft.add_rows(len(shared), upper=0), domain.demand[shared].sum(axis=1)
        draft.put(rows, z[shared], 1)
        draft.put(np.repeat(rows, coverers[shared]), by_row.indices[np.repeat(coverers > 1, coverers)], -1)
        model.add_limits()
        if floors := domain.floors:
            parts = floors.weights.tocoo()
            model.add_floors(floors, parts.col, z[parts.row], parts.data * (coverers[parts.row] > 0))
        return np.array(
            [np.bincount(z, component * (coverers > 0), draft.columns) for component in domain.demand.T]
        )

    def proof_effort(self, domain: Domain, kept: Mask, hardness: float) -> tuple[float, float]:
        by_size = (int(kept.sum()) / _QUICKLY_PROVEN) ** 9 * (domain.max_sites / _USUAL_PLAN) ** 2
        # A quicker LP is of little use against a gap of several sites.
        return by_size * exp(2 * max(hardness - 1, 0)), hardness


@inner
def _gross_profit(relaxed: Relaxed, prices: Prices, site: int, ramp: float) -> float:
    gross = 0.0
    for entry in range(relaxed.cover.starts[site], relaxed.cover.starts[site + 1]):
        gross += prices.rows[relaxed.cover.columns[entry]]
    return gross


@inner
def _cover(relaxed: Relaxed, prices: Prices, site: int, ramp: float, primal: Primal) -> None:
    chance, covered = primal.chance[site], primal.covered
    for entry in range(relaxed.cover.starts[site], relaxed.cover.starts[site + 1]):
        covered[relaxed.cover.columns[entry]] += chance


_descent = descent_with(_gross_profit, _cover)


@compiled_for_search
def _descend(work: Work) -> tuple[float, float, float]:
    return _descent(work)
